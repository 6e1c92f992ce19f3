"""Cutting a long history into delivery years, and laying those on the study's own."""

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.system.calendar import Calendar

_MILD_SHARE = 0.2
_WEEK_HOURS = 168


def source_hours(year: int, target: Calendar) -> pd.DatetimeIndex:
    """For each hour of `target`, a delivery year, the hour of the delivery year `year` that is laid on it.

    Dates keep their place: 29 February is dropped, or the 28th repeated. Hours are counted from midnight and
    not read off the clock, so each is used once although the clocks change on other dates.
    """
    source = Calendar.of_delivery_year(year, target.timezone)
    positions = np.arange(source.hours)
    source_leap, target_leap = (
        np.flatnonzero((c.month == 2) & (c.local.day == 29)) for c in (source, target)
    )
    if len(source_leap) and not len(target_leap):
        positions = np.delete(positions, source_leap)
    elif len(target_leap) and not len(source_leap):
        positions = np.insert(positions, target_leap[0], target_leap - len(target_leap))
    # Where a zone changed its rules between the two years, they differ by an hour.
    return source.time[positions[np.minimum(np.arange(target.hours), len(positions) - 1)]]


def base_load_mw(load_mw: Floats) -> float:
    """A year's level of load with its weather left out: the mean of its mildest fifth of weeks.

    Whole weeks cancel the weekday pattern, and those of least load have next to no heating or cooling.
    """
    running = np.concatenate([[0], np.cumsum(load_mw)])[::24]
    weeks = np.sort(running[7:] - running[:-7]) / _WEEK_HOURS
    return float(weeks[: round(_MILD_SHARE * len(weeks))].mean())


def scenario_name(year: int, shift_days: int) -> str:
    """`2021`, or `2021+3d` for that weather three days later in the calendar."""
    return f"{year}{shift_days:+d}d" if shift_days else str(year)
