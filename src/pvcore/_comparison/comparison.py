"""The result of a comparison."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pvcore._checks import Floats
from pvcore._comparison import statistics, tables
from pvcore._comparison.trial import Trial
from pvcore._contracts.optimizer import Method
from pvcore._errors import InputError, unknown_name
from pvcore._files import PathName, as_path, write_text
from pvcore._fitting.result import Fit
from pvcore._fitting.settings import Settings
from pvcore._text import strict
from pvcore.output import json_text, printable, write_csv

TABLES = ("summary", "tests", "runs")
_RUN_KEYS = ("seed", "cost", "evaluations", "seconds", "stop_reason")


class Comparison:
    """Repeated runs of several optimizers. Printing it gives the tables.

    Attributes:
        costs: By optimizer, each run's final cost, in the order of the seeds.
        fits: By optimizer, the `Fit` of its best run.
        target: The cost against which success is judged.
    """

    def __init__(
        self,
        settings: Settings,
        methods: Mapping[str, Method],
        trials: Mapping[str, Sequence[Trial]],
        fits: dict[str, Fit],
        target: float,
        tolerance: float,
    ) -> None:
        self._settings, self._methods, self._trials = settings, methods, trials
        self._tolerance = tolerance
        self._budget = next(iter(methods.values())).budget
        self._run_count = len(next(iter(trials.values())))
        self.costs: dict[str, Floats] = {
            label: np.array([trial.cost for trial in group])
            for label, group in trials.items()
        }
        self.fits = fits
        self.target = target

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """A record per optimizer.

        Its keys are `optimizer`; `best`, `mean`, `median`, `worst` and `std` of the
        costs; `success_rate`; `evaluations_to_success`, the median of the runs that
        succeed; and the mean `evaluations` and `seconds` of a run.
        """
        threshold = self.target * (1 + self._tolerance) + statistics.ROUNDING
        return [
            {"optimizer": label, **statistics.summarize(group, threshold)}
            for label, group in self._trials.items()
        ]

    @cached_property
    def tests(self) -> list[dict[str, Any]]:
        """A record per pair of optimizers, given two runs or more.

        Its keys are `first` and `second`; Student's `t` and `t_p`, with the 95 %
        interval of the difference of the means, `difference_low` to
        `difference_high`; Wilcoxon's `rank_sum_z` and `rank_sum_p`; the latter
        adjusted for the number of pairs, `holm_p`; and `better`, which is None
        unless that is below 0.05. Negative statistics favour the first.
        """
        return statistics.pairwise_tests(self.costs)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """A record per run.

        Its keys are `optimizer`, `seed`, `cost`, `evaluations`, `seconds` and
        `stop_reason`.
        """
        return [
            {"optimizer": label} | {key: getattr(trial, key) for key in _RUN_KEYS}
            for label, group in self._trials.items()
            for trial in group
        ]

    @property
    def warnings(self) -> list[str]:
        """Reasons why the comparison may mislead."""
        found = []
        for label, group in self._trials.items():
            early = sum(
                trial.evaluations < 0.95 * self._budget
                and trial.stop_reason != "converged"
                for trial in group
            )
            if early:
                found.append(
                    f"{label} stopped short of the budget in {early} of {len(group)} "
                    "runs. Allow it more generations."
                )
            if lost := sum(trial.cost == math.inf for trial in group):
                found.append(
                    f"{label} found no finite cost in {lost} of {len(group)} runs."
                )
        if self._settings.bounds is None and not any(
            row["success_rate"] for row in self.summary
        ):
            found.append(
                "No run reached the target. Without bounds the box to search is very "
                "wide, and may not hold it. Give bounds, or more evaluations."
            )
        return found

    def to_dict(self) -> dict[str, Any]:
        """What `pvcore compare --json` prints. A number that is not finite is None."""
        record: dict[str, Any] = strict(
            {
                "model": self._settings.model.name,
                "objective": self._settings.objective,
                "evaluations": self._budget,
                "target": self.target,
                "tolerance": self._tolerance,
                "options": {label: m.values for label, m in self._methods.items()},
                "summary": self.summary,
                "tests": self.tests,
                "runs": self.runs,
                "fits": {label: fit.to_dict() for label, fit in self.fits.items()},
                "warnings": self.warnings,
            }
        )
        return record

    def to_latex(self) -> str:
        """The summary and the tests, as two `tabular` environments."""
        return "\n".join(tables.as_latex(*table) for table in self._printed())

    def save(self, path: PathName, table: str = "summary") -> None:
        """Write a `.csv`, `.json` or `.tex` file.

        Args:
            path: Its suffix sets the format.
            table: What a CSV file holds: `"summary"`, `"tests"` or `"runs"`.
        """
        if not isinstance(table, str) or table not in TABLES:
            raise unknown_name("table", table, TABLES)
        suffix = checked_suffix(path)
        if suffix == ".json":
            write_text(path, json_text(self.to_dict()) + "\n")
        elif suffix == ".tex":
            write_text(path, self.to_latex())
        elif records := getattr(self, table):
            write_csv(path, list(records[0]), (list(r.values()) for r in records))
        else:
            raise InputError("Tests need two optimizers, and two runs of each.")

    def plot(self, path: PathName) -> None:
        """Draw the convergence and box plots into a file. Needs matplotlib."""
        from pvcore._plotting.comparison import plot_comparison

        plot_comparison(
            self._trials, self.target, self._settings.objective, self._title(), path
        )

    def __str__(self) -> str:
        goal = f"Success: within {self._tolerance:g} (relative) of {self.target:.9e}."
        parts = [f"{self._title()}\n{goal}"]
        parts += [tables.as_text(*table) for table in self._printed()]
        if warnings := self.warnings:
            parts.append("\n".join(printable(f"Warning: {text}") for text in warnings))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return f"<Comparison of {printable(', '.join(self.costs))}: {self._title()}>"

    def _title(self) -> str:
        return printable(
            f"{self._settings.model.name}, {self._settings.objective} objective, "
            f"{self._run_count} × {self._budget} evaluations"
        )

    def _printed(self) -> list[tuple[Sequence[tables.Column], tables.Records]]:
        both = (tables.SUMMARY, self.summary), (tables.TESTS, self.tests)
        return [(columns, records) for columns, records in both if records]


def checked_suffix(path: PathName) -> str:
    suffix = as_path(path).suffix.lower()
    if suffix not in (".csv", ".json", ".tex"):
        raise InputError(f"{path}: a comparison is saved as .csv, .json or .tex.")
    return suffix
