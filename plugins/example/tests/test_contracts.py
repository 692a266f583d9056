import pytest

from pvcore.testing import check_model, check_optimizer

CELL = {
    "photocurrent": 0.02,
    "saturation_current": 1e-12,
    "resistance_series": 3,
    "resistance_shunt": 2000,
    "ideality": 1.5,
}


@pytest.mark.parametrize(
    ("model", "extra"),
    [
        ("leaky_shunt", {"leak_voltage": 0.5}),
        ("hecht", {"built_in_voltage": 1.1, "collection_voltage": 0.05}),
    ],
)
def test_models(model, extra):
    assert "auto_fits_its_own_curve" in check_model(model, CELL | extra)


def test_optimizer():
    assert "beats_chance" in check_optimizer("jaya")
