"""A parameter set for each of many curves."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pvcore._bindings.fit import CurveProblem, fit_each
from pvcore._bindings.search import Cancellation, SearchHandle
from pvcore._checks import Floats, brief
from pvcore._contracts.model import Model
from pvcore._contracts.optimizer import Optimizer
from pvcore._curves.curve import Curve
from pvcore._errors import InputTypeError
from pvcore._fitting import outcome
from pvcore._fitting.outcome import NotFittableError
from pvcore._fitting.posing import pose
from pvcore._fitting.settings import OBJECTIVES, Bounds, Settings, check_settings
from pvcore._fitting.single import as_curves
from pvcore._fitting.table import FitTable
from pvcore._parallel import run_in_chunks, thread_count

_MOST_PER_TASK = 2000  # curves: enough work to outweigh a scheduler's overhead


def fit_many(
    curves: Iterable[Curve],
    model: str | Model = "single_diode",
    threads: int | None = None,
    executor: Any = None,
    *,
    optimizer: str | Optimizer = "auto",
    options: Mapping[str, object] | None = None,
    objective: str = "current",
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = 0,
) -> FitTable:
    """Fit each curve by itself, as `fit` would. One bad curve stops no other.

    The results do not depend on `threads` or `executor`. The keyword-only
    arguments are those of `fit`.

    Args:
        curves: The curves.
        model: A model's name, or a `Model`.
        threads: By default `PVCORE_THREADS`, or else every core. With an
            executor it applies to each task, and the default is 1.
        executor: A `concurrent.futures` executor or a Dask client.

    Returns:
        A row per curve, in order.
    """
    settings = check_settings(model, optimizer, options, objective, bounds, fixed, seed)
    found = as_curves(curves)
    if executor is None:
        rows = fit_rows(settings, found, thread_count(threads))
    else:
        each = 1 if threads is None else thread_count(threads)
        rows = _fit_remotely(executor, settings, found, each)
    return FitTable(rows, settings, found)


def fit_rows(settings: Settings, curves: list[Curve], threads: int) -> Floats:
    rows = np.empty((len(curves), outcome.width(len(settings.model.parameters))))
    method, cancellation = settings.method, Cancellation()
    compiled = method.optimizer._handle if settings.objective != "key_points" else None

    def work(start: int, stop: int) -> None:
        status = rows[start:stop, outcome.STATUS]
        if compiled is None:
            status[:] = outcome.LEFT_TO_PYTHON
        else:
            template = CurveProblem(
                settings.model._handle,
                [curves[start]._samples],
                OBJECTIVES.index(settings.objective),
                settings.bounds,
            )
            name = method.optimizer.name
            search = SearchHandle(
                template, name, method.budget, settings.seed, 0, cancellation
            )
            fit_each(search, compiled, method.numbers, curves, rows, start, stop)
        for index in (start + status.nonzero()[0]).tolist():
            rows[index] = _fit_row(settings, curves[index], cancellation)

    chunk = min(max(len(curves) // (8 * threads), 1), 256)
    run_in_chunks(work, len(curves), chunk, threads, cancellation)
    return rows


def _fit_row(
    settings: Settings, curve: Curve, cancellation: Cancellation
) -> list[float]:
    count = len(settings.model.parameters)
    try:
        problem = pose(settings, [curve], cancellation)
    except NotFittableError as refusal:
        return outcome.failed_row(count, refusal.status)
    row = problem.assess(settings.method.run(problem, settings.seed, 0, cancellation))
    fitted = row[outcome.STATUS] == outcome.FITTED
    return row if fitted else outcome.failed_row(count, outcome.NOT_FINITE)


def _fit_remotely(
    executor: Any, settings: Settings, curves: list[Curve], threads: int
) -> Floats:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputTypeError(
            "executor must be a concurrent.futures executor or a Dask client, "
            f"not {brief(executor)}."
        )
    size = min(len(curves) // 32 + 1, _MOST_PER_TASK)
    futures = []
    try:
        for start in range(0, len(curves), size):
            task = _Task(settings, curves[start : start + size], threads)
            futures.append(executor.submit(task))
        parts = [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return np.concatenate(parts) if parts else fit_rows(settings, [], 1)


class _Task:
    """One object, so that Dask does not walk the list of curves for futures."""

    def __init__(self, settings: Settings, curves: list[Curve], threads: int) -> None:
        self.arguments = settings, curves, threads

    def __call__(self) -> Floats:
        return fit_rows(*self.arguments)
