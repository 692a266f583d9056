"""A comparison's records as plain text and as LaTeX."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pvcore.output import format_table, printable

Records = Sequence[Mapping[str, Any]]


class Column(NamedTuple):
    key: str
    heading: str
    form: str = ""  # of a number; empty for text


SUMMARY = (
    Column("optimizer", "optimizer"),
    *(Column(key, key, ".6e") for key in ("best", "mean", "median", "worst")),
    Column("std", "std", ".1e"),
    Column("success_rate", "success", ".0%"),
    Column("evaluations_to_success", "after", ".0f"),
    Column("evaluations", "evaluations", ".0f"),
    Column("seconds", "s/run", ".2g"),
)
TESTS = (
    Column("first", "first"),
    Column("second", "second"),
    Column("t", "t", ".2f"),
    Column("t_p", "t-test p", ".1e"),
    Column("rank_sum_z", "z", ".2f"),
    Column("rank_sum_p", "rank-sum p", ".1e"),
    Column("holm_p", "Holm p", ".1e"),
    Column("better", "better"),
)

_LATEX_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    # After a row's end, these two would be read as its arguments.
    | {mark: f"{{{mark}}}" for mark in "[*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def as_text(columns: Sequence[Column], records: Records) -> str:
    aligned = []
    for column in columns:
        cells = [column.heading, *(_cell(column, record) for record in records)]
        width = max(map(len, cells)) if column.form else 0
        aligned.append([cell.rjust(width) for cell in cells])
    header, *rows = zip(*aligned, strict=True)
    return format_table(header, rows)


def as_latex(columns: Sequence[Column], records: Records) -> str:
    """A tabular environment that needs no package."""
    header = " & ".join(_escaped(column.heading) for column in columns)
    rows = (" & ".join(_latex_cell(c, record) for c in columns) for record in records)
    alignment = "".join("r" if column.form else "l" for column in columns)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        rf"{header} \\",
        r"\hline",
    ]
    lines += [*(rf"{row} \\" for row in rows), r"\hline", r"\end{tabular}", ""]
    return "\n".join(lines)


def _cell(column: Column, record: Mapping[str, Any]) -> str:
    value = record[column.key]
    if value is None or (column.form and math.isnan(value)):
        return "-"
    return format(value, column.form)


def _latex_cell(column: Column, record: Mapping[str, Any]) -> str:
    text = _cell(column, record)
    if text == "-":
        return "--"
    if not column.form:
        return _escaped(text)
    digits, _, power = _escaped(text).replace("inf", r"\infty").partition("e")
    return rf"${digits} \times 10^{{{int(power)}}}$" if power else f"${digits}$"


def _escaped(text: str) -> str:
    return printable(text).translate(_LATEX_ESCAPES)
