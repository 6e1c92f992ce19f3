"""From a year's outages to its tight hours, with as little work as possible in the others.

Most spans of hours would have an ample margin even if all their outages began at once, none ended, and each day were
the worst of its bin. That is a vectorised sum. Only the other spans are walked, and only their days are drawn.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.dispatch import Tight
from simulator.engine.fleet import QUANTUM_MW, lots_of, unit_traits
from simulator.engine.kernel import as_int, inline, kernel, step
from simulator.engine.merit_order import ROUNDING_MW, Thresholds
from simulator.engine.network import Ties, can_serve, restart_lines, set_limits
from simulator.engine.series import NONE, copy_values, factor_at, value_at
from simulator.engine.supply import Hourly, in_quanta, make_plants, margin_mw, plant_lost_mw
from simulator.engine.weather import Weather, Year, day_of, positions
from simulator.system.resources import ClassPart
from simulator.system.study import System

SPAN_HOURS = 64


class Exposure(NamedTuple):
    """All that a draw can take from the supply. Each channel, lot and plant has an `area` and a `group`."""

    channels: NDArray[Any]
    """The fleet's: one for each row of the difference arrays."""
    lots: NDArray[Any]
    """Units that take historical days."""
    lot_mw: Floats
    """By (lot, period)."""
    period: NDArray[np.int32]
    plants: NDArray[Any]
    """Those that take historical days."""
    most_lost_mw: Floats
    """By (area, historical day, clock hour), a bound on what the lots and plants lose."""
    most_lost_in_bin_mw: Floats
    """Likewise by (area, bin, clock hour)."""
    is_built: NDArray[np.bool_]
    """By group, whether it is in the system whose margins are wanted."""


class Spans(NamedTuple):
    """One thread's scratch. The first three are set once for each scenario."""

    least_margin_mw: Floats
    """By (span, area), with no forced outage and no forecast error, on the worst historical days."""
    most_load_mw: Floats
    most_factor: Floats
    """By (channel, span), of its profile."""
    start: NDArray[np.int64]
    """By (channel, span), the quanta that are out as the span begins."""
    bound_mw: Floats
    """By (span, area), a lower bound on the year's margin."""
    outage_mw: Floats
    """By (area, hour of one span)."""
    margin_mw: Floats
    """By area."""


def span_count(hours: int) -> int:
    return -(-hours // SPAN_HOURS)


def make_exposure(
    system: System,
    weather: Weather,
    channels: NDArray[Any],
    period: NDArray[np.int32],
    groups: Mapping[ClassPart, int],
) -> Exposure:
    history = positions(system.resources.units["class"], system.historical_classes)
    traits = {
        name: each[history != NONE]
        for name, each in (unit_traits(system, groups) | {"history": history}).items()
    }
    lots, _, lot_mw = lots_of(traits, system.ratings.mw[history != NONE])
    plants = make_plants(system, groups)
    plants = plants[plants["history"] != NONE]

    per_mw, highest = weather.days.per_mw, [each.highest for each in system.profiles.values()]
    weights = np.zeros((len(system.areas), per_mw.shape[2]))
    most_mw = lot_mw.max(axis=1) * np.append(highest, 1.0)[lots["profile"]]
    np.add.at(weights, (lots["area"], lots["history"]), most_mw)
    unlimited = plants["limit_mw"] >= plants["mw"]
    np.add.at(weights, (plants["area"][unlimited], plants["history"][unlimited]), plants["mw"][unlimited])
    # Not a product of matrices: BLAS would set a thread spinning on every core, whatever `jobs` is.
    lost_mw = weights.sum(axis=1)[:, None, None] - np.einsum("ac,dhc->adh", weights, per_mw)
    for plant in plants[~unlimited]:
        lost_mw[plant["area"]] += np.maximum(
            plant["limit_mw"] - plant["mw"] * per_mw[..., plant["history"]], 0
        )
    starts = weather.days.bin_bounds[:-1].clip(max=len(per_mw) - 1)
    in_bin_mw = np.maximum.reduceat(np.ascontiguousarray(lost_mw), starts, axis=1)
    for own in np.flatnonzero(np.diff(weather.days.bin_bounds, prepend=0)[1:] > 0)[-1:]:
        in_bin_mw[:, own] = lost_mw[:, starts[own] :].max(axis=1)  # The last, which empty bins may follow.
    is_built = np.ones(max(groups.values(), default=0) + 1, bool)
    return Exposure(
        channels, lots, lot_mw, period, plants, np.ascontiguousarray(lost_mw), in_bin_mw, is_built
    )


def make_spans(hours: int, areas: int, channels: int) -> Spans:
    by_area, by_channel = (span_count(hours), areas), (channels, span_count(hours))
    return Spans(
        least_margin_mw=np.empty(by_area),
        most_load_mw=np.empty(by_area),
        most_factor=np.ones(by_channel),
        start=np.empty(by_channel, np.int64),
        bound_mw=np.empty(by_area),
        outage_mw=np.empty((areas, SPAN_HOURS)),
        margin_mw=np.empty(areas),
    )


@kernel
def bound_spans(weather: Weather, exposure: Exposure, scenario: int, hourly: Hourly, spans: Spans) -> None:
    """What holds in every draw of a scenario."""
    hours, spare = len(weather.hours), hourly.spare
    for area in range(len(hourly.load_mw)):
        load_mw, supply_mw = hourly.load_mw[area], hourly.supply_mw[area]
        for hour in range(hours):
            spare[hour] = supply_mw[hour] - load_mw[hour]
        for hour in range(hours if len(weather.days.per_mw) else 0):
            when = weather.hours[hour]
            spare[hour] -= exposure.most_lost_in_bin_mw[
                area, weather.days.day_bin[scenario, when.day], when.clock
            ]
        for span in range(len(spans.bound_mw)):
            within = slice(span * SPAN_HOURS, (span + 1) * SPAN_HOURS)
            spans.least_margin_mw[span, area] = -_highest(spare[within], -1.0)
            spans.most_load_mw[span, area] = _highest(load_mw[within], 1.0)
    for channel in range(len(exposure.channels)):
        if exposure.channels[channel].profile != NONE:
            copy_values(weather.profiles, exposure.channels[channel].profile, scenario, as_int(0), spare)
            for span in range(len(spans.bound_mw)):
                spans.most_factor[channel, span] = _highest(
                    spare[span * SPAN_HOURS : (span + 1) * SPAN_HOURS], 1.0
                )


@inline
def _highest(values: Floats, sign: float) -> float:
    highest = -np.inf
    for i in range(len(values)):
        highest = max(highest, sign * values[i])
    return highest


@step
def find_tight_hours(
    weather: Weather,
    exposure: Exposure,
    ties: Ties | None,
    hourly: Hourly,
    thresholds: Thresholds,
    year: Year,
    changes: NDArray[np.int64],
    spans: Spans,
    tight: Tight,
) -> int:
    """List the hours whose margin may be less than ample, and return how many there are.

    In the spans that hold them, `changes` is left as its running sum: the quanta that are out in each hour.
    """
    areas, hours = 1 if ties is None else len(spans.margin_mw), len(weather.hours)
    has_history, margin, ample_mw = len(weather.days.per_mw) > 0, spans.margin_mw, thresholds.ample_mw
    _bound_year(exposure, year, changes, spans)
    if ties is not None:
        restart_lines(ties)
    count, day, drawn = 0, -1, as_int(0)
    for span in range(len(spans.bound_mw)):
        first, end = span * SPAN_HOURS, min((span + 1) * SPAN_HOURS, hours)
        if ties is not None:
            set_limits(ties, weather, year, first, end - 1)
        if _has(ties, span, spans.bound_mw[span], ample_mw):
            continue
        _sum_span(weather, exposure, year, changes, spans, span, first, end)
        for hour in range(np.uint64(first), np.uint64(end)):
            outage_mw, place = tight.outage_mw[np.uint64(count)], hour - np.uint64(first)
            for area in range(areas):
                outage_mw[area] = spans.outage_mw[area, place]
                margin[area] = margin_mw(hourly, area, hour, year.load_factor, outage_mw[area])
            if has_history:
                when = weather.hours[hour]
                if when.day != day:
                    day, drawn = when.day, day_of(weather, year.scenario, year.key, hour)
                for area in range(areas):
                    margin[area] -= exposure.most_lost_mw[area, drawn, when.clock] + ROUNDING_MW
                if _has(ties, span, margin, ample_mw):
                    continue
                _add_history(weather, exposure, year, as_int(hour), drawn, outage_mw)
                for area in range(areas):
                    margin[area] = margin_mw(hourly, area, hour, year.load_factor, outage_mw[area])
            if not _has(ties, span, margin, ample_mw):
                tight.hour[count], tight.may_be_short[count] = (
                    hour,
                    not _has(ties, span, margin, thresholds.safe_mw),
                )
                count += 1
    return count


@inline
def _has(ties: Ties | None, span: int, margin_mw: Floats, least_mw: Floats) -> bool:
    if ties is None:
        return margin_mw[0] >= least_mw[0]
    return can_serve(ties, span, margin_mw, least_mw)


@inline
def _bound_year(exposure: Exposure, year: Year, changes: NDArray[np.int64], spans: Spans) -> None:
    extra_load, hours = max(year.load_factor - 1, 0.0), changes.shape[1] - 1
    bound_mw, least_mw, load_mw = (
        spans.bound_mw.reshape(-1),
        spans.least_margin_mw.reshape(-1),
        spans.most_load_mw.reshape(-1),
    )
    for i in range(len(bound_mw)):
        bound_mw[i] = least_mw[i] - extra_load * load_mw[i] - ROUNDING_MW
    for index in range(len(changes)):
        channel, quanta = exposure.channels[index], 0
        counted_mw = QUANTUM_MW * exposure.is_built[channel.group]
        for span in range(len(spans.bound_mw)):
            within = changes[index, span * SPAN_HOURS : min((span + 1) * SPAN_HOURS, hours)]
            net = begun = 0
            for offset in range(len(within)):
                net += within[offset]
                begun += max(within[offset], 0)
            spans.bound_mw[span, channel.area] -= (
                (quanta + begun) * counted_mw * spans.most_factor[index, span]
            )
            spans.start[index, span] = quanta
            quanta += net


@inline
def _sum_span(
    weather: Weather,
    exposure: Exposure,
    year: Year,
    changes: NDArray[np.int64],
    spans: Spans,
    span: int,
    first: int,
    end: int,
) -> None:
    for area in range(len(spans.outage_mw)):
        for i in range(SPAN_HOURS):
            spans.outage_mw[area, i] = 0.0
    for index in range(len(changes)):
        channel, within, quanta = (
            exposure.channels[index],
            changes[index, first:end],
            spans.start[index, span],
        )
        outage_mw = spans.outage_mw[channel.area]
        for i in range(len(within)):
            quanta += within[i]
            within[i] = quanta
        if exposure.is_built[channel.group] and channel.profile == NONE:
            for i in range(len(within)):
                outage_mw[i] += within[i] * QUANTUM_MW
        elif exposure.is_built[channel.group]:
            for i in range(len(within)):
                factor = value_at(weather.profiles, channel.profile, year.scenario, first + i)
                outage_mw[i] += within[i] * QUANTUM_MW * factor


@inline
def _add_history(
    weather: Weather, exposure: Exposure, year: Year, hour: int, drawn: int, outage_mw: Floats
) -> None:
    per_mw = weather.days.per_mw[drawn, weather.hours[hour].clock]
    for index in range(len(exposure.lots)):
        if exposure.is_built[exposure.lots[index].group]:
            outage_mw[exposure.lots[index].area] += lot_lost_mw(weather, exposure, index, year, hour, per_mw)
    for index in range(len(exposure.plants)):
        if exposure.is_built[exposure.plants[index].group]:
            outage_mw[exposure.plants[index].area] += plant_lost_mw(exposure.plants[index], per_mw, hour)


@inline
def lot_lost_mw(
    weather: Weather, exposure: Exposure, index: int, year: Year, hour: int, per_mw: Floats
) -> float:
    lot = exposure.lots[index]
    rating_mw = exposure.lot_mw[index, exposure.period[hour]] * factor_at(
        weather.profiles, lot.profile, year.scenario, hour
    )
    return in_quanta(rating_mw * (1 - per_mw[lot.history]))


@inline
def add_outages_by_row(
    weather: Weather,
    exposure: Exposure,
    row_of: NDArray[np.int64],
    year: Year,
    changes: NDArray[np.int64],
    hour: int,
    outage_mw: Floats,
) -> None:
    """Add what is out in one tight hour to the entry of `outage_mw` that `row_of` gives, by (group, area)."""
    for index in range(len(changes)):
        channel = exposure.channels[index]
        factor = factor_at(weather.profiles, channel.profile, year.scenario, hour)
        outage_mw[row_of[channel.group, channel.area]] += changes[index, hour] * QUANTUM_MW * factor
    if len(weather.days.per_mw):
        per_mw = weather.days.per_mw[
            day_of(weather, year.scenario, year.key, hour), weather.hours[hour].clock
        ]
        for index in range(len(exposure.lots)):
            lot = exposure.lots[index]
            outage_mw[row_of[lot.group, lot.area]] += lot_lost_mw(
                weather, exposure, index, year, hour, per_mw
            )
        for index in range(len(exposure.plants)):
            plant = exposure.plants[index]
            outage_mw[row_of[plant.group, plant.area]] += plant_lost_mw(plant, per_mw, hour)
