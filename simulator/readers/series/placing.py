"""Puts a table's readings at their instants, in order."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from simulator.common.errors import InputError
from simulator.readers.series.clock import LocalTimes, to_utc
from simulator.readers.series.clock_changes import advice_for_hour
from simulator.readers.series.columns import suggest_where
from simulator.readers.series.context import DAY, HOUR, Context, Placed, Readings, local_time, zone_called
from simulator.readers.series.dated import DatedTable
from simulator.readers.series.made_up_hours import with_both_repeated_hours
from simulator.readers.series.stamps import as_numbers


def place(
    readings: Readings,
    wall: LocalTimes,
    dated: DatedTable,
    rows: np.ndarray,
    labels: list[int],
    is_energy: list[bool],
    context: Context,
) -> Placed:
    """Readings at clock times as instants in UTC. `rows` are their positions in the table."""
    origin = readings.origin

    def cell(at: int) -> str:
        in_one_column = len(rows) == len(dated.table.rows)
        return dated.times.cell(at) if in_one_column else origin.locate(readings.ids[at])

    def numbers(at: np.ndarray) -> np.ndarray:
        if len(rows) != len(dated.table.rows):
            return readings.values[at]
        return np.array([as_numbers(dated.table.columns[column][at]) for column in dated.free]).T

    instants, kept, is_made_up = to_utc(wall, readings.values, numbers, cell, origin.place, context)
    if not kept.any():
        raise InputError(
            f"{origin.place}: the table has no values. Add the data, or check that this is the right file."
        )
    offset = wall.days[0] * DAY + wall.seconds[0] - instants[0]
    in_study = local_time(instants[0], zone_called(context.zone_name)).utcoffset() or timedelta()
    phase = int(-offset % HOUR or -in_study.total_seconds() % HOUR)
    readings = replace(readings, seconds=instants)
    if not kept.all():
        readings, rows = readings.take(kept), rows[kept]
    readings = in_order(readings, dated, rows, labels, wall, context)
    if is_made_up:
        readings = with_both_repeated_hours(readings, wall.ending, wall.zone_name, context)
    return Placed(readings, is_energy, wall.ending, phase)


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
        begins = readings.seconds[at] - (wall.ending if wall else 0)
        if wall and (fix := advice_for_hour(begins, context, back=True)):
            return f"{repeated(at)} {fix}"
        if np.array_equal(readings.values[at], readings.values[at + 1], equal_nan=True):
            return (
                f"{repeated(at)} The two rows have the same values. Correct the time, or delete one row if "
                "it is a copy."
            )
        return (
            f"{repeated(at)} The two rows have different values. Correct the time, or delete the row that "
            "is superseded."
        )

    context.refuse_rows(repeats[np.unique(rows[repeats + 1], return_index=True)[1]], problem, table.place)
    return readings
