import json
import re

import numpy as np
import pytest
from click.testing import CliRunner
from exports.devices import DEVICES, MODULE
from hypothesis import given
from hypothesis import strategies as st

import pvcore
from pvcore._cli.main import main
from pvcore.plugin import Model, Parameter

DEVICE = DEVICES["desoto"]


def run(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)])


@pytest.mark.parametrize("file", ["pv.lib", "pv.fmu"])
@pytest.mark.parametrize("name", ["resistor", "desoto"])
def test_a_plugins_model_is_refused_by_name(tmp_path, file, name):
    model = Model(name, [Parameter("g", (0, 1))], lambda v, i, p, c: 1 - p["g"] * v - i)
    with pytest.raises(pvcore.PVCoreError, match=f"cannot express the model '{name}'"):
        pvcore.export(pvcore.Device(model, {"g": 0.5}), tmp_path / file)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"device": "device.json"}, "Expected a Device"),
        ({"device": DEVICE.at(np.ones(2))}, "array of conditions"),
        ({"path": "pv.txt"}, "suffix"),
        ({"path": 3}, "path"),
        ({"path": "nowhere/pv.lib"}, "No such file"),
        ({"path": "nowhere/pv.fmu"}, "No such file"),
        ({"format": "verilog"}, "spice, fmu"),
        ({"format": []}, "spice, fmu"),
        ({"name": 3}, "name must be text"),
    ],
)
def test_bad_arguments(tmp_path, monkeypatch, changes, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pvcore.PVCoreError, match=message):
        pvcore.export(**{"device": DEVICE, "path": "pv.lib"} | changes)
    assert not list(tmp_path.iterdir())


def test_one_device_gives_one_file(tmp_path):
    for file in ("a.fmu", "b.fmu"):
        pvcore.export(DEVICE, tmp_path / file, name="pv")
    assert (tmp_path / "a.fmu").read_bytes() == (tmp_path / "b.fmu").read_bytes()


@given(
    name=st.text(st.sampled_from("aZ09_ .*{}\n\r\0é光")),
    exponents=st.lists(st.integers(-100, 30), min_size=7, max_size=7),
)
def test_any_netlist_is_plain(tmp_path_factory, name, exponents):
    names = [*MODULE, "breakdown_exp", "d2mutau"]
    params = {key: 10.0**power for key, power in zip(names, exponents, strict=True)}
    params |= {"breakdown_factor": 0.1, "NsVbi": 2 * params["d2mutau"]}
    path = tmp_path_factory.getbasetemp() / "any.lib"
    identifier = pvcore.export(pvcore.Device("bishop", params, name=name), path)
    lines = path.read_text(encoding="ascii").splitlines()
    assert [line for line in lines if line[0] == "."] == [
        f".subckt {identifier} p n",
        f".ends {identifier}",
    ]
    assert not re.search("inf|nan", "".join(lines[3:-1]))


def test_command(tmp_path):
    DEVICE.save(tmp_path / "m.json")
    result = run(
        *(tmp_path / "m.json", tmp_path / "m.txt", "--format", "spice", "--json"),
        *("--irradiance", 200, "--name", "my panel", "--plot", tmp_path / "m.png"),
    )
    record = json.loads(result.stdout)
    assert (record["name"], record["temperature"]) == ("my_panel", 47)
    assert record["key_points"] == vars(DEVICE.at(200).key_points())
    pvcore.export(DEVICE.at(200), tmp_path / "same.lib", name="my panel")
    assert (tmp_path / "m.txt").read_text() == (tmp_path / "same.lib").read_text()
    assert (tmp_path / "m.png").stat().st_size > 5000
    assert (
        "voltage, irradiance, temperature" in run("kc200gt", tmp_path / "k.fmu").stdout
    )


def test_command_refusals(tmp_path):
    saved = tmp_path / "m.json"
    DEVICES["single_diode"].save(saved)
    assert run(saved, saved, "--format", "spice").exit_code == 2
    assert run(tmp_path / "none.json", tmp_path / "m.lib").exit_code == 1
    result = run(saved, tmp_path / "m.lib", "--temperature", 50)
    assert (result.exit_code, "no condition law" in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == [saved]
