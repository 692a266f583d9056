"""pvlib's single-diode functions, so that changing one import is enough."""

from pvcore._compat.fits import fit_desoto, fit_sandia_simple
from pvcore._compat.laws import calcparams_cec, calcparams_desoto, calcparams_pvsyst
from pvcore._compat.solvers import i_from_v, max_power_point, singlediode, v_from_i

__all__ = [
    "calcparams_cec",
    "calcparams_desoto",
    "calcparams_pvsyst",
    "fit_desoto",
    "fit_sandia_simple",
    "i_from_v",
    "max_power_point",
    "singlediode",
    "v_from_i",
]
