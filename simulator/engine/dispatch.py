"""How a shortfall is met: the one dispatch rule, which runs, replays and searches all call."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW, Demand, call_demand, forget_calls
from simulator.engine.history import HistoricalDays
from simulator.engine.kernel import inline, step
from simulator.engine.storage import (
    Storage,
    all_full,
    charge,
    discharge_by_duration,
    discharge_by_time_to_go,
    generate,
)

SPAN_HOURS = 64


class DispatchRules(NamedTuple):
    """What responds to a shortfall, and in which order. It holds state, so threads never share one."""

    storage: Storage
    demand: Demand
    demand_first: bool
    time_to_go: bool
    day: NDArray[np.int64]


class ScenarioArrays(NamedTuple):
    """One load scenario, hour by hour."""

    load_mw: Floats
    """Before forecast error."""
    supply_mw: Floats
    """Units with no forced outage, `weather_mw` and firm MW."""
    weather_mw: Floats
    """Variable output and combinations' direct output. What takes historical days counts in full."""
    least_margin_mw: Floats
    """Of each span of `SPAN_HOURS`, with no outage and no forecast error."""
    most_load_mw: Floats
    """Of each such span."""
    profiles: Floats
    days: HistoricalDays


class HourList(NamedTuple):
    """Scratch: some of a year's hours, in order, each with a figure in MW."""

    hour: NDArray[np.int32]
    mw: Floats


class Trace(NamedTuple):
    """Hourly states from hour `first` on, for a replay. A run passes arrays of no hours."""

    first: int
    demand_response_mw: Floats
    output_mw: Floats
    """By (resource, hour), as is `stored_mwh`."""
    stored_mwh: Floats


def make_hours(size: int) -> HourList:
    return HourList(np.zeros(size, np.int32), np.zeros(size))


def make_trace(resources: int = 0, hours: range = range(0)) -> Trace:
    by_resource = (resources, len(hours))
    return Trace(hours.start, np.zeros(len(hours)), np.zeros(by_resource), np.zeros(by_resource))


def ample_margin_mw(storage: Storage) -> float:
    """A margin that lets all storage charge at its limit. Above it, the margin's size changes nothing."""
    return float(storage["charge_mw"].sum() * (1 + 1e-9))


@step
def dispatch_year(
    rules: DispatchRules,
    scenario: ScenarioArrays,
    load_factor: float,
    tight: HourList,
    count: int,
    lost: HourList,
    trace: Trace,
) -> int:
    """Walk a year. Writes the unserved hours to `lost`, and returns how many there are.

    The first `count` entries of `tight` hold the margin of every hour that has less than an ample one.
    While all storage is full nothing can happen before the next shortfall, so the walk jumps to it; and after
    the last shortfall nothing matters.
    """
    storage = rules.storage
    for i in range(len(storage)):
        storage[i].stored_mwh = storage[i].initial_mwh
    forget_calls(rules.demand)
    tracing = len(trace.demand_response_mw) > 0

    while not tracing and count and tight.mw[count - 1] >= -NEGLIGIBLE_MW:
        count -= 1

    hour = position = losses = 0
    while hour < len(rules.day) if tracing else position < count:
        if not tracing and all_full(storage):
            while tight.mw[position] >= -NEGLIGIBLE_MW:
                position += 1
            hour = tight.hour[position]
        margin_mw = np.inf
        if position < count and tight.hour[position] == hour:
            margin_mw = tight.mw[position]
            position += 1

        generate(storage, scenario.profiles, hour)
        response_mw = 0.0
        if margin_mw < -NEGLIGIBLE_MW:
            load_mw = scenario.load_mw[hour] * load_factor
            response_mw, unserved_mw = _meet_shortfall(rules, hour, load_mw, -margin_mw)
            if unserved_mw > NEGLIGIBLE_MW:
                lost.hour[losses], lost.mw[losses] = hour, unserved_mw
                losses += 1
        elif margin_mw > 0:
            charge(storage, margin_mw)

        place = hour - trace.first
        if tracing and 0 <= place < len(trace.demand_response_mw):
            trace.demand_response_mw[place] = response_mw
            for i in range(len(storage)):
                trace.output_mw[i, place] = storage[i].output_mw
                trace.stored_mwh[i, place] = storage[i].stored_mwh
        hour += 1
    return losses


@inline
def _meet_shortfall(rules: DispatchRules, hour: int, load_mw: float, need_mw: float) -> tuple[float, float]:
    """Returns the demand response given, and the need that is left."""
    response_mw = 0.0
    if rules.demand_first:
        response_mw = call_demand(rules.demand, hour, rules.day[hour], load_mw, need_mw)
        need_mw -= response_mw
    if need_mw > NEGLIGIBLE_MW:
        if rules.time_to_go:
            need_mw = discharge_by_time_to_go(rules.storage, need_mw)
        else:
            need_mw = discharge_by_duration(rules.storage, need_mw)
    if not rules.demand_first:
        response_mw = call_demand(rules.demand, hour, rules.day[hour], load_mw, need_mw)
        need_mw -= response_mw
    return response_mw, need_mw
