"""Gaps, outliers, units and installed MW."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter

HOUR = np.arange(24 * 20)
LOAD = (1000 + 200 * np.sin(HOUR * np.pi / 12)).round(3)
SOLAR = np.maximum(-np.cos(HOUR * np.pi / 12), 0).round(3)


def wind_farm():
    """A year of one site's output, from calm to rated."""
    gusts = lfilter([1], [1, -0.95], np.random.default_rng(1).normal(0, 1.9, (2, 8760)))
    return np.clip((np.hypot(*gusts) ** 3 - 3**3) / (12**3 - 3**3), 0, 1).round(3)


def changed(values, at, to):
    values = values.astype(object)
    values[at] = to
    return values


def test_short_gap_is_a_straight_line_and_is_listed(read, hourly):
    series = read(hourly([10, "", "n/a", 40]), fill_gaps_hours=2)
    assert series.frame["mw"].tolist() == [10, 20, 30, 40]
    assert "2 hours from 2027-07-01 01:00" in series.warnings[0]


@pytest.mark.parametrize("gap", [slice(50, 80), slice(0, 10), slice(-23, None)])
def test_long_gap_keeps_the_daily_shape(read, hourly, gap):
    series = read(hourly(changed(SOLAR, gap, "")), fill_gaps_hours=30)
    np.testing.assert_allclose(series.frame["mw"], SOLAR, atol=1e-3)


def test_gaps_beyond_the_limit_can_be_kept(read, hourly):
    series = read(hourly([1, "", 3, "", "", 6]), fill_gaps_hours=1, keep_gaps=True)
    np.testing.assert_array_equal(series.frame["mw"], [1, 2, 3, np.nan, np.nan, 6])
    assert json.loads(json.dumps(series.summary(), allow_nan=False))["columns"]["mw"]["mean"] == 3


def test_valid_range_is_in_the_files_unit(read, hourly):
    series = read(hourly([1000, -999, 3000]), unit="kW", valid_range=(0, 5000), fill_gaps_hours=1)
    assert series.frame["mw"].tolist() == [1, 2, 3]


def test_locate_names_the_row_behind_an_hour(read):
    series = read("Title\n\ntime,mw\n2027-07-01 02:00,1\n\n2027-07-01 00:00,3", fill_gaps_hours=1)
    assert [series.locate(at).rpartition("load.csv, ")[2] for at in range(3)] == ["row 6", "row 6", "row 4"]
    assert series.locate(1).startswith("after ")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (changed(LOAD, 30, 4000), "row 32, column 'mw': '4000' at 2027-07-02 06:00 UTC looks like a spike"),
        (changed(LOAD, 30, 1400), "'1400' at 2027-07-02 06:00 UTC looks like a spike"),
        (changed(LOAD, 26, 1300), "a spike"),
        (changed(SOLAR, 36, 1.5), "a spike"),
        (changed(LOAD[:24], 12, 4000), "a spike"),
        (changed(LOAD, 30, 0), "a false zero"),
        (changed(LOAD, slice(30, 54), 0), "a false zero of 24 hours"),
        (changed(LOAD, 0, -999), "a spike"),
        (changed(SOLAR, 36, 9), "a spike"),
        ([900, 900, 900, 417669, 900, 900], "a spike"),
    ],
)
def test_outlier_is_named_and_kept(read, hourly, values, words):
    series = read(hourly(values))
    assert len(series.warnings) == 1
    assert words in series.warnings[0]
    assert series.frame["mw"].tolist() == list(values)


@pytest.mark.parametrize(
    "values",
    [
        LOAD,
        SOLAR,
        SOLAR[:24],
        (5 * np.sin(HOUR * np.pi / 12) + 2).round(),
        wind_farm(),
        wind_farm()[:200],
        LOAD * np.random.default_rng(1).normal(1, 0.05, len(LOAD)),
        SOLAR * np.random.default_rng(1).uniform(0.2, 1, len(SOLAR)),
        [500, 500, 500, 1150, 1150],
        [*[900] * 100, 1400, *[900] * 100],
        [0, 0.6, 0.15, 0.5, 0.4, 0.6],
        [*[0] * 40, 0.8, *[0] * 40],
    ],
)
def test_ordinary_values_raise_no_warning(read, hourly, values):
    assert read(hourly(values)).warnings == ()


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("load_kw", 0.05),
        ("Load [GW]", 50_000),
        ("Temp (°F)", 10),
        ("temp_f", 10),
        ("deg F", 10),
        ("Capacity factor (%)", 0.5),
        ("Zone F", 50),
        ("output per kW", 50),
        ("GW Solar", 50),
    ],
)
def test_unit_in_the_header(read, hourly, header, expected):
    series = read(hourly([50], header=f"time,{header}"))
    assert series.frame.iloc[0, 0] == pytest.approx(expected)
    assert any("converted" in note for note in series.notes) == (expected != 50)


def test_unit_option_outranks_the_header_with_a_warning(read, hourly):
    series = read(hourly([50], header="time,load_kw"), unit="mw")
    assert series.frame.iloc[0, 0] == 50
    assert "says kW" in series.warnings[0]


def test_percent_signs_are_applied_once(read, hourly):
    assert read(hourly(["50%"], header="time,cf (%)")).frame.iloc[0, 0] == 0.5


def test_divide_by_a_number(read, hourly):
    assert read(hourly([50_000]), unit="kW", divide_by=200).frame.iloc[0, 0] == 0.25


@pytest.mark.parametrize(
    "table",
    [
        "date,mw\n2027-07-01,200\n2027-06-01,100",
        "date,mw\n6/1/2027,100\n7/1/2027,200",
        "month,mw\n2027-06,100\n2027-07,200",
        "year,month,mw\n2027,6,100\n2027,7,200",
    ],
)
def test_installed_mw_hold_from_each_local_date(read, hourly, tmp_path, table):
    (tmp_path / "installed.csv").write_text(table)
    options = {"divide_by": {"file": "installed.csv"}, "study_zone": "America/New_York"}
    series = read(hourly([50, 50], "2027-06-30 23:00"), **options)
    assert series.frame["mw"].tolist() == [0.5, 0.25]
    assert [path.name for path in series.files] == ["load.csv", "installed.csv"]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("date,mw\n2028-01-01,100", "after the first hour"),
        ("date,mw\n2027-01-01,0", "row 2, column 'mw': '0'"),
        ("date,wind,solar\n2027-01-01,1,2", "load.divide_by.column"),
    ],
)
def test_bad_installed_mw(refusal, hourly, tmp_path, table, words):
    (tmp_path / "installed.csv").write_text(table)
    assert words in refusal(hourly([50]), divide_by={"file": "installed.csv"})
