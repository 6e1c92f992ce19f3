"""The year loop: sample, find the tight hours, dispatch, record."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chains import CurveChains
from simulator.engine.control import log_control
from simulator.engine.dispatch import (
    AreaScratch,
    HourList,
    Tight,
    Trace,
    dispatch_year,
    make_area_scratch,
    make_hours,
    make_tight,
)
from simulator.engine.exposure import Exposure
from simulator.engine.fleet import Fleet
from simulator.engine.kernel import as_int, inline, kernel
from simulator.engine.margins import Spans, bound_spans, find_tight_hours, make_spans
from simulator.engine.merit_order import DispatchRules
from simulator.engine.network import Ties
from simulator.engine.outages import Lanes, make_lanes, sample_outages
from simulator.engine.streams import named_key, number, substream, uniform
from simulator.engine.supply import Hourly, Supply, fill_hours, make_hourly
from simulator.engine.thresholds import Thresholds
from simulator.engine.totals import Record, has_room, record_year
from simulator.engine.weather import Weather, Year

_FORECAST_ERROR_KEY = named_key("load forecast error")


class RandomInputs(NamedTuple):
    """Everything that is random in the years of one scenario."""

    scenario: int
    key: np.uint64
    fleet: Fleet
    chains: CurveChains
    exposure: Exposure
    load_factors: Floats
    load_factor_cumulative: Floats


class Scratch(NamedTuple):
    """One thread's working arrays for dispatch."""

    hourly: Hourly
    tight: Tight
    now: AreaScratch
    lost: HourList


class Sampler(NamedTuple):
    """Those for sampling."""

    lanes: Lanes
    changes: NDArray[np.int64]
    """By (channel, hour), with a spare place after the last hour."""
    spans: Spans


def make_scratch(weather: Weather) -> Scratch:
    areas, hours = weather.load_pattern.shape
    return Scratch(
        make_hourly(weather), make_tight(hours, areas), make_area_scratch(areas), make_hours(hours)
    )


def prepare(
    weather: Weather, supply: Supply, exposure: Exposure, thresholds: Thresholds, scenario: int
) -> tuple[Sampler, Scratch]:
    """Working arrays that are ready for the draws of a scenario."""
    (areas, hours), channels, scratch = (
        weather.load_pattern.shape,
        len(exposure.channels),
        make_scratch(weather),
    )
    sampler = Sampler(
        make_lanes(), np.empty((channels, hours + 1), np.int64), make_spans(hours, areas, channels)
    )
    fill_hours(weather, supply, scenario, 0, hours, scratch.hourly)
    bound_spans(weather, exposure, thresholds, scenario, scratch.hourly, sampler.spans)
    return sampler, scratch


@kernel
def simulate_years(
    random_inputs: RandomInputs,
    weather: Weather,
    supply: Supply,
    rules: DispatchRules,
    ties: Ties | None,
    thresholds: Thresholds,
    first_draw: int,
    end_draw: int,
    sampler: Sampler,
    scratch: Scratch,
    trace: Trace,
    record: Record,
) -> tuple[int, int, int, int]:
    """Stops early once `record` might not hold another year. Returns the next draw, and the sizes of the record."""
    exposure, changes, hourly, tight = random_inputs.exposure, sampler.changes, scratch.hourly, scratch.tight
    draw = first_draw
    years = logged = controls = as_int(0)
    while draw < end_draw and has_room(record, years, logged, controls, len(weather.hours)):
        year = draw_year(random_inputs, draw)
        sample_outages(random_inputs.fleet, random_inputs.chains, year.key, sampler.lanes, changes)
        count = find_tight_hours(
            weather, exposure, ties, hourly, thresholds, year, changes, sampler.spans, tight
        )
        if ties is None and len(record.control):
            controls = log_control(
                weather, supply, rules, hourly, year, draw, tight, count, record.control, controls
            )
        losses, record.unpaid_mwh[years] = dispatch_year(
            rules, ties, weather, hourly, year, tight, count, scratch.now, scratch.lost, trace
        )
        if losses:
            record_year(weather, supply, ties, hourly, year, scratch.lost, losses, record, years, logged)
            record.draw[years] = draw
            years, logged = years + 1, logged + losses
        draw += 1
    return draw, years, logged, controls


@inline
def draw_year(random_inputs: RandomInputs, draw: int) -> Year:
    key, level = number(random_inputs.key, draw), 0
    drawn = uniform(number(substream(key, _FORECAST_ERROR_KEY), 0))
    while (
        level < len(random_inputs.load_factors) - 1 and drawn >= random_inputs.load_factor_cumulative[level]
    ):
        level += 1
    return Year(random_inputs.scenario, key, random_inputs.load_factors[level])
