"""Sample once, evaluate many: keep only the tight hours of each year, and dispatch those again and again.

Hours are kept for the worst system that will be asked about. In a better one, an hour that was not kept has an
ample margin too. And an hour that demand response alone serves in the worst system is served in every better
one: smaller shortfalls use no more of a product's calls, and begin none earlier, and storage only helps. So a
year is kept up to the last hour that it would lose with no storage, and nothing is approximated.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chunks import Chunk
from simulator.engine.dispatch import (
    DispatchRules,
    HourList,
    ScenarioArrays,
    Trace,
    dispatch_year,
    make_hours,
    make_trace,
)
from simulator.engine.fleet import QUANTUM_MW
from simulator.engine.kernel import inline, kernel
from simulator.engine.model import Model, SimulatedYears
from simulator.engine.streams import number
from simulator.engine.totals import YEAR_TOTALS
from simulator.engine.years import (
    ROUNDING_MW,
    RandomInputs,
    Scratch,
    draw_load_factor,
    find_tight_hours,
    finish_year,
    make_scratch,
    margin_mw,
    sample,
)

_PIECE_VALUES = 1_000_000
_STRETCH_HOURS = 1024


class TightHours(NamedTuple):
    """Of some consecutive draws, the years that could lose load, each up to the last hour that could."""

    year: NDArray[np.int64]
    """Counted from the first of those draws."""
    key: NDArray[np.uint64]
    load_factor: Floats
    bounds: NDArray[np.int64]
    """A year's tight hours are from `bounds[i]` up to `bounds[i + 1]`."""
    hour: NDArray[np.int32]
    outage_mw: Floats
    """By (group, tight hour). Row 0 is all that is out in the worst system."""

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


def sample_tight_hours(
    sampled: Model, worst: Model, in_worst: NDArray[np.bool_], ample_mw: float, seed: int, chunk: Chunk
) -> Iterator[tuple[Chunk, TightHours]]:
    """Sample a chunk of the system `sampled`, in pieces of bounded size. `worst` has its groups `in_worst`."""
    hours, groups = sampled.system.calendar.hours, len(in_worst)
    random_inputs, scratch = sampled.random_inputs(seed, chunk.scenario), make_scratch(hours, groups)
    scenario = worst.scenario(chunk.scenario)._replace(days=sampled.days(chunk.scenario))
    rules = worst.rules()
    inputs = (
        random_inputs,
        rules._replace(storage=rules.storage[:0]),
        scenario,
        in_worst,
        ample_mw + ROUNDING_MW,
    )
    size, done = hours + _PIECE_VALUES // groups, 0
    room = TightHours(
        np.empty(chunk.draws, np.int64),
        np.empty(chunk.draws, np.uint64),
        np.empty(chunk.draws),
        np.zeros(chunk.draws + 1, np.int64),
        np.empty(size, np.int32),
        np.empty((groups, size)),
    )
    while done < chunk.draws:
        first, left = chunk.first_draw + done, chunk.draws - done
        draws, years = _sample_years(*inputs, first, left, scratch, make_trace(), room)
        count = room.bounds[years]
        sampled_hours = TightHours(
            year=room.year[:years].copy(),
            key=room.key[:years].copy(),
            load_factor=room.load_factor[:years].copy(),
            bounds=room.bounds[: years + 1].copy(),
            hour=room.hour[:count].copy(),
            outage_mw=room.outage_mw[:, :count].copy(),
        )
        yield Chunk(chunk.scenario, first, draws), sampled_hours
        done += draws


def dispatch_tight_hours(
    model: Model, group: int, extra_size: float, chunk: Chunk, sampled_hours: TightHours
) -> SimulatedYears:
    """The years of a system that has `extra_size` times more of one group than the worst one has."""
    totals = np.zeros((chunk.draws, len(YEAR_TOTALS)))
    longest = int(np.diff(sampled_hours.bounds).max(initial=0))
    tight, lost, log = make_hours(longest), make_hours(longest), make_hours(len(sampled_hours.hour))
    logged = _dispatch(
        model.rules(),
        model.scenario(chunk.scenario),
        sampled_hours,
        group,
        extra_size,
        tight,
        lost,
        make_trace(),
        totals,
        log,
    )
    return SimulatedYears(
        chunk.scenario, chunk.first_draw, totals, HourList(log.hour[:logged], log.mw[:logged])
    )


@kernel
def _sample_years(
    random_inputs: RandomInputs,
    no_storage: DispatchRules,
    scenario: ScenarioArrays,
    in_worst: NDArray[np.bool_],
    ample_mw: float,
    first_draw: int,
    draws: int,
    scratch: Scratch,
    trace: Trace,
    sampled_hours: TightHours,
) -> tuple[int, int]:
    """Stops early once `sampled_hours` might be too full. Returns the years sampled, and the years kept."""
    changes, tight, lost = scratch.changes, scratch.tight, scratch.lost
    done = years = 0
    while done < draws and sampled_hours.bounds[years] + len(tight.hour) <= len(sampled_hours.hour):
        year_key = number(random_inputs.key, first_draw + done)
        load_factor = draw_load_factor(random_inputs, year_key)
        sample(random_inputs, scenario.days, year_key, scratch)
        _add_to_first(changes, in_worst)
        count = find_tight_hours(scenario, load_factor, ample_mw, changes[0], tight)
        for i in range(count):
            tight.mw[i] -= ROUNDING_MW
        losses = dispatch_year(no_storage, scenario, load_factor, tight, count, lost, trace)
        if losses:
            while tight.hour[count - 1] > lost.hour[losses - 1]:
                count -= 1
            first = sampled_hours.bounds[years]
            sampled_hours.year[years], sampled_hours.key[years], sampled_hours.load_factor[years] = (
                done,
                year_key,
                load_factor,
            )
            sampled_hours.bounds[years + 1] = first + count
            for i in range(count):
                sampled_hours.hour[first + i] = tight.hour[i]
            for group in range(len(in_worst)):
                _outages_at(changes[group], tight.hour[:count], sampled_hours.outage_mw[group, first:])
            years += 1
        for group in range(len(in_worst)):
            changes[group][:] = 0
        done += 1
    return done, years


@inline
def _add_to_first(changes: NDArray[np.int64], which: NDArray[np.bool_]) -> None:
    """A stretch of hours at a time, so that the sum stays in the processor's nearest cache."""
    for first in range(0, changes.shape[1], _STRETCH_HOURS):
        total = changes[0, first : first + _STRETCH_HOURS]
        for group in range(1, len(which)):
            if which[group]:
                own = changes[group, first:]
                for hour in range(len(total)):
                    total[hour] += own[hour]


@inline
def _outages_at(changes: NDArray[np.int64], hours: NDArray[np.int32], outage_mw: Floats) -> None:
    quanta = first = 0
    for i in range(len(hours)):
        if hours[i] > first:
            between = changes[first : hours[i]]
            for hour in range(len(between)):
                quanta += between[hour]
        quanta += changes[np.uint32(hours[i])]
        outage_mw[i], first = quanta * QUANTUM_MW, hours[i] + 1


@kernel
def _dispatch(
    rules: DispatchRules,
    scenario: ScenarioArrays,
    sampled_hours: TightHours,
    group: int,
    extra_size: float,
    tight: HourList,
    lost: HourList,
    trace: Trace,
    totals: Floats,
    log: HourList,
) -> int:
    logged = 0
    for year in range(len(sampled_hours.year)):
        first, load_factor = sampled_hours.bounds[year], sampled_hours.load_factor[year]
        count = sampled_hours.bounds[year + 1] - first
        hours, worst_mw, group_mw = (
            sampled_hours.hour[first:],
            sampled_hours.outage_mw[0, first:],
            sampled_hours.outage_mw[group, first:],
        )
        for i in range(count):
            hour = int(np.uint32(hours[i]))
            tight.hour[i] = hour
            tight.mw[i] = margin_mw(scenario, hour, load_factor, worst_mw[i] + extra_size * group_mw[i])
        logged = finish_year(
            rules,
            scenario,
            sampled_hours.key[year],
            load_factor,
            tight,
            count,
            lost,
            trace,
            totals[sampled_hours.year[year]],
            log,
            logged,
        )
    return logged
