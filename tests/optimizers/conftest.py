import pytest

import pvcore


@pytest.fixture(scope="session")
def cell():
    return pvcore.datasets.load("rtc_france")


@pytest.fixture(scope="session")
def fit_cell(cell):
    """Fits rtc_france as the papers do."""

    def fit(optimizer, options, model="single_diode", objective="residual", seed=0):
        bounds = cell.bounds(model)
        return pvcore.fit(
            cell.curves, model, optimizer, options, objective, bounds, seed=seed
        )

    return fit
