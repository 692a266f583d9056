"""What an optimizer written in Python sees."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pvcore._bindings.search import SearchHandle
from pvcore._checks import Floats, as_floats
from pvcore._errors import PluginError


class BudgetSpent(BaseException):
    """Ends a search. Not an Exception, so that no optimizer swallows it."""


class EvaluationFailed(BaseException):
    """Carries the objective's own exception past the optimizer, likewise."""

    def __init__(self, error: Exception) -> None:
        self.error = error


class Search:
    """One run of an optimizer. Its result is the best point evaluated.

    Attributes:
        lower: The lower corner of the box to search.
        upper: The upper corner.
    """

    def __init__(self, handle: SearchHandle) -> None:
        self._handle = handle
        self.lower, self.upper = handle.problem.box()

    @cached_property
    def random(self) -> "np.random.Generator":
        """The run's seeded stream. Use no other."""
        return np.random.default_rng([self._handle.seed, self._handle.stream])

    @property
    def remaining(self) -> int:
        """How many evaluations are left in the budget."""
        return self._handle.remaining

    def evaluate(self, x: ArrayLike) -> Floats:
        """The cost of each row of `x`, with NaN as infinity.

        When the budget runs out, this call ends the run and does not return.
        """
        points = np.ascontiguousarray(as_floats("x", x))
        if points.ndim != 2 or points.shape[1] != len(self.lower):
            raise PluginError(
                f"The optimizer {self._handle.optimizer_name!r} passed shape "
                f"{points.shape}, not (count, {len(self.lower)})."
            )
        cost = np.empty(len(points))
        try:
            within_budget = not len(points) or self._handle.evaluate(points, cost)
        except Exception as error:
            raise EvaluationFailed(error) from None
        if not within_budget:
            raise BudgetSpent
        return cost

    def end_generation(self) -> None:
        """Add the best cost so far to the run's history."""
        self._handle.end_generation()
