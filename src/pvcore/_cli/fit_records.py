"""Results as CSV or JSON text, a batch at a time."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Protocol

from pvcore._cli.fit_run import Result
from pvcore._contracts.model import Model
from pvcore._curves.judging import UNREAD
from pvcore._fitting import outcome
from pvcore._text import csv_cell
from pvcore.output import json_text

_CONTEXT = ("time", "irradiance", "temperature", "cells_in_series", "area")


class Format(Protocol):
    def text(self, results: Sequence[Result]) -> str: ...
    def ending(self) -> str: ...


def reading_notes(result: Result) -> list[str]:
    notes = (note for curve in result.fit.curves for note in curve.notes)
    return [note for note in dict.fromkeys(notes) if not note.startswith(UNREAD)]


def _context(result: Result) -> tuple[Any, ...]:
    curve, *others = result.fit.curves
    if others:
        return None, None, None, curve.cells_in_series, None
    time = curve.time.isoformat() if curve.time else None
    return time, curve.irradiance, curve.temperature, curve.cells_in_series, curve.area


def _current_unit(result: Result) -> str:
    return "A/cm2" if result.fit.curves[0].per_area else "A"


class Json:
    """One array, or with `lines` an object on each line."""

    def __init__(self, lines: bool, ranking: bool, points: bool) -> None:
        self._lines, self._ranking, self._points = lines, ranking, points
        self._started = False

    def text(self, results: Sequence[Result]) -> str:
        records = [self._record(result) for result in results]
        if self._lines:
            return "".join(json_text(record, None) + "\n" for record in records)
        # Indenting is slow, and only a short answer is read by eye.
        indent = 2 if len(records) < 10 and not self._started else None
        text = ",\n".join(json_text(record, indent) for record in records)
        opening, self._started = ",\n" if self._started else "[\n", True
        return opening + text

    def ending(self) -> str:
        return "" if self._lines else "\n]\n" if self._started else "[]\n"

    def _record(self, result: Result) -> dict[str, Any]:
        record = result.fit.to_dict()
        record["file"] = result.file or None
        record |= zip(_CONTEXT, _context(result), strict=True)
        record["current_unit"] = _current_unit(result)
        record["reading"] = reading_notes(result)
        fitted = result.fit.status == "ok"
        if self._ranking:
            record["rank"] = result.rank if fitted else None
            record["aicc"] = result.fit.aicc
            record["delta_aicc"] = result.delta_aicc if fitted else None
        if self._points:
            record["points"] = result.fit.point_errors() if fitted else None
        return record


class Csv:
    """With several models, a column for each parameter that any of them has."""

    def __init__(self, models: Sequence[Model]) -> None:
        self._ranking = len(models) > 1
        self._names = list(dict.fromkeys(n for model in models for n in model._names))
        self._header: list[str] | None = [
            *("name", "status", "model"),
            *(("rank", "aicc", "delta_aicc") if self._ranking else ()),
            *self._names,
            *("rmse_current", "rmse_residual", *outcome.KEY_POINT_NAMES, "fill_factor"),
            *(f"stderr_{name}" for name in self._names),
            *("file", *_CONTEXT, "current_unit", "warnings"),
        ]

    def text(self, results: Sequence[Result]) -> str:
        lines = [*map(self._line, results), ""]
        if self._header:
            lines.insert(0, ",".join(map(_cell, self._header)))
            self._header = None
        return "\n".join(lines)

    def ending(self) -> str:
        return ""

    def _line(self, result: Result) -> str:
        # The fit's own row, since a million dicts would take longer than the fits.
        fit, row, count = result.fit, result.fit._row, len(self._names)
        if self._ranking:
            ranks = [result.rank, fit.aicc, result.delta_aicc]
            values = [fit.params.get(name, math.nan) for name in self._names]
            errors = [fit.stderr.get(name, math.nan) for name in self._names]
            values = (ranks if fit.status == "ok" else [math.nan] * 3) + values
        else:
            values, errors = row[outcome.PARAMS : -count], row[-count:]
        i_sc, v_oc, *_, p_mp = points = row[outcome.KEY_POINTS : outcome.PARAMS]
        fill_factor = p_mp / (i_sc * v_oc) if i_sc * v_oc else math.nan
        numbers = (
            *values,
            *(fit.rmse_current, fit.rmse_residual, *points, fill_factor),
            *errors,
        )
        labels = fit.name, fit.status, fit.model
        rest = result.file, *_context(result), _current_unit(result)
        # By hand: the csv module's scan of every digit costs as much as the fit.
        cells = (
            *map(_cell, labels),
            ",".join(map(str, numbers)).replace("nan", ""),
            *map(_cell, rest),
            _cell(" ".join(fit.warnings)),
        )
        return ",".join(cells)


@lru_cache(maxsize=256, typed=True)
def _cell(value: object) -> str:
    text = "" if value is None else str(csv_cell(value))
    return (
        '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text
    )
