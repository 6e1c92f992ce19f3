"""Sample once, evaluate many: keep only the tight hours of each year, and dispatch those again and again.

Hours are kept for the worst system that will be asked about. In a better one, an hour that was not kept has an
ample margin too. A year is then screened by dispatching it with no storage, no payback, and none of the direct output
that could fail. An hour that this serves is served in every better system, and starts no debt there: storage only
helps, whatever it has lost or been refilled with, and repayment is dropped before anything is called. So a year is kept
up to the last hour that the screen loses, plus the longest payback period, and nothing is approximated.

The screen counts on a product with limits only where smaller shortfalls are sure to use no more of its calls and to
begin none earlier. That is so in one area, if its rows are always there.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chunks import Chunk
from simulator.engine.demand import has_limits
from simulator.engine.dispatch import Trace, dispatch_year, make_trace
from simulator.engine.kernel import as_int, inline, kernel
from simulator.engine.margins import Exposure, add_outages_by_row, find_tight_hours
from simulator.engine.merit_order import ROUNDING_MW, DispatchRules, Thresholds
from simulator.engine.model import Model
from simulator.engine.network import Ties
from simulator.engine.outages import sample_outages
from simulator.engine.series import NONE
from simulator.engine.supply import Hourly, Supply, fill_hours, margin_mw
from simulator.engine.totals import Record, joined, record_year
from simulator.engine.weather import Weather, Year
from simulator.engine.years import (
    RandomInputs,
    Sampler,
    Scratch,
    draw_year,
    make_scratch,
    prepare,
)

_PIECE_VALUES = 1_000_000

YEAR = np.dtype([("scenario", "i8"), ("draw", "i8"), ("key", "u8"), ("load_factor", "f8"), ("hours", "i8")])


class TightHours(NamedTuple):
    """The years that could lose load, each up to the last hour that could."""

    years: NDArray[np.void]
    """An array of `YEAR`, whose hours follow one another in the other arrays."""
    hour: NDArray[np.int32]
    may_be_short: NDArray[np.bool_]
    outage_mw: Floats
    """By (row, tight hour). The first rows are all that is out in each area of the worst system."""

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    @classmethod
    def joined(cls, pieces: list["TightHours"]) -> "TightHours":
        return cls._make(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True))


def rows_of(exposure: Exposure, areas: int) -> NDArray[np.int64]:
    """By (group, area), the row of `TightHours.outage_mw` that holds its outages. Row 0 for one that has none."""
    has_outages = np.zeros((len(exposure.is_built), areas), bool)
    for records in (exposure.channels, exposure.lots, exposure.plants):
        has_outages[records["group"], records["area"]] = True
    has_outages[0] = True
    return (np.cumsum(has_outages).reshape(has_outages.shape) - 1) * has_outages


class TightHourSampler:
    """Samples the system `sampled`, of which `worst` has the groups `in_worst`. Threads may share it."""

    def __init__(
        self, sampled: Model, worst: Model, in_worst: NDArray[np.bool_], thresholds: Thresholds
    ) -> None:
        self._sampled, self._worst, self._thresholds = sampled, worst, thresholds
        self._exposure = sampled.exposure._replace(is_built=in_worst)
        self._row_of = rows_of(sampled.exposure, len(thresholds.safe_mw))
        every = sampled.rules()
        self._screen = _screen(worst, every)
        self._payback_hours = int(every.demand.programs["payback_hours"].max(initial=0))

    def sample(self, seed: int, chunk: Chunk) -> Iterator[TightHours]:
        """In pieces of bounded size."""
        weather, demand, rows = self._sampled.weather, self._screen.demand, int(self._row_of.max()) + 1
        random_inputs = self._sampled.random_inputs(seed, chunk.scenario)._replace(exposure=self._exposure)
        screen = self._screen._replace(
            demand=demand._replace(programs=demand.programs.copy(), rows=demand.rows.copy())
        )
        inputs = (random_inputs, weather, screen, self._worst.ties(), self._thresholds)
        scratch = (*prepare(weather, self._worst.supply, self._exposure, chunk.scenario), make_trace())
        size = len(weather.hours) + _PIECE_VALUES // rows
        room = TightHours(
            np.empty(chunk.draws, YEAR),
            np.empty(size, np.int32),
            np.empty(size, bool),
            np.empty((size, rows)),
        )
        draw, end = chunk.first_draw, chunk.first_draw + chunk.draws
        while draw < end:
            draw, years, count = _sample_years(
                *inputs, self._row_of, self._payback_hours, draw, end, *scratch, room
            )
            yield TightHours._make((room.years[:years].copy(), *(each[:count].T.copy() for each in room[1:])))


def _screen(worst: Model, every: DispatchRules) -> DispatchRules:
    rules, hours, rows = worst.rules(), len(worst.weather.hours), every.demand.rows
    is_steady = (rows["out_probability"] == 0) & (rows["first_hour"] == 0) & (rows["end_hour"] >= hours)
    limited = every.demand.programs[has_limits(every.demand.programs)]
    can_count_on_limited = worst.system.network is None and all(
        is_steady[first:end].all() for first, end in limited[["first_row", "end_row"]].tolist()
    )
    programs = rules.demand.programs
    # Those that are left out come last in the order of calls, so the others keep their places.
    programs = programs[(programs["pays_back"] == 0) & (can_count_on_limited | ~has_limits(programs))]
    return rules._replace(
        storage=rules.storage[:0],
        demand=rules.demand._replace(programs=programs),
        next_event=np.full(hours, hours, np.int32),
        withheld_mw=worst.thresholds.safe_mw,
    )


def dispatch_tight_hours(
    model: Model, extra_rows: NDArray[np.int64], extra_size: float, draws: int, kept: TightHours
) -> Record:
    """The first `draws` of a system that has `extra_size` times more of one group than the worst one has.

    `extra_rows` are that group's, by area.
    """
    filled = np.full(model.system.calendar.days, NONE, np.int64)
    room, scratch = model.record(len(kept.years) + 1), (filled, make_scratch(model.weather), make_trace())
    inputs = (model.weather, model.supply, model.rules(), model.ties(), model.thresholds, kept)
    records, done, first = list[Record](), 0, 0
    while done < len(kept.years) or not records:
        done, first, years, hours = _dispatch(
            *inputs, extra_rows, extra_size, draws, done, first, *scratch, room
        )
        records.append(room.first(years, hours))
    return joined(records)


@kernel
def _sample_years(
    random_inputs: RandomInputs,
    weather: Weather,
    screen: DispatchRules,
    ties: Ties | None,
    thresholds: Thresholds,
    row_of: NDArray[np.int64],
    payback_hours: int,
    first_draw: int,
    end_draw: int,
    sampler: Sampler,
    scratch: Scratch,
    trace: Trace,
    room: TightHours,
) -> tuple[int, int, int]:
    """Stops early once `room`, which has its hours first, might be too full. Returns the next draw, and its size."""
    exposure, changes, (hourly, tight, _, lost) = random_inputs.exposure, sampler.changes, scratch
    draw, years, kept = first_draw, 0, 0
    while draw < end_draw and kept + len(weather.hours) <= len(room.hour):
        year = draw_year(random_inputs, draw)
        sample_outages(random_inputs.fleet, random_inputs.chains, year.key, sampler.lanes, changes)
        count = find_tight_hours(
            weather, exposure, ties, hourly, thresholds, year, changes, sampler.spans, tight
        )
        losses, _ = dispatch_year(
            screen, ties, weather, scratch.hourly, year, tight, count, scratch.now, lost, trace
        )
        if losses:
            while tight.hour[count - 1] > lost.hour[losses - 1] + payback_hours:
                count -= 1
            own = room.years[years]
            own.scenario, own.draw, own.key, own.load_factor = year.scenario, draw, year.key, year.load_factor
            own.hours, years = count, years + 1
            for i in range(count):
                room.hour[kept], room.may_be_short[kept] = tight.hour[i], tight.may_be_short[i]
                outage_mw = room.outage_mw[kept]
                for row in range(len(outage_mw)):
                    outage_mw[row] = 0.0
                if len(row_of) > 1:
                    hour = as_int(tight.hour[i])
                    add_outages_by_row(
                        weather, random_inputs.exposure, row_of, year, sampler.changes, hour, outage_mw
                    )
                for area in range(row_of.shape[1]):
                    outage_mw[area] = tight.outage_mw[i, area]
                kept += 1
        draw += 1
    return draw, years, kept


@kernel
def _dispatch(
    weather: Weather,
    supply: Supply,
    rules: DispatchRules,
    ties: Ties | None,
    thresholds: Thresholds,
    kept: TightHours,
    extra_rows: NDArray[np.int64],
    extra_size: float,
    draws: int,
    done: int,
    first: int,
    filled: NDArray[np.int64],
    scratch: Scratch,
    trace: Trace,
    record: Record,
) -> tuple[int, int, int, int]:
    """Stops early once `record` might be too full. Returns where to go on from, and the record's size."""
    areas, tight, hourly = 1 if ties is None else len(extra_rows), scratch.tight, scratch.hourly
    years = logged = as_int(0)
    while (
        done < len(kept.years)
        and years < len(record.draw)
        and logged + len(weather.hours) <= len(record.hour)
    ):
        own = kept.years[done]
        year, count = Year(own.scenario, own.key, own.load_factor), as_int(0)
        for place in range(first, first + own.hours * (own.draw < draws)):
            hour = kept.hour[place]
            _fill_day(weather, supply, own.scenario, as_int(hour), filled, hourly)
            for area in range(areas):
                extra_mw = extra_size * kept.outage_mw[extra_rows[area], place] if extra_rows[area] else 0.0
                tight.outage_mw[count, area] = kept.outage_mw[area, place] + extra_mw
            tight.hour[count], tight.may_be_short[count] = hour, kept.may_be_short[place]
            if ties is None:
                margin = margin_mw(hourly, 0, hour, own.load_factor, tight.outage_mw[count, 0])
                tight.may_be_short[count] = margin < thresholds.safe_mw[0]
                count -= margin > thresholds.ample_mw[0] + ROUNDING_MW
            count += 1
        losses, record.unpaid_mwh[years] = dispatch_year(
            rules, ties, weather, hourly, year, tight, count, scratch.now, scratch.lost, trace
        )
        if losses:
            for i in range(losses):  # A debt may fall due on a day that has no tight hour.
                _fill_day(weather, supply, own.scenario, as_int(scratch.lost.hour[i]), filled, hourly)
            record_year(weather, supply, ties, hourly, year, scratch.lost, losses, record, years, logged)
            record.draw[years] = own.draw
            years, logged = years + 1, logged + losses
        done, first = done + 1, first + own.hours
    return done, first, years, logged


@inline
def _fill_day(
    weather: Weather, supply: Supply, scenario: int, hour: int, filled: NDArray[np.int64], hourly: Hourly
) -> None:
    """A variant's load and supply are worked out only on the days that matter. `filled` is each day's scenario."""
    day = weather.hours[hour].day
    if filled[day] != scenario:
        fill_hours(weather, supply, scenario, weather.day_bounds[day], weather.day_bounds[day + 1], hourly)
        filled[day] = scenario
