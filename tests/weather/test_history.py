"""Availability by historical days."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simulator
from simulator.weather.history import bin_edges
from tests.builders import store, unit
from tests.weather.studies import (
    CURVES,
    EASTERN,
    HISTORY,
    SCHEDULE,
    assert_agrees,
    assert_same_years,
    build,
    curve,
    hours,
    refusal,
    state,
)

COAL = [unit("A", 1000, 0.3, **{"class": "coal"})]
WIND = [{"name": "W", "class": "wind", "mw": 1000, "profile": "none"}]
JULY = hours("2027-07-01", "2027-07-31")


def past(index, start="2020-07-01", zone="UTC"):
    """A day for each index. 1,000 MW of coal give `day + hour / 100`, and of wind `1000` less that."""
    times = hours(start, pd.Timestamp(start) + pd.Timedelta(days=len(index)), zone)
    day = (times.tz_localize(None) - pd.Timestamp(start)).days.to_numpy()
    share = (day + times.hour.to_numpy() / 100) / 1000
    return pd.DataFrame(
        {"coal": share, "wind": 1 - share, "temperature": np.asarray(index, float)[day]}, times
    )


def by_history(history, temperature=20, times=JULY, load=500, units=COAL, data=(), settings=(), **tables):
    data = {"temperature": temperature, HISTORY: history, **dict(data)}
    return build(times, load, units, data, settings, **{"variable": WIND} | tables)


def drawn(study, draw=0, scenario=None):
    """The historical day of each simulated day, in a calendar with no clock change."""
    return state(study, "available_mw", draw, scenario)[::24].round().astype(int)


def bins(study):
    return simulator.run(study).tables["history_bins"]


def test_bins_have_the_freedman_diaconis_width():
    index = np.random.default_rng(0).uniform(10, 35, 120)
    table = bins(by_history(past(index), settings={"outages.history.least_days": 1}))
    width = 2 * stats.iqr(index) / np.cbrt(120)
    np.testing.assert_allclose(table["index_from"], np.arange(index.min(), index.max(), width))
    counts, _ = np.histogram(index, [*table["index_from"], index.max()])
    assert table["historical_days"].tolist() == counts.tolist()
    holds_20 = (table["index_from"] <= 20) & (table["index_to"] > 20)
    assert table["simulated_days"].tolist() == (30 * holds_20).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_merged_bins_are_thick_enough_and_keep_the_edges_between_thick_ones(seed):
    noise = np.random.default_rng(seed)
    index = noise.standard_t(2, noise.integers(40, 400)).round(seed % 3)
    edges = bin_edges(index, 10)
    assert (np.diff(edges) > 0).all()
    assert np.bincount(np.digitize(index, edges), minlength=len(edges) + 1).min() >= 10
    width = 2 * stats.iqr(index) / np.cbrt(len(index))
    plain = np.arange(index.min(), index.max(), width)[1:]
    thick = np.bincount(np.digitize(index, plain), minlength=len(plain) + 1) >= 10
    for edge in plain[thick[:-1] & thick[1:]]:
        assert np.isclose(edges, edge).any()


def test_the_thinnest_bin_joins_its_thinner_neighbour():
    """64 days with quartiles of 0.5 and 2.5 give a width of 1, and bins of 20, 2, 30 and 12 days."""
    index = np.repeat([0, 0.5, 1.5, 2.5, 3.5], [1, 19, 2, 30, 12])
    np.testing.assert_allclose(bin_edges(index, 1), [1, 2, 3])
    np.testing.assert_allclose(bin_edges(index, 10), [2, 3])
    np.testing.assert_allclose(bin_edges(index, 13), [2])
    assert not len(bin_edges(index, 65))


def test_a_day_in_an_empty_stretch_or_beyond_the_ends_draws_from_the_nearer_side():
    index = np.concatenate([np.linspace(10, 12, 60), np.full(12, 40)])
    temperature = np.repeat([0, 20, 32, 50, 11, 11], 120)
    study = by_history(past(index), temperature, settings={"outages.history.least_days": 3})
    days = drawn(study).reshape(6, 5)
    assert (days[0] < 20).all()
    assert ((days[1] > 35) & (days[1] < 60)).all()
    assert (days[2:4] >= 60).all()
    assert any("10 of 30 simulated summer days" in warning for warning in study.warnings)


def test_a_constant_index_gives_one_bin():
    assert bins(by_history(past([20] * 40)))["historical_days"].tolist() == [40]


def test_a_few_other_days_beside_a_constant_index_get_their_own_bin():
    assert (drawn(by_history(past([20] * 80 + [35] * 10), 34)) >= 80).all()


def test_winter_goes_by_the_days_minimum_and_summer_by_its_maximum():
    """Even days swing from 0 to 30 and odd days stay at 15, through October and November."""
    history = past([15] * 60, "2020-10-02")
    swings = np.arange(len(history)) // 24 % 2 == 0
    history.loc[swings & (history.index.hour == 5), "temperature"] = 0
    history.loc[swings & (history.index.hour == 15), "temperature"] = 30
    times = hours("2027-10-22", "2027-11-11")
    temperature = {
        "cold night": np.where(times.hour == 3, 0, 15),
        "hot noon": np.where(times.hour == 12, 30, 15),
    }
    study = by_history(history, temperature, times, dict.fromkeys(temperature, 500))
    for name, in_summer, in_winter in [("cold night", 1, 0), ("hot noon", 0, 1)]:
        summer, winter = drawn(study, scenario=name).reshape(2, 10)
        assert (summer < 30).all()
        assert (winter >= 30).all()
        assert (set(summer % 2), set(winter % 2)) == ({in_summer}, {in_winter})


def test_each_day_comes_whole_from_its_bin_and_for_all_classes_together():
    index = np.random.default_rng(1).uniform(10, 35, 100)
    temperature = np.linspace(11, 34, 30)
    study = by_history(past(index), np.repeat(temperature, 24))
    edges = bins(study)["index_from"]
    assert len(edges) > 3
    for draw in range(3):
        year, days = simulator.replay(study, "base", draw), drawn(study, draw)
        np.testing.assert_allclose(year["available_mw"], np.repeat(days, 24) + JULY.hour / 100, atol=1e-6)
        np.testing.assert_allclose(year["variable_mw"], 1000 - year["available_mw"], atol=1e-6)
        np.testing.assert_allclose(year["outage_mw"], 1000 - year["available_mw"], atol=1e-6)
        np.testing.assert_array_equal(np.digitize(index[days], edges), np.digitize(temperature, edges))


def test_days_are_drawn_evenly_and_independently():
    study = by_history(past([20] * 5), times=hours("2027-05-01", "2027-11-01"), load={"one": 5, "two": 5})
    days = np.array([[drawn(study, draw, name) for draw in range(12)] for name in ("one", "two")])
    assert stats.chisquare(np.bincount(days.ravel(), minlength=5)).pvalue > 1e-3
    for first, second in [(days[..., :-1:2], days[..., 1::2]), (days[:, ::2], days[:, 1::2]), days]:
        assert stats.chisquare(np.bincount((5 * first + second).ravel(), minlength=25)).pvalue > 1e-3


def test_each_plant_keeps_its_own_limit_and_others_keep_their_profile():
    history = past([20]).assign(wind=np.arange(24) / 23)
    plants = [
        {"name": "capped", "class": "wind", "mw": 100, "limit_mw": 40, "profile": "flat"},
        {"name": "free", "class": "wind", "mw": 50, "profile": "flat"},
        {"name": "other", "class": "solar", "mw": 10, "profile": "flat"},
    ]
    study = by_history(history, variable=plants, profiles={"flat": 0.3})
    share = JULY.hour / 23
    np.testing.assert_allclose(
        state(study, "variable_mw"), np.minimum(100 * share, 40) + 50 * share + 3, atol=1e-6
    )


def test_the_share_is_of_the_seasons_rating_after_maintenance():
    units = [COAL[0] | {"winter_mw": 1200}, unit("B", 400, **{"class": "coal"})]
    schedule = [{"unit": "B", "start": "2027-10-31", "end": "2027-11-01"}]
    history = past([20, 20], "2020-10-31").assign(coal=0.75)
    study = by_history(
        history, times=hours("2027-10-30", "2027-11-03"), units=units, data={SCHEDULE: schedule}
    )
    np.testing.assert_allclose(state(study, "available_mw"), 0.75 * np.repeat([1400, 1000, 1200, 1600], 24))
    np.testing.assert_allclose(state(study, "maintenance_mw"), np.repeat([0, 400, 400, 0], 24))


def test_metrics_equal_the_mean_over_the_historical_days():
    """The peak of net load moves with the drawn day's wind, and need not be an hour of loss."""
    noise = np.random.default_rng(2)
    coal, wind = noise.uniform(0.5, 1, (12, 24)), noise.uniform(0, 0.3, (12, 24))
    load = noise.uniform(550, 700, (30, 1, 24))
    net_mw = load - 1000 * wind
    short_mw = (net_mw - 1000 * coal).clip(0)
    by_day = {
        "lole_days": short_mw.any(axis=2),
        "lolh_hours": (short_mw > 0).sum(axis=2),
        "eue_mwh": short_mw.sum(axis=2),
        "lole_peak_hour_days": np.take_along_axis(short_mw, net_mw.argmax(axis=2, keepdims=True), 2)[..., 0]
        > 0,
    }
    history = past([20] * 12).assign(coal=coal.ravel(), wind=wind.ravel())
    result = simulator.run(by_history(history, load=load.ravel(), settings={"study.draws": 1500}))
    assert_agrees(result, {name: values.mean(axis=1).sum() for name, values in by_day.items()}, by_day)


@pytest.mark.parametrize("day", ["2027-11-07", "2028-03-12"])
def test_a_simulated_clock_change_takes_hours_by_the_clock(day):
    times = hours(day, pd.Timestamp(day) + pd.Timedelta(days=2), EASTERN)
    study = by_history(past([20], "2021-01-05", EASTERN), times=times)
    assert len(times) != 48
    np.testing.assert_allclose(state(study, "available_mw"), times.hour / 100, atol=1e-6)


@pytest.mark.parametrize(("day", "clock"), [("2020-11-01", [0, 1, 2]), ("2021-03-14", [0, 1, 3])])
def test_a_historical_clock_change_gives_24_hours(day, clock):
    study = by_history(past([20], day, EASTERN), times=hours("2028-01-05", "2028-01-06", EASTERN))
    np.testing.assert_allclose(100 * state(study, "available_mw"), [*clock, *range(3, 24)], atol=1e-4)


def test_days_with_a_gap_or_cut_short_are_left_out():
    history = past([20] * 8)
    history.iloc[2 * 24 + 7, 0] = history.iloc[3 * 24 + 23, 1] = history.iloc[4 * 24, 2] = np.nan
    study = by_history(history.drop(history.index[[0, 5 * 24 + 3, -1]]))
    assert set(drawn(study)) == {1, 6}
    assert any("4 days with gaps are left out" in warning for warning in study.warnings)


PLAIN = past(np.linspace(10, 35, 60))
IN_PERCENT = PLAIN.assign(coal=100 * PLAIN["coal"], wind=100 * PLAIN["wind"])
IN_FAHRENHEIT = PLAIN.assign(temperature=PLAIN["temperature"] * 1.8 + 32)


@pytest.mark.parametrize(
    ("history", "keys", "data"),
    [
        (PLAIN.rename(columns={"temperature": "THI", "coal": "Coal"}), {"index": "thi"}, {}),
        (PLAIN.assign(note="x"), {"column": ["coal", "wind"], "index": "temperature"}, {}),
        (IN_PERCENT, {"divide_by": 100}, {}),
        (PLAIN, {"valid_range": [0, 1]}, {}),
        (IN_FAHRENHEIT, {"unit": "F"}, {}),
        (IN_FAHRENHEIT.rename(columns={"temperature": "temperature_f"}), {}, {}),
        (PLAIN[["coal", "wind"]], {}, {"outages.history.index": PLAIN["temperature"]}),
        (
            PLAIN[["coal", "wind"]],
            {"index": {"unit": "F"}},
            {"outages.history.index": IN_FAHRENHEIT["temperature"]},
        ),
    ],
    ids=["named", "columns", "percent", "valid range", "unit", "unit in header", "own series", "own unit"],
)
def test_the_same_history_given_in_another_way(history, keys, data):
    temperature = np.repeat(np.linspace(11, 34, 30), 24)
    found = simulator.replay(by_history(history, temperature, data=data, settings={HISTORY: keys}), "base", 0)
    expected = simulator.replay(by_history(PLAIN, temperature), "base", 0)
    for name in ("available_mw", "variable_mw"):
        np.testing.assert_allclose(found[name], expected[name], atol=1e-6)


def test_an_index_may_be_a_file_of_daily_minima_and_maxima(tmp_path):
    days = pd.DataFrame({"date": pd.date_range("2020-06-25", periods=50), "TMIN": 50, "TMAX": [68, 95] * 25})
    days.to_csv(tmp_path / "daily.csv", index=False)
    index = {"outages.history.index": {"file": tmp_path / "daily.csv", "unit": "F"}}
    study = by_history(past([0] * 40)[["coal", "wind"]], 34, settings=index)
    assert set(drawn(study) % 2) == {1}


@pytest.mark.parametrize(
    ("history", "data", "words"),
    [
        (IN_PERCENT, {}, "is not a valid availability per MW"),
        (IN_FAHRENHEIT, {}, 'in Fahrenheit, set outages.history.unit = "F"'),
        (IN_FAHRENHEIT, {}, "row 337, column 'temperature': '60.6779"),
        (PLAIN[["coal", "wind"]], {}, "has no weather index"),
        (PLAIN[["temperature"]], {}, "no column is named for a class"),
        (PLAIN.assign(Coal=0.5), {}, "name the same class"),
        (past([20] * 5, "2021-01-01"), {}, "has no whole summer day"),
        (PLAIN, {CURVES: curve("coal", (0, 0.1))}, "both a temperature curve and historical days"),
        (
            PLAIN[["coal", "wind"]],
            {"outages.history.index": past([9], "2019-07-01")["temperature"]},
            "same dates",
        ),
        (PLAIN[["coal", "temperature"]], {}, "'none' is not among the study's [profiles]"),
    ],
)
def test_refusals(history, data, words):
    assert words in refusal(by_history, history, data=data)


def test_exact_refuses_historical_days():
    assert "Use `rasim run`" in refusal(simulator.exact, by_history(PLAIN))


UNITS = [*COAL, unit("B", 300, **{"class": "coal"}), unit("C", 80, 0.2, 5), unit("D", 60, **{"class": "gas"})]


def mixed(units=UNITS, columns=("coal", "wind", "temperature")):
    noise = np.random.default_rng(3)
    history = PLAIN.assign(coal=noise.uniform(0.4, 1, len(PLAIN)), wind=noise.uniform(0, 0.2, len(PLAIN)))
    return by_history(
        history[list(columns)],
        np.repeat(np.linspace(11, 34, 30), 24),
        load={"mild": 750, "hot": 800},
        units=units,
        data={CURVES: curve("gas", (10, 0.1), (35, 0.3))},
        settings={"study.draws": 40},
        storage=[store("S", 20, 40)],
    )


def test_results_depend_on_neither_jobs_nor_order():
    first = simulator.run(mixed(), jobs=1)
    assert_same_years(first, simulator.run(mixed(), jobs=3))
    assert_same_years(first, simulator.run(mixed(UNITS[::-1], ("temperature", "wind", "coal")), jobs=1))


def test_a_replay_is_the_year_that_the_run_saw():
    study = mixed()
    seen = simulator.run(study).dataset["year_eue_mwh"][:, :3]
    replayed = [
        [state(study, "unserved_mw", draw, name).sum() for draw in range(3)] for name in ("mild", "hot")
    ]
    assert seen.std() > 0
    np.testing.assert_allclose(replayed, seen)


def test_days_and_chains_leave_each_others_draws_as_they_were():
    chained = [unit("C", 5000, 0.2, 5)]
    alone = [state(study, "outage_mw") for study in (by_history(PLAIN), build(JULY, 500, chained))]
    assert all(mw.std() > 0 for mw in alone)
    np.testing.assert_allclose(state(by_history(PLAIN, units=COAL + chained), "outage_mw"), sum(alone))
