"""Datasheet fits against SAM, and the ASDM against the exact current."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pvlib
import pytest

import pvcore

SAMPLE = 100  # modules that SAM fits


@pytest.mark.parametrize("model", ["desoto", "cec"])
def test_the_cec_list(race, model):
    folder = Path(pvlib.__file__).parent / "data"
    sheets = pvcore.Datasheet.read(next(folder.glob("sam-library-cec-modules*")))
    names = ("v_mp", "i_mp", "v_oc", "i_sc", "alpha_sc", "beta_voc", "gamma_pmp")
    columns = {name: getattr(sheets, name) for name in (*names, "cells_in_series")}
    rows = np.column_stack(list(columns.values()))
    sample = rows[:: len(rows) // SAMPLE][:SAMPLE].tolist()

    def ours():
        return pvcore.fit_datasheet(pvcore.Datasheet(**columns), model, threads=1)

    def theirs():
        for *values, cells in sample:
            with suppress(RuntimeError):  # a failure's time counts too
                pvlib.ivtools.sdm.fit_cec_sam("monoSi", *values, int(cells))

    assert set(ours()["status"]) == {"ok"}
    work = f"{model} from a datasheet"
    race(work, ours, "fit_cec_sam", theirs, 300, items=len(rows), peer_items=SAMPLE)


def test_asdm_current(race):
    asdm = pvcore.datasets.device("kc200gt", "asdm")
    exact = pvcore.datasets.device("kc200gt", "villalva")
    voltage = np.linspace(0, 32.9, 10**5)
    race(
        "asdm current",
        lambda: asdm.current(voltage),
        "pvcore, exact",
        lambda: exact.current(voltage),
        2,
        items=len(voltage),
    )
