"""Run the kernels and the C examples under AddressSanitizer and UBSan.

CC chooses the compiler. Linux only.
"""

import os

from standalone import PROGRAMS, ROOT, Toolchain, run

FLAGS = [
    "-Og",
    "-g1",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
]
# ASan's list of globals keeps the module's Python side alive, but nothing calls it.
LINK_FLAGS = ["-no-pie", "-Wl,--unresolved-symbols=ignore-all"]


def main() -> None:
    tools = Toolchain("sanitize", os.environ.get("CC", "cc"), FLAGS)
    libraries = [
        tools.compile_module(),
        tools.compile_module("pvcore_mppt._native.library"),
    ]
    sources = [
        *(PROGRAMS / name for name in ("kernels.c", "arguments.c", "threads.c")),
        *sorted(ROOT.glob("examples/c/*.c")),
        *sorted(ROOT.glob("examples/cpp/*.cpp")),
        *sorted(ROOT.glob("plugins/mppt/examples/*.c")),
    ]
    for source in sources:
        runtime = ["-lstdc++"] if source.suffix == ".cpp" else []
        program = tools.link(source, *libraries, *LINK_FLAGS, *runtime)
        # Where the CPU lacks a set, the next best runs again.
        for instruction_set in ("baseline", "avx2", "avx512"):
            run(program, PVCORE_SIMD=instruction_set)
        print(f"clean: {source.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
