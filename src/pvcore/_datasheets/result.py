"""The results of fitting datasheets."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import as_integer
from pvcore._datasheets.datasheet import Datasheet
from pvcore._datasheets.solutions import POINTS, TARGETS, Solutions
from pvcore._devices.device import Device
from pvcore._devices.key_points import KeyPoints
from pvcore._errors import OutOfRangeError, missing_dependency, unknown_name
from pvcore.output import strict

if TYPE_CHECKING:
    import pandas


class DatasheetFit:
    """A model that meets one datasheet."""

    def __init__(self, solutions: Solutions, row: int) -> None:
        self._solutions = solutions
        self._row = row

    @property
    def model(self) -> str:
        """The model's name: `single_diode` for an exact one without `beta_voc`."""
        return self._solutions.model_of(self._row).name

    @property
    def name(self) -> str | None:
        """The datasheet's label, if any."""
        return self._solutions.sheets._names[self._row]

    @property
    def datasheet(self) -> Datasheet:
        """What was fitted."""
        return self._solutions.sheets._select([self._row], many=False)

    @property
    def status(self) -> str:
        """`"ok"`; in a table also `"bad_datasheet"` or `"no_solution"`."""
        return self._solutions.status(self._row)

    @cached_property
    def params(self) -> dict[str, float]:
        """The values by name; NaN unless `status` is `"ok"`."""
        return self._solutions.params_of(self._row)

    @cached_property
    def device(self) -> Device:
        """The device at 1000 W/m² and 25 °C."""
        return self._solutions.device(self._row)

    @property
    def misses(self) -> dict[str, float]:
        """The model's value over the datasheet's, less 1.

        For the five key points, and for `beta_voc` and `gamma_pmp` where both the
        model and the datasheet have them.
        """
        pairs = zip(TARGETS, self._solutions.misses[self._row].tolist(), strict=True)
        return {k: miss for k, miss in pairs if k in POINTS or not math.isnan(miss)}

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons to doubt the result, or why there is none."""
        return self._solutions.warnings(self._row)

    @property
    def notes(self) -> list[str]:
        """What was assumed or traded."""
        return self._solutions.notes(self._row)

    def to_dict(self) -> dict[str, Any]:
        """What `pvcore datasheet --json` prints. A missing number is None."""
        points = KeyPoints(*self._solutions.reached[self._row, : len(POINTS)].tolist())
        record: dict[str, Any] = strict(
            {
                "name": self.name,
                "status": self.status,
                "model": self.model,
                "params": self.params,
                "key_points": {**vars(points), "fill_factor": points.fill_factor},
                "misses": self.misses,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )
        return record

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={v:.6g}" for name, v in self.params.items())
        summary = values if self.status == "ok" else self.status
        return f"<DatasheetFit {self.model}: {summary}>"


class DatasheetTable:
    """A row per datasheet: `table["ideality"]` is an array, `table[3]` a fit.

    Attributes:
        columns: `name`, `status`, `model`, each parameter, the model's key points,
            `miss_` of each of these and of `beta_voc` and `gamma_pmp`, and
            `warnings`. Where `status` is not `"ok"` the numbers are NaN, and
            `warnings` says why.
    """

    def __init__(self, solutions: Solutions) -> None:
        self._solutions = solutions
        misses = (f"miss_{name}" for name in TARGETS)
        numbers = (*solutions.model._names, *POINTS, *misses)
        self.columns = ("name", "status", "model", *numbers, "warnings")

    def __len__(self) -> int:
        return len(self._solutions.rows)

    def __iter__(self) -> Iterator[DatasheetFit]:
        return (DatasheetFit(self._solutions, row) for row in range(len(self)))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> DatasheetFit: ...
    @overload
    def __getitem__(self, key: slice) -> "DatasheetTable": ...
    def __getitem__(self, key: str | int | slice) -> Any:
        rows = range(len(self))
        if isinstance(key, str):
            return self._column(key)
        if isinstance(key, slice):
            return DatasheetTable(self._solutions.select(list(rows[key])))
        index = as_integer("A row's index", key, -(2**63))
        if not -len(self) <= index < len(self):
            raise OutOfRangeError(f"No row {index} in a table of {len(self)}.")
        return DatasheetFit(self._solutions, rows[index])

    def to_pandas(self) -> "pandas.DataFrame":
        """The columns as a DataFrame. Needs pandas."""
        try:
            import pandas
        except ImportError:
            raise missing_dependency("to_pandas", "pandas") from None
        return pandas.DataFrame({name: self[name] for name in self.columns})

    def __repr__(self) -> str:
        counts = Counter(self["status"].tolist())
        summary = ", ".join(f"{count} {status}" for status, count in counts.items())
        return f"<DatasheetTable {self._solutions.model.name}: {summary or 'empty'}>"

    def _column(self, name: str) -> NDArray[Any]:
        solutions = self._solutions
        if name not in self.columns:
            raise unknown_name("column", name, self.columns)
        if name in solutions.model._names:
            return solutions.params[:, solutions.model._names.index(name)].copy()
        if name in POINTS:
            return solutions.reached[:, POINTS.index(name)].copy()
        if name.startswith("miss_"):
            return solutions.misses[:, TARGETS.index(name.removeprefix("miss_"))].copy()
        cells = (getattr(fit, name) for fit in self)
        return np.fromiter(cells, dtype=object, count=len(self))
