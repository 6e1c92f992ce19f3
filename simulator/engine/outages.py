"""Forced outages, at a cost per state change and not per unit-hour.

A unit's time up and time down are geometric, so each is an exponential variate over the hourly hazard,
rounded up. The units of a block go in step, one in each lane: all take their first cycle of up and down, then
their second, and so on, which lets the loops vectorise. An outage adds its MW to a difference array at its
first hour and takes them off at its end; the running sum is the MW on outage.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.chains import DOWN, UP, Chains, next_changes
from simulator.engine.fleet import BLOCK_UNITS, Fleet
from simulator.engine.kernel import inline, kernel
from simulator.engine.streams import Floats, Key, exponentials, number, substream, uniform


class Lanes(NamedTuple):
    """Scratch: the units of one block that may not yet have reached the calendar's end."""

    unit: NDArray[np.uint32]
    key: NDArray[np.uint64]
    up_hours: Floats
    down_hours: Floats
    quanta: NDArray[np.int64]
    start: NDArray[np.int32]
    """The latest outage covers the hours from `start` up to `end`."""
    end: NDArray[np.int32]
    kept: NDArray[np.uint32]
    variates: Floats
    spare: Floats
    targets: NDArray[np.uint64]


def make_lanes() -> Lanes:
    return Lanes(
        unit=np.zeros(BLOCK_UNITS, np.uint32),
        key=np.zeros(BLOCK_UNITS, np.uint64),
        up_hours=np.zeros(BLOCK_UNITS),
        down_hours=np.zeros(BLOCK_UNITS),
        quanta=np.zeros(BLOCK_UNITS, np.int64),
        start=np.zeros(BLOCK_UNITS, np.int32),
        end=np.zeros(BLOCK_UNITS, np.int32),
        kept=np.zeros(BLOCK_UNITS, np.uint32),
        variates=np.zeros(2 * BLOCK_UNITS),
        spare=np.zeros(2 * BLOCK_UNITS),
        targets=np.zeros(BLOCK_UNITS, np.uint64),
    )


@kernel
def sample_outages(
    fleet: Fleet, chains: Chains, year_key: Key, lanes: Lanes, changes: NDArray[np.int64]
) -> None:
    """Add one year's outages to `changes`, by (group, hour), which has a spare place after the last hour."""
    hours = changes.shape[1] - 1
    for index in range(len(fleet.blocks)):
        block = fleet.blocks[index]
        count, cycle = block.size, 0
        _fill_lanes(fleet, chains, block, year_key, lanes)
        while count:
            cycle += 1
            exponentials(lanes.key, cycle, count, lanes.variates, lanes.spare)
            if block.chain >= 0:
                _next_outages_on_curve(chains, block.chain, lanes, count)
            else:
                _next_outages(lanes, count, hours)
            if block.varying:
                _add_varying_outages(fleet, lanes, count, cycle, changes[block.group])
            else:
                _add_outages(lanes, count, changes[block.group])
            count = _drop_finished(lanes, count, hours)


@inline
def _fill_lanes(fleet: Fleet, chains: Chains, block: Any, year_key: Key, lanes: Lanes) -> None:
    """Start each unit in its steady state. An `end` of -1 marks one that is out at hour 0."""
    first, count = block.first, block.size
    keys, out_probability = fleet.key[first:], fleet.out_probability[first:]
    if block.chain >= 0:
        out_probability = lanes.spare
        out_probability[:count] = chains.out_at_start[block.chain]
    for i in range(count):
        key = substream(year_key, keys[i])
        lanes.key[i] = key
        lanes.end[i] = -1 if uniform(number(key, 0)) < out_probability[i] else 0
    for i in range(count):
        unit = np.uint32(first + i)
        lanes.unit[i], lanes.quanta[i] = unit, fleet.rating_quanta[unit, 0]
        lanes.up_hours[i], lanes.down_hours[i] = fleet.up_hours[unit], fleet.down_hours[unit]


@inline
def _next_outages(lanes: Lanes, count: int, hours: int) -> None:
    up, down = lanes.variates, lanes.variates[count:]
    for i in range(count):
        start = lanes.end[i] + 1.0 + np.floor(up[i] * lanes.up_hours[i])
        start = 0.0 if lanes.end[i] < 0 else min(start, hours)
        lanes.start[i] = np.int32(start)
        lanes.end[i] = np.int32(min(start + 1.0 + np.floor(down[i] * lanes.down_hours[i]), hours))


@inline
def _next_outages_on_curve(chains: Chains, chain: int, lanes: Lanes, count: int) -> None:
    start, end = lanes.start[:count], lanes.end[:count]
    next_changes(chains, chain, UP, end, lanes.variates, lanes.targets, start)
    for i in range(count):
        start[i] = 0 if end[i] < 0 else start[i]
    next_changes(chains, chain, DOWN, start, lanes.variates[count:], lanes.targets, end)


@inline
def _add_outages(lanes: Lanes, count: int, changes: NDArray[np.int64]) -> None:
    """A lane that is past the end adds to the spare place, which is cheaper than a branch."""
    for i in range(count):
        start, end, quanta = np.uint32(lanes.start[i]), np.uint32(lanes.end[i]), lanes.quanta[i]
        changes[start] += quanta
        changes[end] -= quanta


@inline
def _add_varying_outages(
    fleet: Fleet, lanes: Lanes, count: int, cycle: int, changes: NDArray[np.int64]
) -> None:
    """For units that have a derated state, or whose rating changes within the calendar."""
    for i in range(count):
        unit, hour, end = lanes.unit[i], np.uint32(lanes.start[i]), np.uint32(lanes.end[i])
        share = fleet.derated_share[unit]
        derated = share > 0 and uniform(number(lanes.key[i], -cycle)) < share
        held = 0
        while True:
            period = fleet.period[hour]
            lost = fleet.rating_quanta[unit, period]
            if derated:
                lost = min(lost, fleet.derate_quanta[unit])
            changes[hour] += lost - held
            held = lost
            if hour == end or fleet.rating_until[unit, period] >= end:
                break
            hour = np.uint32(fleet.rating_until[unit, period])
        changes[end] -= held


@inline
def _drop_finished(lanes: Lanes, count: int, hours: int) -> int:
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
    for i in range(busy):
        lane = lanes.kept[i]
        lanes.unit[i], lanes.key[i], lanes.end[i] = lanes.unit[lane], lanes.key[lane], lanes.end[lane]
        lanes.up_hours[i], lanes.down_hours[i] = lanes.up_hours[lane], lanes.down_hours[lane]
        lanes.quanta[i] = lanes.quanta[lane]
    return busy
