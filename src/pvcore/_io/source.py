"""Get a file's bytes, unpacked and within the size limit."""

import io
import os
import re
import sys
from importlib import import_module
from typing import IO, Any

from pvcore._errors import InputError, PVCoreError, file_error
from pvcore._files import as_path

MOST_BYTES = 2**30
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_CHUNK = 2**22
_HELD_UNMEASURED = 2**27
_MARKS = (
    ("gzip", re.compile(b"\x1f\x8b")),
    ("bz2", re.compile(b"BZh.1AY&SY")),
    ("lzma", re.compile(b"\xfd7zXZ\0")),
)


def label_of(source: Any) -> str:
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return name if isinstance(name, str) else "stream"
    return "standard input" if _is_standard_input(source) else str(as_path(source))


def short_name(label: str) -> str:
    name = os.path.basename(label)
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in PACKED_SUFFIXES else name


def load(source: Any) -> bytes:
    try:
        if hasattr(source, "read"):
            data = _drain(source)
        elif _is_standard_input(source):
            data = _drain(getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO())
        else:
            with as_path(source).open("rb") as file:
                check_size(os.fstat(file.fileno()).st_size)
                data = _drain(file)
    except PVCoreError:
        raise
    except OSError as error:
        raise file_error(label_of(source), error) from None
    except (ValueError, TypeError) as error:  # a closed or undecodable stream
        raise InputError(f"The stream cannot be read: {error}.") from None
    return _unpacked(data)


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            "The file holds more than the limit of 1 GiB, once unpacked. Split it."
        )


def _is_standard_input(source: object) -> bool:
    return isinstance(source, str) and source == "-"


def _drain(stream: IO[Any] | io.BufferedIOBase) -> bytes:
    collected = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        collected.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(collected.tell())
    return collected.getvalue()


def _unpacked(data: bytes) -> bytes:
    packing = next((name for name, mark in _MARKS if mark.match(data)), None)
    if packing is None:
        return data
    unpack = import_module(packing).open
    try:
        # Only count what is large, so that a file past the limit fills no memory.
        kept, size = [], 0
        with unpack(io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                check_size(size)
                if size <= _HELD_UNMEASURED:
                    kept.append(chunk)
        if size <= _HELD_UNMEASURED:
            return b"".join(kept)
        kept.clear()
        with unpack(io.BytesIO(data)) as stream:
            return _drain(stream)
    except (PVCoreError, MemoryError):
        raise
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"The compressed file is damaged or cut short: {error}."
        ) from None
