"""Said and colleagues 2020: the cuckoo optimization algorithm on five models."""

from reproduction.common import as_published, number, show

ERRORS = {
    "single_diode": 0.003277202,
    "double_diode": 0.003126809,
    "modified_double_diode": 0.002705306,
    "triple_diode": 0.002679151,
    "modified_triple_diode": 0.002391942,
}


def main() -> None:
    rows = []
    for model, printed in ERRORS.items():
        runs = as_published("rtc_france", model, ["coa"], evaluations=75_000)
        ours = [runs.summary[0][key] for key in ("best", "median", "worst")]
        rows.append([f"`{model}`", *map(number, (printed, *ours, runs.target))])
    show(
        "`coa` on `rtc_france`, 75,000 evaluations:",
        ["Model", "Paper", "Best", "Median", "Worst", "Best known"],
        rows,
    )
