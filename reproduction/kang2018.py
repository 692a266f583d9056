"""Kang and colleagues 2018: improved cuckoo search in five cases."""

from typing import NamedTuple

from reproduction.common import as_published, number, show

STATISTICS = ("best", "mean", "median", "worst", "std")


class Case(NamedTuple):
    data: str
    model: str
    generations: int
    imcsa: tuple[float, ...]  # the statistics of Tables 1, 4, 7, 10 and 13
    cuckoo: tuple[float, ...]
    tests: tuple[float, ...]  # t and p of Table 16, z and p of Table 17


CASES = (
    Case(
        *("rtc_france", "single_diode", 1500),
        (9.860219e-4, 9.860219e-4, 9.860219e-4, 9.860219e-4, 2.987589e-12),
        (9.860227e-4, 9.894848e-4, 9.865435e-4, 1.031010e-3, 8.570571e-6),
        (-2.2130, 0.03084, -6.645692, 3.017967e-11),
    ),
    Case(
        *("rtc_france", "double_diode", 8000),
        (9.8249e-4, 9.8258e-4, 9.8249e-4, 9.8396e-4, 2.8197e-7),
        (9.8292e-4, 9.8626e-4, 9.8535e-4, 1.0056e-3, 4.1755e-6),
        (-4.8129, 0.000011, -6.527324, 6.695519e-11),
    ),
    Case(
        *("pwp201", "single_diode", 1000),
        # Table 7 prints the last as 2.915426e-3; this is the text's.
        (2.425075e-3, 2.425075e-3, 2.425075e-3, 2.425091e-3, 2.915426e-9),
        (2.425082e-3, 2.430857e-3, 2.426771e-3, 2.499628e-3, 1.418512e-5),
        (-2.2325, 0.02946, -6.616030, 3.689726e-11),
    ),
    Case(
        *("stp6_120_36", "single_diode", 1000),
        (1.5865799e-2, 1.5865799e-2, 1.5865799e-2, 1.5865799e-2, 4.6901709e-15),
        (1.5865806e-2, 1.5869596e-2, 1.5866453e-2, 1.5892796e-2, 6.2673061e-6),
        (-3.3177, 0.00157, -6.646061, 3.010407e-11),
    ),
    Case(
        *("stm6_40_36", "single_diode", 1000),
        (1.79436329e-3, 1.79436329e-3, 1.79436329e-3, 1.79436329e-3, 2.11238634e-14),
        (1.79436368e-3, 1.79562418e-3, 1.79438763e-3, 1.80652265e-3, 3.06943955e-6),
        (-2.2500, 0.02826, -6.645692, 3.017967e-11),
    ),
)


def main() -> None:
    statistics, tests = [], []
    for case in CASES:
        options = {"generations": case.generations}
        runs = as_published(case.data, case.model, ["imcsa", "cuckoo"], options=options)
        label = f"`{case.data}`, {case.model.removesuffix('_diode')}"
        # The paper gives the double diode's errors to five digits.
        digits = 5 if case.model == "double_diode" else 7
        for row, printed in zip(runs.summary, (case.imcsa, case.cuckoo), strict=True):
            ours = [row[key] for key in STATISTICS]
            for source, (*costs, spread) in (("paper", printed), ("pvcore", ours)):
                cells = [*(number(cost, digits) for cost in costs), number(spread, 2)]
                statistics.append([label, f"`{row['optimizer']}`, {source}", *cells])
        found = [runs.tests[0][k] for k in ("t", "t_p", "rank_sum_z", "rank_sum_p")]
        for source, (t, t_p, z, z_p) in (("paper", case.tests), ("pvcore", found)):
            cells = [f"{t:.2f}", number(t_p, 2), f"{z:.2f}", number(z_p, 2)]
            tests.append([label, source, *cells])
    show(
        "Tables 1, 4, 7, 10 and 13:",
        ["Case", "", *(name.capitalize() for name in STATISTICS)],
        statistics,
    )
    show(
        "Tables 16 and 17, `imcsa` against `cuckoo`:",
        ["Case", "", "t", "p", "Rank-sum z", "p"],
        tests,
    )
