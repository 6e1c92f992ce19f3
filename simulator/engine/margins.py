"""From a year's outages to its tight hours, with as little work as possible in the others.

Most spans of hours would have enough margin even if all their outages began at once, none ended, and each day were
the worst of its bin. That is a vectorised sum. Only the other spans are summed hour by hour and have their days drawn,
and of those only the blocks of hours that still fail the test are looked at singly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.dispatch import Tight
from simulator.engine.exposure import Exposure, add_history
from simulator.engine.fleet import QUANTUM_MW
from simulator.engine.kernel import as_int, inline, kernel, step
from simulator.engine.network import Ties, can_serve, restart_lines, set_limits
from simulator.engine.series import NONE, copy_values, value_at
from simulator.engine.supply import Hourly, margin_mw
from simulator.engine.thresholds import ROUNDING_MW, Thresholds, relief_mw
from simulator.engine.weather import Weather, Year, day_of

SPAN_HOURS, _BLOCK_HOURS = 64, 8
_SPANS_AT_ONCE = 8
"""A network's test needs a flow, so it is first tried on this many spans together. It passes outside peak seasons."""
_AT_RISK, _TIGHT = range(2)
"""The two searches of a year, the first with the relief and the second without."""


class Spans(NamedTuple):
    """One thread's scratch. The first three are set once for each scenario."""

    least_margin_mw: Floats
    """By (search, span, area), with no forced outage and no forecast error, on the worst historical days."""
    most_load_mw: Floats
    """By (span, area)."""
    most_factor: Floats
    """By (channel, span), of its profile."""
    start: NDArray[np.int64]
    """By (channel, span), the quanta that are out as the span begins."""
    is_summed: NDArray[np.bool_]
    most_taken_mw: Floats
    """By (span, area), a bound on what the year's chains and forecast error take."""
    outage_mw: Floats
    """By (area, hour of one span), on the chains. `bound_mw` is likewise a lower bound on the margin."""
    bound_mw: Floats
    drawn: NDArray[np.int64]
    """By hour of that span, its historical day."""
    margin_mw: Floats
    """By area."""


def span_count(hours: int) -> int:
    return -(-hours // SPAN_HOURS)


def make_spans(hours: int, areas: int, channels: int) -> Spans:
    by_area, by_channel = (span_count(hours), areas), (channels, span_count(hours))
    return Spans(
        least_margin_mw=np.empty((2, *by_area)),
        most_load_mw=np.empty(by_area),
        most_factor=np.ones(by_channel),
        start=np.empty(by_channel, np.int64),
        is_summed=np.empty(span_count(hours), bool),
        most_taken_mw=np.empty(by_area),
        bound_mw=np.empty((areas, SPAN_HOURS)),
        drawn=np.zeros(SPAN_HOURS, np.int64),
        outage_mw=np.empty((areas, SPAN_HOURS)),
        margin_mw=np.empty(areas),
    )


@kernel
def bound_spans(
    weather: Weather, exposure: Exposure, thresholds: Thresholds, scenario: int, hourly: Hourly, spans: Spans
) -> None:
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
        for search in (_TIGHT, _AT_RISK):
            for hour in range(hours if search == _AT_RISK else 0):
                spare[hour] += relief_mw(thresholds, area, hour, load_mw[hour])
            for span in range(len(spans.is_summed)):
                within = spare[span * SPAN_HOURS : (span + 1) * SPAN_HOURS]
                spans.least_margin_mw[search, span, area] = -_highest(within, -1.0)
        for span in range(len(spans.is_summed)):
            spans.most_load_mw[span, area] = _highest(
                load_mw[span * SPAN_HOURS : (span + 1) * SPAN_HOURS], 1.0
            )
    for channel in range(len(exposure.channels)):
        if exposure.channels[channel].profile != NONE:
            copy_values(weather.profiles, exposure.channels[channel].profile, scenario, as_int(0), spare)
            for span in range(len(spans.is_summed)):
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
    """List the hours that can matter and whose margin may be less than ample, and return how many there are.

    In the spans that hold them, `changes` is left as its running sum: the quanta that are out in each hour.
    """
    areas, margin = 1 if ties is None else len(spans.margin_mw), spans.margin_mw
    _bound_year(exposure, year, changes, spans)
    count, start, stop = 0, 0, len(weather.hours)
    for search in range(2):
        least_mw = thresholds.ample_mw if search == _TIGHT else thresholds.safe_mw
        first_at_risk = last_at_risk = -1
        if ties is not None:
            restart_lines(ties)
        next_span, end_span = start // SPAN_HOURS, -(-stop // SPAN_HOURS)
        while next_span < end_span:
            span, next_span = next_span, next_span + 1
            if ties is not None and span % _SPANS_AT_ONCE == 0:
                until = min(span + _SPANS_AT_ONCE, end_span)
                if _spans_pass(weather, ties, year, spans, search, span, until, least_mw):
                    next_span = until
                    continue
            if _spans_pass(weather, ties, year, spans, search, span, next_span, least_mw):
                continue
            first, end = span * SPAN_HOURS, min(next_span * SPAN_HOURS, len(weather.hours))
            _sum_span(weather, exposure, year, changes, spans, span, first, end)
            _bound_hours(weather, exposure, hourly, thresholds, year, spans, search, first, end)
            for block in range(max(first, start), min(end, stop), _BLOCK_HOURS):
                block_end = min(block + _BLOCK_HOURS, end, stop)
                for area in range(areas):
                    margin[area] = -_highest(spans.bound_mw[area, block - first : block_end - first], -1.0)
                for hour in range(block, block if _has(ties, margin, least_mw) else block_end):
                    outage_mw = tight.outage_mw[count]
                    for area in range(areas):
                        outage_mw[area], margin[area] = (
                            spans.outage_mw[area, hour - first],
                            spans.bound_mw[area, hour - first],
                        )
                    if _has(ties, margin, least_mw):
                        continue
                    if len(weather.days.per_mw):
                        add_history(weather, exposure, year, hour, spans.drawn[hour - first], outage_mw)
                    with_relief = search == _AT_RISK or thresholds.relief_goes_first
                    for area in range(areas):
                        margin[area] = margin_mw(hourly, area, hour, year.load_factor, outage_mw[area])
                        load_mw = hourly.load_mw[area, hour] * year.load_factor
                        margin[area] += relief_mw(thresholds, area, hour, load_mw) * with_relief
                    may_be_short = not _has(ties, margin, thresholds.safe_mw)
                    if search == _TIGHT:
                        tight.hour[count], tight.may_be_short[count] = hour, may_be_short
                        count += 1
                    elif may_be_short:
                        first_at_risk, last_at_risk = hour if last_at_risk < 0 else first_at_risk, hour
        if last_at_risk < 0:
            break
        start = first_at_risk * thresholds.starts_at_rest
        stop = min(last_at_risk + 1 + thresholds.payback_hours, stop)
    return count


@inline
def _spans_pass(
    weather: Weather,
    ties: Ties | None,
    year: Year,
    spans: Spans,
    search: int,
    first: int,
    end: int,
    least_mw: Floats,
) -> bool:
    """Whether every hour of these spans surely has that margin. The lines are left at their least limits in them."""
    margin = spans.margin_mw
    for span in range(first, end):
        for area in range(1 if ties is None else len(margin)):
            mw = spans.least_margin_mw[search, span, area] - spans.most_taken_mw[span, area]
            margin[area] = mw if span == first else min(margin[area], mw)
    if ties is not None:
        set_limits(ties, weather, year, first * SPAN_HOURS, min(end * SPAN_HOURS, len(weather.hours)) - 1)
    return _has(ties, margin, least_mw)


@inline
def _has(ties: Ties | None, margin_mw: Floats, least_mw: Floats) -> bool:
    if ties is None:
        return margin_mw[0] >= least_mw[0]
    return can_serve(ties, margin_mw, least_mw)


@inline
def _bound_year(exposure: Exposure, year: Year, changes: NDArray[np.int64], spans: Spans) -> None:
    extra_load, hours = max(year.load_factor - 1, 0.0), changes.shape[1] - 1
    for span in range(len(spans.is_summed)):
        spans.is_summed[span] = False
        for area in range(spans.most_load_mw.shape[1]):
            spans.most_taken_mw[span, area] = extra_load * spans.most_load_mw[span, area] + ROUNDING_MW
    # The channels that were sampled last are still in the processor's cache.
    for index in range(len(changes) - 1, -1, -1):
        channel, quanta = exposure.channels[index], 0
        counted_mw = QUANTUM_MW * exposure.is_built[channel.group]
        for span in range(len(spans.is_summed)):
            within = changes[index, span * SPAN_HOURS : min((span + 1) * SPAN_HOURS, hours)]
            net = begun = 0
            for offset in range(len(within)):
                net += within[offset]
                begun += max(within[offset], 0)
            spans.most_taken_mw[span, channel.area] += (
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
        for i in range(0 if spans.is_summed[span] else len(within)):
            quanta += within[i]
            within[i] = quanta
        if exposure.is_built[channel.group] and channel.profile == NONE:
            for i in range(len(within)):
                outage_mw[i] += within[i] * QUANTUM_MW
        elif exposure.is_built[channel.group]:
            for i in range(len(within)):
                factor = value_at(weather.profiles, channel.profile, year.scenario, first + i)
                outage_mw[i] += within[i] * QUANTUM_MW * factor
    spans.is_summed[span] = True


@inline
def _bound_hours(
    weather: Weather,
    exposure: Exposure,
    hourly: Hourly,
    thresholds: Thresholds,
    year: Year,
    spans: Spans,
    search: int,
    first: int,
    end: int,
) -> None:
    hours, with_history = weather.hours[first:end], end - first if len(weather.days.per_mw) else 0
    for i in range(with_history):
        is_new_day = i == 0 or hours[i].day != hours[i - 1].day
        spans.drawn[i] = (
            day_of(weather, year.scenario, year.key, first + i) if is_new_day else spans.drawn[i - 1]
        )
    for area in range(len(spans.bound_mw)):
        bound_mw, outage_mw = spans.bound_mw[area], spans.outage_mw[area]
        supply_mw, load_mw = hourly.supply_mw[area, first:end], hourly.load_mw[area, first:end]
        for i in range(len(load_mw)):
            bound_mw[i] = supply_mw[i] - load_mw[i] * year.load_factor - outage_mw[i]
        for i in range(len(load_mw) if search == _AT_RISK else 0):
            bound_mw[i] += relief_mw(thresholds, area, first + i, load_mw[i] * year.load_factor)
        for i in range(with_history):
            bound_mw[i] -= exposure.most_lost_mw[area, spans.drawn[i], hours[i].clock] + ROUNDING_MW
