"""The wheel, built from the sdist, works where there is no checkout and no compiler."""

import os
import subprocess
import sys
import venv
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

SCRIPTS = Path(__file__).parents[2] / "scripts"

pytestmark = [
    pytest.mark.wheel,
    pytest.mark.skipif(
        sys.platform != "linux", reason="cibuildwheel checks the others"
    ),
]


@pytest.fixture
def wheel(tmp_path):
    """PVCORE_WHEELS names a folder where the wheel is built already."""
    folder = os.environ.get("PVCORE_WHEELS")
    if not folder:
        folder = tmp_path / "dist"
        subprocess.run([sys.executable, SCRIPTS / "build_wheel.py", folder], check=True)
    tag = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return max(Path(folder).resolve().glob(f"pvcore-*-{tag}-*"), key=os.path.getmtime)


def link_dependencies(name, site):
    """Only what is declared, and from this environment, so no network is needed."""
    for requirement in map(Requirement, distribution(name).requires or []):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        needed = distribution(requirement.name)
        for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(needed.locate_file(top))
        link_dependencies(requirement.name, site)


def test_a_clean_install(wheel, tmp_path):
    assert "manylinux" in wheel.name
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0].split("-")[0] for name in archive.namelist()}
    assert tops == {"pvcore", "pvcore_mppt"}

    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    link_dependencies("pvcore", next(home.glob("lib/python*/site-packages")))
    python = home / "bin/python"
    bare = {"env": {"PATH": str(python.parent)}, "cwd": tmp_path, "check": True}
    install = ["--python", python, "install", "--quiet", "--no-index", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], **bare)
    subprocess.run([python, SCRIPTS / "check_installed.py"], timeout=240, **bare)
