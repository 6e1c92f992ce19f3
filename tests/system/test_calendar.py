"""The calendar against the standard library's clock and the reference's holidays."""

from datetime import UTC, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from simulator.system.calendar import Calendar
from tests import reference


# Havana and Santiago change their clocks at midnight, and Lord Howe by half an hour.
@pytest.mark.parametrize(
    "zone", ["America/New_York", "Asia/Kolkata", "America/Havana", "America/Santiago", "Australia/Lord_Howe"]
)
def test_days_months_and_clock_hours_are_local_prevailing_time(zone):
    start = datetime(2023, 5, 30, 7, tzinfo=UTC)
    calendar = Calendar(pd.Timestamp(start), 9000, zone)
    local = [(start + timedelta(hours=hour)).astimezone(ZoneInfo(zone)) for hour in range(9000)]
    lengths = [len(list(hours)) for _, hours in groupby(local, key=datetime.date)]

    assert calendar.clock_hour.tolist() == [time.hour for time in local]
    assert calendar.month.tolist() == [time.month for time in local]
    assert calendar.weekday.tolist() == [time.weekday() for time in local]
    assert calendar.winter.tolist() == [not 5 <= time.month <= 10 for time in local]
    assert calendar.delivery_year.tolist() == [time.year - (time.month <= 5) for time in local]
    assert calendar.day.tolist() == [day for day, hours in enumerate(lengths) for _ in range(hours)]
    assert calendar.day_bounds.tolist() == [sum(lengths[:day]) for day in range(len(lengths) + 1)]


def test_holidays_in_years_that_begin_on_every_day_of_the_week():
    calendar = Calendar(pd.Timestamp("2019-01-01", tz="UTC"), 12 * 8766, "UTC")
    assert calendar.holiday[::24].tolist() == [reference.is_holiday(day) for day in calendar.date[::24].date]


@pytest.mark.parametrize(
    ("day", "is_holiday"),
    [("2027-07-05", True), ("2023-01-02", True), ("2026-07-03", False), ("2027-09-06", True)],
)
def test_a_calendar_of_one_hour_knows_its_holiday(day, is_holiday):
    assert Calendar(pd.Timestamp(f"{day} 15:00", tz="UTC"), 1, "UTC").holiday.tolist() == [is_holiday]
