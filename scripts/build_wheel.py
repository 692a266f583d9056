"""Build the sdist and, from it, a wheel: on Linux, one that auditwheel has tagged.

python scripts/build_wheel.py [FOLDER]    FOLDER is dist by default
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run_module(*arguments: object) -> None:
    # auditwheel looks for patchelf on PATH, even if this environment is not active.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", *map(str, arguments)]
    subprocess.run(command, env=os.environ | {"PATH": path}, check=True)


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        run_module("build", "--no-isolation", "--outdir", scratch, ROOT)
        (sdist,), (wheel,) = Path(scratch).glob("*.gz"), Path(scratch).glob("*.whl")
        shutil.copy(sdist, folder)
        if sys.platform == "linux":
            run_module("auditwheel", "repair", "--wheel-dir", folder, wheel)
        else:
            shutil.copy(wheel, folder)


if __name__ == "__main__":
    main()
