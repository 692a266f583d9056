"""Parameters of more, or fewer, identical cells."""

from collections.abc import Mapping

from pvcore._contracts.model import Model
from pvcore._errors import InputError

_SCALING_UNITS = {"A", "V", "ohm", "Ω", "S", "A/K", "V/K"}


def scale_params(
    model: Model, params: Mapping[str, float], series: float, parallel: float
) -> dict[str, float]:
    factors = {"current": parallel, "voltage": series, "resistance": series / parallel}
    for parameter in model.parameters:
        if parameter.extent is None and parameter.unit in _SCALING_UNITS:
            raise InputError(
                f"The model {model.name!r} cannot be scaled: it gives no extent "
                f"for {parameter.name}."
            )
    return {
        p.name: params[p.name] * factors.get(p.extent or "", 1)
        for p in model.parameters
    }
