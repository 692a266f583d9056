"""Ma and colleagues 2013: cuckoo search on the single diode and the ISDM."""

import pvcore
from reproduction.common import as_published, errors_of, number, show

OPTIONS = {"population": 25, "generations": 5000}
NAMES = (
    "photocurrent",
    "saturation_current",
    "ideality",
    "resistance_series",
    "resistance_shunt",
    "alpha_sc",
    "band_gap",
)
ERRORS = {"cuckoo": 0.0010, "cpso": 0.0014, "ga": 0.0191, "pattern_search": 0.0149}
TABLE_1 = (0.7608, 3.23e-7, 1.4812, 0.0364, 53.7185)
TABLE_2 = (0.7361, 1.84e-7, 1.5009, 0.0355, 57.8394, 0.0031, 1.0020)
TABLE_4A = (8.1729, 4.23e-10, 1.0090, 0.2665, 140.4875)
TABLE_4B = (8.1847, 5.12e-10, 1.0170, 0.2574, 117.9224, 0.0028, 1.2474)


def main() -> None:
    cell, module = map(pvcore.datasets.load, ("rtc_france", "kc200gt"))
    baselines = as_published(
        "rtc_france", "single_diode", list(ERRORS), evaluations=25 + 50 * 5000
    )
    show(
        "Table 1, `rtc_france`, each with the evaluations of 5000 cuckoo generations:",
        ["Optimizer", "Paper", "Best", "Median"],
        (
            [
                f"`{row['optimizer']}`",
                f"{ERRORS[row['optimizer']]:.4f}",
                number(row["best"]),
                number(row["median"]),
            ]
            for row in baselines.summary
        ),
    )

    def best(name: str, model: str, **changes: object) -> pvcore.Fit:
        runs = as_published(name, model, ["cuckoo"], options=OPTIONS, **changes)
        return runs.fits["cuckoo"]

    law = {name: module.bounds("isdm")[name] for name in NAMES[5:]}
    standard = next(
        c for c in module.curves if (c.irradiance, c.temperature) == (1000, 25)
    )
    cell_isdm = best("rtc_france", "isdm", bounds=cell.bounds("isdm") | law)
    module_sdm = best("kc200gt", "single_diode", curve=standard)
    module_isdm = best("kc200gt", "isdm")
    cases = [
        ("Cell, SDM", TABLE_1, baselines.fits["cuckoo"]),
        ("Cell, ISDM", TABLE_2, cell_isdm),
        ("Module, SDM", TABLE_4A, module_sdm),
        ("Module, ISDM", TABLE_4B, module_isdm),
    ]
    rows = []
    for label, printed, fit in cases:
        blank = [""] * (len(NAMES) - len(printed))
        ours = [f"{fit.params[name]:.5g}" for name in NAMES[: len(printed)]]
        rows.append([label, "paper", *(f"{value:.5g}" for value in printed), *blank])
        rows.append(["", "pvcore", *ours, *blank])
    show(
        "Tables 1, 2 and 4, the best `cuckoo` run on `rtc_france` and `kc200gt`:",
        ["Case", "", "Iph", "I0", "n", "Rs", "Rsh", "Ki", "Eg"],
        rows,
    )

    printed_psim = dict(zip(NAMES, (*TABLE_4A, 0.00318, 1.12), strict=True))
    psim = errors_of("psim", printed_psim, module.curves)
    printed_sdm = dict(zip(NAMES, TABLE_4A, strict=False))
    table_4a = errors_of("single_diode", printed_sdm, [standard])
    errors = [
        ("Cell, SDM, MAE", 0.0007, cases[0][2].point_errors()["mae_current"]),
        ("Cell, ISDM, MAE", 0.0007, cell_isdm.point_errors()["mae_current"]),
        ("Cell, ISDM, `residual`", 0.0010, cell_isdm.rmse_residual),
        ("Module, SDM, `residual`", None, module_sdm.rmse_residual),
        ("Module, Table 4(a), `residual`", None, table_4a.rmse_residual),
        ("Module, ISDM, `residual`", 0.0776, module_isdm.rmse_residual),
        ("Module, ISDM, `current`", None, module_isdm.rmse_current),
        ("Module, Table 4(a) in `psim`, `residual`", None, psim.rmse_residual),
        ("Module, Table 4(a) in `psim`, `current`", 0.2837, psim.rmse_current),
    ]
    show(
        "Errors in amperes:",
        ["Error", "Paper", "pvcore"],
        (
            [label, f"{printed:.4f}" if printed else "", f"{ours:.4f}"]
            for label, printed, ours in errors
        ),
    )
