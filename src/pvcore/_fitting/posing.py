"""Turn curves and settings into the problem that an optimizer sees."""

import math
from dataclasses import replace

from pvcore._bindings.fit import CurveProblem
from pvcore._bindings.search import Cancellation
from pvcore._checks import Floats
from pvcore._contracts.optimizer import choose_method
from pvcore._curves.curve import Curve
from pvcore._devices.device import Device
from pvcore._errors import InputError, PVCoreError
from pvcore._fitting import outcome
from pvcore._fitting.outcome import NotFittableError
from pvcore._fitting.settings import OBJECTIVES, UNBOUNDED, Settings
from pvcore._fitting.weights import dark_weights, has_uncertainty, uncertainty_weights

Targets = list[tuple[float, float, float, float]]


def pose(
    settings: Settings,
    curves: list[Curve],
    cancellation: Cancellation | None = None,
    targets: Targets | None = None,
) -> CurveProblem:
    """`targets` are each curve's Isc, Voc, Imp and Vmp, if not its points' own."""
    samples = [curve._samples for curve in curves]
    special = False
    for curve, points in zip(curves, samples, strict=True):
        if not points.fittable:
            raise NotFittableError(outcome.UNFITTABLE, curve)
        special = special or points.dark or has_uncertainty(curve)
    objective = OBJECTIVES.index(settings.objective)
    handle = settings.model._handle
    if settings.objective == "key_points":
        targets = targets or [_measured_key_points(curve) for curve in curves]
        return CurveProblem(handle, samples, objective, settings.bounds, None, targets)
    if special and all(points.dark for points in samples):
        settings = _without_photocurrent(settings)
    problem = CurveProblem(handle, samples, objective, settings.bounds)
    if problem.points < max(problem.dimension, 3):
        raise NotFittableError(outcome.TOO_FEW_POINTS, curves[0])
    weights = _weights(settings, curves, cancellation) if special else None
    if weights is None:
        return problem
    return CurveProblem(handle, samples, objective, settings.bounds, weights)


def device_for(settings: Settings, row: list[float], curve: Curve) -> Device:
    """The device of a fitted row, at the conditions that the fit took for `curve`."""
    return Device(
        settings.model,
        dict(zip(settings.model._names, row[outcome.PARAMS :], strict=False)),
        curve.cells_in_series or 1,
        25.0 if curve.temperature is None else curve.temperature,
        1000.0 if curve.irradiance is None else curve.irradiance,
        curve.name,
    )


def _measured_key_points(curve: Curve) -> tuple[float, float, float, float]:
    try:
        points = curve.key_points()
        target = points.i_sc, points.v_oc, points.i_mp, points.v_mp
        if all(0 < value < math.inf for value in target):
            return target
    except (PVCoreError, TypeError):
        pass
    raise NotFittableError(outcome.NO_KEY_POINTS, curve)


def _without_photocurrent(settings: Settings) -> Settings:
    names = settings.model._names
    bounds = list(settings.bounds or [UNBOUNDED] * len(names))
    if "photocurrent" in names:
        index = names.index("photocurrent")
        if not bounds[index][0] > 0:
            bounds[index] = (0.0, 0.0)
    return replace(settings, bounds=bounds)


def _weights(
    settings: Settings, curves: list[Curve], cancellation: Cancellation | None
) -> list[Floats] | None:
    stated = [has_uncertainty(curve) for curve in curves]
    if not any(stated):
        if not all(curve._samples.dark for curve in curves) or (
            min(len(curve._samples) for curve in curves) < 3
        ):
            return None
        return [dark_weights(curve) for curve in curves]
    if not all(stated):
        raise InputError("Give uncertainties for all the curves of a fit, or for none.")
    weights = [uncertainty_weights(curve, None) for curve in curves]
    if all(curve.voltage_uncertainty is None for curve in curves):
        return weights
    # Effective variance: the slopes come from a fit, and settle within two.
    samples = [curve._samples for curve in curves]
    auto, objective = choose_method("auto", None), OBJECTIVES.index("current")
    for _ in range(2):
        problem = CurveProblem(
            settings.model._handle, samples, objective, settings.bounds, weights
        )
        row = problem.assess(auto.run(problem, 0, 0, cancellation))
        if row[outcome.STATUS] != outcome.FITTED:
            break
        weights = [uncertainty_weights(c, device_for(settings, row, c)) for c in curves]
    return weights
