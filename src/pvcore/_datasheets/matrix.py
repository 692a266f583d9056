"""Fit a condition law to key points at many conditions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pvcore._checks import ABSOLUTE_ZERO, Floats
from pvcore._contracts.model import Model
from pvcore._curves.curve import Curve
from pvcore._datasheets.coordinates import Coordinates
from pvcore._datasheets.fit import USUAL_SHARPNESS, solve_circuits
from pvcore._datasheets.measurements import Measurements, as_measurements
from pvcore._datasheets.solutions import POINTS
from pvcore._devices.device import Device
from pvcore._devices.solving import CURRENT, PVLIB_NAMES, solve_diodes
from pvcore._errors import InputError
from pvcore._fitting.settings import Bounds, check_settings
from pvcore._fitting.single import finish, pose_jointly
from pvcore._text import strict

# Power is what a law is mostly asked for, so its error counts double.
_WEIGHTS = np.array([[1.0], [1.0], [1.0], [1.0], [2.0]])
_POOR = 0.03  # an RMS relative error beyond that of any usual measurement
_REFUSED = 1e3  # the error of parameters that the model refuses
_SPREAD = 8  # rows that give the starting values, besides the extreme ones


@dataclass(frozen=True)
class KeyPointFit:
    """A condition law fitted to a table of key points.

    Attributes:
        device: At 1000 W/m² and 25 °C.
        errors: The RMS relative error of `i_sc`, `v_oc`, `i_mp`, `v_mp` and `p_mp`.
        rows: How many rows were used.
        warnings: Reasons to doubt the result.
        notes: What was assumed.
    """

    device: Device
    errors: dict[str, float]
    rows: int
    warnings: list[str]
    notes: list[str]
    _measured: Measurements = field(repr=False, compare=False)

    @property
    def model(self) -> str:
        """The model's name."""
        return self.device.model

    @property
    def params(self) -> dict[str, float]:
        """The values by name, fixed and held ones included."""
        return self.device.params

    def to_dict(self) -> dict[str, Any]:
        """What `pvcore datasheet --json` prints for a table of key points."""
        points = self.device.key_points()
        record: dict[str, Any] = strict(
            {
                "name": self.device.name,
                "status": "ok",
                "model": self.model,
                "params": self.params,
                "key_points": {**vars(points), "fill_factor": points.fill_factor},
                "errors": self.errors,
                "rows": self.rows,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )
        return record


def fit_key_points(
    table: Any,
    model: str | Model = "pvsyst",
    cells_in_series: int | None = None,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
) -> KeyPointFit:
    """Fit a condition law to an IEC 61853-1 matrix, or to key points from the field.

    It minimises the squared relative errors of Isc, Voc, Imp, Vmp and Pmp, that of
    Pmp doubled. It needs no guess, and no row at reference conditions.

    Args:
        table: A file's path, a dict of arrays or a DataFrame, with the columns
            `irradiance` (W/m²), `temperature` (°C), `i_sc`, `v_oc`, `i_mp` and
            `v_mp` (A, V). Impossible rows are left out, with a warning.
        model: A condition law's name, or a `Model`.
        cells_in_series: Ns, unless the table has that column.
        bounds: `(lower, upper)` by parameter name; `None` leaves a side open.
        fixed: Values by parameter name. They overrule `bounds`.
    """
    settings = check_settings(model, "auto", None, "current", bounds, fixed, 0)
    if not settings.model.condition_law:
        raise InputError(
            f"The model {settings.model.name!r} has no condition law. Fit one that "
            "has, such as desoto or pvsyst."
        )
    measured = as_measurements(table, cells_in_series)
    curves = _curves_through(measured)
    problem = pose_jointly(settings, curves)
    varied = problem.varied()
    if 4 * len(measured.irradiance) < len(varied):
        raise InputError(
            f"{len(measured.irradiance)} usable row(s) cannot determine {len(varied)} "
            "parameters. Add conditions, fix parameters, or use fit_datasheet."
        )
    start = finish(settings, curves, problem, settings.method.run(problem, 0))
    coordinates = Coordinates(settings, varied, start.params, measured)
    x, converged = _polish(settings.model, coordinates, measured)
    device = _device(settings.model, coordinates.params(x), measured)
    spread = np.sqrt(np.mean(relative_errors(device, measured) ** 2, axis=1))
    errors = dict(zip(POINTS, spread.tolist(), strict=True))

    warnings = [*measured.warnings, *coordinates.warnings(x)]
    if not converged:
        warnings.append("The search did not settle: the table leaves parameters free.")
    if errors[worst := max(errors, key=errors.__getitem__)] > _POOR:
        warnings.append(
            f"{worst} is missed by {100 * errors[worst]:.3g} % RMS. Check the table "
            "for outliers and units, or try another law."
        )
    notes = []
    if measured.cells_in_series is None:
        notes.append("cells_in_series is unknown, so the ideality is for 1 cell.")
    rows = len(measured.irradiance)
    return KeyPointFit(device, errors, rows, warnings, notes, measured)


def relative_errors(device: Device, measured: Measurements) -> Floats:
    """A row for each key point."""
    points = device.at(measured.irradiance, measured.temperature).key_points()
    modelled: Floats = np.array([getattr(points, name) for name in POINTS])
    return modelled / measured.points - 1


def _device(model: Model, params: dict[str, float], measured: Measurements) -> Device:
    return Device(model, params, measured.cells_in_series or 1)


def _curves_through(measured: Measurements) -> list[Curve]:
    """Curves through a few rows' key points. Any law can start from a fit to them."""
    order = np.lexsort((measured.temperature, measured.irradiance))
    spread = order[np.linspace(0, len(order) - 1, _SPREAD).astype(int)]
    extremes = measured.temperature.argmin(), measured.temperature.argmax()
    # Where the series resistance weighs most: asdm refuses this row first.
    hardest = np.argmax(measured.points[0] / (measured.temperature - ABSOLUTE_ZERO))
    rows = np.unique([*spread, *extremes, hardest])
    i_sc, v_oc, i_mp, v_mp = measured.points[:4, rows]
    unknown = np.full((3, len(rows)), np.nan)
    problem = np.column_stack(
        [i_sc, v_oc, i_mp, v_mp, *unknown, v_oc / USUAL_SHARPNESS]
    )
    circuits = dict(zip(PVLIB_NAMES, solve_circuits(problem).T, strict=False))
    voltage = np.sqrt(np.linspace(0, 1, 16))[:, None] * v_oc
    current = solve_diodes(CURRENT, {**circuits, "voltage": voltage})[0]
    for k in np.flatnonzero(np.isnan(current[0])):  # too square for any diode
        corners = [0, v_mp[k], v_oc[k]], [i_sc[k], i_mp[k], 0]
        current[:, k] = np.interp(voltage[:, k], *corners)
    return [
        Curve(
            voltage[:, k],
            current[:, k],
            measured.temperature[row],
            measured.irradiance[row],
            measured.cells_in_series,
        )
        for k, row in enumerate(rows)
    ]


def _polish(
    model: Model, coordinates: Coordinates, measured: Measurements
) -> tuple[Floats, bool]:
    from scipy.optimize import least_squares

    def weighted_errors(x: Floats) -> Floats:
        try:
            device = _device(model, coordinates.params(x), measured)
            errors = _WEIGHTS * relative_errors(device, measured)
        except InputError:
            errors = np.full(measured.points.shape, math.inf)
        return np.asarray(np.fmin(errors.ravel(), _REFUSED))

    if not len(coordinates.start):
        return coordinates.start, True
    with np.errstate(all="ignore"):
        result = least_squares(
            weighted_errors,
            coordinates.start,
            bounds=(coordinates.lower, coordinates.upper),
            x_scale="jac",
            ftol=1e-10,
            xtol=1e-12,
            gtol=1e-14,
            max_nfev=300,
        )
    return result.x, result.status > 0
