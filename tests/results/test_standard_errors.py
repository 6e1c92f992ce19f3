"""A stated standard error must be the spread that the figure really has from seed to seed."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import simulator
from simulator.results.metrics import METRICS
from tests.builders import daily_load, make_study, store, unit

SEEDS = 200


def runs(peak_mw, draws):
    """Outages outlast hours, forecast error lasts a year, and the riskiest scenario has the least weight."""
    peaks = {"mild": 0.95, "hot": 1.06, "cold": 1.0}
    study = make_study(
        {name: daily_load(6, peak_mw * share, seed) for seed, (name, share) in enumerate(peaks.items())},
        units=[unit(f"U{i}", 40 + 7 * i, 0.06, 6 + i) for i in range(9)],
        storage=[store("S", 15, 40)],
        start="2027-10-29",
        draws=draws,
        settings={
            "load.weights": {"mild": 6, "cold": 3},
            "load.uncertainty": 0.03,
            "output.window_threshold": 0.05,
        },
    )
    return [simulator.run(replace(study, seed=seed), jobs=1) for seed in range(SEEDS)]


@pytest.fixture(scope="module")
def many_events():
    return runs(560, 200)


@pytest.fixture(scope="module")
def few_events():
    return runs(440, 100)


def assert_honest(values, errors, slack=0.0):
    """The stated variance is the real one, within four standard errors of what so many seeds can tell."""
    values, errors = np.array(values, float), np.nan_to_num(np.array(errors, float))
    stated, real = errors**2, (values - values.mean()) ** 2 * SEEDS / (SEEDS - 1)
    doubt = stats.sem(stated / stated.mean() - real / real.mean())
    assert doubt < 0.2, "too few seeds to tell"
    assert abs(np.log(stated.mean() / real.mean())) < 4 * doubt + 2 * np.log1p(slack)


def assert_estimates_honest(estimates):
    assert_honest(*zip(*((each["value"], each["std_error"]) for each in estimates), strict=True))


@pytest.mark.parametrize("name", METRICS)
def test_a_metric(many_events, name):
    assert_estimates_honest(result.summary["metrics"][name] for result in many_events)


@pytest.mark.parametrize("name", METRICS)
def test_a_metric_when_some_twenty_years_have_a_loss(few_events, name):
    assert 15 < np.mean([result.summary["years_with_loss"] for result in few_events]) < 25
    assert_estimates_honest(result.summary["metrics"][name] for result in few_events)


@pytest.mark.parametrize("name", ["lole_days", "lolh_hours", "eue_mwh"])
@pytest.mark.parametrize(
    ("axis", "label"),
    [("season", "summer"), ("month", "11"), ("clock_hour", "16"), ("scenario", "mild"), ("scenario", "hot")],
)
def test_a_breakdown(many_events, axis, label, name):
    assert_estimates_honest(result.summary["breakdowns"][axis][label][name] for result in many_events)


@pytest.mark.parametrize("name", ["lolp", "eue_mwh"])
def test_one_hour(many_events, name):
    hours = [result.dataset.sel(scenario="hot").isel(time=16) for result in many_events]
    assert_honest([hour[name] for hour in hours], [hour[f"{name}_std_error"] for hour in hours])


@pytest.mark.parametrize("name", ["per_year", "hours"])
def test_the_performance_windows(many_events, name):
    # A bootstrap of a count over a threshold is only approximate.
    found = [result.summary["windows"] for result in many_events]
    assert_honest([each[name] for each in found], [each[f"{name}_std_error"] for each in found], slack=0.05)
