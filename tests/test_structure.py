"""Imports point one way, and plugins use only public names."""

import re
from pathlib import Path

from importlinter.cli import lint_imports

ROOT = Path(__file__).parents[1]
PRIVATE = re.compile(r"\bpvcore\._(?!_)|from pvcore(\.\S+)? c?import .*\b_[a-z]")


def test_import_contracts():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0


def test_plugins_use_only_public_names():
    sources = [
        path
        for path in (ROOT / "plugins").rglob("*")
        if path.suffix in (".py", ".pyx", ".pxd", ".pxi")
    ]
    assert len(sources) > 10
    assert [
        p.name for p in sources if PRIVATE.search(p.read_text(encoding="utf-8"))
    ] == []


def test_compiled_modules_have_stubs():
    modules = [*(ROOT / "src").rglob("*.pyx"), *(ROOT / "plugins").rglob("*.pyx")]
    assert [
        path.name for path in modules if not path.with_suffix(".pyi").exists()
    ] == []
