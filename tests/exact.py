"""The circuit equations in mpmath, written independently of the kernels."""

import mpmath as mp

mp.mp.dps = 60


def thermal_voltage(cells, temperature):
    kelvin = mp.mpf(temperature) + mp.mpf("273.15")
    return cells * mp.mpf("1.380649e-23") * kelvin / mp.mpf("1.602176634e-19")


def bisect(function, low, high, steps=95):
    """The root of a rising function; an infinite end is approached by doubling."""
    if high == mp.inf:
        high = max(low, 0) + 1 if low > -mp.inf else mp.mpf(1)
        while function(high) < 0:
            high *= 2
    if low == -mp.inf:
        low = mp.mpf(-1)
        while function(low) > 0:
            low *= 2
    # In asinh(x / tiny), so that a tiny root is found to full relative precision.
    tiny = mp.mpf("1e-60")
    low, high = mp.asinh(low / tiny), mp.asinh(high / tiny)
    for _ in range(steps):
        middle = (low + high) / 2
        if function(tiny * mp.sinh(middle)) > 0:
            high = middle
        else:
            low = middle
    return tiny * mp.sinh((low + high) / 2)


class Circuit:
    """Diodes are (I0, a) pairs; the last has `branch` ohms in series."""

    def __init__(self, iph, diodes, rs, rsh, branch=0, **bishop):
        self.iph, self.rs, self.g = mp.mpf(iph), mp.mpf(rs), 1 / mp.mpf(rsh)
        self.diodes = [(mp.mpf(i0), mp.mpf(a)) for i0, a in diodes]
        self.branch = mp.mpf(branch)
        self.d2mutau = mp.mpf(bishop.get("d2mutau", 0))
        self.factor = mp.mpf(bishop.get("breakdown_factor", 0))
        self.power = mp.mpf(bishop.get("breakdown_exp", 3.28))
        self.top = mp.mpf(bishop["NsVbi"]) if self.d2mutau * self.iph else mp.inf
        self.bottom = mp.mpf(bishop["breakdown_voltage"]) if self.factor else -mp.inf

    @classmethod
    def single(cls, iph, i0, rs, rsh, a):
        return cls(iph, [(i0, a)], rs, rsh)

    @classmethod
    def of(cls, device):
        p = device.params
        volt = thermal_voltage(device.cells_in_series, device.temperature)
        ends = [end for end in ("", "_1", "_2", "_3") if f"ideality{end}" in p]
        return cls(
            p["photocurrent"],
            [(p[f"saturation_current{e}"], p[f"ideality{e}"] * volt) for e in ends],
            p.get("resistance_series", 0),
            p.get("resistance_shunt", mp.inf),
            p.get("resistance_branch", 0),
            **p,
        )

    def delivered(self, vd):
        current = self.iph - self.g * vd
        for index, (i0, a) in enumerate(self.diodes):
            if self.branch and index == len(self.diodes) - 1:
                c = self.branch * i0 / a
                current -= a / self.branch * mp.lambertw(c * mp.exp(vd / a + c)) - i0
            else:
                current -= i0 * mp.expm1(vd / a)
        if self.top < mp.inf:
            current -= self.iph * self.d2mutau / (self.top - vd)
        if self.factor:
            current -= self.factor * self.g * vd * (1 - vd / self.bottom) ** -self.power
        return current

    def junction_at_voltage(self, voltage):
        return bisect(
            lambda vd: vd - voltage - self.rs * self.delivered(vd),
            self.bottom,
            self.top,
        )

    def junction_at_current(self, current):
        return bisect(lambda vd: current - self.delivered(vd), self.bottom, self.top)

    def current(self, voltage):
        return float(self.delivered(self.junction_at_voltage(mp.mpf(voltage))))

    def voltage(self, current):
        current = mp.mpf(current)
        return float(self.junction_at_current(current) - self.rs * current)

    def slope(self, current):
        """dV/dI."""
        vd = self.junction_at_current(mp.mpf(current))
        return float(1 / mp.diff(self.delivered, vd, h=1e-20) - self.rs)

    def key_points(self):
        def power(vd):
            current = self.delivered(vd)
            return (vd - self.rs * current) * current

        low, high = self.junction_at_voltage(0), self.junction_at_current(0)
        step = (high - low) * mp.mpf("1e-20")
        vd = bisect(lambda x: power(x - step) - power(x + step), low, high, 75)
        i_mp = self.delivered(vd)
        points = self.delivered(low), high, i_mp, vd - self.rs * i_mp, power(vd)
        return [float(value) for value in points]
