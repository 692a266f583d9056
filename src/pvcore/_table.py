"""What the tables of many fits share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

from numpy.typing import NDArray

from pvcore._checks import as_integer
from pvcore._errors import OutOfRangeError, missing_dependency, unknown_name

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row")


class Table(ABC, Generic[Row]):
    """Indexed by a column's name, a row's number or a slice of rows."""

    columns: tuple[str, ...]
    _model_name: str

    @abstractmethod
    def __len__(self) -> int: ...
    @abstractmethod
    def _row(self, index: int) -> Row: ...
    @abstractmethod
    def _part(self, rows: slice) -> Self: ...
    @abstractmethod
    def _column(self, name: str) -> NDArray[Any]: ...

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, range(len(self)))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> Self: ...
    def __getitem__(self, key: str | int | slice) -> NDArray[Any] | Row | Self:
        if isinstance(key, str):
            if key not in self.columns:
                raise unknown_name("column", key, self.columns)
            return self._column(key)
        if isinstance(key, slice):
            return self._part(key)
        index = as_integer("A row's index", key, -(2**63))
        if not -len(self) <= index < len(self):
            raise OutOfRangeError(f"No row {index} in a table of {len(self)}.")
        return self._row(index % len(self))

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
        return f"<{type(self).__name__} {self._model_name}: {summary or 'empty'}>"
