"""What a comparison keeps of one run."""

from dataclasses import dataclass

import numpy as np

from pvcore._checks import Floats

_MOST_STEPS = 2000


@dataclass(frozen=True, slots=True)
class Trial:
    seed: int
    cost: float  # infinite if no point had a finite one
    evaluations: int
    seconds: float
    stop_reason: str
    steps: Floats  # rows of the history: evaluations, best cost

    def cost_after(self, evaluations: Floats) -> Floats:
        """The best cost known by then: infinite before the first generation ends."""
        passed = np.searchsorted(self.steps[:, 0], evaluations, side="right")
        return np.concatenate([[np.inf], self.steps[:, 1]])[passed]


def improvements(history: Floats) -> Floats:
    """The rows that lower the cost, thinned evenly where there are very many."""
    costs = history[:, 1]
    steps = history[costs < np.concatenate([[np.inf], costs[:-1]])]
    if len(steps) > _MOST_STEPS:
        steps = steps[np.linspace(0, len(steps) - 1, _MOST_STEPS).round().astype(int)]
    return steps
