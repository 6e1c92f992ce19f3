"""Hourly series of every scenario, which a kernel reads in place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline
from simulator.system.scenarios import ScenarioSeries

NONE = -1
"""In place of the position of a series, for what has none."""


class SeriesTable(NamedTuple):
    """Several `ScenarioSeries`, without their factors."""

    values: Floats
    """By (row, hour)."""
    row: NDArray[np.int64]
    """By (series, scenario), as is `shift_hours`."""
    shift_hours: NDArray[np.int64]


def make_table(series: Sequence[ScenarioSeries], scenarios: int, hours: int) -> SeriesTable:
    row, shift_hours = np.zeros((2, len(series), scenarios), np.int64)
    first = 0
    for i, each in enumerate(series):
        row[i], first = each.row + first, first + len(each.values)
        shift_hours[i] = 0 if each.shift_hours is None else each.shift_hours % hours
    parts = [each.values for each in series] or [np.zeros((0, hours))]
    values = np.ascontiguousarray(parts[0] if len(parts) == 1 else np.concatenate(parts), float).view()
    values.setflags(
        write=False
    )  # Always, since a kernel would be compiled again for the other kind of array.
    return SeriesTable(values, row, shift_hours)


@inline
def value_at(table: SeriesTable, series: int, scenario: int, hour: int) -> float:
    place = hour - table.shift_hours[series, scenario]
    place += table.values.shape[1] * (place < 0)
    return table.values[np.uint64(table.row[series, scenario]), np.uint64(place)]


@inline
def factor_at(table: SeriesTable, series: int, scenario: int, hour: int) -> float:
    return 1.0 if series == NONE else value_at(table, series, scenario, hour)


@inline
def copy_values(table: SeriesTable, series: int, scenario: int, first: int, out: Floats) -> None:
    """Fill `out` from hour `first` on, in two loops that vectorise."""
    values = table.values[table.row[series, scenario]]
    place = (first - table.shift_hours[series, scenario]) % len(values)
    before_end = min(len(out), len(values) - place)
    head, tail = values[place:], out[before_end:]
    for i in range(before_end):
        out[i] = head[i]
    for i in range(len(tail)):
        tail[i] = values[i]
