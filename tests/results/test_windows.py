"""Performance windows, against the 2020 proposal's illustration and figures worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from tests import reference
from tests.builders import make_study, unit

STEADY = [unit("Steady", 100)]


def short_in(*hours):
    return [110 if hour in hours else 90 for hour in range(72)]


def test_the_proposal_has_three_windows_of_nine_seven_and_nine_hours():
    listed = [("2027-07-05", 11, 19), ("2027-08-15", 16, 22), ("2027-12-20", 7, 15)]
    times = pd.date_range("2027-07-01", "2028-01-01", freq="h", tz="America/New_York")
    load = np.full(len(times), 90)
    for day, first, last in listed:
        load[(times.strftime("%Y-%m-%d") == day) & (first <= times.hour + 1) & (times.hour + 1 <= last)] = 110
    result = simulator.run(make_study(load, units=STEADY, timezone="America/New_York"))

    table, summary = result.tables["windows"], result.summary["windows"]
    assert (
        list(zip(table["date"], table["first_hour_ending"], table["last_hour_ending"], strict=True)) == listed
    )
    assert list(table["hours"]) == [9, 7, 9]
    assert (summary["per_year"], summary["hours"]) == approx((3, 25 / 3))


def test_days_are_counted_and_runs_are_measured_each_at_its_scenarios_weight():
    # "a": one run of 4 over midnight, so 2 days. "b": runs of 1 and 2 in one day. "c": none.
    load = {"a": short_in(22, 23, 24, 25), "b": short_in(3, 5, 6), "c": short_in()}
    result = simulator.run(make_study(load, units=STEADY, settings={"load.weights": {"b": 3, "c": 4}}))
    assert result.summary["windows"]["per_year"] == approx((2 + 3 * 1) / 8)
    assert result.summary["windows"]["hours"] == approx((4 + 3 * 3) / (1 + 3 * 2))
    over_midnight = result.tables["windows"].iloc[0]
    assert list(over_midnight[["date", "first_hour_ending", "last_date", "last_hour_ending"]]) == [
        "2027-07-01",
        23,
        "2027-07-02",
        2,
    ]


def test_a_run_does_not_pass_from_one_scenario_into_the_next():
    result = simulator.run(make_study({"a": short_in(71), "b": short_in(0)}, units=STEADY))
    assert list(result.tables["windows"]["hours"]) == [1, 1]
    assert result.summary["windows"]["hours"] == 1


@pytest.fixture(scope="module")
def sampled():
    load = np.random.default_rng(0).uniform(20, 150, (2, 240))
    units = [unit(f"U{i}", 30, 0.08, 5) for i in range(6)]
    study = make_study(
        {"a": load[0], "b": load[1]}, units=units, draws=1000, settings={"load.weights": {"b": 4}}
    )
    return simulator.run(study)


def test_each_threshold_has_the_windows_that_a_plain_count_finds(sampled):
    table, weights = sampled.tables["window_thresholds"], np.array([0.2, 0.8])
    assert table["hours"].nunique() >= 4
    for row in table.dropna(subset="hours").itertuples():
        significant = sampled.dataset["lolp"].values >= row.threshold
        days = significant.reshape(2, -1, 24).any(axis=2).sum(axis=1)
        runs = [len(reference.runs(hours)) for hours in significant]
        assert (row.per_year, row.hours) == approx(
            (weights @ days, weights @ significant.sum(axis=1) / (weights @ runs))
        )
        assert simulator.windows(sampled, row.threshold).summary["windows"]["hours"] == row.hours


def test_an_hour_exactly_at_the_threshold_is_significant(sampled):
    highest = float(sampled.dataset["lolp"].max())
    at, above = (simulator.windows(sampled, level) for level in (highest, highest + 1e-9))
    assert at.summary["windows"]["per_year"] > 0
    assert set(at.tables["windows"]["highest_lolp"]) == {highest}
    assert (above.summary["windows"]["per_year"], above.summary["windows"]["hours"]) == (0, None)


def test_under_ten_losses_at_the_threshold_there_is_a_warning_and_no_error(sampled):
    enough = simulator.windows(sampled, 0.01).summary
    assert not enough["warnings"]
    assert enough["windows"]["hours_std_error"] > 0
    with pytest.warns(simulator.StudyWarning, match="noise inflates"):
        few = simulator.windows(sampled, 0.009).summary["windows"]
    assert (few["per_year_std_error"], few["hours_std_error"]) == (None, None)


def test_the_warning_of_too_few_draws_says_that_it_concerns_only_the_windows(sampled):
    (warning,) = simulator.windows(sampled, 0.005).summary["warnings"]
    assert "affects only the performance windows, and no other figure" in warning
    assert "use 2,000 draws or more" in warning


def test_a_system_with_nothing_random_is_not_warned_of_sampling_noise():
    result = simulator.run(make_study(short_in(5), units=STEADY, draws=2))
    assert result.summary["windows"]["per_year"] == 1
    assert not any("noise" in warning for warning in result.summary["warnings"])
    assert simulator.windows(result, 0.001).summary["warnings"] == []
