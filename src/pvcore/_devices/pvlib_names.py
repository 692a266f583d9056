"""Reference parameters as pvlib's calcparams functions name them."""

from collections.abc import Mapping

from pvcore._bindings.diodes import cell_thermal_voltage
from pvcore._errors import InputError

_SHARED = {
    "alpha_sc": "alpha_sc",
    "I_L_ref": "photocurrent",
    "I_o_ref": "saturation_current",
    "R_sh_ref": "resistance_shunt",
    "R_s": "resistance_series",
    "EgRef": "band_gap",
}
_OWN = {
    "desoto": ("dEgdT",),
    "cec": ("dEgdT", "Adjust"),
    "pvsyst": ("mu_gamma", "R_sh_0", "R_sh_exp"),
}


def reference_arguments(
    model: str, params: Mapping[str, float], cells: int
) -> dict[str, float]:
    if model not in _OWN:
        raise InputError(
            f"pvlib has no calcparams function for {model!r}, only for "
            f"{', '.join(_OWN)}."
        )
    arguments = {theirs: params[ours] for theirs, ours in _SHARED.items()}
    arguments |= {name: params[name] for name in _OWN[model]}
    if model != "pvsyst":
        arguments["a_ref"] = params["ideality"] * cells * cell_thermal_voltage(25)
        return arguments
    arguments["R_sh_0"] = params["R_sh_0"] or 4 * params["resistance_shunt"]
    return {**arguments, "gamma_ref": params["ideality"], "cells_in_series": cells}
