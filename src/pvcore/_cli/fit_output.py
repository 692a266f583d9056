"""Stream results to a file without ever spoiling an earlier one."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pvcore._cli.fit_records import Format
from pvcore._cli.fit_run import Result
from pvcore._errors import file_error

Write = Callable[[Sequence[Result]], None]


def partial_path(path: str) -> Path:
    target = Path(os.path.realpath(path))
    return target.parent / f"{target.stem}.partial{target.suffix}"


@contextmanager
def streaming(path: str, form: Format, say: Callable[[str], None]) -> Iterator[Write]:
    """Write to `path`, or to "-", in whole batches.

    A new file grows in place. An existing one is replaced only by a finished run;
    until then the rows grow beside it, where an interrupted run leaves them.
    """
    output = _StandardOutput(form) if path == "-" else _File(path, form)
    try:
        yield output.write
    except BaseException:
        with suppress(OSError):
            output.abandon(say)
        raise
    output.finish()


class _StandardOutput:
    def __init__(self, form: Format) -> None:
        self._form, self._started = form, False

    def write(self, results: Sequence[Result]) -> None:
        self._started = True
        sys.stdout.write(self._form.text(results))
        sys.stdout.flush()

    def finish(self) -> None:
        sys.stdout.write(self._form.ending())

    def abandon(self, say: Callable[[str], None]) -> None:
        if self._started:
            self.finish()


class _File:
    def __init__(self, path: str, form: Format) -> None:
        self._form = form
        self._replaced = Path(os.path.realpath(path)) if os.path.isfile(path) else None
        self._path = partial_path(path) if self._replaced else Path(path)
        self._stream: BinaryIO | None = None
        self._rows = self._size = 0

    def write(self, results: Sequence[Result]) -> None:
        self._put(self._form.text(results))
        self._rows += len(results)

    def finish(self) -> None:
        self._put(self._form.ending())
        with self._explained():
            if self._stream:
                self._stream.close()
            if self._replaced:
                shutil.copymode(self._replaced, self._path)
                self._path.replace(self._replaced)

    def abandon(self, say: Callable[[str], None]) -> None:
        if self._stream is None:
            return
        kept = f"; {self._replaced} is unchanged" if self._replaced else ""
        if self._rows:
            say(f"The {self._rows} finished rows are in {self._path}{kept}.")
        with self._stream:
            if self._stream.seekable():
                # A full disk, or Ctrl-C, may have cut the last batch short.
                self._stream.truncate(self._size)
                self._stream.seek(self._size)
            if self._size:
                self._put(self._form.ending())

    def _put(self, text: str) -> None:
        with self._explained():
            if self._stream is None:
                self._stream = self._path.open("wb", buffering=0)
            data = memoryview(text.encode(errors="backslashreplace"))
            size = len(data)
            while data:
                data = data[self._stream.write(data) :]
            self._size += size

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise file_error(self._path, error) from None
