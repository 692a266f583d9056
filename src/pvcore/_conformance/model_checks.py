"""What pvcore relies on in a model. Each check gets a lit, typical device."""

import numpy as np

from pvcore._bindings.inspection import derivative_errors, population_error
from pvcore._checks import Floats
from pvcore._conformance.running import require
from pvcore._curves.curve import Curve
from pvcore._devices.device import Device
from pvcore._devices.solving import CURRENT as SOLVE_CURRENT
from pvcore._devices.solving import PVLIB_NAMES, solve_diodes
from pvcore._errors import InputError
from pvcore._fitting.single import fit

_POINTS = 41


def _sweep(device: Device) -> tuple[Floats, Floats]:
    voltage = np.linspace(0, device.voltage(0.0), _POINTS)
    return voltage, device.current(voltage)


def _residual(device: Device, voltage: Floats, current: Floats) -> Floats:
    residual = np.empty(len(voltage))
    device._handle.residuals(voltage.copy(), current.copy(), residual)
    return residual


def generates_power(device: Device) -> None:
    i_sc, v_oc = device.current(0.0), device.voltage(0.0)
    require(
        0 < i_sc < np.inf and 0 < v_oc < np.inf,
        f"Isc is {i_sc:g} and Voc {v_oc:g}. Generated current is positive.",
    )


def residual_falls(device: Device) -> None:
    voltage, current = _sweep(device)
    here = _residual(device, voltage, current)
    more_current = _residual(device, voltage, current + 1e-3 * current[0])
    more_voltage = _residual(device, voltage + 1e-3 * voltage[-1], current)
    require((more_current < here).all(), "The residual must fall as current rises.")
    require(
        (more_voltage <= here + 1e-12 * current[0]).all(),
        "The residual must not rise with voltage.",
    )


def points_are_independent(device: Device) -> None:
    voltage, current = _sweep(device)
    current *= 0.9
    together = _residual(device, voltage, current)
    apart = [_residual(device, voltage[[k]], current[[k]])[0] for k in range(_POINTS)]
    require(
        np.allclose(together, apart, rtol=0, atol=1e-12 * abs(current[0])),
        "A point's residual depends on the other points, or on earlier calls.",
    )


def solutions_satisfy_the_equation(device: Device) -> None:
    voltage, current = _sweep(device)
    for solved in (voltage, device.voltage(current)):
        worst = np.abs(_residual(device, solved, current)).max()
        require(worst <= 1e-9 * current[0], f"A solved point has residual {worst:g}.")


def key_points_lie_on_the_curve(device: Device) -> None:
    points = device.key_points()
    on_curve = device.current([0, points.v_mp, points.v_oc])
    voltage = np.linspace(0, points.v_oc, 1001)
    require(
        np.allclose(on_curve, [points.i_sc, points.i_mp, 0], 0, 1e-9 * points.i_sc),
        "A key point is off the curve.",
    )
    require(
        (voltage * device.current(voltage)).max() <= points.p_mp * (1 + 1e-9),
        "The curve has more power elsewhere: it must have one peak.",
    )


def derivatives_match_differences(device: Device) -> None:
    errors = derivative_errors(device._handle, *_sweep(device))
    names = ("voltage", "current", *device.params)
    wrong = [
        name for name, error in zip(names, errors, strict=True) if not error < 1e-3
    ]
    require(not wrong, f"`partials` is wrong by {', '.join(wrong)}.")


def shortcuts_match_the_residual(device: Device) -> None:
    voltage, current = _sweep(device)
    error = population_error(device._handle, voltage, 0.9 * current)
    require(error < 1e-9, "`residual_sums` disagrees with `residual`.")
    try:
        five = device.to_pvlib()
    except InputError:
        return
    arrays = {name: np.asarray(five[name]) for name in PVLIB_NAMES}
    expected = solve_diodes(SOLVE_CURRENT, {**arrays, "voltage": voltage})[0]
    require(
        np.allclose(current, expected, rtol=0, atol=1e-9 * current[0]),
        "`equivalent` gives another curve.",
    )


def night_is_dark(device: Device) -> None:
    if device._model.condition_law:
        power = device.at(irradiance=0).key_points().p_mp
        require(power == 0, f"It gives {power:g} W at an irradiance of 0.")


def auto_fits_its_own_curve(device: Device) -> None:
    voltage, current = _sweep(device)
    conditions = device.temperature, device.irradiance, device.cells_in_series
    held = {p.name: device.params[p.name] for p in device._model.parameters if p.needs}
    found = fit(Curve(voltage, current, *conditions), device._model, fixed=held)
    miss = found.rmse_current / current[0]
    require(
        miss < 1e-5,
        f"The RMSE is {miss:.1e} of Isc. Check each parameter's search and scale.",
    )


CHECKS = (
    generates_power,
    residual_falls,
    points_are_independent,
    solutions_satisfy_the_equation,
    key_points_lie_on_the_curve,
    derivatives_match_differences,
    shortcuts_match_the_residual,
    night_is_dark,
    auto_fits_its_own_curve,
)
