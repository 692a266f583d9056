"""Turn arguments into the types that the code expects, or say why not."""

import math
import reprlib
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pvcore.errors import InputError, InputTypeError, UnknownNameError

Floats = NDArray[np.float64]
T = TypeVar("T")

MOST_MODULES = 1000


def brief(value: object) -> str:
    try:
        return reprlib.repr(value)
    except ValueError:  # an integer with too many digits to print
        return "a huge number"


def number(name: str, value: Any, least: float = -1e12, most: float = 1e12) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputTypeError(f"{name} must be a number, not {brief(value)}.")
    given: Any = value
    if not least <= given <= most:
        raise InputError(
            f"{name} must be from {least:g} to {most:g}, not {brief(value)}."
        )
    return float(value)


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputTypeError(f"{name} must be a whole number, not {brief(value)}.")
    number(name, value, least, most)
    return int(value)


def floats(name: str, value: object) -> Floats:
    """A new array of finite numbers."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        raise InputTypeError(f"{name} must be an array of numbers, not {brief(value)}.")
    if np.ma.is_masked(value) or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, with no value missing.")
    return np.array(array, dtype=np.float64, order="C")


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise InputTypeError(f"{name} must be a {kind.__name__}, not {brief(value)}.")
    return value


def choice(kind: str, name: object, known: Iterable[str]) -> str:
    names = list(known)
    if not isinstance(name, str) or name not in names:
        listed = ", ".join(names) or "none"
        raise UnknownNameError(f"Unknown {kind} {brief(name)}. Known: {listed}.")
    return name


def path_of(value: Any) -> Path:
    try:
        path = Path(value)
    except TypeError:
        raise InputTypeError(f"Expected a file's path, not {brief(value)}.") from None
    if "\0" in str(path):
        raise InputError(f"{brief(value)} is not a valid path.")
    return path
