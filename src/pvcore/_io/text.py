"""Delimited text, in whatever layout."""

import itertools
from typing import Any

import numpy as np

from pvcore._curves.curve import Curve
from pvcore._errors import InputError
from pvcore._io import facts, series
from pvcore._io.assembly import assemble
from pvcore._io.cells import Cells, find_delimiter
from pvcore._io.decoding import to_utf8
from pvcore._io.options import Options
from pvcore._io.reader import Reader
from pvcore._io.sections import Section, find_sections


class TextReader(Reader):
    name = "text"
    description = "Delimited text in any usual encoding and layout"

    def claims(self, data: bytes, name: str) -> bool:
        return True

    def read(self, data: bytes, name: str, **options: Any) -> list[Curve]:
        settings = Options.checked(options)
        data, notes = to_utf8(data, settings.encoding)
        data = without_first_lines(data, settings.skip_lines)
        if not data or data.isspace():
            raise InputError("The file is empty.")
        cells = Cells(data, settings.delimiter or find_delimiter(data))
        return read_cells(cells, settings, notes)


def without_first_lines(data: bytes, count: int) -> bytes:
    """They are left blank, so that messages count lines as the file does."""
    if not count:
        return data
    lines = data.split(b"\n", count)
    return b"\n" * count + lines[-1] if len(lines) > count else b""


def read_cells(
    cells: Cells, options: Options, notes: list[str], prefix: str = ""
) -> list[Curve]:
    """The curves of every table. One without a label of its own has the name ""."""
    curves = []
    # Hostile values overflow in the tests of shape, which then simply fail.
    with np.errstate(all="ignore"):
        sections = find_sections(cells, options)
        contexts = _contexts(cells, sections)
        titles = [context.title for context in contexts]
        if len(set(titles)) < len(titles):
            titles = [f"{k + 1}" for k in range(len(titles))]
        for section, context, title in zip(sections, contexts, titles, strict=True):
            table = section.table(cells, options)
            table.notes += notes
            context = facts.beside(table).over(context)
            if section.grid:
                found = [series.from_grid(table, section.grid)]
            elif section.tails:
                found = [series.from_tails(table, section.tails)]
            else:
                knows_area = options.area is not None or "area" in context.by_role
                found = series.from_table(
                    table, knows_area or bool(table.having("area"))
                )
            label = f"{prefix} {title}".strip() if len(sections) > 1 else prefix
            for number, one in enumerate(found):
                curves += assemble(one, table, context, number, len(found), label)
    return curves


def _contexts(cells: Cells, sections: list[Section]) -> list[facts.Facts]:
    """What the text before, between and after the tables says of each."""
    ends = [0, *(section.end for section in sections)]
    starts = [*(section.start for section in sections), len(cells)]
    gaps = [facts.from_lines(cells, *gap) for gap in zip(ends, starts, strict=True)]
    # What follows the last table but precedes none is written below each table.
    trailing = gaps[-1].by_role.keys() - gaps[0].by_role.keys()
    contexts = []
    for above, below in itertools.pairwise(gaps):
        context = above.over(gaps[0])
        for role in trailing:
            context.by_role[role] = below.by_role.get(role) or gaps[-1].by_role[role]
        context.units = gaps[-1].units | context.units
        contexts.append(context)
    return contexts


reader = TextReader()
