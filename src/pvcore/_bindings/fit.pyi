from collections.abc import Sequence

from pvcore._bindings.model import ModelHandle
from pvcore._bindings.search import OptimizerHandle, Problem, SearchHandle
from pvcore._checks import Floats
from pvcore._curves.curve import Curve
from pvcore._curves.samples import Samples

class CurveProblem(Problem):
    def __init__(
        self,
        model: ModelHandle,
        samples: list[Samples],
        objective: int,
        bounds: Sequence[tuple[float, float]] | None = None,
        weights: list[Floats] | None = None,
        targets: list[tuple[float, float, float, float]] | None = None,
    ) -> None: ...
    @property
    def points(self) -> int: ...
    def varied(self) -> list[int]: ...
    def assess(self, search: SearchHandle) -> list[float]: ...

def fit_each(
    search: SearchHandle,
    optimizer: OptimizerHandle,
    options: Sequence[float],
    curves: list[Curve],
    rows: Floats,
    start: int,
    stop: int,
) -> None: ...
