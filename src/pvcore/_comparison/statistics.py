"""The papers' statistics of repeated runs, and their tests of significance."""

import math
import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from pvcore._checks import Floats
from pvcore._comparison.trial import Trial

LEVEL = 0.05
ROUNDING = 1e-12  # costs no further apart than this are the same optimum


def summarize(trials: Sequence[Trial], threshold: float) -> dict[str, Any]:
    """A run succeeds if its cost is at most `threshold`."""
    costs = np.array([trial.cost for trial in trials])
    needed = [
        trial.steps[np.argmax(trial.steps[:, 1] <= threshold), 0]
        for trial in trials
        if trial.cost <= threshold
    ]
    with np.errstate(all="ignore"):
        return {
            "best": float(costs.min()),
            "mean": float(costs.mean()),
            "median": float(np.median(costs)),
            "worst": float(costs.max()),
            "std": float(costs.std(ddof=1)) if len(costs) > 1 else math.nan,
            "success_rate": len(needed) / len(trials),
            "evaluations_to_success": float(np.median(needed)) if needed else math.nan,
            "evaluations": float(np.mean([trial.evaluations for trial in trials])),
            "seconds": float(np.mean([trial.seconds for trial in trials])),
        }


def pairwise_tests(costs: Mapping[str, Floats]) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [
        {"first": first, "second": second, **_test(costs[first], costs[second])}
        for first, second in combinations(costs, 2)
        if len(costs[first]) > 1
    ]
    adjusted = 0.0
    for place, record in enumerate(sorted(records, key=lambda r: r["rank_sum_p"])):
        adjusted = max(adjusted, (len(records) - place) * record["rank_sum_p"])
        record["holm_p"] = min(adjusted, 1.0)
        first, second = costs[record["first"]], costs[record["second"]]
        alike = np.allclose(np.sort(first), np.sort(second), rtol=0, atol=ROUNDING)
        winner = record["first" if record["rank_sum_z"] < 0 else "second"]
        record["better"] = winner if adjusted < LEVEL and not alike else None
    return records


def _test(first: Floats, second: Floats) -> dict[str, float]:
    from scipy import stats

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Runs that all reach one optimum leave a variance of next to nothing.
        warnings.simplefilter("ignore", RuntimeWarning)
        student = stats.ttest_ind(first, second)
        low, high = student.confidence_interval(1 - LEVEL)
        # The rank-sum test with corrections for ties and continuity, as in Kang 2018.
        ranked = stats.mannwhitneyu(first, second, method="asymptotic")
    p = 1.0 if math.isnan(ranked.pvalue) else float(ranked.pvalue)
    side = np.sign(ranked.statistic - len(first) * len(second) / 2)
    return {
        "t": float(student.statistic),
        "t_p": float(student.pvalue),
        "difference_low": float(low),
        "difference_high": float(high),
        "rank_sum_z": float(side * stats.norm.isf(p / 2)),
        "rank_sum_p": p,
    }
