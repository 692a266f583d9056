"""Spread chunks of compiled work over threads.

Threads live for one call, so a forked process inherits no pool that could hang.
The calling thread works too, and sees Ctrl-C between its chunks.
"""

import os
import threading
from collections.abc import Callable

from pvcore._bindings.search import Cancellation
from pvcore._checks import as_integer
from pvcore._errors import InputError

MOST_THREADS = 1024


def thread_count(threads: int | None = None) -> int:
    if threads is not None:
        return as_integer("threads", threads, 1, MOST_THREADS)
    if setting := os.environ.get("PVCORE_THREADS"):
        if not setting.isdecimal():
            raise InputError(f"PVCORE_THREADS must be a number, not {setting!r}.")
        return as_integer("PVCORE_THREADS", int(setting), 1, MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_in_chunks(
    work: Callable[[int, int], object],
    count: int,
    chunk: int,
    threads: int | None = None,
    cancellation: Cancellation | None = None,
) -> None:
    """Call work(start, stop) over range(count); `chunk` items outweigh a thread."""
    if count <= chunk:
        if count:
            work(0, count)
        return
    starts = range(0, count, chunk)
    waiting = iter(starts)
    lock = threading.Lock()
    stop = cancellation or Cancellation()
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            while not stop.requested:
                with lock:
                    start = next(waiting, None)
                if start is None:
                    return
                work(start, min(start + chunk, count))
        except BaseException as error:
            failures.append(error)
            stop.requested = True

    helpers: list[threading.Thread] = []
    try:
        for _ in range(min(thread_count(threads), len(starts)) - 1):
            helper = threading.Thread(target=drain, daemon=True)
            try:
                helper.start()
            except RuntimeError:  # the system has no more threads to give
                break
            helpers.append(helper)
        drain()
        for helper in helpers:
            helper.join()
    except BaseException:
        stop.requested = True
        raise
    if failures:
        raise failures[0]
