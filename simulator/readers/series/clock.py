"""From local clock time to UTC, across both clock changes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from simulator.common.formatting import count
from simulator.readers.files.phrases import is_or_are
from simulator.readers.series.clock_changes import zone_advice
from simulator.readers.series.context import DAY, EPOCH, HOUR, Context, local_time, zone_called
from simulator.readers.series.made_up_hours import made_up_rows
from simulator.readers.series.zone_names import offset_name


@dataclass(frozen=True)
class LocalTimes:
    """Times as a file writes them, in its order."""

    days: np.ndarray
    seconds: np.ndarray
    offset: np.ndarray
    repeat: np.ndarray
    ending: bool
    zone_name: str
    numbered: int | None
    """The seconds in a period, where the day's periods are numbered."""
    in_order: bool = False
    """Whether a day's periods run on from midnight, unless the file shows that they follow the clock."""


def both_instants(local: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """The UTC seconds of clock times, by the offset before a clock change and by the one after it.

    The first is the earlier in a repeated hour and the later in a skipped one; elsewhere they are equal.
    Offsets are looked up by day, and by row only around a change. pandas 2 would do so for every row.
    """

    def offsets(seconds: np.ndarray, fold: int) -> np.ndarray:
        moments = seconds.astype("datetime64[s]").tolist()
        moments = [moment.replace(fold=1) for moment in moments] if fold else moments
        return np.array(
            [(zone.utcoffset(at) or timedelta()).total_seconds() for at in moments], dtype=np.int64
        )

    if (fixed := zone.utcoffset(None)) is not None:
        instants = local - int(fixed.total_seconds())
        return instants, instants.copy()
    codes, days = pd.factorize(local // DAY)
    at_start = offsets(days * DAY - 2 * HOUR, 0)
    changing = (at_start != offsets((days + 1) * DAY + 2 * HOUR, 0))[codes]
    before, after = local - at_start[codes], local - at_start[codes]
    near, distinct = pd.factorize(local[changing])
    before[changing] = local[changing] - offsets(distinct, 0)[near]
    after[changing] = local[changing] - offsets(distinct, 1)[near]
    return before, after


def standard_time(zone_name: str, seconds: int) -> str:
    """The name, such as UTC-05:00, of the zone's offset without daylight saving at that instant."""
    moment = local_time(seconds, zone_called(zone_name))
    offset = (moment.utcoffset() or timedelta()) - max(moment.dst() or timedelta(), timedelta())
    return offset_name(offset.total_seconds())


def to_utc(
    wall: LocalTimes,
    values: np.ndarray,
    numbers: Callable[[np.ndarray], np.ndarray],
    cell: Callable[[int], str],
    place: str,
    context: Context,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Each row's instant; which rows to keep; and whether a value was made up for an hour that never was.

    Blanks and zeros in such an hour are not kept either. `numbers` gives all the figures of some rows.
    """
    zone = zone_called(wall.zone_name)
    seconds, repeat = _with_hour_25_in_place(wall)
    local = wall.days * DAY + seconds
    stated = ~np.isnan(wall.offset)
    by_offset = local - np.nan_to_num(wall.offset).astype(np.int64)
    if stated.all():
        return by_offset, stated, False

    blank, zero = np.isnan(values).all(axis=1), (values == 0).all(axis=1)
    # Among solar's nightly zeros, one more is no sign of a placeholder.
    vacant = blank | (zero & (np.count_nonzero(zero & (seconds <= DAY)) <= 1 + len(zero) // 50))
    instants, unreal = _place(local, seconds, wall, repeat, blank, vacant, zone)
    vacant |= zero & (seconds + (0 if wall.ending else wall.numbered or 1) > DAY)
    unreal &= ~stated
    skipped = np.flatnonzero(unreal & ~vacant)
    made_up = made_up_rows(local, skipped, numbers) if wall.numbered == HOUR and wall.ending else []
    keys = context.keys
    all_year = keys.set("timezone", standard_time(wall.zone_name, instants[0]))
    if made_up:
        vacant[made_up] = blank[made_up] = True
        instants, unreal = _place(local, seconds, wall, repeat, blank, vacant, zone)
        context.warn(
            f"{cell(made_up[0])} stands for an hour that the clocks skipped, and its value is the mean of "
            f"its neighbours. In all, {count(len(made_up), 'such made-up hour')} {is_or_are(len(made_up))} "
            f"left out. If the file keeps standard time all year, set {all_year}."
        )

    def problem(at: int) -> str:
        if seconds[at] > DAY - 3 * HOUR:
            fix = zone_advice((EPOCH + timedelta(days=int(wall.days[at]))).date(), context, back=True)
            fix = fix or f"Set {keys.name('timezone')} to the zone whose clock changes the file follows."
            return f"{cell(at)} is past the end of that day in {wall.zone_name}. {fix}"
        return (
            f"{cell(at)} is an hour that the clocks skipped in {wall.zone_name}. If the file keeps standard "
            f"time all year, set {all_year}. If it is in another time zone or marks the other end of the "
            f"hour, set {keys.name('timezone')} or {keys.name('stamp')}. Delete the row only if the file "
            "follows daylight saving time and the row's value is made up."
        )

    context.refuse_rows(np.flatnonzero(unreal & ~vacant), problem, place)
    if len(zeros := np.flatnonzero(unreal & ~blank)):
        context.warn(
            f"{cell(int(zeros[0]))} is an hour that the clocks skipped, and its value is zero. In all, "
            f"{count(len(zeros), 'such zero')} {is_or_are(len(zeros))} left out."
        )
    return np.where(stated, by_offset, instants), ~unreal, bool(made_up)


def _place(
    local: np.ndarray,
    seconds: np.ndarray,
    wall: LocalTimes,
    repeat: np.ndarray,
    blank: np.ndarray,
    vacant: np.ndarray,
    zone: tzinfo,
) -> tuple[np.ndarray, np.ndarray]:
    """Instants by the clock, or by counting from midnight on the days that call for it; and which never were."""
    instants, unreal = _by_the_clock(local, wall, repeat, vacant, zone)
    if wall.numbered or (seconds > DAY).any():
        midnight = both_instants(wall.days * DAY, zone)[0]
        length = both_instants((wall.days + 1) * DAY, zone)[0] - midnight
        end = seconds + (0 if wall.ending else wall.numbered or 1)
        in_order = np.isin(wall.days, _days_counted_in_order(wall, end, length, blank, vacant, unreal))
        instants[in_order] = (midnight + seconds)[in_order]
        unreal = np.where(in_order, end > length, unreal | (wall.ending & (end > DAY)))
    return instants, unreal


def _with_hour_25_in_place(wall: LocalTimes) -> tuple[np.ndarray, np.ndarray]:
    """Some operators number the repeated hour 25, and put it between hours 2 and 3."""
    seconds, repeat = wall.seconds.copy(), wall.repeat.copy()
    for at in np.flatnonzero(seconds[1:-1] == DAY + HOUR) + 1:
        neighbours = seconds[[at - 1, at + 1]]
        if (
            wall.days[at - 1] == wall.days[at + 1]
            and np.ptp(neighbours) == HOUR
            and neighbours.max() <= 4 * HOUR
        ):
            seconds[at], repeat[at] = neighbours.min(), True
    return seconds, repeat


def _by_the_clock(
    local: np.ndarray, wall: LocalTimes, repeat: np.ndarray, vacant: np.ndarray, zone: tzinfo
) -> tuple[np.ndarray, np.ndarray]:
    """Instants, and which rows name a time that never was.

    An ending is usually its beginning's clock time plus an hour (1, 2, 4 in spring; 1, 2, 2, 3 in autumn),
    and so is placed by the second before it. But it may be the clock's own reading (1, 3, 4; 1, 1, 2, 3).
    """
    shift = int(wall.ending)
    before, after = (instants + shift for instants in both_instants(local - shift, zone))
    unreal = before > after
    if wall.ending:
        own_before, own_after = both_instants(local, zone)
        doubled = np.flatnonzero((own_before < own_after) & (before == after))
        days = wall.days[doubled[pd.Index(local[doubled]).duplicated()]]
        own = np.isin(wall.days, days)
        before, after = np.where(own, own_before, before), np.where(own, own_after, after)
        for at in np.flatnonzero(unreal & (own_before == own_after)):
            rivals = np.flatnonzero((before == after[at]) & ~unreal)
            if not len(rivals) or (vacant[rivals].all() and not vacant[at]):
                unreal[rivals], unreal[at], before[at] = True, False, after[at]

    twice = np.flatnonzero(before < after)
    flagged = repeat[twice]
    if np.count_nonzero(repeat) > np.count_nonzero(flagged) and flagged.any():
        # A flag on other hours too says "daylight time", which is the first of the two.
        second = ~flagged
    else:
        steps = np.diff(local)
        newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
        repeated = pd.Index(local[twice]).duplicated(keep="last" if newest_first else "first")
        second = np.where(np.isin(wall.days[twice], wall.days[twice[flagged]]), flagged, repeated)
    before[twice[second]] = after[twice[second]]
    return before, unreal


def _days_counted_in_order(
    wall: LocalTimes,
    end: np.ndarray,
    length: np.ndarray,
    blank: np.ndarray,
    vacant: np.ndarray,
    unreal: np.ndarray,
) -> np.ndarray:
    """The days whose periods run on from midnight whatever the clock does: 1 to 23, or 1 to 25."""
    long = wall.days[(length > DAY) & (end > DAY) & ~blank]
    follows_clock = ((length < DAY) & (end > length) & ~vacant).any()
    if wall.in_order and not follows_clock:
        long = wall.days[length > DAY]
    clashing = (length < DAY) & unreal & ~vacant
    if (wall.numbered or HOUR) < HOUR:
        return np.r_[long, wall.days[length < DAY]]
    short = np.intersect1d(wall.days[clashing], wall.days[(length < DAY) & (end == length)])
    return np.r_[long, np.setdiff1d(short, wall.days[(end > length) & ~vacant])]
