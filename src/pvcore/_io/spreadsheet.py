"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pvcore._curves.curve import Curve
from pvcore._errors import InputError, PVCoreError, unknown_name
from pvcore._io.cells import Cells, find_delimiter
from pvcore._io.guessing import BY_SHAPE
from pvcore._io.options import Column, Options
from pvcore._io.reader import Reader
from pvcore._io.rows import as_text
from pvcore._io.text import read_cells, without_first_lines

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class SpreadsheetReader(Reader):
    name = "spreadsheet"
    description = "Excel (xlsx, xlsm, xlsb, xls) and OpenDocument (ods) workbooks"

    def claims(self, data: bytes, name: str) -> bool:
        return data.startswith((_ZIP, _COMPOUND_FILE))

    def read(self, data: bytes, name: str, **options: Any) -> list[Curve]:
        settings = Options.checked(options)
        sheets = _sheets(data, settings.sheet)
        found: dict[str, list[Curve]] = {}
        failures: dict[str, InputError] = {}
        for title, rows in sheets.items():
            try:
                notes = [f'Sheet "{title}" (--sheet).']
                found[title] = read_cells(_cells(rows, settings), settings, notes)
            except InputError as error:
                failures[title] = error
        if not found:
            if not failures:
                raise InputError("The workbook is empty.")
            title = max(failures, key=lambda title: len(sheets[title]))
            raise InputError(f'Sheet "{title}": {failures[title]}')
        # A summary sheet has no names for voltage and current; a guess there is wrong.
        named = {
            t: curves for t, curves in found.items() if BY_SHAPE not in curves[0].notes
        }
        passed = [f'Sheet "{t}" was not read: {error}' for t, error in failures.items()]
        passed += [
            f'Sheet "{t}" was not read: it names no voltage or current (--sheet).'
            for t in found
            if named and t not in named
        ]
        found = named or found
        if len(found) == 1 and not passed:
            return next(iter(found.values()))
        return [
            curve.replace(
                name=f"{title} {curve.name}".strip() if len(found) > 1 else curve.name,
                notes=(*passed, *curve.notes),
            )
            for title, curves in found.items()
            for curve in curves
        ]


def _cells(rows: list[list[Any]], options: Options) -> Cells:
    if all(not any(row[1:]) for row in rows):
        # Delimited text that was opened with the wrong delimiter, and saved.
        text = "\n".join(str(row[0]) for row in rows if row).encode()
        text = without_first_lines(text, options.skip_lines)
        return Cells(text, options.delimiter or find_delimiter(text))
    return Cells(without_first_lines(as_text(rows), options.skip_lines), "\t")


def _sheets(data: bytes, wanted: Column | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    from pvcore._io.extents import check_archive, check_extent

    with _as_input_error():
        if data.startswith(_ZIP):
            check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = list(book.sheet_names)
        if wanted is not None:
            if wanted not in titles:
                numbers = {str(k + 1): title for k, title in enumerate(titles)}
                if str(wanted) not in numbers:
                    raise unknown_name("sheet", wanted, titles)
                wanted = numbers[str(wanted)]
            titles = [str(wanted)]
        sheets = {}
        for title in titles:
            sheet = book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (0, 0)
            check_extent(last_row + 1, last_column + 1)
            if rows := sheet.to_python(skip_empty_area=False):
                sheets[title] = rows
        return sheets


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (PVCoreError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a Rust panic is no Exception
        raise InputError(
            f"The workbook is damaged, encrypted or of an unknown kind: {error}."
        ) from None


reader = SpreadsheetReader()
