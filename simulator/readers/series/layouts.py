"""Reads one table, in whichever layout it has, as hours."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import Cells, shown
from simulator.readers.files.headed import HeadedTable, fold
from simulator.readers.series.clock import LocalTimes, looks_like_clock_change, to_utc
from simulator.readers.series.columns import data_columns, keep_where, read_numbers, suggest_where
from simulator.readers.series.context import DAY, HOUR, Context, Origin, Readings, local_time, zone_called
from simulator.readers.series.conventions import choose_zone, marks_ending, seconds_of_day
from simulator.readers.series.dates import FIRST_YEAR, LAST_YEAR, choose_order, days_of
from simulator.readers.series.day_rows import HourColumns, extreme_columns, hour_columns, spread_extremes
from simulator.readers.series.hourly import to_hours
from simulator.readers.series.sources import SourceTable
from simulator.readers.series.stamps import Stamps, as_numbers
from simulator.readers.series.time_columns import Times, find_times
from simulator.readers.series.units import convert, stated_unit

_PART_RANGES = {"year": (0, 2250), "month": (1, 12), "day": (0, 31), "hour": (0, 25), "dst": (0, 1)}
_PART_RANGES |= {"period": (0, 300), "interval": (0, 300), "minute": (0, 60)}


@dataclass(frozen=True)
class DatedTable:
    """A table with its rows chosen and its times found."""

    source: SourceTable
    times: Times
    free: list[int]
    """The columns that are neither time nor used by `where`."""

    @property
    def table(self) -> HeadedTable:
        return self.times.table

    def days(self, files: list[Stamps], context: Context, *, monthly: bool = False) -> np.ndarray:
        stamps = self.times.stamps
        order = choose_order(stamps, files, self.times.cell, context, monthly=monthly)
        days, valid = days_of(stamps, order)

        def problem(at: int) -> str:
            spelled = f" in the order {order} ({context.keys.name('date_order')})" if stamps.open[at] else ""
            return (
                f"{self.times.cell(at)} is not a date and time{spelled} from {FIRST_YEAR} to {LAST_YEAR}. "
                "Write it like 2027-06-01 13:00, or delete the row."
            )

        context.refuse_rows(np.flatnonzero(~valid), problem, self.table.place)
        return days

    def readings(
        self, chosen: list[int], seconds: np.ndarray, context: Context
    ) -> tuple[Readings, list[bool]]:
        """The chosen columns in MW or degrees C, and which of them hold energy."""
        table, units = self.table, self.source.units
        names = [table.names[at] or "value" for at in chosen]
        values = read_numbers(table, chosen, self.free, context)
        stated = [
            stated_unit(name, units.get(name, ""), table.columns[at])
            for name, at in zip(names, chosen, strict=True)
        ]
        is_energy = convert(values, names, stated, context)

        def cell(row: int, column: int) -> str:
            return (
                f"{table.locate(row)}, column {names[column]!r}: {shown(table.columns[chosen[column]][row])}"
            )

        origin = Origin(table.place, table.locate, cell)
        return Readings(seconds, values, np.arange(len(values)), names, origin), is_energy


def find_dated(source: SourceTable, context: Context) -> DatedTable:
    table, used = keep_where(source.table, context)
    times = find_times(table, context)
    context.note(f"Times are read from {listing([name or 'the unnamed column' for name in times.names])}.")
    if unused := [table.names[at] for at in sorted(times.not_data - used - set(times.used))]:
        context.note(f"Column {listing(unused)} describes the time too, and is not data.")
    for at in sorted(times.not_data - used - set(times.used)) if not context.options.column else ():
        if not _could_be_time(table.names[at], table.columns[at]):
            context.warn(
                f"{table.place}: column {table.names[at]!r} is named like a part of the time, and is left out, but "
                f"its values do not look like one. To read it, list the columns in {context.keys.name('column')}."
            )
    return DatedTable(
        source, times, [at for at in range(len(table.names)) if at not in used | times.not_data]
    )


def _could_be_time(header: str, column: Cells) -> bool:
    if column.dtype.kind not in "iufO":
        return True
    values = as_numbers(column[:1000])
    values = values[~np.isnan(values)]
    low, high = _PART_RANGES.get(header.strip().lower(), (-np.inf, np.inf))
    return bool(((low <= values) & (values <= high)).all())


def read_hours(dated: DatedTable, files: list[Stamps], context: Context) -> Readings:
    """The table's hours in order. `files` are the stamps of all the series' files, which settle date order."""
    table, days = dated.table, dated.days(files, context)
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
        raise InputError(
            f"{dated.times.cell(0)} has no time of day, nor has any other row. "
            "An hourly series needs times, a "
            "column of hours, 24 columns headed 1 to 24, or each day's temperature under TMIN and TMAX."
        )
    return _a_time_a_row(dated, days, context)


def _a_time_a_row(dated: DatedTable, days: np.ndarray, context: Context) -> Readings:
    times, stamps = dated.times, dated.times.stamps
    chosen = data_columns(dated.table, dated.source.asked, dated.free, context)
    seconds = seconds_of_day(times, days)
    ending = marks_ending(times, days, seconds, context)
    zone_name = choose_zone(times, days, context, usual=dated.source.usual_zone)
    wall = LocalTimes(days, seconds, stamps.offset, stamps.repeat, ending, zone_name, times.numbered)
    readings, is_energy = dated.readings(chosen, seconds, context)
    labels = [at for at in dated.free if at not in chosen or context.options.column is None]
    return _placed(readings, wall, dated, np.arange(len(days)), labels, is_energy, context)


def _hours_side_by_side(dated: DatedTable, days: np.ndarray, wide: HourColumns, context: Context) -> Readings:
    table, count = dated.table, len(wide.columns)
    labels = [at for at in dated.free if at not in wide.columns]
    first, last = table.names[wide.columns[0]], table.names[wide.columns[-1]]
    context.note(
        f"Each row is a day, with its hours in order from midnight in columns {first!r} to {last!r}."
    )
    _leave_out(table, labels, context)
    if context.options.stamp:
        context.note(f"{context.keys.name('stamp')} is not used: the first column is the day's first hour.")
    by_day, is_energy = dated.readings(wide.columns, days, context)
    origin = Origin(
        table.place,
        lambda at: f"{table.locate(at // count)}, column {by_day.names[at % count]!r}",
        lambda at, _: by_day.origin.cell(at // count, at % count),
    )
    values = by_day.values.reshape(-1, 1)
    ids = np.flatnonzero(~(np.tile(wide.repeat, len(days)) & np.isnan(values[:, 0])))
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
    readings = Readings(wall.seconds, values[ids], ids, ["value"], origin)
    return _placed(readings, wall, dated, rows, labels, is_energy[:1], context)


def _daily_extremes(dated: DatedTable, days: np.ndarray, extremes: list[int], context: Context) -> Readings:
    labels = [at for at in dated.free if at not in extremes]
    _leave_out(dated.table, labels, context)
    daily, _ = dated.readings(extremes, days * DAY, context)
    daily = in_order(daily, dated, np.arange(len(days)), labels, None, context)
    return spread_extremes(daily, choose_zone(dated.times, days, context), context)


def _leave_out(table: HeadedTable, columns: list[int], context: Context) -> None:
    if columns:
        context.warn(f"{table.place}: column {listing([table.names[at] for at in columns])} is left out.")


def _placed(
    readings: Readings,
    wall: LocalTimes,
    dated: DatedTable,
    rows: np.ndarray,
    labels: list[int],
    is_energy: list[bool],
    context: Context,
) -> Readings:
    """Readings at clock times as hours in UTC. `rows` are their positions in the table."""
    origin = readings.origin

    def cell(at: int) -> str:
        in_one_column = len(rows) == len(dated.table.rows)
        return dated.times.cell(at) if in_one_column else origin.locate(readings.ids[at])

    instants, kept = to_utc(wall, readings.values, cell, origin.place, context)
    if not kept.any():
        raise InputError(f"{origin.place}: has no values.")
    offset = wall.days[0] * DAY + wall.seconds[0] - instants[0]
    in_study = local_time(instants[0], zone_called(context.zone_name)).utcoffset() or timedelta()
    phase = int(-offset % HOUR or -in_study.total_seconds() % HOUR)
    readings = replace(readings, seconds=instants)
    if not kept.all():
        readings, rows = readings.take(kept), rows[kept]
    readings = in_order(readings, dated, rows, labels, wall, context)
    return to_hours(readings, ending=wall.ending, phase=phase, is_energy=is_energy, context=context)


def in_order(
    readings: Readings,
    dated: DatedTable,
    rows: np.ndarray,
    labels: list[int],
    wall: LocalTimes | None,
    context: Context,
) -> Readings:
    """Sorted by time, of which none may come twice."""
    if (np.diff(readings.seconds) > 0).all():
        return readings
    order = np.argsort(readings.seconds, kind="stable")
    readings, rows, table = readings.take(order), rows[order], dated.table
    repeats = np.flatnonzero(np.diff(readings.seconds) == 0)
    if not len(repeats):
        return readings

    def repeated(at: int) -> str:
        return f"{dated.times.cell(rows[at + 1])} repeats the time of row {table.rows[rows[at]]}."

    one, other = rows[repeats[0]], rows[repeats[0] + 1]
    if 4 * len(repeats) > len(rows) and (fix := suggest_where(table, one, other, labels, context)):
        raise InputError(f"{repeated(repeats[0])} {fix}")

    def problem(at: int) -> str:
        if wall and looks_like_clock_change(readings.seconds[at], wall.zone_name):
            return (
                f"{repeated(at)} If the clocks went back then, "
                f"set {context.keys.name('timezone')} to the file's "
                f"zone (it is read in {wall.zone_name}) and check {context.keys.name('stamp')}; "
                "else delete one."
            )
        return f"{repeated(at)} Delete one of the rows, or correct its time."

    context.refuse_rows(repeats[np.unique(rows[repeats + 1], return_index=True)[1]], problem, table.place)
    return readings
