"""A system's units as the arrays that the outage sampler takes."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.streams import Floats, hazards, named_key
from simulator.system.study import System
from simulator.system.units import chain

QUANTUM_MW = 2.0**-30
"""Outages are summed as whole quanta, so a sum is exact and does not depend on its order."""

BLOCK_UNITS = 256
"""Few enough that a block's working arrays stay in the processor's nearest cache."""

BLOCK = np.dtype(
    [
        ("first", "i8"),
        ("size", "i8"),
        ("varying", "i8"),  # whether the MW that an outage takes can vary, by a derated state or a rating
    ]
)

_LEAST_HAZARD = 1e-300


class Fleet(NamedTuple):
    """The units that can fail, in blocks of like units. Their order changes no result."""

    blocks: NDArray[Any]
    key: NDArray[np.uint64]
    out_probability: Floats
    up_hours: Floats
    """One over the hazard of failure, as `down_hours` is of repair."""
    down_hours: Floats
    derated_share: Floats
    derate_quanta: NDArray[np.int64]
    rating_quanta: NDArray[np.int64]
    """By (unit, period)."""
    period: NDArray[np.int64]
    """Of each hour."""
    period_bounds: NDArray[np.int64]


def to_quanta(mw: Floats) -> NDArray[np.int64]:
    return np.rint(mw / QUANTUM_MW).astype(np.int64)


def make_fleet(system: System) -> Fleet:
    units, ratings = system.resources.units, system.ratings
    rates, quanta = chain(units), to_quanta(ratings.mw)
    varying = (quanta != quanta[:, :1]).any(axis=1) | (rates.derated_share > 0)

    # Units that fail about as often reach the calendar's end in about the same round.
    order = np.lexsort((rates.out * rates.repair, varying))
    order = order[((rates.out > 0) & quanta.any(axis=1))[order]]
    return Fleet(
        blocks=_blocks({"varying": varying[order]}),
        key=np.array([named_key("unit", name) for name in units["name"][order]], np.uint64),
        out_probability=rates.out[order],
        up_hours=1 / np.maximum(hazards(rates.fail[order]), _LEAST_HAZARD),
        down_hours=1 / np.maximum(hazards(rates.repair[order]), _LEAST_HAZARD),
        derated_share=rates.derated_share[order],
        derate_quanta=to_quanta(np.nan_to_num(units["derate_mw"][order])),
        rating_quanta=np.ascontiguousarray(quanta[order]),
        period=np.repeat(np.arange(len(ratings.bounds) - 1), np.diff(ratings.bounds)),
        period_bounds=np.array(ratings.bounds),
    )


def _blocks(traits: dict[str, NDArray[Any]]) -> NDArray[Any]:
    """Cut the units wherever a trait changes, and wherever a block is full."""
    table = np.array(list(traits.values()), np.int64)
    edges = np.flatnonzero(np.diff(table, prepend=-2, append=-2).any(axis=0))
    firsts = np.array([i for a, b in pairwise(edges) for i in range(a, b, BLOCK_UNITS)], np.int64)
    blocks = np.zeros(len(firsts), BLOCK)
    blocks["first"], blocks["size"] = firsts, np.diff(firsts, append=table.shape[1])
    for trait, values in traits.items():
        blocks[trait] = values[firsts]
    return blocks
