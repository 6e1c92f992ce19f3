"""Two peaks, added load, seasons and installed capacity, against figures worked by hand."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import Case, unit
from tests.weather.studies import EASTERN, build, hours, refusal, state

YEAR = hours("2027-06-01", "2028-06-01", EASTERN)
PEAKS = {"load.peak_mw": 1200, "load.winter_peak_mw": 900, "load.added_mw": 100}
FLEET = [unit(f"G{i}", 100, 0.08, 20) for i in range(14)]


def loads():
    """Flat at 400 MW but for one hour of July, one of January and a higher one of March."""
    columns = {}
    for name, july, january in (("a", 900, 700), ("b", 1000, 500), ("c", 1300, 640)):
        load = pd.Series(400.0, YEAR)
        load[["2027-07-14 16:00", "2028-01-12 07:00", "2028-03-01 07:00"]] = july, january, 800
        columns[name] = load
    return columns


def study(units=FLEET, **settings):
    return build(YEAR, loads(), units, settings={"study.delivery_year": "2027/28", **settings})


def test_each_season_is_scaled_to_its_own_peak_above_the_added_load():
    source = loads()["c"].to_numpy()
    winter = YEAR.month.isin([11, 12, 1, 2, 3, 4])
    expected = 100 + source * np.where(winter, 800 / 640, 1100 / 1000)
    np.testing.assert_allclose(state(study(**PEAKS), "load_mw", scenario="c"), expected)


def test_without_a_winter_peak_every_hour_takes_the_summer_factor():
    found = state(study(**{"load.peak_mw": 1200, "load.added_mw": 100}), "load_mw", scenario="a")
    np.testing.assert_allclose(found, 100 + 1.1 * loads()["a"].to_numpy())


def test_added_load_alone_comes_on_top_of_the_file():
    np.testing.assert_allclose(state(study(**{"load.added_mw": 50}), "load_mw"), 50 + loads()["a"].to_numpy())


def test_a_solve_keeps_the_ratios_and_its_three_figures_repeat_it():
    solved = simulator.solve(study(**PEAKS, **{"study.draws": 300}), target=0.3).summary
    assert solved["winter_peak_mw"] / solved["peak_mw"] == pytest.approx(900 / 1200, rel=1e-6)
    assert solved["added_mw"] / solved["peak_mw"] == pytest.approx(100 / 1200, rel=1e-6)
    again = study(**{key: solved[key.removeprefix("load.")] for key in PEAKS}, **{"study.draws": 300})
    assert simulator.run(again).summary["metrics"] == solved["metrics"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (PEAKS | {"load.added_mw": 950}, "is part of load.winter_peak_mw"),
        (PEAKS | {"study.winter_months": [6, 7, 8]}, "set study.year instead"),
        ({"study.year": 2027}, "delivery_year"),
        ({"study.winter_months": [13]}, "winter_months"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(settings, words):
    assert words in refusal(study, **settings)


def test_a_southern_winter_sets_the_ratings_and_the_breakdown():
    times = hours("2027-01-01", "2028-01-01", "Australia/Sydney")
    made = build(
        times,
        np.full(len(times), 80),
        [unit("A", 100, winter_mw=70)],
        settings={"study.winter_months": [6, 7, 8]},
    )
    np.testing.assert_array_equal(state(made, "available_mw"), np.where(times.month.isin([6, 7, 8]), 70, 100))
    seasons = simulator.run(made).summary["breakdowns"]["season"]
    assert (seasons["winter"]["lole_days"]["value"], seasons["summer"]["lole_days"]["value"]) == (92, 0)


@pytest.mark.parametrize("command", [simulator.run, simulator.exact])
def test_a_long_calendar_reports_each_year(command, tmp_path):
    times = hours("2030-01-01", "2033-01-01")
    load = pd.Series(50.0, times)
    load[["2030-03-01 12:00", "2032-12-31 22:00", "2032-12-31 23:00"]] = 110, 120, 130
    command(build(times, load, [unit("A", 100)]), out=tmp_path / "out")
    table = pd.read_csv(tmp_path / "out" / "by_year.csv", index_col=0)
    assert table["eue_mwh"].to_dict() == {2030: 10, 2031: 0, 2032: 50}


def test_the_reserve_margin_counts_icap_and_ratings_stay_per_mw():
    wind = {"name": "Wind", "mw": 500, "profile": "wind"}
    case = Case([1000, 1100] * 12, units=FLEET, variable=[wind], profiles={"wind": [0.2] * 24}, draws=400)
    nameplate, icap = (
        simulator.elcc(case.but(variable=[wind | more]).study(), solve=True, step_mw=1).summary
        for more in ({}, {"icap_mw": 120})
    )
    assert icap["peak_mw"] == nameplate["peak_mw"]
    assert icap["irm"] == pytest.approx(1520 / icap["peak_mw"] - 1)
    assert icap["ratings"]["variable"]["value"] == pytest.approx(0.2, abs=1e-3)
    assert icap["pool_factor"] == pytest.approx(nameplate["pool_factor"] * 1900 / 1520)
    assert icap["fpr"] == pytest.approx(nameplate["fpr"])
