"""One measured I-V curve."""

import numpy as np
from numpy.typing import ArrayLike

from pvcore._checks import (
    Floats,
    as_cell_count,
    as_floats,
    as_number,
    as_positive,
    as_temperature,
)
from pvcore._curves.samples import Samples
from pvcore._errors import InputError


class Curve:
    """A measured I-V curve."""

    def __init__(
        self,
        voltage: ArrayLike,
        current: ArrayLike,
        temperature: float | None = None,
        irradiance: float | None = None,
        cells_in_series: int | None = None,
        area: float | None = None,
        name: str | None = None,
        *,
        current_uncertainty: ArrayLike | None = None,
        voltage_uncertainty: ArrayLike | None = None,
    ) -> None:
        self.voltage = _column("voltage", voltage)
        self.current = _column("current", current)
        if len(self.voltage) != len(self.current):
            raise InputError(
                f"voltage has {len(self.voltage)} points "
                f"but current has {len(self.current)}."
            )
        self.temperature = None if temperature is None else as_temperature(temperature)
        self.irradiance = (
            None if irradiance is None else as_number("irradiance", irradiance, 0)
        )
        self.cells_in_series = (
            None if cells_in_series is None else as_cell_count(cells_in_series)
        )
        self.area = None if area is None else as_positive("area", area)
        self.name = name
        self.current_uncertainty = self._spread("current", current_uncertainty)
        self.voltage_uncertainty = self._spread("voltage", voltage_uncertainty)
        self._samples = Samples(
            self.voltage,
            self.current,
            1000.0 if self.irradiance is None else self.irradiance,
            25.0 if self.temperature is None else self.temperature,
            self.cells_in_series or 1,
        )

    def __len__(self) -> int:
        return len(self.voltage)

    def _spread(self, quantity: str, value: ArrayLike | None) -> Floats | None:
        if value is None:
            return None
        return np.broadcast_to(as_floats(f"{quantity}_uncertainty", value), len(self))


def _column(name: str, values: ArrayLike) -> Floats:
    column = np.array(as_floats(name, values))
    if column.ndim != 1 or not np.isfinite(column).all():
        raise InputError(f"{name} must be a flat list of finite numbers.")
    column.flags.writeable = False
    return column
