"""The keys `sum`, `parts`, `start`, `daily` and `subhourly`."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator.common.errors import InputError
from simulator.readers.series import SeriesOptions, read_series, series_from_memory

EASTERN = "America/New_York"
HOURS = pd.date_range("2027-01-01", periods=48, freq="h")
VALUES = list(range(101, 149))


def values(series):
    return series.frame.to_numpy().ravel().tolist()


def long(zones, header="time,zone,mw"):
    return [
        header,
        *(
            f"{time},{zone},{mw}"
            for zone, own in zones.items()
            for time, mw in zip(HOURS[4:], own, strict=False)
        ),
    ]


def test_new_keys_leave_stored_settings_as_they_were():
    assert SeriesOptions().model_dump(exclude_none=True) == {"where": {}, "fill_gaps_hours": 0}


def test_sum_of_columns(read, hourly):
    text = hourly(["1,10,100", "2,20,300"], header="time,a,b,c")
    assert read(text, sum=True).frame.to_dict("list") == {"sum": [111, 322]}
    assert values(read(text, sum=True, column=["a", "c"])) == [101, 302]


@pytest.mark.parametrize(("header", "zones"), [("time,zone,mw", "ABC"), ("time,zone_id,mw", "123")])
def test_sum_of_rows(read, header, zones):
    text = long(dict(zip(zones, ([1, 2], [10, 20], [100, 300]), strict=True)), header)
    assert values(read(text, sum=True)) == [111, 322]
    assert values(read(text, sum=True, where={header.split(",")[1]: list(zones[:2])})) == [11, 22]


def test_a_gap_in_one_term_is_a_gap_in_the_sum(read, refusal):
    text = long({"A": [1, 2, 3], "B": [10, 20, 30]})
    del text[5]
    assert "'B' has no row" in refusal(text, sum=True)
    np.testing.assert_array_equal(values(read(text, sum=True, keep_gaps=True)), [11, np.nan, 33])
    assert "row 6, column 'mw': ''" in refusal(long({"A": [1, 2, 3], "B": [10, "", 30]}), sum=True)


def test_sum_of_rows_across_the_repeated_hour(read):
    times = pd.date_range("2021-11-07", periods=8, freq="h", tz=EASTERN)
    rows = (
        f"{time:%Y-%m-%d %H:%M},{zone},{ord(zone)},{at}" for at, time in enumerate(times) for zone in "AB"
    )
    assert values(read(["time,name,PTID,load", *rows], sum=True, timezone=EASTERN)) == list(range(0, 16, 2))


def test_a_total_is_not_counted_twice(read, hourly):
    for text in (
        hourly(["1,10,11", "5,20,25"], header="time,a,b,ISO"),
        long({"A": [1, 5], "B": [10, 20], "ISO": [11, 25]}),
    ):
        series = read(text, sum=True)
        assert values(series) == [11, 25]
        assert "'ISO' is the sum of the others" in series.warnings[0]


def test_sum_refuses_what_cannot_be_added(refusal, hourly):
    assert "one kind" in refusal(hourly(["1,2"], header="time,load,price"), sum=True)
    assert "no row has 'X'" in refusal(long({"A": [1], "B": [2]}), sum=True, where={"zone": ["A", "X"]})
    assert "repeats the time" in refusal([*long({"A": [1, 2]}), f"{HOURS[5]},A,2"], sum=True)


def test_files_must_hold_the_same_terms(tmp_path):
    (tmp_path / "a.csv").write_text("time,east,west\n2027-01-01 00:00,1,2")
    (tmp_path / "b.csv").write_text("time,east\n2027-01-01 01:00,1")
    with pytest.raises(InputError, match="do not both have 'west'"):
        read_series(SeriesOptions(file="*.csv", sum=True), tmp_path)


def test_installed_mw_can_be_a_sum(read, hourly, tmp_path):
    (tmp_path / "mw.csv").write_text("date,site,mw\n2027-01-01,a,60\n2027-01-01,b,40\n2027-07-01,b,140")
    series = read(hourly([50, 50], "2027-06-30 23:00"), divide_by={"file": "mw.csv", "sum": True})
    assert values(series) == [0.5, 0.25]


def test_sum_along_a_dimension():
    data = xr.DataArray([[1.0, 10, 100]], coords={"time": HOURS[:1], "zone": list("abc")})
    options = SeriesOptions(where={"zone": ["a", "c"]}, sum=True)
    assert values(series_from_memory(data, options, timezone="UTC", key="load")) == [101]


def test_subhourly_max_is_that_of_the_sum(read):
    text = "time,a,b\n2027-01-01 00:00,1,5\n2027-01-01 00:30,4,1"
    assert values(read(text, subhourly="max")) == [4, 5]
    assert values(read(text, subhourly="max", sum=True)) == [6]
    assert values(read(text, subhourly="mean", sum=True)) == [5.5]


def rows(header, spelling):
    return [
        header,
        *(spelling.format(t=time, n=at + 1, he=time.hour + 1, v=VALUES[at]) for at, time in enumerate(HOURS)),
    ]


UNDATED = {
    "one column": rows("mw", "{v}"),
    "no header": rows("", "{v}")[1:],
    "numbered": rows("Hour,mw", "{n},{v}"),
    "numbered, short header": rows("hr,mw", "{n},{v}"),
    "hours of the day": rows("HE,mw", "{he},{v}"),
    "pandas index": rows(",0", "{n},{v}"),
    "month names": rows("Time stamp,mw", '"{t:%b %d, %I:%M %p}",{v}'),
    "day first": rows("time,mw", "{t:%d %b %H:%M},{v}"),
    "bare hour": rows("time,mw", "{t:%d %b %H},{v}"),
    "unknown spelling": rows("time,mw", "{t:%m%d %H},{v}"),
    "building model": rows("Date/Time,mw", " {t:%m/%d}  {he:02}:00:00,{v}"),
    "dots": rows("Zeit;mw", "{t:%d.%m. %H:%M};{v}"),
    "day and hour": rows("Date,Hour,mw", "{t:%b-%d},{he},{v}"),
    "details and totals": [
        "Site,Denver",
        "Lat,39.7",
        *rows("Month,Day,Hour,mw", "1,{t.day},{t.hour},{v}"),
        "Totals,,,9",
    ],
    "title and units": ["Plant output", "output", "MW", *map(str, VALUES)],
    "a day a row": [
        "Day," + ",".join(f"h{h}" for h in range(1, 25)),
        *(f"{d + 1}," + ",".join(map(str, VALUES[24 * d :][:24])) for d in (0, 1)),
    ],
}


@pytest.mark.parametrize("name", UNDATED)
def test_start(read, refusal, name):
    assert "load.start" in refusal(UNDATED[name])
    series = read(UNDATED[name], start="2027-01-01", study_zone=EASTERN)
    assert series.frame.index[0] == pd.Timestamp("2027-01-01", tz=EASTERN)
    assert values(series) == VALUES


def test_start_runs_through_a_clock_change_and_takes_a_date(read):
    series = read(UNDATED["numbered"], start=dt.date(2027, 3, 14), timezone=EASTERN)
    assert values(series) == VALUES


def test_an_empty_row_is_an_hour_with_no_value(read):
    assert values(read("mw\n1\n\n3\n\n", start="2027-01-01", fill_gaps_hours=1)) == [1, 2, 3]


def test_a_typical_year_takes_start(read):
    text = "time,mw\n1988-01-31 23:00,1\n1995-02-01 00:00,2"
    assert values(read(text, start="2027-01-31 23:00")) == [1, 2]


def test_start_keeps_shorter_readings_short(read):
    text = ["time,mw", *(f"Jan 1 00:{minute:02},{minute}" for minute in (0, 15, 30, 45))]
    assert values(read(text, start="2027-01-01")) == [22.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hour,mw\n1,5\n2,5\n3,5\n5,5", "does not follow row 4"),
        ("time,mw\nJan 1 00:00,5\nJan 1 02:00,5", "does not follow row 2"),
        ("Hour,zone,mw\n1,a,5\n1,b,5\n2,a,5\n2,b,5", "load.where"),
        ("zone,mw\na,5\na,5\nb,5\nb,5", "load.where"),
        ("time,mw\nJun 1 00:00,5\nJun 1 01:00,5", "another time of the year"),
        ("time,mw\n2019-01-01 00:00,5", "its own year"),
    ],
)
def test_start_is_checked_against_the_rows(refusal, text, words):
    assert words in refusal(text, start="2027-01-01")


def test_a_leap_day_that_only_one_side_has_is_named(read):
    text = "time,mw\nFeb 28 23:00,1\nMar 1 00:00,2"
    assert read(text, start="2027-02-28 23:00").warnings == ()
    assert "29 February" in read(text, start="2028-02-28 23:00").warnings[0]


@pytest.mark.parametrize("data", [pd.Series([np.nan, 1.0]), xr.DataArray([np.nan, 1.0], dims="hour")])
def test_start_in_memory(data):
    options = SeriesOptions(start="2027-01-01")
    series = series_from_memory(data, options, timezone="UTC", key="load", keep_gaps=True)
    np.testing.assert_array_equal(values(series), [np.nan, 1])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,mw\n2027-03-14,1\n2027-03-15,2", {}),
        ("time,mw\n2027-03-14T05:00Z,1\n2027-03-15T04:00Z,2", {}),
        ("mw\n1\n2", {"start": "2027-03-14"}),
    ],
)
def test_daily_values_hold_for_local_days(read, text, options):
    series = read(text, daily=True, study_zone=EASTERN, **options)
    assert series.frame.index[0] == pd.Timestamp("2027-03-14", tz=EASTERN)
    assert values(series) == [1] * 23 + [2] * 24


def test_hourly_values_are_not_daily(refusal, hourly):
    assert "Leave out load.daily" in refusal(hourly([1, 2, 3]), daily=True)


@pytest.fixture
def stations(tmp_path, hourly):
    (tmp_path / "a.csv").write_text("\n".join(hourly([50, "", 86], header="time,a")))
    (tmp_path / "b.csv").write_text("\n".join(hourly([0, 0, 10, 10], header="time,b")))

    def stations(first, second, **options):
        parts = [{"file": "a.csv", "unit": "F", "weight": first}, {"file": "b.csv", "weight": second}]
        return read_series(SeriesOptions(parts=parts, **options), tmp_path, key="temperature")

    return stations


def test_parts_are_weighted_over_the_hours_that_all_have(stations):
    series = stations(0.7, 0.3, fill_gaps_hours=1)
    assert values(series) == pytest.approx([7, 14, 24])
    assert series.filled.tolist() == [False, True, False]
    assert [path.name for path in series.files] == ["a.csv", "b.csv"]
    assert ["Only the 3 hours" in warning for warning in series.warnings] == [False, True]


def test_temperature_weights_should_add_up_to_one(stations):
    assert "add up to 2" in stations(1, 1, fill_gaps_hours=1).warnings[-1]


def test_a_parts_error_names_its_key(stations):
    with pytest.raises(InputError, match=r"temperature\.parts\[0\]\.fill_gaps_hours = 1"):
        stations(0.5, 0.5)


@pytest.mark.filterwarnings("ignore::simulator.StudyWarning")
def test_keys_in_a_study_built_in_memory(tmp_path):
    pd.DataFrame({"mw": 0.25}, HOURS).to_csv(tmp_path / "wind.csv")
    parts = [{"file": str(tmp_path / "wind.csv")}, {"weight": 0.5}]
    study = simulator.build_study(
        pd.DataFrame({"east": VALUES, "west": 5}),
        units=pd.DataFrame({"name": ["a"], "mw": [200], "eford": [0.1], "mttr_hours": [24]}),
        variable=pd.DataFrame({"name": ["w"], "mw": [100], "profile": ["wind"]}),
        data={"profiles.wind.parts[1]": pd.Series(0.5, HOURS)},
        settings={
            "load.sum": True,
            "load.start": "2027-01-01",
            "profiles.wind.parts": parts,
            "study.draws": 1,
        },
    )
    assert study.system.load.mw(0).tolist() == [value + 5 for value in VALUES]
    assert set(simulator.replay(study, "sum", 0)["variable_mw"].to_numpy()) == {50}
