"""A fleet's parameters over time or irradiance."""

import math
from collections.abc import Iterable
from datetime import datetime
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from pvcore._checks import Floats
from pvcore._contracts.model import Model
from pvcore._errors import InputError
from pvcore._files import PathName
from pvcore._fitting import outcome
from pvcore._fitting.result import Fit
from pvcore._plotting.fit import MOST_CURVES
from pvcore.output import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AXES = ("time", "irradiance", "temperature", "number")
_LABELS = ("Time", "Irradiance (W/m²)", "Temperature (°C)", "Curve number")
_MOST_POINTS = 20_000
_EPOCH = datetime(1970, 1, 1)


class Fleet:
    """An even sample of the fitted curves of a run, however long.

    Attributes:
        count: How many were fitted.
        first: The first few of them.
    """

    def __init__(self, model: Model, mixed_models: bool) -> None:
        """Of mixed models, only what they all give is drawn."""
        self.count = 0
        self.first: list[Fit] = []
        self._title = "best models" if mixed_models else model.name
        self._panels = {
            (p.name, p.unit): outcome.PARAMS + k
            for k, p in enumerate(() if mixed_models else model.parameters)
        }
        self._panels["rmse_current", "A"] = outcome.RMSE_CURRENT
        for name, unit in (("p_mp", "W"), ("v_oc", "V")):
            place = outcome.KEY_POINT_NAMES.index(name)
            self._panels[name, unit] = outcome.KEY_POINTS + place
        self._rows: list[list[float]] = []
        self._stride, self._seen, self._per_area = 1, 0, False

    def add(self, fits: Iterable[Fit]) -> None:
        for fit in fits:
            self._seen += 1
            if fit.status != "ok":
                continue
            if len(self.first) < MOST_CURVES:
                self.first.append(fit)
            if self.count % self._stride == 0:
                self._rows.append(self._row(fit))
                if len(self._rows) == _MOST_POINTS:
                    del self._rows[1::2]
                    self._stride *= 2
            self.count += 1

    def plot(self, path: PathName, against: str | None = None) -> None:
        columns = np.array(self._rows).T
        known = [np.isfinite(column).mean() > 0.5 for column in columns[: len(AXES)]]
        varied = [k for k, yes in enumerate(known) if yes and np.nanstd(columns[k]) > 0]
        axis = AXES.index(against) if against else [*varied, len(AXES) - 1][0]
        if not np.isfinite(columns[axis]).any():
            raise InputError(f"No curve has a known {against} to plot against.")
        x = columns[axis]
        shade = next((k for k in varied if k != axis and k in (1, 2)), None)
        warned = columns[len(AXES)] > 0

        across = 4 if len(self._panels) > 4 else len(self._panels)
        down = math.ceil(len(self._panels) / across)
        with figure(path, 3.6 * across, 0.6 + 2.8 * down) as drawing:
            panels = drawing.subplots(down, across, squeeze=False).ravel()
            for panel, (name, unit), y in zip(
                panels, self._panels, columns[len(AXES) + 1 :], strict=False
            ):
                dots = panel.scatter(
                    x[~warned],
                    y[~warned],
                    s=6 if len(x) > 200 else 20,
                    c="C0" if shade is None else columns[shade][~warned],
                    linewidths=0,
                    rasterized=True,
                )
                panel.plot(x[warned], y[warned], "x", color="C3", markersize=3, mew=0.6)
                panel.set_title(f"{name} ({unit})" if unit else name, fontsize="medium")
                _set_axes(panel, axis, y if warned.mean() > 0.5 else y[~warned])
            for panel in panels[len(self._panels) :]:
                panel.remove()
            if shade is not None and not warned.all():
                used = panels[: len(self._panels)].tolist()
                drawing.colorbar(dots, ax=used, label=_LABELS[shade], aspect=40)
            drawing.suptitle(self._caption(bool(warned.any())))

    def _row(self, fit: Fit) -> list[float]:
        curve = fit.curves[0]
        self._per_area |= curve.per_area
        # The clock's own reading, in matplotlib's days.
        clock = curve.time and curve.time.replace(tzinfo=None)
        days = (clock - _EPOCH).total_seconds() / 86400 if clock else None
        places = (days, curve.irradiance, curve.temperature, self._seen)
        return [
            *(math.nan if value is None else value for value in places),
            bool(fit.warnings),
            *(fit._row[place] for place in self._panels.values()),
        ]

    def _caption(self, warned: bool) -> str:
        caption = f"{self._title}: {self.count:,} curves"
        if self._stride > 1:
            caption += f", one in {self._stride} drawn"
        if self._per_area:
            caption += ", per cm² where no area is known"
        return caption + ("; red crosses have warnings" if warned else "")


def _set_axes(panel: "Axes", axis: int, values: Floats) -> None:
    dates: Any = import_module("matplotlib.dates")  # untyped, and loaded on first use

    panel.set_xlabel(_LABELS[axis])
    panel.grid(alpha=0.25)
    if AXES[axis] == "time":
        ticks = dates.AutoDateLocator(minticks=3, maxticks=6)
        panel.xaxis.set_major_locator(ticks)
        panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))
    values = values[np.isfinite(values)]
    if not len(values) or not np.ptp(values):
        return
    # Doubtful fits can lie decades away; they must not squash the rest.
    low, high = values.min(), values.max()
    if low > 0 and high > 100 * low:
        panel.set_yscale("log")
        panel.set_ylim(low / 2, high * 2)
    else:
        panel.set_ylim(low - 0.08 * (high - low), high + 0.08 * (high - low))
