"""pvlib's single-diode functions, so that changing one import is enough."""

from pvcore._compat.solvers import i_from_v, max_power_point, singlediode, v_from_i

__all__ = ["i_from_v", "max_power_point", "singlediode", "v_from_i"]
