"""Weather years: cutting, laying, rotating and detrending."""

import gc
import re
import tracemalloc
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import unit
from tests.weather.studies import CURVES, EASTERN, build, curve, hours, refusal, state

UNITS = [unit("A", 100, 0.1, **{"class": "gas"})]
PLAIN = {"weather.rotations": 0, "weather.detrend": False}
FOUR_YEARS = hours("2021-06-01", "2025-06-01", EASTERN)
YEAR = hours("2027-06-01", "2028-06-01", EASTERN)
# NERC's holidays of 2021/22 to 2024/25, and of 2027/28. One on a Sunday is kept on the Monday.
HOLIDAYS = pd.to_datetime(
    [
        *("2021-07-05", "2021-09-06", "2021-11-25", "2021-12-25", "2022-01-01", "2022-05-30"),
        *("2022-07-04", "2022-09-05", "2022-11-24", "2022-12-26", "2023-01-02", "2023-05-29"),
        *("2023-07-04", "2023-09-04", "2023-11-23", "2023-12-25", "2024-01-01", "2024-05-27"),
        *("2024-07-04", "2024-09-02", "2024-11-28", "2024-12-25", "2025-01-01", "2025-05-26"),
        *("2027-07-05", "2027-09-06", "2027-11-25", "2027-12-25", "2028-01-01", "2028-05-29"),
    ]
)


def weather(times, load, settings=(), data=(), **tables):
    keys = {"study.delivery_year": "2027/28", "weather.years": "all", **dict(settings)}
    return build(times, load, UNITS, data, keys, **tables)


def loads(study):
    load = study.system.load
    return {name: load.mw(i) for i, name in enumerate(load.names)}


def dates(times):
    return times.tz_localize(None).normalize()


def laid_by_hand(source_year, target_year, zone):
    """Walk the source's dates, and list the instants of each day that the target takes."""

    def instants(day):
        first, last = (
            datetime(each.year, each.month, each.day, tzinfo=ZoneInfo(zone)).astimezone(UTC)
            for each in (day, day + timedelta(1))
        )
        return [first + timedelta(hours=i) for i in range((last - first) // timedelta(hours=1))]

    laid = []
    for day in pd.date_range(f"{target_year}-06-01", f"{target_year + 1}-05-31"):
        year = day.year - target_year + source_year
        missing = (day.month, day.day) == (2, 29) and year % 4
        laid += instants(date(year, day.month, 28 if missing else day.day))
    return pd.DatetimeIndex(laid)


@pytest.mark.parametrize("zone", [EASTERN, "UTC", "Europe/Berlin", "Australia/Sydney", "Asia/Kolkata"])
@pytest.mark.parametrize("target", [2026, 2027])
def test_years_are_laid_date_on_date(zone, target):
    times = hours("2022-03-05 07:00", "2024-08-01", zone)
    history = pd.Series(1000.0 + np.arange(len(times)), times)
    found = loads(weather(times, history, PLAIN | {"study.delivery_year": f"{target}/{target - 1999}"}))
    assert list(found) == ["2022", "2023"]
    for year in (2022, 2023):
        np.testing.assert_array_equal(found[str(year)], history[laid_by_hand(year, target, zone)])


def test_clock_hours_differ_only_between_the_two_years_clock_changes():
    times = hours("2022-06-01", "2023-06-01", EASTERN)
    year = simulator.replay(weather(times, 100.0 + times.hour, PLAIN), "2022", 0)
    assert pd.DatetimeIndex(year["time"], tz="UTC").tz_convert(EASTERN).tolist() == YEAR.tolist()
    differs = dates(YEAR)[year["load_mw"].to_numpy() != 100 + YEAR.hour].unique()
    # Autumn's change was on 6 November and is on the 7th. Spring's is on 12 March in both.
    assert differs.strftime("%m-%d").tolist() == ["11-06", "11-07"]


def test_a_year_with_an_extra_hour_from_a_change_of_rules_still_fits():
    times = hours("2014-06-01", "2015-06-01", "Europe/Moscow")
    assert len(times) == 8761
    found = loads(weather(times, 1000.0 + np.arange(8761), PLAIN | {"study.delivery_year": "2026/27"}))
    np.testing.assert_array_equal(found["2014"], 1000.0 + np.arange(8760))


def with_gap(first, last):
    return np.where((first <= FOUR_YEARS) & (last > FOUR_YEARS), np.nan, 0.5)


@pytest.mark.parametrize("key", ["load", "profiles.wind", "temperature"])
def test_a_gap_in_any_series_leaves_its_year_out_by_name(key):
    series = {"load": 0.5, "profiles.wind": 0.5, "temperature": 0.5}
    series[key] = with_gap("2023-01-10 05:00", "2023-01-10 07:00")

    def make(settings):
        profiles = {"wind": series["profiles.wind"]}
        data = {"temperature": series["temperature"]}
        return weather(FOUR_YEARS, series["load"], PLAIN | settings, data, profiles=profiles)

    study = make({})
    assert study.system.load.names == ("2021", "2023", "2024")
    (warning,) = [warning for warning in study.warnings if "incomplete" in warning]
    assert "2022/23" in warning
    assert "2023-01-10 05:00 EST" in warning
    assert f"{key}.fill_gaps_hours = 2" in warning
    assert "2022/23 is incomplete" in refusal(make, {"weather.years": [2021, 2022]})


def test_the_advice_fills_a_gap_that_spans_two_years():
    load = with_gap("2022-05-31 20:00", "2022-06-02")
    advised = {
        int(hours)
        for warning in weather(FOUR_YEARS, load, PLAIN).warnings
        for hours in re.findall(r"fill_gaps_hours = (\d+)", warning)
    }
    assert advised == {28}
    assert len(loads(weather(FOUR_YEARS, load, PLAIN | {"load.fill_gaps_hours": 28}))) == 4


def test_filling_more_than_a_week_is_not_advised():
    study = weather(FOUR_YEARS, with_gap("2022-07-01", "2022-07-09"), PLAIN)
    assert study.system.load.names == ("2021", "2023", "2024")
    assert not any("fill_gaps_hours" in warning for warning in study.warnings)


@pytest.mark.parametrize("key", ["load", "profiles.wind"])
def test_a_year_that_is_over_a_tenth_fill_is_left_out(key):
    def make(last, settings=()):
        series = {"load": 0.5, "profiles.wind": 0.5} | {key: with_gap("2022-07-01", last)}
        keys = {"weather.rotations": 1, f"{key}.fill_gaps_hours": 2000, **dict(settings)}
        return weather(FOUR_YEARS, series["load"], keys, profiles={"wind": series["profiles.wind"]})

    kept = make("2022-08-06")
    assert len(kept.system.load.names) == 12
    assert any("more than a week" in warning for warning in kept.warnings)
    study = make("2022-08-07")
    assert not any(name.startswith("2022") for name in study.system.load.names)
    assert any("2022/23" in warning and "over a tenth" in warning for warning in study.warnings)
    assert "over a tenth" in refusal(make, "2022-08-07", {"weather.years": [2021, 2022]})


def test_a_column_that_starts_late_is_said_to_run_from_its_first_value():
    study = weather(FOUR_YEARS, with_gap("2021-06-01", "2021-09-01"), PLAIN)
    assert any("2021/22" in warning and "runs from 2021-09-01 00:00" in warning for warning in study.warnings)


def test_hours_that_straddle_the_studys_own_are_named_as_the_cause():
    times = hours("2021-01-01", "2023-01-01")
    message = refusal(weather, times, 100, {"study.timezone": "Asia/Kolkata"})
    assert "do not begin on the hour in Asia/Kolkata" in message


@pytest.mark.parametrize(
    ("load", "settings", "words"),
    [
        (100, {"weather.years": [2021, 2019]}, "2019/20 is incomplete"),
        (100, {"weather.years": []}, "years such as"),
        (100, {"weather.years": "2021/22"}, "years such as"),
        (100, {"weather.rotations": -1}, "rotations"),
        (100, {"weather.rotations": 183}, "182"),
        (100, {"study.delivery_year": None}, "add a key such as delivery_year"),
        ({"east": 100, "west": 90}, {}, "Set load.column"),
        (np.where(FOUR_YEARS.day == 1, np.nan, 100), {}, "no year from June to May is complete"),
        (np.where(FOUR_YEARS.year == 2021, 0, 100), {}, "weather year 2021 is zero for weeks"),
        (100, {"load.weights": {"2019": 2}}, "no scenario '2019'"),
    ],
)
def test_refusals(load, settings, words):
    assert words in refusal(weather, FOUR_YEARS, load, settings)


def test_only_the_years_asked_for_are_used():
    found = loads(weather(FOUR_YEARS, FOUR_YEARS.year, PLAIN | {"weather.years": [2024, 2022, 2024]}))
    assert {name: mw[0] for name, mw in found.items()} == {"2022": 2022, "2024": 2024}


def test_load_wind_and_outages_move_together_in_every_rotation():
    """One cold, still evening a year. The last is so late that some rotations bring it round to June."""
    evenings = {"2021": "2022-01-20", "2022": "2022-12-24", "2023": "2024-02-27", "2024": "2025-05-30"}
    cold = dates(FOUR_YEARS).isin(pd.to_datetime(list(evenings.values()))) & (FOUR_YEARS.hour == 18)
    study = weather(
        FOUR_YEARS,
        np.where(cold, 900, 500),
        {"weather.rotations": 3, "weather.detrend": False},
        {"temperature": np.where(cold, -20, 10), CURVES: curve("gas", (-20, 0.999999), (10, 0))},
        profiles={"wind": np.where(cold, 0, 0.5)},
        variable=[{"name": "W", "mw": 10, "profile": "wind"}],
    )
    assert len(study.system.load.names) == 28
    for year, evening in evenings.items():
        day = pd.Timestamp(evening)
        laid = pd.Timestamp(2027 + (day.month < 6), day.month, day.day, 18, tz=EASTERN)
        for shift in range(-3, 4):
            states = simulator.replay(study, f"{year}{shift:+d}d" if shift else year, 0)
            expected = [(YEAR.get_loc(laid) + 24 * shift) % len(YEAR)]
            assert np.flatnonzero(states["load_mw"] > 700).tolist() == expected
            assert np.flatnonzero(states["variable_mw"] == 0).tolist() == expected
            assert np.flatnonzero(states["outage_mw"]).tolist() == expected


def planted(times):
    """Weekends and holidays are lower, by day more than by night, and in winter more than in summer."""
    depth = np.select(
        [dates(times).isin(HOLIDAYS), times.day_of_week == 6, times.day_of_week == 5], [0.2, 0.12, 0.08]
    )
    winter = ~times.month.isin(range(5, 11))
    return 1 - depth * np.where((times.hour >= 7) & (times.hour < 20), 1, 0.4) * np.where(winter, 1, 0.7)


def weather_load(times, seed=0):
    """Seasons, a daily shape, and spells of weather that last some days."""
    noise = np.convolve(np.random.default_rng(seed).normal(size=len(times) + 95), np.hanning(96), "valid")
    seasons = 1 + 0.15 * np.cos((times.day_of_year.to_numpy() - 200) * 4 * np.pi / 365)
    return 1000 * seasons * (1 + 0.1 * np.sin(np.arange(len(times)) * np.pi / 12)) * (1 + 0.005 * noise)


def rotated_without_pattern(load):
    """By scenario name, what a plain shift of the load gives."""
    years = loads(weather(FOUR_YEARS, load, PLAIN))
    return {
        f"{year}{shift:+d}d" if shift else year: np.roll(mw, 24 * shift)
        for year, mw in years.items()
        for shift in range(-3, 4)
    }


ROTATED = {"weather.rotations": 3, "weather.detrend": False}


def test_a_planted_pattern_stays_with_the_calendar():
    found = loads(weather(FOUR_YEARS, 1000 * planted(FOUR_YEARS), ROTATED))
    assert len(found) == 28
    # Between the history's clock change and the calendar's, the day's shape is an hour off the clock.
    in_step = ((YEAR < "2027-10-31") | (YEAR > "2027-11-11")) & (
        (YEAR < "2028-03-05") | (YEAR > "2028-03-17")
    )
    for mw in found.values():
        np.testing.assert_allclose(mw[in_step], 1000 * planted(YEAR)[in_step], rtol=0.01)


def test_a_planted_pattern_is_found_under_the_weather():
    load = weather_load(FOUR_YEARS)
    found = loads(weather(FOUR_YEARS, load * planted(FOUR_YEARS), ROTATED))
    for name, plain_mw in rotated_without_pattern(load).items():
        error = np.abs(found[name] / (plain_mw * planted(YEAR)) - 1)
        # Leaving the pattern with the weather would be off by 0.035 on average.
        assert error.mean() < 0.005
        assert error.max() < 0.04


def test_no_pattern_is_found_where_none_was_planted():
    load = weather_load(FOUR_YEARS, seed=1)
    found = loads(weather(FOUR_YEARS, load, ROTATED))
    for name, plain_mw in rotated_without_pattern(load).items():
        error = np.abs(found[name] / plain_mw - 1)
        assert error.mean() < 0.003
        assert error.max() < 0.03


def test_a_sunday_heat_wave_gets_its_tuesday():
    heat = np.where(dates(FOUR_YEARS) == "2022-07-24", 1.4, 1)
    found = loads(weather(FOUR_YEARS, 1000 * heat * planted(FOUR_YEARS), ROTATED))
    for name, weekday, peak_mw in [
        ("2022+1d", "Sunday", 1400 * (1 - 0.12 * 0.7)),
        ("2022+3d", "Tuesday", 1400),
    ]:
        assert YEAR[found[name].argmax()].day_name() == weekday
        assert found[name][YEAR.hour == 15].max() == pytest.approx(peak_mw, rel=0.002)


def test_with_no_rotations_the_load_keeps_its_own_weekdays():
    mw = loads(weather(FOUR_YEARS, 1000 * planted(FOUR_YEARS), PLAIN))["2022"]
    # 24 July was a Sunday in 2022, and is a Saturday in 2027.
    assert mw[YEAR.get_loc("2027-07-24 12:00")] == pytest.approx(1000 * (1 - 0.12 * 0.7))


@pytest.mark.parametrize("rotations", [0, 1])
def test_detrending_removes_growth_and_keeps_a_hot_summer(rotations):
    year = FOUR_YEARS.year - (FOUR_YEARS.month < 6)
    cooling = np.where(FOUR_YEARS.month.isin([6, 7, 8]), np.where(year == 2022, 1.5, 1.2), 1)
    growth = np.array([0.85, 0.9, 0.95, 1])[year - 2021]
    study = weather(FOUR_YEARS, 1000 * cooling * growth, {"weather.rotations": rotations})
    for name, mw in loads(study).items():
        assert mw.min() == pytest.approx(1000, rel=1e-4)
        assert mw.max() == pytest.approx(1500 if name.startswith("2022") else 1200, rel=1e-4)
    assert any("2021 by 1.176" in note for note in study.notes)
    assert not study.warnings


def test_detrending_is_to_the_latest_year_used_and_names_a_leap():
    load = np.where(FOUR_YEARS < "2022-06-01", 700, np.where(FOUR_YEARS < "2023-06-01", 1000, 1100))
    study = weather(FOUR_YEARS, load, {"weather.rotations": 0, "weather.years": [2021, 2022]})
    np.testing.assert_allclose(list(loads(study).values()), 1000)
    assert "+43% from 2021 to 2022" in study.warnings[0]


def test_a_years_weight_goes_to_its_rotations():
    """Only 2021/22 has a load above the unit's 100 MW, and the unit never fails."""
    load = np.where(dates(FOUR_YEARS) == "2021-08-10", 150, 50)
    settings = {
        "study.delivery_year": "2027/28",
        "weather.rotations": 1,
        "load.weights": {"2021": 4, "2021+1d": 1, "2024": 0},
    }
    result = simulator.run(build(FOUR_YEARS, load, [unit("A", 100)], settings=settings))
    np.testing.assert_allclose(result.dataset["weight"], np.array([4, 4, 1, *[1] * 6, 0, 0, 0]) / 15)
    assert (
        result.dataset["weather_year"].values.tolist()
        == np.repeat(["2021", "2022", "2023", "2024"], 3).tolist()
    )
    assert result.summary["metrics"]["lole_days"]["value"] == pytest.approx(9 / 15)


def test_peak_mw_scales_the_median_summer_peak_of_all_rotations():
    study = weather(FOUR_YEARS, weather_load(FOUR_YEARS), {"weather.rotations": 1, "load.peak_mw": 5000})
    peaks = [
        state(study, "load_mw", scenario=name)[YEAR.month.isin([6, 7, 8])].max() for name in loads(study)
    ]
    assert np.median(peaks) == pytest.approx(5000)


def test_403_scenarios_hold_no_more_array_memory_than_31():
    times = hours("1993-06-01", "2024-06-01", EASTERN)
    data = {"temperature": 10, CURVES: curve("gas", (0, 0.1))}

    def held(rotations):
        tracemalloc.start()
        study = weather(times, 100, {"weather.rotations": rotations}, data, profiles={"wind": 0.5})
        simulator.check(study)
        gc.collect()
        traces = tracemalloc.take_snapshot().traces
        tracemalloc.stop()
        arrays = (trace.size for trace in traces if trace.domain == np.lib.tracemalloc_domain)
        return len(study.system.load.names), sum(arrays)

    (few, few_bytes), (many, many_bytes) = held(0), held(6)
    assert (few, many) == (31, 403)
    assert few_bytes > 3 * 31 * 8784 * 8
    assert many_bytes < 1.05 * few_bytes
