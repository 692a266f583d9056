"""Ma's thesis, chapter 5: the two-stage tracker under partial shading."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pvcore_mppt as mppt

import pvcore
from reproduction.common import show

SETS = [f"set-{k}" for k in range(1, 9)]
SCENARIOS = ["set-1", "set-5", "set-7", *(f"test-{k}" for k in range(1, 7)), "ramp"]

# The thesis has only figures. These come from a separate prototype of its methods.
PEAK_POWERS = (
    *(179.518743, 85.417016, 190.217867, 90.981102),
    *(119.679162, 56.944677, 99.110621, 62.562271),
)
PROTOTYPE = {
    "perturb_observe": "99.98 83.96 99.86 98.60 83.01 91.18 87.53 90.98 93.96 95.63",
    "pso": "89.3 87.8 89.2 81.6 82.0 80.5 79.6 84.0 82.0 85.5",
    "two_stage": "100.00 100.00 99.99 99.77 99.91 98.99 98.34 99.36 97.70 98.79",
    "sensors": "99.85 84.26 95.96 99.19 83.85 97.43 89.99 91.22 97.28 94.39",
}


def samples_to_peak(scenario: str | mppt.Scenario, **settings: Any) -> int:
    """The sample from which `sensorless` stays at 99.5 % of the global peak."""
    trace = mppt.simulate(scenario, "sensorless", trace=True, **settings).trace
    assert trace is not None
    short = np.flatnonzero(trace.power < 0.995 * trace.peak_power)
    return int(short[-1]) + 2 if short.size else 1


def peaks() -> None:
    model, tracker = pvcore.datasets.device("msx60"), mppt.get_tracker("two_stage")
    rows = []
    for name, reference in zip(SETS, PEAK_POWERS, strict=True):
        scenario, trace = mppt.get_scenario(name), mppt.simulate(name, trace=True).trace
        assert trace is not None
        light, warmth = scenario.irradiance[0], scenario.temperature[0]
        sample = mppt.Sample(0, 0, 0, warmth, light.tolist())
        found = [tracker.start(model, 3, seed=seed)(sample) for seed in range(1000)]
        rows.append(
            [
                f"`{name}`",
                f"{reference:.6f}",
                f"{trace.peak_power[0]:.6f}",
                np.sum(np.abs(found - trace.peak_voltage[0]) < 0.02),
                samples_to_peak(name),
            ]
        )
    header = ["Set", "Prototype, W", "pvcore, W", "MPPE hits", "`sensorless` samples"]
    show(
        "The global peaks; how many of 1000 seeds put MPPE within 0.02 V of each; and\n"
        "the sample from which `sensorless` stays at 99.5 % of it:",
        header,
        rows,
    )


def efficiencies() -> None:
    def run(tracker: str, plant: str = "ideal", **fixed: Any) -> Callable[..., float]:
        return lambda name, **more: (
            mppt.simulate(name, tracker, plant, **fixed, **more).efficiency
        )

    def pso(name: str) -> float:
        return float(np.mean([run("pso")(name, seed=seed) for seed in range(200)]))

    def misled(name: str) -> float:
        errors = itertools.product((-0.1, 0.1), repeat=3)
        return min(run("two_stage")(name, sensor_error=error) for error in errors)

    thesis = mppt.Sepic(duty_law="thesis")
    others = ["adaptive_perturb_observe", "incremental_conductance", "fractional_voc"]
    cases: list[tuple[str, str, Callable[[str], float]]] = [
        ("`perturb_observe`", "perturb_observe", run("perturb_observe")),
        ("`pso`, mean of 200 seeds", "pso", pso),
        ("`two_stage`", "two_stage", run("two_stage")),
        ("`two_stage`, each sensor 10 % off, worst signs", "sensors", misled),
        ("`two_stage`, switched SEPIC", "", run("two_stage", "switched")),
        ("the same, thesis's duty law", "", run("two_stage", "switched", sepic=thesis)),
        *((f"`{name}`", "", run(name)) for name in ["sensorless", *others]),
    ]
    rows = []
    for label, key, efficiency in cases:
        rows.append([label, *(f"{100 * efficiency(name):.2f}" for name in SCENARIOS)])
        if key:
            rows.append(["prototype", *PROTOTYPE[key].split()])
    caption = "Efficiency in %, with the ideal plant unless stated:"
    show(caption, ["Tracker", *SCENARIOS], rows)


def random_shadings(count: int = 1000) -> None:
    random, scenarios = np.random.default_rng(0), []
    for case in range(count):
        light = random.uniform(50, 1000, random.integers(3, 7))
        if case % 3 == 0:
            light = random.choice(light[:2], len(light))
        scenarios.append(mppt.Scenario([0, 1], [light, light]))
    cases: dict[str, dict[str, Any]] = {
        "The ASDM of the plant": {},
        "Its currents and voltages 5 % high": {"model_error": 0.05},
        "Its currents and voltages 5 % low": {"model_error": -0.05},
        "The ASDM, switched SEPIC": {"plant": "switched"},
        "The ASDM, 0.1 % noise": {"noise": 0.001},
    }
    rows = []
    for label, settings in cases.items():
        samples = np.array(
            [samples_to_peak(s, seed=k, **settings) for k, s in enumerate(scenarios)]
        )
        hits = 100 * np.mean(samples <= 12)
        rows.append([label, f"{hits:.1f}", f"{np.median(samples):g}"])
    show(
        f"`sensorless` on {count} strings of 3 to 6 modules at 50 to 1000 W/m², a "
        "third of them with\nonly two levels. A hit stays at 99.5 % of the global peak "
        "from the 12th sample to the 20th:",
        ["Controller's model", "Hits, %", "Median samples"],
        rows,
    )


def main() -> None:
    peaks()
    efficiencies()
    random_shadings()


if __name__ == "__main__":
    main()
