"""What a file shows of its local time: by its offsets, or by a local column beside a UTC one."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing
from simulator.readers.files.cells import texts
from simulator.readers.series.context import DAY, HOUR, Context, zone_called
from simulator.readers.series.conventions import signs_of_stamp, stated_zone
from simulator.readers.series.dates import days_of
from simulator.readers.series.headers import role, zone_of
from simulator.readers.series.time_columns import Times, read_times
from simulator.readers.series.time_evidence import names_an_event
from simulator.readers.series.zone_names import SEASONS, offset_name, zone_of_seasons

_ROWS_COMPARED = 3000
_MOST_OFFSET = 15 * HOUR


@dataclass(frozen=True)
class LocalTime:
    zone: str | None = None
    is_shown: bool = False
    """Whether the file shows a local time, even if its zone has no name."""
    ending: bool | None = None
    """Whether the stamps that are read mark endings, where another column settles it."""
    offsets: np.ndarray | None = None
    """The offset of each stamp that is read, where a UTC column gives it."""


def find_local_time(times: Times, days: np.ndarray, context: Context) -> LocalTime:
    wall, offsets = days * DAY + np.nan_to_num(times.stamps.seconds), _offsets(times)
    if offsets is not None and offsets.any():
        rows = _spread(len(wall))
        zone = _name(wall[rows] - offsets[rows], offsets[rows], _named_zone(times))
        return LocalTime(zone, True)
    named = None if offsets is not None else stated_zone(times)
    rows = _spread(len(wall)) if offsets is not None or named else np.arange(len(wall))
    for other in _other_times(times, rows, context):
        beside = _wall_beside(other, wall[rows])
        unlabelled = offsets is None and not named and _offsets(other) is None
        if (
            beside is not None
            and unlabelled
            and (found := _from_unlabelled_pair(times, other, wall, beside, context))
        ):
            return found
        if beside is None or (offsets is None) == (_offsets(other) is None or bool(np.any(_offsets(other)))):
            continue
        if offsets is None:
            return _from_utc_column(times, other, wall[rows], beside, named, context)
        if found := _from_local_column(times.take(rows), other, wall[rows], beside, context):
            return found
    return LocalTime(named, named is not None)


def _spread(count: int) -> np.ndarray:
    """Rows from all over the table, the first of them in a run so that they show the interval."""
    return np.unique(np.r_[: min(count, 200), np.linspace(0, count - 1, _ROWS_COMPARED).astype(int)])


def _offsets(times: Times) -> np.ndarray | None:
    """Each stamp's offset from UTC, if all of them state their instant."""
    offsets = times.stamps.offset
    if not np.isnan(offsets).any():
        return offsets
    return np.nan_to_num(offsets) if stated_zone(times) == "UTC" else None


def _named_zone(times: Times) -> str | None:
    return stated_zone(times) or zone_of_seasons(times.stamps.labels)


def _other_times(times: Times, rows: np.ndarray, context: Context) -> list[Times]:
    """The other ways in which the table tells the time of `rows`: stamps, then a date and an hour."""
    table = times.table
    kinds = {
        at: kind
        for at, kind in times.kinds.items()
        if at not in times.used
        and not names_an_event(name := table.names[at])
        and (role(name) or zone_of(name) or re.search("local|hour|time", name.lower()))
    }
    rest = {at: kind for at, kind in kinds.items() if kind != "stamp"}
    zones = {at: kind for at, kind in rest.items() if kind == "zone"}
    choices = [{at: kind, **zones} for at, kind in kinds.items() if kind == "stamp"]
    choices += [rest] if {"clock", "hour", "period"} & set(rest.values()) else []
    quiet, found = replace(context, problems=Problems(), notes=[]), []
    for choice in choices:
        try:
            found.append(read_times(table.take(rows), choice, [], set(), quiet))
        except InputError:
            continue
    return [one for one in found if one is not None]


def _wall_beside(other: Times, wall: np.ndarray) -> np.ndarray | None:
    """The other column's clock times, NaN where it has none; None if they are not the same rows' times."""
    for order in ("mdy", "dmy"):
        days, valid = days_of(other.stamps, order)
        beside = np.where(valid, days * DAY + np.nan_to_num(other.stamps.seconds), np.nan)
        apart = beside - wall
        near = (np.abs(apart) <= _MOST_OFFSET) & (apart % 300 == 0)
        if np.count_nonzero(near) >= 0.9 * np.count_nonzero(valid) > 0 and len(np.unique(apart[near])) <= 4:
            return beside
    return None


def _ending(times: Times) -> bool | None:
    signs = signs_of_stamp(times, np.nan_to_num(times.stamps.seconds))
    return "ending" in signs if len(signs) == 1 else None


def _interval(wall: np.ndarray) -> float:
    return float(np.diff(np.unique(wall[~np.isnan(wall)])).min(initial=HOUR))


def _from_local_column(
    utc: Times, local: Times, instants: np.ndarray, wall: np.ndarray, context: Context
) -> LocalTime | None:
    """The UTC column is read, and the local one may name its zone and say which end of the hour it marks."""
    known = ~np.isnan(wall)
    local, instants, apart = local.take(known), instants[known], (wall - instants)[known]
    given, step = context.options.stamp, _interval(instants)
    own, other = _ending(utc) if given is None else given == "ending", _ending(local)
    named = _named_zone(local) or _zone_in_column(utc)
    if other is None and len(local.used) == 1:
        other = _ending_by_hour_column(utc.take(known), wall[known])

    def offsets(ending: bool | None) -> np.ndarray:
        return apart if other is None else apart - step * (other - bool(ending))

    if not named and not offsets(own).any():
        return None
    settled = None
    if own is None and other is not None:
        zones = [named] if named else [context.zone_name]
        fitting = [
            end for zone in zones for end in (False, True) if not _misfits(zone, instants, offsets(end)).any()
        ]
        # Two stamps side by side are one instant, whereas an hour's number may go with either end.
        settled = own = fitting[0] if fitting else other if len(local.used) == 1 else None
        if own is None:
            context.warn(
                f"{utc.table.place}: column {listing(utc.names)} does not say which end of the hour it "
                f"marks. Set {context.keys.name('timezone')} to the time zone of {listing(local.names)}, so "
                "that rasim can work this out by comparing the two."
            )
            return LocalTime(None, True)
    if not named and not offsets(own).any():
        return LocalTime(ending=settled)
    for zone in filter(None, (named, context.options.timezone)):
        if zone != "UTC" and _warn_of_misfits(zone, instants, offsets(own), local, utc, utc, context):
            return LocalTime(None, True, settled)
    return LocalTime(_name(instants, offsets(own), named), True, settled)


def _from_utc_column(
    local: Times, utc: Times, wall: np.ndarray, instants: np.ndarray, named: str | None, context: Context
) -> LocalTime:
    """The local column is read, and the UTC one gives its offsets, or checks the zone that is stated."""
    given, other = context.options.stamp, _ending(utc)
    own = _ending(local) if given is None else given == "ending"
    apart = wall - instants - (0 if own is None or other is None else _interval(instants) * (own - other))
    offsets = pd.Series(apart).ffill().bfill().to_numpy()
    settled = other if own is None else None
    if zone := context.options.timezone or named:
        shown = local if len(wall) == len(local.table.rows) else local.take(_spread(len(local.table.rows)))
        _warn_of_misfits(zone, wall - offsets, offsets, shown, utc, local, context)
        return LocalTime(zone, True)
    context.note(f"Column {listing(utc.names)} gives each time's offset from UTC.")
    rows = _spread(len(wall))
    return LocalTime(
        _name((wall - offsets)[rows], offsets[rows], None), bool(offsets.any()), settled, offsets
    )


def _from_unlabelled_pair(
    read: Times, other: Times, wall: np.ndarray, beside: np.ndarray, context: Context
) -> LocalTime | None:
    """Beside a column that is called local, one that differs from it as UTC would is in UTC."""
    reads_local, other_is_local = ("local" in " ".join(one.names).lower() for one in (read, other))
    if reads_local == other_is_local or _ending(read) != _ending(other) or np.isnan(beside).any():
        return None
    local, instants = (wall, beside) if reads_local else (beside, wall)
    rows, given = _spread(len(wall)), context.options.timezone
    offsets = local - instants
    fits = not _misfits(context.zone_name, instants[rows], offsets[rows]).any()
    # An hour's difference may as well be that of standard time, or of the hour's other end.
    if not offsets.any() or not (fits or (given is None and np.abs(offsets).max() > HOUR)):
        return None
    context.note(
        f"Column {listing((other if reads_local else read).names)} is read as UTC, because the column "
        "beside it is in local time."
    )
    zone = _name(instants[rows], offsets[rows], context.zone_name if fits else None)
    return LocalTime(zone, True, offsets=wall - instants)


def _zone_in_column(times: Times) -> str | None:
    """Beside UTC stamps, a column of zones can only be that of local time."""
    for at, kind in times.kinds.items():
        if kind == "zone":
            return zone_of_seasons({cell.lower() for cell in texts(times.table.columns[at])})
    return None


def _ending_by_hour_column(times: Times, wall: np.ndarray) -> bool | None:
    """A local stamp of 01:00 beside hour 1, and of midnight beside hour 24, is an ending."""
    for at, kind in times.kinds.items():
        if kind == "hour" and times.table.columns[at].dtype.kind == "f":
            hours = times.table.columns[at]
            if (hours >= 1).all() and (hours == 24).any():
                for ending in (True, False):
                    if np.mean((hours - (not ending)) * HOUR % DAY == wall % DAY) >= 0.9:
                        return ending
    return None


def offsets_in(zone: str, instants: np.ndarray) -> np.ndarray:
    index = pd.DatetimeIndex(instants.astype(np.int64).astype("datetime64[s]"))
    return (
        (index.tz_localize("UTC").tz_convert(zone_called(zone)).tz_localize(None) - index)
        .total_seconds()
        .to_numpy()
    )


def _misfits(zone: str, instants: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Which offsets the zone does not have. Beside a clock change, files write either one."""
    return (offsets != offsets_in(zone, instants - 2 * HOUR)) & (
        offsets != offsets_in(zone, instants + 2 * HOUR)
    )


def _warn_of_misfits(
    zone: str,
    instants: np.ndarray,
    offsets: np.ndarray,
    local: Times,
    utc: Times,
    read: Times,
    context: Context,
) -> bool:
    if not len(wrong := np.flatnonzero(_misfits(zone, instants, offsets))):
        return False
    at = int(wrong[0])
    context.warn(
        f"{local.cell(at)} is {offsets[at] / HOUR:+g} hours from column {listing(utc.names)}, which does not fit "
        f"the zone {zone}. Times are read from {listing(read.names)}. Check which is right, and set "
        f"{context.keys.name('time_column')} and {context.keys.name('timezone')} to match."
    )
    return True


def _name(instants: np.ndarray, offsets: np.ndarray, named: str | None) -> str | None:
    """A zone that has these offsets at these instants: the one named, a fixed one, or a well-known one."""
    if named and named != "UTC" and not _misfits(named, instants, offsets).any():
        return named
    if (offsets == offsets[0]).all():
        return offset_name(offsets[0]) if offsets[0] and abs(offsets[0]) <= 14 * HOUR else None
    return next((zone for zone in SEASONS if not _misfits(zone, instants, offsets).any()), None)
