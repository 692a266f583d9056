"""Whole processes: interrupted, killed, on a terminal, and on real data."""

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import pvcore

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a terminal")
COMMAND = [sys.executable, "-m", "pvcore", "fit"]
SLOW = ["curves.csv", "--model", "triple_diode", "--threads", "1"]


@pytest.fixture
def folder(tmp_path):
    curve = pvcore.datasets.load("rtc_france").curves[0]
    sweep = "".join(
        f"{v},{i}\n" for v, i in zip(curve.voltage, curve.current, strict=True)
    )
    (tmp_path / "curves.csv").write_text("V,I\n" + sweep * 10_000)
    return tmp_path


def stop_midway(folder, output, growing, how):
    with subprocess.Popen(
        [*COMMAND, *SLOW, "--out", output],
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        deadline = time.monotonic() + 60
        while not (growing.exists() and growing.stat().st_size):
            assert time.monotonic() < deadline
            assert process.poll() is None
            time.sleep(0.01)
        time.sleep(0.05)
        process.send_signal(how)
        message = process.communicate(timeout=30)[1]
    assert process.returncode != 0
    return message


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_keeps_its_rows_and_the_earlier_output(folder, how):
    (folder / "fits.csv").write_text("earlier")
    partial = folder / "fits.partial.csv"
    message = stop_midway(folder, "fits.csv", partial, getattr(signal, how))
    assert (folder / "fits.csv").read_text() == "earlier"
    rows = pd.read_csv(partial)
    assert 0 < len(rows) < 10_000
    assert (rows.current_unit == "A").all()
    assert how == "SIGKILL" or f"{len(rows)} finished rows are in" in message


@posix
def test_an_interrupted_json_array_is_closed(folder):
    stop_midway(folder, "fits.json", folder / "fits.json", signal.SIGINT)
    assert json.loads((folder / "fits.json").read_text())[0]["status"] == "ok"


@posix
def test_long_work_shows_progress_on_a_terminal(folder):
    import pty
    import select

    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen(
        [*COMMAND, *SLOW], cwd=folder, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        try:
            while b" curves" not in shown and select.select([screen], [], [], 30)[0]:
                shown += os.read(screen, 4096)
        finally:
            process.kill()
            os.close(screen)
    assert b" curves" in shown


def test_every_sandia_curve_is_fitted(shared_data, tmp_path):
    source = shared_data / "sandia" / "curves.csv.gz"
    subprocess.run([*COMMAND, source, "--out", tmp_path / "fits.csv"], check=True)
    rows = pd.read_csv(tmp_path / "fits.csv")
    assert rows.status.tolist() == ["ok"] * 3585
    assert rows.rmse_current.median() == pytest.approx(3.865e-3, rel=0.03)


def test_a_folder_of_instrument_files(shared_data):
    text = subprocess.check_output([*COMMAND, shared_data / "instruments", "--json"])
    rows = pd.DataFrame(json.loads(text))
    assert rows.file.nunique() == 8
    assert set(rows[~rows.file.str.contains("minute")].status) == {"ok"}
    assert (rows.status == "empty").sum() == 178
