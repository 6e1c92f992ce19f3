"""The guide to a chain's depths against a plain search of them."""

import numba
import numpy as np
import pandas as pd
import pytest

from simulator.engine.chains import DOWN, UP, next_changes
from simulator.engine.model import Model
from tests.builders import Case, unit
from tests.studies.systems import of


@numba.njit
def look_up(chains, state, chain, fine_bits, uniforms, depth, hour, spare):
    next_changes(chains, state, chain, fine_bits, uniforms, depth, hour, spare)


def chains_of(hours):
    """Jumpy weather, so that runs of hours have no failures, beside a class that never fails."""
    times = pd.date_range("2027-06-01", periods=hours, freq="h", tz="UTC")
    curves = {"class": ["gas", "gas", "never"], "temperature_c": [0, 30, 0], "eford": [0.3, 0.01, 0]}
    units = [of("gas", unit(f"G{mttr}", 10, 0.1, mttr)) for mttr in (1, 30, 2000)]
    data = {
        "temperature": pd.Series(np.random.default_rng(hours).uniform(-5, 35, hours).round(-1), times),
        "outages.temperature_curves": pd.DataFrame(curves),
    }
    case = Case(
        np.full(hours, 5.0), units=[*units, of("never", unit("N", 10, 0.1, 5))], start="2027-06-01", data=data
    )
    return Model(case.study().system).random_inputs(1, 0).chains


@pytest.mark.parametrize("hours", [2, 63, 64, 8760, 70_000])
@pytest.mark.parametrize("state", [UP, DOWN])
def test_the_hour_found_is_the_first_whose_depth_is_greater(hours, state):
    chains, noise = chains_of(hours), np.random.default_rng(0)
    tables = chains.depth.reshape(2, -1, hours + 1)
    assert tables.shape[1] == 4
    for chain, own in enumerate(tables[state]):
        # On each hour's depth, a hair to either side of it, anywhere, and beyond the calendar.
        anywhere = noise.integers(0, 2 * own[-2] + 2, 5000)
        targets = np.concatenate([own[:-1], own[:-1] + 1, np.maximum(own[:-1] - 1, 0), anywhere])
        expected = np.searchsorted(own, targets, side="right")

        depth, hour = targets.copy(), np.zeros(len(targets), np.int32)
        lanes = np.full_like(hour, chain), np.full_like(hour, chains.fine_bits[state, chain])
        look_up(chains, state, *lanes, np.ones(len(hour)), depth, hour, hour.copy())
        np.testing.assert_array_equal(hour, expected)
        np.testing.assert_array_equal(depth, tables[1 - state, chain, expected])
