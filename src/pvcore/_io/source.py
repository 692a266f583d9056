"""Get a file's bytes, unpacked and within the size limit."""

import io
import os
import sys
from typing import IO, Any

from pvcore._errors import InputError, PVCoreError, file_error
from pvcore._files import as_path

MOST_BYTES = 2**30
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_CHUNK = 2**22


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
    if data.startswith(b"\x1f\x8b"):
        from gzip import open as unpack
    elif data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        from bz2 import open as unpack  # type: ignore[assignment]
    elif data.startswith(b"\xfd7zXZ\0"):
        from lzma import open as unpack  # type: ignore[assignment]
    else:
        return data
    try:
        # Deflate packs at most 1032 to 1. Measure first what may be too large to hold.
        if not data.startswith(b"\x1f\x8b") or len(data) > MOST_BYTES // 1032:
            with unpack(io.BytesIO(data)) as stream:
                kept, size = [], 0
                while chunk := stream.read(_CHUNK):
                    size += len(chunk)
                    check_size(size)
                    if size <= MOST_BYTES // 8:
                        kept.append(chunk)
                if size <= MOST_BYTES // 8:
                    return b"".join(kept)
        with unpack(io.BytesIO(data)) as stream:
            return _drain(stream)
    except (PVCoreError, MemoryError):
        raise
    except Exception as error:  # each library has its own kinds
        raise InputError(
            f"The compressed file is damaged or cut short: {error}."
        ) from None
