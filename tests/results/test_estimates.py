"""Estimators on years chosen by hand, which a run cannot be made to give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from simulator.results.estimates import ratio, tail_mean
from tests.reference import worst_share_mean


def years(*scenarios, draws):
    """Each scenario's years that are not zero, filled up with zeros."""
    return np.array([[*row, *[0] * (draws - len(row))] for row in scenarios], float)


@pytest.mark.parametrize(
    ("losses", "weights", "expected"),
    [
        pytest.param(years(range(1, 101), draws=100), [1], 98, id="the worst five of a hundred"),
        pytest.param(years([30, 20], draws=100), [1], 10, id="zeros fill the tail"),
        pytest.param(years([60, *[10] * 20], draws=100), [1], 20, id="ties at the cut-off"),
        pytest.param(years([90, 30, 10], draws=30), [1], (90 + 15) / 1.5, id="half a year in the tail"),
        pytest.param(years([7, 3], draws=4), [1], 7, id="less than a year in the tail"),
        pytest.param(years([10], [100, 50], draws=10), [0.9, 0.1], (100 + 50 + 30) / 5, id="weights"),
        pytest.param(years([10], [999], draws=10), [1, 0], 10, id="a scenario with no weight"),
        pytest.param(years([], draws=10), [1], 0, id="no loss"),
    ],
)
def test_cvar_by_hand(losses, weights, expected):
    assert tail_mean(losses, np.array(weights, float), 0.05).value == approx(expected)


@given(
    arrays(float, st.tuples(st.just(3), st.integers(1, 45)), elements=st.sampled_from([0, 0, 1, 2, 7.5, 40])),
    arrays(float, 3, elements=st.integers(0, 5)).filter(np.any),
)
def test_cvar_is_the_mean_of_the_sorted_tail(losses, weights):
    expected = worst_share_mean(losses.ravel(), np.repeat(weights, losses.shape[1]))
    assert tail_mean(losses, weights / weights.sum(), 0.05).value == approx(expected, abs=1e-9)


def test_the_error_of_a_ratio_by_hand():
    # 12 hours in 4 events. The years' hours less 3 for each event are -1, -2, 3 and 0.
    found = ratio(years([2, 4, 6], draws=4), years([1, 2, 1], draws=4), np.ones(1))
    assert found == approx((3, np.sqrt(14 / 3 / 4)))


def test_one_year_with_events_gives_a_length_and_no_error():
    assert ratio(years([5], draws=9), years([2], draws=9), np.ones(1)) == (approx(2.5), None)
