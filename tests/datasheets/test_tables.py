"""Tables of modules, and the command."""

import csv
import json

import pytest
from click.testing import CliRunner

import pvcore
from pvcore._cli.main import main

OPTIONS = [
    "--i-sc",
    8.21,
    "--v-oc",
    32.9,
    "--i-mp",
    7.61,
    "--v-mp",
    26.3,
    "--cells",
    54,
]
HEADER = "name,i_sc,v_oc,i_mp,v_mp,cells_in_series,alpha_sc,beta_voc\n"
ROW = "8.21,32.9,7.61,26.3,54,0.003284,-0.12173\n"
LAYOUTS = {
    "plain": f"{HEADER}A,{ROW}".encode(),
    "preamble": f"Modules, 2024\n\n{HEADER}# checked\nA,{ROW}\n".encode("utf-16"),
    "units in headings": (
        "Model;Isc [mA];Voc (V);Impp [A];Vmpp;Cells;α (%/°C);β (mV/K)\n"
        "A;8210;32,9;7,61;26,3;54;0,04;-121,73\n"
    ).encode(),
    "units in cells": (
        "Name\tIsc\tVoc\tImp\tVmp\tNs\talpha\tbeta\n"
        "A\t8210 mA\t32.9 V\t7.61\t26.3\t54\t+0.04%/°C\t−0.37 %/K\n"
    ).encode(),
    "units in a row": f"{HEADER},A,V,A,V,,%/K,%/K\nA,{ROW[:23]}0.04,-0.37".encode(),
    "percent headings": (
        "name,i_sc,v_oc,i_mp,v_mp,N_s,alpha_sc_percent,beta_voc_percent\n"
        f"A,{ROW[:23]}0.04,-0.37"
    ).encode(),
}


def run(*arguments):
    return CliRunner().invoke(main, ["datasheet", *map(str, arguments)])


def assert_is_the_module(sheets):
    values = [getattr(sheets, name).item() for name in HEADER.strip().split(",")[1:]]
    assert values == pytest.approx([float(text) for text in ROW.split(",")])
    assert sheets.name == ["A"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    (tmp_path / "m.csv").write_bytes(LAYOUTS[layout])
    assert_is_the_module(pvcore.Datasheet.read(tmp_path / "m.csv"))


def test_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet()
    sheet.append(HEADER.strip().split(","))
    sheet.append(["A", *map(float, ROW.split(","))])
    book.save(tmp_path / "m.xlsx")
    assert_is_the_module(pvcore.Datasheet.read(tmp_path / "m.xlsx"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column for i_sc"),
        ("\0\1\2\3" * 50, "binary"),
        ("i_sc,v_oc,i_mp\n1,2,3", "no column for v_mp"),
        (HEADER, "no rows"),
        ("Isc,i_sc,v_oc,i_mp,v_mp\n1,1,1,1,1", "could both be i_sc"),
        ("Isc (V),v_oc,i_mp,v_mp\n1,1,1,1", "not a unit"),
        ("irradiance,i_sc,v_oc,i_mp,v_mp\n800,1,1,0.9,0.8", "fit_key_points"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(pvcore.PVCoreError, match=f"m.csv: .*{message}"):
        pvcore.Datasheet.read(tmp_path / "m.csv")


def test_options(tmp_path):
    coefficients = ["--alpha-sc", "0.04%", "--beta-voc", "-121.73mV/K"]
    files = ["--save", tmp_path / "m.json", "--plot", tmp_path / "m.png"]
    result = run(*OPTIONS, *coefficients, *files, "--out", tmp_path / "m.csv")
    sheet = pvcore.Datasheet(*map(float, ROW.split(",")))
    device = pvcore.fit_datasheet(sheet).device
    assert pvcore.Device.load(tmp_path / "m.json").params == pytest.approx(
        device.params
    )
    assert "miss, %" in result.stdout
    assert f"{device.at(1000, 75).key_points().p_mp:.5g}" in result.stdout
    assert (tmp_path / "m.png").stat().st_size > 5000
    assert len((tmp_path / "m.csv").read_text().splitlines()) == 2
    more = ["--gamma-pmp", "-0.45%/°C", "--model", "cec", "--json"]
    (record,) = json.loads(run(*OPTIONS, *coefficients, *more).stdout)
    assert abs(record["misses"]["gamma_pmp"]) < 1e-9
    assert "reference conditions only" in run(*OPTIONS, *files).stdout


@pytest.mark.parametrize("model", ["desoto", "cec", "villalva", "asdm"])
def test_a_built_in_module(model):
    (record,) = json.loads(run("sq150", "--model", model, "--json").stdout)
    assert record["key_points"]["p_mp"] == pytest.approx(4.4 * 34)


def test_a_table(tmp_path):
    rows = [
        f'"=1+1, \x1b[31m",{ROW}',
        f"B,{ROW.replace('-', '')}",
        f"C,{ROW[:23]}oops,",
    ]
    (tmp_path / "m.csv").write_text(HEADER + "".join(rows) + f"\nD,,,,\n#5,{ROW}")
    result = run(tmp_path / "m.csv", "--out", tmp_path / "out.csv")
    assert result.exit_code == 0
    assert "\x1b" not in result.stdout
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        written = list(csv.DictReader(file))
    assert [row["status"] for row in written] == ["ok", *["bad_datasheet"] * 3, "ok"]
    assert written[0]["name"].startswith("'=1+1")
    assert "sign" in written[1]["warnings"]
    assert "'oops' in line 4" in written[2]["warnings"]
    assert len(json.loads(run(tmp_path / "m.csv", "--json").stdout)) == 5
    assert run(tmp_path / "m.csv", "--name", "B").exit_code == 1
    assert "--name" in run(tmp_path / "m.csv", "--save", tmp_path / "m.json").stderr
    (tmp_path / "m.csv").write_text(HEADER + rows[1] * 2)
    assert run(tmp_path / "m.csv").exit_code == 1


def test_sams_library(cec_file):
    assert "21,535 modules: 21,535 ok" in run(cec_file).stdout
    result = run(cec_file, "--name", "Canadian_Solar_Inc__CS5P_220M", "--json")
    assert json.loads(result.stdout)[0]["name"] == "Canadian Solar Inc. CS5P-220M"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 2, "Give a TABLE"),
        (OPTIONS[:6], 2, "--v-mp"),
        (["kc200gt", "--i-sc", 3], 2, "cannot be combined"),
        ([*OPTIONS, "--alpha-sc", "3 V/K"], 2, "--alpha-sc"),
        ([*OPTIONS, "--beta-voc", "nan"], 2, "--beta-voc"),
        ([*OPTIONS, "--bounds", "ideality=1:2"], 2, "key points"),
        ([*OPTIONS, "--alpha-sc", 0.05], 1, "%/K"),
        ([*OPTIONS, "--model", "bishop"], 1, "Known"),
        ([*OPTIONS, "--save", "nowhere/m.json"], 1, "does not exist"),
        (["nothing.csv"], 1, "No such file"),
    ],
)
def test_refusals(arguments, code, message):
    result = run(*arguments)
    assert (result.exit_code, message in result.stderr) == (code, True)
