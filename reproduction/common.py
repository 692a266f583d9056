"""What the parts share: the papers' way of running, and Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

import pvcore

NO_LIMIT = 10**12  # evaluations: the papers count generations instead


def as_published(
    name: str, model: str, optimizers: Sequence[str], **changes: Any
) -> pvcore.Comparison:
    """30 runs on a data set, with the residual objective and the published bounds."""
    data = pvcore.datasets.load(name)
    settings = {
        "curve": data.curves,
        "runs": 30,
        "evaluations": NO_LIMIT,
        "objective": "residual",
        "bounds": data.bounds(model),
    }
    return pvcore.compare(optimizers=optimizers, model=model, **settings | changes)


def errors_of(
    model: str, params: Mapping[str, float], curves: Sequence[pvcore.Curve]
) -> pvcore.Fit:
    """A fit with nothing left to vary, for the errors of printed parameters."""
    return pvcore.fit(curves, model, fixed=params)


def number(value: float, digits: int = 4) -> str:
    """Scientific notation with so many significant digits."""
    return np.format_float_scientific(
        value, digits - 1, unique=False, exp_digits=1
    ).replace("e+", "e")


def show(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{caption}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
