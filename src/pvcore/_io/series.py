"""Lay the points of any layout end to end, in groups that are each a curve or more."""

import re
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats
from pvcore._errors import InputError
from pvcore._io.cells import Cells, Indices
from pvcore._io.columns import Pair, choose_pairs
from pvcore._io.grouping import group_rows, row_labels
from pvcore._io.headings import Heading, parse_heading
from pvcore._io.likeness import is_sweep
from pvcore._io.scanner import Kind
from pvcore._io.sections import Grid
from pvcore._io.table import Table
from pvcore._io.tails import Tails
from pvcore._io.units import parse_unit

# SCPI instruments report an overflow as 9.9e37; loggers fill gaps with nines.
_OVERFLOW = 1e30
_FILL_VALUES = (-999.0, -9999.0, -99999.0, -999.9, -9999.9, 9999.0, 99999.0)
_UNIT_SUFFIX = re.compile(r"[kmunpµμ]?[VA](?:/.*)?$")
_LIST_WRAPPING = re.compile(r"np\.float\d+|array|dtype=\w+|[\[\](){}'\"]")


@dataclass
class Series:
    """Points as the file has them, NaN where one is missing.

    Attributes:
        rows: The table's row of each point. Every group has at least one point.
        bounds: Where each group begins, and where the last ends.
        labels: Each group's name, or "".
        faults: Why a group could not be read, by its number.
    """

    voltage: Floats
    current: Floats
    rows: Indices
    bounds: Indices
    labels: list[str]
    voltage_heading: Heading
    current_heading: Heading
    voltage_source: str
    current_source: str
    label: str = ""
    area: float | None = None
    faults: dict[int, str] = field(default_factory=dict)


def from_table(table: Table, knows_area: bool) -> list[Series]:
    listed = [column for column in range(table.width) if table.is_listed(column)]
    if len(listed) >= 2:
        return _from_lists(table, listed, knows_area)
    numbers = cache(table.numbers)
    usable = [column for column in range(table.width) if table.is_numeric(column)]
    if _is_curve_per_row(table):
        return [_from_numbered_columns(table)]
    pairs = choose_pairs(table, usable, numbers, knows_area)
    used = {column for pair in pairs for column in (pair.voltage, pair.current)}

    @cache
    def shared(column: int) -> tuple[Floats, Heading, Indices, Indices, list[str]]:
        voltage, heading = _measured(table, [column], "voltage")
        rows, bounds, labels = group_rows(table, voltage, used)
        return voltage[rows], heading, rows, bounds, labels

    found = []
    for pair, label in zip(pairs, _pair_labels(table, pairs), strict=True):
        voltage, voltage_heading, rows, bounds, labels = shared(pair.voltage)
        current, current_heading = _measured(table, [pair.current], "current")
        current = current[rows]
        if (np.isnan(voltage) != np.isnan(current)).any():
            table.note("Points that lack a voltage or a current are left out.")
        found.append(
            Series(
                voltage,
                current,
                rows,
                bounds,
                labels,
                voltage_heading,
                current_heading,
                table.title(pair.voltage),
                table.title(pair.current),
                label,
                pair.area,
            )
        )
    return found


def from_grid(table: Table, grid: Grid) -> Series:
    inside = grid.columns < table.width
    columns = grid.columns[inside].tolist()
    current, heading = _measured(table, columns, "current")
    voltage_heading = Heading("", "voltage", parse_unit(grid.unit))
    # The corner may say what the header or the body holds: "I (mA) \ V".
    for part in re.split(
        r"\\| / | vs\.? ", table.names[columns[0] - 1] if columns else ""
    ):
        corner = parse_heading(part)
        if corner.role == "current" and not heading.unit:
            heading = corner
        elif corner.role == "voltage" and not grid.unit:
            voltage_heading = corner
    voltage = np.tile(grid.voltage[inside], table.height)
    series = _by_row(table, voltage, current, len(columns), set(columns))
    series.voltage_heading, series.current_heading = voltage_heading, heading
    series.voltage_source, series.current_source = "the header", "each row"
    return series


def from_tails(table: Table, tails: Tails) -> Series:
    filled = table.cells.kinds[table.index[tails.start :]] != Kind.EMPTY
    lengths = np.where(filled.any(axis=0), len(filled) - filled[::-1].argmax(axis=0), 0)
    sound = lengths % 2 == 0
    # A row that was cut short shows against a column that counts its points.
    stated = table.cells.values[table.index[tails.start - 1]]
    if np.mean(2 * stated == lengths) >= 0.5:
        sound = 2 * stated == lengths
    counts = np.where(sound, lengths // 2, 0)
    sizes = np.maximum(counts, 1)
    rows = np.repeat(np.arange(table.height), sizes)
    point = np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[rows]
    voltage, current = (
        table.numbers_at(np.where(counts[rows] > 0, table.index[columns, rows], -1))
        for columns in tails.places(point, counts[rows])
    )
    _blank_fill_values(table, voltage)
    _blank_fill_values(table, current)
    used = set(range(tails.start, table.width))
    series = _by_row(table, voltage, current, sizes, used)
    series.voltage_heading = parse_heading(tails.voltage_name)
    series.current_heading = parse_heading(tails.current_name)
    part = "of each pair" if tails.alternate else "half of the values"
    sources = [f"the {k} {part} past the header" for k in ("first", "second")]
    series.voltage_source, series.current_source = sources[
        :: 1 if tails.voltage_first else -1
    ]
    series.faults = {
        row: f"its {lengths[row]} values past the header are not a whole curve."
        for row in np.flatnonzero(~sound).tolist()
    }
    return series


def _by_row(
    table: Table, voltage: Floats, current: Floats, sizes: int | Indices, used: set[int]
) -> Series:
    rows = np.repeat(np.arange(table.height), sizes)
    bounds = np.searchsorted(rows, np.arange(table.height + 1))
    unnamed = Heading("")
    labels = row_labels(table, used)
    return Series(voltage, current, rows, bounds, labels, unnamed, unnamed, "", "")


def _is_curve_per_row(table: Table) -> bool:
    """V1, V2, ... may head the points of one curve instead of whole curves."""
    voltages, options = table.having("voltage"), table.options
    if len(voltages) < 4 or len(voltages) != len(table.having("current")):
        return False
    if options.layout or options.voltage or options.current or table.across:
        return options.layout == "rows" and not table.across
    values = table.cells.values[table.index[voltages, :200]]
    across = np.mean([is_sweep(row) for row in values.T])
    return bool(across > 0.5 and across > np.mean([is_sweep(c) for c in values[:200]]))


def _from_numbered_columns(table: Table) -> Series:
    voltages, currents = table.having("voltage"), table.having("current")
    voltage, voltage_heading = _measured(table, voltages, "voltage")
    current, current_heading = _measured(table, currents, "current")
    series = _by_row(table, voltage, current, len(voltages), {*voltages, *currents})
    series.voltage_heading, series.current_heading = voltage_heading, current_heading
    series.voltage_source = f"{table.title(voltages[0])} to {table.title(voltages[-1])}"
    series.current_source = f"{table.title(currents[0])} to {table.title(currents[-1])}"
    return series


def _from_lists(table: Table, listed: list[int], knows_area: bool) -> list[Series]:
    parsed = cache(lambda column: _parse_lists(table, column))

    def sample(column: int) -> Floats:
        """Of one length for all columns, so that they can be compared."""
        values, sizes = parsed(column)[:2]
        model = parsed(listed[0])[1]
        row = int(np.argmax(model))
        own = values[sizes[:row].sum() :][: min(sizes[row], model[row])]
        return np.append(own, np.full(model[row] - len(own), np.nan))

    pairs = choose_pairs(table, listed, sample, knows_area)
    found = []
    for pair, label in zip(pairs, _pair_labels(table, pairs), strict=True):
        voltage, sizes, bad_voltage = parsed(pair.voltage)
        current, other_sizes, bad_current = parsed(pair.current)
        faults = bad_voltage | bad_current
        for row in np.flatnonzero(sizes != other_sizes).tolist():
            faults[row] = (
                f"the lists of voltages and currents differ in length "
                f"({sizes[row]} and {other_sizes[row]})."
            )
        kept = sizes > 0
        kept[list(faults)] = False
        new_sizes = np.where(kept, sizes, 1)
        points = np.full((2, new_sizes.sum()), np.nan)
        places = np.repeat(kept, new_sizes)
        points[0, places] = voltage[np.repeat(kept, sizes)]
        points[1, places] = current[np.repeat(kept, other_sizes)]
        series = _by_row(table, points[0], points[1], new_sizes, set(listed))
        series.voltage_heading = _with_unit_column(table, pair.voltage, "voltage")
        series.current_heading = _with_unit_column(table, pair.current, "current")
        series.voltage_source = table.title(pair.voltage)
        series.current_source = table.title(pair.current)
        series.label, series.area, series.faults = label, pair.area, faults
        found.append(series)
    return found


def _parse_lists(table: Table, column: int) -> tuple[Floats, Indices, dict[int, str]]:
    """All the lists of a column end to end, their lengths, and which are damaged."""
    texts = table.texts(column, slice(None))
    kinds = table.kinds(column)
    lines = (
        t.replace("\n", " ") if k > Kind.MISSING else ""
        for t, k in zip(texts, kinds, strict=True)
    )
    text = _LIST_WRAPPING.sub("", "\n".join(lines))
    delimiter = next((mark for mark in ";|" if mark in text), None)
    if delimiter is None:
        spaced = re.search(r"\d +[-+\d]", text)
        delimiter = " " if spaced or "," not in text else ","
    cells = Cells(f"{text}\n".encode(), delimiter)
    rows = np.repeat(np.arange(len(cells)), cells.counts)
    kinds = cells.kinds[:-1]
    # A trailing separator leaves an empty cell that is no point.
    real = (kinds != Kind.EMPTY) | (np.arange(len(rows)) + 1 < cells.first[rows + 1])
    index = np.flatnonzero(real).astype(np.int32)
    values = Table(cells, index[None], [], table.options).numbers(0)
    values[~(abs(values) < _OVERFLOW)] = np.nan
    wrong = np.flatnonzero((kinds >= Kind.TEXT) & (kinds < Kind.INTEGER))
    faults = {
        int(rows[cell]): f"its list {table.title(column)} holds {text[:20]!r}."
        for cell, text in zip(wrong, cells.texts(wrong), strict=True)
    }
    return values, np.bincount(rows[real], minlength=table.height), faults


def _measured(table: Table, columns: list[int], role: str) -> tuple[Floats, Heading]:
    """The numbers row by row, and a heading with the unit that they are in."""
    cells = table.index[columns].T.ravel()
    values, kinds = table.numbers_at(cells), table.cells.kinds[cells]
    _check_words(table, cells, kinds, role)
    _blank_fill_values(table, values)
    if not columns:
        return values, Heading("")
    heading = _with_unit_column(table, columns[0], role)
    if getattr(table.options, f"{role}_unit"):
        return values, heading
    if (marked := np.flatnonzero(kinds >= Kind.WITH_UNIT)).size:
        suffixes = (_UNIT_SUFFIX.search(t) for t in table.cells.texts(cells[marked]))
        written = [suffix[0] if suffix else "" for suffix in suffixes]
    elif len(columns) == 1 and (beside := _unit_column(table, columns[0], role)):
        marked = np.flatnonzero(np.isfinite(values))
        written = table.texts(beside[0], marked)
    else:
        return values, heading
    units = {text: parse_unit(text[:40], role) for text in dict.fromkeys(written)}
    first = next(filter(None, units.values()), heading.unit)
    for text, unit in units.items():
        if text and (unit is None or first is None or unit.per_area != first.per_area):
            raise InputError(
                f"{text[:20]!r} is not a unit for the {role} in "
                f"{table.title(columns[0])}. Give --{role} or --{role}-unit."
            )
    if first:
        values[marked] *= [
            (units[text] or first).scale / first.scale for text in written
        ]
    return values, heading._replace(unit=first)


def _unit_column(table: Table, column: int, role: str) -> list[int]:
    """A column that spells out this one's unit, as a list of one or none."""
    if table.width > 200 or table.headings[column].unit:
        return []
    named = [c for c, name in enumerate(table.names) if "unit" in name.lower()]
    for other in [*range(column + 1, table.width)[:1], *named]:
        if table.is_wordy(other) and (other in named or not table.headings[other].role):
            text = table.texts(other, slice(1))[0]
            # A column of "A" may as well name the sample.
            if parse_unit(text[:40], role) and (
                other in named or not table.names[other]
            ):
                return [other]
    return []


def _with_unit_column(table: Table, column: int, role: str) -> Heading:
    heading = table.headings[column]
    if heading.role != role:
        # Chosen by an option or by its shape: only a unit in brackets counts.
        heading = parse_heading(
            f"{role} {heading.text}" if "[" in heading.text.replace("(", "[") else role
        )
    for other in _unit_column(table, column, role):
        return heading._replace(unit=parse_unit(table.texts(other, slice(1))[0], role))
    return heading


def _check_words(
    table: Table, cells: NDArray[np.int32], kinds: NDArray[np.uint8], role: str
) -> None:
    wordy = (kinds >= Kind.TEXT) & (kinds < Kind.INTEGER)
    if count := np.count_nonzero(wordy):
        where = table.locate(cells[np.argmax(wordy)])
        if count > 0.1 * np.count_nonzero(kinds >= Kind.INTEGER) + 1:
            raise InputError(
                f"The {role} {where} is not a number, nor are {count - 1} more. "
                f"Check --{role}, --delimiter and --decimal."
            )
        more = f", and {count - 1} more" if count > 1 else ""
        table.note(f"Left out as not a number: {where}{more}.")


def _blank_fill_values(table: Table, values: Floats) -> None:
    large = np.flatnonzero(abs(values) >= 999)
    if not len(large):
        return
    blank = abs(values[large]) >= _OVERFLOW
    nines = np.isin(values[large], _FILL_VALUES)
    if nines.any():
        rest = np.delete(values, large[blank | nines])
        blank |= nines & (abs(values[large]) > 3 * np.nanmax(abs(rest), initial=0))
    if blank.any():
        table.note(f"Left out as an overflow or a gap: {values[large[blank][0]]:g}.")
        values[large[blank]] = np.nan


def _pair_labels(table: Table, pairs: list[Pair]) -> list[str]:
    """The first kind of name that tells the pairs apart."""
    if len(pairs) == 1:
        return [""]
    own = [table.headings[pair.current].label for pair in pairs]
    captions = [table.captions[pair.current] for pair in pairs]
    for labels in (
        own,
        [table.headings[pair.voltage].label for pair in pairs],
        captions,
        [f"{a} {b}".strip() for a, b in zip(captions, own, strict=True)],
        [table.names[pair.current] for pair in pairs],
    ):
        if len(set(labels)) == len(pairs) and all(labels):
            return labels
    return [str(k + 1) for k in range(len(pairs))]
