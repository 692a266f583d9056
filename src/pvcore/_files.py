"""Write files whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pvcore._checks import brief
from pvcore._errors import InputError, InputTypeError, PVCoreError, file_error

PathName = str | os.PathLike[str]


def as_path(path: Any) -> Path:
    try:
        checked = Path(path)
    except TypeError:
        raise InputTypeError(f"Expected a file's path, not {brief(path)}.") from None
    try:
        valid = b"\0" not in os.fsencode(checked)
    except UnicodeError:
        valid = False
    if not valid:
        raise InputError(f"{brief(path)} is not a valid path.")
    return checked


@contextmanager
def replacing(path: PathName) -> Iterator[Path]:
    """A scratch path to write to, which replaces `path` if the block succeeds."""
    target = as_path(path)
    try:
        if target.exists() and not target.is_file():
            yield target  # a pipe or a device cannot be replaced
            return
        target = Path(os.path.realpath(target))
        scratch = target.with_name(f".{os.urandom(6).hex()}{target.suffix}")
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        if isinstance(error, PVCoreError | BrokenPipeError):
            raise
        raise file_error(path, error) from None


def write_text(path: PathName, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")
