"""Compile every .pyx file of the bundled packages."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension
from setuptools.command.build_ext import build_ext

SOURCE_ROOTS = (Path("src"), Path("plugins/mppt"))

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}

# Never -ffast-math or -march=native: NaN must survive, and wheels must travel.
GNU_FLAGS = [
    "-O3",
    "-g0",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-strict-aliasing",
    "-fno-wrapv",
    "-Wno-sign-compare",
    "-fvisibility=hidden",
    "-ffunction-sections",
    "-fdata-sections",
]
MSVC_FLAGS = ["/O2", "/Gy", "/Gw", "/utf-8"]


def find_extensions() -> list[Extension]:
    headers = [path for root in SOURCE_ROOTS for path in sorted(root.rglob("*.h"))]
    extensions = [
        Extension(
            ".".join(source.relative_to(root).with_suffix("").parts),
            [source.as_posix()],
            include_dirs=sorted({header.parent.as_posix() for header in headers}),
            libraries=[] if sys.platform == "win32" else ["m"],
        )
        for root in SOURCE_ROOTS
        for source in sorted(root.rglob("*.pyx"))
    ]
    return cythonize(
        extensions,
        build_dir="build/cython",
        include_path=[str(root) for root in SOURCE_ROOTS],
        compiler_directives=DIRECTIVES,
        quiet=True,
    )


class BuildExtensions(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self) -> None:
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS
        for extension in self.extensions:
            extension.extra_compile_args = flags
        super().build_extensions()
