"""Every module of the CEC list, judged by pvlib."""

import re

import numpy as np
import pytest

import pvcore

pvsystem = pytest.importorskip("pvlib.pvsystem")
POINTS = ("i_sc", "v_oc", "i_mp", "v_mp")


def solved(table, sheets, temperature):
    thermal = sheets.cells_in_series * 1.380649e-23 * 298.15 / 1.602176634e-19
    circuit = pvsystem.calcparams_cec(
        1000.0,
        temperature,
        table["alpha_sc"],
        table["ideality"] * thermal,
        table["photocurrent"],
        table["saturation_current"],
        table["resistance_shunt"],
        table["resistance_series"],
        table["Adjust"] if "Adjust" in table.columns else 0,
        table["band_gap"],
    )
    return pvsystem.singlediode(*circuit)


def judged(table, sheets):
    """Asserts the key points, and returns the misses of the two coefficients."""
    assert set(table["status"]) == {"ok"}
    for name in table.columns[3:8]:
        assert ((table[name] > 0) & np.isfinite(table[name])).all()
    cool, points, warm = (solved(table, sheets, t) for t in (24.9, 25.0, 25.1))
    for name in POINTS:
        np.testing.assert_allclose(points[name], getattr(sheets, name), rtol=1e-6)
    rates = (warm - cool) / 0.2
    gamma = 100 * rates["p_mp"] / points["p_mp"]
    return rates["v_oc"] / sheets.beta_voc - 1, gamma / sheets.gamma_pmp - 1


def test_the_file_is_read_as_pvlib_reads_it(cec_list):
    theirs = pvsystem.retrieve_sam("CECMod").T
    assert len(cec_list.name) == 21535
    for ours, column in [
        ("i_sc", "I_sc_ref"),
        ("beta_voc", "beta_oc"),
        ("gamma_pmp", "gamma_r"),
    ]:
        np.testing.assert_allclose(
            getattr(cec_list, ours), theirs[column].astype(float), 1e-14
        )


def test_desoto(cec_list):
    table = pvcore.fit_datasheet(cec_list)
    misses, _ = judged(table, cec_list)
    assert (abs(misses) <= 0.01).sum() >= 17400
    np.testing.assert_allclose(table["miss_beta_voc"], misses, atol=1e-5)
    for miss, warnings in zip(misses, table["warnings"], strict=True):
        stated = re.search(r"beta_voc is missed by (\S+) %", " ".join(warnings))
        assert bool(stated) == (abs(miss) > 0.01)
        assert not stated or abs(float(stated[1]) / (100 * abs(miss)) - 1) < 0.01
    assert sum("to be in %/K" in " ".join(w) for w in table["warnings"]) == 8


def test_cec(cec_list):
    table = pvcore.fit_datasheet(cec_list, "cec")
    beta, gamma = judged(table, cec_list)
    assert abs(gamma).max() < 1e-4
    np.testing.assert_allclose(100 * beta, table["Adjust"], atol=1e-3)
    moved = abs(table["band_gap"] - 1.121) > 1e-6
    assert ["band_gap is" in " ".join(w) for w in table["warnings"]] == moved.tolist()
    # SAM's own values, which differ as it averages gamma_pmp over a range.
    theirs = pvsystem.retrieve_sam("CECMod").T["Adjust"].to_numpy(float)
    assert np.median(abs(table["Adjust"] - theirs)[~moved]) < 1


def test_threads_and_single_fits_agree(cec_list):
    one, many = (pvcore.fit_datasheet(cec_list, "cec", threads=n) for n in (1, 3))
    assert np.array_equal(one["ideality"], many["ideality"])
    for row in range(0, len(one), 1500):
        assert pvcore.fit_datasheet(one[row].datasheet, "cec").params == one[row].params
