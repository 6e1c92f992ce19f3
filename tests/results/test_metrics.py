"""Metrics and breakdowns of small runs, against figures worked by hand."""

import numpy as np
import pytest
from pytest import approx

import simulator
from tests.builders import make_study, unit

STEADY = [unit("Steady", 100)]
COIN = [unit("Coin", 100, 0.5)]


def run(load, units=STEADY, **fields):
    return simulator.run(make_study(load, units=units, **fields))


def hours(count, short_mw):
    """A load of 50 MW, but above 100 by so much in the given hours."""
    return [100 + short_mw[hour] if hour in short_mw else 50 for hour in range(count)]


def values(parts):
    return {name: part["value"] for name, part in parts.items()}


def test_every_metric_of_two_weighted_scenarios():
    # "a" has an event over midnight and another on the second day; "b" has one of three hours.
    load = {"a": hours(48, {23: 10, 24: 20, 40: 30}), "b": hours(48, {5: 1, 6: 5, 7: 2})}
    metrics = run(load, settings={"load.weights": {"b": 3}}).summary["metrics"]
    energy_mwh = 48 * 50 + 3 * 50 + (60 + 3 * 8) / 4
    assert values(metrics) == approx(
        {
            "lole_days": (2 + 3 * 1) / 4,
            "lole_peak_hour_days": (2 + 3 * 1) / 4,
            "lolh_hours": 3,
            "eue_mwh": 21,
            "neue_ppm": 21e6 / energy_mwh,
            "events": 1.25,
            "event_hours": 3 / 1.25,  # over all events, not the mean of 1.5 and 3
            "cvar95_eue_mwh": 60,
        }
    )
    assert {metric["std_error"] for metric in metrics.values()} == {0}


@pytest.mark.parametrize(
    ("load", "sun", "peak_days"),
    [
        ([150, 120], [1, 0], 1),  # the highest net load is not at the highest load
        ([150, 104], [0.4, 0], 0),  # demand response serves the peak, and is gone by the next hour
        ([124, 104], [0.2, 0], 0),  # of two equal peaks the first counts
        ([104, 150], [0, 0], 1),
    ],
)
def test_the_textbook_lole_looks_at_the_first_hour_of_highest_net_load(load, sun, peak_days):
    result = run(
        load,
        variable=[{"name": "PV", "mw": 100, "profile": "sun"}],
        demand=[{"name": "DR", "mw": 10, "product": "early"}],
        profiles={"sun": sun},
        settings={"products.early": {"windows": [{"hours": [0, 1]}], "factor": "one"}},
    )
    found = values(result.summary["metrics"])
    assert (found["lole_days"], found["lole_peak_hour_days"]) == (1, peak_days)


def test_breakdowns_are_by_local_time_and_count_a_day_at_its_first_unserved_hour():
    load = hours(48, {18: 1, 19: 2, 23: 4, 24: 8, 42: 16})
    parts = run(load, start="2027-10-31", timezone="America/New_York").summary["breakdowns"]

    def lost(axis):
        return {
            label: tuple(values(part).values())
            for label, part in parts[axis].items()
            if any(values(part).values())
        }

    assert list(parts["month"]["10"]) == ["lole_days", "lolh_hours", "eue_mwh"]
    assert lost("season") == {"summer": (1, 3, 7), "winter": (1, 2, 24)}
    assert lost("month") == {"10": (1, 3, 7), "11": (1, 2, 24)}
    assert lost("clock_hour") == {"0": (1, 1, 8), "18": (1, 2, 17), "19": (0, 1, 2), "23": (0, 1, 4)}
    assert parts["month"]["7"]["eue_mwh"] == {"value": 0, "std_error": None}


@pytest.mark.parametrize(("start", "day_hours"), [("2027-11-07", 25), ("2027-03-14", 23)])
def test_the_day_of_a_clock_change_is_one_day(start, day_hours):
    for last, days in ((day_hours - 1, 1), (day_hours, 2)):
        result = run(hours(30, {0: 1, last: 1}), start=start, timezone="America/New_York")
        assert result.summary["metrics"]["lole_days"]["value"] == days


def test_the_error_comes_from_years_within_each_scenario():
    result = run({"a": [10], "b": [70]}, COIN, draws=40, settings={"load.weights": {"a": 3}})
    a, b = (result.dataset["year_eue_mwh"].values > 0).mean(axis=1)
    variance = (0.75 * 10) ** 2 * a * (1 - a) + (0.25 * 70) ** 2 * b * (1 - b)
    assert result.summary["metrics"]["eue_mwh"] == approx(
        {"value": 7.5 * a + 17.5 * b, "std_error": np.sqrt(variance / 39), "weather_std_error": None}
    )


def test_the_spread_between_weather_years_is_reported_apart_from_the_error():
    summary = run({"a": [110], "b": [150]}, settings={"load.weights": {"a": 3}}).summary
    assert summary["metrics"]["eue_mwh"] == {"value": 20, "std_error": 0, "weather_std_error": None}
    assert summary["between_weather_years"]["eue_mwh"] == approx(np.sqrt(0.75 * 10**2 + 0.25 * 30**2))
    assert run([110]).summary["between_weather_years"]["eue_mwh"] is None


def test_a_run_with_no_event_says_so_and_divides_by_nothing():
    with pytest.warns(simulator.StudyWarning, match="No loss of load occurred in 600 simulated years"):
        result = run({"a": [100], "b": [90]}, draws=300)
    summary, unknown = result.summary, {"std_error": None, "weather_std_error": None}
    assert summary["metrics"].pop("event_hours") == {"value": None, **unknown}
    assert list(summary["metrics"].values()) == [{"value": 0, **unknown}] * 7
    assert summary["chance_of_loss_upper_bound"] == approx(3 / 600, rel=0.002)  # the rule of three
    assert (summary["windows"]["per_year"], summary["windows"]["hours"]) == (0, None)
    assert result.tables["events"].empty


def test_the_bound_holds_when_all_the_risk_is_in_the_heaviest_scenario():
    result = run({"a": [100], "b": [90]}, draws=100, settings={"load.weights": {"a": 9}})
    chance_in_a = result.summary["chance_of_loss_upper_bound"] / 0.9
    assert 0.04 < (1 - chance_in_a) ** 100 <= 0.05


def test_one_draw_gives_values_and_no_errors():
    with pytest.warns(simulator.StudyWarning) as warned:
        summary = run({"a": [110], "b": [150]}, draws=1).summary
    assert any("from one draw" in str(warning.message) for warning in warned)
    assert summary["metrics"]["eue_mwh"]["value"] == 30
    assert {metric["std_error"] for metric in summary["metrics"].values()} == {None}
    assert summary["breakdowns"]["season"]["summer"]["eue_mwh"] == {"value": 30, "std_error": None}


@pytest.mark.parametrize(("draws", "warned"), [(20, True), (200, False)])
def test_few_years_with_loss_bring_a_warning(draws, warned):
    assert (
        any("years lose load" in warning for warning in run([50], COIN, draws=draws).summary["warnings"])
        == warned
    )


@pytest.mark.parametrize(("draws", "warned"), [(200, True), (600, False)])
def test_a_thin_tail_brings_a_warning(draws, warned):
    assert any("CVaR" in warning for warning in run([50], COIN, draws=draws).summary["warnings"]) == warned
