"""Compile every .pyx file of the bundled packages."""

import multiprocessing
import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension
from setuptools.command.build_ext import build_ext

from build_support.libraries import LIBRARIES, Library, link_library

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
    return [
        Extension(
            ".".join(source.relative_to(root).with_suffix("").parts),
            [source.as_posix()],
            include_dirs=sorted({header.parent.as_posix() for header in headers}),
            depends=[h.as_posix() for h in headers if "fmu" not in h.parts],
            libraries=[] if sys.platform == "win32" else ["m"],
        )
        for root in SOURCE_ROOTS
        for source in sorted(root.rglob("*.pyx"))
    ]


def translate(extensions: list[Extension]) -> None:
    """Replace each .pyx source by its C, which is written if it is out of date."""
    translated = cythonize(
        extensions,
        build_dir="build/cython",
        include_path=[str(root) for root in SOURCE_ROOTS],
        compiler_directives=DIRECTIVES,
        quiet=True,
        # Elsewhere each worker would run setup.py again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
    )
    for extension, result in zip(extensions, translated, strict=True):
        extension.sources = result.sources


class BuildExtensions(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self) -> None:
        translate(self.extensions)
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS
        for extension in self.extensions:
            extension.extra_compile_args = flags
        if sys.platform == "linux":
            self._drop_python_run_path()
        super().build_extensions()
        for library in self._libraries():
            link_library(self, library, self.ext_map[library.module])

    def copy_extensions_to_source(self) -> None:
        super().copy_extensions_to_source()
        for built, in_place in self._library_files().items():
            self.mkpath(str(Path(in_place).parent))
            self.copy_file(built, in_place)

    def get_outputs(self) -> list[str]:
        return sorted({*super().get_outputs(), *self._library_files()})

    def get_output_mapping(self) -> dict[str, str]:
        libraries = self._library_files() if self.inplace else {}
        return {**super().get_output_mapping(), **libraries}

    def _libraries(self) -> list[Library]:
        return [
            library
            for library in LIBRARIES
            if library.module in self.ext_map
            and (library.c_folder is None or library.c_sources)
        ]

    def _library_files(self) -> dict[str, str]:
        """Where each is built, and where an editable install keeps it."""
        folder_of = self.get_finalized_command("build_py").get_package_dir
        return {
            str(Path(self.build_lib, file)): str(
                Path(folder_of(library.package), "lib", file.name)
            )
            for library in self._libraries()
            for file in library.files
        }

    def _drop_python_run_path(self) -> None:
        # Some Pythons add their own folder, which means nothing on another machine.
        own = (sysconfig.get_config_var("LDSHARED") or "").split()
        self.compiler.linker_so = [
            word
            for word in self.compiler.linker_so
            if not (word in own and word.startswith("-Wl,-rpath,"))
        ]
