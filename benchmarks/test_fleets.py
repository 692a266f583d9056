"""`pvcore fit` as a whole process, on one real file and on up to a million curves."""

import os
import subprocess
import sys

import numpy as np
import pytest

import pvcore

FIT = [sys.executable, "-m", "pvcore", "fit"]
# A million curves take minutes, so 20,000 stand in unless this is set.
CURVES_A_FILE = 10_000 if os.environ.get("PVCORE_BENCH_LARGE") else 200
POINTS = 56


@pytest.fixture
def environment(tmp_path):
    """Both sides run from cached bytecode, as installed packages do."""
    variables = os.environ | {"PYTHONPYCACHEPREFIX": str(tmp_path / "bytecode")}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def test_fitting_a_file_against_only_reading_it(
    race, shared_data, tmp_path, environment
):
    source = str(shared_data / "sandia" / "curves.csv.gz")

    def process(command):
        def run():
            subprocess.run(command, env=environment, check=True, capture_output=True)

        run()
        return run

    reading = "import pandas, sys; pandas.read_csv(sys.argv[1])"
    race(
        "pvcore fit, Sandia file, whole process",
        process([*FIT, source, "--out", str(tmp_path / "fits.csv")]),
        "import pandas and read it",
        process([sys.executable, "-c", reading, source]),
        1 / 1.5,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's resource usage")
def test_a_hundred_files(benchmark, tmp_path, environment):
    device = pvcore.fit(pvcore.datasets.load("pwp201").curves[0]).device
    voltage = np.linspace(0, device.key_points().v_oc, POINTS)
    noise = np.random.default_rng(0).normal(0, 2e-3, (CURVES_A_FILE, POINTS))
    columns = np.broadcast_arrays(
        np.arange(CURVES_A_FILE)[:, None], voltage, device.current(voltage) + noise
    )
    source, out = tmp_path / "source.csv", tmp_path / "fits.csv"
    rows = np.column_stack([column.ravel() for column in columns])
    np.savetxt(source, rows, "%d,%.4f,%.4f", header="curve,V,I", comments="")

    def usage(files):
        """Processor seconds a curve, and peak megabytes."""
        folder = tmp_path / str(files)
        folder.mkdir()
        for number in range(files):
            os.link(source, folder / f"{number}.csv")
        command = [*FIT, str(folder), "--out", str(out)]
        process = os.posix_spawn(sys.executable, command, environment)
        _, status, used = os.wait4(process, 0)
        assert status == 0
        with out.open() as lines:
            assert sum(",ok," in line for line in lines) == files * CURVES_A_FILE
        out.unlink()
        seconds = used.ru_utime + used.ru_stime
        return seconds / (files * CURVES_A_FILE), used.ru_maxrss * 1024 / 1e6

    tenth, _ = usage(10)
    whole, megabytes = benchmark.pedantic(usage, (100,), rounds=1)
    benchmark.extra_info.update(megabytes=megabytes, time_per_curve_ratio=whole / tenth)
    print(
        f"\n{megabytes:.0f} MB; {whole / tenth:.2f} times the time a curve of ten files"
    )
    assert megabytes < 500
    assert whole < 1.5 * tenth
