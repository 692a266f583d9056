"""What the text around a table says: conditions, units, results and the time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from pvcore._io.cells import Cells
from pvcore._io.headings import LONGEST, parse_heading
from pvcore._io.scanner import Kind
from pvcore._io.table import Table
from pvcore._io.times import DATE
from pvcore._io.units import Unit, parse_unit, tidy

_MOST_LINES = 1000
_ROLES = ("temperature", "irradiance", "area", "cells_in_series", "i_sc", "v_oc")
_QUANTITY_OF = {"i_sc": "current", "v_oc": "voltage"}
_NUMBER = r"[-+]?(?:\d{1,3}(?:[, ]\d{3})+\.\d+|\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = re.compile(rf"({_NUMBER}) ?(?:(?:±|\+/?-) ?[\d.,]+ ?)?([^\d\s:.,-].{{0,15}})?")
_KEY_AND_VALUE = re.compile(rf"(\D.*?[^\d\s]) +({_NUMBER}.*)")
# Between a key and its value, between entries, and before the next "key=".
_BREAK = re.compile(
    r"(?<!\d):|:(?!\d)|=|\t|[;|]|,(?!\d)|(?<!\d),| {2,}"
    r"| (?=[^\W\d]+ ?=)(?<=[\dC2²] )"
)
_UNIT_WORDS = re.compile(r"units?|einheit|\bin [munk]?[AV]\b", re.IGNORECASE)


@dataclass
class Fact:
    key: str
    rank: int
    unit: Unit | None
    density: bool
    values: list[float] = field(default_factory=list)
    strange_unit: str | None = None


@dataclass
class Facts:
    by_role: dict[str, list[Fact]] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    time: str | None = None
    title: str = ""

    def over(self, earlier: "Facts") -> "Facts":
        return Facts(
            earlier.by_role | self.by_role,
            earlier.units | self.units,
            self.time or earlier.time,
            self.title,
        )

    def add(self, pieces: Iterable[str]) -> None:
        """Take in a run of keys, each followed by its values and perhaps a unit."""
        fact, role = None, ""
        for piece in _apart(pieces):
            value = parse_value(piece)
            quantity = _QUANTITY_OF.get(role, role)
            if value is None and fact and (unit := parse_unit(piece, quantity)):
                fact.unit = fact.unit or unit
            elif value is None:
                heading = parse_heading(piece)
                role = heading.role if heading.role in _ROLES else ""
                fact = Fact(piece, heading.rank, heading.unit, heading.density)
            elif fact and role:
                if not fact.values:
                    self.by_role.setdefault(role, []).append(fact)
                fact.values.append(value[0])
                if value[1] and role != "cells_in_series":
                    unit = parse_unit(value[1], quantity)
                    fact.unit = unit or fact.unit
                    fact.strange_unit = None if fact.unit else value[1]


def parse_value(text: str) -> tuple[float, str] | None:
    """A number and what follows it, as in "25.0 °C"."""
    match = _VALUE.fullmatch(tidy(text[:LONGEST]).strip())
    if match is None:
        return None
    number = match[1].replace(" ", "")
    grouped = "." in number or re.fullmatch(r"[1-9],000", number)
    return float(number.replace(",", "" if grouped else ".")), (match[2] or "").strip()


def from_lines(cells: Cells, start: int, end: int) -> Facts:
    facts = Facts()
    rows: Sequence[int] = range(start, end)
    if len(rows) > _MOST_LINES:
        rows = [*rows[: _MOST_LINES // 2], *rows[-_MOST_LINES // 2 :]]
    above: list[str] = []
    for row in rows:
        fields = [text[:LONGEST] for text in cells.row(row)[:1000]]
        line = cells.line(row)[: 10 * LONGEST]
        if not any(fields):
            continue
        # The delimiter may have cut a phrase or a decimal comma.
        prose = cells.delimiter == " " or (
            cells.delimiter == "," and re.search(r"[:=] *-?\d+,\d", line)
        )
        facts.add([line.replace('"', "")] if prose else fields)
        if len(fields) > 1 and parse_value(fields[0]) and not any(fields[2:]):
            facts.add([fields[1], fields[0]])
        if cells.numbers[row] and len(above) == len(fields):
            for key, value in zip(above, fields, strict=True):
                if parse_value(value):
                    facts.add([key, value])
        several = sum(map(bool, fields)) > 1 and not cells.numbers[row]
        above = fields if several and not re.search("[:=]", line) else []
        if _UNIT_WORDS.search(line):
            _add_units(facts, line)
        if not facts.time and "calib" not in line.lower():
            date = DATE.search(" ".join(fields))
            facts.time = date[0] if date else None
        facts.title = _title(fields, line, bool(prose)) or facts.title
    return facts


def beside(table: Table) -> Facts:
    """Keys and values that stand in columns of their own, next to the points."""
    facts = Facts()
    if table.across or table.width > 200:
        return facts
    top = slice(100)
    spare = [
        column
        for column in range(table.width)
        if table.headings[column].role not in ("voltage", "current")
        and table.kinds(column)[-1] == Kind.EMPTY
    ]
    for column in spare:
        keyed = np.flatnonzero(table.kinds(column)[top] == Kind.TEXT)
        if not len(keyed) or not table.is_wordy(column):
            continue
        for other in (column + 1, column - 1):
            if other in spare and (table.kinds(other)[keyed] >= Kind.INTEGER).any():
                keys, values = table.texts(column, keyed), table.texts(other, keyed)
                unit_column = [c for c in spare if c == other + 1 > column]
                units = table.texts(unit_column[0], keyed) if unit_column else None
                for k, (key, value) in enumerate(zip(keys, values, strict=True)):
                    whole = re.sub(r"\([^()]*[:=][^()]*\)", "", key[:LONGEST])
                    facts.add([whole, value, units[k] if units else ""])
                    if not facts.time and DATE.fullmatch(value):
                        facts.time = value
                if table.names[column] and parse_value(table.names[other]):
                    facts.add([table.names[column], table.names[other]])
                break
        else:
            for text in table.texts(column, keyed):
                facts.add([text[:LONGEST]])
    return facts


def from_label(label: str) -> Facts:
    """Conditions in a curve's name, as in "800 W/m2, 25 °C"."""
    facts = Facts()
    pattern = rf"(?<![\w.])({_NUMBER}) ?(m?W ?/? ?c?m-?2|suns?\b|° ?C|deg ?C)"
    for number, written in re.findall(pattern, tidy(label[:LONGEST])):
        unit, value = parse_unit(written), parse_value(number)
        if unit and value:
            facts.by_role[unit.quantity] = [Fact(label, 0, unit, False, [value[0]])]
    return facts


def _apart(texts: Iterable[str]) -> Iterator[str]:
    pieces = [p.strip() for text in texts for p in _BREAK.split(text) if p.strip()]
    for piece, following in pairwise([*pieces, ""]):
        # "Area 0.16" holds its own value; "Sensor 1" is followed by one.
        match = _KEY_AND_VALUE.fullmatch(piece)
        if match and parse_value(match[2]) and not parse_value(following):
            yield from match.groups()
        else:
            yield piece


def _add_units(facts: Facts, line: str) -> None:
    for word in re.split(r"[\s,;:=()\[\]\"]+", line):
        unit = parse_unit(word)
        spelled = word.lower() not in ("a", "v") or word.isupper()
        if unit and spelled and unit.quantity in ("voltage", "current"):
            # "V: mV" names the quantity first.
            facts.units[unit.quantity] = unit


def _title(fields: list[str], line: str, prose: bool) -> str:
    """A line that names what follows: "[Forward]", "Sample: A1"."""
    filled = [text for text in fields if text]
    entry = [
        p.strip() for p in re.split(r"[:=\t,;]", line.replace('"', "")) if p.strip()
    ]
    if len(entry) == 2 and parse_heading(entry[0]).role == "id":
        return entry[1][:60]
    if (prose or len(filled) == 1) and len(entry) == 1 and len(line) <= 60:
        title = entry[0].strip("[]<>*-_# ")
        return "" if title.lower() in ("data", "end", "begin") else title
    return ""
