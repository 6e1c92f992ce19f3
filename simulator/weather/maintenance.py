"""Planned outages: those that a schedule gives, and those placed so as to level weekly reserves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import SHOWN_PER_CAUSE, InputError, Problems
from simulator.common.size_limits import MAX_UNIT_PERIODS
from simulator.system.calendar import Calendar
from simulator.system.outages import Maintenance
from simulator.system.power_system import System
from simulator.system.table import Table
from simulator.system.units import rating_bounds, seasonal_ratings
from simulator.weather.net_load import NetLoad

_WEEK_HOURS = 168
_SLACK_WEEKS = 13 / _WEEK_HOURS
"""A levelled outage is rounded to whole days, and the clocks may change within it."""


class PlannedOutage(NamedTuple):
    """A unit, by its position in the table, is out from hour `start` up to hour `end`."""

    unit: int
    start: int
    end: int
    mw: float = np.nan
    """After `[scale]`, if only a part of it is out."""
    given_mw: float = np.nan


class ClassWeek(NamedTuple):
    """So many MW of a class are out in a week, counted from 0."""

    name: str
    week: int
    mw: float
    """After `[scale]`."""
    given_mw: float
    place: str


def plan_maintenance(
    system: System, outages: Sequence[PlannedOutage], weeks: Sequence[ClassWeek], problems: Problems
) -> Maintenance:
    """The given schedule, and a levelled one for the units that want maintenance and that it leaves out."""
    units, calendar = system.offered.units, system.calendar
    scheduled = np.isin(np.arange(len(units)), [outage.unit for outage in outages])
    scheduled |= np.isin(units["class"], [week.name for week in weeks])
    waiting = np.flatnonzero((units["maintenance_weeks"] > 0) & ~scheduled)
    if len(waiting):
        bounds, in_service = _in_service(units, calendar, outages, weeks, problems)
        ratings_mw = _built_ratings(units, calendar, bounds) * in_service
        for area in np.unique(units["_area"][waiting]).tolist():
            is_own = units["_area"] == area
            reserve_mw = _weekly_reserve_mw(
                np.repeat(ratings_mw[is_own].sum(axis=0), np.diff(bounds)), system, area
            )
            outages = [*outages, *_level(units, waiting[is_own[waiting]], calendar, reserve_mw, problems)]
    bounds, in_service = _in_service(units, calendar, outages, weeks, problems)
    _warn_of_less(units, scheduled, (1 - in_service) @ np.diff(bounds) / _WEEK_HOURS, weeks, problems)
    by_name = {name: row for name, row in zip(units["name"], in_service, strict=True) if (row < 1).any()}
    return Maintenance(bounds, by_name, _schedule(units, calendar, outages, weeks))


def _built_ratings(units: Table, calendar: Calendar, bounds: NDArray[np.int64]) -> Floats:
    return seasonal_ratings(units, calendar, bounds) * ~units["candidate"][:, None]


def _in_service(
    units: Table,
    calendar: Calendar,
    outages: Sequence[PlannedOutage],
    weeks: Sequence[ClassWeek],
    problems: Problems,
) -> tuple[NDArray[np.int64], Floats]:
    """The periods' bounds, and by (unit, period) the share of its rating that maintenance leaves."""
    edges = [hour for outage in outages for hour in (outage.start, outage.end)]
    edges += [calendar.week_bounds[week.week + side] for week in weeks for side in (0, 1)]
    bounds = np.union1d(rating_bounds(units, calendar), np.array(edges, np.int64))
    if len(units) * len(bounds) > MAX_UNIT_PERIODS:
        raise InputError(
            f"{units.place}: {len(units):,} units multiplied by {len(bounds):,} changes in the capacity on "
            f"maintenance is past the limit of {MAX_UNIT_PERIODS:,}. Round the schedule to whole days or weeks."
        )
    in_service = np.ones((len(units), len(bounds) - 1))
    seasonal_mw = seasonal_ratings(units, calendar, bounds)
    for outage in outages:
        periods = slice(*np.searchsorted(bounds, [outage.start, outage.end]))
        share = (
            1.0 if np.isnan(outage.mw) else outage.mw / np.maximum(seasonal_mw[outage.unit, periods], 1e-9)
        )
        in_service[outage.unit, periods] = np.maximum(in_service[outage.unit, periods] - share, 0)

    # A class's MW come off its units in proportion, so forced outages fall only on what is left.
    ratings = _built_ratings(units, calendar, bounds)
    for week in weeks:
        members = units["class"] == week.name
        periods = slice(*np.searchsorted(bounds, calendar.week_bounds[week.week : week.week + 2]))
        class_mw = (ratings[members, periods] * in_service[members, periods]).sum(axis=0)
        if week.mw > class_mw.min() + 1e-6:
            problems.add(
                f"{week.place}, column mw: {week.given_mw:g} is more than the class {week.name!r} has in service "
                f"in week {week.week + 1}. Enter at most {class_mw.min() * week.given_mw / week.mw:g}."
            )
        elif week.mw > 0:
            in_service[members, periods] *= np.maximum(1 - week.mw / np.maximum(class_mw, week.mw), 0)
    return bounds, in_service


def _warn_of_less(
    units: Table,
    scheduled: NDArray[np.bool_],
    out_weeks: Floats,
    weeks: Sequence[ClassWeek],
    problems: Problems,
) -> None:
    """Any row of the schedule takes the place of all of its unit's, or its class's, `maintenance_weeks`."""
    wanted_weeks, classes = units["maintenance_weeks"], sorted({week.name for week in weeks})
    by_unit = scheduled & ~np.isin(units["class"], classes) & (out_weeks < wanted_weeks - _SLACK_WEEKS)
    short = [(repr(units["name"][i]), out_weeks[i], wanted_weeks[i]) for i in np.flatnonzero(by_unit)]
    for name in classes:
        mw = units["mw"] * (units["class"] == name) * ~units["candidate"]
        given, wanted = (float(each @ mw / (mw.sum() or 1)) for each in (out_weeks, wanted_weeks))
        if given < wanted - _SLACK_WEEKS:
            short.insert(0, (f"the class {name!r}", given, wanted))
    if short:
        shown = [
            f"{who} has {given:.2g} instead of {wanted:.3g}" for who, given, wanted in short[:SHOWN_PER_CAUSE]
        ]
        more = f"; and the same is true of {len(short) - len(shown):,} more" * (len(short) > len(shown))
        problems.warn(
            f"{units.place}: a row in the maintenance schedule replaces all the maintenance_weeks of its unit or "
            f"class, and the schedule has fewer weeks than that column: {'; '.join(shown)}{more}. Add the "
            "remaining weeks to the schedule, or lower maintenance_weeks if the schedule is right."
        )


def _weekly_reserve_mw(capacity_mw: Floats, system: System, area: int) -> Floats:
    """Each week's least capacity, less the weighted mean over scenarios of the area's peak net load."""
    starts, weights, net_load = system.calendar.week_bounds[:-1], system.load.weights, NetLoad(system, area)
    imports = system.areas[area].imports
    peaks_mw = np.array(
        [
            np.maximum.reduceat(net_load.mw(i) - (imports[i] if imports else 0), starts)
            for i in range(len(weights))
        ]
    )
    return np.minimum.reduceat(capacity_mw, starts) - (weights[:, None] * peaks_mw).sum(axis=0)


def _level(
    units: Table, waiting: NDArray[np.int64], calendar: Calendar, reserve_mw: Floats, problems: Problems
) -> list[PlannedOutage]:
    """Largest first, each unit takes the consecutive weeks whose lowest reserve is then highest, within its service."""
    week_bounds, day_bounds = calendar.week_bounds, calendar.day_bounds
    if not calendar.is_a_year:
        problems.warn(
            f"{units.place}: the calendar has {len(day_bounds) - 1:,} days, which is not a year. Each unit's "
            "maintenance_weeks are still placed once, in full, within those days."
        )
    is_winter = np.logical_or.reduceat(calendar.winter, week_bounds[:-1])
    outages = []
    for unit in waiting[np.argsort(-units["mw"][waiting], kind="stable")].tolist():
        days = max(round(7 * units["maintenance_weeks"][unit]), 1)
        length = -(-days // 7)
        spare_days = len(day_bounds) - 1 - days
        if spare_days < 0:
            most_weeks = (len(day_bounds) - 1) * 100 // 7 / 100
            problems.add(
                f"{units.locate(unit)}, column maintenance_weeks: {units['maintenance_weeks'][unit]:g} weeks is "
                f"longer than the calendar. Enter at most {most_weeks:g}, or list the unit's outages in a "
                "[maintenance] schedule."
            )
            continue
        left_mw = reserve_mw - np.where(is_winter, units["winter_mw"][unit], units["mw"][unit])
        choices = sliding_window_view(left_mw, length)[: spare_days // 7 + 1].round(6)
        starts, ends = week_bounds[: len(choices)], day_bounds[7 * np.arange(len(choices)) + days]
        fits = (units["_first_hour"][unit] <= starts) & (ends <= units["_end_hour"][unit])
        if not fits.any():  # It is in service for less time than its maintenance would take.
            continue
        first = int(np.lexsort((-choices.sum(axis=1), -choices.min(axis=1), ~fits))[0])
        if not units["candidate"][unit]:
            reserve_mw[first : first + length] = left_mw[first : first + length]
        outages.append(PlannedOutage(unit, int(week_bounds[first]), int(day_bounds[7 * first + days])))
    return outages


def _schedule(
    units: Table, calendar: Calendar, outages: Sequence[PlannedOutage], weeks: Sequence[ClassWeek]
) -> pd.DataFrame:
    midnights = set(calendar.day_bounds.tolist())
    dates = calendar.date[calendar.day_bounds[:-1]].strftime("%Y-%m-%d").tolist()

    def spelled(start: int, end: int) -> dict[str, str]:
        """As dates where that is enough. An end date is the last day out."""
        if start in midnights and end in midnights:
            return {"start": dates[calendar.day[start]], "end": dates[calendar.day[end - 1]]}
        times = (calendar.start + pd.to_timedelta([start, end], unit="h")).tz_convert(calendar.zone)
        return {"start": times[0].isoformat(), "end": times[1].isoformat()}

    rows = [
        {"unit": units["name"][unit], **spelled(start, end), **({} if np.isnan(mw) else {"mw": mw})}
        for unit, start, end, _, mw in sorted(
            outages, key=lambda outage: (outage.start, outage.unit, outage.end)
        )
    ]
    rows += [{"class": week.name, "week": week.week + 1, "mw": week.given_mw} for week in weeks]
    return pd.DataFrame(rows, columns=None if rows else ["unit", "start", "end"], dtype=object)
