"""Reads one table of dated rows, in whichever layout it has."""

from dataclasses import replace

import numpy as np

from simulator.common.errors import InputError
from simulator.readers.files.headed import HeadedTable, fold
from simulator.readers.files.phrases import columns_called, is_or_are
from simulator.readers.series.clock import LocalTimes
from simulator.readers.series.columns import data_columns
from simulator.readers.series.context import DAY, HOUR, Context, Origin, Placed, Readings
from simulator.readers.series.conventions import choose_zone, marks_ending, seconds_of_day, stated_zone
from simulator.readers.series.dated import DatedTable
from simulator.readers.series.day_rows import (
    HourColumns,
    extreme_columns,
    hold_for_the_day,
    hour_columns,
    spread_extremes,
)
from simulator.readers.series.local_zone import LocalTime, offsets_in
from simulator.readers.series.placing import in_order, place


def read_dated(dated: DatedTable, days: np.ndarray, local: LocalTime, context: Context) -> Placed:
    """The readings of a table whose rows are on `days`."""
    if context.options.daily:
        return _a_value_a_day(dated, days, local, context)
    table = dated.table
    asked = {fold(name) for name in dated.source.asked}
    timed = (dated.times.stamps.seconds > 0).any()
    one_a_day = len(days) > 1 and not (days[1:] == days[:-1]).any() and len(np.unique(days)) == len(days)
    if not timed and asked <= {"value"} and (wide := hour_columns(table, dated.free)):
        return _hours_side_by_side(dated, days, wide, context)
    if one_a_day or not timed:
        extremes = extreme_columns(table, dated.free)
        if extremes and asked in (set(), {"temperature"}, {fold(table.names[at]) for at in extremes}):
            return _daily_extremes(dated, days, extremes, context)
    if not timed and days.min() < days.max():
        fix = "Add a column of hours, or give each day 24 columns headed 1 to 24."
        if np.median(np.abs(np.diff(days))) <= 1 and np.median(np.diff(np.unique(days))) == 1:
            fix += f" If each value applies to its whole day, set {context.keys.set('daily', True)}."
        else:
            fix += (
                f" If each value applies to a whole day, give each day one row and set "
                f"{context.keys.set('daily', True)}. A table of installed MW by date is not an hourly series, so "
                "name it in a profile's divide_by in the study file instead."
            )
        raise InputError(f"{dated.times.cell(0)} has no time of day, nor has any other row. {fix}")
    return _a_time_a_row(dated, days, local, context)


def _a_value_a_day(dated: DatedTable, days: np.ndarray, local: LocalTime, context: Context) -> Placed:
    chosen = data_columns(dated.table, dated.source.asked, dated.free, context)
    labels = [at for at in dated.free if at not in chosen or context.options.column is None]
    stamps = dated.times.stamps
    if stated_zone(dated.times) == "UTC" or not np.isnan(stamps.offset).any():
        zone_name = local.zone or context.zone_name
        # Local midnight, written in UTC, may fall on the date before.
        instants = days * DAY + np.nan_to_num(stamps.seconds) - np.nan_to_num(stamps.offset)
        wall = (instants + offsets_in(zone_name, instants)).astype(np.int64)
        days = days if (wall % DAY).any() else wall // DAY
        context.note(f"Days run from midnight in {zone_name}.")
    else:
        zone_name = choose_zone(dated.times, days, context)
    daily, is_energy = dated.readings(chosen, days * DAY, context)
    if (np.diff(np.sort(days)) == 0).any() and len(np.unique(np.nan_to_num(stamps.seconds))) > 2:
        raise InputError(
            f"{dated.table.place}: the table has several times in a day, so it is not a daily series. Leave "
            f"out {context.keys.name('daily')}."
        )
    daily = in_order(daily, dated, np.arange(len(days)), labels, None, context)
    return hold_for_the_day(daily, is_energy, zone_name, context)


def _a_time_a_row(dated: DatedTable, days: np.ndarray, local: LocalTime, context: Context) -> Placed:
    times, stamps = dated.times, dated.times.stamps
    chosen = data_columns(dated.table, dated.source.asked, dated.free, context)
    seconds = seconds_of_day(times, days)
    ending = marks_ending(times, days, seconds, context, beside=local.ending)
    zone_name = choose_zone(times, days, context, usual=dated.source.usual_zone, has_local=local.is_shown)
    wall = LocalTimes(days, seconds, stamps.offset, stamps.repeat, ending, zone_name, times.numbered)
    readings, is_energy = dated.readings(chosen, seconds, context)
    labels = [at for at in dated.free if at not in chosen or context.options.column is None]
    return place(readings, wall, dated, np.arange(len(days)), labels, is_energy, context)


def _hours_side_by_side(dated: DatedTable, days: np.ndarray, wide: HourColumns, context: Context) -> Placed:
    table, count = dated.table, len(wide.columns)
    labels = [at for at in dated.free if at not in wide.columns]
    first, last = table.names[wide.columns[0]], table.names[wide.columns[-1]]
    context.note(
        f"Each row is a day, with its hours in order from midnight in columns {first!r} to {last!r}."
    )
    _leave_out(table, labels, context)
    if context.options.stamp:
        context.note(
            f"{context.keys.name('stamp')} is not used, because the first column is the day's first hour."
        )
    by_day, is_energy = dated.readings(wide.columns, days, context)
    every = one_by_one(by_day, table)
    ids = np.flatnonzero(~(np.tile(wide.repeat, len(days)) & np.isnan(every.values[:, 0])))
    rows, columns = np.divmod(ids, count)
    # An offset beside the date would hold for only part of the day on which the clocks change.
    undated = replace(dated.times, stamps=replace(dated.times.stamps, offset=np.full(len(days), np.nan)))
    zone_name = choose_zone(undated, days, context)
    offset = np.full(len(ids), np.nan)
    wall = LocalTimes(
        days[rows],
        wide.ends[columns],
        offset,
        wide.repeat[columns],
        True,
        zone_name,
        wide.step,
        not wide.repeat.any(),
    )
    readings = replace(every.take(ids), seconds=wall.seconds)
    return place(readings, wall, dated, rows, labels, is_energy[:1], context)


def one_by_one(by_day: Readings, table: HeadedTable) -> Readings:
    """The cells of rows that are days as one column, still without their times."""
    count, ids = len(by_day.names), np.arange(by_day.values.size)
    origin = Origin(
        table.place,
        lambda at: f"{table.locate(at // count)}, column {by_day.names[at % count]!r}",
        lambda at, _: by_day.origin.cell(at // count, at % count),
    )
    return Readings(ids, by_day.values.reshape(-1, 1), ids, ["value"], origin)


def _daily_extremes(dated: DatedTable, days: np.ndarray, extremes: list[int], context: Context) -> Placed:
    labels = [at for at in dated.free if at not in extremes]
    _leave_out(dated.table, labels, context)
    daily, _ = dated.readings(extremes, days * DAY, context)
    daily = in_order(daily, dated, np.arange(len(days)), labels, None, context)
    hours = spread_extremes(daily, choose_zone(dated.times, days, context), context)
    return Placed(hours, [False], phase=int(hours.seconds[0] % HOUR))


def _leave_out(table: HeadedTable, columns: list[int], context: Context) -> None:
    if columns:
        context.warn(
            f"{table.place}: {columns_called([table.names[at] for at in columns])} "
            f"{is_or_are(len(columns))} left out."
        )
