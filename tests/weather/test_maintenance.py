"""Planned outages: given, levelled, and written with the results."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import unit
from tests.weather.studies import (
    EASTERN,
    SCHEDULE,
    assert_agrees,
    assert_same_years,
    build,
    hours,
    refusal,
    state,
)

AUTUMN = hours("2027-10-25", "2027-11-22", EASTERN)
YEAR = hours("2027-06-01", "2028-06-01", EASTERN)
WEEK = np.minimum((YEAR.tz_localize(None) - pd.Timestamp("2027-06-01")).days // 7, 51).to_numpy()
UNITS = [
    unit("A", 100, 0.1, 10, winter_mw=120, **{"class": "coal"}),
    unit("B", 60, 0.2, 5, **{"class": "coal"}),
    unit("C", 50, 0.1, 20, **{"class": "gas"}),
]


def out(name, start, end):
    return {"unit": name, "start": start, "end": end}


def weekly(name, week, mw):
    return {"class": name, "week": week, "mw": mw}


def planned(rows, units=UNITS, settings=(), times=AUTUMN, load=130):
    return build(times, load, units, {SCHEDULE: rows}, settings)


def from_file(path, units=UNITS, settings=(), times=AUTUMN, load=130):
    return build(times, load, units, settings={SCHEDULE: path, **dict(settings)})


def between(start, end, times=AUTUMN):
    return (times >= start) & (times < end)


@pytest.mark.parametrize(
    ("start", "end", "first", "back"),
    [
        ("2027-10-27", "2027-10-29", "2027-10-27", "2027-10-30"),
        ("2027-11-07", "2027-11-07", "2027-11-07", "2027-11-08"),
        ("2027-10-27 06:00", "2027-11-09 18:00", "2027-10-27 06:00", "2027-11-09 18:00"),
        ("2027-10-27 00:00", "2027-10-29 00:00", "2027-10-27", "2027-10-29"),
        ("2027-10-27 06:40", "2027-10-27 08:10", "2027-10-27 06:00", "2027-10-27 09:00"),
        ("2027-10-27 06:00", "2027-10-28 24:00", "2027-10-27 06:00", "2027-10-29"),
        ("2027-10-27T10:00Z", "2027-11-09T10:00Z", "2027-10-27 06:00", "2027-11-09 05:00"),
        ("10/27/2027", "11/2/2027", "2027-10-27", "2027-11-03"),
        ("02.11.2027", "03.11.2027", "2027-11-02", "2027-11-04"),
        ("2027-01-01", "2027-10-25", "2027-10-25", "2027-10-26"),
        ("2027-11-21", "2031-01-01", "2027-11-21", "2027-11-22"),
        (pd.Timestamp("2027-10-27"), pd.Timestamp("2027-10-29"), "2027-10-27", "2027-10-30"),
    ],
)
def test_a_unit_is_out_from_start_to_end(start, end, first, back):
    np.testing.assert_array_equal(
        state(planned([out("c", start, end)]), "maintenance_mw"), 50 * between(first, back)
    )


def test_overlapping_rows_take_the_seasons_rating_once():
    study = planned([out("A", "2027-10-30", "2027-11-02"), out("A", "2027-11-01", "2027-11-03")])
    expected = 100 * between("2027-10-30", "2027-11-01") + 120 * between("2027-11-01", "2027-11-04")
    np.testing.assert_array_equal(state(study, "maintenance_mw"), expected)


def test_date_order_settles_a_doubtful_date():
    rows = [out("C", "02/11/2027", "03/11/2027")]
    assert "maintenance.date_order" in refusal(planned, rows)
    study = planned(rows, settings={"maintenance.date_order": "dmy"})
    np.testing.assert_array_equal(state(study, "maintenance_mw"), 50 * between("2027-11-02", "2027-11-04"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(("time", "back"), [("", "2027-11-03"), (" 06:00", "2027-11-02 06:00")])
def test_every_format_gives_the_same_hours(tmp_path, suffix, time, back):
    table = pd.DataFrame([out("C", pd.Timestamp(f"2027-10-27{time}"), pd.Timestamp(f"2027-11-02{time}"))])
    path = tmp_path / f"schedule.{suffix}"
    getattr(table, "to_excel" if suffix == "xlsx" else f"to_{suffix}")(path, index=False)
    np.testing.assert_array_equal(
        state(from_file(path), "maintenance_mw"), 50 * between(f"2027-10-27{time}", back)
    )


def test_a_classs_mw_come_off_its_units_in_proportion():
    study = planned([weekly("Coal", 2, 45)], [*UNITS[:2], UNITS[2] | {"eford": 0}])
    week = between("2027-11-01", "2027-11-08")
    np.testing.assert_allclose(state(study, "maintenance_mw"), 45 * week, atol=1e-6)
    forced = {mw for draw in range(4) for mw in state(study, "outage_mw", draw)[week].round(6)}
    assert forced == {0, 45, 90, 135}


def test_a_classs_mw_are_on_top_of_its_units_own_rows():
    study = planned([weekly("coal", 1, 30), out("B", "2027-10-26", "2027-10-26")])
    expected = 30 * between("2027-10-25", "2027-11-01") + 60 * between("2027-10-26", "2027-10-27")
    np.testing.assert_allclose(state(study, "maintenance_mw"), expected, atol=1e-6)


def test_a_years_last_days_join_week_52():
    study = planned([weekly("gas", 52, 20)], times=YEAR)
    np.testing.assert_allclose(state(study, "maintenance_mw"), 20 * (YEAR >= "2028-05-23"), atol=1e-6)
    assert "whole number from 1 to 52" in refusal(planned, [weekly("gas", 53, 20)], times=YEAR)


@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_scale_scales_a_classs_maintenance(factor):
    study = planned(
        [weekly("coal", 1, 150), out("C", "2027-11-09", "2027-11-09")], settings={"scale.coal": factor}
    )
    expected = 150 * factor * between("2027-10-25", "2027-11-01") + 50 * between("2027-11-09", "2027-11-10")
    np.testing.assert_allclose(state(study, "maintenance_mw"), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([out("AA", "2027-11-01", "2027-11-02")], "Did you mean 'A'"),
        ([out("A", "2027-11-03", "2027-11-01")], "is not after"),
        ([out("A", "2027-11-03 06:00", "2027-11-03 06:00")], "is not after"),
        ([out("A", "2027-11-03", "2027-11-31")], "'2027-11-31' is not a date"),
        ([out("A", "soon", "2027-11-03")], "column start: 'soon' is not a date"),
        ([out("A", "2027-11-03", "")], "needs unit, start and end"),
        ([{"class": "coal", "mw": 5}], "or class, week and mw"),
        ([weekly("oil", 1, 5)], "'oil' is not a class of units"),
        ([weekly("gas", 0, 5)], "too low"),
        ([weekly("gas", 5, 5)], "whole number from 1 to 4"),
        ([weekly("gas", 1.5, 5)], "1.5 is not a valid week"),
        ([weekly("gas", 1, -5)], "too low"),
        ([weekly("gas", 1, 51)], "Enter at most 50"),
        ([weekly("coal", 1, 101), out("B", "2027-10-26", "2027-10-26")], "Enter at most 100"),
        ([weekly("gas", 1, 5), weekly("GAS", 1, 6)], "one that has their total MW"),
    ],
)
def test_refusals(rows, words):
    assert words in refusal(planned, rows)


def test_a_row_outside_the_calendar_is_named():
    study = planned([out("A", "2026-11-01", "2026-11-05")])
    assert not state(study, "maintenance_mw").any()
    assert "row 0: this outage is outside the calendar" in study.warnings[0]


def wants(name, mw, weeks, **columns):
    return unit(name, mw, maintenance_weeks=weeks, **columns)


def valleys(depths):
    """1,000 MW, but less in these weeks, counted from 0."""
    return 1000.0 - np.array([depths.get(week, 0) for week in range(52)])[WEEK]


def weeks_out(study):
    mw = state(study, "maintenance_mw")
    return {week: mw[week == WEEK].max() for week in np.unique(WEEK[mw > 0]).tolist()}


def test_the_largest_unit_chooses_first():
    units = [wants("a small one", 40, 1), wants("the large one", 100, 1)]
    assert weeks_out(build(YEAR, valleys({10: 110, 40: 60}), units)) == {10: 100, 40: 40}


def test_a_unit_takes_the_weeks_whose_lowest_reserve_is_highest():
    load = valleys({10: 500, 11: 10, 30: 60, 31: 60})
    assert weeks_out(build(YEAR, load, [wants("A", 50, 2)])) == {30: 50, 31: 50}


def test_levelling_fills_a_valley_until_reserves_are_level():
    depths = {14: 100, 15: 200, 16: 300, 17: 200, 43: 100}
    assert weeks_out(build(YEAR, valleys(depths), [wants(f"U{i}", 50, 1) for i in range(18)])) == depths


def test_levelling_goes_by_weekly_peaks_and_scenario_weights():
    spiked = valleys({5: 900, 20: 100})
    spiked[np.flatnonzero(WEEK == 5)[40]] = 1000
    load = {"one": spiked, "two": valleys({30: 200})}
    for weight, week in [(1, 30), (3, 20)]:
        study = build(YEAR, load, [wants("A", 50, 1)], settings={"load.weights": {"one": weight}})
        assert weeks_out(study) == {week: 50}


def test_levelling_counts_winter_ratings():
    units = [wants("A", 50, 1), unit("B", 500, winter_mw=600)]
    assert weeks_out(build(YEAR, valleys({10: 90, 30: 10}), units)) == {30: 50}


def test_units_with_a_row_or_whose_class_has_one_are_not_levelled_and_others_avoid_them():
    units = [wants("A", 80, 3), wants("B", 70, 3, **{"class": "gas"}), wants("C", 50, 1)]
    rows = [out("A", "2027-08-10", "2027-08-10"), weekly("gas", 21, 60)]
    study = planned(rows, units, times=YEAR, load=valleys({10: 100, 20: 90, 30: 40}))
    assert weeks_out(study) == pytest.approx({10: 80, 20: 60, 30: 50})


@pytest.mark.parametrize(("weeks", "days"), [(0.01, 1), (0.5, 4), (1, 7), (2.3, 16), (52, 364)])
def test_fractional_weeks_are_whole_days(weeks, days):
    is_out = state(build(YEAR, valleys({51: 100}), [wants("A", 50, weeks)]), "maintenance_mw") > 0
    assert len(YEAR[is_out].normalize().unique()) == days
    assert (np.diff(np.flatnonzero(is_out)) == 1).all()


def test_a_short_last_week_does_not_shorten_an_outage():
    times = hours("2027-07-01", "2027-07-16")
    load = np.where(times.day == 15, 10, 100)
    assert state(build(times, load, [wants("A", 50, 1)]), "maintenance_mw").sum() == 50 * 168
    assert "Enter at most 2.14" in refusal(build, times, load, [wants("A", 50, 3)])


FLEET = [
    unit(name, 40 + 20 * (i % 2), 0.1, 10, maintenance_weeks=1 + i / 3, **{"class": "coal" if i else "gas"})
    for i, name in enumerate(["gas 1", "001", "NA", "-2 (north)", "=B", "Brücke, 3", "#4"])
]
GIVEN = [weekly("gas", 3, 12.3456789), out("NA", "2027-11-07T01:00-05:00", "2027-11-09")]
LOAD = 240 + 40 * np.cos(WEEK * np.pi / 13)


@pytest.mark.parametrize("settings", [{}, {"scale.gas": 1.5}])
def test_the_written_schedule_reproduces_the_run(tmp_path, settings):
    first = simulator.run(planned(GIVEN, FLEET, settings, YEAR, LOAD), out=tmp_path / "first")
    # Another load would be levelled otherwise, so the file is what keeps the schedule.
    again, other = (
        from_file(tmp_path / "first" / "maintenance.csv", FLEET, settings, YEAR, load)
        for load in (LOAD, LOAD[::-1])
    )
    assert_same_years(first, simulator.run(again))
    np.testing.assert_array_equal(state(again, "maintenance_mw"), state(other, "maintenance_mw"))
    assert [each for each in again.warnings if "the schedule has fewer weeks" not in each] == []


def test_a_written_schedule_with_no_rows_can_be_given_back(tmp_path):
    simulator.run(planned([out("A", "2026-11-01", "2026-11-05")]), out=tmp_path / "first")
    assert not state(from_file(tmp_path / "first" / "maintenance.csv"), "maintenance_mw").any()


def test_results_depend_on_neither_jobs_nor_row_order():
    first = simulator.run(planned(GIVEN, FLEET, times=YEAR, load=LOAD), jobs=1)
    assert_same_years(first, simulator.run(planned(GIVEN[::-1], FLEET[::-1], times=YEAR, load=LOAD), jobs=3))


def test_maintenance_changes_no_draws():
    study, plain = planned([out("A", "2027-10-28", "2027-11-10")], UNITS[:1]), build(AUTUMN, 130, UNITS[:1])
    working = ~between("2027-10-28", "2027-11-11")
    forced_mw, left_mw = (
        np.array([state(one, "outage_mw", draw) for draw in range(4)]) for one in (plain, study)
    )
    assert forced_mw[:, ~working].any()
    np.testing.assert_array_equal(left_mw, forced_mw * working)


def test_a_replays_capacity_adds_up():
    year = simulator.replay(planned(GIVEN, FLEET, times=YEAR, load=LOAD), "base", 0)
    np.testing.assert_allclose(year["available_mw"] + year["outage_mw"] + year["maintenance_mw"], 340)
    assert year["available_mw"].min() >= 0


def test_exact_follows_the_schedule_and_a_run_agrees():
    rows = [out("A", "2027-10-26 06:00", "2027-10-27"), weekly("gas", 3, 30)]
    study = planned(rows, settings={"study.draws": 3000}, load=105)
    exact = simulator.exact(study)
    expected = np.select(
        [
            between("2027-10-26 06:00", "2027-10-28"),
            AUTUMN < "2027-11-01",
            between("2027-11-08", "2027-11-15"),
        ],
        # B and C are both needed; any two are; A is. Otherwise A will do, or else B and C.
        [1 - 0.8 * 0.9, 0.1 * 0.2 + 0.1 * 0.1 + 0.2 * 0.1 - 2 * 0.1 * 0.2 * 0.1, 0.1],
        0.1 * (1 - 0.8 * 0.9),
    )
    np.testing.assert_allclose(exact.dataset["lolp"][0], expected)
    assert_agrees(simulator.run(study), exact)
