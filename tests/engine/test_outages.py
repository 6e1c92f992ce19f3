"""The sampler against the chain's own distributions.

With a load equal to the fleet's MW, what is unserved is what is on outage. A run's `lolp` is then the chance
of an outage, and its event log lists the outages.
"""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import simulator
from tests.builders import Case, make_study, store, unit

UNLIKELY = 1e-4
"""A fit is refused where a right sampler would do as badly with this probability."""


def outages(row, hours, draws, **fields):
    return simulator.run(make_study([row["mw"]] * hours, units=[row], draws=draws, **fields)).dataset


def assert_shares(counts, probabilities):
    assert stats.chisquare(counts, np.multiply(probabilities, np.sum(counts))).pvalue > UNLIKELY


def assert_geometric(lengths, mean_hours):
    assert abs(lengths.mean() - mean_hours) < 4 * stats.sem(lengths)
    edges = np.unique(
        [0, 1, 2, *stats.geom.ppf([0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999], 1 / mean_hours), np.inf]
    )
    assert_shares(np.histogram(lengths, edges + 0.5)[0], np.diff(stats.geom.cdf(edges, 1 / mean_hours)))


def assert_independent(a, b):
    assert stats.chi2_contingency(stats.contingency.crosstab(a, b).count).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("eford", "mttr_hours", "hours"),
    [(0.1, 50, 8760), (0.3, 1, 48), (0.02, 5, 48), (0.9, 9, 48), (0.2, 5000, 24), (0.4, 3, 1), (0.4, 3, 2)],
)
def test_every_hour_has_the_steady_state(eford, mttr_hours, hours):
    draws = 20_000
    lolp = outages(unit("A", 100, eford, mttr_hours), hours, draws)["lolp"].values[0]
    z = (lolp - eford) / np.sqrt(eford * (1 - eford) / draws)
    assert np.abs(z).max() < stats.norm.isf(UNLIKELY / hours)
    assert np.abs(z[[0, -1]]).max() < 3.5


@pytest.mark.parametrize(("eford", "mttr_hours"), [(0.1, 20), (0.3, 1.5), (0.7, 6)])
def test_times_down_and_up_are_geometric(eford, mttr_hours):
    found = outages(unit("A", 100, eford, mttr_hours), 8760, 200)
    start = (found["event_start"].values - found["time"].values[0]) // np.timedelta64(1, "h")
    down = found["event_hours"].values
    # A spell that begins early enough is never cut short by the calendar's end.
    early = np.flatnonzero(start < 4000)
    up = start[early + 1] - (start + down)[early]
    assert_geometric(down[early], mttr_hours)
    assert_geometric(up, mttr_hours * (1 - eford) / eford)
    assert_independent(down[early] > mttr_hours, up > np.median(up))
    assert_independent(down[early + 1] > mttr_hours, up > np.median(up))


def test_an_outage_under_way_at_the_first_hour_lasts_as_long_as_any():
    found = outages(unit("A", 100, 0.3, 8), 200, 30_000)
    assert_geometric(found["event_hours"].values[found["event_start"].values == found["time"].values[0]], 8)


def test_with_an_mttr_of_one_hour_every_outage_lasts_one():
    assert set(outages(unit("A", 100, 0.3, 1), 500, 50)["event_hours"].values) == {1}


def test_a_unit_that_must_fail_and_be_repaired_every_hour_alternates():
    found = outages(unit("A", 100, 0.5, 1), 100, 50)
    assert set(found["year_events"].values.ravel()) == set(found["year_lolh_hours"].values.ravel()) == {50}


@pytest.mark.parametrize(("eford", "hours_out"), [(0, 0), (1e-300, 0), (1, 100)])
def test_rates_of_zero_and_one(eford, hours_out):
    assert set(outages(unit("A", 100, eford), 100, 500)["year_lolh_hours"].values.ravel()) == {hours_out}


def test_derated_and_full_outages_come_in_proportion():
    row = unit("A", 100, 0.2, 6, derate_mw=40, derate_rate=0.3)
    assert_shares(
        np.unique(outages(row, 1, 50_000)["year_eue_mwh"], return_counts=True)[1], [0.62, 0.3, 0.08]
    )

    found = outages(row, 2000, 200)
    depth_mw, hours = found["event_deepest_mw"].values, found["event_hours"].values
    assert_array_equal(found["event_mwh"], depth_mw * hours)
    assert set(depth_mw) == {40, 100}
    assert_shares([(depth_mw == 40).sum(), (depth_mw == 100).sum()], [0.3 / 0.38, 0.08 / 0.38])
    assert_independent(depth_mw, hours > 6)
    assert_independent(depth_mw[1:], depth_mw[:-1])
    lost_share = found["year_eue_mwh"].values[0] / (100 * 2000)
    assert abs(lost_share.mean() - 0.2) < 4 * stats.sem(lost_share)


@pytest.mark.parametrize("winter_mw", [130, 60, 25, 0])
def test_an_outage_takes_the_rating_of_each_season_that_it_spans(winter_mw):
    row = unit("A", 100, 0.5, 3000, derate_mw=40, derate_rate=0.3)
    case = Case([100] * 4500, units=[row], start="2027-10-30", timezone="America/New_York")
    plain, seasonal = case.study(), case.but(units=[row | {"winter_mw": winter_mw}]).study()
    rating_mw = np.where(case.times.month.isin([5, 10]), 100, winter_mw)
    spanning = set()
    for draw in range(30):
        lost_mw = simulator.replay(plain, "base", draw)["outage_mw"].values
        year = simulator.replay(seasonal, "base", draw)
        expected_mw = np.where(lost_mw == 100, rating_mw, np.minimum(lost_mw, rating_mw))
        assert_array_equal(year["outage_mw"], expected_mw)
        assert_array_equal(year["available_mw"], rating_mw - expected_mw)
        spanning |= {lost_mw[0]} if len(set(lost_mw)) == 1 else set()
    assert {40, 100} <= spanning


def test_forecast_error_has_its_seven_steps_and_its_own_stream():
    study = make_study([1000], units=[unit("A", 1, 0.5)], draws=200_000, settings={"load.uncertainty": 0.1})
    level, is_out = np.divmod(simulator.run(study).dataset["year_eue_mwh"].values[0].round() + 1, 100)
    steps, counts = np.unique(level, return_counts=True)
    assert_allclose(steps, np.arange(7, 14))
    assert_shares(counts, [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])
    assert_independent(level, is_out)
    assert_independent(level[1:], level[:-1])


NAMES = ("Unit 1", "Unit 2", "Unit 10", "Unit 01", "1 Unit", "load forecast error")
SCENARIOS = ("1", "11", "2", "Unit 1")


def states(seed, hour):
    """By (scenario, draw), a number whose binary digits say which units are out in `hour`."""
    units = [unit(name, 2**i, 0.5, 3) for i, name in enumerate(NAMES)]
    load = [0] * hour + [2 ** len(NAMES) - 1]
    study = make_study(dict.fromkeys(SCENARIOS, load), units=units, draws=20_000, seed=seed)
    return simulator.run(study).dataset["year_eue_mwh"].values.astype(int)


@pytest.mark.parametrize("hour", [0, 1, 40])
def test_units_draws_scenarios_and_seeds_are_independent(hour):
    first, second, eleventh = (states(seed, hour) for seed in (1, 2, 11))
    assert_shares(np.bincount(first.ravel()), np.full(64, 1 / 64))
    for lag in (1, 2, 64):
        assert_independent(first[:, lag:].ravel(), first[:, :-lag].ravel())
    for a, b in combinations([*first, *second[:2], eleventh[0]], 2):
        # Streams that were one stream shifted by a draw would agree at a lag.
        for x, y in ((a, b), (a[1:], b[:-1]), (a[:-1], b[1:])):
            assert stats.binomtest(int((x == y).sum()), len(x), 1 / 64).pvalue > UNLIKELY


def test_a_unit_keeps_its_outages_whatever_else_is_in_the_study():
    units = [unit("B", 1, 0.3, 5), unit("D", 2, 0.2, 9, derate_mw=1, derate_rate=0.1), unit("F", 4, 0.4, 2)]
    case = Case({"hot": [5] * 500}, units=units)
    larger = case.but(
        {"load.uncertainty": 0.1},
        load={"cold": [9] * 700, "hot": [50] * 700},
        units=[
            unit("A", 8, 0.5, 2),
            *units,
            unit("C", 16, 0.1, 7, derate_mw=8, derate_rate=0.1),
            unit("E", 32),
        ],
        storage=[store("S", 5, 20)],
    )
    for draw in (0, 7):
        before, after = (simulator.replay(c.study(), "hot", draw)["outage_mw"].values for c in (case, larger))
        assert len(set(before)) == 8
        assert after.max() > 8
        assert_array_equal(after[:500] % 8, before)


def test_a_large_fleet_loses_what_its_parts_lose_alone():
    # Enough units, and unlike enough, that the sampler has to split them up and drop the finished ones.
    extras = [{}, {}, {"winter_mw": 3}, {"derate_mw": 1, "derate_rate": 0.05}]
    units = [unit(f"U{i}", 2 + i % 37, 0.05 + i % 7 / 20, 1 + i % 61, **extras[i % 4]) for i in range(1500)]

    def outage_mw(rows):
        return simulator.replay(make_study([1] * 400, units=rows, start="2027-10-25"), "base", 5)["outage_mw"]

    assert_array_equal(outage_mw(units), sum(outage_mw(units[part::11]) for part in range(11)))


def test_a_large_fleet_has_the_mean_and_spread_of_independent_units():
    random = np.random.default_rng(0)
    mw, eford = random.uniform(5, 900, 1400), random.uniform(0.01, 0.2, 1400)
    units = [unit(f"U{i}", mw[i], eford[i], 2 + i % 90) for i in range(1400)]
    study = make_study([0] * 47 + [mw.sum()], units=units, draws=4000)
    lost_mw = simulator.run(study).dataset["year_eue_mwh"].values[0]
    spread_mw = np.sqrt(mw**2 @ (eford * (1 - eford)))
    assert abs(lost_mw.mean() - mw @ eford) < 4 * spread_mw / np.sqrt(4000)
    assert abs(lost_mw.std() / spread_mw - 1) < 4 / np.sqrt(2 * 4000)
