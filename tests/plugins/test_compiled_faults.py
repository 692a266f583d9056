import ctypes
import subprocess
from pathlib import Path

import pytest

import pvcore
from pvcore.errors import PluginError
from pvcore.plugin import Model, Optimizer
from pvcore.testing import CheckError, check_model

SOUND, OTHER_ABI, TOO_SMALL, FAILS, WRONG_PARTIALS, WRONG_SUMS = range(6)
LINE = {"source": 2, "slope": 5}

new_capsule = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
)(("PyCapsule_New", ctypes.pythonapi))


@pytest.fixture(scope="module")
def model_with(tmp_path_factory):
    path = tmp_path_factory.mktemp("faulty") / "faulty.so"
    source = Path(__file__).with_name("faulty_models.c")
    flags = ["-shared", "-fPIC", "-I", pvcore.get_include()]
    subprocess.run(["cc", *flags, source, "-o", path], check=True)
    make = ctypes.CDLL(str(path)).faulty_model
    make.restype = ctypes.c_void_p
    return lambda fault: Model.from_capsule(
        new_capsule(make(fault), b"pvcore.model", None)
    )


def test_a_model_in_plain_c_passes(model_with):
    assert check_model(model_with(SOUND), LINE)
    assert pvcore.Device(model_with(SOUND), LINE).key_points().p_mp == pytest.approx(5)


@pytest.mark.parametrize("fault", [OTHER_ABI, TOO_SMALL])
def test_another_abi_is_refused(model_with, fault):
    with pytest.raises(PluginError, match="ABI version"):
        model_with(fault)


def test_an_optimizer_of_another_abi_is_refused():
    struct = (ctypes.c_uint32 * 4)(2, 16)
    capsule = new_capsule(ctypes.addressof(struct), b"pvcore.optimizer", None)
    with pytest.raises(PluginError, match="ABI version 2"):
        Optimizer("future", capsule)


def test_a_failing_status_names_the_model(model_with):
    with pytest.raises(PluginError, match="'line' failed"):
        pvcore.fit(pvcore.datasets.load("rtc_france").curves, model_with(FAILS))


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (WRONG_PARTIALS, "derivatives_match_differences: .* wrong by slope"),
        (WRONG_SUMS, "shortcuts_match_the_residual"),
    ],
)
def test_wrong_optional_functions_are_caught(model_with, fault, complaint):
    with pytest.raises(CheckError, match=complaint):
        check_model(model_with(fault), LINE)
