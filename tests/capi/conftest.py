import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import pvcore

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


@pytest.fixture(scope="session")
def run():
    """Gives the output of a command that must succeed."""

    def run(*command, cwd=None, **variables):
        result = subprocess.run(
            [str(word) for word in command],
            env=os.environ | variables,
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=240,
            check=False,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run


@pytest.fixture(scope="session")
def build(run, tmp_path_factory):
    """Compiles one C99 file with the flags that `pvcore config` prints."""
    if sys.platform != "linux":
        pytest.skip("these tests drive the GNU toolchain")
    flags = run(sys.executable, "-m", "pvcore", "config", "--cflags", "--libs")
    assert Path(pvcore.get_library()).is_file()

    def build(source, *first):
        target = tmp_path_factory.mktemp("c") / source.stem
        libraries = [*shlex.split(flags), "-lm", "-pthread"]
        run("cc", "-std=c99", *STRICT, *first, source, *libraries, "-o", target)
        return target

    return build
