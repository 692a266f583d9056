"""Build the kernels another way, and compare their results with libpvcore's.

python scripts/other_toolchain.py aarch64    needs gcc-aarch64-linux-gnu, qemu-user
python scripts/other_toolchain.py clang
"""

import argparse
import sys

from standalone import PROGRAMS, Toolchain, differences, run

import pvcore

# The compiler, its flags, and what runs its programs.
TOOLCHAINS = {
    "aarch64": ("aarch64-linux-gnu-gcc", ["-static"], ["qemu-aarch64"]),
    "clang": ("clang", [], []),
}


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("toolchain", choices=TOOLCHAINS)
    name = parser.parse_args().toolchain
    compiler, flags, runner = TOOLCHAINS[name]
    tools = Toolchain(name, compiler, flags)
    library = tools.compile_module()
    for program in ("arguments.c", "threads.c"):
        run(*runner, tools.link(PROGRAMS / program, library))
    found = run(*runner, tools.link(PROGRAMS / "kernels.c", library))

    installed = pvcore.get_library()
    native = Toolchain("native", "cc", []).link(PROGRAMS / "kernels.c", installed)
    expected = run(native, LD_LIBRARY_PATH=installed.rpartition("/")[0])
    if wrong := differences(expected, found):
        sys.exit("\n".join(wrong))
    print(f"{name}: {len(found.splitlines())} results agree")


if __name__ == "__main__":
    main()
