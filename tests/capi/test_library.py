"""libpvcore from C. The checks themselves are in programs/."""

import json
import platform
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import pvcore
from pvcore._cli.main import main

PROGRAMS = Path(__file__).with_name("programs")


@pytest.mark.parametrize("name", ["arguments", "allocations", "threads"])
def test_program_passes_in_silence(build, name):
    if name == "allocations" and platform.libc_ver()[0] != "glibc":
        pytest.skip("it replaces glibc's allocator")
    result = subprocess.run(
        build(PROGRAMS / f"{name}.c"), capture_output=True, timeout=60
    )
    assert (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


def test_instruction_sets_agree(build, run):
    program = build(PROGRAMS / "kernels.c")
    best, baseline = (run(program, PVCORE_SIMD=name) for name in ("", "baseline"))
    for ours, theirs in zip(best.splitlines(), baseline.splitlines(), strict=True):
        label, tolerance, value = ours.split()
        expected = pytest.approx(float(value), rel=float(tolerance), abs=0)
        assert float(theirs.split()[2]) == expected, label


def config(*options):
    return CliRunner().invoke(main, ["config", *options])


def test_config():
    assert config("--include").stdout == f"{pvcore.get_include()}\n"
    assert config("--library").stdout == f"{pvcore.get_library()}\n"
    assert pvcore.get_library() in config().stdout
    record = json.loads(config("--json").stdout)
    assert list(record) == ["cflags", "libs", "include", "library"]
    assert record["cflags"] == [f"-I{pvcore.get_include()}"]
    assert config("--library", "--cflags").exit_code == 2


def test_config_quotes_a_path_with_spaces(monkeypatch):
    monkeypatch.setattr(pvcore, "get_include", lambda: "/my files/include")
    assert config("--cflags").stdout.strip("'\"\n") == "-I/my files/include"
    assert config("--cflags").stdout[0] in "'\""
