"""Rao's Jaya: each member moves towards the best and away from the worst."""

import numpy as np

from pvcore.plugin import Optimizer, Option, Search


def minimize(search: Search, population: int, generations: int) -> str:
    shape = population, len(search.lower)
    x = search.random.uniform(search.lower, search.upper, shape)
    cost = search.evaluate(x)
    for _ in range(generations):
        best, worst = x[cost.argmin()], x[cost.argmax()]
        towards, away = search.random.random((2, *shape))
        trial = x + towards * (best - abs(x)) - away * (worst - abs(x))
        trial = np.clip(trial, search.lower, search.upper)
        trial_cost = search.evaluate(trial)
        better = trial_cost < cost
        x[better], cost[better] = trial[better], trial_cost[better]
        search.end_generation()
    return "generations"


optimizer = Optimizer(
    "jaya",
    minimize,
    [
        Option("population", 20, minimum=2, maximum=10**6),
        Option("generations", 2500, minimum=1),
    ],
    description="Rao's Jaya algorithm",
)
