"""`pvcore mppt`, and the files that it writes."""

import csv
import json
from importlib.metadata import entry_points

import pvcore_mppt as mppt
import pytest
from click.testing import CliRunner
from mppt.reference import MODULE, TRACKERS, steady

import pvcore


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main = entry_points(group="console_scripts")["pvcore"].load()
    return lambda line: CliRunner().invoke(
        main, ["mppt", *line.split()], catch_exceptions=False
    )


def test_json_has_one_object_per_tracker(run):
    flags = " ".join(f"--tracker {name}" for name in TRACKERS)
    records = json.loads(run(f"--scenario test-2 {flags} --plant ideal --json").stdout)
    assert records == [mppt.simulate("test-2", name).to_dict() for name in TRACKERS]
    assert {"tracker", "efficiency", "final_power"} <= records[0].keys()


def test_the_table_and_the_warnings(run):
    done = run("--scenario set-8 --tracker perturb_observe:step=0.5 --plant averaged")
    assert done.stdout.splitlines()[2].split()[::2][:2] == [
        "perturb_observe:step=0.5",
        "never",
    ]
    assert "continuous conduction" in done.stderr


def test_every_flag_reaches_the_simulation(run, tmp_path):
    device = pvcore.datasets.device("sq150", "villalva")
    device.save("module.json")
    (tmp_path / "roof.csv").write_text("time,g1,g2\n0,900,300\n1,500,600\n")
    done = run(
        "--scenario roof.csv --device module.json --modules 4 --plant switched "
        "--duty-law thesis --sepic battery_voltage=48,c1=1e-3 --sepic l1=1e-3 "
        "--bypass-voltage 0.5 --sample-rate 25 --voltage-range 20 150 --noise 0.002 "
        "--sensor-error 0.1,0,0,-0.1 --controller sq150 --model-error 0.02 --seed 4 "
        "--json"
    )
    expected = mppt.simulate(
        "roof.csv",
        plant="switched",
        device=device,
        modules=4,
        sepic=mppt.Sepic(duty_law="thesis", battery_voltage=48, c1=1e-3, l1=1e-3),
        bypass_voltage=0.5,
        sample_rate=25,
        voltage_range=(20, 150),
        noise=0.002,
        sensor_error=[0.1, 0, 0, -0.1],
        controller=pvcore.datasets.device("sq150"),
        model_error=0.02,
        seed=4,
    )
    assert json.loads(done.stdout) == [expected.to_dict()]


def test_traces_and_the_plot(run, tmp_path):
    run("--tracker two_stage --tracker fractional_voc --csv out.csv --plot out.svg")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    trace = mppt.simulate("test-2", "fractional_voc", trace=True).trace
    assert [float(row["power"]) for row in rows[40:]] == trace.power.tolist()
    assert [row["time"] for row in rows if not row["reference"]] == ["1.0"]
    assert "global peak" in (tmp_path / "out.svg").read_text()


def test_names_stay_text_and_long_runs_are_drawn(tmp_path):
    tracker = mppt.Tracker("=$\\bad{$\x1b", lambda setup: lambda sample: 30)
    scenario = mppt.Scenario([0, 400], [0, 900], name="$\\bad{$")
    result = mppt.simulate(scenario, tracker, trace=True)
    mppt.write_traces(result, tmp_path / "out.csv")
    mppt.plot(result, tmp_path / "out.png")
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("'=$")
    assert (tmp_path / "out.png").stat().st_size > 10000


@pytest.mark.parametrize("write", [mppt.plot, mppt.write_traces])
def test_nothing_is_written_without_traces(write, tmp_path):
    for results in (mppt.simulate("set-1"), [], None, "set-1"):
        with pytest.raises(pvcore.PVCoreError):
            write(results, tmp_path / "out.png")
    assert not list(tmp_path.iterdir())


def test_a_plot_shows_one_scenario(tmp_path):
    results = [mppt.simulate(steady([light]), trace=True) for light in (500, 600)]
    with pytest.raises(pvcore.PVCoreError, match="one scenario"):
        mppt.plot(results, tmp_path / "out.png")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("--tracker nope", 1, "Known: adaptive_perturb_observe"),
        ("--tracker pso:size=3", 1, "Known: population"),
        ("--tracker pso:size", 2, "NAME=VALUE"),
        ("--tracker pso:inertia=high", 2, "not a number"),
        ("--scenario nope", 1, "Known: set-1"),
        ("--device nope", 1, "Known: sq150"),
        ("--device nope.json", 1, "nope.json"),
        ("--plant switched --sepic l3=1", 1, "Known: l1"),
        ("--duty-law thesis", 1, "ideal plant has no SEPIC"),
        ("--modules 0", 1, "modules"),
        ("--noise nan", 1, "noise"),
        ("--plant buck", 2, "switched"),
        ("--csv missing/out.csv", 1, "missing/out.csv"),
        ("--device module.json --csv module.json", 1, "already in use"),
    ],
)
def test_bad_input_gets_one_message(run, line, code, message):
    MODULE.save("module.json")
    done = run(line)
    assert (done.exit_code, done.stdout) == (code, "")
    assert message in done.stderr
