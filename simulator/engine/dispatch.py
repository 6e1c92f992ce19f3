"""The walk through one year, which runs, replays and searches all call. It skips the hours that change nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine import demand, storage
from simulator.engine.kernel import as_int, inline, step
from simulator.engine.merit_order import DispatchRules, plan_zone
from simulator.engine.network import Ties, restart_lines, set_limits
from simulator.engine.splitting import count_binding, find_flows, plan_areas
from simulator.engine.supply import Hourly, margin_mw
from simulator.engine.weather import Weather, Year


class HourList(NamedTuple):
    """Some of a year's hours, in order, each with a figure in MW."""

    hour: NDArray[np.int32]
    mw: Floats


class Tight(NamedTuple):
    """Scratch: the hours of a year whose margin may be less than ample, in order."""

    hour: NDArray[np.int32]
    may_be_short: NDArray[np.bool_]
    """Whether it may need more than the relief that goes first. If not, storage that is at rest stays so."""
    outage_mw: Floats
    """By (hour of the list, area)."""


class AreaScratch(NamedTuple):
    """One hour's figures, by area."""

    load_mw: Floats
    margin_mw: Floats
    unserved_mw: Floats
    everywhere: NDArray[np.bool_]


class Trace(NamedTuple):
    """Hourly states from hour `first` on, for a replay. A run passes arrays of no hours."""

    first: int
    demand_response_mw: Floats
    direct_mw: Floats
    output_mw: Floats
    """By (resource, hour), as is `stored_mwh`."""
    stored_mwh: Floats
    area_unserved_mw: Floats
    flow_mw: Floats
    """By (interface, hour)."""


def make_hours(size: int) -> HourList:
    return HourList(np.empty(size, np.int32), np.empty(size))


def make_tight(hours: int, areas: int) -> Tight:
    return Tight(np.empty(hours, np.int32), np.empty(hours, bool), np.empty((hours, areas)))


def make_area_scratch(areas: int) -> AreaScratch:
    return AreaScratch(np.zeros(areas), np.zeros(areas), np.zeros(areas), np.ones(areas, bool))


def make_trace(hours: range = range(0), resources: int = 0, areas: int = 0, interfaces: int = 0) -> Trace:
    by_row = [np.zeros((rows, len(hours))) for rows in (resources, resources, areas, interfaces)]
    return Trace(hours.start, np.zeros(len(hours)), np.zeros(len(hours)), *by_row)


@step
def dispatch_year(
    rules: DispatchRules,
    ties: Ties | None,
    weather: Weather,
    hourly: Hourly,
    year: Year,
    tight: Tight,
    count: int,
    now: AreaScratch,
    lost: HourList,
    trace: Trace,
) -> tuple[int, float]:
    """Writes the unserved hours to `lost`. Returns how many there are, and the MWh of them that are unpaid debt.

    The first `count` entries of `tight` are the year's; every other hour has an ample margin, or cannot matter. After
    the last hour that may be short, only a debt can still cost load.
    """
    areas = 1 if ties is None else len(now.load_mw)
    is_tracing, last = len(trace.direct_mw) > 0, count
    while last and not tight.may_be_short[last - 1]:
        last -= 1
    if not last and not is_tracing:
        return 0, 0.0
    storage.begin_year(rules.storage)
    demand.begin_year(rules.demand)
    if ties is not None:
        restart_lines(ties)

    hour = position = losses = as_int(0)
    unpaid_mwh, has_debt = 0.0, False
    while hour < len(weather.hours):
        if not is_tracing and not has_debt:
            if position >= last:
                break
            hour, position = _next_hour_that_matters(rules, tight, hour, position)
        is_tight, day = position < count and tight.hour[position] == hour, as_int(weather.hours[hour].day)
        for area in range(areas):
            now.margin_mw[area] = 0.0
        storage.begin_hour(rules.storage, weather, year, hour, rules.period_starts[hour], now.margin_mw)
        for area in range(areas):
            if is_tight:
                outage_mw = tight.outage_mw[position, area] + now.margin_mw[area]
                now.margin_mw[area] = margin_mw(hourly, area, hour, year.load_factor, outage_mw)
                now.load_mw[area] = hourly.load_mw[area, hour] * year.load_factor
            else:
                now.margin_mw[area] = np.inf
        position += is_tight

        if ties is None:
            left_mw = plan_zone(rules, now.everywhere, year.key, hour, day, now.load_mw, now.margin_mw[0])
            now.unserved_mw[0] = -left_mw if left_mw < 0 else 0.0
        else:
            if is_tight:
                set_limits(ties, weather, year, hour, hour)
            plan_areas(rules, ties, year.key, hour, day, now.load_mw, now.margin_mw, now.unserved_mw)
            for area in range(areas):
                now.margin_mw[area] += ties.areas[area].planned_mw + now.unserved_mw[area]
        storage.finish_hour(rules.storage)
        response_mw, unpaid_mw, has_debt = demand.finish_hour(rules.demand, hour, day, now.unserved_mw)

        unserved_mw = 0.0
        for area in range(areas):
            now.unserved_mw[area] *= now.unserved_mw[area] > demand.NEGLIGIBLE_MW
            unserved_mw += now.unserved_mw[area]
        if unserved_mw > 0:
            lost.hour[losses], lost.mw[losses] = hour, unserved_mw
            if ties is not None:
                count_binding(ties, unserved_mw)
                for area in range(areas):
                    ties.unserved_mw[losses, area] = now.unserved_mw[area]
            losses, unpaid_mwh = losses + 1, unpaid_mwh + unpaid_mw
        if 0 <= hour - trace.first < len(trace.direct_mw):
            _record(rules, ties, now, response_mw, trace, hour - trace.first)
        hour += 1
    return losses, unpaid_mwh


@inline
def _next_hour_that_matters(rules: DispatchRules, tight: Tight, hour: int, position: int) -> tuple[int, int]:
    """With its place in `tight`, which must still hold an hour that may be short.

    Storage that is full, or that cannot charge, stays as it is until the next shortfall. If it leaks, it stays full
    only while the margin is ample. Either holds only until a refill, or until a resource enters service.
    """
    steady, event = storage.steadiness(rules.storage, hour), rules.next_event[hour]
    if steady == storage.CHANGING:
        return hour, position
    if steady == storage.STEADY_UNTIL_SHORT:
        while not tight.may_be_short[position] and tight.hour[position] < event:
            position += 1
    return int(min(tight.hour[position], event)), position


@inline
def _record(
    rules: DispatchRules, ties: Ties | None, now: AreaScratch, response_mw: float, trace: Trace, place: int
) -> None:
    trace.demand_response_mw[place] = response_mw
    for i in range(len(rules.storage)):
        resource = rules.storage[i]
        trace.direct_mw[place] += resource.direct_mw
        trace.output_mw[i, place] = resource.direct_mw + resource.planned_mw
        trace.stored_mwh[i, place] = resource.stored_mwh
    for area in range(len(trace.area_unserved_mw)):
        trace.area_unserved_mw[area, place] = now.unserved_mw[area]
    if ties is not None:
        find_flows(ties, now.margin_mw)
        for interface in range(len(trace.flow_mw)):
            trace.flow_mw[interface, place] = ties.graph.flow_mw[2 * interface] + 0.0
