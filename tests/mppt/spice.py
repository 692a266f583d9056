"""The SEPIC on a string of MSX60, as an ngspice netlist."""

import math
import subprocess

import numpy as np
from scipy.integrate import cumulative_trapezoid

THERMAL = 1.5390 * 36 * 1.380649e-23 * 298.15 / 1.602176634e-19
SATURATION = 3.8 / math.expm1(21.1 / THERMAL)
PERIOD = 1e-4


def ideal_diode(name, anode, cathode):
    # Piecewise linear: ngspice gets a very sharp exponential wrong without a word.
    drop = f"v({anode},{cathode})"
    return f"B{name} {anode} {cathode} I={drop} > 0 ? {drop}*1e4 : {drop}*1e-7"


def netlist(irradiances, duty, duration, open_voltage, output, step=2e-6):
    lines = ["SEPIC"]
    nodes = ["0", *(f"m{k}" for k in range(1, len(irradiances))), "in"]
    shaded = len(set(irradiances)) > 1
    for k, light in enumerate(irradiances):
        low, high = nodes[k : k + 2]
        lines += [
            f"Bcell{k} {low} j{k} I={3.8e-3 * light}"
            f"-{SATURATION}*(exp(v(j{k},{low})/{THERMAL})-1)",
            f"Rsh{k} j{k} {low} 3140",
            f"Rs{k} j{k} {high} 0.1035",
            ideal_diode(f"bypass{k}", low, high) if shaded else "",
            f".ic v(j{k})={open_voltage * (k + 1) / len(irradiances)}",
            f".ic v({high})={open_voltage * (k + 1) / len(irradiances)}",
        ]
    lines += [
        f"C1 in 0 660u ic={open_voltage}",
        "R1 in a 0.1",
        "L1 a sw 0.66m ic=0",
        "S1 sw 0 gate 0 switch",
        ".model switch sw(vt=0.5 ron=1e-4 roff=1e7)",
        # It starts closed: with both open, C3 floats and the first step fails.
        f"Vgate gate 0 pulse(1 0 {duty * PERIOD - 1e-8} 20n 20n "
        f"{(1 - duty) * PERIOD - 2e-8} {PERIOD})",
        f"C3 sw d 100u ic={open_voltage}",
        "R2 d b 0.1",
        "L2 b 0 0.66m ic=0",
        ideal_diode("out", "d", "out"),
        "C2 out 0 660u ic=30",
        "Rb out battery 0.05",
        "Vb battery 0 30",
        f".ic v(a)={open_voltage} v(d)={-open_voltage} v(out)=30 v(battery)=30",
        ".options reltol=1e-6 method=gear",
        ".save v(in) v(out)",
        ".control",
        f"tran {step} {duration} 0 {step} uic",
        f"write {output} v(in) v(out)",
        "quit",
        ".endc",
        ".end",
    ]
    return "\n".join(lines) + "\n"


def run(folder, irradiances, duty, duration, open_voltage, step=2e-6):
    """The mean input and output voltage of every switching period."""
    text = netlist(irradiances, duty, duration, open_voltage, "out.raw", step)
    (folder / "sepic.cir").write_text(text)
    command = ["ngspice", "-b", "-n", "sepic.cir"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=60)
    data = (folder / "out.raw").read_bytes().partition(b"Binary:\n")[2]
    rows = np.frombuffer(data).reshape(-1, 3)
    time, *voltages = np.vstack([(0, open_voltage, 30), rows]).T
    assert time[-1] > 0.999 * duration, "ngspice stopped early"
    edges = np.arange(round(duration / PERIOD) + 1) * PERIOD
    areas = [cumulative_trapezoid(v, time, initial=0) for v in voltages]
    return [np.diff(np.interp(edges, time, area)) / PERIOD for area in areas]
