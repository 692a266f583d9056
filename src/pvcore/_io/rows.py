"""Write rows of values as text, so that every format meets the same rules."""

from collections.abc import Iterable
from datetime import date, time

from pvcore._io.cells import Cells
from pvcore._io.decoding import to_utf8
from pvcore._io.source import check_size


def as_text(rows: Iterable[Iterable[object]]) -> bytes:
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(map(_cell, row)))
        size += len(lines[-1])
        check_size(size)
    return to_utf8("\n".join(lines).encode(errors="replace"), "utf-8")[0]


def as_cells(rows: Iterable[Iterable[object]]) -> Cells:
    return Cells(as_text(rows), "\t")


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A real 1.234 must not look as if its point could separate thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if value is None:
        return ""
    if isinstance(value, date | time):
        return str(value)
    text = " ".join(str(value).split())
    return (
        '"' + text.replace('"', '""') + '"'
        if '"' in text or text[:1] in "[#%!/"
        else text
    )
