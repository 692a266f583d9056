"""Run the kernels and the C examples under AddressSanitizer and UBSan.

CC chooses the compiler. Linux only.
"""

import os
import tomllib
from itertools import product

from standalone import CORE, PROGRAMS, ROOT, Toolchain, run

FLAGS = [
    "-Og",
    "-g1",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
]
# ASan's list of globals keeps each module's Python side alive, but nothing calls it.
LINK_FLAGS = ["-no-pie", "-Wl,--unresolved-symbols=ignore-all", "-Wl,-z,muldefs"]
MODULES = [CORE, "pvcore_mppt._native.library"]
TRACK = ROOT / "plugins/mppt/examples/track.c"


def tracker_names() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return list(project["project"]["entry-points"]["pvcore.trackers"])


def main() -> None:
    tools = Toolchain("sanitize", os.environ.get("CC", "cc"), FLAGS)
    libraries = [tools.compile_module(module) for module in MODULES]
    sources = [
        *(PROGRAMS / name for name in ("kernels.c", "arguments.c", "threads.c")),
        *sorted(ROOT.glob("examples/c/*.c")),
        *sorted(ROOT.glob("examples/cpp/*.cpp")),
        ROOT / "tests/mppt/misuse.c",
        TRACK,
    ]
    for source in sources:
        runtime = ["-lstdc++"] if source.suffix == ".cpp" else []
        program = tools.link(source, *libraries, *LINK_FLAGS, *runtime)
        runs = [[name] for name in tracker_names()] if source == TRACK else [[]]
        # Where the CPU lacks a set, the next best runs again.
        for arguments, simd in product(runs, ("baseline", "avx2", "avx512")):
            run(program, *arguments, PVCORE_SIMD=simd)
        print(f"clean: {source.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
