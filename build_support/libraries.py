"""Link shared libraries that need no Python, from extension modules' objects.

Every function lies in a section of its own, so the linker drops whatever the
exported symbols do not reach. If they reach Python, the link fails.
"""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from setuptools import Extension


@dataclass(frozen=True)
class Library:
    package: str  # whose lib/ folder receives it
    name: str
    module: str  # the extension whose object file it is made from
    exports: str  # one symbol, or a prefix and *
    c_folder: str | None = None  # of more sources

    @property
    def path(self) -> Path:
        names = {"win32": "{}.dll", "darwin": "lib{}.dylib"}
        file = names.get(sys.platform, "lib{}.so").format(self.name)
        return Path(self.package, "lib", file)

    @property
    def files(self) -> list[Path]:
        """What is installed: on Windows, an import library too."""
        if sys.platform == "win32":
            return [self.path, self.path.with_suffix(".lib")]
        return [self.path]

    @property
    def c_sources(self) -> list[str]:
        if self.c_folder is None:
            return []
        return sorted(path.as_posix() for path in Path(self.c_folder).glob("*.c"))


_CORE = "pvcore._library.library"
LIBRARIES = (
    Library("pvcore", "pvcore", _CORE, "pvcore_get_api"),
    Library("pvcore", "pvcore_fmu", _CORE, "fmi2*", "src/pvcore/_exports/fmu"),
    Library(
        "pvcore_mppt",
        "pvcore_mppt",
        "pvcore_mppt._native.library",
        "pvcore_mppt_get_api",
    ),
)


def link_library(command: Any, library: Library, extension: Extension) -> None:
    """`command` is the build_ext that has just built `extension`."""
    compiler = command.compiler
    target = Path(command.build_lib, library.path)
    scratch = Path(command.build_temp, library.name)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch.mkdir(parents=True, exist_ok=True)

    def compile_c(sources: list[str], *macros: tuple[str, str]) -> list[str]:
        objects: list[str] = compiler.compile(
            sources,
            output_dir=str(scratch),
            macros=list(macros),
            include_dirs=extension.include_dirs,
            extra_postargs=extension.extra_compile_args,
        )
        return objects

    objects = compile_c(library.c_sources)
    if compiler.compiler_type == "msvc":
        # An exported PyInit function would keep all of the module alive.
        objects += compile_c(extension.sources, ("CYTHON_NO_PYINIT_EXPORT", "1"))
        flags = ["/OPT:REF", f"/IMPLIB:{target.with_suffix('.lib')}"]
        compiler.link_shared_object(objects, str(target), extra_postargs=flags)
        target.with_suffix(".exp").unlink(missing_ok=True)
        return
    built = compiler.object_filenames(extension.sources, output_dir=command.build_temp)
    objects += built if Path(built[0]).exists() else compile_c(extension.sources)
    for_modules = ("-bundle", "-undefined", "dynamic_lookup")
    linker = [word for word in compiler.linker_so if word not in for_modules]
    flags = unix_link_flags(library, scratch)
    subprocess.run([*linker, *objects, *flags, "-o", str(target)], check=True)


def unix_link_flags(library: Library, scratch: Path) -> list[str]:
    if sys.platform == "darwin":
        return [
            "-dynamiclib",
            "-Wl,-dead_strip",
            f"-Wl,-exported_symbol,_{library.exports}",
            f"-Wl,-install_name,@rpath/{library.path.name}",
        ]
    script = scratch / "exports.map"
    script.write_text(f"{{ global: {library.exports}; local: *; }};\n")
    return [
        "-shared",
        "-Wl,--gc-sections",
        "-Wl,--no-undefined",
        f"-Wl,--version-script={script}",
        f"-Wl,-soname,{library.path.name}",
        "-lm",
    ]
