"""`pvcore config`: what a compiler needs to use libpvcore."""

import shlex
import subprocess
import sys
from pathlib import Path

import click

import pvcore
from pvcore.output import format_table, json_text


@click.command("config")
@click.option("--cflags", is_flag=True, help="Print the compiler's flags.")
@click.option("--libs", is_flag=True, help="Print the linker's flags.")
@click.option("--include", is_flag=True, help="Print the folder of pvcore.h.")
@click.option("--library", is_flag=True, help="Print the path of libpvcore.")
@click.option("--json", "as_json", is_flag=True, help="Print all four as JSON.")
def command(as_json: bool, **wanted: bool) -> None:
    """Print the flags and paths for compiling against libpvcore.

    \b
    cc host.c $(pvcore config --cflags --libs)
    """
    paths = {"include": pvcore.get_include(), "library": pvcore.get_library()}
    flags = _flags(paths["include"], Path(paths["library"]))
    chosen_paths = [path for name, path in paths.items() if wanted[name]]
    chosen_flags = [word for name in flags if wanted[name] for word in flags[name]]
    if as_json + len(chosen_paths) + bool(chosen_flags) > 1:
        raise click.UsageError("Only --cflags and --libs can be given together.")
    if as_json:
        click.echo(json_text({**flags, **paths}))
    elif chosen_paths or chosen_flags:
        click.echo(chosen_paths[0] if chosen_paths else _quoted(chosen_flags))
    else:
        rows = {name: _quoted(words) for name, words in flags.items()} | paths
        click.echo(format_table(["", ""], rows.items()))


def _flags(include: str, library: Path) -> dict[str, list[str]]:
    if sys.platform == "win32":
        libs = [str(library.with_suffix(".lib"))]
    else:
        libs = [f"-L{library.parent}", f"-Wl,-rpath,{library.parent}", "-lpvcore"]
    return {"cflags": [f"-I{include}"], "libs": libs}


def _quoted(words: list[str]) -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(words)
