"""Find the tables of curves in a file, and which way each one runs."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pvcore._checks import Floats
from pvcore._errors import InputError
from pvcore._io.blocks import Block, find_blocks
from pvcore._io.cells import Cells, Indices
from pvcore._io.header import Header, named_header, plain_header
from pvcore._io.headings import parse_heading
from pvcore._io.likeness import is_counter, is_curve, is_sweep, is_varied
from pvcore._io.options import Options
from pvcore._io.scanner import Kind
from pvcore._io.table import Table, index_rows
from pvcore._io.tails import Tails, find_tails

_FEWEST_IN_A_ROW = 4
_SUMMARIES = ("total", "sum", "summe", "mean", "average", "avg", "min", "max", "std")
_GRID_NAME = re.compile(
    r"[VU] ?= ?(-?\d+(?:[.,]\d+)?) ?(m?V)?"
    r"|[^\d-]{0,30}?(-?\d+(?:[.,]\d+)?) ?(m?V)[)\]]?"
)


@dataclass
class Grid:
    """A header of voltages: which columns, their values, and their unit if given."""

    columns: Indices
    voltage: Floats
    unit: str = ""


@dataclass
class Section:
    """A table of curves. `start` is its first row, header included."""

    start: int
    block: Block
    layout: Literal["columns", "rows", "grid", "tails"]
    names: list[str] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)
    grid: Grid | None = None
    tails: Tails | None = None
    notes: list[str] = field(default_factory=list)
    later_rows: list[Indices] = field(default_factory=list)

    @property
    def end(self) -> int:
        return int(self.later_rows[-1][-1]) + 1 if self.later_rows else self.block.end

    def table(self, cells: Cells, options: Options) -> Table:
        index = index_rows(cells, np.concatenate([self.block.rows, *self.later_rows]))
        if self.layout != "rows":
            table = Table(cells, index, self.names, options, self.captions)
        else:
            wordy = cells.kinds[index[:8]] == Kind.TEXT
            labels = int(np.flatnonzero(wordy.mean(axis=1) >= 0.5).max(initial=-1)) + 1
            names = [" ".join(filter(None, cells.texts(r))) for r in index[:labels].T]
            table = Table(cells, index[labels:].T, names, options)
            table.across = True
        table.notes += self.notes
        return table


Recogniser = Callable[[Cells, Block, int, Options], Section | None]


def find_sections(cells: Cells, options: Options) -> list[Section]:
    """Tables that name their columns; failing that, the likeliest that do not."""
    blocks = find_blocks(cells)
    sections = _collect(cells, blocks, _named, options)
    if not sections and blocks:
        largest = max(blocks, key=lambda b: int(cells.numbers[b.rows].sum()))
        alike = [
            b for b in blocks if (b.lead, b.width) == (largest.lead, largest.width)
        ]
        sections = _collect(cells, alike, _unnamed, options)
    if not sections:
        raise InputError(
            "No rows with two numbers, a voltage and a current, were found. If there "
            "are some, give the --delimiter or the --encoding."
        )
    # A line or two of results can bear the same names as the sweep.
    sizeable = [s for s in sections if s.layout != "columns" or _is_sizeable(cells, s)]
    sections = sizeable or sections
    # A potentiostat logs the open-circuit voltage in a table before the sweep.
    sections = [s for s in sections if not _is_voltage_log(s)] or sections
    _note_unread(cells, blocks, sections)
    return sections


def _is_voltage_log(section: Section) -> bool:
    roles = [parse_heading(name).role for name in section.names]
    # One voltage may be shared by currents that bear only their samples' names.
    timed = "time" in roles or any("[s]" in name for name in section.names)
    return timed and roles.count("voltage") > 1 and "current" not in roles


def _is_sizeable(cells: Cells, section: Section) -> bool:
    block = section.block
    listed = (cells.kinds[cells.span(block.start)] == Kind.LIST).any()
    if block.lead == Kind.TEXT and len(block.rows) <= 10 and not listed:
        return not cells.changes(cells.first[block.rows]).all()
    return bool(len(block.rows) > 2 or section.later_rows or listed)


def _collect(
    cells: Cells, blocks: list[Block], recognise: Recogniser, options: Options
) -> list[Section]:
    sections: list[Section] = []
    for block in blocks:
        last = sections[-1] if sections else None
        floor = last.end if last else 0
        if last and _extends(cells, last, block):
            last.later_rows.append(block.rows)
            continue
        section = recognise(cells, block, floor, options)
        if last and last.layout == "columns" and block.lead == last.block.lead:
            headless = section is None or not section.names
            if (
                headless
                and block.width == last.block.width
                and plain_header(cells, block, floor) is None
            ):
                section = Section(block.start, block, "columns", last.names)
            if (
                section
                and section.names == last.names
                and _continues(cells, last, block)
            ):
                last.later_rows.append(block.rows)
                if section.start == block.start and not cells.comment[floor]:
                    line = cells.line_number(cells.first[floor])
                    last.notes[:] = last.notes or [
                        f"Text in line {line} was passed over."
                    ]
                continue
        if section:
            sections.append(section)
    return sections


def _extends(cells: Cells, last: Section, block: Block) -> bool:
    """Whether the rows go on with only another kind of name in the first column."""
    if block.start != last.end or block.width != last.block.width or not last.names:
        return False
    if cells.row(block.start)[0].lower().strip(" :") in _SUMMARIES:
        return False
    return last.layout in ("grid", "tails") or parse_heading(last.names[0]).role == "id"


def _continues(cells: Cells, last: Section, block: Block) -> bool:
    """Whether one sweep goes on past a comment, a page break or a bad line."""
    roles = [parse_heading(name).role for name in last.names]
    column = roles.index("voltage") if "voltage" in roles else 0
    before = np.concatenate([r[-3:] for r in [last.block.rows, *last.later_rows[-3:]]])
    rows = np.concatenate([before[-3:], block.rows[:3]])
    if (cells.counts[rows] <= column).any():
        return False
    steps = np.diff(cells.values[cells.first[rows] + column])
    if not (len(steps) and ((steps > 0).all() or (steps < 0).all())):
        return False
    return bool(abs(steps).max() <= 20 * np.median(abs(steps)))


def _named(cells: Cells, block: Block, floor: int, options: Options) -> Section | None:
    if options.layout != "columns":
        section = _labelled_rows(cells, block) or _grid(cells, block, floor, options)
        if not (section or options.voltage or options.current):
            section = _tails(cells, block, floor)
        if section:
            return section
    header = named_header(cells, block, floor, options)
    return _columns(block, header) if header else None


def _unnamed(
    cells: Cells, block: Block, floor: int, options: Options
) -> Section | None:
    header = plain_header(cells, block, floor)
    wide = block.width >= 2 * _FEWEST_IN_A_ROW and not header
    if wide and len(block.rows) > 3:
        top = cells.values[index_rows(cells, block.rows[:2])].T
        wide = is_sweep(top[0]) and is_curve(*top) and block.width > 20
    listed = (cells.kinds[cells.span(block.start)] == Kind.LIST).any()
    if not listed and (options.layout or ("rows" if wide else None)) == "rows":
        return Section(block.start, block, "rows")
    if len(block.rows) < 2 and not listed:
        return None
    if header is None and _opens_with_labels(cells, block):
        line = cells.line_number(cells.first[block.start])
        note = f"Line {line} is taken as a header of numbers, not as a point."
        rest = Block(block.rows[1:], block.lead, block.width)
        return Section(block.start, rest, "columns", notes=[note])
    return _columns(block, header or Header(block.start, [], []))


def _opens_with_labels(cells: Cells, block: Block) -> bool:
    """Whether the first row holds conditions, or the "0,1" that pandas writes."""
    if len(block.rows) < 8 or block.width > 8:
        return False
    columns = cells.values[index_rows(cells, block.rows)]
    numbered = cells.row(block.start)[-2:] == ["0", "1"]
    for column in columns:
        rest = column[1:][np.isfinite(column[1:])]
        if is_varied(rest):
            jump, span = abs(column[0] - rest[0]), np.ptp(rest)
            sudden = jump > span / 4 and jump > 5 * abs(np.diff(rest[:4])).max()
            if sudden and (numbered or jump > 5 * span):
                return True
    return False


def _tails(cells: Cells, block: Block, floor: int) -> Section | None:
    """Rows that go on past their header with a curve's points, as NREL's do."""
    row = block.start - 1
    if row < floor or cells.numbers[row] or not cells.counts[row] > 1:
        return None
    if block.width < cells.counts[row] + 4 * _FEWEST_IN_A_ROW:
        return None
    found = find_tails(cells, block.rows, cells.row(row))
    if found is None:
        return None
    return Section(row, block, "tails", cells.row(row)[: found.start], tails=found)


def _columns(block: Block, header: Header) -> Section:
    return Section(header.start, block, "columns", header.names, header.captions)


def _labelled_rows(cells: Cells, block: Block) -> Section | None:
    """Rows that begin with "Voltage" or "Current"."""
    labelled = (cells.wordy[block.rows] > 0) & (
        cells.numbers[block.rows] >= _FEWEST_IN_A_ROW
    )
    first, roles = None, set()
    for place in np.flatnonzero(labelled)[:30].tolist():
        row = block.rows[place]
        size = int(cells.wordy[row]).bit_length()
        if size > 8 or cells.counts[row] - size < _FEWEST_IN_A_ROW:
            continue
        role = parse_heading(" ".join(cells.row(row)[:size])).role
        values = cells.values[cells.span(row)][size:]
        if role == "current" or (role == "voltage" and is_varied(values)):
            first = place if first is None else first
            roles.add(role)
    if first is None or "voltage" not in roles or len(block.rows) - first < 2:
        return None
    rows = block.rows[first:]
    size = int(cells.wordy[rows[0]]).bit_length()
    labels = [cells.row(row)[size - 1 : size] for row in rows[:3]]
    # A column of units in a tall table also puts a "V" in every row.
    if roles == {"voltage"} and len({*map(tuple, labels)}) == 1:
        return None
    return Section(int(rows[0]), Block(rows, block.lead, block.width), "rows")


def _grid(cells: Cells, block: Block, floor: int, options: Options) -> Section | None:
    """A row of voltages over rows of currents."""
    if block.width <= _FEWEST_IN_A_ROW or options.voltage or options.current:
        return None
    above = range(block.start - 1, max(floor, block.start - 4) - 1, -1)
    for row in (*(r for r in above if cells.counts[r] >= block.width), block.start):
        rows = block.rows[block.rows > row]
        grid = _voltages_in(cells, row, options) if len(rows) else None
        if grid is None:
            continue
        names = cells.row(row)
        for column in grid.columns.tolist():
            names[column] = ""
        cornered = grid.columns[0] > 0
        if options.layout == "rows" and cornered:
            pass
        elif not _rows_are_curves(cells, rows, grid, block.lead, cornered):
            continue
        return Section(
            row, Block(rows, block.lead, block.width), "grid", names, [], grid
        )
    return None


def _voltages_in(cells: Cells, row: int, options: Options) -> Grid | None:
    span = cells.span(row)
    numeric = cells.kinds[span] >= Kind.INTEGER
    if numeric.sum() > _FEWEST_IN_A_ROW and (cells.kinds[span] < Kind.WITH_UNIT).all():
        columns = np.flatnonzero(numeric)
        index = (span.start + columns).astype(np.int32)[None]
        grid = Grid(columns, Table(cells, index, [], options).numbers(0))
    else:
        found = [_GRID_NAME.fullmatch(name[:60]) for name in cells.row(row)]
        matches = [match for match in found if match]
        if len(matches) <= _FEWEST_IN_A_ROW:
            return None
        scales = [1e-3 if (m[2] or m[4]) == "mV" else 1.0 for m in matches]
        values = [float((m[1] or m[3]).replace(",", ".")) for m in matches]
        grid = Grid(
            np.flatnonzero([bool(m) for m in found]), np.multiply(values, scales), "V"
        )
    return grid if is_sweep(grid.voltage) else None


def _rows_are_curves(
    cells: Cells, rows: Indices, grid: Grid, lead: int, cornered: bool
) -> bool:
    if lead == Kind.INTEGER:
        first = cells.values[cells.first[rows]]
        tall = len(rows) >= len(grid.columns) or cornered
        if (
            tall
            and is_sweep(first)
            and not is_counter(first)
            and first.max() < 1e6
            and ((first % 1).any() or not cornered)
        ):
            return False  # the first column is the voltage
    if not cornered and len(rows) >= len(grid.columns):
        return False
    full = rows[cells.numbers[rows] > _FEWEST_IN_A_ROW]
    if not len(full):
        return lead == Kind.DATE
    index = index_rows(cells, full[:: 1 + len(full) // 200])
    columns = grid.columns[grid.columns < len(index)]
    currents = cells.values[index[columns]].T
    # The brightest rows, since those of the night are noise.
    brightest = np.argsort(-np.nan_to_num(abs(currents)).max(axis=1, initial=0))[:9]
    votes = [is_curve(grid.voltage[: len(columns)], currents[k]) for k in brightest]
    if not cornered:
        return len(rows) > 1 and all(votes)
    return lead == Kind.DATE or 3 * sum(votes) >= len(votes)


def _note_unread(cells: Cells, blocks: list[Block], sections: list[Section]) -> None:
    starts = np.array([section.start for section in sections])
    for block in blocks:
        if len(block.rows) >= 5 and block.lead != Kind.TEXT:
            before = int(np.searchsorted(starts, block.end - 1, side="right")) - 1
            if before < 0 or sections[before].end <= block.start:
                line = cells.line_number(cells.first[block.start])
                section = sections[max(before, 0)]
                cut_off = block.width == section.block.width and before >= 0
                if cut_off and not plain_header(cells, block, section.end):
                    raise InputError(
                        f"The numbers from line {line} on have no header, and do not "
                        "follow from the table before. Mend the lines above them."
                    )
                section.notes.append(
                    f"The numbers from line {line} on were not read as a curve."
                )
                return
