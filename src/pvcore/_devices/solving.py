"""Solve over arrays of any shape, in chunks that threads can share."""

from enum import IntEnum
from functools import partial
from math import prod

import numpy as np

from pvcore._bindings.device import DeviceHandle
from pvcore._bindings.diodes import solve_range
from pvcore._checks import Floats, common_shape
from pvcore._errors import InputError
from pvcore._parallel import run_in_chunks

# The Quantity enum of the library.
CURRENT, VOLTAGE, KEY_POINTS = 0, 1, 2

PVLIB_NAMES = (
    "photocurrent",
    "saturation_current",
    "resistance_series",
    "resistance_shunt",
    "nNsVth",
)

# Some hundreds of microseconds of work each.
_POINTS_PER_CHUNK = 2**17
_CIRCUITS_PER_CHUNK = 2**13


class Slot(IntEnum):
    """Indices into DeviceHandle.circuit(), as in library.pxd."""

    PHOTOCURRENT = 0
    SATURATION = 1
    SERIES = 2
    CONDUCTANCE = 3
    THERMAL = 4
    SATURATION_2 = 5
    THERMAL_2 = 6
    SATURATION_3 = 7
    THERMAL_3 = 8
    BRANCH = 9
    D2MUTAU = 10
    BUILT_IN = 11
    BREAKDOWN_FACTOR = 12
    BREAKDOWN_VOLTAGE = 13
    BREAKDOWN_EXP = 14
    DIODES = 15
    LINE_INTERCEPT = 16
    LINE_SLOPE = 17


def flat(array: Floats, shape: tuple[int, ...]) -> Floats:
    """`array` broadcast to `shape`, as one aligned, contiguous row."""
    if array.shape != shape:
        array = np.broadcast_to(array, shape)
    row = array.ravel()
    return row if row.flags.aligned else row.copy()


def solve_device(
    handle: DeviceHandle, quantity: int, given: Floats, *, fast: bool
) -> Floats:
    out = np.empty(given.shape)
    work = partial(handle.solve_range, quantity, flat(given, given.shape), out.ravel())
    run_in_chunks(work, out.size, _POINTS_PER_CHUNK if fast else _CIRCUITS_PER_CHUNK)
    return out


def solve_at_conditions(
    handle: DeviceHandle, quantity: int, arrays: dict[str, Floats]
) -> Floats:
    """A row per result, from irradiance, temperature and a voltage or current."""
    shape = common_shape(arrays)
    out = np.empty((5 if quantity == KEY_POINTS else 1, prod(shape)))
    irradiance, temperature, given = (flat(array, shape) for array in arrays.values())
    work = partial(handle.solve_range_at, quantity, irradiance, temperature, given, out)
    run_in_chunks(work, out.shape[1], _CIRCUITS_PER_CHUNK)
    return out.reshape(len(out), *shape)


def solve_diodes(quantity: int, arrays: dict[str, Floats], rows: int = 1) -> Floats:
    """A row per result, from pvlib's five parameters and a voltage or current."""
    shape = common_shape(arrays)
    out = np.empty((rows, prod(shape)))
    columns = [flat(a, a.shape if a.size == 1 else shape) for a in arrays.values()]

    def work(start: int, stop: int) -> None:
        check_fault(solve_range(quantity, columns, out, start, stop))

    chunk = _CIRCUITS_PER_CHUNK if quantity == KEY_POINTS else _POINTS_PER_CHUNK
    run_in_chunks(work, out.shape[1], chunk)
    return out.reshape(rows, *shape)


def check_fault(fault: int) -> None:
    if fault < 0:
        return
    if fault >= len(PVLIB_NAMES):
        raise InputError(
            "The single-diode equation has no solution here: a value is infinite "
            "or extreme, or there is neither a diode nor a shunt."
        )
    rule = {3: "above 0", 4: "finite and above 0"}.get(fault, "finite and at least 0")
    raise InputError(f"{PVLIB_NAMES[fault]} must be {rule}.")
