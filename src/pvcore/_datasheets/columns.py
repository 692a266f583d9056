"""Find the ratings and conditions in a table with one module or condition a row."""

import re
from dataclasses import dataclass, field

import numpy as np

from pvcore._checks import Floats, brief
from pvcore._errors import FileError, InputError, PVCoreError
from pvcore._files import PathName
from pvcore._io import spreadsheet
from pvcore._io.cells import Cells, find_delimiter
from pvcore._io.decoding import to_utf8
from pvcore._io.options import Options
from pvcore._io.rows import as_cells
from pvcore._io.scanner import Kind
from pvcore._io.source import label_of, load
from pvcore._io.table import Table, index_rows
from pvcore._io.units import parse_unit, tidy

REQUIRED = ("i_sc", "v_oc", "i_mp", "v_mp")
CONDITIONS = ("irradiance", "temperature")

# Headings in lower case, without punctuation or a trailing "ref" or "stc".
_SYNONYMS = {
    "i_sc": "isc isco shortcircuitcurrent",
    "v_oc": "voc voco uoc opencircuitvoltage",
    "i_mp": "imp impp impo ipm ipmax currentatmaximumpower",
    "v_mp": "vmp vmpp vmpo vpm vpmax umpp voltageatmaximumpower",
    "cells_in_series": "cellsinseries ns nser cells ncells",
    "alpha_sc": "alphasc alphaisc alpha α ki muisc tcisc",
    "beta_voc": "betavoc betaoc beta β kv muvoc tcvoc",
    "gamma_pmp": "gammapmp gammar gammapmax gammapdc gamma γ mupmp tcpmp tcpmax",
    "irradiance": "irradiance effectiveirradiance g ee poa",
    "temperature": "temperature tempcell celltemperature moduletemperature t tc temp",
    "name": "name module modulename model",
}
_ROLES = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
_QUANTITIES = {"i": "current", "v": "voltage"}
# The factor of each unit per kelvin. Those in _RELATIVE multiply Isc or Voc too.
_RELATIVE = {"%": 0.01, "percent": 0.01, "1": 1.0, "ppm": 1e-6}
_ABSOLUTE = {
    "alpha_sc": {"a": 1.0, "ma": 1e-3, "ua": 1e-6},
    "beta_voc": {"v": 1.0, "mv": 1e-3},
    "gamma_pmp": {"%": 1.0, "percent": 1.0, "1": 100.0, "ppm": 1e-4},
}
_BASES = {"alpha_sc": "i_sc", "beta_voc": "v_oc"}
_PER_KELVIN = re.compile(r"(/|per)(°|o|deg)?[ck]$")
_HEADING = re.compile(r"(.*?)(?:[(\[](.*)[)\]]|[ _]?(%.*|percent))?\s*", re.DOTALL)
_NUMBER = re.compile(r"\s*[+-]?[\d.,]+(?:[eE][+-]?\d+)?")
_MOST_PREAMBLE = 100  # lines
_PLAIN_NUMBERS = range(Kind.INTEGER, Kind.WITH_UNIT)


@dataclass
class Columns:
    """Values by role in pvcore's units, and why some rows cannot be used."""

    values: dict[str, Floats] = field(default_factory=dict)
    names: list[str | None] | None = None
    faults: dict[int, str] = field(default_factory=dict)


def read_columns(path: PathName) -> Columns:
    label = label_of(path)
    try:
        return _columns(*_find_table(load(path)))
    except FileError:
        raise
    except PVCoreError as error:
        raise InputError(f"{label}: {error}") from None


def off_reference(columns: Columns) -> bool:
    """Whether some row is not at reference conditions, as a datasheet's are."""
    return any(
        (abs(columns.values[role] - reference) > 1e-9).any()
        for role, reference in zip(CONDITIONS, (1000, 25), strict=True)
        if role in columns.values
    )


def role_of(heading: str) -> tuple[str | None, str]:
    """What a heading names, and its unit."""
    match = _HEADING.fullmatch(tidy(heading[:200]))
    assert match is not None
    word = re.sub(r"[\W_]|(ref|stc)\W*$", "", match[1].lower())
    return _ROLES.get(word), match[2] or match[3] or ""


def split_unit(text: str) -> tuple[str, str]:
    """A number, and whatever follows it."""
    text = tidy(text)
    end = match.end() if (match := _NUMBER.match(text)) else 0
    return text[:end], text[end:].strip()


def converted(role: str, values: Floats, unit: str, base: Floats | None) -> Floats:
    """`values` in pvcore's unit. `base` is Isc or Voc, for a coefficient in %/K."""
    if not unit.strip(" -") or role == "cells_in_series":
        return values
    with np.errstate(all="ignore"):
        if role in _ABSOLUTE:
            plain = _PER_KELVIN.sub("", "".join(tidy(unit).lower().split())) or "1"
            if plain in _ABSOLUTE[role]:
                return values * _ABSOLUTE[role][plain]
            if plain in _RELATIVE and base is not None:
                return values * _RELATIVE[plain] * base
        else:
            quantity = _QUANTITIES[role[0]] if role in REQUIRED else role
            if (known := parse_unit(unit, quantity)) and not known.per_area:
                return values * known.scale + known.offset
    raise InputError(f"{brief(unit)} is not a unit that pvcore knows for {role}.")


def _find_table(data: bytes) -> tuple[Cells, int]:
    if spreadsheet.reader.claims(data, ""):
        candidates = map(as_cells, spreadsheet._sheets(data, None).values())
    else:
        text = to_utf8(data, None)[0]
        # A lone row with decimal commas can mislead the trial of delimiters.
        marks = dict.fromkeys([find_delimiter(text), *",;\t"])
        candidates = map(Cells, [text] * len(marks), marks)
    lacking = list(REQUIRED)
    for cells in candidates:
        for row in range(min(len(cells), _MOST_PREAMBLE)):
            roles = {role_of(text)[0] for text in cells.row(row)[:1000]}
            lacking = min(lacking, [r for r in REQUIRED if r not in roles], key=len)
            if not lacking:
                return cells, row
    raise InputError(
        f"There is no column for {', '.join(lacking)}. A table needs a line of "
        "headings with i_sc, v_oc, i_mp and v_mp, or Isc, Voc, Imp and Vmp."
    )


def _columns(cells: Cells, header: int) -> Columns:
    headings = cells.row(header)
    places: dict[str, int] = {}
    units: dict[str, str] = {}
    for place, heading in enumerate(headings):
        role, unit = role_of(heading)
        if role in places and role != "name":
            raise InputError(
                f"The columns {brief(headings[places[role]])} and {brief(heading)} "
                f"could both be {role}. Rename one."
            )
        if role and role not in places:
            places[role], units[role] = place, unit

    rows = np.arange(header, len(cells))
    table = Table(cells, index_rows(cells, rows), headings, Options())
    kinds = np.array([table.kinds(places[role]) for role in REQUIRED])
    numeric = (kinds >= Kind.INTEGER).any(axis=0)
    if not numeric.any():
        raise InputError("There are no rows of numbers below the headings.")
    # Below its headings SAM has a row of units, and then one of other names.
    first = int(numeric.argmax())
    if first > 1 and parse_unit(table.texts(places["i_sc"], slice(1, 2))[0], "current"):
        for role, place in places.items():
            units[role] = units[role] or table.texts(place, slice(1, 2))[0]
    else:
        first = 1
    named = table.kinds(places["name"]) != Kind.EMPTY if "name" in places else False
    filled = named | (kinds != Kind.EMPTY).any(axis=0)
    kept = np.flatnonzero(numeric | (filled & ~cells.comment[rows]))
    table = Table(cells, table.index[:, kept[kept >= first]], headings, Options())

    columns = Columns()
    for role in _SYNONYMS:  # Isc and Voc come before their coefficients
        if role == "name" and role in places:
            texts = table.texts(places[role], slice(None))
            columns.names = [text or None for text in texts]
        elif role in places:
            _add_column(columns, table, role, places[role], units[role])
    return columns


def _add_column(
    columns: Columns, table: Table, role: str, place: int, unit: str
) -> None:
    base = columns.values.get(_BASES.get(role, ""))
    numbers, kinds = table.numbers(place), table.kinds(place)
    values = converted(role, numbers, unit, base).copy()
    # A cell may carry its own unit, or hold no number at all.
    odd = np.flatnonzero((kinds > Kind.MISSING) & ~np.isin(kinds, _PLAIN_NUMBERS))
    for row, text in zip(odd.tolist(), table.texts(place, odd), strict=True):
        number, own_unit = split_unit(text)
        try:
            value = numbers[row]
            if np.isnan(value):
                value = float(number.replace(",", "."))
            values[row] = converted(
                role, value, own_unit, None if base is None else base[row]
            )
        except ValueError:
            values[row] = np.nan
            where = table.locate(table.index[place, row])
            columns.faults.setdefault(row, f"{where} is not a value of {role}.")
    columns.values[role] = values
