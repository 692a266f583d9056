"""pvlib's single-diode solvers."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pvcore._bindings.diodes import cell_thermal_voltage, solve_one
from pvcore._checks import Floats, as_floats, common_shape
from pvcore._devices.device import Device
from pvcore._devices.solving import (
    CURRENT,
    KEY_POINTS,
    PVLIB_NAMES,
    VOLTAGE,
    check_fault,
    solve_diodes,
)
from pvcore._errors import missing_dependency, unknown_name

_METHODS = ("lambertw", "brentq", "newton", "chandrupatla")
_COLUMNS = ("i_sc", "v_oc", "i_mp", "v_mp", "p_mp", "i_x", "i_xx")


def i_from_v(
    voltage: ArrayLike,
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
    method: str = "lambertw",
) -> Any:
    """The current in A at a voltage in V. Every `method` gives the same result."""
    circuit = photocurrent, saturation_current, resistance_series, resistance_shunt
    return _solve(CURRENT, "voltage", (*circuit, nNsVth, voltage), method)


def v_from_i(
    current: ArrayLike,
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
    method: str = "lambertw",
) -> Any:
    """The voltage in V at a current in A. Every `method` gives the same result."""
    circuit = photocurrent, saturation_current, resistance_series, resistance_shunt
    return _solve(VOLTAGE, "current", (*circuit, nNsVth, current), method)


def singlediode(
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
    method: str = "lambertw",
) -> Any:
    """`i_sc`, `v_oc`, `i_mp`, `v_mp`, `p_mp`, `i_x` and `i_xx`.

    Returns:
        A dict for scalars, and otherwise a DataFrame, which needs pandas.
            Arguments of two or more dimensions give a dict of arrays.
    """
    _check_method(method)
    circuit = photocurrent, saturation_current, resistance_series, resistance_shunt
    arguments = (*circuit, nNsVth, 0.0)
    rows = solve_diodes(KEY_POINTS, _arrays("unused", arguments), len(_COLUMNS))
    if rows.ndim > 2 or all(map(np.isscalar, arguments)):
        return dict(zip(_COLUMNS, rows, strict=True))
    try:
        import pandas
    except ImportError:
        raise missing_dependency("singlediode's DataFrame", "pandas") from None
    table = rows.reshape(len(_COLUMNS), -1).T
    return pandas.DataFrame(table, pandas_index(*arguments), _COLUMNS, copy=False)


def max_power_point(
    photocurrent: ArrayLike,
    saturation_current: ArrayLike,
    resistance_series: ArrayLike,
    resistance_shunt: ArrayLike,
    nNsVth: ArrayLike,
    d2mutau: ArrayLike = 0,
    NsVbi: ArrayLike = math.inf,
    method: str = "brentq",
) -> Any:
    """`i_mp`, `v_mp` and `p_mp`: a dict, or a DataFrame if given a Series."""
    _check_method(method)
    circuit = photocurrent, saturation_current, resistance_series, resistance_shunt
    arrays = _arrays("d2mutau", (*circuit, nNsVth, d2mutau))
    built_in = as_floats("NsVbi", NsVbi)
    shape = common_shape({**arrays, "NsVbi": built_in})
    if arrays["d2mutau"].any():
        rows = _thin_film_peaks({**arrays, "NsVbi": built_in}, shape)
    else:
        arrays["d2mutau"] = np.broadcast_to(0.0, shape if built_in.ndim else ())
        rows = solve_diodes(KEY_POINTS, arrays, 5)[2:]
    peak = dict(zip(_COLUMNS[2:5], rows, strict=True))
    index = pandas_index(*circuit, nNsVth, d2mutau, NsVbi)
    if index is None or rows.shape[1:] != (len(index),):
        return peak
    return sys.modules["pandas"].DataFrame(peak, index)


def pandas_index(*arguments: object) -> Any:
    """The index of the first Series among the arguments, or None."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return None
    return next((a.index for a in arguments if isinstance(a, pandas.Series)), None)


def _check_method(method: object) -> None:
    if not isinstance(method, str) or method.lower() not in _METHODS:
        raise unknown_name("method", method, _METHODS)


def _arrays(last: str, arguments: tuple[object, ...]) -> dict[str, Floats]:
    pairs = zip((*PVLIB_NAMES, last), arguments, strict=True)
    return {name: as_floats(name, value) for name, value in pairs}


def _solve(quantity: int, name: str, arguments: tuple[object, ...], method: str) -> Any:
    _check_method(method)
    if all(isinstance(argument, float) for argument in arguments):
        fault, results = solve_one(quantity, arguments)
        check_fault(fault)
        return results[0]
    result = solve_diodes(quantity, _arrays(name, arguments))[0, ...]
    if result.ndim == 0 and all(map(np.isscalar, arguments)):
        return float(result)
    index = pandas_index(*reversed(arguments))
    if index is None or result.shape != (len(index),):
        return result
    return sys.modules["pandas"].Series(result, index, copy=False)


def _thin_film_peaks(arrays: dict[str, Floats], shape: tuple[int, ...]) -> Floats:
    names = ["ideality" if name == "nNsVth" else name for name in arrays]
    table = np.stack([np.broadcast_to(a, shape).ravel() for a in arrays.values()], 1)
    table[:, names.index("ideality")] /= cell_thermal_voltage(25)
    peaks = np.full((len(table), 3), np.nan)
    for peak, values in zip(peaks, table.tolist(), strict=True):
        if not any(map(math.isnan, values)):
            points = Device(
                "bishop", dict(zip(names, values, strict=True))
            ).key_points()
            peak[:] = points.i_mp, points.v_mp, points.p_mp
    return peaks.T.reshape(3, *shape)
