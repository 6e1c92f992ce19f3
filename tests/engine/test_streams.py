"""The generator and the arithmetic under it, which no public result shows on its own."""

import numba
import numpy as np
from numpy.testing import assert_allclose

from simulator.engine import streams

# These are compiled into kernels, and have no entry for Python.
number, log = numba.njit(streams.number.py_func), numba.njit(streams.log.py_func)


def test_splitmix64_gives_its_published_numbers():
    # The test vector that implementations of SplitMix64 share: the first five numbers from the seed 1234567.
    assert [number(np.uint64(1234567), n) for n in range(1, 6)] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
        4593380528125082431,
        16408922859458223821,
    ]


def test_the_logarithm_agrees_with_numpy():
    random = np.random.default_rng(0)
    seams = np.outer([np.sqrt(0.5), 1, np.sqrt(2)], 1 + np.arange(-4, 5) * 2.0**-52).ravel()
    xs = np.concatenate([random.random(5000), 2 ** random.uniform(-1000, 1000, 5000), seams, [2.0**-33]])
    assert_allclose([log(x) for x in xs], np.log(xs), rtol=2e-12)


def test_a_hazard_keeps_its_precision_for_rare_and_for_likely_changes():
    probabilities = np.concatenate([np.logspace(-20, -0.01, 200), 1 - np.logspace(-12, -1, 50)])
    assert_allclose(streams.hazards(probabilities), -np.log1p(-probabilities), rtol=2e-12)
