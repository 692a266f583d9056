"""Turn a series of raw points into curves: cut, scaled, signed and named."""

import re

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats
from pvcore._curves.curve import MOST_POINTS, Curve
from pvcore._curves.judging import UNREAD
from pvcore._errors import InputError
from pvcore._io import conditions, sweeps
from pvcore._io.cells import Indices
from pvcore._io.facts import Facts, from_label
from pvcore._io.options import CONDITIONS
from pvcore._io.scales import unit_of
from pvcore._io.series import Series
from pvcore._io.table import Table

_NEGATED_VOLTAGE = "Voltage negated, so that forward bias is positive (--voltage-sign)."
_NEGATED_CURRENT = "Current negated, so that generation is positive (--current-sign)."
_UNFOLDED = "Current had no sign, so it is negated beyond its zero (--current-sign)."
_PER_AREA = (
    "No area is given, so currents stay in A/cm² and resistances are in Ω·cm² (--area)."
)
_STC = re.compile(r"(?<![a-z])[ij]?stc(?![a-z])", re.IGNORECASE)
_PADDING = "Points at exactly 0 V and 0 A beside the sweep are left out as padding."


def assemble(
    series: Series, table: Table, facts: Facts, number: int, among: int, prefix: str
) -> list[Curve]:
    """The curves of series `number` of a table's `among`, named after `prefix`."""
    options = table.options
    notes: list[str] = []
    present = _present(series, notes)
    voltage, current = series.voltage[present], series.current[present]
    # How many points are present before each of the series' own.
    before = np.append(0, np.cumsum(present))
    groups = before[series.bounds]
    cuts = sweeps.split(voltage, groups) if options.split else groups
    group_of, bounds = _sweep_places(series.bounds, groups, cuts, present)
    if len(cuts) > len(groups):
        notes.append("Cut into sweeps where the voltage turns back (--no-split).")

    labels = _labels(series, group_of, voltage, cuts)
    place = conditions.Place(number, among, series.rows, bounds)
    if series.label or prefix:
        facts = from_label(f"{prefix} {series.label}").over(facts)
    found = {
        role: conditions.condition(role, table, facts, place, notes)
        for role in CONDITIONS
    }
    if _STC.search(series.current_source):
        # The file's own conditions are those from which the points were translated.
        for role, value in (("temperature", 25.0), ("irradiance", 1000.0)):
            if getattr(options, role) is None:
                found[role][:] = value
                notes[:] = [n for n in notes if not n.lower().startswith(role)]
                notes.append(
                    f"{role.capitalize()} of STC, by the current's name (--{role})."
                )
    if series.area and options.area is None and np.isnan(found["area"]).all():
        found["area"][:] = series.area
        notes.append("Area from the ratio of current to current density (--area).")
    times = conditions.times(table, facts, series.rows[bounds[:-1]], labels, notes)

    area = float(found["area"][0])
    volts, voltage_note = unit_of("voltage", series, facts, options, area)
    amperes, current_note = unit_of("current", series, facts, options, area)
    per_area = amperes.per_area & np.isnan(found["area"])
    scale = np.full(len(labels), amperes.scale)
    if amperes.per_area:
        scale *= np.where(per_area, 1.0, found["area"])
    voltage_signs, current_signs, unfolded = _signs(voltage, current, cuts, table)
    sizes = np.diff(cuts)
    # Adding zero turns -0.0 into 0.0.
    voltage = voltage * np.repeat(voltage_signs * volts.scale, sizes) + 0.0
    current = current * np.repeat(current_signs * scale, sizes) + 0.0

    shared = (voltage_note, current_note, *table.notes, *notes)
    flags = zip(
        (voltage_signs < 0).tolist(),
        (current_signs < 0).tolist(),
        unfolded.tolist(),
        per_area.tolist(),
        strict=True,
    )
    extras = (_NEGATED_VOLTAGE, _NEGATED_CURRENT, _UNFOLDED, _PER_AREA)
    notes_of: dict[tuple[bool, ...], tuple[str, ...]] = {}
    temperatures, irradiances, cell_counts, areas = (
        [None if value != value else value for value in found[role].tolist()]
        for role in CONDITIONS
    )
    starts, curves = cuts.tolist(), []
    for k, own in enumerate(flags):
        if own not in notes_of:
            notes_of[own] = shared + tuple(
                note for note, flag in zip(extras, own, strict=True) if flag
            )
        name = f"{prefix} {labels[k]}".strip() if prefix else labels[k]
        points = slice(starts[k], starts[k + 1])
        fault = series.faults.get(int(group_of[k])) if series.faults else None
        if points.stop - points.start > MOST_POINTS:
            fault = f"it has more than the limit of {MOST_POINTS:,} points."
        if fault is None:
            try:
                curves.append(
                    Curve(
                        voltage[points],
                        current[points],
                        temperatures[k],
                        irradiances[k],
                        cell_counts[k],
                        areas[k],
                        name,
                        time=times[k],
                        per_area=own[-1],
                        notes=notes_of[own],
                    )
                )
                continue
            except InputError as error:
                fault = str(error)
        unread = (*shared, UNREAD + fault)
        curves.append(Curve([], [], name=name, time=times[k], notes=unread))
    return curves


def _present(series: Series, notes: list[str]) -> NDArray[np.bool_]:
    voltage, current = series.voltage, series.current
    present: NDArray[np.bool_] = np.isfinite(voltage) & np.isfinite(current)
    origin = (voltage == 0) & (current == 0)
    for group in np.flatnonzero(origin[series.bounds[1:] - 1]).tolist():
        first, end = series.bounds[group : group + 2]
        swept = first + np.flatnonzero(present[first:end] & ~origin[first:end])
        # A dark sweep may really end at the origin, but arrives there gently.
        if len(swept) > 2 and (
            abs(voltage[swept[-1]]) > 0.5 * abs(voltage[swept]).max()
            or abs(current[swept[-1]]) > 0.5 * abs(current[swept]).max()
        ):
            present[swept[-1] + 1 : end] = False
            notes[:] = [_PADDING]
    for group in np.flatnonzero(origin[series.bounds[:-1]]).tolist():
        first, end = series.bounds[group : group + 2]
        own = abs(np.nan_to_num(current[first:end]))
        if end - first > 5 and own[1] > 0.8 * own.max():
            present[first] = False
            notes[:] = [_PADDING]
    return present


def _sweep_places(
    bounds: Indices, groups: Indices, cuts: Indices, present: NDArray[np.bool_]
) -> tuple[Indices, Indices]:
    """Each sweep's group, and the sweeps' bounds with missing points counted."""
    if len(cuts) == len(groups):
        return np.arange(len(groups) - 1), bounds
    inner = np.flatnonzero(present)[np.setdiff1d(cuts, groups)]
    finer = np.sort(np.concatenate([bounds, inner]))
    return np.searchsorted(bounds, finer[:-1], side="right") - 1, finer


def _labels(
    series: Series, group_of: Indices, voltage: Floats, cuts: Indices
) -> list[str]:
    labels = series.labels
    if len(labels) > 1 and not all(labels):
        labels = [label or str(k + 1) for k, label in enumerate(labels)]
    if series.label:
        labels = [f"{label} {series.label}".strip() for label in labels]
    if len(labels) == len(group_of):
        return labels
    named = []
    firsts = np.searchsorted(group_of, np.arange(len(labels) + 1)).tolist()
    for label, first, end in zip(labels, firsts, firsts[1:], strict=False):
        parts = [""] if end - first == 1 else [str(k + 1) for k in range(end - first)]
        if end - first == 2:
            rising = [
                abs(voltage[cuts[k + 1] - 1]) > abs(voltage[cuts[k]])
                for k in (first, first + 1)
            ]
            if rising[0] != rising[1]:
                parts = ["forward" if up else "reverse" for up in rising]
        named += [f"{label} {part}".strip() for part in parts]
    return named


def _signs(
    voltage: Floats, current: Floats, cuts: Indices, table: Table
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each sweep's two signs, and whether its current was unfolded, in place."""
    options = table.options
    *signs, folds = sweeps.orient(voltage, current, cuts, options.voltage_sign)
    unfolded = (folds > 0) & (not options.current_sign)
    for k in np.flatnonzero(unfolded).tolist():
        own = slice(cuts[k], cuts[k + 1])
        _unfold(voltage[own], current[own], int(folds[k]))
        signs[0][k] = options.voltage_sign or (
            1 if voltage[own].max() > -voltage[own].min() else signs[0][k]
        )
        signs[1][k] = 1
    for sign, given in zip(
        signs, (options.voltage_sign, options.current_sign), strict=True
    ):
        # Where a sweep cannot tell, as at night, it goes with the rest.
        sign[sign == 0] = -1 if sign.sum(dtype=np.intp) < 0 else 1
        if given:
            sign[:] = given
    return signs[0].astype(float), signs[1].astype(float), unfolded


def _unfold(voltage: Floats, current: Floats, fold: int) -> None:
    beyond = voltage > voltage[fold]
    if voltage.max() < -0.2 * voltage.min() and voltage[fold] < 0:
        beyond = voltage < voltage[fold]
    current[beyond] *= -1
    # The smallest value takes the side on which its neighbours' line passes.
    left, right = fold - 1, fold + 1
    share = (voltage[fold] - voltage[left]) / (voltage[right] - voltage[left])
    if current[left] + share * (current[right] - current[left]) < 0:
        current[fold] *= -1
