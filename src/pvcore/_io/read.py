"""Open a file, find its reader, and hand back its curves."""

import os
from collections.abc import Sequence
from typing import IO, Any, Literal

from pvcore import _registry
from pvcore._checks import brief
from pvcore._curves.curve import Curve
from pvcore._curves.judging import refusal
from pvcore._errors import FileError, InputError, PluginError, PVCoreError
from pvcore._io import source as sources
from pvcore._io.options import CONDITIONS, Options
from pvcore._io.reader import Reader

# In the order in which they are asked, after everyone else's. Text claims anything.
_BUILT_IN = ("spreadsheet", "json", "text")


def read(
    source: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    reader: str | Reader | None = None,
    voltage: str | int | Sequence[str | int] | None = None,
    current: str | int | Sequence[str | int] | None = None,
    curve_id: str | int | Sequence[str | int] | None = None,
    split: bool | None = None,
    layout: Literal["columns", "rows"] | None = None,
    voltage_unit: str | None = None,
    current_unit: str | None = None,
    temperature_unit: str | None = None,
    voltage_sign: int | None = None,
    current_sign: int | None = None,
    temperature: float | str | None = None,
    irradiance: float | str | None = None,
    cells_in_series: int | str | None = None,
    area: float | str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    skip_lines: int | None = None,
    sheet: str | int | None = None,
    day_first: bool | None = None,
) -> list[Curve]:
    """Read the I-V curves of a text file, a workbook or JSON.

    Whatever is not given is worked out from the file, and each curve's `notes` say
    what was taken. A column is given by its name or by its number from 1.

    Args:
        source: A path, "-" for standard input, or an open file. It may be packed
            with gzip, bzip2 or xz, and may hold 1 GiB once unpacked.
        reader: A reader plugin or its name.
        voltage: The voltage's column, or several.
        current: The current's column, or several.
        curve_id: The column, or several, whose value names each curve.
        split: False keeps rows together unless `curve_id` parts them.
        layout: Whether a curve runs down "columns" or along "rows".
        voltage_unit: Such as "mV".
        current_unit: Such as "mA" or "mA/cm2".
        temperature_unit: "C", "K" or "F", for temperatures in the file.
        voltage_sign: 1 keeps the file's voltages, and -1 negates them.
        current_sign: 1 keeps the file's currents, and -1 negates them.
        temperature: °C, or a column's name.
        irradiance: W/m², or a column's name.
        cells_in_series: A count, or a column's name.
        area: cm², or a column's name. It turns a density into a current.
        encoding: Such as "cp1251".
        delimiter: One character, "tab" or "space".
        decimal: The decimal mark.
        skip_lines: How many lines to ignore at the top.
        sheet: One sheet of a workbook, by name or by number from 1.
        day_first: Whether 01/02/2024 is in February.

    Returns:
        At least one curve. One with no points, as at night, is kept as an empty curve.

    Raises:
        PVCoreError: The file cannot be read, or is ambiguous. The message names the
            cause, and the option that settles it.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    options = {k: v for k, v in given.items() if k not in ("source", "reader")}
    Options.checked(options)
    chosen = None if reader is None else _registry.resolve("reader", reader, Reader)
    label = sources.label_of(source)
    name = sources.short_name(label)
    try:
        data = sources.load(source)
        curves = _run(chosen or _claimant(data, name), data, name, options)
    except FileError:
        raise
    except PVCoreError as error:
        raise type(error)(f"{label}: {error}") from error.__cause__
    return [
        _finished(curve, k, len(curves), name, options)
        for k, curve in enumerate(curves)
    ]


def _claimant(data: bytes, name: str) -> Reader:
    others = [n for n in _registry.names("reader") if n not in _BUILT_IN]
    claiming: list[Reader] = []
    for other in others:
        try:
            plugin = _registry.load("reader", other, Reader)
            if plugin.claims(data, name):
                claiming.append(plugin)
        except Exception:
            continue  # asking for it by name shows its error
    if len(claiming) > 1:
        names = " and ".join(repr(plugin.name) for plugin in claiming)
        raise InputError(f"The readers {names} all claim it. Choose with --reader.")
    built_in = (_registry.resolve("reader", n, Reader) for n in _BUILT_IN)
    return (
        claiming[0] if claiming else next(r for r in built_in if r.claims(data, name))
    )


def _run(
    reader: Reader, data: bytes, name: str, options: dict[str, Any]
) -> list[Curve]:
    who = f"The reader {getattr(reader, 'name', type(reader).__name__)!r}"
    try:
        curves = list(reader.read(data, name, **options))
    except PVCoreError:
        raise
    except MemoryError:
        raise InputError("There is not enough memory to read it. Split it.") from None
    except (Exception, SystemExit) as error:
        ours = type(reader).__module__.startswith("pvcore._io.")
        if isinstance(error, ValueError) and not ours:
            raise InputError(str(error)) from error
        raise PluginError(f"{who} failed: {type(error).__name__}: {error}") from error
    for curve in curves:
        if not isinstance(curve, Curve):
            raise PluginError(f"{who} returned {brief(curve)}, not a Curve.")
    if not curves:
        raise InputError("It holds no curve.")
    if len(curves) == 1 and not len(curves[0]):
        raise InputError(refusal(curves[0])[1])
    return curves


def _finished(
    curve: Curve, number: int, among: int, name: str, options: dict[str, Any]
) -> Curve:
    """Named, and with the caller's conditions even if its reader ignored them."""
    if curve.name and not options:
        return curve
    changes: dict[str, Any] = {
        role: options[role]
        for role in CONDITIONS
        if not isinstance(options.get(role, ""), str)
        and options[role] != getattr(curve, role)
    }
    if "area" in changes and curve.per_area:
        changes |= {"current": curve.current * changes["area"], "per_area": False}
    if not curve.name:
        changes["name"] = name if among == 1 else str(number + 1)
    return curve.replace(**changes) if changes else curve
