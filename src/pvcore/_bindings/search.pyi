from collections.abc import Sequence

from pvcore._checks import Floats

class Problem:
    @property
    def dimension(self) -> int: ...
    def box(self) -> tuple[Floats, Floats]: ...

class Cancellation:
    requested: bool

class OptimizerHandle:
    def __init__(self, capsule: object) -> None: ...

class SearchHandle:
    problem: Problem
    seed: int
    stream: int
    optimizer_name: str
    def __init__(
        self,
        problem: Problem,
        optimizer_name: str,
        budget: int,
        seed: int,
        stream: int = 0,
        cancellation: Cancellation | None = None,
    ) -> None: ...
    def run(
        self,
        optimizer: OptimizerHandle,
        options: Sequence[float],
        stand_in: Problem | None = None,
    ) -> None: ...
    def evaluate(self, x: Floats, cost: Floats) -> bool: ...
    def end_generation(self) -> None: ...
    def close_history(self) -> None: ...
    def set_reason(self, reason: str) -> None: ...
    @property
    def remaining(self) -> int: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def best_cost(self) -> float: ...
    @property
    def best_x(self) -> Floats | None: ...
    @property
    def history(self) -> Floats: ...
    @property
    def reason(self) -> str: ...
