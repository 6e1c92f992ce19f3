"""Each setting that a message advises is taken from the message and applied, and must give the right values."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest

from simulator.common.errors import InputError

EASTERN = "America/New_York"
SETTING = re.compile(r'\b(?:load|temperature|profiles\.\w+)\.(\w+ = (?:"[^"]*"|\{.*?\}|\d+|true))')
DAY = list(range(101, 125))


def advised(message):
    return [tomllib.loads(setting) for setting in SETTING.findall(message)]


def stamped(times, values, header="time,mw"):
    return [header, *(f"{time:%Y-%m-%d %H:%M},{value}" for time, value in zip(times, values, strict=False))]


def numbered(header, *days):
    rows = [(day, number + 1) for day, count in days for number in range(count)]
    return [header, *(f"{day},{number},{at}" for at, (day, number) in enumerate(rows))]


def long(*labels):
    rows = (
        f"2027-07-01 0{hour}:00,{label},{10**at + hour}" for hour in (4, 5) for at, label in enumerate(labels)
    )
    return ["time,kind,mw", *rows]


SPRING, AUTUMN = (pd.date_range(day, periods=24, freq="h") for day in ("2021-03-14", "2021-11-07"))
QUARTERS = pd.date_range("2027-07-01", periods=4, freq="15min")
WIDE = "time,note,price,load_forecast,load_mw,wind_mw,Dry Bulb,dew_point\n2027-07-01 00:00,a,1,2,3,4,5,6"
JULY = "2027-07-01 00:00"

# The file, its options, which of the advised settings fits it, and the first hour and values that must result.
CASES = {
    "short gap": ("time,mw\n2027-07-01 00:00,1\n2027-07-01 03:00,4", {}, 0, JULY, [1, 2, 3, 4]),
    "blank": (stamped(pd.date_range(JULY, periods=3, freq="h"), [1, "", 3]), {}, 0, JULY, [1, 2, 3]),
    "standard time in spring": (stamped(SPRING, DAY), {"timezone": EASTERN}, 0, "2021-03-14 05:00", DAY),
    "standard time in autumn": (stamped(AUTUMN, DAY), {"timezone": EASTERN}, 0, "2021-11-07 05:00", DAY),
    "load column": (WIDE, {}, 0, JULY, [3]),
    "wind column": (WIDE, {"key": "profiles.wind"}, 0, JULY, [4]),
    "temperature column": (WIDE, {"key": "temperature"}, 0, JULY, [5]),
    "fuel": (long("Coal", "Solar", "Wind"), {"key": "profiles.solar"}, 0, "2027-07-01 04:00", [14, 15]),
    "whole system": (long("AE", "RTO"), {}, 0, "2027-07-01 04:00", [14, 15]),
    "zones": (long("AE", "BC"), {}, 1, "2027-07-01 04:00", [19, 21]),
    "no year": ('time,mw\n"Jul 1, 12:00 am",1\n"Jul 1, 01:00 am",2', {}, 0, JULY, [1, 2]),
    "no year, in parts": ("Month,Day,Hour,mw\n7,1,1,1\n7,1,2,2", {}, 0, JULY, [1, 2]),
    "dates alone": ("date,mw\n2027-07-01,1\n2027-07-02,2", {}, 0, JULY, [1] * 24 + [2] * 24),
    "a time a day": ("time,mw\n2027-07-01 12:00,1\n2027-07-02 12:00,2", {}, 0, JULY, [1] * 24 + [2] * 24),
    "date order": ("time,mw\n01/07/2027 00:00,1", {}, 1, JULY, [1]),
    "decimal mark": ("time;mw\n2027-07-01 00:00;1,250", {}, 1, JULY, [1.25]),
    "thousands": ('time,mw\n2027-07-01 00:00,"1,250"', {}, 0, JULY, [1.25]),
    "two conventions": ("hour_beginning,mw\n2027-07-01 24:00,1", {}, 1, "2027-07-01 23:00", [1]),
    "endings": (stamped(pd.date_range("2027-07-01 01:00", periods=24, freq="h"), DAY), {}, 0, JULY, DAY),
    "power headed as energy": (stamped(QUARTERS, [2000] * 4, "time,kWh"), {}, 0, JULY, [2]),
    "unit after a number": ("time,zone 5 GW\n2027-07-01 00:00,2", {}, 0, JULY, [2000]),
    "Fahrenheit": ("date,tmin,tmax\n2027-07-01,68,68", {}, 0, JULY, [20] * 24),
    "kelvin": ("date,tmin,tmax\n2027-07-01,293.15,293.15", {}, 0, JULY, [20] * 24),
}


@pytest.mark.parametrize("name", CASES)
def test_following_the_advice_gives_the_right_values(read, name):
    text, options, choice, first, values = CASES[name]
    try:
        series = read(text, **options)
        message = " ".join(series.warnings or [note for note in series.notes if "thousands" in note])
    except InputError as error:
        message = str(error)
    series = read(text, **options | advised(message)[choice])
    assert series.frame.index[0] == pd.Timestamp(first, tz="UTC")
    assert series.frame.to_numpy().ravel().tolist() == pytest.approx(values)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        (stamped(SPRING.delete(2), range(23)), 23),
        (stamped(AUTUMN.insert(1, AUTUMN[1]), range(25)), 25),
        (stamped(SPRING, [0, 1, "", *range(2, 23)]), 23),
        (numbered("date,hour,mw", ("2021-03-14", 23), ("2021-03-15", 24)), 47),
        (numbered("date,hour,mw", ("2021-11-07", 25), ("2021-11-08", 24)), 49),
        (numbered("date,period,mw", ("2027-03-28", 46), ("2027-03-29", 48)), 47),
        (numbered("date,period,mw", ("2027-10-31", 50), ("2027-11-01", 48)), 49),
    ],
)
def test_a_clock_change_is_put_right_by_the_zone_and_never_filled(read, refusal, text, hours):
    message = refusal(text)
    assert "fill" not in message
    values = read(text, timezone=re.search(r"load\.timezone.* such as ([\w/]+)", message)[1]).frame["mw"]
    assert len(values) == hours
    assert len(set(np.diff(values))) == 1


def test_no_other_gap_is_filled_before_the_zone_is_settled(read, refusal):
    text = stamped(SPRING.delete([2, 12]), DAY)
    assert "fill_gaps_hours" not in refusal(text)
    assert advised(refusal(text, timezone=EASTERN)) == [{"fill_gaps_hours": 1}]
    assert any("clock change" in warning for warning in read(text, fill_gaps_hours=1).warnings)


def test_an_hour_missing_from_utc_stamps_is_no_clock_change(refusal):
    assert advised(refusal(stamped(SPRING.delete(2), DAY, "time_utc,mw"))) == [{"fill_gaps_hours": 1}]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([5, 5, "", ""], "ends with this gap"),
        (["", "", 5, 5], "begins with this gap"),
        ([5] * 2000 + [""] * 169 + [5], "more than a week"),
        ([5, *([""] * 12 + [5] * 12) * 3], "same hours are missing every day"),
        ([5, *([""] * 100 + [5] * 100) * 2], "Over a tenth"),
    ],
)
def test_filling_is_not_advised(refusal, hourly, values, words):
    message = refusal(hourly(values))
    assert words in message
    assert "fill_gaps_hours" not in message


def test_a_week_is_the_most_that_is_advised(read, refusal, hourly):
    text = hourly([5] * 2000 + [""] * 168 + [5] + [""] * 500 + [5])
    assert advised(refusal(text)) == [{"fill_gaps_hours": 168}]
    assert "more than a week" in read(text, fill_gaps_hours=500).warnings[1]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (WIDE, {"key": "profiles.solar"}),
        ("time,note,coal_mw,price\n2027-07-01 00:00,a,1,2", {}),
        ("time,note,east load,west load\n2027-07-01 00:00,a,1,2", {}),
        ("time,load_mw\n2027-07-01 00:00,1", {"key": "profiles.wind", "column": "wind_mw"}),
        (long("Coal", "Gas"), {"key": "profiles.wind"}),
        ("date,tmin,tmax\n2027-07-01,20,10", {}),
    ],
)
def test_nothing_is_suggested_unless_its_name_fits(refusal, text, options):
    message = refusal(text, **options)
    assert "Did you mean" not in message
    assert advised(message) in ([], [{"where": {"kind": "..."}}])


def test_tenths_of_a_degree_are_not_taken_for_fahrenheit(read):
    (warning,) = read("date,tmin,tmax\n2027-07-01,183,294").warnings
    assert advised(warning) == []


def test_a_spike_is_replaced_as_advised(read, hourly):
    values = (1000 + 200 * np.sin(np.arange(72) * np.pi / 12)).round()
    text = hourly([*values[:30], 1500, *values[31:]])
    (warning,) = read(text).warnings
    assert read(text, valid_range=(0, 1400), **advised(warning)[0]).frame["mw"].max() == 1200
