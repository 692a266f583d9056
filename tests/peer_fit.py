"""The single-diode fit as SciPy and pvlib users write it."""

import numpy as np
from pvlib.pvsystem import i_from_v
from scipy.optimize import least_squares


def scipy_fit(voltage, current, start=None, tolerance=1e-14):
    """The least RMSE found from `start`, in pvlib's order, or from a plain guess."""
    volts, amperes = voltage.max(), np.abs(current).max()
    v, i, ohms = voltage / volts, current / amperes, volts / amperes
    x = [1, 0, 0.05, 0.02, 20]
    if start is not None:
        iph, i0, rs, rsh, a = start
        x = [iph / amperes, np.log(i0 / amperes) + volts / a, rs / ohms, ohms / rsh]
        x.append(volts / a)

    def errors(x):
        return i_from_v(v, x[0], np.exp(x[1] - x[4]), x[2], 1 / x[3], 1 / x[4]) - i

    lower, upper = [0, -300, 0, 1e-14, 1], [1e4, 300, 1e3, 1e3, 500]
    stops = dict.fromkeys(["ftol", "xtol", "gtol"], tolerance)
    with np.errstate(all="ignore"):
        x = np.clip(x, lower, upper)
        try:
            found = least_squares(
                errors, x, bounds=(lower, upper), x_scale="jac", max_nfev=60, **stops
            )
        except ValueError:  # pvlib overflowed
            return np.inf
    return amperes * np.sqrt(2 * found.cost / len(v))
