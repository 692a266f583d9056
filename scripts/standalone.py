"""Build the C programs with the kernels linked in, under any compiler and flags."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAMS = ROOT / "tests/capi/programs"
CORE = "pvcore._library.library"
sys.path.insert(0, str(ROOT))

from build_support.extensions import GNU_FLAGS, find_extensions, translate  # noqa: E402


def run(*command: object, **variables: str) -> str:
    """Its output. If it fails, so does this script."""
    words = [str(word) for word in command]
    result = subprocess.run(
        words, env=os.environ | variables, stdout=subprocess.PIPE, text=True
    )
    if result.returncode:
        sys.exit(f"Failed with status {result.returncode}: {shlex.join(words)}")
    return result.stdout


class Toolchain:
    def __init__(self, name: str, compiler: str, flags: list[str]) -> None:
        os.chdir(ROOT)
        self.folder = Path("build", name)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.extensions = {e.name: e for e in find_extensions()}
        folders = self.extensions[CORE].include_dirs
        self.command = [*shlex.split(compiler), *GNU_FLAGS, *flags]
        self.command += [f"-I{folder}" for folder in folders]

    def compile_module(self, module: str = CORE) -> Path:
        target = self.folder / f"{module}.o"
        translate([self.extensions[module]])
        source = self.extensions[module].sources[0]
        python = sysconfig.get_path("include")
        run(*self.command, f"-I{python}", "-c", source, "-o", target)
        return target

    def link(self, source: Path, *inputs: object) -> Path:
        target = self.folder / source.stem
        flags = ["-pthread", "-Wl,--gc-sections", "-lm"]
        run(*self.command, source, *inputs, *flags, "-o", target)
        return target


def differences(expected: str, found: str) -> list[str]:
    """The lines on which two outputs of kernels.c disagree."""
    wrong = []
    for ours, theirs in zip(expected.splitlines(), found.splitlines(), strict=True):
        label, tolerance, value = ours.split()
        other = theirs.split()[2]
        if not abs(float(other) - float(value)) <= float(tolerance) * abs(float(value)):
            wrong.append(f"{label}: {other}, not {value}")
    return wrong
