"""For commands: write users' text as text, and files whole or not at all."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pvcore import _text
from pvcore._errors import InputError, missing_dependency
from pvcore._files import PathName, as_path, replacing
from pvcore._text import csv_cell, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["figure", "format_table", "json_text", "printable", "write_csv"]


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned plain text. Floats get 7 digits; None and NaN are left blank."""
    from rich.cells import cell_len

    body = [list(row) for row in rows]
    lines = [[printable(name) for name in header]]
    lines += [[_table_cell(value) for value in row] for row in body]
    for column in range(len(header)):
        width = max(cell_len(line[column]) for line in lines)
        numeric = any(isinstance(row[column], int | float) for row in body)
        for line in lines:
            padding = " " * (width - cell_len(line[column]))
            line[column] = padding + line[column] if numeric else line[column] + padding
    if not any(header):
        del lines[0]
    return "\n".join("  ".join(line).rstrip() for line in lines)


def json_text(value: object, indent: int | None = 2) -> str:
    """Strict JSON: arrays become lists, and NaN and infinity become null."""
    return json.dumps(_text.strict(value), indent=indent, allow_nan=False)


def write_csv(
    path: PathName, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Write a UTF-8 CSV file in which no text can run as a spreadsheet formula."""
    with replacing(path) as scratch, scratch.open("wb") as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(csv_cell, header))
        writer.writerows(map(csv_cell, row) for row in rows)
        text.detach()


@contextmanager
def figure(path: PathName, width: float = 10, height: float = 4) -> Iterator["Figure"]:
    """A matplotlib figure, in inches, that is saved to `path` as the block ends.

    Inside the block, text is drawn as written, never as mathematics.
    """
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_dependency("Plotting", "matplotlib") from None
    import warnings

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        drawing = Figure(figsize=(width, height), layout="constrained")
        kind = as_path(path).suffix[1:].lower() or "png"
        if kind not in ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff"):
            raise InputError(f"{path}: cannot draw a .{kind} file. Use .png or .pdf.")
        yield drawing
        for axes in drawing.axes:
            _label_log_ticks(axes)
        with replacing(path) as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            drawing.savefig(scratch, format=kind, dpi=130)


def _table_cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.7g}"
    return "" if value is None else printable(value)


def _label_log_ticks(axes: Any) -> None:
    # Their default labels are mathematics, which is switched off.
    from matplotlib.ticker import LogFormatter, LogFormatterMathtext

    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter("{x:g}")
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))
