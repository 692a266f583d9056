"""Settle the units of a series: by option, by name, by the file's own results."""

import math

import numpy as np

from pvcore._errors import InputError
from pvcore._io.facts import Facts
from pvcore._io.options import Options
from pvcore._io.series import Series
from pvcore._io.units import AMPERE, USUAL_DENSITY, VOLT, Unit, parse_unit

_CANDIDATES = {
    "voltage": ("V", "mV"),
    "current": ("A", "mA", "µA", "nA", "mA/cm²", "A/cm²", "µA/cm²", "A/m²"),
}


def unit_of(
    role: str, series: Series, facts: Facts, options: Options, area: float
) -> tuple[Unit, str]:
    """The unit of the voltage or the current, and a note on where it came from."""
    heading = getattr(series, f"{role}_heading")
    source = getattr(series, f"{role}_source")
    start = f"{role.capitalize()} from {source}"
    unit: Unit | None = getattr(options, f"{role}_unit") or heading.unit
    if unit is None and heading.strange_unit:
        raise InputError(
            f"{source} has the unknown unit {heading.strange_unit[:20]!r}. "
            f"Give it with --{role}-unit, or check --encoding."
        )
    if unit:
        return unit, f"{start}, in {unit.symbol}."
    if (unit := facts.units.get(role)) and unit.per_area >= heading.density:
        return unit, f"{start}, in {unit.symbol} as the preamble says (--{role}-unit)."
    if unit := _matching_results(role, series, facts, area):
        result = "Isc" if role == "current" else "Voc"
        return unit, (
            f"{start}, taken to be in {unit.symbol}, which agrees with the file's "
            f"{result} (--{role}-unit)."
        )
    unit = VOLT if role == "voltage" else USUAL_DENSITY if heading.density else AMPERE
    return unit, f"{start}, taken to be in {unit.symbol} (--{role}-unit)."


def _matching_results(
    role: str, series: Series, facts: Facts, area: float
) -> Unit | None:
    reported = facts.by_role.get("i_sc" if role == "current" else "v_oc", [])
    end = series.bounds[1]
    own, other = series.current[:end], series.voltage[:end]
    if role == "voltage":
        own, other = other, own
    known = np.isfinite(own) & np.isfinite(other)
    if not reported or not known.any():
        return None
    measured = abs(own[known][np.argmin(abs(other[known]))])
    density = series.current_heading.density and role == "current"
    units = [unit for name in _CANDIDATES[role] if (unit := parse_unit(name))]
    for unit in (unit for unit in units if unit.per_area >= density):
        for fact in reported:
            if fact.unit is None:
                continue
            factor = area ** (fact.unit.per_area - unit.per_area)
            for value in fact.values[:100]:
                expected = abs(value) * fact.unit.scale * factor
                if expected and math.isclose(
                    measured * unit.scale, expected, rel_tol=0.05
                ):
                    return unit
    return None
