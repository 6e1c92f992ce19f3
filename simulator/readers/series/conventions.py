"""Settles the zone of a file's stamps, and which end of the hour they mark."""

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.readers.series.clock import both_instants, standard_time
from simulator.readers.series.context import DAY, HOUR, Context, zone_called
from simulator.readers.series.headers import says_standard_time, stamp_of, zone_of
from simulator.readers.series.result import NO_ZONE
from simulator.readers.series.time_columns import Times


def stated_zone(times: Times) -> str | None:
    """The zone that the values, a column of zones or the header names."""
    return times.stamps.zone or next(filter(None, map(zone_of, reversed(times.names))), None)


def choose_zone(
    times: Times, days: np.ndarray, context: Context, *, usual: str | None = None, has_local: bool = False
) -> str:
    """The zone of the stamps that carry no offset.

    `usual` is the zone that the file's format implies. `has_local` says that UTC stamps have local ones beside them.
    """
    if not np.isnan(times.stamps.offset).any():
        context.note("Each time states its offset from UTC.")
        return context.zone_name
    zone = _zone_of_clock(times, days, usual, has_local, context)
    if stated_zone(times) != "UTC" and (usual is None or context.options.timezone):
        context.clock_zone = zone
    return zone


def _differ(one: str, other: str, days: np.ndarray) -> bool:
    noons = np.unique(days) * DAY + 12 * HOUR
    return bool(
        (both_instants(noons, zone_called(one))[0] != both_instants(noons, zone_called(other))[0]).any()
    )


def _zone_of_clock(
    times: Times, days: np.ndarray, usual: str | None, has_local: bool, context: Context
) -> str:
    given, place, stated = context.options.timezone, times.table.place, stated_zone(times)
    if not stated and any(map(says_standard_time, times.names)):
        standard = standard_time(context.zone_name, days[0] * DAY)
        context.note(
            f"Times are local standard time, as the header says. In {context.zone_name}, that is {standard}."
        )
        return standard
    if stated and given and not (stated == "UTC" and has_local) and _differ(stated, given, days):
        # Exports with local and UTC columns are read from the UTC one, whatever their local zone.
        wins = stated if stated == "UTC" else given
        context.warn(
            f"{place}: column {listing(times.names)} says {stated}, but {context.keys.name('timezone')} "
            f"says {given}. Times are read in {wins}."
        )
        return wins
    if stated or given:
        source = "the file" if stated else context.keys.name("timezone")
        context.note(f"Times are in {stated or given}, as {source} says.")
    else:
        assumed = (
            f"Times are in {usual}, as is usual in this format"
            if usual
            else f"{NO_ZONE} {context.study_zone}"
        )
        context.note(f"{assumed}. If they are not, set {context.keys.name('timezone')}.")
    return stated or given or usual or context.study_zone


def seconds_of_day(times: Times, days: np.ndarray) -> np.ndarray:
    """Each stamp's time of day, with a 00:00 that always closes its date read as 24:00."""
    # Spreadsheets write midnight as the date alone.
    seconds = np.nan_to_num(times.stamps.seconds).astype(np.int64)
    midnights = np.flatnonzero(seconds == 0)
    if len(midnights) and midnights[0] > 0 and np.isnan(times.stamps.offset).all():
        before = midnights - 1
        if ((days[before] == days[midnights]) & (seconds[before] >= DAY - HOUR)).all():
            seconds[midnights] = DAY
    return seconds


def signs_of_stamp(times: Times, seconds: np.ndarray) -> dict[str, str]:
    """The ends of the hour that the stamps seem to mark, each with the reason."""
    told: dict[str, str] = dict.fromkeys(times.stamps.says, "the values say so")
    if (seconds >= DAY).any():
        told["ending"] = "the day's last hour is 24"
    if by_header := next(filter(None, map(stamp_of, reversed(times.names))), None):
        told[by_header] = "the header says so"
    return told


def marks_ending(
    times: Times, days: np.ndarray, seconds: np.ndarray, context: Context, *, beside: bool | None = None
) -> bool:
    """Whether the stamps mark the ends of their hours. `beside` is what another column shows of that."""
    given, place, keys = context.options.stamp, times.table.place, context.keys
    told = signs_of_stamp(times, seconds)
    if not told and beside is not None:
        told["ending" if beside else "beginning"] = "the other time columns show this"
    if given:
        if told and given not in told:
            other, reason = told.popitem()
            context.warn(
                f"{place}: {keys.name('stamp')} is {given}, but the times seem to mark each hour's {other}, "
                f"because {reason}. They are read as the setting says, so check that it is right."
            )
        context.note(f"Times mark each hour's {given}, as {keys.name('stamp')} says.")
        return given == "ending"
    if len(told) > 1:
        raise InputError(
            f"{place}, column {listing(times.names)}: the times may mark each hour's beginning, because "
            f"{told['beginning']}, or its ending, because {told['ending']}. Set "
            f"{keys.set('stamp', 'beginning')} or {keys.set('stamp', 'ending')}."
        )
    if told:
        stamp, reason = told.popitem()
        context.note(f"Times mark each hour's {stamp}, because {reason}.")
        return stamp == "ending"

    wall = days * DAY + seconds
    first, last = wall.min(), wall.max()
    step = wall[wall > first].min() - first if last > first else 0
    if last % DAY == 0 and first % DAY == step and 0 < step <= HOUR:
        if step < HOUR:
            context.note(
                "Times mark each interval's ending, because they run from just after midnight to midnight."
            )
            return True
        if np.isnan(times.stamps.offset).all():
            context.warn(
                f"{place}: the times run from 01:00 to midnight, as hour-ending times do, but they are read "
                f"as hour-beginning. Set {keys.set('stamp', 'ending')} or {keys.set('stamp', 'beginning')}."
            )
    context.note(
        "Times are taken to mark each hour's beginning. If they mark its end, set "
        f"{keys.set('stamp', 'ending')}."
    )
    return False
