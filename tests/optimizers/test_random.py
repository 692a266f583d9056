import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import pvcore
from pvcore._optimizers.stream import Stream

COUNT = 400_000
MASK = 2**64 - 1


def uniform(count=COUNT, seed=0, stream=0):
    return Stream(seed, stream).uniform(np.empty(count))


def normal(count=COUNT):
    return Stream(0).normal(np.empty(count))


def sigma(beta):
    above = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    below = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    return (above / below) ** (1 / beta)


def test_a_lane_is_xoshiro256_plus_plus():
    def mix(z):
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
        z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
        return z ^ z >> 31

    def rotated(x, k):
        return (x << k | x >> 64 - k) & MASK

    golden, lanes = 0x9E3779B97F4A7C15, 32
    start = mix(mix(7 + golden) + 3 & MASK)
    s = [mix(start + golden * (1 + lanes * word) & MASK) for word in range(4)]
    expected = []
    for _ in range(50):
        bits = rotated(s[0] + s[3] & MASK, 23) + s[0] & MASK
        expected.append(((bits >> 12) + 0.5) / 2**52)
        shifted = s[1] << 17 & MASK
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotated(s[3], 45)
    assert uniform(50 * lanes, 7, 3)[::lanes].tolist() == expected


def test_uniform_values_are_uniform_and_inside_the_interval():
    values = uniform()
    assert 0 < values.min() < values.max() < 1
    assert stats.kstest(values, "uniform").pvalue > 1e-3


def test_normal_values_are_normal_into_the_tails():
    values = normal()
    assert stats.kstest(values, "norm").pvalue > 1e-3
    for limit in (2, 3, 4):
        beyond = int((abs(values) > limit).sum())
        assert stats.binomtest(beyond, COUNT, 2 * stats.norm.sf(limit)).pvalue > 1e-3


def test_normal_values_are_box_and_mullers_to_rounding():
    u = uniform(6400).reshape(-1, 2, 32)
    radius, angle = np.sqrt(-2 * np.log(u[:, 0])), np.pi * (2 * u[:, 1] - 1)
    expected = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)
    np.testing.assert_allclose(normal(6400), expected.ravel(), rtol=0, atol=1e-14)


def independent(first, second):
    counts = np.histogram2d(first, second, 16, [(0, 1)] * 2)[0]
    return stats.chisquare(counts.ravel()).pvalue > 1e-4


@pytest.mark.parametrize("lag", [1, 2, 31, 32, 33, 64])
def test_neighbours_are_independent(lag):
    for values in (uniform(), special.ndtr(normal())):
        pairs = values[: COUNT // (2 * lag) * 2 * lag].reshape(-1, 2, lag)
        assert independent(pairs[:, 0].ravel(), pairs[:, 1].ravel())


def test_seeds_and_streams_are_independent():
    assert independent(uniform(), uniform(seed=1))
    assert independent(uniform(), uniform(stream=1))
    assert independent(uniform(seed=1), uniform(stream=1))
    firsts = [uniform(1, seed)[0] for seed in range(3000)]
    assert stats.kstest(firsts, "uniform").pvalue > 1e-3


@given(st.lists(st.integers(0, 200), max_size=8), st.integers(0, MASK))
def test_numbers_do_not_depend_on_how_many_are_drawn_at_once(sizes, seed):
    for draw in (Stream.uniform, Stream.normal, lambda s, out: s.levy(out, 1.5)):
        stream = Stream(seed)
        parts = [value for size in sizes for value in draw(stream, np.empty(size))]
        assert parts == draw(Stream(seed), np.empty(sum(sizes))).tolist()


@pytest.mark.parametrize("beta", [0.3, 1.0, 1.5, 1.9])
def test_levy_steps_have_mantegnas_distribution(beta):
    def share_below(step):
        def density(v):
            inner = special.ndtr(step * v ** (1 / beta) / sigma(beta))
            return inner * math.sqrt(2 / math.pi) * math.exp(-v * v / 2)

        return integrate.quad(density, 0, 9, points=[1e-4, 1e-2, 1])[0]

    sizes = np.geomspace(0.01, 30, 12)
    edges = np.concatenate([-sizes[::-1], sizes])
    expected = COUNT * np.diff([0, *map(share_below, edges), 1])
    counts = np.bincount(np.searchsorted(edges, pvcore.levy_steps(COUNT, beta)))
    assert stats.chisquare(counts, expected).pvalue > 1e-3


def test_levy_steps_have_the_tail_of_the_stable_law():
    assert sigma(1.5) == pytest.approx(0.6965745, abs=1e-7)
    tail = 2 * math.gamma(1.5) * math.sin(0.75 * math.pi) / math.pi * 20**-1.5
    longer = int((abs(pvcore.levy_steps(COUNT)) > 20).sum())
    assert stats.binomtest(longer, COUNT, tail).pvalue > 1e-3


@pytest.mark.parametrize("beta", [0.1, 1.5, 1.999])
def test_levy_steps_are_mantegnas_formula_to_rounding(beta):
    u, v = normal(20_000).reshape(-1, 2).T
    expected = sigma(beta) * u / abs(v) ** (1 / beta)
    np.testing.assert_allclose(pvcore.levy_steps(10_000, beta), expected, rtol=1e-12)


def test_levy_steps_take_a_shape_and_a_seed():
    assert pvcore.levy_steps(0).shape == (0,)
    steps = pvcore.levy_steps((3, 4), seed=5)
    assert steps.shape == (3, 4)
    assert steps.ravel().tolist() == pvcore.levy_steps(20, seed=5)[:12].tolist()
    assert steps[0, 0] != pvcore.levy_steps(1, seed=6)[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("size", size) for size in (-1, 2.5, "3", None, (2, -1), 2**62, [1] * 99)),
        *(("beta", beta) for beta in (0, 2, math.nan, "x", [1, 1.5])),
        *(("seed", seed) for seed in (-1, 2**64, None)),
    ],
)
def test_levy_steps_refuse_by_name(name, value):
    with pytest.raises(pvcore.PVCoreError, match=name):
        pvcore.levy_steps(**{"size": 3, name: value})
