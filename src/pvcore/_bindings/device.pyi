from collections.abc import Sequence

from pvcore._bindings.model import ModelHandle
from pvcore._checks import Floats

class DeviceHandle:
    def __init__(
        self,
        model: ModelHandle,
        values: Sequence[float],
        irradiance: float,
        temperature: float,
        cells_in_series: float,
    ) -> None: ...
    def solve_one(self, quantity: int, given: float) -> float: ...
    def solve_range(
        self, quantity: int, given: Floats, out: Floats, start: int, stop: int
    ) -> None: ...
    def solve_range_at(
        self,
        quantity: int,
        irradiance: Floats,
        temperature: Floats,
        given: Floats,
        out: Floats,
        start: int,
        stop: int,
    ) -> None: ...
    def key_points(self) -> tuple[float, float, float, float, float]: ...
    def residuals(self, voltage: Floats, current: Floats, out: Floats) -> None: ...
    def slopes(self, voltage: Floats, current: Floats, slope: Floats) -> None: ...
    def equivalent(
        self, irradiance: Floats, temperature: Floats, out: Floats
    ) -> bool: ...
    def circuit(self) -> list[float]: ...
    def capsule(self) -> object: ...
