"""Notes, warnings and errors say each thing once, in the file's own terms and with a fix."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import unit
from tests.weather.studies import EASTERN, build, hours, refusal

UNITS = [unit("A", 100, 0.1)]
DAYS = hours("2027-07-01", "2027-07-09")
YEAR = hours("2021-01-01", "2022-01-01", EASTERN)
WEATHER = {"study.delivery_year": "2027/28", "weather.rotations": 0}
CALENDAR_YEAR = {"study.year": 2030, "weather.rotations": 0}
FLEET = pd.DataFrame(
    {
        "name": list("ABCDEF"),
        "type": ["CT", "CT", "WIND", "NUCLEAR", "CSP", ""],
        "status": ["OP", "RE", "OP", "OP", "OP", "OP"],
        "mw": 100,
    }
)

pytestmark = pytest.mark.usefixtures("empty_folder")


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("in_memory", [False, True])
def test_rows_that_no_table_reads_are_noted(in_memory):
    def notes(wanted):
        FLEET.to_csv("gen.csv", index=False)
        file, data = ({}, {"units": FLEET, "variable": FLEET}) if in_memory else ({"file": "gen.csv"}, {})
        units = {"where": {"type": "CT", "status": "OP"}, "defaults": {"eford": 0.1, "mttr_hours": 9}}
        variable = {"defaults": {"profile": "wind"}, "columns": {"name": ["name", "type", "status"]}} | wanted
        study = simulator.build_study(
            pd.Series(50.0, DAYS),
            profiles={"wind": pd.Series(0.5, DAYS)},
            settings={"resources.units": file | units, "resources.variable": file | variable},
            **data,
        )
        assert not any("No table" in warning for warning in study.warnings)
        return [note for note in simulator.check(study)["notes"] if "No table" in note]

    assert notes({"where": {"type": "WIND"}}) == [
        f"No table reads 4 rows of {'the data for resources.units' if in_memory else 'gen.csv'}, whose 'status' "
        "is 'RE', or whose 'type' is blank, 'CSP' or 'NUCLEAR'."
    ]
    assert notes({}) == []


def daily_refusal(lowest, highest, **keys):
    pd.DataFrame({"date": DAYS[::24].date, "TMIN": lowest, "TMAX": highest}).to_csv("daily.csv", index=False)
    return refusal(build, DAYS, 50, UNITS, settings={"temperature": {"file": "daily.csv", **keys}})


def test_fahrenheit_read_as_celsius_is_one_error_about_a_cell_of_the_file():
    assert daily_refusal([55, *[65] * 7], 75.92) == (
        "daily.csv, row 2, column 'TMAX': '75.92' is not a plausible air temperature in degrees C. The same is "
        'true of 14 more values. If the values are in Fahrenheit, set temperature.unit = "F". If this value marks '
        "missing data, set temperature.valid_range to exclude it."
    )


def test_a_marker_of_missing_data_is_named_once_although_it_spreads_to_other_hours():
    assert daily_refusal([50, 50, -9999, *[50] * 5], 70, unit="F") == (
        "daily.csv, row 4, column 'TMIN': '-9999', which gives an hourly value of -5572.78, is not a plausible air "
        "temperature in degrees C. If this value marks missing data, set temperature.valid_range to exclude it."
    )


def test_a_profile_in_mw_is_one_error():
    (error,) = refusal(build, DAYS, 50, UNITS, profiles={"wind": [-3, *[400] * 191]}).splitlines()
    assert (
        "The same is true of 190 more values. If the file is in MW, set profiles.wind.divide_by to" in error
    )


def test_with_no_complete_year_each_span_is_listed_and_the_fix_works():
    data = {"temperature": pd.Series(10.0, hours("2020-01-01", "2023-01-01", EASTERN))}
    (error,) = refusal(build, YEAR, 50, UNITS, data, WEATHER).splitlines()
    assert "weather.years" not in error
    assert "load (load) runs from 2021-01-01 00:00 EST to 2021-12-31 23:00 EST; temperature" in error
    assert "runs from 2020-01-01 00:00 EST to 2022-12-31 23:00 EST" in error
    assert "replace study.delivery_year with study.year" in error
    assert build(YEAR, 50, UNITS, data, CALENDAR_YEAR).system.load.names == ("2021",)


def test_years_that_are_skipped_for_one_cause_share_a_warning():
    times = hours("2019-01-01", "2022-01-01", EASTERN)
    study = build(times, 50, UNITS, {"temperature": pd.Series(10.0, YEAR)}, CALENDAR_YEAR)
    (warning,) = [each for each in study.warnings if "skipped" in each]
    assert warning.startswith("2 weather years are skipped, because they are incomplete: temperature")
    assert (
        "lacks 8,760 hours of 2019 and 8,784 hours of 2020. To use such a year, extend the series." in warning
    )


def test_notes_say_only_what_applies():
    units = [unit("A", 100, 0.1, maintenance_weeks=2)]
    keys = CALENDAR_YEAR | {"profiles.wind.divide_by": 100}
    notes = " ".join(build(YEAR, 50, units, settings=keys, profiles={"wind": 40}).notes)
    assert "scaled to the level" not in notes
    assert "the study gives no maintenance schedule. The planned outages of 1 unit are placed" in notes
    assert "Values are divided by 100, as profiles.wind.divide_by says." in notes


def read(frame, **keys):
    frame.rename_axis("time").to_csv("data.csv")
    return simulator.read_series("data.csv", **keys)


def test_a_warning_of_gaps_names_the_column_and_the_longest_gaps():
    wind = np.ones(len(DAYS))
    wind[10:150:20] = wind[170:173] = np.nan
    (warning,) = read(pd.DataFrame({"load": 1, "wind": wind}, DAYS), fill_gaps_hours=3).warnings
    assert warning.startswith("data.csv: rasim filled 8 gaps in 'wind': 1 hour from 2027-07-01 10:00 UTC; ")
    assert warning.endswith("; 3 hours from 2027-07-08 02:00 UTC; and 3 more, none longer.")


def test_a_gap_that_is_kept_is_said_plainly():
    times = hours("2021-01-01", "2023-01-01")
    study = build(
        times, np.where((times.year == 2021) & (times.month == 2), np.nan, 50), UNITS, (), CALENDAR_YEAR
    )
    assert (
        "load: the series has 1 gap in 'base', which lasts 672 hours from 2021-02-01 00:00 UTC."
        in study.warnings
    )


def test_a_long_gap_has_advice_that_can_be_followed():
    error = refusal(read, pd.DataFrame({"mw": 1}, DAYS.delete(range(10, 180))))
    assert "keep only the rows before the gap" in error
    assert "A study with [weather] can use the file as it is" in error
    assert "fill-gaps-hours" not in error


def test_monthly_values_are_told_of_daily_and_of_divide_by():
    error = refusal(read, pd.DataFrame({"mw": 1}, pd.date_range("2021-01-01", periods=6, freq="MS")))
    assert "give each day one row and set --daily" in error
    assert "name it in a profile's divide_by" in error
