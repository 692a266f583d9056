"""Find how a curve's points lie in the unnamed values at the end of each row."""

from typing import NamedTuple

import numpy as np

from pvcore._io.cells import Cells, Indices
from pvcore._io.headings import parse_heading
from pvcore._io.likeness import is_curve, is_sweep, plateau


class Tails(NamedTuple):
    """From column `start`, two lists, one after the other unless they alternate."""

    start: int
    alternate: bool
    voltage_first: bool
    voltage_name: str
    current_name: str

    def places(self, point: Indices, count: Indices | int) -> tuple[Indices, Indices]:
        """The voltage's and the current's column for each point of `count`."""
        first = self.start + point * (2 if self.alternate else 1)
        second = first + (1 if self.alternate else count)
        return (first, second) if self.voltage_first else (second, first)


def find_tails(cells: Cells, rows: Indices, names: list[str]) -> Tails | None:
    """The arrangement that makes curves of the brightest rows, if one does."""
    start, lists = len(names), {"voltage": "", "current": ""}
    # The lists may have a name each, though they fill many columns.
    while start:
        role = parse_heading(names[start - 1]).role
        if role in lists and not lists[role]:
            lists[role] = names[start - 1]
        elif names[start - 1]:
            break
        start -= 1
    if not start:
        return None
    sample = [cells.values[cells.span(row)] for row in rows[:: 1 + len(rows) // 200]]
    sample.sort(key=lambda values: -np.nansum(abs(values[start:])))
    for values in sample[:9]:
        count, odd = divmod(int(np.isfinite(values[start:]).sum()), 2)
        if odd or count < 8:
            continue
        found = {}
        for alternate in (False, True):
            for voltage_first in (False, True):
                tails = Tails(start, alternate, voltage_first, *lists.values())
                voltage, current = (
                    values[p] for p in tails.places(np.arange(count), count)
                )
                if is_sweep(voltage) and is_curve(voltage, current):
                    found[plateau(voltage, current)] = tails
        if found:
            return found[min(found)]
    return None
