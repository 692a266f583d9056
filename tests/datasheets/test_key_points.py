import json

import numpy as np
import pytest
from click.testing import CliRunner

import pvcore
from pvcore._cli.main import main
from pvcore.plugin import Model, Parameter

pandas = pytest.importorskip("pandas")
pvlib = pytest.importorskip("pvlib")

POINTS = ["i_sc", "v_oc", "i_mp", "v_mp"]
CIRCUIT = {
    "photocurrent": 8.2,
    "saturation_current": 2e-9,
    "resistance_series": 0.2,
    "resistance_shunt": 300,
    "ideality": 1.08,
    "alpha_sc": 0.004,
}
LAWS = {
    "desoto": {"band_gap": 1.05},
    "cec": {"band_gap": 1.2},
    "pvsyst": {"band_gap": 1.15, "mu_gamma": -3e-4, "R_sh_0": 1500},
    "isdm": {"band_gap": 1.2},
    "psim": {"band_gap": 1.2, "alpha_sc": 0.001},
    "villalva": {"beta_voc": -0.12},
    "asdm": {"beta_voc": -0.12},
}


def matrix(
    device,
    irradiances=(100, 200, 400, 600, 800, 1000, 1100),
    temperatures=(15, 25, 50, 75),
):
    irradiance, temperature = (
        a.ravel() for a in np.meshgrid(irradiances, temperatures)
    )
    points = device.at(irradiance, temperature).key_points()
    table = {"irradiance": irradiance, "temperature": temperature}
    return table | {name: getattr(points, name) for name in POINTS}


@pytest.fixture
def table():
    return matrix(pvcore.Device("desoto", CIRCUIT, 60))


@pytest.mark.parametrize("law", LAWS)
def test_every_law_is_recovered(law):
    truth = pvcore.Device(law, CIRCUIT | LAWS[law], 60)
    fit = pvcore.fit_key_points(matrix(truth), law, 60)
    assert fit.params == pytest.approx(truth.params, rel=1e-5)
    assert (fit.warnings, fit.rows) == ([], 28)
    assert max(fit.errors.values()) < 1e-8


def test_a_plugins_law():
    def equation(voltage, current, p, at):
        light = p["light"] * at.irradiance / 1000
        knee = p["knee"] + p["drift"] * (at.temperature - 25)
        diode = np.exp((voltage - knee) / at.thermal_voltage)
        return light - diode - current

    parameters = [
        Parameter("light", (0, 2), extent="current"),
        Parameter("knee", (0.5, 1.5), extent="voltage"),
        Parameter("drift", (-0.01, 0), extent="voltage", minimum=-np.inf),
    ]
    model = Model("knee", parameters, equation, condition_law=True)
    truth = pvcore.Device(model, {"light": 8, "knee": 35, "drift": -0.13}, 60)
    fit = pvcore.fit_key_points(matrix(truth, (200, 1000), (25, 60)), model, 60)
    assert fit.params == pytest.approx(truth.params, rel=1e-6)


@pytest.mark.parametrize("law", ["pvsyst", "desoto"])
def test_sandia_power_beats_pvlib(shared_data, law):
    path = shared_data / "sandia/key_points.csv"
    data = pandas.read_csv(path)
    conditions = data["irradiance"].to_numpy(), data["temperature"].to_numpy()
    power = (data["i_mp"] * data["v_mp"]).to_numpy()
    ours = pvcore.fit_key_points(path, law, 36).device.at(*conditions).key_points().p_mp
    # Field data has no row at reference, so pvlib needs coefficients and a tolerance.
    for tolerance in (5, 50):
        params = pvlib.ivtools.sdm.fit_pvsyst_iec61853_sandia_2025(
            *conditions,
            *data[POINTS].to_numpy().T,
            36,
            alpha_sc=0.0054,
            beta_mp=-0.0045,
            temperature_tolerance=tolerance,
        )
        circuit = pvlib.pvsystem.calcparams_pvsyst(*conditions, **params)
        theirs = pvlib.pvsystem.singlediode(*circuit)["p_mp"].to_numpy()
        for scale in (1, power):
            for order in (1, 2):
                errors = (
                    np.linalg.norm((p - power) / scale, order) for p in (ours, theirs)
                )
                assert next(errors) < next(errors)


def test_bounds_fixed_and_held(table):
    fit = pvcore.fit_key_points(
        table, "desoto", 60, {"ideality": (1.2, None)}, {"alpha_sc": 0.0041}
    )
    assert fit.params["alpha_sc"] == 0.0041
    assert fit.params["ideality"] == pytest.approx(1.2)
    assert "ideality ended at its limit" in " ".join(fit.warnings)
    one_temperature = matrix(pvcore.Device("desoto", CIRCUIT, 60), temperatures=[25])
    fit = pvcore.fit_key_points(one_temperature, "desoto")
    assert "alpha_sc, band_gap" in fit.warnings[0]
    assert fit.params["ideality"] == pytest.approx(60 * 1.08)
    assert "1 cell" in fit.notes[0]
    everything = pvcore.Device("desoto", CIRCUIT, 60).params
    assert (
        pvcore.fit_key_points(table, "desoto", 60, fixed=everything).errors["p_mp"]
        < 1e-12
    )


def test_bad_rows_are_left_out(table):
    frame = pandas.DataFrame(table).rename(columns={"temperature": "temp_cell"})
    frame.loc[2, "i_mp"], frame.loc[5, "irradiance"] = np.nan, 0
    fit = pvcore.fit_key_points(frame.assign(N_s=60, operator="x"), "desoto")
    assert fit.warnings == [
        "2 of 28 rows were left out. Row 3: i_mp is missing or not a number."
    ]
    assert fit.params["ideality"] == pytest.approx(1.08)


def test_a_table_that_no_law_follows(table):
    for name in ("i_sc", "i_mp"):
        table[name] = table[name][::-1]
    assert "RMS" in pvcore.fit_key_points(table, "desoto", 60).warnings[-1]


def test_bad_arguments(table):
    calls = {
        "Expected a file's path": ([1, 2],),
        "no column for temperature": (
            {k: v for k, v in table.items() if k != "temperature"},
        ),
        "do not broadcast": (table | {"i_sc": [1, 2]},),
        "kelvin": (table | {"temperature": table["temperature"] + 273.15},),
        "no usable row": ({k: v[:0] for k, v in table.items()},),
        "cannot determine": ({k: v[:1] for k, v in table.items()},),
        "irradiance must be": (table | {"irradiance": 1e200},),
        "no condition law": (table, "single_diode"),
        "cells_in_series": (table, "desoto", 0),
        "real number": (table | {"v_oc": "high"},),
    }
    for message, arguments in calls.items():
        with pytest.raises(pvcore.PVCoreError, match=message):
            pvcore.fit_key_points(*arguments)


def test_command(table, tmp_path):
    pandas.DataFrame(table).to_csv(tmp_path / "matrix.csv", index=False)
    arguments = [
        "datasheet",
        f"{tmp_path}/matrix.csv",
        "--model",
        "desoto",
        "--cells",
        "60",
    ]
    files = ["--save", f"{tmp_path}/m.json", "--plot", f"{tmp_path}/m.png"]
    assert "RMS miss" in CliRunner().invoke(main, arguments + files).stdout
    (record,) = json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout)
    assert record["params"] == pvcore.Device.load(tmp_path / "m.json").params
    assert record["params"]["ideality"] == pytest.approx(1.08)


def test_a_file_of_several_modules(table, tmp_path):
    path = str(tmp_path / "two.csv")
    other = matrix(pvcore.Device("desoto", CIRCUIT | {"ideality": 1.1}, 60))
    frames = [
        pandas.DataFrame(t | {"module": n}) for t, n in ((table, "a"), (other, "b"))
    ]
    pandas.concat(frames).to_csv(path, index=False)
    assert "2 different names" in pvcore.fit_key_points(path, "desoto").warnings[0]
    options = ["--name", "b", "--model", "desoto", "--cells", "60", "--json"]
    (record,) = json.loads(
        CliRunner().invoke(main, ["datasheet", path, *options]).stdout
    )
    assert (record["name"], record["rows"]) == ("b", 28)
    assert record["params"]["ideality"] == pytest.approx(1.1)


def test_asdm_at_the_edge_of_its_range():
    truth = pvcore.Device(
        "villalva", CIRCUIT | {"resistance_series": 0.7, "beta_voc": -0.12}, 60
    )
    fit = pvcore.fit_key_points(matrix(truth), "asdm", 60)
    assert fit.errors["p_mp"] < 0.05
