"""The trackers from C, and the promise that programs built today keep running."""

import ctypes
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pvcore_mppt as mppt
import pytest
from mppt.reference import PEAKS, TRACKERS, steady

import pvcore

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs cc on Linux"
)

HERE = Path(__file__).parent
FROZEN = HERE / "frozen"
EXAMPLE = HERE.parents[1] / "plugins/mppt/examples/track.c"
HEADERS = {"current": mppt.get_include(), "frozen": FROZEN}
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]

# On 64-bit platforms. A struct with a size may only grow at its end.
LAYOUTS = {
    "setup": "abi_version 0 struct_size 4 module 8 module_count 16 bypass_voltage 24 "
    "minimum_voltage 32 maximum_voltage 40 seed 48",
    "sample": "time 0 voltage 8 current 16 temperature 24 irradiance 32",
    "option": "name 0 unit 8 minimum 16 maximum 24 default_value 32 whole 40 "
    "reserved 44",
    "method": "abi_version 0 struct_size 4 name 8 description 16 flags 24 "
    "option_count 32 options 40 context 48 create 56 step 64 destroy 72",
    "api": "abi_version 0 struct_size 4 method_find 8 method_at 16 tracker_create 24 "
    "tracker_step 32 tracker_destroy 40",
}
FROZEN_SIZES = {"sample": 40, "option": 48}


def output(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(source, target, headers, *flags):
    libraries = [mppt.get_library(), pvcore.get_library()]
    paths = [f"-Wl,-rpath,{Path(library).parent}" for library in libraries]
    includes = [f"-I{headers}", f"-I{pvcore.get_include()}"]
    output("cc", *flags, *includes, source, *libraries, *paths, "-lm", "-o", target)
    return target


@pytest.mark.parametrize("headers", HEADERS)
def test_the_example_tracks_as_python_does(tmp_path, headers):
    program = build(EXAMPLE, tmp_path / "track", HEADERS[headers], *STRICT)
    assert "libpython" not in output("ldd", program)
    for name in TRACKERS:
        power, peak, _ = map(float, re.findall(r"\d+\.\d+", output(program, name)))
        assert peak == pytest.approx(PEAKS["set-5"][1], abs=2e-3)
        assert power == pytest.approx(
            mppt.simulate("set-5", name).final_power, abs=0.01
        )


def test_bad_arguments_give_a_status_and_a_message(tmp_path):
    assert output(build(HERE / "misuse.c", tmp_path / "misuse", FROZEN, *STRICT)) == ""


def test_the_library_has_one_symbol_and_no_python():
    def symbols(kind):
        lines = output("nm", "-D", kind, mppt.get_library()).splitlines()
        return [line.split()[-1] for line in lines]

    assert symbols("--defined-only") == ["pvcore_mppt_get_api"]
    assert not [s for s in symbols("--undefined-only") if re.match("_?Py|pvcore", s)]


@pytest.mark.skipif(sys.maxsize < 2**32, reason="the offsets are for 64 bits")
@pytest.mark.parametrize("headers", HEADERS)
def test_struct_layouts_are_pinned(tmp_path, headers):
    facts = [
        f"offsetof(pvcore_mppt_{struct}, {member}) == {offset}"
        for struct, layout in LAYOUTS.items()
        for member, offset in re.findall(r"(\w+) (\d+)", layout)
    ]
    facts += [f"sizeof(pvcore_mppt_{s}) == {size}" for s, size in FROZEN_SIZES.items()]
    facts += ["PVCORE_MPPT_ABI_VERSION == 1", "PVCORE_MPPT_NEEDS_SENSORS == 1"]
    source = tmp_path / "layout.c"
    source.write_text(
        '#include "pvcore_mppt.h"\n'
        + "".join(f'_Static_assert({fact}, "{fact}");\n' for fact in facts)
        + "int main(void) { return !pvcore_mppt_get_api(1); }\n"
    )
    assert output(build(source, tmp_path / "layout", HEADERS[headers])) == ""


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_header_is_valid_cpp():
    header = Path(mppt.get_include()) / "pvcore_mppt.h"
    flags = ["-fsyntax-only", "-Wall", "-Werror", f"-I{pvcore.get_include()}"]
    assert output("c++", *flags, "-x", "c++", header) == ""


def test_a_tracker_compiled_against_the_frozen_header_runs(tmp_path):
    flags = [*STRICT, "-shared", "-fPIC"]
    library = ctypes.CDLL(
        build(HERE / "fixed_share.c", tmp_path / "a.so", FROZEN, *flags)
    )
    new_capsule = ctypes.PYFUNCTYPE(
        ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
    )(("PyCapsule_New", ctypes.pythonapi))
    method = ctypes.addressof(ctypes.c_char.in_dll(library, "fixed_share"))
    tracker = mppt.Tracker(
        "fixed_share", new_capsule(method, b"pvcore_mppt.method", None)
    )
    assert (tracker.description, tracker.options) == ("Stands still", {"share": 1})
    result = mppt.simulate("set-1", tracker.with_options(share=0.5))
    assert result.final_voltage == pytest.approx(PEAKS["set-1"][0] / 2, abs=0.01)
    with pytest.raises(pvcore.errors.PluginError, match="'fixed_share' failed"):
        mppt.simulate(steady([1000], 20), tracker)
