"""Delimited text as cells, with the delimiter found by trial."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvcore._errors import InputError
from pvcore._io import scanner
from pvcore._io.scanner import Kind

Indices = NDArray[np.intp]

MOST_CELLS = 2 * 10**8
_DELIMITERS = "\t;,| "
_SAMPLE = 2**15


class Cells:
    """Every cell of a text in one flat run; index -1 is an empty cell.

    Attributes:
        first: Each row's first cell, and the end of the last row.
        numbers: How many numbers and lists each row holds.
        wordy: For each row, a bit for each column that holds words.
    """

    def __init__(self, data: bytes, delimiter: str) -> None:
        scanned = scanner.scan(data, ord(delimiter), MOST_CELLS)
        if scanned is None:
            raise InputError(
                f"The file has more than the limit of {MOST_CELLS:,} cells. Split it."
            )
        self.data, self.delimiter = data, delimiter
        self.values, self.kinds, self.starts, self.ends = scanned[:4]
        self.first = scanned[4].astype(np.intp)
        self.numbers, self.wordy = scanned[5:7]
        self.comment = scanned[7].view(np.bool_)
        self.counts = np.diff(self.first)

    def __len__(self) -> int:
        return len(self.numbers)

    def texts(self, cells: NDArray[Any] | slice) -> list[str]:
        return scanner.texts(self.data, self.starts[cells], self.ends[cells])

    def changes(self, cells: NDArray[Any]) -> NDArray[np.bool_]:
        return scanner.changes(self.data, self.starts[cells], self.ends[cells])

    def span(self, row: int) -> slice:
        return slice(self.first[row], self.first[row + 1])

    def row(self, row: int) -> list[str]:
        return self.texts(self.span(row))

    def line(self, row: int) -> str:
        start, end = self.starts[self.first[row]], self.ends[self.first[row + 1] - 1]
        return self.data[start:end].decode(errors="replace")

    def line_number(self, cell: int) -> int:
        return self.data.count(b"\n", 0, self.starts[cell]) + 1


def find_delimiter(data: bytes) -> str:
    """The delimiter under which most of the text is rows of numbers."""
    if declared := re.match(rb'\n*"?sep=([^\w\n"])"?\n', data[:100]):
        return chr(declared[1][0]) if declared[1].isascii() else ","
    sample = data
    if len(data) > 3 * _SAMPLE:
        pieces = []
        for start in (0, len(data) // 2, len(data) - _SAMPLE):
            first = data.rfind(b"\n", 0, start) + 1
            end = data.find(b"\n", start + _SAMPLE)
            pieces.append(data[first : end if end > 0 else None][: 2**22])
        sample = b"\n".join(pieces)
    scores = {}
    for delimiter in _DELIMITERS:
        if delimiter.encode() in sample:
            scores[delimiter] = _coverage(Cells(sample, delimiter))
    if " " in scores:
        # Blanks also split tabbed text, but lose its empty cells.
        scores[" "] *= 0.6 if scores.get("\t") else 0.9
    return max(scores, key=lambda delimiter: scores[delimiter], default=",")


def _coverage(cells: Cells) -> float:
    in_table = np.repeat(cells.numbers >= 2, cells.counts)
    kinds, sizes = cells.kinds[:-1], (cells.ends - cells.starts)[:-1]
    return float(
        sizes[in_table & (kinds >= Kind.DATE)].sum() + 0.01 * np.count_nonzero(in_table)
    )
