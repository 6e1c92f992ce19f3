"""The one rule for what a message may advise about a gap."""

from dataclasses import dataclass

import numpy as np

from simulator.common.arrays import runs
from simulator.readers.series.clock import standard_time
from simulator.readers.series.clock_changes import advice_for_hour, clocks_go_back
from simulator.readers.series.context import DAY, HOUR, Context, local_time, zone_called

LONGEST_ADVISED_FILL_HOURS = 168
MOST_FILLED_SHARE = 0.1
LONGEST_STRAIGHT_FILL_HOURS = 3

Gap = tuple[int, int]
"""The first hour's position, and the number of hours."""


@dataclass(frozen=True)
class Advice:
    fix: str
    """Full sentences."""
    fill_hours: int | None = None
    """The setting of `fill_gaps_hours` that the fix names, if it names one."""
    is_clock_change: bool = False


TOO_LONG = Advice("The gap lasts more than a week, which is too long to fill. Add the values.")
"""Filled values would have none of the period's peaks or weather."""


def fix_for_refused(advice: Advice, context: Context) -> str:
    """The fix for a gap that is an error. A gap that cannot be filled can still be avoided."""
    if advice != TOO_LONG:
        return advice.fix
    fix = f"{advice.fix} You can also keep only the rows before the gap, or only those after it."
    if context.keys.table is None:
        fix += " A study with [weather] can use the file as it is, because it skips the years that have gaps."
    return fix


def advise(missing: np.ndarray, start: int, context: Context) -> dict[Gap, Advice]:
    """The advice for each gap in one column, whose first hour begins at the instant `start`."""
    gaps, keys = runs(missing), context.keys
    advice = {gap: found for gap in gaps if (found := _against_filling(gap, missing, start, context))}
    rest = [gap for gap in gaps if gap not in advice]
    if not rest:
        return advice
    longest, total = max(hours for _, hours in rest), sum(hours for _, hours in rest)
    known = np.flatnonzero(~missing)
    recurs_daily = len(rest) > 1 and len(missing) >= 48 and len(np.unique(known % 24)) < 21
    if any(one.is_clock_change for one in advice.values()):
        # A fill that is meant for these gaps would hide the clock change too.
        same = Advice(f"Check {keys.name('timezone')} first, because another gap looks like a clock change.")
    elif len(known) > 1 and np.diff(known).min() >= 23:
        same = Advice(
            "The series has one value a day. If each value applies to its whole day, set "
            f"{keys.set('daily', True)}."
        )
    elif longest > LONGEST_STRAIGHT_FILL_HOURS and recurs_daily:
        same = Advice(
            "The same hours are missing every day. Add their values, with 0 where there was no output."
        )
    elif total > max(LONGEST_ADVISED_FILL_HOURS, MOST_FILLED_SHARE * len(missing)):
        same = Advice("Over a tenth of the series is missing, which is too much to fill. Add the values.")
    else:
        same = Advice(f"Add the values, or set {keys.set('fill_gaps_hours', longest)}.", longest)
    return advice | dict.fromkeys(rest, same)


def _against_filling(gap: Gap, missing: np.ndarray, start: int, context: Context) -> Advice | None:
    first, hours = gap
    if hours == 1 and (fix := _clock_change(start + first * HOUR, start, len(missing), context)):
        return Advice(
            f"{fix} If the zone is right and the hour is missing, add its value.", is_clock_change=True
        )
    if first + hours == len(missing):
        return Advice("The series ends with this gap. Add the values, or delete those rows.")
    if first == 0:
        moved = (
            f" and set {context.keys.name('start')} to the new first hour" if context.options.start else ""
        )
        return Advice(f"The series begins with this gap. Add the values, or delete those rows{moved}.")
    if hours > LONGEST_ADVISED_FILL_HOURS:
        return TOO_LONG
    return None


def _clock_change(seconds: int, start: int, hours: int, context: Context) -> str | None:
    zone_name = context.clock_zone
    if zone_name is None:
        return None
    if not clocks_go_back(seconds, zone_name):
        return advice_for_hour(seconds, context, back=False)
    # A file that has passed through the zone's spring change follows its clock, and simply lacks this hour.
    zone = zone_called(zone_name)
    moments = [*range(start, start + hours * HOUR, 30 * DAY), start + (hours - 1) * HOUR]
    offsets = [local_time(moment, zone).strftime("%z") for moment in moments]
    if (np.diff([int(offset[:5]) for offset in offsets]) > 0).any():
        return None
    return (
        f"That looks like a clock change: the day has 25 hours in {zone_name}. If the file keeps standard time all "
        f"year, set {context.keys.set('timezone', standard_time(zone_name, seconds))}."
    )
