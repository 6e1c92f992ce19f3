"""Forced outages, at a cost per state change and not per unit-hour.

A unit's time up and time down are geometric, so each is an exponential variate over the hourly hazard,
rounded up. The units of a block go in step, one in each lane: all take their first cycle of up and down, then
their second, and so on, which lets the loops vectorise. An outage adds its MW to a difference array at its
first hour and takes them off at its end; the running sum is the MW on outage.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chains import DOWN, UP, CurveChains, next_changes
from simulator.engine.fleet import BLOCK_UNITS, Fleet
from simulator.engine.kernel import inline, step
from simulator.engine.streams import Key, number, substream, to_exponentials, uniform, uniform_pairs


class Lanes(NamedTuple):
    """Scratch: the units of one block that may not yet have reached the calendar's end."""

    key: NDArray[np.uint64]
    start: NDArray[np.int32]
    """The latest outage covers the hours from `start` up to `end`."""
    end: NDArray[np.int32]
    # A block uses one of these two groups, as it follows curves or not...
    up_hours: Floats
    down_hours: Floats
    chain: NDArray[np.int32]
    up_bits: NDArray[np.int32]
    down_bits: NDArray[np.int32]
    depth: NDArray[np.int64]
    # ...and one of these two, as the MW of its outages vary or not.
    quanta: NDArray[np.int64]
    piece: NDArray[np.uint32]
    # These hold nothing from one round to the next.
    kept: NDArray[np.uint32]
    places: NDArray[np.int32]
    variates: Floats
    spare: Floats


def make_lanes() -> Lanes:
    def lanes(dtype: Any, each: int = 1) -> Any:
        return np.zeros(each * BLOCK_UNITS, dtype)

    return Lanes(
        key=lanes(np.uint64),
        start=lanes(np.int32),
        end=lanes(np.int32),
        up_hours=lanes(float),
        down_hours=lanes(float),
        chain=lanes(np.int32),
        up_bits=lanes(np.int32),
        down_bits=lanes(np.int32),
        depth=lanes(np.int64),
        quanta=lanes(np.int64),
        piece=lanes(np.uint32),
        kept=lanes(np.uint32),
        places=lanes(np.int32),
        variates=lanes(float, 2),
        spare=lanes(float, 2),
    )


@step
def sample_outages(
    fleet: Fleet, chains: CurveChains, year_key: Key, lanes: Lanes, changes: NDArray[np.int64]
) -> None:
    """Set `changes` to one year's outages, by (channel, hour). It has a spare place after the last hour."""
    hours = changes.shape[1] - 1
    for index in range(len(fleet.blocks)):
        block = fleet.blocks[index]
        if block.opens_channel:
            changes[block.channel][:] = 0
        _fill_lanes(fleet, chains, block, year_key, lanes)
        count, cycle = block.size, 0
        while count:
            cycle += 1
            uniform_pairs(lanes.key, cycle, count, lanes.variates)
            if block.on_curve:
                _next_outages_on_curves(chains, lanes, count, cycle)
            else:
                _next_outages(lanes, count, hours)
            if block.varying:
                _add_varying_outages(fleet.pieces, lanes, count, cycle, changes[block.channel])
            else:
                _add_outages(lanes, count, changes[block.channel])
            count = _drop_finished(block, lanes, count, hours)


@inline
def _fill_lanes(fleet: Fleet, chains: CurveChains, block: Any, year_key: Key, lanes: Lanes) -> None:
    """Start each unit in its steady state. An `end` of -1 marks one that is out at hour 0."""
    first, count = block.first, block.size
    _copy(fleet.quanta[first:], lanes.quanta, count)
    _copy(fleet.first_piece[first:], lanes.piece, count)
    if block.on_curve:
        _copy(fleet.chain[first:], lanes.chain, count)
        out_probability = lanes.spare
        for i in range(count):
            chain = np.uint32(lanes.chain[i])
            out_probability[i] = chains.out_at_start[chain]
            lanes.up_bits[i] = chains.fine_bits[UP, chain]
            lanes.down_bits[i] = chains.fine_bits[DOWN, chain]
            lanes.depth[i] = 0
    else:
        out_probability = fleet.out_probability[first:]
        _copy(fleet.up_hours[first:], lanes.up_hours, count)
        _copy(fleet.down_hours[first:], lanes.down_hours, count)
    keys = fleet.key[first:]
    for i in range(count):
        key = substream(year_key, keys[i])
        lanes.key[i] = key
        lanes.end[i] = -1 if uniform(number(key, 0)) < out_probability[i] else 0


@inline
def _copy(source: NDArray[Any], target: NDArray[Any], count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _next_outages(lanes: Lanes, count: int, hours: int) -> None:
    to_exponentials(lanes.variates[: 2 * count], lanes.spare)
    up, down = lanes.variates, lanes.variates[count:]
    for i in range(count):
        end = lanes.end[i]
        start = np.int32(min(end + 1.0 + np.floor(up[i] * lanes.up_hours[i]), hours))
        # 0 if `end` is -1. As a condition, this would compile to slow masked moves.
        start = np.int32(start & ~(end >> 31))
        lanes.start[i] = start
        lanes.end[i] = np.int32(min(start + 1.0 + np.floor(down[i] * lanes.down_hours[i]), hours))


@inline
def _next_outages_on_curves(chains: CurveChains, lanes: Lanes, count: int, cycle: int) -> None:
    start, end = lanes.start[:count], lanes.end[:count]
    next_changes(chains, UP, lanes.chain, lanes.up_bits, lanes.variates, lanes.depth, start, lanes.places)
    if cycle == 1:
        for i in range(count):
            if end[i] < 0:  # Out at hour 0.
                start[i] = lanes.depth[i] = 0
    next_changes(
        chains, DOWN, lanes.chain, lanes.down_bits, lanes.variates[count:], lanes.depth, end, lanes.places
    )


@inline
def _add_outages(lanes: Lanes, count: int, changes: NDArray[np.int64]) -> None:
    """A lane that is past the end adds to the spare place, which is cheaper than a branch."""
    for i in range(count):
        start, end, quanta = np.uint32(lanes.start[i]), np.uint32(lanes.end[i]), lanes.quanta[i]
        changes[start] += quanta
        changes[end] -= quanta


@inline
def _add_varying_outages(
    pieces: NDArray[Any], lanes: Lanes, count: int, cycle: int, changes: NDArray[np.int64]
) -> None:
    """For units that have a derated state, or whose rating changes within the calendar."""
    for i in range(count):
        place, start, end = np.uint64(lanes.piece[i]), np.uint32(lanes.start[i]), np.uint32(lanes.end[i])
        # Between two outages a unit seldom passes more than two pieces, so this saves a branch.
        place += np.uint64(pieces[place].end <= start)
        place += np.uint64(pieces[place].end <= start)
        while pieces[place].end <= start:
            place += np.uint64(1)
        share = pieces[place].derated_share
        derated = share > 0 and uniform(number(lanes.key[i], -cycle)) < share
        lost = pieces[place].derate_quanta if derated else pieces[place].quanta
        changes[start] += lost
        while pieces[place].end < end:
            hour, held = pieces[place].end, lost
            place += np.uint64(1)
            lost = pieces[place].derate_quanta if derated else pieces[place].quanta
            changes[hour] += lost - held
        changes[end] -= lost
        lanes.piece[i] = place


@inline
def _drop_finished(block: Any, lanes: Lanes, count: int, hours: int) -> int:
    """Close up the lanes once a quarter are idle, and return how many are in use."""
    busy = 0
    for i in range(count):
        busy += lanes.end[i] < hours
    if 4 * busy > 3 * count:
        return count
    place = np.uint32(0)
    for i in range(count):
        lanes.kept[place] = i
        place = np.uint32(place + np.uint32(lanes.end[i] < hours))
    kept = lanes.kept[:busy]
    _keep(kept, lanes.key)
    _keep(kept, lanes.end)
    if block.on_curve:
        _keep(kept, lanes.chain)
        _keep(kept, lanes.up_bits)
        _keep(kept, lanes.down_bits)
        _keep(kept, lanes.depth)
    else:
        _keep(kept, lanes.up_hours)
        _keep(kept, lanes.down_hours)
    if block.varying:
        _keep(kept, lanes.piece)
    else:
        _keep(kept, lanes.quanta)
    return busy


@inline
def _keep(kept: NDArray[np.uint32], values: NDArray[Any]) -> None:
    for i in range(len(kept)):
        values[i] = values[kept[i]]
