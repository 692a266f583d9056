"""What pvcore relies on in an optimizer.

The search itself refuses a point out of bounds or past the budget, so an optimizer
that tries fails whichever check is running.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pvcore import datasets
from pvcore._checks import Floats
from pvcore._conformance.running import require
from pvcore._contracts.model import Conditions, Model, get_model
from pvcore._contracts.optimizer import BUDGET, Optimizer
from pvcore._fitting.result import Fit
from pvcore._fitting.single import fit

_BUDGET = 3000


@dataclass(frozen=True)
class Trial:
    """Fits the single diode to rtc_france, where the optimum is 9.86e-4."""

    optimizer: Optimizer
    options: Mapping[str, object]

    def run(
        self,
        budget: int = _BUDGET,
        model: str | Model = "single_diode",
        bounds: Mapping[str, tuple[float, float]] | None = None,
    ) -> Fit:
        data = datasets.load("rtc_france")
        options = {**self.options, BUDGET: budget}
        limits = {**data.bounds(), **(bounds or {})}
        return fit(
            data.curves, model, self.optimizer, options, "residual", limits, seed=1
        )


def beats_chance(trial: Trial) -> None:
    # About one random point in 700 is this good.
    cost = trial.run().cost
    require(cost < 0.08, f"It reached {cost:g} in {_BUDGET} evaluations.")


def stays_within_bounds(trial: Trial) -> None:
    # The optimum lies outside this box, which draws a search over its edge.
    ideality = trial.run(bounds={"ideality": (1.0, 1.2)}).params["ideality"]
    require(1.0 <= ideality <= 1.2, f"An ideality of {ideality:g} is out of bounds.")


def survives_a_small_budget(trial: Trial) -> None:
    spent = trial.run(budget=7).evaluations
    require(0 < spent <= 7, f"It made {spent} evaluations of 7.")


def repeats_with_its_seed(trial: Trial) -> None:
    first, second = trial.run(300), trial.run(300)
    require(
        first.params == second.params,
        "One seed gave two results. Draw only from the search's stream.",
    )


def reports_generations(trial: Trial) -> None:
    require(len(trial.run().history) > 1, "It never calls end_generation.")


def survives_infinite_costs(trial: Trial) -> None:
    model = Model("holed", get_model("single_diode").parameters, _holed)
    require(np.isfinite(trial.run(300, model).cost), "It found no finite cost.")


def takes_one_variable(trial: Trial) -> None:
    known = {"saturation_current": 3e-7, "ideality": 1.48}
    known |= {"resistance_series": 0.036, "resistance_shunt": 54}
    found = trial.run(500, bounds={name: (v, v) for name, v in known.items()})
    require(np.isfinite(found.cost), "It found no finite cost.")


def _holed(
    voltage: Floats, current: Floats, params: dict[str, float], _: Conditions
) -> Floats:
    if params["resistance_series"] > 0.4:
        return np.full(len(voltage), np.nan)
    return params["photocurrent"] - voltage / params["resistance_shunt"] - current


CHECKS = (
    beats_chance,
    stays_within_bounds,
    survives_a_small_budget,
    repeats_with_its_seed,
    reports_generations,
    survives_infinite_costs,
    takes_one_variable,
)
