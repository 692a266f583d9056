"""The built-in scenarios, for three modules."""

import numpy as np

from pvcore_mppt._checks import Floats

# Ma's thesis, Table 5.4: three irradiances in W/m², and the temperature in °C.
_SETS = {
    1: (1000, 1000, 1000, 25),
    2: (500, 500, 500, 25),
    3: (1000, 1000, 1000, 12),
    4: (500, 500, 500, 12),
    5: (1000, 1000, 500, 25),
    6: (500, 500, 250, 25),
    7: (1000, 750, 500, 25),
    8: (750, 500, 250, 25),
}
_SEQUENCES: dict[str, tuple[int, ...]] = {
    **{f"set-{number}": (number,) for number in _SETS},
    "test-1": (1, 2, 3, 4),
    "test-2": (5, 6, 5, 6),
    "test-3": (7, 8, 7, 8),
    "test-4": (5, 2, 5, 2),
    "test-5": (5, 7, 5, 7),
    "test-6": (8, 1, 8, 1),
}
_DURATION = 2.0  # s

# In the style of EN 50530, from a second-hand table. For each pair of levels in
# W/m², the repeats of each slope in W/m²/s.
_RAMPS: dict[tuple[int, int], dict[float, int]] = {
    (100, 500): {0.5: 2, 1: 2, 2: 3, 3: 4, 5: 6, 7: 8}
    | dict.fromkeys((10, 14, 20, 30, 50), 10),
    (300, 1000): dict.fromkeys((10, 14, 20, 30, 50, 100), 10),
}
_WAIT, _DWELL = 300, 10  # s

NAMES = (*_SEQUENCES, "ramp", "en50530")


def profile(name: str) -> tuple[Floats, Floats, Floats]:
    """The times, the irradiances and the temperatures."""
    rows: list[tuple[float, ...]]
    if name == "ramp":
        rows = [(0, 500, 1000, 1000, 25), (_DURATION, 1000, 1000, 1000, 25)]
    elif name == "en50530":
        rows = [(time, light, light, light, 25) for time, light in _trapezoids()]
    else:
        sets = _SEQUENCES[name]
        rows = [
            (_DURATION * edge / len(sets), *_SETS[number])
            for place, number in enumerate(sets)
            for edge in (place, place + 1)
        ]
    table = np.array(rows, dtype=np.float64)
    return table[:, 0], table[:, 1:-1], table[:, -1]


def _trapezoids() -> list[tuple[float, float]]:
    legs: list[tuple[float, float]] = []  # how long each takes, and where it ends
    for (low, high), repeats in _RAMPS.items():
        legs.append((0, low))
        for slope, count in repeats.items():
            climb = (high - low) / slope
            legs.append((_WAIT, low))
            legs += [(climb, high), (_DWELL, high), (climb, low), (_DWELL, low)] * count
    spans, levels = zip(*legs, strict=True)
    return list(zip(np.cumsum(spans), levels, strict=True))
