"""The keywords of `read`, checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from pvcore._checks import (
    as_cell_count,
    as_integer,
    as_number,
    as_positive,
    as_temperature,
    brief,
)
from pvcore._errors import InputError, InputTypeError, unknown_name
from pvcore._io.units import Unit, parse_unit

Column = str | int

CONDITIONS: dict[str, Callable[[Any], float]] = {
    "temperature": as_temperature,
    "irradiance": lambda value: as_number("irradiance", value, 0),
    "cells_in_series": as_cell_count,
    "area": lambda value: as_positive("area", value),
}
_DELIMITER_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
}


@dataclass(frozen=True)
class Options:
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    skip_lines: int = 0
    sheet: Column | None = None
    layout: str | None = None
    voltage: tuple[Column, ...] = ()
    current: tuple[Column, ...] = ()
    curve_id: tuple[Column, ...] = ()
    split: bool = True
    voltage_unit: Unit | None = None
    current_unit: Unit | None = None
    temperature_unit: Unit | None = None
    voltage_sign: int = 0
    current_sign: int = 0
    temperature: float | str | None = None
    irradiance: float | str | None = None
    cells_in_series: int | str | None = None
    area: float | str | None = None
    day_first: bool | None = None

    @classmethod
    def checked(cls, given: dict[str, Any]) -> "Options":
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                raise unknown_name("option", name, ["reader", *known])
        return cls(**{k: _checked(k, v) for k, v in given.items() if v is not None})


def _checked(name: str, value: Any) -> Any:
    if name in CONDITIONS:
        return value if isinstance(value, str) else CONDITIONS[name](value)
    if name in ("voltage", "current", "curve_id"):
        many = isinstance(value, Sequence) and not isinstance(value, str | bytes)
        return tuple(_column(name, item) for item in (value if many else [value]))
    if name == "sheet":
        return _column(name, value)
    if name == "skip_lines":
        return as_integer(name, value)
    if name.endswith("_sign"):
        sign = as_integer(name, value, -1, 1)
        if not sign:
            raise InputError(f"{name} must be 1 or -1, not 0.")
        return sign
    if name in ("split", "day_first"):
        if not isinstance(value, bool):
            raise InputTypeError(f"{name} must be True or False, not {brief(value)}.")
        return value
    if not isinstance(value, str):
        raise InputTypeError(f"{name} must be text, not {brief(value)}.")
    return _checked_text(name, value)


def _checked_text(name: str, value: str) -> str | Unit:
    if name.endswith("_unit"):
        quantity = name.removesuffix("_unit")
        unit = parse_unit(value, quantity)
        if unit is None:
            examples = {
                "voltage": ["V", "mV", "kV"],
                "current": ["A", "mA", "µA", "nA", "mA/cm2", "A/m2"],
                "temperature": ["C", "K", "F"],
            }
            raise unknown_name(f"{quantity} unit", value, examples[quantity])
        return unit
    if name == "delimiter":
        value = _DELIMITER_NAMES.get(value.lower(), value)
        if len(value) != 1 or not value.isascii() or value.isalnum() or value in '\n"':
            raise InputError(
                f"delimiter must be one punctuation mark, 'tab' or 'space', "
                f"not {brief(value)}."
            )
    choices = {"decimal": (".", ","), "layout": ("columns", "rows")}.get(name)
    if choices and value not in choices:
        raise unknown_name(name, value, map(repr, choices))
    return value


def _column(name: str, value: object) -> Column:
    return value if isinstance(value, str) else as_integer(f"{name}'s number", value, 1)
