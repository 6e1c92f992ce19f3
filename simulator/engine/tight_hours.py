"""Sample once, evaluate many: keep only the tight hours of each year, and dispatch those again and again.

Hours are kept for the worst system that will be asked about. A better one has at least its margin and its relief in
every hour. So an hour that is ample in the worst system is ample in the better one, and an hour that cannot matter
there (see `thresholds.py`) cannot matter here. Nothing is approximated.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chunks import Chunk
from simulator.engine.control import log_control
from simulator.engine.dispatch import Trace, dispatch_year, make_trace
from simulator.engine.exposure import Exposure, add_outages_by_row
from simulator.engine.kernel import as_int, kernel
from simulator.engine.margins import find_tight_hours
from simulator.engine.merit_order import DispatchRules
from simulator.engine.model import Model
from simulator.engine.network import Ties
from simulator.engine.outages import sample_outages
from simulator.engine.series import NONE
from simulator.engine.supply import Supply, fill_day, margin_mw
from simulator.engine.thresholds import ROUNDING_MW, Thresholds, relief_mw
from simulator.engine.totals import Record, has_room, joined, record_year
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

    def sample(self, seed: int, chunk: Chunk) -> Iterator[TightHours]:
        """In pieces of bounded size."""
        weather, rows = self._sampled.weather, int(self._row_of.max()) + 1
        random_inputs = self._sampled.random_inputs(seed, chunk.scenario)._replace(exposure=self._exposure)
        inputs = (random_inputs, weather, self._worst.ties(), self._thresholds, self._row_of)
        scratch = prepare(weather, self._worst.supply, self._exposure, self._thresholds, chunk.scenario)
        size = len(weather.hours) + _PIECE_VALUES // rows
        room = TightHours(
            np.empty(chunk.draws, YEAR),
            np.empty(size, np.int32),
            np.empty(size, bool),
            np.empty((size, rows)),
        )
        draw, end = chunk.first_draw, chunk.first_draw + chunk.draws
        while draw < end:
            draw, years, count = _sample_years(*inputs, draw, end, *scratch, room)
            yield TightHours._make((room.years[:years].copy(), *(each[:count].T.copy() for each in room[1:])))


def dispatch_tight_hours(
    model: Model,
    extra_rows: NDArray[np.int64],
    extra_size: float,
    draws: int,
    kept: TightHours,
    *,
    with_control: bool,
) -> Record:
    """The first `draws` of a system that has `extra_size` times more of one group than the worst one has.

    `extra_rows` are that group's, by area.
    """
    filled = np.full(model.system.calendar.days, NONE, np.int64)
    room, scratch = (
        model.record(len(kept.years) + 1, with_control=with_control),
        (filled, make_scratch(model.weather), make_trace()),
    )
    inputs = (model.weather, model.supply, model.rules(), model.ties(), model.thresholds, kept)
    records, done, first = list[Record](), 0, 0
    while done < len(kept.years) or not records:
        done, first, *sizes = _dispatch(*inputs, extra_rows, extra_size, draws, done, first, *scratch, room)
        records.append(room.first(*sizes))
    return joined(records)


@kernel
def _sample_years(
    random_inputs: RandomInputs,
    weather: Weather,
    ties: Ties | None,
    thresholds: Thresholds,
    row_of: NDArray[np.int64],
    first_draw: int,
    end_draw: int,
    sampler: Sampler,
    scratch: Scratch,
    room: TightHours,
) -> tuple[int, int, int]:
    """Stops early once `room`, which has its hours first, might be too full. Returns the next draw, and its size."""
    exposure, changes, (hourly, tight, _, _) = random_inputs.exposure, sampler.changes, scratch
    draw, years, kept = first_draw, 0, 0
    while draw < end_draw and kept + len(weather.hours) <= len(room.hour):
        year = draw_year(random_inputs, draw)
        sample_outages(random_inputs.fleet, random_inputs.chains, year.key, sampler.lanes, changes)
        count = find_tight_hours(
            weather, exposure, ties, hourly, thresholds, year, changes, sampler.spans, tight
        )
        if count:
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
) -> tuple[int, int, int, int, int]:
    """Stops early once `record` might be too full. Returns where to go on from, and the record's size."""
    areas, tight, hourly = 1 if ties is None else len(extra_rows), scratch.tight, scratch.hourly
    years = logged = controls = as_int(0)
    while done < len(kept.years) and has_room(record, years, logged, controls, len(weather.hours)):
        own = kept.years[done]
        year, count = Year(own.scenario, own.key, own.load_factor), as_int(0)
        for place in range(first, first + own.hours * (own.draw < draws)):
            hour = kept.hour[place]
            fill_day(weather, supply, own.scenario, as_int(hour), filled, hourly)
            for area in range(areas):
                extra_mw = extra_size * kept.outage_mw[extra_rows[area], place] if extra_rows[area] else 0.0
                tight.outage_mw[count, area] = kept.outage_mw[area, place] + extra_mw
            tight.hour[count], tight.may_be_short[count] = hour, kept.may_be_short[place]
            if ties is None:
                margin = margin_mw(hourly, 0, hour, own.load_factor, tight.outage_mw[count, 0])
                load_mw = hourly.load_mw[0, hour] * own.load_factor
                relieved_mw = margin + relief_mw(thresholds, 0, hour, load_mw) * thresholds.relief_goes_first
                tight.may_be_short[count] = relieved_mw < thresholds.safe_mw[0]
                count -= margin > thresholds.ample_mw[0] + ROUNDING_MW
            count += 1
        if ties is None and len(record.control):
            controls = log_control(
                weather, supply, rules, hourly, year, own.draw, tight, count, record.control, controls
            )
        losses, record.unpaid_mwh[years] = dispatch_year(
            rules, ties, weather, hourly, year, tight, count, scratch.now, scratch.lost, trace
        )
        if losses:
            for i in range(losses):  # A debt may fall due on a day that has no tight hour.
                fill_day(weather, supply, own.scenario, as_int(scratch.lost.hour[i]), filled, hourly)
            record_year(weather, supply, ties, hourly, year, scratch.lost, losses, record, years, logged)
            record.draw[years] = own.draw
            years, logged = years + 1, logged + losses
        done, first = done + 1, first + own.hours
    return done, first, years, logged, controls
