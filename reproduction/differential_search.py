"""The differential search paper: a GaAs module from its four key points."""

import numpy as np

import pvcore
from reproduction.common import number, show

CELLS = 32
# Table 1, with 3.14 A for its 2.14 A, and its resistance taken as that of one cell.
ASSUMED = {
    "photocurrent": 3.14,
    "saturation_current": 2e-10,
    "ideality": 1.0,
    "resistance_series": 0.053 * CELLS,
    "resistance_shunt": 95e3,
}
# Table 3, widened until it holds Table 1.
BOUNDS = {
    "photocurrent": (0.1, 4),
    "saturation_current": (0, 1e-9),
    "ideality": (0.5, 2),
    "resistance_series": (0, CELLS),
    "resistance_shunt": (70e3, 120e3),
}
I_SC, V_OC, I_MP, V_MP = 3.14, 19.29, 2.83, 12.57  # Table 2


def search(fixed: dict[str, float]) -> pvcore.Comparison:
    # At the reference conditions the paper's `desoto` is the single diode.
    curve = pvcore.Curve([0, V_MP, V_OC], [I_SC, I_MP, 0], 25, 1000, CELLS)
    return pvcore.compare(
        curve,
        ["dsa"],
        evaluations=30_000,
        objective="key_points",
        bounds=BOUNDS,
        fixed=fixed,
    )


def main() -> None:
    device = pvcore.Device("single_diode", ASSUMED, CELLS, temperature=25)
    points = device.key_points()
    ours = points.i_sc, points.v_oc, points.i_mp, points.v_mp
    show(
        "Table 2, from the corrected Table 1:",
        ["", "Isc", "Voc", "Imp", "Vmp"],
        [["Paper", I_SC, V_OC, I_MP, V_MP], ["pvcore", *(f"{v:.3f}" for v in ours)]],
    )
    others = {k: v for k, v in ASSUMED.items() if k != "resistance_series"}
    rows = []
    for label, fixed, error, resistance in (
        ("1: Rs alone", others, 0.0291, 0.057),
        ("2: all five", {}, 0.1617, 0.058),
    ):
        runs = search(fixed)
        costs, found = runs.costs["dsa"], runs.fits["dsa"].params["resistance_series"]
        errors = number(float(np.median(costs)), 3), number(costs.max(), 3)
        rows.append([label, error, *errors, resistance, f"{found / CELLS:.4f}"])
    show(
        "`dsa`, 30,000 evaluations; the true Rs is 0.053 Ω a cell:",
        ["Case", "Paper's error", "Median", "Worst", "Paper's Rs", "Best run's Rs"],
        rows,
    )
