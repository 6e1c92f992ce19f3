"""Bad input is refused with its place and its fix."""

import pytest
from pydantic import ValidationError

from simulator.common.errors import InputError
from simulator.readers.series import SeriesOptions, read_series

START = "time,mw\n2027-07-01 00:00,900\n"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, ["empty"]),
        ("time,mw\n", {}, ["no rows"]),
        ("a,b\n1,2", {}, ["no column contains dates", "load.time_column"]),
        ("time,note\n2027-07-01 00:00,x", {}, ["no column of numbers"]),
        (
            START + "2027-07-01 03:00,900",
            {},
            ["row 2", "2 hours from 2027-07-01 01:00", "load.fill_gaps_hours = 2"],
        ),
        (START + "2027-07-01 03:00,900", {"key": None}, ["--fill-gaps-hours 2"]),
        (
            START + "2027-07-01 01:00,MISSING\n2027-07-01 02:00,9",
            {},
            ["row 3, column 'mw': 'MISSING'", "fill_gaps_hours = 1"],
        ),
        (START + "2027-07-01 01:00,inf", {}, ["row 3, column 'mw': 'inf'"]),
        (START + "2027-07-01 01:00,9.97e36", {}, ["row 3", "gap"]),
        ("date,hour,mw\n2027-07-01,1,900\n2027-07-01,1e308,900\n2027-07-01,3,900", {}, ["row 3"]),
        (START + "2027-07-01 01:00,#DIV/0!", {}, ["'#DIV/0!'", "gap"]),
        (
            START + "2027-07-01 01:00,9O0",
            {"fill_gaps_hours": 5},
            ["row 3, column 'mw': '9O0' is not a number"],
        ),
        (START + "2027-07-01 01:00,-1", {"valid_range": (0, 1000)}, ["'-1'", "load.valid_range"]),
        (START + "2027-07-01 00:00,900", {}, ["row 3", "repeats the time of row 2"]),
        (START + "2027-07-01 01:00,1,234", {"column": "mw"}, ["row 3", "more cells than the header"]),
        (START + '2027-07-01 01:00,"900\n2027-07-01 02:00,900', {}, ["row 3", "quotation mark"]),
        (START + "2027-02-30 00:00,900", {}, ["row 3, column 'time': '2027-02-30 00:00'"]),
        (START + "9999-12-31 23:00,900", {"keep_gaps": True}, ["row 3", "9999-12-31"]),
        (START + "2207-07-01 01:00,900", {"keep_gaps": True}, ["row 3", "days after"]),
        (START + "soon,900\n2027-07-01 02:00,900", {}, ["row 3", "'soon'"]),
        (START, {"column": "MWh"}, ["load.column", "Did you mean 'mw'?"]),
        ("time,note,mw\n2027-07-01 00:00,a,1", {"time_column": "note"}, ["load.time_column", "'note'"]),
        ("time,mw,mw\n2027-07-01 00:00,1,2", {}, ["'mw' 2 times"]),
        ("time,id,name,mw\n2027-07-01 00:00,1,a,2", {}, ['load.column = "mw"']),
        ("time,zone,mw\n2027-07-01 00:00,RTO,1", {"where": {"zone": "RT0"}}, ["Did you mean 'RTO'?"]),
        (
            "time,zone,mw\n" + "".join(f"2027-07-01 0{hour}:00,{zone},1\n" for hour in "01" for zone in "AB"),
            {},
            ['load.where = { zone = "..." }', "load.sum = true"],
        ),
        ("time,mw\n01/02/2024 00:00,1", {}, ["'01/02/2024 00:00'", "load.date_order"]),
        ("time,mw\n13/02/2024 00:00,1", {"date_order": "mdy"}, ["row 2", "load.date_order"]),
        ("time;mw\n2027-07-01 00:00;66.531", {}, ["'66.531'", 'load.decimal = ","']),
        ("hour_beginning,mw\n2027-07-01 24:00,1", {}, ["load.stamp"]),
        ("date,mw\n2027-07-01,1\n2027-07-02,2", {}, ["no time of day"]),
        ("date,hour,mw\n2021-11-07,24,1\n2021-11-07,25,1", {}, ["row 3", "load.timezone"]),
        ("time,mw\n2021-11-07 01:00,1\n2021-11-07 01:00,2", {}, ["clocks went back", "load.timezone"]),
        ("time,mw\n2021-03-14 01:00,1\n2021-03-14 03:00,2", {}, ["clock change", "load.timezone"]),
        ("date,tmin,tmax\n2021-07-01,20,10", {}, ["row 2", "above the day's maximum"]),
    ],
)
def test_refusal(refusal, text, options, words):
    message = refusal(text, **options)
    assert "load.csv" in message
    assert [word for word in words if word not in message] == []


def test_all_errors_are_listed_once_and_each_cause_is_capped(refusal, hourly):
    problems = refusal(hourly([900, "9 MW", *[900, ""] * 15, 900])).splitlines()
    assert len(problems) == 1 + 10 + 1
    assert problems[-1].endswith("the list above leaves out 5 more like these.")


@pytest.mark.parametrize(("file", "words"), [(None, "load.file"), ("*.csv", "no file matches")])
def test_no_file(tmp_path, file, words):
    with pytest.raises(InputError, match=words):
        read_series(SeriesOptions(file=file), tmp_path, key="load")


@pytest.mark.parametrize(
    "options",
    [
        {"colum": "mw"},
        {"timezone": "America/NewYork"},
        {"valid_range": [5, 1]},
        {"divide_by": 0},
        {"divide_by": {"fil": "a.csv"}},
        {"divide_by": 5, "unit": "F"},
        {"encoding": "nonsense"},
        {"fill_gaps_hours": -1},
        {"column": []},
    ],
)
def test_bad_option_is_one_error(options):
    with pytest.raises(ValidationError) as caught:
        SeriesOptions(**options)
    assert caught.value.error_count() == 1


def test_every_option_is_described():
    assert [name for name, field in SeriesOptions.model_fields.items() if not field.description] == []
