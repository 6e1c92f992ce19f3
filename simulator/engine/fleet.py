"""A system's units as the arrays that the outage sampler takes."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.streams import Floats, hazards, named_key
from simulator.system.study import System
from simulator.system.table import Table
from simulator.system.units import chain

QUANTUM_MW = 2.0**-30
"""Outages are summed as whole quanta, so a sum is exact and does not depend on its order."""

BLOCK_UNITS = 256
"""Few enough that a block's working arrays stay in the processor's nearest cache."""

BLOCK = np.dtype(
    [
        ("first", "i8"),
        ("size", "i8"),
        ("group", "i8"),  # the row of the difference arrays that its outages go to
        ("chain", "i8"),  # for units on a temperature curve, else -1
        ("varying", "i8"),  # whether the MW that an outage takes can vary, by a derated state or a rating
    ]
)

_LEAST_HAZARD = 1e-300


class Part(NamedTuple):
    """The rows of one class in one table. Its outages can be kept apart from the rest, in a group."""

    table: str
    name: str

    @classmethod
    def split(cls, kind: str, table: Table, name: str) -> Iterator[tuple["Part", NDArray[np.bool_]]]:
        """The parts that a class has in a table, each with a mask of its rows."""
        rows = table["class"] == name
        if rows.any():
            yield cls(kind, name), rows


class Fleet(NamedTuple):
    """The units that fail by a chain, in blocks of like units. Their order changes no result."""

    blocks: NDArray[Any]
    key: NDArray[np.uint64]
    out_probability: Floats
    up_hours: Floats
    """One over the hazard of failure, as `down_hours` is of repair."""
    down_hours: Floats
    derated_share: Floats
    derate_quanta: NDArray[np.int64]
    rating_quanta: NDArray[np.int64]
    """By (unit, period), as is `rating_until`: the hour at which the rating next changes."""
    rating_until: NDArray[np.int32]
    period: NDArray[np.uint32]
    """Of each hour, and of the spare one after the last."""


def to_quanta(mw: Floats) -> NDArray[np.int64]:
    return np.rint(mw / QUANTUM_MW).astype(np.int64)


def hourly_sum_mw(ratings_mw: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Of ratings by (unit, period). It is rounded as outages are, so that all units out leave exactly 0."""
    return np.repeat(to_quanta(ratings_mw).sum(axis=0) * QUANTUM_MW, np.diff(bounds))


def make_fleet(system: System, pairs: list[tuple[str, float]], groups: Mapping[Part, int]) -> Fleet:
    """`pairs` are the classes and repair times of the chains. A part that `groups` leaves out is in group 0."""
    units, (bounds, ratings_mw) = system.resources.units, system.ratings
    rates, quanta = chain(units), to_quanta(ratings_mw)
    chain_of = {pair: position for position, pair in enumerate(pairs)}
    chains = np.array(
        [chain_of.get(pair, -1) for pair in zip(units["class"], units["mttr_hours"], strict=True)], int
    )
    group = np.zeros(len(units), int)
    for name in set(units["class"]):
        for part, rows in Part.split("units", units, name):
            group[rows] = groups.get(part, 0)
    changes = np.diff(quanta, append=-1) != 0
    until = np.minimum.accumulate(np.where(changes, bounds[1:], bounds[-1])[:, ::-1], axis=1)[:, ::-1]
    traits = {
        "varying": changes[:, :-1].any(axis=1) | (rates.derated_share > 0),
        "chain": chains,
        "group": group,
    }

    # Units that fail about as often reach the calendar's end in about the same round.
    order = np.lexsort((rates.out * rates.repair, *traits.values()))
    can_fail = (
        ((rates.out > 0) | (chains >= 0))
        & quanta.any(axis=1)
        & ~np.isin(units["class"], system.historical_classes)
    )
    order = order[can_fail[order]]
    return Fleet(
        blocks=_blocks({trait: values[order] for trait, values in traits.items()}),
        key=np.array([named_key("unit", name) for name in units["name"][order]], np.uint64),
        out_probability=rates.out[order],
        up_hours=1 / np.maximum(hazards(rates.fail[order]), _LEAST_HAZARD),
        down_hours=1 / np.maximum(hazards(rates.repair[order]), _LEAST_HAZARD),
        derated_share=rates.derated_share[order],
        derate_quanta=to_quanta(np.nan_to_num(units["derate_mw"][order])),
        rating_quanta=np.array(quanta[order], order="C"),
        rating_until=np.array(until[order], np.int32, order="C"),
        period=np.append(np.repeat(np.arange(len(bounds) - 1), np.diff(bounds)), 0).astype(np.uint32),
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
