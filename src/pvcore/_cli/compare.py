"""`pvcore compare`."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import click

from pvcore import datasets
from pvcore._cli import fit_values as values
from pvcore._cli.fit_inputs import is_dataset, load_curves, reading_options
from pvcore._comparison.compare import DEFAULT_BUDGET, DEFAULT_OPTIMIZERS, compare
from pvcore._comparison.comparison import TABLES, checked_suffix
from pvcore._contracts.model import get_model
from pvcore._errors import InputError
from pvcore._fitting.settings import OBJECTIVES
from pvcore.output import json_text, printable

_PATH = click.Path(dir_okay=False, readable=False, writable=True)


@click.command(
    "compare",
    short_help="Compare optimizers on an equal budget.",
    context_settings={"show_default": True},
)
@click.argument("source", metavar="FILE")
@click.option(
    "--optimizers",
    "--optimizer",
    multiple=True,
    default=[",".join(DEFAULT_OPTIMIZERS)],
    metavar="[LABEL=]NAME,...",
    help="A label lets one take part twice. Repeatable.",
)
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="[LABEL.]NAME=VALUE",
    help="For one optimizer, or all that have it. Repeatable.",
)
@click.option("--runs", type=click.IntRange(1), default=30, help="Of each optimizer.")
@click.option(
    "--evaluations",
    type=click.IntRange(1),
    default=DEFAULT_BUDGET,
    help="The budget of each run.",
)
@click.option("--model", default="single_diode", metavar="NAME")
@click.option("--objective", type=click.Choice(OBJECTIVES), default="current")
@click.option(
    "--bounds",
    multiple=True,
    metavar="NAME=LOW:HIGH",
    help="Or `published`, for a data set's. Repeatable.",
)
@click.option(
    "--fixed", multiple=True, metavar="NAME=VALUE", help="Hold a parameter. Repeatable."
)
@click.option("--seed", type=int, default=0, help="Of the first run.")
@click.option("--target", type=float, help="The cost to reach; else the best known.")
@click.option("--tolerance", default=1e-4, help="Of a success, relative to the target.")
@click.option("--joint", is_flag=True, help="One parameter set for several curves.")
@click.option("--threads", type=click.IntRange(1), help="By default, every core.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
@click.option(
    "--out", type=_PATH, multiple=True, help="Write .csv, .json or .tex. Repeatable."
)
@click.option(
    "--table", type=click.Choice(TABLES), default="summary", help="For a .csv file."
)
@click.option("--plot", type=_PATH, help="Draw the convergence and box plots.")
@reading_options
def command(
    source: str,
    reading: dict[str, Any],
    optimizers: tuple[str, ...],
    options: tuple[str, ...],
    bounds: tuple[str, ...],
    fixed: tuple[str, ...],
    joint: bool,
    as_json: bool,
    out: tuple[str, ...],
    table: str,
    plot: str | None,
    **settings: Any,
) -> None:
    """Fit a curve many times with each optimizer, and test which does better.

    FILE is anything that `pvcore fit` reads, or a data set such as rtc_france. The
    papers' setting is --objective residual --bounds published.
    """
    written = [*out, plot] if plot else list(out)
    _check_outputs(source, written)
    for path in out:
        checked_suffix(path)
    model = get_model(settings["model"])
    ranges = values.parse_bounds(bounds)
    if "published" in bounds:
        if not is_dataset(source):
            known = ", ".join(datasets.names())
            raise InputError(f"--bounds published needs a data set: {known}.")
        ranges = {**datasets.load(source).bounds(model), **ranges}
    curves = load_curves(source, reading)
    if len(curves) > 1 and not (joint or model.condition_law):
        raise InputError(
            f"{source} holds {len(curves)} curves. Give one, choose a model with a "
            "condition law, or fit one parameter set to all with --joint."
        )
    for note in dict.fromkeys(note for curve in curves for note in curve.notes):
        click.echo(printable(note), err=True)
    result = compare(
        curves,
        _entrants(optimizers),
        options=_nested(options),
        bounds=ranges,
        fixed=values.parse_fixed(fixed),
        **settings,
    )
    click.echo(json_text(result.to_dict()) if as_json else str(result))
    for path in out:
        result.save(path, table)
    if plot:
        result.plot(plot)
    if written and not as_json:
        click.echo("\n" + printable(f"Wrote {', '.join(written)}."))


def _check_outputs(source: str, paths: Sequence[str]) -> None:
    """Before the runs, which may take long."""
    real = [os.path.realpath(path) for path in paths]
    if len(set(real)) < len(real):
        raise click.UsageError("--out and --plot must name different files.")
    if os.path.isfile(source) and os.path.realpath(source) in real:
        raise InputError(f"{source} is both an input and an output.")
    for path in paths:
        if not os.path.isdir(folder := os.path.dirname(path) or "."):
            raise InputError(f"{path}: the folder {folder} does not exist.")


def _entrants(texts: Iterable[str]) -> dict[str, str]:
    found = {}
    for entry in ",".join(texts).split(","):
        label, _, name = (part.strip() for part in entry.partition("="))
        if label in found:
            raise click.BadParameter(
                f"{label!r} is listed twice. Tell them apart with LABEL=NAME.",
                param_hint="--optimizers",
            )
        found[label] = name or label
    return found


def _nested(texts: Iterable[str]) -> dict[str, object]:
    shared: dict[str, object] = {}
    own: dict[str, dict[str, object]] = {}
    for key, value in values.parse_options(texts).items():
        label, _, name = key.rpartition(".")
        (own.setdefault(label, {}) if label else shared)[name] = value
    return {**shared, **own}
