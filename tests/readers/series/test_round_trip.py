"""A series written in each layout and zone, over both clock changes, reads back the same."""

import tempfile
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.readers.series import SeriesOptions, read_series

HOUR = pd.Timedelta(hours=1)
CHANGES = {
    "America/New_York": [date(2021, 3, 14), date(2021, 11, 7), date(2040, 11, 4)],
    "America/Los_Angeles": [date(2024, 3, 10), date(2024, 11, 3)],
    "America/St_Johns": [date(2024, 3, 10), date(2024, 11, 3)],
    "Europe/London": [date(2023, 3, 26), date(2023, 10, 29)],
    "Europe/Berlin": [date(2023, 3, 26), date(2023, 10, 29)],
    "Australia/Adelaide": [date(2023, 4, 2), date(2023, 10, 1)],
    "Asia/Kolkata": [date(2024, 2, 29)],
    "UTC": [date(2023, 12, 31)],
}


def stamped(header, spell, *, step_minutes=60, **options):
    def write(times, values):
        steps = [pd.Timedelta(minutes=minutes) for minutes in range(0, 60, step_minutes)]
        rows = [
            f"{spell(time + step)},{value}"
            for time, value in zip(times, values, strict=True)
            for step in steps
        ]
        return f"{header},mw", rows, options

    return write


def is_repeat(time):
    return (time - HOUR).hour == time.hour


def since_midnight(time, minutes=60):
    return (time - time.normalize()) // pd.Timedelta(minutes=minutes) + 1


def days_in_rows(times, values):
    days = pd.Series(values, index=times).groupby(times.date)
    rows = [",".join([str(day), *map(str, hours), *[""] * (25 - len(hours))]) for day, hours in days]
    return ",".join(["date", *(f"HE{hour}" for hour in range(1, 26))]), rows, {}


def excel_serial(time):
    return (time.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


LAYOUTS = {
    "local": stamped("hour_beginning", lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "offset": stamped("time", lambda t: t.isoformat()),
    "utc": stamped("time", lambda t: f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%M}Z"),
    "am and pm": stamped("Datetime", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}", date_order="mdy"),
    "day first": stamped("Zeit", lambda t: f"{t:%d.%m.%Y %H:%M}"),
    "month names": stamped("Time", lambda t: f"{t:%d-%b-%Y %H:%M}"),
    "compact": stamped("timestamp", lambda t: f"{t:%Y%m%d%H%M}"),
    "excel serial": stamped("Date", excel_serial),
    "unix": stamped("timestamp", lambda t: int(t.timestamp() * 1000)),
    "ending, clock plus one": stamped(
        "Hour Ending", lambda t: f"{t.tz_localize(None) + HOUR:%Y-%m-%d %H:%M}"
    ),
    "ending, by the clock": stamped("Hour Ending", lambda t: f"{t + HOUR:%Y-%m-%d %H:%M}"),
    "24:00 and DST": stamped("time", lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02}:00{' DST' * is_repeat(t)}"),
    "hour with X": stamped("Date,Hr_End", lambda t: f"{t:%Y-%m-%d},{t.hour + 1:02}{'X' * is_repeat(t)}"),
    "HE01": stamped("Date,Hour", lambda t: f"{t:%Y-%m-%d},HE{t.hour + 1:02}"),
    "flag column": stamped(
        "OperDay,HourEnding,DSTFlag", lambda t: f"{t:%Y-%m-%d},{t.hour + 1:02}:00,{'NY'[is_repeat(t)]}"
    ),
    "daylight column": stamped("time,is_dst", lambda t: f"{t:%Y-%m-%d %H:%M},{bool(t.dst())}"),
    "hours in order": stamped("Year,Month,Day,Period", lambda t: f"{t:%Y,%m,%d},{since_midnight(t)}"),
    "hours from 0": stamped("year,month,day,hour", lambda t: f"{t:%Y,%m,%d,%H}"),
    "half hours in order": stamped(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD",
        lambda t: f"{t:%Y-%m-%d},{since_midnight(t, 30)}",
        step_minutes=30,
    ),
    "quarter hours": stamped("time", lambda t: f"{t:%Y-%m-%d %H:%M}", step_minutes=15),
    "quarter hours ending": stamped(
        "interval_end", lambda t: f"{t + pd.Timedelta(minutes=15):%Y-%m-%d %H:%M}", step_minutes=15
    ),
    "hour and interval": stamped(
        "Date,Hour,Interval", lambda t: f"{t:%Y-%m-%d},{t.hour + 1},{t.minute // 15 + 1}", step_minutes=15
    ),
    "ranges": stamped("MTU", lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}"),
    "a day a row": days_in_rows,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("zone", CHANGES)
@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(before=st.integers(0, 1), after=st.integers(1, 2), newest_first=st.booleans(), seed=st.integers(0, 9))
def test_reads_back_what_was_written(layout, zone, before, after, newest_first, seed):
    for day in CHANGES[zone]:
        first, end = day - timedelta(days=before), day + timedelta(days=after + 1)
        times = pd.date_range(first, end, freq="h", tz=ZoneInfo(zone), inclusive="left")
        values = np.random.default_rng(seed).uniform(900, 1100, len(times)).round(2)
        header, rows, options = LAYOUTS[layout](times, values)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "load.csv").write_text("\n".join([header, *(rows[::-1] if newest_first else rows)]))
            series = read_series(SeriesOptions(file="load.csv", **options), Path(folder), timezone=zone)
        assert list(series.frame.index) == list(times.tz_convert("UTC"))
        np.testing.assert_allclose(series.frame.iloc[:, 0], values, rtol=1e-12)
        assert series.frame.shape[1] == 1
        assert series.warnings == ()
