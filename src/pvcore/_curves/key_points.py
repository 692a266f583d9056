"""Isc, Voc and the maximum power point from measured points, by local regression."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats
from pvcore._curves.curve import Curve
from pvcore._curves.judging import refusal
from pvcore._errors import InputError

# A sweep that comes this close to an axis, as a share of Isc or Voc, has reached it.
_REACHED = 0.01


@dataclass(frozen=True)
class MeasuredKeyPoints:
    """What a curve's own points say. Currents and power are per cm² if its are.

    Attributes:
        i_sc: Short-circuit current, A.
        v_oc: Open-circuit voltage, V.
        i_mp: Current at maximum power, A.
        v_mp: Voltage at maximum power, V.
        p_mp: Maximum power, W.
        fill_factor: Between 0 and 1.
        efficiency: Between 0 and 1; None without an area and an irradiance.
        extrapolated: Names of the values that lie outside the sweep or rest on one.
    """

    i_sc: float
    v_oc: float
    i_mp: float
    v_mp: float
    p_mp: float
    fill_factor: float
    efficiency: float | None
    extrapolated: tuple[str, ...]


def measure(curve: Curve) -> MeasuredKeyPoints:
    voltage, current = _generating_points(curve)
    top = voltage[current > 0].max()
    near_short = _short_circuit_line(voltage, current, top)
    i_sc = float(near_short(np.zeros(1))[0])
    if not i_sc > 0:
        i_sc = float(current[voltage > 0].max())
    near_open = _open_circuit_branch(voltage, current, i_sc)
    v_oc = float(near_open(np.zeros(1))[0])
    if not 0.5 * top < v_oc < np.inf:
        raise InputError("The sweep stops too early for Voc to be extrapolated.")

    outside = []
    if voltage[0] > _REACHED * v_oc or voltage[-1] < 0:
        outside.append("i_sc")
    if current.min() > _REACHED * i_sc:
        outside.append("v_oc")
    peak = int(np.argmax(voltage * np.maximum(current, 0)))
    if peak == len(voltage) - 1:
        current = np.linspace(current[-1], 0, 200)
        voltage = near_open(current)
    elif peak == 0:
        voltage = np.linspace(0, voltage[0], 200)
        current = near_short(voltage)
    if peak in (0, len(curve._samples) - 1):
        outside += ["i_mp", "v_mp", "p_mp"]
    v_mp, p_mp = _maximum_power(voltage, current)
    if outside:
        outside.append("fill_factor")

    area = 1.0 if curve.per_area else curve.area
    light = 1e-4 * area * curve.irradiance if area and curve.irradiance else 0
    if light and "p_mp" in outside:
        outside.append("efficiency")
    return MeasuredKeyPoints(
        i_sc=i_sc,
        v_oc=v_oc,
        i_mp=p_mp / v_mp,
        v_mp=v_mp,
        p_mp=p_mp,
        fill_factor=p_mp / i_sc / v_oc,
        efficiency=p_mp / light if light else None,
        extrapolated=tuple(outside),
    )


def _generating_points(curve: Curve) -> tuple[Floats, Floats]:
    if not curve._samples.fittable:
        raise InputError(f"{refusal(curve)[1]} It has no key points.")
    kept = curve._samples.indices()
    voltage, current = curve.voltage[kept], curve.current[kept]
    if curve._samples.dark or not ((voltage > 1e-30) & (current > 1e-30)).any():
        raise InputError(
            "The curve is dark or generates no power, so it has no key points."
        )
    if len(voltage) < 3:
        raise InputError(f"Key points need 3 points or more, not {len(voltage)}.")
    return voltage, current


def _nearest(distance: Floats, within: float, least: int) -> NDArray[np.bool_]:
    """The points within a distance, or else the nearest few."""
    least = min(least, len(distance))
    reach = max(within, np.partition(distance, least - 1)[least - 1])
    return np.less_equal(distance, reach)


def _regression(
    terms: Callable[[Floats], list[Floats]], x: Floats, y: Floats
) -> tuple[Callable[[Floats], Floats], Floats]:
    """Least squares on a constant and `terms`: the function, and their factors."""
    design = np.column_stack(terms(x))
    centre = design.mean(axis=0)
    factors = np.linalg.lstsq(design - centre, y - y.mean(), rcond=1e-10)[0]
    return (
        lambda at: (np.column_stack(terms(at)) - centre) @ factors + y.mean(),
        factors,
    )


def _short_circuit_line(
    voltage: Floats, current: Floats, top: float
) -> Callable[[Floats], Floats]:
    gap = abs(voltage).min()
    # A longer baseline for a longer extrapolation, but short of the knee.
    reach = max(0.1 * top, min(2 * gap, gap + 0.15 * top))
    near = _nearest(abs(voltage), reach, 1 if gap <= _REACHED * top else 2)
    if gap <= _REACHED * top and np.ptp(voltage[near]) < gap:
        level = current[near].mean()
        return lambda at: np.full_like(at, level)
    return _regression(lambda v: [v / top], voltage[near], current[near])[0]


def _open_circuit_branch(
    voltage: Floats, current: Floats, i_sc: float
) -> Callable[[Floats], Floats]:
    """Voltage against current near 0 A: a resistance plus a diode's logarithm."""
    forward = voltage > 0
    voltage, current = voltage[forward], current[forward]
    gap = abs(current).min()
    reach = max(0.1 * i_sc, gap + min(2 * gap, 0.7 * (i_sc - gap)))
    near = _nearest(abs(current), reach, 3)
    voltage, current = voltage[near], current[near]

    def line(i: Floats) -> list[Floats]:
        return [i / i_sc]

    def diode(i: Floats) -> list[Floats]:
        return [np.log(np.maximum(1 - i / i_sc, 1e-9))]

    if (
        np.ptp(current) > 0.1 * i_sc
        and len(current) > 2
        and current.max() < 0.98 * i_sc
    ):
        both, (resistance, thermal) = _regression(
            lambda i: line(i) + diode(i), current, voltage
        )
        if current.min() <= 0 or (resistance <= 0 and thermal >= 0):
            return both
    if current.max() > 0.98 * i_sc and current.min() <= 0 and len(current) > 2:
        # So sparse that only the two points around 0 A tell anything.
        near = _nearest(abs(current), 0, 2)
        voltage, current = voltage[near], current[near]
    return _regression(diode if gap > 0.3 * i_sc else line, current, voltage)[0]


def _maximum_power(voltage: Floats, current: Floats) -> tuple[float, float]:
    """The top of a polynomial through the points around the largest power."""
    power = np.maximum(voltage, 0) * np.maximum(current, 0)
    peak = int(np.argmax(power))
    v_peak, p_peak = float(voltage[peak]), float(power[peak])
    # Only this hill: a shaded curve has others.
    low = np.flatnonzero(power < 0.93 * p_peak)
    first = max(0, min(low[low < peak].max(initial=-1) + 1, peak - 2))
    end = max(low[low > peak].min(initial=len(power)), peak + 3)
    hill = first + np.flatnonzero(power[first:end] > 0.6 * p_peak)
    offset = voltage[hill] / v_peak - 1
    degree = min(4, len(np.unique(offset)) - 1)
    if degree < 2 or not offset[0] < 0 < offset[-1]:
        return v_peak, p_peak
    width = abs(offset).max()
    smooth = _regression(
        lambda x: [(x / width) ** k for k in range(1, degree + 1)], offset, power[hill]
    )[0]
    # Where points are sparse, a polynomial can swing between the distant ones.
    inner = offset[1:-1] if len(offset) > 4 else offset
    grid = np.linspace(min(inner[0], 0), max(inner[-1], 0), 1001)
    heights = smooth(grid)
    best = int(np.argmax(heights))
    if heights[best] > 1.05 * p_peak:
        return v_peak, p_peak
    return v_peak * (1 + float(grid[best])), float(heights[best])
