"""One parameter set for one curve, or for several."""

from collections.abc import Iterable, Mapping

from pvcore._bindings.fit import CurveProblem
from pvcore._bindings.search import SearchHandle
from pvcore._checks import brief
from pvcore._contracts.model import Model
from pvcore._contracts.optimizer import Optimizer
from pvcore._curves.curve import Curve
from pvcore._errors import InputError, InputTypeError, PluginError, PVCoreError
from pvcore._fitting import diagnosis, outcome
from pvcore._fitting.outcome import NotFittableError
from pvcore._fitting.posing import Targets, pose
from pvcore._fitting.result import Fit
from pvcore._fitting.settings import Bounds, Settings, check_settings


def fit(
    curve: Curve | Iterable[Curve],
    model: str | Model = "single_diode",
    optimizer: str | Optimizer = "auto",
    options: Mapping[str, object] | None = None,
    objective: str = "current",
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = 0,
) -> Fit:
    """Fit a model to a measured curve. It needs no guess and no bounds.

    Args:
        curve: A curve, or several that share one parameter set.
        model: A model's name, or a `Model`.
        optimizer: An optimizer's name, or an `Optimizer`.
        options: The optimizer's options. Each takes `evaluations`, a budget.
        objective: `"current"`, `"residual"` or `"key_points"`.
        bounds: `(lower, upper)` by parameter name; `None` leaves a side open.
        fixed: Values by parameter name. They overrule `bounds`.
        seed: Of the optimizer's random numbers.

    Returns:
        The parameters with their errors. Read its `warnings`.
    """
    settings = check_settings(model, optimizer, options, objective, bounds, fixed, seed)
    curves = as_curves(curve)
    problem = pose_jointly(settings, curves)
    return finish(
        settings, curves, problem, settings.method.run(problem, settings.seed)
    )


def as_curves(curves: object) -> list[Curve]:
    if isinstance(curves, Curve):
        return [curves]
    if isinstance(curves, Iterable) and not isinstance(curves, str | bytes):
        found = list(curves)
        if all(issubclass(kind, Curve) for kind in set(map(type, found))):
            return found
    raise InputTypeError(
        f"Expected a Curve or several, not {brief(curves)}. Make one with "
        "pvcore.Curve(voltage, current) or pvcore.read(path)."
    )


def pose_jointly(
    settings: Settings, curves: list[Curve], targets: Targets | None = None
) -> CurveProblem:
    if not curves:
        raise InputError("There are no curves to fit.")
    if len(curves) > 1 and len({curve.cells_in_series for curve in curves}) > 1:
        raise InputError("Curves that share parameters must share cells_in_series.")
    try:
        return pose(settings, curves, targets=targets)
    except NotFittableError as refusal:
        raise _error(refusal.status, settings, curves, refusal.curve) from None


def finish(
    settings: Settings, curves: list[Curve], problem: CurveProblem, search: SearchHandle
) -> Fit:
    row = problem.assess(search)
    if row[outcome.STATUS] != outcome.FITTED:
        raise _error(outcome.NOT_FINITE, settings, curves[:1], curves[0])
    return Fit(row, settings, curves, search.history, search.reason)


def _error(
    status: int, settings: Settings, curves: list[Curve], curve: Curve
) -> PVCoreError:
    reason = diagnosis.failure(status, settings, curve)[1]
    if status == outcome.NOT_FINITE and not settings.model._handle.built_in:
        return PluginError(reason)
    label = curve.name
    if label is None and len(curves) > 1:
        label = f"Curve {[id(other) for other in curves].index(id(curve))}"
    return InputError(f"{label}: {reason}" if label else reason)
