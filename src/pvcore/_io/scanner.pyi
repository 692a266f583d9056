from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    TEXT = 2
    DATE = 3
    LIST = 4
    INTEGER = 5
    POINT = 6
    COMMA = 7
    POINT_OR_GROUP = 8
    COMMA_OR_GROUP = 9
    WITH_UNIT = 16

def scan(data: bytes, separator: int, most_cells: int) -> list[NDArray[Any]] | None: ...
def changes(
    data: bytes, starts: NDArray[np.uint32], ends: NDArray[np.uint32]
) -> NDArray[np.bool_]: ...
def texts(
    data: bytes, starts: NDArray[np.uint32], ends: NDArray[np.uint32]
) -> list[str]: ...
