"""A rectangle of cells under headings."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats, brief
from pvcore._errors import InputError, UnknownNameError
from pvcore._io.cells import Cells, Indices
from pvcore._io.headings import Heading, parse_heading
from pvcore._io.options import Column, Options
from pvcore._io.scanner import Kind

_SAMPLED_ROWS = 2000


class Table:
    """Headed columns of a file's cells.

    Attributes:
        index: For each column and row, which cell stands there.
        captions: What the line above the names says of each column.
        notes: Guesses made in finding the table and in reading its numbers.
    """

    def __init__(
        self,
        cells: Cells,
        index: NDArray[np.int32],
        names: Sequence[str],
        options: Options,
        captions: Sequence[str] = (),
    ) -> None:
        self.cells, self.index, self.options = cells, index, options
        self.width, self.height = index.shape
        padding = [""] * self.width
        self.names = [*names, *padding][: self.width]
        self.captions = [*captions, *padding][: self.width]
        self.headings: list[Heading] = [parse_heading(name) for name in self.names]
        self.notes: list[str] = []
        self.across = False

    def kinds(self, column: int) -> NDArray[np.uint8]:
        return np.asarray(self.cells.kinds[self.index[column]])

    def texts(self, column: int, rows: Indices | slice) -> list[str]:
        return self.cells.texts(self.index[column, rows])

    def having(self, role: str) -> list[int]:
        return self._by_role.get(role, [])

    def is_numeric(self, column: int) -> bool:
        numbers, _, words = self._census
        return bool(numbers[column] > 0 and numbers[column] >= words[column])

    def is_listed(self, column: int) -> bool:
        numbers, lists, words = self._census
        return bool(lists[column] > max(numbers[column], words[column]))

    def is_wordy(self, column: int) -> bool:
        numbers, lists, words = self._census
        return bool(words[column] > max(numbers[column], lists[column]))

    def title(self, column: int) -> str:
        if name := self.names[column]:
            return f'"{name if len(name) <= 60 else name[:57] + "..."}"'
        return f"{'row' if self.across else 'column'} {column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        shown = [self.title(column) for column in columns[:8]]
        if len(columns) > 8:
            shown.append(f"{len(columns) - 8} more")
        return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))

    def find(self, wanted: Column, option: str) -> list[int]:
        """The columns with this name, or the one with this number from 1."""
        if isinstance(wanted, str):
            if found := matching(self.names, wanted):
                return found
            if wanted.isdecimal() and len(wanted) < 10:
                wanted = int(wanted)
        if isinstance(wanted, int) and 1 <= wanted <= self.width:
            return [wanted - 1]
        raise UnknownNameError(
            f"There is no column {brief(wanted)} for --{option}. Give a number from 1 "
            f"to {self.width}, or one of {self.titles(range(self.width))}."
        )

    def numbers(self, column: int) -> Floats:
        """NaN where a cell holds no number."""
        return self.numbers_at(self.index[column])

    def numbers_at(self, cells: NDArray[np.int32]) -> Floats:
        values: Floats = self.cells.values[cells]
        kinds = self.cells.kinds[cells] & (Kind.WITH_UNIT - 1)
        seen = np.bincount(kinds, minlength=Kind.WITH_UNIT)
        for mark, sure, unsure in (
            (".", Kind.POINT, Kind.POINT_OR_GROUP),
            (",", Kind.COMMA, Kind.COMMA_OR_GROUP),
        ):
            if seen[sure] and self.options.decimal not in (None, mark):
                raise InputError(
                    f"{self.locate(cells[np.argmax(kinds == sure)])} does not have "
                    f"the decimal mark given by --decimal {self.options.decimal}"
                )
            if seen[unsure] and not seen[sure]:
                doubtful = kinds == unsure
                if self._groups_thousands(mark, cells, values, kinds, doubtful):
                    values[doubtful] = np.round(1000 * values[doubtful])
                    self.note(f'"{mark}" separates thousands (--decimal).')
        return values

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def locate(self, cell: int) -> str:
        (text,) = self.cells.texts(np.array([cell]))
        return f"{brief(text)} in line {self.cells.line_number(cell)}"

    def _groups_thousands(
        self,
        mark: str,
        cells: NDArray[np.int32],
        values: Floats,
        kinds: NDArray[np.uint8],
        doubtful: NDArray[np.bool_],
    ) -> bool:
        if self.options.decimal:
            return mark != self.options.decimal
        other = Kind.COMMA if mark == "." else Kind.POINT
        if (kinds == other).any():
            return True
        if len(self._decimal_marks) == 1:
            return mark not in self._decimal_marks
        if mark == "." and self.cells.delimiter == ",":
            return False
        # 987 beside 1,012 may be a count that has grown a separator.
        whole = abs(values[kinds == Kind.INTEGER])
        if len(whole) and abs(values[doubtful]).min() < whole.max() / 10 < 100:
            raise InputError(
                f'The "{mark}" of {self.locate(cells[np.argmax(doubtful)])} could '
                "mark decimals or thousands. Give the decimal mark with --decimal."
            )
        if mark == ",":
            self.note('"," is taken as the decimal mark (--decimal).')
        return False

    @cached_property
    def dated(self) -> list[int]:
        """The columns of dates and times of day."""
        top = self.cells.kinds[self.index[:, :100]] == Kind.DATE
        columns = [] if self.across else np.flatnonzero(top.any(axis=1)).tolist()
        return [c for c in columns if self.headings[c].role in ("time", "id", None)]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        kinds = self.cells.kinds[self.index] & (Kind.WITH_UNIT - 1)
        marks = {".": Kind.POINT, ",": Kind.COMMA}
        return {mark for mark, kind in marks.items() if (kinds == kind).any()}

    @cached_property
    def _by_role(self) -> dict[str | None, list[int]]:
        roles: dict[str | None, list[int]] = {}
        for column, heading in enumerate(self.headings):
            roles.setdefault(heading.role, []).append(column)
        return roles

    @cached_property
    def _census(self) -> tuple[Indices, Indices, Indices]:
        """Numbers, lists and words in each column, from a sample if that tells."""
        kinds = self.cells.kinds[self.index[:, :: 1 + self.height // _SAMPLED_ROWS]]
        if not (kinds >= Kind.TEXT).any(axis=1).all():
            kinds = self.cells.kinds[self.index]
        return (
            (kinds >= Kind.INTEGER).sum(axis=1),
            (kinds == Kind.LIST).sum(axis=1),
            ((kinds == Kind.TEXT) | (kinds == Kind.DATE)).sum(axis=1),
        )


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """Exact matches; else ignoring case; else ignoring a bracketed unit too."""
    loose = wanted.strip().casefold()
    folded = [name.casefold() for name in names]
    bare = [name.replace("(", "[").split("[")[0].strip() for name in folded]
    for forms, target in ((names, wanted), (folded, loose), (bare, loose)):
        if found := [k for k, form in enumerate(forms) if form and form == target]:
            return found
    return []


def index_rows(cells: Cells, rows: Indices) -> NDArray[np.int32]:
    """The cells of these rows as columns, padded with the empty cell."""
    counts, first = cells.counts[rows], cells.first[rows].astype(np.int32)
    width = int(counts.max())
    if width * len(rows) > 20 * int(counts.sum()) + 10**6:
        longest = cells.line_number(first[np.argmax(counts)])
        raise InputError(f"Line {longest} has {width} cells, far more than the rest.")
    columns = np.arange(width, dtype=np.int32)[:, None]
    index = first + columns
    if counts.min() < width:
        index[columns >= counts] = -1
        if cells.delimiter == " " and width > 2:
            _align_short_rows(cells, index, counts)
    return index


def _align_short_rows(cells: Cells, index: NDArray[np.int32], counts: Indices) -> None:
    """Blanks hide an empty cell, so place a short row's cells by their position."""

    def centres(row: int) -> Floats:
        own = index[: counts[row], row]
        margin = cells.data.rfind(b"\n", 0, cells.starts[own[0]]) + 1
        middle: Floats = cells.starts[own] / 2 + cells.ends[own] / 2
        return middle - margin

    if counts[0] > 200:
        return
    model = centres(0)
    for row in np.flatnonzero(counts < counts[0]).tolist():
        distance = abs(centres(row)[:, None] - model)
        places = distance.argmin(axis=1)
        if (np.diff(places) > 0).all() and distance.min(axis=1).max() <= 3:
            own = index[: counts[row], row].copy()
            index[:, row] = -1
            index[places, row] = own
