"""A single diode whose shunt also leaks a space-charge-limited current, ∝ Vd²."""

import numpy as np
from numpy.typing import NDArray

from pvcore.plugin import Conditions, Model, Parameter, get_model

Floats = NDArray[np.float64]


def equation(
    voltage: Floats, current: Floats, params: dict[str, float], at: Conditions
) -> Floats:
    vd = voltage + current * params["resistance_series"]
    thermal = params["ideality"] * at.thermal_voltage
    diode: Floats = params["saturation_current"] * np.expm1(vd / thermal)
    shunt = vd / params["resistance_shunt"] * (1 + np.abs(vd) / params["leak_voltage"])
    return params["photocurrent"] - diode - shunt - current


# Where the two shunt currents are equal: from 0.1 to 100 times the sweep's voltage.
leak_voltage = Parameter(
    "leak_voltage", (0.1, 100), unit="V", extent="voltage", scale="reciprocal"
)

model = Model(
    "leaky_shunt",
    [*get_model("single_diode").parameters, leak_voltage],
    equation,
    description="One diode with a non-ohmic shunt",
)
