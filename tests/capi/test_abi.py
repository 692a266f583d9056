"""What was compiled against the first header keeps working."""

import ctypes
import re
from pathlib import Path

import numpy as np
import pytest

import pvcore
from pvcore.plugin import Model, Optimizer, Option

FROZEN = Path(__file__).with_name("frozen")
CURRENT = Path(pvcore.get_include())

# Bytes, on any 64-bit platform.
SIZES = {
    "pvcore_error": 256,
    "pvcore_conditions": 24,
    "pvcore_key_points": 40,
    "pvcore_point": 16,
    "pvcore_curve": 64,
    "pvcore_parameter": 88,
    "pvcore_state": 240,
    "pvcore_task": 64,
    "pvcore_model": 136,
    "pvcore_problem": 96,
    "pvcore_optimizer": 16,
    "pvcore_api": 312,
}


def code_of(folder):
    return re.sub(r"/\*.*?\*/", "", (folder / "pvcore.h").read_text(), flags=re.S)


def structs_of(folder):
    """Each struct's declarations, in order."""
    return {
        name: [" ".join(part.split()) for part in body.split(";")[:-1]]
        for name, body in re.findall(r"struct (\w+) \{(.*?)\}", code_of(folder), re.S)
    }


def constants_of(folder):
    return set(re.findall(r"(PVCORE_\w+) (?:= )?([\w\".]+)", code_of(folder)))


def test_the_header_only_grows():
    first, now = structs_of(FROZEN), structs_of(CURRENT)
    assert list(first) == list(SIZES)
    for name, members in first.items():
        may_grow = members[0] == "uint32_t abi_version, struct_size"
        assert now[name][: len(members) if may_grow else None] == members
    assert constants_of(FROZEN) <= constants_of(CURRENT)


def test_layouts(build, run, tmp_path):
    lines = []
    for name, members in structs_of(FROZEN).items():
        fields = [
            field
            for member in members
            for field in re.findall(r"\(\*(\w+)\)", member)
            or re.findall(r"(\w+)(?:\[\d+\])?(?:,|$)", member)
        ]
        last = f"sizeof((({name} *)0)->{fields[-1]})"
        lines += [f"SHOW({name}.{f}, offsetof({name}, {f}));" for f in fields]
        lines.append(f"SHOW({name}, offsetof({name}, {fields[-1]}) + {last});")
    source = tmp_path / "layout.c"
    source.write_text(
        "#include <stdio.h>\n#include <pvcore.h>\n"
        '#define SHOW(name, bytes) printf(#name " %zu\\n", bytes)\n'
        f"int main(void) {{ {' '.join(lines)} }}\n"
    )
    first, now = run(build(source, f"-I{FROZEN}")), run(build(source))
    assert now == first
    found = dict(line.split() for line in now.splitlines())
    assert {name: int(found[name]) for name in SIZES} == SIZES


@pytest.mark.usefixtures("build")
def test_symbols(run):
    def symbols(which):
        lines = run("nm", "--dynamic", which, pvcore.get_library()).splitlines()
        return [line.split()[-1] for line in lines]

    assert symbols("--defined-only") == ["pvcore_get_api"]
    banned = re.compile(
        r"_?Py|(__)?(abort|exit|assert|puts|f?printf|f?write|std(out|err))"
    )
    assert not list(filter(banned.match, symbols("--undefined-only")))
    dynamic = run("readelf", "--dynamic", pvcore.get_library())
    assert set(re.findall(r"NEEDED.*\[lib(\w+)", dynamic)) <= {"c", "m"}
    assert "PATH)" not in dynamic


def test_a_program_of_the_first_header(build, run):
    found = [float(word) for word in run(build(FROZEN / "host.c")).split()]
    module = pvcore.datasets.device("msx60", "villalva").at(500, 12)
    expected = [module.current(15.0), module.voltage(1.0), 90.981102, 1.539]
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_plugin_of_the_first_header(build):
    plugin = ctypes.CDLL(build(FROZEN / "plugin.c", "-shared", "-fPIC"))
    signature = ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
    new_capsule = ctypes.PYFUNCTYPE(*signature)(("PyCapsule_New", ctypes.pythonapi))
    model = Model.from_capsule(new_capsule(plugin.frozen_model, b"pvcore.model", None))
    optimizer = Optimizer(
        "draws",
        new_capsule(plugin.frozen_optimizer, b"pvcore.optimizer", None),
        [Option("draws", 500)],
    )
    params = {"photocurrent": 4.0, "saturation_current": 1e-9, "ideality": 1}
    voltage = np.linspace(0, 0.57, 30)
    current = pvcore.Device("ideal_diode", params).current(voltage)
    device = pvcore.Device(model, {"light": 8}).at(irradiance=500)
    np.testing.assert_allclose(device.current(voltage), current, atol=1e-12)

    curve = pvcore.Curve(voltage, current, temperature=25, irradiance=500)
    assert pvcore.fit(curve, model).params == pytest.approx({"light": 8, "dark": 1e-9})
    drawn = pvcore.fit(
        curve,
        model,
        optimizer=optimizer,
        bounds={"light": (0, 10)},
        fixed={"dark": 1e-9},
    )
    assert drawn.evaluations == 500
    assert drawn.params["light"] == pytest.approx(8, abs=0.1)
