"""The convergence and the spread of the optimizers of a comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pvcore._checks import Floats
from pvcore._comparison.statistics import ROUNDING
from pvcore._comparison.trial import Trial
from pvcore._files import PathName
from pvcore.output import figure, printable

_CEILING = 1e100  # stands in for an infinite cost


def plot_comparison(
    trials: Mapping[str, Sequence[Trial]],
    target: float,
    objective: str,
    title: str,
    path: PathName,
) -> None:
    """Both panels show the excess over the target, where close results still part."""
    labels = [printable(label) for label in trials]

    def excess(costs: Floats) -> Floats:
        return np.clip(costs - target, ROUNDING, _CEILING)

    with figure(path, 12, max(4.5, 0.3 * len(labels))) as drawing:
        left, right = drawing.subplots(1, 2, width_ratios=[3, 2])
        most = max(trial.evaluations for group in trials.values() for trial in group)
        grid = np.linspace(1, most, 500)
        lines = []
        for index, group in enumerate(trials.values()):
            paths = excess(np.array([trial.cost_after(grid) for trial in group]))
            lines.append(_draw_convergence(left, grid, paths, index))
            _draw_box(right, paths[:, -1], index)
        unit = "" if objective == "key_points" else ", A"
        quantity = f"cost above {target:.7g}{unit}"
        left.set(xlabel="evaluations", ylabel=quantity, yscale="log", xlim=(0, most))
        left.set_title("Median and quartiles of the runs")
        right.set(xlabel=quantity, xscale="log", ylim=(len(labels) - 0.5, -0.5))
        right.set_yticks(range(len(labels)), labels)
        right.set_title("At the end")
        for axes in (left, right):
            axes.grid(alpha=0.25)
        drawing.legend(lines, labels, loc="outside left center", frameon=False)
        drawing.suptitle(title)


def _draw_convergence(axes: Any, grid: Floats, paths: Floats, index: int) -> Any:
    quartiles = np.percentile(paths, [25, 50, 75], axis=0)
    low, median, high = np.where(quartiles < _CEILING / 10, quartiles, np.nan)
    colour, dashes = f"C{index % 10}", ("-", "--", ":")[index // 10 % 3]
    axes.fill_between(grid, low, high, color=colour, alpha=0.15, linewidth=0)
    return axes.plot(grid, median, color=colour, linestyle=dashes)[0]


def _draw_box(axes: Any, final: Floats, index: int) -> None:
    import matplotlib

    # matplotlib 3.10 renamed this argument.
    version = matplotlib.__version_info__
    lying = {"orientation": "horizontal"} if version >= (3, 10) else {"vert": False}
    colour = f"C{index % 10}"
    axes.boxplot(
        final[final < _CEILING],
        positions=[index],
        widths=0.6,
        patch_artist=True,
        boxprops={"facecolor": (colour, 0.4)},
        medianprops={"color": colour, "linewidth": 2.5},
        flierprops={"markersize": 3},
        **lying,
    )
