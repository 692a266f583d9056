"""`pvcore mppt`: compare trackers in one scenario."""

import dataclasses
import os
from typing import Any

import click

from pvcore import Device, datasets
from pvcore.errors import InputError
from pvcore.output import format_table, json_text, printable
from pvcore_mppt import _checks
from pvcore_mppt._report import plot, write_traces
from pvcore_mppt._result import Result
from pvcore_mppt._scenario import get_scenario, is_built_in
from pvcore_mppt._sepic import DUTY_LAWS, Sepic
from pvcore_mppt._simulate import PLANTS, simulate
from pvcore_mppt._tracker import Tracker, get_tracker


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        message = f"{_checks.brief(text)} is not a number."
        raise click.BadParameter(message, param_hint=flag) from None


def _settings(flag: str, text: str) -> dict[str, Any]:
    settings = {}
    for item in filter(None, text.split(",")):
        name, equals, value = item.partition("=")
        if not equals:
            message = f"write {_checks.brief(item)} as NAME=VALUE."
            raise click.BadParameter(message, param_hint=flag)
        settings[name.strip()] = _numbers(flag, value)[0]
    return settings


def _tracker(text: str) -> Tracker:
    name, _, options = text.partition(":")
    return get_tracker(name).with_options(**_settings("--tracker", options))


def _device(text: str | None, model: str) -> Device | None:
    if text is None:
        return None
    if text.lower() in datasets.device_names():
        return datasets.device(text, model)
    if not os.path.exists(text) and os.path.basename(text).isalnum():
        _checks.choice("device or file", text, datasets.device_names())
    return Device.load(text)


def _sepic(parts: tuple[str, ...], duty_law: str | None) -> Sepic | None:
    settings = _settings("--sepic", ",".join(parts))
    known = [f.name for f in dataclasses.fields(Sepic) if f.name != "duty_law"]
    for name in settings:
        _checks.choice("part of the SEPIC", name, known)
    if duty_law:
        settings["duty_law"] = duty_law
    return Sepic(**settings) if settings else None


def _table(results: list[Result]) -> str:
    header = ["tracker", "efficiency %", "settling s", "ripple W", "final W", "final V"]
    rows = [
        [
            f"{100 * result.efficiency:.2f}",
            "never" if result.settling_time is None else f"{result.settling_time:.4g}",
            f"{result.ripple:.3g}",
            f"{result.final_power:#.5g}",
            f"{result.final_voltage:#.4g}",
        ]
        for result in results
    ]
    # Text is set to the left unless it fills its column.
    aligned = [
        [result._origin.label, *map(str.rjust, row, map(len, header[1:]))]
        for result, row in zip(results, rows, strict=True)
    ]
    return format_table(header, aligned)


@click.command("mppt", context_settings={"show_default": True})
@click.option(
    "--scenario",
    default="test-2",
    metavar="NAME|FILE",
    help="set-1 to set-8, test-1 to test-6, ramp, en50530 (in the style of that "
    "standard), or a CSV file of time, irradiances and temperature.",
)
@click.option(
    "--tracker",
    "trackers",
    multiple=True,
    default=["two_stage"],
    metavar="NAME[:OPTION=VALUE,...]",
    help="Repeat to compare several. `pvcore plugins` lists them.",
)
@click.option("--plant", type=click.Choice(PLANTS), default="ideal")
@click.option(
    "--device",
    metavar="NAME|FILE",
    help="One module: a saved device, or msx60 (default), sq150, kc200gt, hit180.",
)
@click.option("--modules", type=int, help="In series. By default as in the scenario.")
@click.option("--bypass-voltage", default=0.0, help="A bypass diode's drop, V.")
@click.option("--sample-rate", default=20.0, help="Of the tracker, Hz.")
@click.option(
    "--voltage-range",
    type=(float, float),
    metavar="LOW HIGH",
    help="Limits of the reference, V.",
)
@click.option(
    "--duty-law",
    type=click.Choice(DUTY_LAWS),
    help="Of the SEPIC.  [default: compensated]",
)
@click.option(
    "--sepic",
    "parts",
    multiple=True,
    metavar="PART=VALUE,...",
    help="In SI units, such as battery_voltage=48,c1=1e-3.",
)
@click.option(
    "--sensor-error",
    default="0",
    metavar="SHARE[,...]",
    help="Of each light sensor. One value applies to all, with alternating signs.",
)
@click.option("--noise", default=0.0, help="Of readings, as a share of Voc and Isc.")
@click.option("--controller", metavar="NAME|FILE", help="The tracker's own module.")
@click.option("--model-error", default=0.0, help="Of the tracker's model, as a share.")
@click.option("--seed", default=0, help="For the noise and the trackers.")
@click.option("--csv", "csv_path", metavar="FILE", help="Write the traces.")
@click.option("--plot", "plot_path", metavar="FILE", help="Draw the traces.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    scenario: str,
    trackers: tuple[str, ...],
    device: str | None,
    controller: str | None,
    parts: tuple[str, ...],
    duty_law: str | None,
    sensor_error: str,
    csv_path: str | None,
    plot_path: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Simulate maximum power point trackers on a shaded string."""
    chosen = [_tracker(text) for text in trackers]
    _protect_inputs([csv_path, plot_path], [scenario, device, controller])
    weather = scenario if is_built_in(scenario) else get_scenario(scenario)
    settings |= {
        "device": _device(device, "villalva"),
        "controller": _device(controller, "asdm"),
        "sepic": _sepic(parts, duty_law),
        "sensor_error": _numbers("--sensor-error", sensor_error),
        "trace": csv_path is not None or plot_path is not None,
    }
    results = [simulate(weather, tracker, **settings) for tracker in chosen]
    if csv_path is not None:
        write_traces(results, csv_path)
    if plot_path is not None:
        plot(results, plot_path)
    if as_json:
        click.echo(json_text([result.to_dict() for result in results]))
        return
    click.echo(printable(f"{results[0].scenario}, {results[0].plant} plant"))
    click.echo(_table(results))
    for warning in dict.fromkeys(w for result in results for w in result.warnings):
        names = [r._origin.label for r in results if warning in r.warnings]
        whose = f" ({', '.join(names)})" if len(names) < len(results) else ""
        click.echo(printable(f"Warning{whose}: {warning}"), err=True)


def _protect_inputs(outputs: list[str | None], inputs: list[str | None]) -> None:
    taken = [
        os.path.realpath(name) for name in filter(None, inputs) if os.path.isfile(name)
    ]
    for name in filter(None, outputs):
        if os.path.realpath(_checks.path_of(name)) in taken:
            raise InputError(f"{name} is already in use in this run. Choose another.")
        taken.append(os.path.realpath(name))
