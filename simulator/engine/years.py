"""The year loop: sample, find the tight hours, dispatch, record."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chains import CurveChains
from simulator.engine.dispatch import (
    SPAN_HOURS,
    DispatchRules,
    HourList,
    ScenarioArrays,
    Trace,
    dispatch_year,
    make_hours,
)
from simulator.engine.fleet import QUANTUM_MW, Fleet
from simulator.engine.history import HistoricalDays, sample_days
from simulator.engine.kernel import inline, kernel
from simulator.engine.outages import Lanes, make_lanes, sample_outages
from simulator.engine.streams import Key, named_key, number, substream, uniform
from simulator.engine.totals import total_year

ROUNDING_MW = 1e-3
"""Far more than two ways of summing the same margin can differ by."""

_FORECAST_ERROR_KEY = named_key("load forecast error")


class RandomInputs(NamedTuple):
    """Everything that is random in the years of one scenario."""

    key: np.uint64
    fleet: Fleet
    chains: CurveChains
    load_factors: Floats
    load_factor_cumulative: Floats


class Scratch(NamedTuple):
    """One thread's working arrays. `changes`, by (group, hour), is all zero between years."""

    lanes: Lanes
    changes: NDArray[np.int64]
    tight: HourList
    lost: HourList


def make_scratch(hours: int, groups: int = 1) -> Scratch:
    return Scratch(
        make_lanes(), np.zeros((groups, hours + 1), np.int64), make_hours(hours), make_hours(hours)
    )


@kernel
def simulate_years(
    random_inputs: RandomInputs,
    rules: DispatchRules,
    scenario: ScenarioArrays,
    ample_mw: float,
    first_draw: int,
    scratch: Scratch,
    trace: Trace,
    totals: Floats,
    log: HourList,
) -> tuple[int, int, float]:
    """Simulate a draw for each row of `totals`, and append its unserved hours to `log`.

    Stops early once `log` might not hold another year. Returns the number of years done, the length of
    the log, and the last year's load factor.
    """
    years = logged = 0
    load_factor = 1.0
    while years < len(totals) and logged + len(rules.day) <= len(log.hour):
        year_key = number(random_inputs.key, first_draw + years)
        load_factor = draw_load_factor(random_inputs, year_key)
        sample(random_inputs, scenario.days, year_key, scratch)
        tight, lost = scratch.tight, scratch.lost
        count = find_tight_hours(scenario, load_factor, ample_mw, scratch.changes[0], tight)
        if not len(trace.demand_response_mw):  # A replay reads its outages from these.
            scratch.changes[0][:] = 0
        logged = finish_year(
            rules, scenario, year_key, load_factor, tight, count, lost, trace, totals[years], log, logged
        )
        years += 1
    return years, logged, load_factor


@inline
def finish_year(
    rules: DispatchRules,
    scenario: ScenarioArrays,
    year_key: Key,
    load_factor: float,
    tight: HourList,
    count: int,
    lost: HourList,
    trace: Trace,
    totals: Floats,
    log: HourList,
    logged: int,
) -> int:
    """Dispatch a year's `count` tight hours, and record what is unserved. Returns the log's new length."""
    losses = dispatch_year(rules, scenario, load_factor, tight, count, lost, trace)
    total_year(rules, scenario, year_key, load_factor, lost, losses, totals)
    for i in range(losses):
        log.hour[logged + i], log.mw[logged + i] = lost.hour[i], lost.mw[i]
    return logged + losses


@inline
def sample(random_inputs: RandomInputs, days: HistoricalDays, year_key: Key, scratch: Scratch) -> None:
    sample_outages(random_inputs.fleet, random_inputs.chains, year_key, scratch.lanes, scratch.changes)
    sample_days(days, year_key, scratch.changes)


@inline
def draw_load_factor(random_inputs: RandomInputs, year_key: Key) -> float:
    drawn = uniform(number(substream(year_key, _FORECAST_ERROR_KEY), 0))
    level = 0
    while (
        level < len(random_inputs.load_factors) - 1 and drawn >= random_inputs.load_factor_cumulative[level]
    ):
        level += 1
    return random_inputs.load_factors[level]


@inline
def margin_mw(scenario: ScenarioArrays, hour: int, load_factor: float, outage_mw: float) -> float:
    return scenario.supply_mw[hour] - scenario.load_mw[hour] * load_factor - outage_mw


@inline
def find_tight_hours(
    scenario: ScenarioArrays, load_factor: float, ample_mw: float, changes: NDArray[np.int64], tight: HourList
) -> int:
    """List the hours whose margin is less than ample, and return how many there are.

    Most spans of hours would have an ample margin even if all their outages began at once and none ended. That
    is a vectorised sum, and only the other spans are walked.
    """
    hours, extra_load = len(scenario.load_mw), max(load_factor - 1, 0.0)
    count = quanta = 0
    for span in range(len(scenario.most_load_mw)):
        first = span * SPAN_HOURS
        within = changes[first : min(first + SPAN_HOURS, hours)]
        net = begun = 0
        for offset in range(len(within)):
            net += within[offset]
            begun += max(within[offset], 0)
        least_mw = scenario.least_margin_mw[span] - extra_load * scenario.most_load_mw[span]
        if least_mw - (quanta + begun) * QUANTUM_MW > ample_mw + ROUNDING_MW:
            quanta += net
            continue
        for hour in range(np.uint64(first), np.uint64(first + len(within))):
            quanta += changes[hour]
            margin = margin_mw(scenario, hour, load_factor, quanta * QUANTUM_MW)
            tight.hour[np.uint64(count)], tight.mw[np.uint64(count)] = hour, margin
            count += margin < ample_mw
    return count
