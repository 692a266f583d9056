from pathlib import Path

import pytest

import pvcore


@pytest.fixture(scope="session")
def cec_file():
    pvlib = pytest.importorskip("pvlib")
    return next((Path(pvlib.__file__).parent / "data").glob("sam-library-cec-modules*"))


@pytest.fixture(scope="session")
def cec_list(cec_file):
    return pvcore.Datasheet.read(cec_file)


@pytest.fixture
def kc200gt():
    return {
        "i_sc": 8.21,
        "v_oc": 32.9,
        "i_mp": 7.61,
        "v_mp": 26.3,
        "cells_in_series": 54,
        "alpha_sc": 0.00318,
        "beta_voc": -0.123,
    }
