"""Where a default could give a wrong figure, the figure is right or the run warns, and its advice works."""

import re

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.common.names import near_matches
from simulator.weather.net_load import NetLoad
from tests.builders import Case, daily_load, make_study, store, unit

FIRM = pd.DataFrame([unit("A", 100)])
YEAR = pd.date_range("2027-01-01", periods=8760, freq="h")


def lole_days(study):
    return simulator.run(study).metrics.loc["lole_days", "value"]


def warned(study, words):
    return [warning for warning in study.warnings if re.search(words, warning)]


def advised(warning, key):
    return float(re.search(rf"{key} = ([\d.]*\d)", warning)[1])


def one_short_evening(zone=None):
    times = pd.date_range("2027-07-01", periods=48, freq="h", tz=zone)
    return pd.Series(np.where((times.day == 1) & (times.hour >= 18), 150.0, 50), times)


@pytest.mark.parametrize(
    ("load", "settings", "zone", "days"),
    [
        (one_short_evening(), {"load.timezone": "America/New_York"}, "America/New_York", 1),
        (one_short_evening(), {"load.timezone": "EST"}, "UTC-05:00", 1),
        (one_short_evening("America/New_York"), {}, "America/New_York", 1),
        (one_short_evening("America/New_York"), {"study.timezone": "UTC"}, "UTC", 2),
        (one_short_evening(), {}, "UTC", 1),
    ],
)
def test_days_follow_the_loads_zone_unless_the_study_sets_one(load, settings, zone, days):
    result = simulator.run(simulator.build_study(load, units=FIRM, settings=settings))
    assert result.metrics.loc["lole_days", "value"] == days
    assert result.summary["timezone"] == simulator.windows(result).summary["timezone"] == zone
    assert f"days are counted in {zone}." in repr(result)


def test_another_series_with_no_zone_is_still_read_in_utc():
    wind = pd.Series(np.arange(72) / 100, pd.date_range("2027-07-01", periods=72, freq="h"))
    plant = pd.DataFrame([{"name": "W", "mw": 100, "profile": "wind"}])
    study = simulator.build_study(
        one_short_evening("America/New_York"), variable=plant, profiles={"wind": wind}
    )
    assert simulator.replay(study, "value", 0)["variable_mw"][0] == pytest.approx(4)
    assert warned(study, "profiles.wind.timezone")


@pytest.mark.parametrize(("hours_west", "is_warned"), [(0, False), (7, True)])
def test_a_load_that_is_high_at_utc_midnight_gets_a_warning(hours_west, is_warned):
    load = pd.Series(np.roll(daily_load(10, 90), hours_west), YEAR[:240])
    assert bool(warned(simulator.build_study(load, units=FIRM), "study.timezone")) == is_warned


def zones():
    return pd.DataFrame({name: daily_load(4, 20 + i, seed=i) for i, name in enumerate("NSEW")}, YEAR[:96])


@pytest.mark.parametrize(
    "totals",
    [
        lambda z: {"all": z.sum(axis=1).round()},
        lambda z: {"all": 1.015 * z.sum(axis=1)},
        lambda z: {"NS": z.N + z.S, "EW": z.E + z.W, "all": z.sum(axis=1)},
    ],
    ids=["rounded", "with losses", "with subtotals"],
)
def test_a_column_that_is_the_sum_of_others_is_named(totals):
    load = zones().assign(**totals(zones()))
    study = simulator.build_study(load, units=FIRM)
    [warning] = warned(study, r"load\.column = \"all\".*load\.sum")
    assert "'all' is the sum" in warning
    assert study.with_settings({"load.column": "all"}).system.load.peak_mw == load["all"].max()


def test_zones_with_no_total_are_told_by_the_fleet():
    study = simulator.build_study(zones(), units=FIRM)
    assert warned(study, r"over twice.*load\.sum.*load\.column")
    summed = study.with_settings({"load.sum": True})
    assert summed.system.load.peak_mw == pytest.approx(zones().sum(axis=1).max())
    assert not summed.warnings
    assert not simulator.build_study(4 * zones(), units=FIRM).warnings


def test_a_scenario_of_no_weight_is_as_good_as_absent():
    load = {"a": daily_load(3, 100), "b": daily_load(3, 120, 1), "dropped": daily_load(3, 300, 2)}
    case = Case(
        load, units=[unit("A", 100, 0.1)], demand=[{"name": "D", "mw": 5}], settings={"load.peak_mw": 110}
    )
    with_it = simulator.run(case.but({"load.weights.dropped": 0}).study())
    del load["dropped"]
    pd.testing.assert_frame_equal(with_it.metrics, simulator.run(case.study()).metrics)


def test_a_weather_year_of_no_weight_does_not_set_the_level_of_load():
    times = pd.date_range("2020-06-01", "2023-06-01", freq="h", tz="America/New_York", inclusive="left")
    load = pd.Series(np.where(times >= "2022-06-01", 88.0, 80), times)
    settings = {"study.delivery_year": "2027/28", "weather.rotations": 0, "load.weights": {"2022": 0}}
    assert simulator.build_study(load, units=FIRM, settings=settings).system.load.peak_mw == pytest.approx(80)


def test_a_scenario_of_almost_no_weight_gets_a_warning():
    settings = {"load.peak_mw": 90, "load.weights.rare": 0.001}
    study = make_study({"usual": [60] * 24, "rare": [100] * 24}, units=[unit("A", 100)], settings=settings)
    [warning] = warned(study, "weighted median")
    assert advised(warning, "source_peak_mw") == 60


def winter_peaking(**settings):
    times = pd.date_range("2027-06-01", periods=8784, freq="h", tz="America/New_York")
    load = pd.Series(np.where(times.month == 1, 90.0, 60), times)
    return simulator.build_study(load, units=FIRM, settings={"study.delivery_year": "2027/28", **settings})


def test_scaling_a_winter_peaking_load_by_its_summer_gets_a_warning():
    study = winter_peaking(**{"load.peak_mw": 80})
    [warning] = warned(study, "in winter, is 50% above .* 120 MW")
    fixed = study.with_settings({"load.source_peak_mw": advised(warning, "source_peak_mw")})
    assert fixed.system.load.mw(0).max() == pytest.approx(80)
    assert not warned(fixed, "annual")


def test_a_solve_scales_the_load_too_and_warns_once():
    assert not warned(winter_peaking(), "annual")
    for study in (winter_peaking(), winter_peaking(**{"load.peak_mw": 80})):
        assert sum("in winter" in each for each in simulator.solve(study).summary["warnings"]) == 1


def with_schedule(rows):
    units = pd.DataFrame([unit(name, 100, maintenance_weeks=4) for name in "AB"])
    data = {"maintenance.schedule": pd.DataFrame(rows)} if len(rows) else {}
    return simulator.build_study(pd.Series(50.0, YEAR), units=units, data=data)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"unit": "A", "start": "2027-03-01", "end": "2027-03-07"}], "'A' has 1 instead of 4"),
        ([{"unit": "A", "start": "2027-12-25", "end": "2099-01-01"}], "'A' has 1 instead of 4"),
        ([{"class": "units", "week": 3, "mw": 100}], "the class 'units' has 0.5 instead of 4"),
        ([{"unit": "A", "start": "2027-03-01", "end": "2027-03-28"}], None),
        ([{"class": "units", "week": week, "mw": 100} for week in range(1, 9)], None),
    ],
)
def test_a_schedule_that_gives_less_than_maintenance_weeks_is_named(rows, words):
    found = warned(with_schedule(rows), "maintenance_weeks")
    assert [words in warning for warning in found] == [True] * bool(words)


def test_a_levelled_schedule_can_be_given_back():
    assert not with_schedule(with_schedule([]).system.maintenance.schedule).warnings


@pytest.mark.parametrize("kind", ["variable", "combination"])
def test_maintenance_is_levelled_on_net_load(kind):
    """Load is highest in summer, but only then does the river leave room for a unit to be out."""
    summer = YEAR.month.isin([6, 7, 8])
    plant = {"name": "R", "mw": 100, "profile": "river"}
    pond = (
        {"generation_mw": 100, "storage_mw": 0, "mwh": 0, "loop": "closed"} if kind == "combination" else {}
    )
    study = make_study(
        np.where(summer, 170, 150),
        units=[unit(name, 100, maintenance_weeks=4) for name in "AB"],
        profiles={"river": summer},
        start="2027-01-01",
        **{kind: [plant | pond]},
    )
    assert lole_days(study) == 0


def test_net_load_is_the_mean_that_the_engine_gives():
    times, past = YEAR[4000:4096], pd.date_range("2020-06-01", periods=30 * 24, freq="h")
    random = np.random.default_rng(0)
    plants = [
        {"name": "W", "class": "wind", "mw": 50, "limit_mw": 40},
        {"name": "S", "class": "sun", "mw": 30},
    ]
    study = simulator.build_study(
        pd.Series(90.0, times),
        units=FIRM,
        variable=pd.DataFrame(plants).assign(profile="sun"),
        profiles={"sun": pd.Series(random.uniform(size=96), times)},
        data={
            "temperature": pd.Series(20.0, times),
            "outages.history": pd.DataFrame({"wind": random.uniform(size=720), "temperature": 20.0}, past),
        },
    )
    years = np.array([simulator.replay(study, "value", draw)["variable_mw"] for draw in range(200)])
    misses = (90 - years.mean(axis=0) - NetLoad(study.system).mw(0)) / (years.std(axis=0) / 200**0.5)
    assert np.abs(misses).max() < 4


@pytest.mark.parametrize(
    ("start", "years", "lost_days"), [("2027-01-01", 2, 2), ("2027-06-01", 3, 3), ("2027-01-01", 1, 1)]
)
def test_calls_renew_in_each_delivery_year(start, years, lost_days):
    """Each July has 11 short working days, and Limited DR 10 calls."""
    times = pd.date_range(start, periods=8760 * years, freq="h")
    short = (times.month == 7) & (times.day >= 10) & (times.day_of_week < 5) & (times.hour == 15)
    short &= pd.Series(short).groupby(times.year).cumsum().to_numpy() <= 11
    demand = [{"name": "D", "mw": 20, "product": "limited"}]
    study = make_study(np.where(short, 110, 50), units=[unit("A", 100)], demand=demand, start=start)
    assert lole_days(study) == lost_days


def test_a_calendar_of_one_year_has_one_set_of_calls():
    load = np.where((YEAR.day == 15) & (YEAR.hour == 15), 110, 50)
    demand, settings = [{"name": "D", "mw": 20, "product": "own"}], {"products.own.calls": 5}
    study = make_study(load, units=[unit("A", 100)], demand=demand, start="2027-01-01", settings=settings)
    assert lole_days(study) == 12 - 5


@pytest.mark.parametrize(
    "pair",
    [
        ("combined cycle", "combined-cycle"),
        ("combined cycle", "CombinedCycle"),
        ("combined cycle", "combined cylce"),
        ("nuclear", "nuclaer"),
        ("nuclear", "nuclear."),
        ("diesel", "deisel"),
        ("steam", "stean"),
        ("gas CT", "gas CTs"),
        ("coal", "coall"),
        ("4-hour storage", "4h storage"),
        ("4-hour storage", "storage (4 hours)"),
    ],
)
def test_a_slip_in_a_class_name_is_found(pair):
    assert near_matches(pair) == [tuple(sorted(pair))]


def test_real_classes_are_not_taken_for_slips():
    names = [
        "4-hour storage",
        "8-hour storage",
        "U100",
        "U197",
        "gas CT",
        "gas CC",
        "CCGT",
        "OCGT",
        "PV",
        "RTPV",
    ]
    names += [
        "onshore wind",
        "offshore wind",
        "wind east",
        "wind west",
        "wind north",
        "wind south",
        "coal",
        "oil",
    ]
    names += [
        "zone A",
        "zone B",
        "type II",
        "type III",
        "hydro",
        "hydrogen",
        "1.5h",
        "15h",
        "coal <100",
        "coal >100",
    ]
    assert near_matches(names) == []


def test_the_row_of_the_rarer_spelling_is_named():
    units = [unit(name, 50, **{"class": "nuclear" if name != "B" else "nuclaer"}) for name in "ABC"]
    study = make_study([90], units=units, storage=[store("S", 1, 1)])
    assert warned(
        study, "resources.units, row 1, column class: 'nuclaer' is spelled almost like the class 'nuclear'"
    )
