"""Lays rows that have no year on consecutive hours from `start`, and checks them against what they do say."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from simulator.common.errors import InputError
from simulator.readers.series.clock import both_instants
from simulator.readers.series.columns import data_columns, suggest_where
from simulator.readers.series.context import DAY, EPOCH, HOUR, Context, Placed, local_time, when, zone_called
from simulator.readers.series.dated import DatedTable
from simulator.readers.series.dates import days_of
from simulator.readers.series.day_rows import extreme_columns, hold_for_the_day, hour_columns, spread_extremes
from simulator.readers.series.layouts import one_by_one
from simulator.readers.series.quantities import names_a_label
from simulator.readers.series.time_columns import Times

_LEAP_YEAR = 2000
_LEAP_NEW_YEAR = (datetime(_LEAP_YEAR, 1, 1) - EPOCH).days
_LEAP_DAY = 59
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)


def read_from_start(dated: DatedTable, context: Context) -> Placed:
    table, options = dated.table, context.options
    start = datetime.fromisoformat(options.start or "")
    local = int((start.replace(tzinfo=None) - EPOCH).total_seconds())
    if (offset := start.utcoffset()) is not None:
        first = local - int(offset.total_seconds())
    else:
        first = int(both_instants(np.array([local]), zone_called(context.zone_name))[0][0])
    if options.stamp:
        context.note(
            f"{context.keys.name('stamp')} is not used, because the first row is always the hour that "
            f"begins at {context.keys.name('start')}."
        )

    asked, rows = dated.source.asked, np.arange(len(table.rows))
    timed = bool((np.nan_to_num(dated.times.stamps.seconds) % DAY).any())
    wide = None if timed or asked or options.daily else hour_columns(table, dated.free)
    extremes = None if timed or asked or options.daily else extreme_columns(table, dated.free)
    step = _checked_step(dated, start, DAY if wide or extremes or options.daily else None, context)
    context.note(
        f"Rows are read as consecutive from {when(first, context.zone_name)}, as "
        f"{context.keys.name('start')} says."
    )
    if wide:
        if len(wide.columns) * wide.step != DAY:
            raise InputError(
                f"{table.place}: the table has a column for the hour that repeats when the clocks go back, "
                "and that hour cannot be placed without dates. Add a column of dates."
            )
        by_day, is_energy = dated.readings(wide.columns, rows, context)
        readings = one_by_one(by_day, table)
        return Placed(
            replace(readings, seconds=first + readings.ids * wide.step), is_energy[:1], phase=first % HOUR
        )
    chosen = extremes or data_columns(table, asked, dated.free, context)
    if step < DAY:
        readings, is_energy = dated.readings(chosen, first + rows * step, context)
        return Placed(readings, is_energy, phase=first % HOUR)
    daily, is_energy = dated.readings(chosen, (local // DAY + rows) * DAY, context)
    if extremes:
        return Placed(spread_extremes(daily, context.zone_name, context), [False], phase=first % HOUR)
    return hold_for_the_day(daily, is_energy, context.zone_name, context)


def _checked_step(dated: DatedTable, start: datetime, step: int | None, context: Context) -> int:
    """The seconds from one row to the next. Rows that say that they do not follow each other are refused."""
    times, keys = dated.times, context.keys
    if not times.stamps.day.any():
        _refuse_several_series(dated, context)
    if not times.used:
        return step or HOUR
    of_year = bool(times.stamps.day.any())
    orders = [context.options.date_order or "mdy", context.options.date_order or "dmy"]
    found = [_steps(times, order, of_year) for order in orders]
    told, steps = min(found, key=lambda one: np.count_nonzero(~(one[1] <= DAY)))
    if (
        step is None
        and of_year
        and np.isnan(times.stamps.seconds).all()
        and np.median(steps if len(steps) else 0) == 0
    ):
        # Days alone, each with as many rows as it has hours.
        told = told + np.arange(len(told)) % 24 * HOUR
        steps = steps + np.diff(np.arange(len(told)) % 24) * HOUR
    if step is None:
        usual = np.nanmedian(steps) if np.isfinite(steps).any() else HOUR
        step = int(usual) if 60 <= usual < HOUR and HOUR % usual == 0 else HOUR
    if step == DAY and not of_year and (steps == HOUR).all():
        return step  # Rows that are merely numbered.

    wrong = steps != step
    if of_year:
        wrong &= ~((steps == step + DAY) & (told[1:] // DAY == _LEAP_DAY + 1))
        # Stamps that follow the clock skip an hour in spring and repeat one in autumn, and are still consecutive.
        at_night = np.isin(times.stamps.month[1:], _CLOCK_CHANGE_MONTHS) | times.stamps.open[1:]
        changes = (np.abs(steps - step) == HOUR) & at_night & (told[1:] % DAY <= 4 * HOUR)
        drift = np.cumsum(np.where(changes, steps - step, 0))
        if changes.any() and np.ptp(np.r_[0, drift]) == HOUR and drift[-1] == 0:
            wrong &= ~changes
    if len(odd := np.flatnonzero(wrong)):
        at = int(odd[0])
        interval = {DAY: "day", HOUR: "hour"}.get(step, "interval")
        fix = suggest_where(dated.table, at, at + 1, dated.free, context)
        if steps[at] == DAY and step < DAY and np.median(steps) == DAY:
            fix = f"If each value applies to its whole day, set {keys.set('daily', True)}."
        raise InputError(
            f"{times.cell(at + 1)} does not follow row {dated.table.rows[at]} by one {interval}, but "
            f"{keys.name('start')} needs consecutive rows. "
            + (fix or "Put the rows in order, and add any that are missing with a blank value.")
        )
    if of_year:
        _check_dates(times, told, start, step, context)
    return step


def _refuse_several_series(dated: DatedTable, context: Context) -> None:
    """Without dates, one zone's rows below another's would pass for later hours."""
    table = dated.table
    for at in dated.free:
        if names_a_label(table.names[at]) and table.columns[at].dtype == object:
            other = int(np.argmax(table.columns[at] != table.columns[at][0]))
            if fix := suggest_where(table, 0, other, [at], context):
                raise InputError(f"{table.locate(other)}: another series begins in this row. {fix}")


def _steps(times: Times, order: str, of_year: bool) -> tuple[np.ndarray, np.ndarray]:
    """The seconds that the rows tell, from New Year in a leap year if they have dates; and the steps between."""
    stamps = times.stamps
    if not of_year:
        steps = np.diff(stamps.seconds)
        wraps_daily = np.nanmax(stamps.seconds, initial=0) <= DAY and len(stamps.seconds) > 2
        return stamps.seconds, steps % DAY if wraps_daily else steps
    in_leap_year = replace(stamps, year=np.full_like(stamps.year, _LEAP_YEAR), dated=stamps.day > 0)
    days, valid = days_of(in_leap_year, order)
    told = np.where(valid, (days - _LEAP_NEW_YEAR) * DAY + np.nan_to_num(stamps.seconds), np.nan)
    return told, np.diff(told) % (366 * DAY)


def _check_dates(times: Times, told: np.ndarray, start: datetime, step: int, context: Context) -> None:
    """The first row must be on the date of `start`, and the last is moved if only one of the two has a leap day."""

    def lag(at: int) -> float:
        seconds = int((start.replace(tzinfo=None) - EPOCH).total_seconds()) + at * step
        laid = local_time(seconds, zone_called("UTC")).replace(year=_LEAP_YEAR, tzinfo=None)
        behind = told[at] - (laid - datetime(_LEAP_YEAR, 1, 1)).total_seconds()
        return float((behind + 183 * DAY) % (366 * DAY) - 183 * DAY)

    # The first row may be stamped with its end, and a start with an offset may be in another zone.
    if not (0 <= lag(0) <= HOUR or ((start.tzinfo or step == DAY) and abs(lag(0)) < DAY - HOUR)):
        raise InputError(
            f"{times.cell(0)} is the first row, but {context.keys.name('start')} is "
            f"{context.options.start}, which is another time of the year. Set {context.keys.name('start')} "
            "to that row's date and hour, in the year that you want."
        )
    if abs(lag(len(told) - 1) - lag(0)) >= DAY - HOUR:
        context.warn(
            f"{times.table.place}: either the file or the year of {context.keys.name('start')} has a 29 "
            "February, but not both. The rows are read as consecutive, so those after 28 February fall one "
            "day away from their own dates."
        )
