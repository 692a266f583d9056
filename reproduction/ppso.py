"""Ma's thesis, chapter 4: a parallel swarm of 2048 particles."""

import time

import pvcore
from reproduction.common import as_published, number, show

# Table 4.2, but Rs up to 2 Ω for the module, whose answer is 1.2 Ω.
RANGES = {
    "rtc_france": ((0.7, 1), (0.001, 1), (20, 200)),
    "pwp201": ((0.9, 1.2), (0.001, 2), (20, 3000)),
}
MEAN_ERRORS = {  # Tables 4.3 and 4.4
    ("rtc_france", "single_diode"): 6.8384e-4,
    ("rtc_france", "double_diode"): 6.6415e-4,
    ("pwp201", "single_diode"): 1.6715e-3,
    ("pwp201", "double_diode"): 1.6716e-3,
}


def bounds(name: str, model: str) -> dict[str, tuple[float, float]]:
    names = ("photocurrent", "resistance_series", "resistance_shunt")
    found = dict(zip(names, RANGES[name], strict=True))
    for suffix in [""] if model == "single_diode" else ["_1", "_2"]:
        found[f"saturation_current{suffix}"] = (1e-10, 1e-4)
        found[f"ideality{suffix}"] = (0.8, 2)
    return found


def seconds(backend: str) -> float:
    curves = pvcore.datasets.load("rtc_france").curves
    options = {"population": 2048, "generations": 500, "backend": backend}
    box = bounds("rtc_france", "single_diode")
    times = []
    for _ in range(3):
        started = time.perf_counter()
        pvcore.fit(curves, "single_diode", "pso", options, "residual", box)
        times.append(time.perf_counter() - started)
    return min(times)


def main(full: bool = False) -> None:
    runs, generations = (30, 80_000) if full else (4, 10_000)
    options = {"population": 2048, "generations": generations}
    rows = []
    for (name, model), printed in MEAN_ERRORS.items():
        result = as_published(
            name, model, ["pso"], runs=runs, options=options, bounds=bounds(name, model)
        )
        best = result.fits["pso"]
        errors = printed, best.point_errors()["mae_current"], best.cost, result.target
        label = f"`{name}`, {model.removesuffix('_diode')}"
        rows.append([label, *(number(error, 5) for error in errors)])
    show(
        f"The best of {runs} runs of {generations:,} generations:",
        ["Case", "Thesis's MAE", "MAE", "RMSE", "Best known RMSE"],
        rows,
    )
    serial = seconds("serial")
    for backend in ("threads", "opencl"):
        try:
            print(f"Speed-up here with {backend}: {serial / seconds(backend):.2f}")
        except pvcore.PVCoreError as error:
            print(f"Speed-up here with {backend}: not measured. {error}")
    print()
