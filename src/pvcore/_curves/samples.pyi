import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats

class Samples:
    fittable: bool
    dark: bool
    remarkable: bool
    starts_late: bool
    stops_early: bool
    clipped: int
    step: float
    step_voltage: float
    fault: str | None
    def __init__(
        self,
        voltage: Floats,
        current: Floats,
        irradiance: float,
        temperature: float,
        cells_in_series: float,
    ) -> None: ...
    def __len__(self) -> int: ...
    def indices(self) -> NDArray[np.intp]: ...
