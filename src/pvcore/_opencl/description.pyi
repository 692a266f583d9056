from typing import TypedDict

from pvcore._bindings.fit import CurveProblem
from pvcore._bindings.model import ModelHandle

class Description(TypedDict):
    model: ModelHandle
    objective: int
    floors: dict[str, float]  # by parameter; that of a fixed one is its value
    points: list[tuple[float, float, float]]  # voltage, current, weight
    curves: list[tuple[float, ...]]  # points, thermal voltage, Isc, Voc, Imp, Vmp

def describe(problem: CurveProblem) -> Description: ...
