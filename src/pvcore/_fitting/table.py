"""The result of fitting many curves."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from pvcore._checks import Floats, as_integer
from pvcore._curves.curve import Curve
from pvcore._devices.key_points import KeyPoints
from pvcore._errors import OutOfRangeError, missing_dependency, unknown_name
from pvcore._fitting import diagnosis, outcome
from pvcore._fitting.result import Fit
from pvcore._fitting.settings import Settings

if TYPE_CHECKING:
    import pandas


class FitTable:
    """A row per curve: `table["photocurrent"]` is an array, `table[3]` a `Fit`.

    Attributes:
        columns: `name`, `status`, each parameter, `rmse_current`,
            `rmse_residual`, the key points, `fill_factor`, `stderr_` of each
            parameter, `evaluations` and `warnings`. Where `status` is not `"ok"`
            the numbers are NaN, and `warnings` says why.
    """

    def __init__(self, rows: Floats, settings: Settings, curves: list[Curve]) -> None:
        self._rows = rows
        self._settings = settings
        self._curves = curves
        names = settings.model._names
        self._index = {
            **{name: outcome.PARAMS + k for k, name in enumerate(names)},
            "rmse_current": outcome.RMSE_CURRENT,
            "rmse_residual": outcome.RMSE_RESIDUAL,
            **{
                n: outcome.KEY_POINTS + k for k, n in enumerate(outcome.KEY_POINT_NAMES)
            },
        }
        leading = list(self._index)
        errors = {f"stderr_{name}": k - len(names) for k, name in enumerate(names)}
        self._index |= errors
        trailing = ["fill_factor", *errors, "evaluations", "warnings"]
        self.columns = ("name", "status", *leading, *trailing)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Fit]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> Fit: ...
    @overload
    def __getitem__(self, key: slice) -> "FitTable": ...
    def __getitem__(self, key: str | int | slice) -> "NDArray[Any] | Fit | FitTable":
        if isinstance(key, str):
            return self._column(key)
        if isinstance(key, slice):
            return FitTable(self._rows[key], self._settings, self._curves[key])
        index = as_integer("A row's index", key, -(2**63))
        if not -len(self) <= index < len(self):
            raise OutOfRangeError(f"No row {index} in a table of {len(self)}.")
        return Fit(self._rows[index].tolist(), self._settings, [self._curves[index]])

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
        return f"<FitTable {self._settings.model.name}: {summary or 'empty'}>"

    def _column(self, name: str) -> NDArray[Any]:
        if name in self._index:
            return self._rows[:, self._index[name]].copy()
        if name == "name":
            return np.array([curve.name for curve in self._curves], dtype=object)
        if name == "status":
            status = np.full(len(self), "ok", dtype=object)
            for index in self._rows[:, outcome.STATUS].nonzero()[0].tolist():
                status[index] = self[index].status
            return status
        if name == "fill_factor":
            points = self._rows[:, outcome.KEY_POINTS : outcome.PARAMS]
            return np.asarray(KeyPoints(*points.T).fill_factor)
        if name == "evaluations":
            return self._rows[:, outcome.EVALUATIONS].astype(np.int64)
        if name == "warnings":
            return np.fromiter(self._warnings(), dtype=object, count=len(self))
        raise unknown_name("column", name, self.columns)

    def _warnings(self) -> Iterator[list[str]]:
        for values, curve in zip(self._rows, self._curves, strict=True):
            row = values.tolist()
            if status := int(row[outcome.STATUS]):
                yield [diagnosis.failure(status, self._settings, curve)[1]]
            else:
                yield diagnosis.warnings_of(row, self._settings, (curve,))
