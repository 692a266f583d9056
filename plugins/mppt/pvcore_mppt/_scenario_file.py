"""Read a scenario's table: time, irradiances and temperature."""

import codecs
import csv
import math
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pvcore.errors import FileError, InputError
from pvcore_mppt._checks import Floats, brief

# A heading, less its unit in brackets, by what its column holds.
_HEADINGS = {
    "time": re.compile(r"time(_s)?|t_s|seconds"),
    "temperature": re.compile(r"(cell[ _]?)?temp(erature)?(_c|_cell)?|t_?c(ell)?"),
    "irradiance": re.compile(r"(irradiance|irr|poa|g)[ _]?\d*"),
}
_UNITS = {
    "time": ("s", "sec", "seconds"),
    "temperature": ("c", "°c", "degc"),
    "irradiance": ("w/m2", "w/m²", "w/m^2"),
}
_UNIT = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_LAYOUT = "Name the columns time, irradiance_1, irradiance_2, ... and temperature."


def read_columns(path: Path) -> tuple[Floats, Floats, Floats]:
    try:
        if path.is_char_device():  # may never end
            raise InputError("this is not a file.")
        return _columns(_rows(_decode(path.read_bytes())))
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except csv.Error as error:
        raise InputError(f"{path}: this is not a CSV file ({error}).") from None


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line of the table, with its number."""
    delimiter = ""
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        delimiter = delimiter or next((mark for mark in ";\t," if mark in line), " ")
        if delimiter != ",":
            line = line.replace(",", ".")  # a decimal comma
        cells = csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True)
        yield number, [cell.strip() for cell in next(cells)]


def _columns(rows: Iterator[tuple[int, list[str]]]) -> tuple[Floats, Floats, Floats]:
    first = next(rows, None)
    if first is None:
        raise InputError("the file is empty.")
    values = array("d")
    if math.isnan(_number(first[1][0])):
        kinds = [_kind(heading, place) for place, heading in enumerate(first[1])]
    else:
        kinds = ["time", *["irradiance"] * (len(first[1]) - 2), "temperature"]
        values.extend(_numbers(*first, len(first[1])))
    if not (
        kinds.count("time") == 1
        and kinds.count("temperature") <= 1
        and "irradiance" in kinds
    ):
        raise InputError(
            f"it needs one time, some irradiance and at most one temperature. {_LAYOUT}"
        )
    for row in rows:
        values.extend(_numbers(*row, len(kinds)))
    table = np.array(values).reshape(-1, len(kinds))
    time, light, warmth = (
        table[:, np.array(kinds) == kind]
        for kind in ("time", "irradiance", "temperature")
    )
    return time[:, 0], light, warmth[:, 0] if warmth.size else np.array(25.0)


def _kind(heading: str, place: int) -> str:
    match = _UNIT.fullmatch(heading.lower()[:200])
    name, unit = match.groups() if match else ("", None)
    kind = next((kind for kind in _HEADINGS if _HEADINGS[kind].fullmatch(name)), None)
    if name == "t":
        is_time = unit in _UNITS["time"] if unit else place == 0
        kind = "time" if is_time else "temperature"
    if kind is None:
        raise InputError(f"cannot tell what {brief(heading)} holds. {_LAYOUT}")
    if unit and unit.replace(" ", "") not in _UNITS[kind]:
        raise InputError(
            f"{brief(heading)} is in another unit. Convert to s, W/m² and °C."
        )
    return kind


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _numbers(line: int, cells: list[str], count: int) -> list[float]:
    if len(cells) != count:
        raise InputError(f"line {line} has {len(cells)} values, not {count}.")
    numbers = [_number(cell) for cell in cells]
    for cell, number in zip(cells, numbers, strict=True):
        if not math.isfinite(number):
            raise InputError(f"line {line} has {brief(cell)} in place of a number.")
    return numbers
