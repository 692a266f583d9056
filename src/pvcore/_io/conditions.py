"""Each sweep's temperature, irradiance, cell count, area and time."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from pvcore._checks import ABSOLUTE_ZERO, MOST_CELLS, Floats
from pvcore._io.cells import Indices
from pvcore._io.facts import Facts, parse_value
from pvcore._io.scanner import Kind
from pvcore._io.table import Table
from pvcore._io.times import parse_times
from pvcore._io.units import CELSIUS, KELVIN, Unit, parse_unit

_USUAL = {
    "temperature": CELSIUS,
    "irradiance": Unit("irradiance", "W/m²"),
    "area": Unit("area", "cm²"),
    "cells_in_series": Unit("cells_in_series", ""),
}
# Outside these, a value is a logger's mark for a gap.
_POSSIBLE = {
    "temperature": (ABSOLUTE_ZERO + 1e-6, 900.0),
    "irradiance": (-50.0, 1e8),
    "area": (1e-12, 1e12),
    "cells_in_series": (1.0, MOST_CELLS),
}
# Devices are measured down to about 100 K, and seldom above 100 °C.
_KELVIN_FROM = 120.0


class Place(NamedTuple):
    """Which of a table's series this is, and the rows and bounds of its sweeps."""

    number: int
    among: int
    rows: Indices
    bounds: Indices


def condition(
    role: str, table: Table, facts: Facts, place: Place, notes: list[str]
) -> Floats:
    """One value a sweep, in our units; NaN where it is unknown."""
    count = len(place.bounds) - 1
    option = role.replace("_", "-")
    given = getattr(table.options, role)
    if given is not None and not isinstance(given, str):
        return np.full(count, float(given))
    columns = table.find(given, option) if given else _columns_of(role, table)
    title = role.replace("_", " ").capitalize()
    if columns:
        column = columns[place.number if len(columns) == place.among else 0]
        values, unit = _column_values(role, table, column)
        values, source = values[place.rows], table.title(column)
    else:
        found = _from_facts(role, facts, place, notes)
        if found is None:
            return np.full(count, np.nan)
        values, unit, source = found

    if role == "temperature":
        unit = table.options.temperature_unit or unit
    flag = "temperature-unit" if role == "temperature" and not unit else option
    taken = "in" if unit else "taken to be in"
    if unit is None:
        hot = role == "temperature" and np.count_nonzero(values > _KELVIN_FROM)
        unit = KELVIN if 2 * hot > np.isfinite(values).sum() else _USUAL[role]
    values = values * unit.scale + unit.offset
    lowest, highest = _POSSIBLE[role]
    possible = (values >= lowest) & (values <= highest)
    if role == "cells_in_series":
        possible &= values % 1 == 0
    if (np.isfinite(values) & ~possible).any():
        notes.append(f"{title}: impossible values in {source} are left unknown.")
    values = np.where(possible, values, np.nan)
    if role == "irradiance":
        values = np.maximum(values, 0)  # pyranometers read below zero at night
    if possible.any():
        in_unit = f", {taken} {unit.symbol}" if unit.symbol else ""
        notes.append(f"{title} from {source}{in_unit} (--{flag}).")
    return _means(values, place.bounds) if columns else np.resize(values, count)


def times(
    table: Table, facts: Facts, rows: Indices, labels: list[str], notes: list[str]
) -> list[datetime | None]:
    """From the date and time columns at these rows; else the labels or preamble."""
    dated = table.dated
    if dated:
        parts = [table.texts(column, rows) for column in dated[:2]]
        parts.sort(key=lambda texts: ":" in texts[0][:3])
        if ":" in parts[0][0]:
            del parts[1:]
        texts = [" ".join(pieces) for pieces in zip(*parts, strict=True)]
    elif table.having("time") and not table.across:
        texts = table.texts(table.having("time")[0], rows)
    else:
        texts = labels if labels[0].count(":") else []
    found, note = parse_times(texts, table.options.day_first)
    if not any(found) and not note and facts.time:
        found, note = parse_times([facts.time], table.options.day_first)
        found *= len(rows)
    if note:
        notes.append(note)
    return found or [None] * len(rows)


def _columns_of(role: str, table: Table) -> list[int]:
    columns = [c for c in table.having(role) if (table.kinds(c) > Kind.MISSING).any()]
    # A capital T that only ever rises is a clock.
    columns = [
        column
        for column in columns
        if table.headings[column].rank < 2
        or table.height < 3
        or not (np.diff(table.numbers(column)) > 0).all()
    ]
    best = min((table.headings[column].rank for column in columns), default=0)
    return [column for column in columns if table.headings[column].rank == best]


def _column_values(role: str, table: Table, column: int) -> tuple[Floats, Unit | None]:
    heading = table.headings[column]
    values = table.numbers(column)
    unit = heading.unit if heading.role == role else None
    if unit is None and "[" in (name := heading.text.replace("(", "[")):
        unit = parse_unit(name.rsplit("[", 1)[1][:40], role)
    wordy = np.flatnonzero(table.kinds(column) == Kind.TEXT)
    texts = table.texts(column, wordy)
    parsed = {text: parse_value(text) for text in dict.fromkeys(texts)}
    for row, text in zip(wordy.tolist(), texts, strict=True):
        value = parsed[text]
        if value and (own := parse_unit(value[1], role)) and own == (unit or own):
            values[row], unit = value[0], own
    if (
        np.isfinite(values[0])
        and np.isfinite(values).sum() == 1
        and (table.kinds(column)[1:] == Kind.EMPTY).all()
    ):
        values[:] = values[0]  # written once, for the whole table
    return values, unit


def _from_facts(
    role: str, facts: Facts, place: Place, notes: list[str]
) -> tuple[Floats, Unit | None, str] | None:
    candidates = facts.by_role.get(role)
    if not candidates:
        return None
    # A module's file may give the area of one of its cells as well.
    fact = min(candidates, key=lambda f: (f.rank, "mod" not in f.key.lower()))
    values, source = np.array(fact.values), f'"{fact.key[:60]}"'
    doubt = None
    if fact.strange_unit:
        doubt = f"has the unknown unit {fact.strange_unit!r}"
    elif len(set(fact.values)) > 1:
        if len(values) == place.among:
            values = values[place.number : place.number + 1]
        elif place.among > 1 or len(values) != len(place.bounds) - 1:
            doubt = "has several values"
    elif (
        role == "irradiance"
        and not fact.unit
        and 0 < values[0] <= 150
        and ("irr" not in fact.key.lower() or values[0] <= 2)
    ):
        doubt = "could be in suns, %, mW/cm² or W/m²"
    if doubt:
        notes.append(
            f"{source} {doubt}, so it is not used (--{role.replace('_', '-')})."
        )
        return None
    return values, fact.unit, source


def _means(values: Floats, bounds: Indices) -> Floats:
    """Exact where a sweep has one value throughout."""
    starts, known = bounds[:-1], np.isfinite(values)
    lowest = np.fmin.reduceat(values, starts)
    above = np.where(known, values - np.repeat(lowest, np.diff(bounds)), 0)
    counts = np.add.reduceat(known, starts, dtype=np.intp)
    means: Floats = lowest + np.add.reduceat(above, starts) / np.maximum(counts, 1)
    return means
