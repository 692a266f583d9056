import numpy as np
import pytest
from peer_fit import scipy_fit
from samples import SINGLE, ivcurves, points_of

import pvcore

SCOREBOARD = {"case3a": 4.260, "case3b": 0.0569, "case3c": 0.341, "case3d": 0.597}
PARTS = 4


@pytest.fixture(scope="module")
def sandia(shared_data):
    curves = pvcore.read(shared_data / "sandia" / "curves.csv.gz")
    return [curve.replace(cells_in_series=36) for curve in curves]


def test_every_sandia_curve_is_fitted_with_few_warnings(sandia):
    table = pvcore.fit_many(sandia)
    assert table["status"].tolist() == ["ok"] * 3585
    alarms = [
        w for row in table["warnings"] for w in row if "resistance_shunt" not in w
    ]
    assert len(alarms) < 0.01 * len(table)


@pytest.mark.parametrize("part", range(PARTS))
def test_no_sandia_fit_is_above_scipys(sandia, part):
    curves = sandia[part::PARTS]
    for curve, ours in zip(
        curves, pvcore.fit_many(curves)["rmse_current"], strict=True
    ):
        theirs = scipy_fit(curve.voltage, curve.current, None, 1e-9)
        assert ours <= theirs * (1 + 1e-6) < np.inf


@pytest.mark.parametrize("model", ["desoto", "pvsyst"])
def test_one_law_for_all_sandia_curves(sandia, model):
    assert pvcore.fit(sandia, model).rmse_current <= 0.053


@pytest.mark.parametrize("case", ["case1", "case2"])
def test_exact_curves_give_back_their_parameters(shared_data, case):
    for record, device in zip(*ivcurves(shared_data, case), strict=True):
        curve = pvcore.Curve(*points_of(record), 25, 1000, device.cells_in_series)
        assert pvcore.fit(curve).params == pytest.approx(device.params, rel=1e-6, abs=0)


@pytest.mark.parametrize("case", SCOREBOARD)
def test_noisy_sweeps_beat_the_scoreboard(shared_data, case):
    records, (device,) = ivcurves(shared_data, case)

    def score(uncertain):
        curves = []
        for voltage, current in map(points_of, records):
            # The sweeps scatter by about 0.1 % in current and 0.05 % in voltage.
            spread = {
                "current_uncertainty": 1e-3 * np.abs(current),
                "voltage_uncertainty": 5e-4 * np.abs(voltage),
            }
            conditions = 25, 1000, device.cells_in_series
            keywords = spread if uncertain else {}
            curves.append(pvcore.Curve(voltage, current, *conditions, **keywords))
        params = pvcore.fit(curves).params
        return sum(abs(params[name] / device.params[name] - 1) for name in SINGLE)

    assert score(True) < score(False) < SCOREBOARD[case]
