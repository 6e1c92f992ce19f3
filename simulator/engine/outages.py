"""Forced outages, at a cost per state change and not per unit-hour.

A unit's time up and time down are geometric, so each is one exponential variate over the hourly hazard,
rounded up. All units take their first cycle of up and down, then those still inside the calendar take their
second, and so on. Each round draws its variates in one vectorised loop. An outage adds its MW to a difference
array at its first hour and takes them off at its end; the running sum is the MW on outage.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline, kernel
from simulator.engine.streams import Key, exponential_pair, hazards, named_key, number, substream, uniform
from simulator.system.study import System
from simulator.system.units import chain

QUANTUM_MW = 2.0**-30
"""Outages are summed as whole quanta, so a sum is exact and does not depend on its order."""

_NEVER_HOURS = 1e300

UNIT = np.dtype(
    [
        ("up_hours", "f8"),  # 1 / the hazard of failure
        ("down_hours", "f8"),  # 1 / the hazard of repair
        ("quanta", "i8"),  # what every outage takes, or 0 if that varies
    ]
)


class Fleet(NamedTuple):
    """The units that can fail."""

    key: NDArray[np.uint64]
    out_probability: NDArray[np.float64]
    unit: NDArray[Any]
    derated_share: NDArray[np.float64]
    derate_quanta: NDArray[np.int64]
    rating_quanta: NDArray[np.int64]
    """By (unit, period)."""
    period: NDArray[np.int64]
    """Of each hour."""
    period_bounds: NDArray[np.int64]


class Lanes(NamedTuple):
    """Scratch: the units that have not yet reached the calendar's end."""

    unit: NDArray[np.uint32]
    key: NDArray[np.uint64]
    clock: NDArray[np.int64]
    """The first hour of the unit's next time up."""
    up: NDArray[np.float64]
    down: NDArray[np.float64]


def to_quanta(mw: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.rint(mw / QUANTUM_MW).astype(np.int64)


def make_fleet(system: System) -> Fleet:
    units, ratings = system.resources.units, system.ratings
    rates = chain(units)
    quanta = to_quanta(ratings.mw)
    constant = (quanta == quanta[:, :1]).all(axis=1) & (rates.derated_share == 0)

    unit = np.zeros(len(units), UNIT)
    for field, probability in (("up_hours", rates.fail), ("down_hours", rates.repair)):
        unit[field] = 1 / np.maximum(hazards(probability), 1 / _NEVER_HOURS)
    unit["quanta"] = quanta[:, 0] * constant

    # Like units stand together, which keeps the sampler's one branch predictable.
    order = np.argsort(~constant, kind="stable")
    order = order[((rates.out > 0) & quanta.any(axis=1))[order]]
    return Fleet(
        key=np.array([named_key("unit", name) for name in units["name"][order]], np.uint64),
        out_probability=rates.out[order],
        unit=unit[order],
        derated_share=rates.derated_share[order],
        derate_quanta=to_quanta(np.nan_to_num(units["derate_mw"][order])),
        rating_quanta=np.ascontiguousarray(quanta[order]),
        period=np.repeat(np.arange(len(ratings.bounds) - 1), np.diff(ratings.bounds)),
        period_bounds=np.array(ratings.bounds),
    )


def make_lanes(fleet: Fleet) -> Lanes:
    size = len(fleet.key)
    return Lanes(*(np.zeros(size, dtype) for dtype in (np.uint32, np.uint64, np.int64, float, float)))


@kernel
def sample_outages(fleet: Fleet, year_key: Key, lanes: Lanes, changes: NDArray[np.int64]) -> None:
    """Add one year's outages to `changes`, which has a spare place after the last hour."""
    hours = len(fleet.period)
    longest = float(hours)
    active = len(fleet.key)
    for i in range(active):
        key = substream(year_key, fleet.key[i])
        lanes.unit[i] = i
        lanes.key[i] = key
        # A unit that starts out gets a clock so early that its first time up is over by hour 0.
        lanes.clock[i] = -hours - 1 if uniform(number(key, 0)) < fleet.out_probability[i] else 0

    cycle = 0
    while active:
        cycle += 1
        for i in range(active):
            lanes.up[i], lanes.down[i] = exponential_pair(number(lanes.key[i], cycle))
        kept = np.uint64(0)
        for i in range(active):
            index, key = lanes.unit[i], lanes.key[i]
            unit = fleet.unit[index]
            start = max(lanes.clock[i] + 1 + int(min(lanes.up[i] * unit.up_hours, longest)), 0)
            end = start + 1 + int(min(lanes.down[i] * unit.down_hours, longest))
            if unit.quanta:
                changes[np.uint64(min(start, hours))] += unit.quanta
                changes[np.uint64(min(end, hours))] -= unit.quanta
            elif start < hours:
                _add_varying_outage(fleet, index, number(key, -cycle), start, min(end, hours), changes)
            lanes.unit[kept], lanes.key[kept], lanes.clock[kept] = index, key, end
            kept += np.uint64(end < hours)
        active = int(np.int64(kept))


@inline
def _add_varying_outage(
    fleet: Fleet, unit: int, kind_bits: Key, start: int, end: int, changes: NDArray[np.int64]
) -> None:
    """An outage of a unit that has a derated state, or whose rating changes within the calendar."""
    derated = uniform(kind_bits) < fleet.derated_share[unit]
    period = fleet.period[start]
    held = 0
    while start < end:
        lost = fleet.rating_quanta[unit, period]
        if derated:
            lost = min(lost, fleet.derate_quanta[unit])
        changes[start] += lost - held
        held = lost
        period += 1
        start = fleet.period_bounds[period]
    changes[end] -= held
