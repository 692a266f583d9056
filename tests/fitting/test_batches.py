import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from samples import module, sweep

import pvcore

GOOD = [
    sweep(module("single_diode"), 30, 1e-3, seed, name=str(seed)) for seed in range(600)
]


def test_rows_equal_single_fits():
    dark = module("desoto").at(0).current(np.linspace(-5, 45, 40))
    special = [
        GOOD[0].replace(current_uncertainty=0.01, voltage_uncertainty=0.02),
        pvcore.Curve(np.linspace(-5, 45, 40), dark),
    ]
    curves = [*GOOD[:20], *special]
    for row, curve in zip(pvcore.fit_many(curves), curves, strict=True):
        assert row.to_dict() == pvcore.fit(curve).to_dict()


@pytest.mark.parametrize(
    "keywords", [{}, {"optimizer": "lm", "options": {"start": "random"}}]
)
def test_threads_and_executors_change_nothing(keywords):
    expected = pvcore.fit_many(GOOD, threads=1, **keywords).to_pandas()
    for threads in (2, 7):
        assert (
            pvcore.fit_many(GOOD, threads=threads, **keywords)
            .to_pandas()
            .equals(expected)
        )
    with ThreadPoolExecutor(3) as pool:
        assert (
            pvcore.fit_many(GOOD, executor=pool, **keywords)
            .to_pandas()
            .equals(expected)
        )


def test_bad_curves_get_a_reason_and_stop_nothing():
    bad = [
        pvcore.Curve([], []),
        pvcore.Curve(range(9), [1] * 9),
        pvcore.Curve([0, 0.3, 0.5, 0.6], [1, 0.99, 0.8, 0]),
    ]
    table = pvcore.fit_many([GOOD[0], *bad, GOOD[1]])
    assert table["status"].tolist() == ["ok", "empty", "flat", "too_few_points", "ok"]
    assert np.isnan(table["photocurrent"]).tolist() == [False, True, True, True, False]
    assert "Too few" in table["warnings"][3][0]
    with pytest.raises(pvcore.PVCoreError, match="not fitted"):
        _ = table[1].device


def test_the_table():
    table = pickle.loads(pickle.dumps(pvcore.fit_many(iter(GOOD[:5]))))
    assert list(table.to_pandas()) == list(table.columns)
    assert table["name"].tolist() == list("01234")
    assert table[-1].params["ideality"] == table[3:]["ideality"][1]
    assert table["p_mp"][2] == table[2].device.key_points().p_mp
    assert len(pvcore.fit_many([]).to_pandas()) == 0
    with pytest.raises(IndexError):
        table[5]
    with pytest.raises(KeyError, match="rmse_current"):
        table["rmse"]


@pytest.mark.parametrize("name", ["current_uncertainty", "voltage_uncertainty"])
def test_unusable_uncertainties_stop_only_their_own_curve(name):
    exact = GOOD[1].replace(**{name: 0})
    table = pvcore.fit_many([GOOD[0], exact])
    assert table["status"].tolist() == ["ok", "failed"]
    assert "not all 0" in table["warnings"][1][0]
    with pytest.raises(pvcore.PVCoreError, match="not all 0"):
        pvcore.fit(exact)
