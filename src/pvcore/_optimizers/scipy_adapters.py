"""SciPy's differential evolution and dual annealing, without their final polish."""

from itertools import count

import numpy as np

from pvcore._checks import Floats
from pvcore._contracts.option import Option
from pvcore._contracts.search import Search
from pvcore._errors import InputError
from pvcore._optimizers.declaring import BuiltIn, generations, population, share

_LARGEST_COST = 1e150  # SciPy takes differences and squares of costs
_MOST_VALUES = 2**25
_STRATEGIES = tuple(
    f"{base}{crossing}"
    for base in ("best1", "rand1", "randtobest1", "currenttobest1", "best2", "rand2")
    for crossing in ("bin", "exp")
)


def _costs(search: Search, points: Floats) -> Floats:
    # SciPy's own scaling can round a point to just outside the box.
    inside = np.fmin(np.fmax(points, search.lower), search.upper)
    return search.evaluate(inside).clip(-_LARGEST_COST, _LARGEST_COST)


def _evolve(
    search: Search,
    population: int,
    generations: int,
    strategy: str,
    least_mutation: float,
    most_mutation: float,
    crossover: float,
) -> str:
    from scipy.optimize import differential_evolution

    shape = population, len(search.lower)
    if shape[0] * shape[1] > _MOST_VALUES:
        raise InputError(f"The option population is too large for {shape[1]} unknowns.")
    if least_mutation > most_mutation:
        raise InputError("The option least_mutation must not exceed most_mutation.")

    def generation(columns: Floats) -> Floats:
        costs = _costs(search, columns.T)
        search.end_generation()
        return costs

    result = differential_evolution(
        generation,
        np.column_stack([search.lower, search.upper]),
        strategy=strategy,
        maxiter=generations,
        tol=0,
        mutation=(least_mutation, most_mutation),
        recombination=crossover,
        seed=search.random,
        polish=False,
        init=search.random.uniform(search.lower, search.upper, shape),
        updating="deferred",
        vectorized=True,
    )
    return "converged" if result.success else "generations"


def _anneal(
    search: Search, generations: int, temperature: float, visit: float, accept: float
) -> str:
    from scipy.optimize import dual_annealing

    calls = count()
    chain = 2 * len(search.lower)  # evaluations at each temperature

    def cost(x: Floats) -> float:
        value = float(_costs(search, x[np.newaxis])[0])
        if next(calls) % chain == 0:
            search.end_generation()
        return value

    dual_annealing(
        cost,
        np.column_stack([search.lower, search.upper]),
        maxiter=generations,
        initial_temp=temperature,
        visit=visit,
        accept=accept,
        maxfun=np.inf,
        seed=search.random,
        no_local_search=True,
    )
    return "generations"


de = BuiltIn(
    "de",
    _evolve,
    [
        population(75, minimum=6),
        generations(1000),
        Option("strategy", "best1bin", choices=_STRATEGIES),
        Option("least_mutation", 0.5, minimum=0, maximum=1.999),
        Option("most_mutation", 1.0, minimum=0, maximum=1.999),
        share("crossover", 0.7),
    ],
    description="SciPy's differential evolution",
)

annealing = BuiltIn(
    "annealing",
    _anneal,
    [
        generations(1000),
        Option("temperature", 5230.0, minimum=0.02, maximum=5e4),
        Option("visit", 2.62, minimum=1.5, maximum=2.9),
        Option("accept", -5.0, minimum=-9999, maximum=-5),
    ],
    description="SciPy's dual annealing, without its local search",
)
