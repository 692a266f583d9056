"""Run the optimizers of a comparison."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pvcore._bindings.fit import CurveProblem
from pvcore._bindings.search import Cancellation, SearchHandle
from pvcore._checks import as_integer, as_number
from pvcore._comparison.comparison import Comparison
from pvcore._comparison.entrants import Entrants, choose_methods
from pvcore._comparison.trial import Trial, improvements
from pvcore._contracts.model import Model
from pvcore._curves.curve import Curve
from pvcore._errors import InputError
from pvcore._fitting.result import Fit
from pvcore._fitting.settings import Bounds, Settings, check_settings
from pvcore._fitting.single import as_curves, finish, pose_jointly
from pvcore._parallel import run_in_chunks, thread_count

DEFAULT_OPTIMIZERS = ("cuckoo", "imcsa", "coa", "dsa", "pso", "ga")
DEFAULT_BUDGET = 75_000  # that of Kang 2018 for one diode
_MOST_RUNS = 100_000


def compare(
    curve: Curve | Iterable[Curve],
    optimizers: Entrants = DEFAULT_OPTIMIZERS,
    runs: int = 30,
    *,
    evaluations: int = DEFAULT_BUDGET,
    options: Mapping[str, object] | None = None,
    model: str | Model = "single_diode",
    objective: str = "current",
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = 0,
    target: float | None = None,
    tolerance: float = 1e-4,
    threads: int | None = None,
) -> Comparison:
    """Fit the same data many times with each optimizer, on an equal budget.

    Args:
        curve: A curve, or several that share one parameter set.
        optimizers: Names or `Optimizer` objects; or a dict of them by label, to
            enter one optimizer with different options.
        runs: For each optimizer.
        evaluations: The budget of each run.
        options: Values for every optimizer that has the option, and dicts of
            values by label: `{"population": 40, "pso": {"c1": 1.5}}`.
        model: As for `fit`.
        objective: As for `fit`. The papers use `"residual"`.
        bounds: As for `fit`.
        fixed: As for `fit`.
        seed: Run k, from 0, has the seed `seed + k`.
        target: The cost to reach. By default the lowest that any run, or the
            optimizer `auto`, finds.
        tolerance: A run succeeds within this share of the target.
        threads: By default `PVCORE_THREADS`, or else every core. Only the times
            depend on it.

    Returns:
        The statistics, tests, tables and plots.
    """
    count = as_integer("runs", runs, 1, _MOST_RUNS)
    budget = as_integer("evaluations", evaluations, 1)
    first_seed = as_integer("seed", seed, 0, 2**64 - count)
    settings = check_settings(model, "auto", None, objective, bounds, fixed, first_seed)
    methods = choose_methods(optimizers, options, budget)
    goal = None if target is None else as_number("target", target, 0)
    margin = as_number("tolerance", tolerance, 0)
    workers = thread_count(threads)
    curves = as_curves(curve)
    problem = pose_jointly(settings, curves)
    if problem.dimension == 0:
        raise InputError("Every parameter is fixed, so there is nothing to search.")
    trials: dict[str, list[Trial]] = {}
    fits: dict[str, Fit] = {}
    for label, method in methods.items():
        own = replace(settings, method=method)
        trials[label], best = _repeat(own, problem, count, workers)
        if best.best_cost < math.inf:
            fits[label] = finish(own, curves, problem, best)
    if goal is None or not fits:
        reference = settings.method.run(problem, first_seed)
        if not fits:
            finish(settings, curves, problem, reference)  # may know a better reason
            raise InputError("No run found a finite cost. Narrow the bounds.")
        costs = (trial.cost for group in trials.values() for trial in group)
        goal = min(reference.best_cost, *costs)
    return Comparison(settings, methods, trials, fits, goal, margin)


def _repeat(
    settings: Settings, problem: CurveProblem, count: int, workers: int
) -> tuple[list[Trial], SearchHandle]:
    """The runs in the order of their seeds, and the search of the best."""
    method, cancellation = settings.method, Cancellation()
    trials: dict[int, Trial] = {}
    leaders: list[SearchHandle] = []

    def standing(search: SearchHandle) -> tuple[float, int]:
        return search.best_cost, search.seed

    def work(index: int, _: int) -> None:
        seed, started = settings.seed + index, time.perf_counter()
        search = method.run(problem, seed, 0, cancellation)
        seconds = time.perf_counter() - started
        trials[index] = Trial(
            seed,
            search.best_cost,
            search.evaluations,
            seconds,
            search.reason,
            improvements(search.history),
        )
        # Only a record is kept, because each search holds its whole history.
        if all(standing(search) < standing(other) for other in leaders):
            leaders.append(search)

    # Python code gains nothing from threads, and a parallel swarm has its own.
    alone = method.optimizer._handle is None or method.values.get("threads", 1) != 1
    run_in_chunks(work, count, 1, 1 if alone else workers, cancellation)
    return [trials[index] for index in range(count)], min(leaders, key=standing)
