"""The layout of a fit's row: Outcome in library.pxd, parameters, standard errors."""

import math

from pvcore._curves.curve import Curve

(
    STATUS,
    COST,
    EVALUATIONS,
    POINTS,
    VARIED,
    RMSE_CURRENT,
    RMSE_RESIDUAL,
    PERSISTENCE,
    LARGEST_CURRENT,
    AT_LOWER,
    AT_UPPER,
    UNDETERMINED,
    HELD,
    KEY_POINTS,
) = range(14)
KEY_POINT_NAMES = ("i_sc", "v_oc", "i_mp", "v_mp", "p_mp")
PARAMS = KEY_POINTS + len(KEY_POINT_NAMES)

# Values of STATUS.
(
    FITTED,
    UNFITTABLE,
    TOO_FEW_POINTS,
    NOT_FINITE,
    LEFT_TO_PYTHON,
    NO_KEY_POINTS,
    NO_WEIGHTS,
) = range(7)


class NotFittableError(Exception):
    """Carries a status of the row, and the curve at fault."""

    def __init__(self, status: int, curve: Curve) -> None:
        self.status = status
        self.curve = curve


def width(parameter_count: int) -> int:
    return PARAMS + 2 * parameter_count


def failed_row(parameter_count: int, status: int) -> list[float]:
    row = [math.nan] * width(parameter_count)
    row[STATUS], row[EVALUATIONS] = status, 0
    return row
