"""Read and fit in batches, so that memory stays level and results come steadily."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pvcore import _registry
from pvcore._cli.fit_inputs import load_curves
from pvcore._cli.fit_values import Uncertainty
from pvcore._contracts.model import Model, get_model
from pvcore._curves.curve import Curve
from pvcore._curves.judging import UNREAD
from pvcore._errors import (
    FileError,
    InputError,
    PluginError,
    PVCoreError,
    missing_dependency,
)
from pvcore._fitting.batch import fit_many
from pvcore._fitting.result import Fit
from pvcore._fitting.single import fit

_SECONDS_A_BATCH = 0.5
_SECONDS_TO_CONNECT = 10
_MOST_CURVES = 4096
_MOST_CURVES_REMOTELY = 32768
_MOST_POINTS = 4 * 10**6


class Result(NamedTuple):
    """One row of the output. Only a ranking of models has ranks above 1."""

    file: str
    fit: Fit
    rank: int = 1
    delta_aicc: float = 0.0


class Loaded(NamedTuple):
    file: str
    curve: Curve
    # How many files are done once this curve is.
    progress: float


@dataclass
class Job:
    """`models` holds each model with its own keywords for `fit`."""

    files: list[str]
    reading: Mapping[str, Any]
    models: list[tuple[Model, dict[str, Any]]]
    threads: int | None = None
    uncertainties: dict[str, Uncertainty] = field(default_factory=dict)


Advance = Callable[[float, int], None]


def circuit_models() -> list[Model]:
    models = []
    for name in _registry.names("model"):
        try:
            models.append(get_model(name))
        except PluginError:
            continue  # `pvcore plugins` reports it
    circuits = [model for model in models if not model.condition_law]
    return sorted(circuits, key=lambda model: len(model.parameters))


def fit_singly(job: Job, executor: Any, advance: Advance) -> Iterator[list[Result]]:
    size, most = (256, _MOST_CURVES_REMOTELY) if executor else (16, _MOST_CURVES)
    seconds = _SECONDS_A_BATCH * (10 if executor else 1)
    loaded = _load(job)
    while batch := _take(loaded, size, seconds):
        started = time.monotonic()
        curves = [item.curve for item in batch]
        tables = [
            fit_many(curves, model, job.threads, executor, **keywords)
            for model, keywords in job.models
        ]
        if time.monotonic() - started < seconds / 2:
            size = min(4 * size, most)
        if len(tables) == 1:
            yield [Result(b.file, f) for b, f in zip(batch, tables[0], strict=True)]
        else:
            rows = zip(batch, *tables, strict=True)
            yield [result for b, *fits in rows for result in _ranked(b.file, fits)]
        advance(batch[-1].progress, len(batch))


def fit_jointly(job: Job) -> tuple[list[Result], list[Result]]:
    """The fits to all usable curves together, and a row for each curve left out."""
    loaded = list(_load(job))
    usable = [item.curve for item in loaded if item.curve._samples.fittable]
    rest = [item for item in loaded if not item.curve._samples.fittable]
    refused = fit_many([item.curve for item in rest], job.models[0][0])
    left_out = [Result(item.file, f) for item, f in zip(rest, refused, strict=True)]
    if not usable:
        return [], left_out
    if len({curve.per_area for curve in usable}) > 1:
        raise InputError("Some curves are densities and some are not. Give --area.")
    fits = [fit(usable, model, **keywords) for model, keywords in job.models]
    return _ranked(job.files[0] if len(job.files) == 1 else "", fits), left_out


@contextmanager
def connected(address: str | None, say: Callable[[str], None]) -> Iterator[Any]:
    """A Dask client, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise missing_dependency("--scheduler", "dask[distributed]") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FileError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            say(f"Waiting for a worker to join {address}.")
        try:
            yield client
        except (PVCoreError, BrokenPipeError):
            raise
        except Exception as error:
            raise FileError(
                f"The Dask cluster at {address} failed: {type(error).__name__}: "
                f"{error}. Its workers need the same pvcore and plugins."
            ) from error


def _load(job: Job) -> Iterator[Loaded]:
    for number, file in enumerate(job.files):
        try:
            curves = load_curves(file, job.reading)
            if job.uncertainties:
                curves = [_with_uncertainties(curve, job) for curve in curves]
        except PVCoreError as error:
            if len(job.files) == 1:
                raise
            reason = str(error).removeprefix(f"{file}: ")
            curves = [Curve([], [], name=file, notes=[UNREAD + reason])]
        for done, curve in enumerate(curves, 1):
            yield Loaded(file, curve, number + done / len(curves))
        del curves


def _with_uncertainties(curve: Curve, job: Job) -> Curve:
    return curve.replace(
        **{
            f"{quantity}_uncertainty": uncertainty.of(getattr(curve, quantity))
            for quantity, uncertainty in job.uncertainties.items()
        }
    )


def _take(loaded: Iterator[Loaded], size: int, seconds: float) -> list[Loaded]:
    batch, points, deadline = [], 0, time.monotonic() + seconds
    for item in loaded:
        batch.append(item)
        points += len(item.curve)
        if len(batch) == size or points > _MOST_POINTS:
            break
        if item.progress.is_integer() and time.monotonic() > deadline:
            break
    return batch


def _ranked(file: str, fits: list[Fit]) -> list[Result]:
    """Best first. Models that could not be fitted are dropped, unless all are."""
    fitted = sorted((f for f in fits if f.status == "ok"), key=lambda f: f.aicc)
    if not fitted:
        return [Result(file, fits[0])]
    return [
        Result(file, one, rank, one.aicc - fitted[0].aicc)
        for rank, one in enumerate(fitted, 1)
    ]
