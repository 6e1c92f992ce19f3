"""The study's hours, and the local days, months and seasons that they fall in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries import holiday

from simulator.common.formatting import count

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SEASONS = ("summer", "winter")
WINTER_MONTHS = (11, 12, 1, 2, 3, 4)
SUMMER_MONTHS = (5, 6, 7, 8, 9, 10)
DELIVERY_YEAR_FIRST_MONTH = 6
YEAR_HOURS = range(8735, 8786)
"""From 52 weeks to a leap year, give or take a clock change."""
MEAN_YEAR_HOURS = 8766

_NERC_HOLIDAYS = (
    holiday.Holiday("New Year's Day", month=1, day=1, observance=holiday.sunday_to_monday),
    holiday.USMemorialDay,
    holiday.Holiday("Independence Day", month=7, day=4, observance=holiday.sunday_to_monday),
    holiday.USLaborDay,
    holiday.USThanksgivingDay,
    holiday.Holiday("Christmas Day", month=12, day=25, observance=holiday.sunday_to_monday),
)


def delivery_year_label(year: int) -> str:
    """`2027/28` for the delivery year that begins in 2027."""
    return f"{year}/{(year + 1) % 100:02d}"


def year_label(year: int, first_month: int) -> str:
    return str(year) if first_month == 1 else delivery_year_label(year)


def season_words(winter_months: Iterable[int]) -> dict[str, str]:
    """Each season's months, such as "November to April"."""
    words, winter = {}, set(winter_months)
    for season, months in zip(SEASONS, (set(range(1, 13)) - winter, winter), strict=True):
        firsts, lasts = (
            [month for month in months if (month + step) % 12 + 1 not in months] for step in (-2, 0)
        )
        if len(firsts) == 1 and len(months) > 1:
            words[season] = f"{MONTHS[firsts[0] - 1]} to {MONTHS[lasts[0] - 1]}"
        else:
            words[season] = ", ".join(MONTHS[month - 1] for month in sorted(months)) or "no month"
    return words


def period_words(hours: int) -> str:
    """What a mean is taken over. A calendar need not be a year."""
    return "a year" if hours in YEAR_HOURS else f"in {count(hours, 'hour')}"


def _zone(name: str) -> tzinfo:
    # Given the name, pandas 2 would take a zone whose clocks stop changing in 2037.
    return pd.Timestamp(0, tz=name).tzinfo if name.startswith("UTC") else ZoneInfo(name)


@dataclass(frozen=True)
class Calendar:
    """Consecutive hours from `start` (UTC). Every array has one value an hour, in local prevailing time."""

    start: pd.Timestamp
    hours: int
    timezone: str
    """A name in the tz database, or a fixed offset such as `UTC-05:00`."""
    winter_months: tuple[int, ...] = WINTER_MONTHS
    first_month: int | None = None
    """Of the study's years, if it says when they begin."""

    @classmethod
    def of_delivery_year(cls, year: int, timezone: str) -> "Calendar":
        """From 1 June of `year` to 31 May. Programs written for the first release may call it."""
        return cls.of_year(year, timezone, DELIVERY_YEAR_FIRST_MONTH)

    @classmethod
    def of_year(cls, year: int, timezone: str, first_month: int = 1) -> "Calendar":
        start, end = (
            pd.Timestamp(each, first_month, 1).tz_localize(_zone(timezone), True, "shift_forward")
            for each in (year, year + 1)
        )
        return cls(start.tz_convert("UTC"), (end - start) // pd.Timedelta(hours=1), timezone)

    def over(self, start: pd.Timestamp, hours: int) -> "Calendar":
        """Other hours, with the same zone, seasons and years."""
        return replace(self, start=start, hours=hours)

    def whole_year(self, year: int) -> "Calendar":
        """Likewise, the twelve months that begin in `year`."""
        months = Calendar.of_year(year, self.timezone, self.first_month or 1)
        return self.over(months.start, months.hours)

    @property
    def zone(self) -> tzinfo:
        return _zone(self.timezone)

    @property
    def is_a_year(self) -> bool:
        return self.hours in YEAR_HOURS

    @property
    def days(self) -> int:
        return len(self.day_bounds) - 1

    @cached_property
    def time(self) -> pd.DatetimeIndex:
        """The beginning of each hour, in UTC."""
        return pd.date_range(self.start, periods=self.hours, freq="h", unit="s")

    @cached_property
    def local(self) -> pd.DatetimeIndex:
        """The beginning of each hour, as a local clock shows it."""
        return self.time.tz_convert(self.zone).tz_localize(None)

    @cached_property
    def date(self) -> pd.DatetimeIndex:
        return self.local.normalize()

    @cached_property
    def day(self) -> NDArray[np.int64]:
        """The number of the hour's day, from 0."""
        return np.concatenate([[0], np.cumsum(self.date[1:] != self.date[:-1])])

    @cached_property
    def day_bounds(self) -> NDArray[np.int64]:
        """Day `d` holds the hours from `day_bounds[d]` up to `day_bounds[d + 1]`."""
        return np.searchsorted(self.day, np.arange(self.day[-1] + 2))

    @cached_property
    def week_bounds(self) -> NDArray[np.int64]:
        """As `day_bounds`, for 7-day blocks from the first day. A year's last days join week 52."""
        starts = self.day_bounds[:-1:7]
        return np.append(starts[:52] if self.is_a_year else starts, self.hours)

    @cached_property
    def season_bounds(self) -> NDArray[np.int64]:
        """As `day_bounds`, for spells of summer and of winter."""
        return np.concatenate([[0], np.flatnonzero(np.diff(self.winter)) + 1, [self.hours]])

    @cached_property
    def month(self) -> NDArray[np.int64]:
        return self.local.month.to_numpy(np.int64)

    @cached_property
    def clock_hour(self) -> NDArray[np.int64]:
        return self.local.hour.to_numpy(np.int64)

    @cached_property
    def hour_ending(self) -> NDArray[np.int64]:
        """1 to 24, as PJM labels hours."""
        return self.clock_hour + 1

    @cached_property
    def weekday(self) -> NDArray[np.int64]:
        """0 for Monday to 6 for Sunday."""
        return self.local.day_of_week.to_numpy(np.int64)

    @cached_property
    def winter(self) -> NDArray[np.bool_]:
        return np.isin(self.month, self.winter_months)

    @cached_property
    def holiday(self) -> NDArray[np.bool_]:
        """Whether the day is one of NERC's six holidays, kept on the Monday if it falls on a Sunday."""
        days = [day for rule in _NERC_HOLIDAYS for day in rule.dates(self.date[0], self.date[-1])]
        return self.date.isin(days)

    @cached_property
    def delivery_year(self) -> NDArray[np.int64]:
        """The year in which the hour's delivery year, June to May, begins."""
        return self.year_from(DELIVERY_YEAR_FIRST_MONTH)

    def year_from(self, first_month: int) -> NDArray[np.int64]:
        """The year in which the hour's twelve months begin."""
        return self.local.year.to_numpy(np.int64) - (self.month < first_month)

    @cached_property
    def contract_year(self) -> NDArray[np.int64]:
        """The number, from 0, of the hour's year of demand response calls. A calendar of up to a year has one."""
        year = self.year_from(self.first_month or DELIVERY_YEAR_FIRST_MONTH)
        return (year - year[0]) * (self.hours > YEAR_HOURS[-1])

    @cached_property
    def years(self) -> tuple[list[str], NDArray[np.int64]]:
        """The labels of the years that it has hours of, and each hour's place among them.

        Unless the study says when years begin, they do with the calendar's first month, or else in January.
        """
        near_start = self.local[0] + pd.Timedelta(days=1)
        first_month = self.first_month or (near_start.month if near_start.day <= 2 else 1)
        years, place = np.unique(self.year_from(first_month), return_inverse=True)
        return [year_label(year, first_month) for year in years.tolist()], place

    def label(self, hour: int) -> str:
        """An hour's beginning, for a message."""
        return f"{self.time[hour].tz_convert(self.zone):%Y-%m-%d %H:%M %Z}"

    def span(self) -> str:
        return f"{self.label(0)} to {self.label(-1)}"
