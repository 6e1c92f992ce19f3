"""Availability by historical days: each simulated day takes all its hours from one day of like weather."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.fleet import QUANTUM_MW, hourly_sum_mw
from simulator.engine.kernel import inline, kernel, step
from simulator.engine.streams import Key, named_key, number, substream, uniform
from simulator.system.resources import ClassPart, parts_of
from simulator.system.study import System

_DAYS_KEY = named_key("historical days")


class HistoricalDays(NamedTuple):
    """A series is a class's units, or its variable resources. It counts in full, less what the day takes."""

    lost_share: Floats
    """By (series, historical day, clock hour)."""
    capacity_mw: Floats
    """By (series, hour)."""
    is_variable: NDArray[np.bool_]
    group: NDArray[np.int64]
    bin_bounds: NDArray[np.int64]
    day_bin: NDArray[np.int64]
    """Of each day of one scenario."""
    day_bounds: NDArray[np.int64]
    clock_hour: NDArray[np.int64]


def make_days(system: System, groups: Mapping[ClassPart, int]) -> HistoricalDays:
    """With no `day_bin` yet: that is a scenario's."""
    calendar, history = system.calendar, system.history
    units, variable, (bounds, ratings) = system.resources.units, system.resources.variable, system.ratings
    shares, capacities, is_variable, group = [], [], [], []
    availability = history.availability if history else {}
    for table in (units, variable):
        for part in sorted(
            {part for part in parts_of(table) if part.name in availability} if history else ()
        ):
            rows, per_mw = part.rows(table), availability[part.name]
            if table is units:
                shares.append(1 - per_mw)
                capacities.append(hourly_sum_mw(ratings[rows], bounds))
            else:
                sizes = list(zip(table["mw"][rows], table["limit_mw"][rows], strict=True))
                most_mw = sum(min(mw, limit_mw) for mw, limit_mw in sizes)
                output_mw = sum(np.minimum(mw * per_mw, limit_mw) for mw, limit_mw in sizes)
                shares.append(1 - output_mw / most_mw if most_mw else np.zeros_like(per_mw))
                capacities.append(np.full(calendar.hours, most_mw))
            is_variable.append(table is variable)
            group.append(groups.get(part, 0))
    return HistoricalDays(
        lost_share=np.array(shares, float).reshape(len(group), len(history.dates) if history else 0, 24),
        capacity_mw=np.array(capacities, float).reshape(len(group), calendar.hours),
        is_variable=np.array(is_variable, bool),
        group=np.array(group, np.int64),
        bin_bounds=np.array(history.bin_bounds if history else [], np.int64),
        day_bin=np.zeros(0, np.int64),
        day_bounds=calendar.day_bounds.copy(),
        clock_hour=calendar.clock_hour.copy(),
    )


@inline
def drawn_day(days: HistoricalDays, year_key: Key, day: int) -> int:
    first, last = days.bin_bounds[days.day_bin[day]], days.bin_bounds[days.day_bin[day] + 1]
    return first + int(uniform(number(substream(year_key, _DAYS_KEY), day)) * (last - first))


@inline
def _lost(days: HistoricalDays, series: int, drawn: int, hour: int) -> int:
    """In whole quanta."""
    return int(
        days.capacity_mw[series, hour] * days.lost_share[series, drawn, days.clock_hour[hour]] / QUANTUM_MW
        + 0.5
    )


@inline
def lost_output_mw(days: HistoricalDays, year_key: Key, day: int, hour: int) -> float:
    """What variable resources fall short of their full output by."""
    total_mw = 0.0
    for series in range(len(days.group)):
        if days.is_variable[series]:
            total_mw += _lost(days, series, drawn_day(days, year_key, day), hour) * QUANTUM_MW
    return total_mw


@step
def sample_days(days: HistoricalDays, year_key: Key, changes: NDArray[np.int64]) -> None:
    """Add what one year's historical days take to the difference arrays `changes`, by (group, hour)."""
    for day in range(len(days.day_bin)):
        drawn, first, last = drawn_day(days, year_key, day), days.day_bounds[day], days.day_bounds[day + 1]
        for series in range(len(days.group)):
            row, held = changes[days.group[series]], 0
            for hour in range(first, last):
                lost = _lost(days, series, drawn, hour)
                row[hour] += lost - held
                held = lost
            row[last] -= held


@kernel
def find_lost_output(days: HistoricalDays, scenario_key: Key, draw: int, lost: Floats) -> None:
    """`lost_output_mw` in every hour of one draw."""
    for day in range(len(days.day_bin)):
        for hour in range(days.day_bounds[day], days.day_bounds[day + 1]):
            lost[hour] = lost_output_mw(days, number(scenario_key, draw), day, hour)
