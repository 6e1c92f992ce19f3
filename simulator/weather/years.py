"""Cutting a long history into years, and laying those on the study's own."""

import numpy as np
import pandas as pd

from simulator.system.calendar import Calendar


def source_hours(year: int, target: Calendar) -> pd.DatetimeIndex:
    """For each hour of `target`, which is a whole year, the hour of the year `year` that is laid on it.

    Dates keep their place: 29 February is dropped, or the 28th repeated. Hours are counted from midnight and
    not read off the clock, so each is used once although the clocks change on other dates.
    """
    source = target.whole_year(year)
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


def scenario_name(year: int, shift_days: int) -> str:
    """`2021`, or `2021+3d` for that weather three days later in the calendar."""
    return f"{year}{shift_days:+d}d" if shift_days else str(year)
