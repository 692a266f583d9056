"""What a simulation reports."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from pvcore import Device
from pvcore.errors import InputError, InputTypeError
from pvcore_mppt import _checks
from pvcore_mppt._checks import Floats
from pvcore_mppt._scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """The plant's true values, without noise. Each array has one for each sample.

    Attributes:
        time: At the sample's start, s.
        reference: V; infinite while the tracker leaves the string open.
        voltage: At the sample's end, V.
        current: At the sample's end, A.
        power: The mean over the sample, W.
        peak_voltage: Of the global peak, V.
        peak_power: Of the global peak, W.
    """

    time: Floats
    reference: Floats
    voltage: Floats
    current: Floats
    power: Floats
    peak_voltage: Floats
    peak_power: Floats


class Origin(NamedTuple):
    """What a plot needs beyond the trace."""

    label: str
    scenario: Scenario
    device: Device
    modules: int
    bypass_voltage: float
    sample_rate: float


@dataclass(frozen=True, eq=False)
class Result:
    """How one tracker did in one scenario.

    Attributes:
        tracker: Its name.
        options: Its options; None for one that scaled with the string.
        scenario: The scenario's name.
        plant: `"ideal"`, `"averaged"` or `"switched"`.
        efficiency: `energy` over `available_energy`, from 0 to 1. It is 0 if the
            whole run was dark.
        settling_time: The longest time, from the start or a step in conditions,
            until the power stays within 1 % of the global peak for three samples,
            s. None if it failed to get there.
        ripple: Peak to peak of the power's shortfall over the last five samples, W.
        final_power: Over the last sample, W.
        final_voltage: V.
        energy: Drawn from the string, J.
        available_energy: At the global peak, J.
        warnings: Reasons to doubt the figures.
        trace: Every sample, if it was asked for.
    """

    tracker: str
    options: dict[str, float | None] = field(repr=False)
    scenario: str
    plant: str
    efficiency: float
    settling_time: float | None
    ripple: float
    final_power: float
    final_voltage: float
    energy: float
    available_energy: float
    warnings: tuple[str, ...]
    trace: Trace | None = field(repr=False)
    _origin: Origin = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the trace, as `pvcore mppt --json` prints it."""
        names = [f.name for f in fields(self) if f.name not in ("trace", "_origin")]
        record = {name: getattr(self, name) for name in names}
        return record | {"options": dict(self.options), "warnings": [*self.warnings]}


def traced(results: Result | Iterable[Result]) -> list[tuple[Origin, Trace]]:
    if isinstance(results, Result):
        results = [results]
    if not isinstance(results, Iterable):
        given = _checks.brief(results)
        raise InputTypeError(f"results must be a Result or several, not {given}.")
    runs = []
    for result in results:
        trace = _checks.instance("Each result", result, Result).trace
        if trace is None:
            raise InputError("This result has no trace. Simulate with trace=True.")
        runs.append((result._origin, trace))
    if not runs:
        raise InputError("There are no results.")
    return runs
