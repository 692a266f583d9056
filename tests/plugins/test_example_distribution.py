"""Builds plugins/example, and installs it where no other test can see it."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "plugins" / "example"


def test_the_python_model_is_short():
    source = EXAMPLE / "src" / "pvcore_example" / "leaky_shunt.py"
    assert len(source.read_text(encoding="utf-8").splitlines()) < 40


def test_build_install_and_fit(tmp_path):
    venv.create(tmp_path / "env", symlinks=os.name == "posix")
    python = tmp_path / "env" / ("bin" if os.name == "posix" else "Scripts") / "python"

    def run(*arguments):
        done = subprocess.run(
            [python, *arguments],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # pvcore and the build tools are borrowed, so that no network is needed.
    site = run("-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    borrowed = [path for path in sys.path if path.endswith("site-packages")]
    lines = [f"import site; site.addsitedir({path!r})\n" for path in borrowed]
    Path(site, "borrowed.pth").write_text("".join(lines))
    shutil.copytree(EXAMPLE, tmp_path / "example")
    run(
        "-m",
        "pip",
        "install",
        "--no-build-isolation",
        "--no-index",
        "--no-deps",
        "./example",
    )

    assert "3 passed" in run("-m", "pytest", "-q", "example/tests")
    listed = json.loads(run("-m", "pvcore", "plugins", "--json"))
    own = {r["name"]: r["state"] for r in listed if "example" in r["distribution"]}
    assert own == {"leaky_shunt": "ok", "hecht": "ok", "jaya": "ok"}

    def rmse(*options):
        printed = run("-m", "pvcore", "fit", "rtc_france", "--json", *options)
        return json.loads(printed)[0]["rmse_current"]

    single_diode = 7.730063e-4
    assert rmse("--model", "leaky_shunt") <= single_diode
    assert rmse("--model", "hecht") <= single_diode
    by_jaya = rmse("--optimizer", "jaya", "--bounds", "published")
    assert by_jaya == pytest.approx(single_diode, rel=1)
