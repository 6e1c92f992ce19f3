"""The conventions of operators' exports, in made-up files."""

import numpy as np
import pandas as pd
import pytest

EASTERN = "America/New_York"
HOURS = ",".join(f"h{hour}" for hour in range(1, 25))

# Each holds 100 and 200 MW, in the two hours from 2024-01-15 05:00 UTC.
EXPORTS = {
    "UTC beside local time": (
        "datetime_beginning_ept,datetime_beginning_utc,mw\n"
        "1/15/2024 12:00:00 AM,1/15/2024 5:00:00 AM,100\n1/15/2024 1:00:00 AM,1/15/2024 6:00:00 AM,200",
        {"timezone": EASTERN},
    ),
    "ept": ("datetime_beginning_ept,mw\n1/15/2024 0:00,100\n1/15/2024 1:00,200", {}),
    "zone in the values": (
        'Timestamp (Hour Ending),mw\n1/15/2024 1 a.m. EST,100\n"1/15/2024 2 a.m. EST",200',
        {},
    ),
    "zone column": ("Time Stamp,Time Zone,mw\n01/15/2024 00:00,EST,100\n01/15/2024 01:00,EST,200", {}),
    "offset in the header": ("Time (UTC+05:00),mw\n2024-01-15 10:00,100\n2024-01-15 11:00,200", {}),
    "fixed zone option": ("time,mw\n2024-01-15 00:00,100\n2024-01-15 01:00,200", {"timezone": "UTC-5"}),
    "start and end, unsorted": (
        "INTERVALENDTIME_GMT,INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,TAC_AREA_NAME,MW\n"
        "2024-01-15T07:00:00-00:00,2024-01-15T06:00:00-00:00,2024-01-14,23,0,A,200\n"
        "2024-01-15T06:00:00-00:00,2024-01-15T05:00:00-00:00,2024-01-14,22,0,B,7\n"
        "2024-01-15T06:00:00-00:00,2024-01-15T05:00:00-00:00,2024-01-14,22,0,A,100",
        {"where": {"tac_area_name": "a"}},
    ),
    "end of hour": (
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)\n"
        "X,01/15/2024,1,01/15/2024 1:00:00 AM,01/15/2024 6:00:00 AM,100\n"
        "X,01/15/2024,2,01/15/2024 2:00:00 AM,01/15/2024 7:00:00 AM,200",
        {},
    ),
    "words run together": (
        "Interval,GMTIntervalEnd,Load\n01/15/2024 00:00:00,01/15/2024 06:00:00,100\n"
        "01/15/2024 01:00:00,01/15/2024 07:00:00,200",
        {},
    ),
    "records with a type": (
        '"C","Hourly demand"\n"C","Report generated 01/16/2024 10:00 EST"\n"H","Date","Hour Ending","Total Load"\n'
        '"H","Date","HE","MWh"\n"D","01/15/2024","01",100\n"D","01/15/2024","02",200\n"T","2 lines"',
        {"timezone": EASTERN},
    ),
    "comments above": (
        "\\\\Hourly Demand Report,,\n\\\\Created at 2024-02-01 07:30:00,,\n\\\\For 2024,,\n"
        "Date,Hour,Ontario Demand\n2024-01-15,1,100\n2024-01-15,2,200",
        {"timezone": "EST", "stamp": "ending"},
    ),
    "details above, total below": (
        "Report,Load\nStart,2024-01-15\nEnd,2024-01-16\n\nwhen,mw\n2024-01-15T05:00Z,100\n2024-01-15T06:00Z,200\n"
        "Total,300\nSource: meters",
        {},
    ),
    "zone in the hour's header": ("Market Day,HourEnding (EST),Load\n1/15/2024,1,100\n1/15/2024,2,200", {}),
    "settlement date": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP\nA,2024/01/15 15:30:00,90,1\nA,2024/01/15 16:00:00,110,1\n"
        "A,2024/01/15 16:30:00,200,1\nA,2024/01/15 17:00:00,200,1",
        {"timezone": "AEST", "column": "TOTALDEMAND"},
    ),
    "ranges": (
        '"Time (CET/CEST)","Actual Total Load [MW] - BZN|XX"\n"15.01.2024 06:00 - 15.01.2024 07:00","100"\n'
        '"15.01.2024 07:00 - 15.01.2024 08:00","200"',
        {},
    ),
    "ranges of hours": ("Date,Hour,mw\n2024-01-15,05:00-06:00,100\n2024-01-15,06:00-07:00,200", {}),
    "military time": ("date,time,mw\n20240115,0500,100\n20240115,0600,200", {}),
    "date written once": (
        "date,hour,mw\n2024-01-15,5:00,100\n,6:00,200",
        {},
    ),
    "midpoints": ("Year,Month,Day,Hour,Minute,mw\n2024,1,15,5,30,100\n2024,1,15,6,30,200", {}),
    "month names": ('time,mw\n"Monday, January 15, 2024 5:00 AM",100\n15JAN2024:06:00:00,200', {}),
    "spelling changes": ("time,mw\n2024-01-15 05:00:00,100\n1/15/24 6:00,200", {}),
    "spreadsheet drift": ("time,mw\n2024-01-15 05:00:00,100\n2024-01-15 05:59:59,200", {}),
    "decimal commas": ("Datum;Uhrzeit;Last [GW]\n15.01.2024;05:00;0,1\n15.01.2024;06:00;0,2", {}),
    "row of units": ("time,load\n,kW\n2024-01-15 05:00,100 000\n2024-01-15 06:00,200 000", {}),
    "index column": (",time,mw\n0,2024-01-15 05:00,100\n1,2024-01-15 06:00,200", {}),
    "unnamed time": (",0\n2024-01-15 05:00:00+00:00,100\n2024-01-15 06:00:00+00:00,200", {}),
    "no header": ("2024-01-15 05:00,100\n2024-01-15 06:00,200", {}),
    "joined files": ("time,mw\n2024-01-15 05:00,100\ntime,mw\n2024-01-15 06:00,200", {}),
    "time column named": (
        "issued,target,mw\n2024-01-14 10:00,2024-01-15 05:00,100\n2024-01-14 10:00,2024-01-15 06:00,200",
        {"time_column": "target"},
    ),
    "time columns named": ("jour,h,mw\n2024-01-15,5,100\n2024-01-15,6,200", {"time_column": ["jour", "h"]}),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_export(read, name):
    text, options = EXPORTS[name]
    frame = read(text, **options).frame
    assert list(frame.index) == list(pd.date_range("2024-01-15 05:00", periods=2, freq="h", tz="UTC"))
    assert frame.to_numpy().tolist() == [[100], [200]]


def test_columns_named_like_years_dates_or_times_are_data(read):
    names = ["2021", "2021-06-01", "2021/22", "Day-ahead forecast", "Real time demand", "MO", "HR", "Zone F"]
    frame = read(f"hour_beginning,{','.join(names)}\n2027-07-01 00:00{',901' * len(names)}").frame
    assert frame.iloc[0].to_dict() == dict.fromkeys(names, 901)


def test_midnight_that_closes_its_date_is_24_00(read):
    series = read("Date,Time,mw\n2024-01-15,23:00,1\n2024-01-15,00:00,2\n2024-01-16,01:00,3")
    assert series.summary()["first"].startswith("2024-01-15T22:00")
    assert series.frame["mw"].tolist() == [1, 2, 3]


def test_hour_25_between_2_and_3_is_the_repeated_hour(read):
    hours = [1, 2, 25, *range(3, 25)]
    series = read(
        ["OPR_DT,OPR_HR,mw", *(f"2021-11-07,{h},{at}" for at, h in enumerate(hours))], timezone=EASTERN
    )
    assert series.frame["mw"].tolist() == list(range(25))


def test_flag_outranks_file_order(read):
    rows = [
        "time,mw",
        "2021-11-07 01:00 X,3",
        "2021-11-07 00:00,1",
        "2021-11-07 01:00,2",
        "2021-11-07 02:00,4",
    ]
    assert read(rows, timezone=EASTERN).frame["mw"].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("placeholder", ["", "0"])
@pytest.mark.parametrize("hour", [2, 3])
def test_placeholder_for_the_skipped_hour_is_left_out(read, placeholder, hour):
    values = [str(value) for value in range(101, 124)]
    values.insert(hour - 1, placeholder)
    series = read([f"date,{HOURS}", f"2021-03-14,{','.join(values)}"], timezone=EASTERN)
    assert series.frame["value"].tolist() == list(range(101, 124))


def test_standard_time_solar_is_not_shifted_by_its_nightly_zeros(refusal, hourly):
    message = refusal(hourly([0] * 8 + [5] * 8 + [0] * 8, "2021-03-14"), study_zone=EASTERN)
    assert "row 4" in message
    assert 'load.timezone = "UTC-05:00"' in message


@pytest.mark.parametrize(
    "labels",
    [
        range(1, 25),
        range(24),
        [f"{hour:02}:00" for hour in (*range(1, 24), 0)],
        [f"Hour {h}" for h in range(1, 25)],
    ],
)
def test_day_per_row_headers(read, labels):
    series = read(
        [f"date,{','.join(map(str, labels))},Total", f"2024-01-15,{','.join(map(str, range(24)))},276"]
    )
    assert series.frame["value"].tolist() == list(range(24))
    assert series.summary()["first"].startswith("2024-01-15T00:00")
    assert "'Total' is left out" in series.warnings[0]


def test_readings_are_averaged_by_time_not_by_count(read):
    minutes = [*range(0, 55, 5), 51, 52, 53, 54, 55]
    rows = [f"2024-01-15 00:{minute:02},{100 if minute < 51 else 200}" for minute in minutes]
    assert read(["time,mw", *rows]).frame["mw"].tolist() == pytest.approx([115])


def test_interval_that_changes_within_the_file(read):
    times = [
        *pd.date_range("2024-01-15", periods=24, freq="h"),
        *pd.date_range("2024-01-16", periods=96, freq="15min"),
    ]
    series = read(["time,mw", *(f"{time},{100 + time.hour}" for time in times)])
    assert series.frame["mw"].tolist() == pytest.approx([*range(100, 124)] * 2)
    assert series.warnings == ()


def test_energy_per_quarter_hour_adds_up(read):
    rows = ["time,Load (MWh)", *(f"2024-01-15 00:{minute:02},25" for minute in (0, 15, 30, 45))]
    assert read(rows).frame.iloc[0, 0] == 100
    assert read(rows, unit="MW").frame.iloc[0, 0] == 25


def test_lone_closing_reading_and_missing_readings_are_named(read):
    times = pd.date_range("2024-01-15", periods=25, freq="5min").delete(3)
    series = read(["time,mw", *(f"{time},100" for time in times)])
    assert len(series.frame) == 2
    assert "row 25: one reading" in series.warnings[0]
    assert "missing within 1 hour" in series.warnings[1]


def test_daily_extremes_follow_the_curve_in_local_time(read):
    rows = ["DATE,PRCP,TMAX,TMIN", "2021-03-13,0,50,32", "2021-03-14,0,68,50"]
    series = read(rows, unit="F", study_zone=EASTERN)
    local = series.frame["temperature"].tz_convert(EASTERN)
    assert len(local) == 47
    assert local[["2021-03-13 06:00-05:00", "2021-03-13 15:00-05:00"]].tolist() == pytest.approx([0, 10])
    assert local["2021-03-14 09:00-04:00"] == pytest.approx(10 + 10 / 3)
    assert any("06:00" in note for note in series.notes)


def test_missing_day_of_extremes_is_a_gap(read, refusal):
    rows = ["date,Min Temp (°C),Max Temp (°C)", "2021-07-01,10,20", "2021-07-02,10,", "2021-07-03,10,20"]
    assert np.isnan(read(rows, keep_gaps=True).frame["temperature"]).sum() == 24
    assert "row 3, column 'Max Temp (°C)'" in refusal(rows)


def test_date_order_from_consecutive_days_is_said(read):
    times = pd.date_range("2024-02-01", periods=48, freq="h")
    series = read(["time,mw", *(f"{time:%d/%m/%Y %H:%M},1" for time in times)])
    assert series.summary()["first"].startswith("2024-02-01")
    assert 'load.date_order = "dmy"' in series.warnings[0]


def test_24_columns_on_the_long_day_run_on_from_midnight(read):
    day = ",".join(map(str, range(101, 125)))
    rows = [f"date,{HOURS}", f"2021-11-07,{day}", f"2021-11-08,{day}"]
    values = read(rows, timezone=EASTERN, keep_gaps=True).frame["value"]
    np.testing.assert_array_equal(values, [*range(101, 125), np.nan, *range(101, 125)])


def test_local_standard_time_ignores_daylight_saving(read):
    series = read("Date/Time (LST),mw\n2021-07-01 00:00,1", study_zone=EASTERN)
    assert series.summary()["first"].startswith("2021-07-01T05:00")


def test_other_columns_settle_the_decimal_mark(read):
    rows = ["time;a;b", "2021-07-01 00:00;1.234;0,5", "2021-07-01 01:00;987;1,25"]
    assert read(rows).frame.to_dict("list") == {"a": [1234, 987], "b": [0.5, 1.25]}
