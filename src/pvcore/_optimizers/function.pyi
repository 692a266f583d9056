from collections.abc import Callable

from pvcore._bindings.search import Problem
from pvcore._checks import Floats

class FunctionProblem(Problem):
    def __init__(
        self,
        function: Callable[[Floats], object],
        lower: Floats,
        upper: Floats,
        together: bool = False,
    ) -> None: ...
