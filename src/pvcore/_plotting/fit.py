"""Measured points with their fitted curves: I-V, P-V and residuals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pvcore._curves.curve import Curve
from pvcore._files import PathName
from pvcore._fitting.result import Fit
from pvcore._fitting.weights import dark_weights
from pvcore.output import figure, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 10
_MOST_MARKERS = 2000
_LONGEST_LABEL = 32


def plot_fits(fits: Sequence[Fit], path: PathName) -> None:
    """Of a joint fit to many curves, a few spread over its range of currents."""
    pairs = [(fit, curve) for fit in fits for curve in fit.curves]
    title = ", ".join(dict.fromkeys(fit.model for fit in fits))
    if len(pairs) > MOST_CURVES:
        title += f": {MOST_CURVES} of {len(pairs):,} curves"
        pairs.sort(key=lambda pair: float(pair[1].current.max()))
        pairs = [
            pairs[k] for k in np.linspace(0, len(pairs) - 1, MOST_CURVES, dtype=int)
        ]
    elif len(pairs) == 1:
        title = f"{_label(pairs[0][1])}: {title}, RMSE {fits[0].rmse_current:.4g}"
        title += " A/cm²" if pairs[0][1].per_area else " A"
    dark = all(curve._samples.dark for _, curve in pairs)
    kinds = {curve.per_area for _, curve in pairs}
    per = "" if kinds == {False} else "/cm²" if kinds == {True} else ", or per cm²"

    with figure(path, 13, 4.2) as drawing:
        currents, powers, errors = panels = drawing.subplots(1, 3)
        for number, (fit, curve) in enumerate(pairs):
            _draw(panels, fit, curve, f"C{number}", dark)
        currents.set_ylabel(f"{'|Current|' if dark else 'Current'} (A{per})")
        powers.set_ylabel(f"Power (W{per})")
        errors.set_ylabel(
            "Measured − model (%)" if dark else f"Measured − model (A{per})"
        )
        errors.axhline(0, color="0.4", linewidth=0.8)
        if dark:
            currents.set_yscale("log")
        else:
            _zoom_to_generation(currents, powers, [curve for _, curve in pairs])
        for panel in panels:
            panel.set_xlabel("Voltage (V)")
            panel.grid(alpha=0.25)
        if len(pairs) > 1:
            # Given outright, since a label that begins with _ would be dropped.
            lines = [line for line in currents.lines if line.get_linestyle() == "-"]
            labels = [_label(curve) for _, curve in pairs]
            drawing.legend(lines, labels, loc="outside right upper", fontsize="small")
        drawing.suptitle(printable(title))


def _draw(
    panels: Sequence["Axes"], fit: Fit, curve: Curve, colour: str, dark: bool
) -> None:
    device = fit._device_for(curve)
    kept = curve._samples.indices()
    clipped = np.setdiff1d(np.arange(len(curve)), kept)
    grid = np.linspace(curve.voltage[kept[0]], curve.voltage[kept[-1]], 400)
    step = 1 + len(curve) // _MOST_MARKERS
    size = 3.5 if len(curve) < 150 else 2
    for voltage, current, form in (
        (curve.voltage[kept[::step]], curve.current[kept[::step]], "o"),
        (curve.voltage[clipped[::step]], curve.current[clipped[::step]], "x"),
        (grid, device.current(grid), "-"),
    ):
        style: dict[str, Any] = {
            "color": colour,
            "markersize": size,
            "fillstyle": "none",
            "lw": 1.2,
        }
        panels[0].plot(voltage, abs(current) if dark else current, form, **style)
        panels[1].plot(voltage, voltage * current, form, **style)
        if form == "o":
            error = current - device.current(voltage)
            if dark:
                error *= 100 * dark_weights(curve)[::step]
            panels[2].plot(voltage, error, form, **style)


def _zoom_to_generation(currents: "Axes", powers: "Axes", curves: list[Curve]) -> None:
    """A sweep far past open circuit would flatten the part that matters."""
    lit = [curve for curve in curves if not curve._samples.dark]
    for panel, top in (
        (currents, max(curve.current.max() for curve in lit)),
        (powers, max((curve.voltage * curve.current).max() for curve in lit)),
    ):
        if top > 0 and panel.get_ylim()[0] < -1.5 * top:
            panel.set_ylim(-1.2 * top, 1.2 * top)


def _label(curve: Curve) -> str:
    name = printable(curve.name or "curve")
    return name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :]
