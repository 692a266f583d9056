"""Cut a file's rows into runs of numbers, which may be tables, and text between."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pvcore._io.cells import Cells, Indices
from pvcore._io.headings import parse_heading
from pvcore._io.scanner import Kind


@dataclass
class Block:
    """Consecutive rows, blank ones aside, whose first cells are of one `lead` kind."""

    rows: Indices
    lead: int
    width: int

    @property
    def start(self) -> int:
        return int(self.rows[0])

    @property
    def end(self) -> int:
        return int(self.rows[-1]) + 1


def find_blocks(cells: Cells) -> list[Block]:
    if not len(cells):
        return []
    filled = np.maximum.reduceat(cells.kinds[:-1], cells.first[:-1]) > Kind.MISSING
    rows = np.flatnonzero(filled)
    numbers, comment = cells.numbers[rows], cells.comment[rows]
    data = numbers >= 2
    # Where most rows begin with #, it is part of their names.
    if 2 * np.count_nonzero(data & comment) > np.count_nonzero(data):
        comment = comment & ~data
    data &= ~comment
    if not data.any():
        return []

    lead = _leads(cells, rows)
    _mend_spoilt_leads(cells, rows, lead, data)
    member = data.copy()
    gaps = np.flatnonzero(~data & ~comment)
    member[gaps] = _incomplete_rows(cells, rows, gaps, np.flatnonzero(data), lead)
    edges = np.flatnonzero((member[1:] != member[:-1]) | (lead[1:] != lead[:-1])) + 1
    bounds = [0, *edges.tolist(), len(rows)]
    has_data = np.logical_or.reduceat(data, bounds[:-1])
    blocks = []
    for k in np.flatnonzero(has_data).tolist():
        own = slice(bounds[k], bounds[k + 1])
        width = int(np.bincount(cells.counts[rows[own][data[own]]]).argmax())
        blocks.append(Block(rows[own], int(lead[own.start]), width))
    return blocks


def _leads(cells: Cells, rows: Indices) -> Indices:
    """Text, date or number; a row with no first value goes with the one before."""
    kinds = np.minimum(cells.kinds[cells.first[rows]], Kind.INTEGER)
    kinds[kinds == Kind.LIST] = Kind.INTEGER
    # After a line of text there is no row to go with.
    fresh = np.append(True, cells.numbers[rows[:-1]] == 0) & (kinds < Kind.TEXT)
    fresh &= np.append(True, cells.wordy[rows[:-1]] > 1)
    kinds[fresh] = Kind.INTEGER
    source = np.where(kinds >= Kind.TEXT, np.arange(len(rows)), 0)
    return np.asarray(kinds[np.maximum.accumulate(source)], np.intp)


def _mend_spoilt_leads(
    cells: Cells, rows: Indices, lead: Indices, data: NDArray[np.bool_]
) -> None:
    """One row with words for its first number is still a row of the table."""
    lone = (lead[1:-1] == Kind.TEXT) & (lead[2:] != Kind.TEXT) & data[2:]
    for place in (np.flatnonzero(lone) + 1).tolist():
        before, row, after = rows[place - 1 : place + 2]
        alike = cells.counts[before] == cells.counts[row] == cells.counts[after]
        if (
            not alike
            or cells.comment[row]
            or cells.numbers[row] + 1 != cells.numbers[after]
        ):
            continue
        under_header = not cells.numbers[before] and cells.wordy[before] & 3 == 3
        if under_header or (data[place - 1] and lead[place - 1] == lead[place + 1]):
            text = cells.row(row)[0]
            if parse_heading(text).role is None and not text.endswith(":"):
                lead[place], data[place] = lead[place + 1], True


def _incomplete_rows(
    cells: Cells, rows: Indices, gaps: Indices, data: Indices, lead: Indices
) -> NDArray[np.bool_]:
    """Which rows with under two numbers are shaped like a neighbouring full row."""
    after = np.searchsorted(data, gaps)
    own = rows[gaps]
    fits = np.zeros(len(gaps), np.bool_)
    for neighbour in (data[np.maximum(after - 1, 0)], data[after % len(data)]):
        model = rows[neighbour]
        same_words = cells.wordy[own] & ~cells.wordy[model] == 0
        same_width = cells.counts[own] == cells.counts[model]
        damaged = (cells.numbers[own] == 1) & (lead[gaps] != Kind.TEXT)
        continues = (neighbour < gaps) & (cells.wordy[own] == 0)
        fits |= (lead[gaps] == lead[neighbour]) & (
            (same_width & (same_words | (damaged & (neighbour < gaps)))) | continues
        )
    return fits
