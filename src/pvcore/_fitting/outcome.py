"""The layout of a fit's row: Outcome in library.pxd, parameters, standard errors."""

import math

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
FITTED, UNFITTABLE, TOO_FEW_POINTS, NOT_FINITE, LEFT_TO_PYTHON, NO_KEY_POINTS = range(6)


def width(parameter_count: int) -> int:
    return PARAMS + 2 * parameter_count


def failed_row(parameter_count: int, status: int) -> list[float]:
    row = [math.nan] * width(parameter_count)
    row[STATUS], row[EVALUATIONS] = status, 0
    return row
