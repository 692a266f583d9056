"""Devices and random circuits for the tests of this folder."""

import numpy as np

import pvcore

MSX60 = pvcore.datasets.device("msx60", "villalva")
CELL_PARAMS = {
    "photocurrent": 6.3,
    "saturation_current": 2.3e-11,
    "ideality": 1.0,
    "resistance_series": 0.0043,
    "resistance_shunt": 10.0,
}
BREAKDOWN = {"breakdown_factor": 1e-4, "breakdown_voltage": -5.5, "breakdown_exp": 3.28}


def cell(model="single_diode", suns=1.0, **changes):
    params = {**CELL_PARAMS, **(BREAKDOWN if model == "bishop" else {}), **changes}
    if model == "double_diode":
        for name in ("saturation_current", "ideality"):
            params[f"{name}_1"] = params.pop(name)
    if model in ("desoto", "asdm"):
        return pvcore.Device(model, params, irradiance=1000 * suns)
    return pvcore.Device(model, {**params, "photocurrent": 6.3 * suns})


KINDS = [
    {},
    {"model": "desoto"},
    {"model": "asdm"},
    {"model": "bishop"},
    {"model": "bishop", "breakdown_factor": 0.1, "breakdown_voltage": -1.5},
    {"model": "bishop", "resistance_shunt": 1e3, "breakdown_voltage": -2.0},
    {"model": "double_diode", "saturation_current_2": 1e-6, "ideality_2": 2.0},
    {"resistance_shunt": np.inf},
    {"resistance_shunt": np.inf, "resistance_series": 0.0},
]


def random_circuit(seed):
    """Up to three levels of anything, with dark, equal and unequal cells."""
    random = np.random.default_rng(seed)
    kinds = random.choice(KINDS, random.integers(1, 3))

    def part(depth):
        if depth == 0:
            suns = random.choice([0, 1, 1, 0.5, *random.random(6)])
            made = cell(suns=suns, **random.choice(kinds))
        else:
            count = random.integers(1, 14 if depth == 1 else 4)
            join = pvcore.series if random.random() < 0.7 else pvcore.parallel
            made = join(part(random.integers(depth)) for _ in range(count))
        if random.random() < (0.5 if depth else 0.2):
            return pvcore.bypass(made, random.choice([0, 0.3, 0.7]))
        return made

    join = pvcore.series if random.random() < 0.5 else pvcore.parallel
    return join(part(random.integers(3)) for _ in range(random.integers(1, 5)))


def peaks_on_a_grid(circuit, count=4001):
    """The voltages and powers of the local maxima among evenly spaced points."""
    voltage = np.linspace(0, circuit.voltage(0.0), count)
    power = voltage * circuit.current(voltage)
    inner = power[1:-1]
    tops = (inner > power[:-2]) & (inner >= power[2:]) & (inner > 1e-6 * power.max())
    return voltage[1:-1][tops], inner[tops]
