"""A system's units as the arrays that the outage sampler takes."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.streams import mean_hours, named_key
from simulator.engine.weather import positions
from simulator.system.outages import RateSource
from simulator.system.power_system import System
from simulator.system.resources import ClassPart, parts_of
from simulator.system.units import chain

QUANTUM_MW = 2.0**-30
"""Outages are summed as whole quanta, so a sum is exact and does not depend on its order."""

BLOCK_UNITS = 512
"""Few enough that a block's working arrays stay in the processor's nearest cache."""

BLOCK = np.dtype(
    [
        ("first", "i8"),
        ("size", "i8"),
        ("channel", "i8"),  # the row of the difference arrays that its outages go to
        ("opens_channel", "i8"),  # whether it is the first block of that row
        ("on_curve", "i8"),
        ("varying", "i8"),  # whether the MW that an outage takes can vary, by a derated state or a rating
    ]
)
PIECE = np.dtype([("end", "i8"), ("quanta", "i8"), ("derate_quanta", "i8"), ("derated_share", "f8")])
"""A unit's hours of one rating, up to `end`. Its last piece ends after the spare hour."""


class Fleet(NamedTuple):
    """The units that fail by a chain, in blocks of like units. Their order changes no result."""

    blocks: NDArray[Any]
    key: NDArray[np.uint64]
    out_probability: Floats
    up_hours: Floats
    """One over the hazard of failure, as `down_hours` is of repair."""
    down_hours: Floats
    chain: NDArray[np.int32]
    """For a unit whose outage rate changes by the hour, this takes the place of those three."""
    first_piece: NDArray[np.uint32]
    quanta: NDArray[np.int64]
    """Of that first piece."""
    pieces: NDArray[Any]


def to_quanta(mw: Floats) -> NDArray[np.int64]:
    return np.rint(mw / QUANTUM_MW).astype(np.int64)


def unit_traits(system: System, groups: Mapping[ClassPart, int]) -> dict[str, NDArray[np.int64]]:
    """What keeps the outages of units apart. A part that `groups` leaves out is in group 0."""
    units = system.resources.units
    group = [groups.get(part, 0) for part in parts_of(units)] if groups else [0] * len(units)
    profile = positions(units["profile"], list(system.profiles))
    return {"area": units["_area"], "profile": profile, "group": np.array(group, np.int64)}


def lots_of(
    traits: Mapping[str, NDArray[np.int64]], ratings_mw: Floats
) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    """The distinct sets of traits, each unit's place among them, and their ratings by (lot, period).

    Ratings are rounded as outages are, so that all units out leave exactly 0.
    """
    code = np.zeros(len(ratings_mw), np.int64)
    for values in traits.values():
        code = code * (values.max(initial=0) + 2) + values + 1
    _, first, lot = np.unique(code, return_index=True, return_inverse=True)
    lots = np.zeros(len(first), [(name, "i8") for name in traits])
    for name, values in traits.items():
        lots[name] = values[first]
    order = np.argsort(lot, kind="stable")
    quanta = np.add.reduceat(to_quanta(ratings_mw[order]), np.searchsorted(lot[order], np.arange(len(first))))
    return lots, lot, np.ascontiguousarray(quanta * QUANTUM_MW)


def make_fleet(
    system: System, pairs: list[tuple[RateSource, float]], groups: Mapping[ClassPart, int]
) -> tuple[Fleet, NDArray[Any]]:
    """And its channels: the area, profile and group of each difference array. `pairs` are those of the chains."""
    units = system.resources.units
    rates = chain(units)
    pieces, first_piece = _pieces(system, rates.derated_share)
    chain_of: dict[object, int] = {pair: position for position, pair in enumerate(pairs)}
    chains = np.array(
        [chain_of.get(pair, -1) for pair in zip(system.rate_sources, units["mttr_hours"], strict=True)],
        np.int64,
    )
    can_fail = ((rates.out > 0) | (chains >= 0)) & system.ratings.mw.any(axis=1)
    can_fail &= ~np.isin(units["class"], system.historical_classes)
    channel = np.zeros(len(units), np.int64)
    channels, channel[can_fail], _ = lots_of(
        {name: values[can_fail] for name, values in unit_traits(system, groups).items()},
        system.ratings.mw[can_fail, :1],
    )
    varying = (np.diff(first_piece, append=len(pieces)) > 1) | (rates.derated_share > 0)
    traits = {"varying": varying, "on_curve": chains >= 0, "channel": channel}

    # Units that fail about as often reach the calendar's end in about the same round.
    order = np.lexsort((rates.out * rates.repair, chains, rates.derated_share > 0, *traits.values()))
    order = order[can_fail[order]]
    fleet = Fleet(
        blocks=_blocks({trait: values[order] for trait, values in traits.items()}),
        key=np.array([named_key("unit", name) for name in units["name"][order]], np.uint64),
        out_probability=rates.out[order],
        up_hours=mean_hours(rates.fail[order]),
        down_hours=mean_hours(rates.repair[order]),
        chain=chains[order].astype(np.int32),
        first_piece=first_piece[order].astype(np.uint32),
        quanta=pieces["quanta"][first_piece[order]],
        pieces=pieces,
    )
    return fleet, channels


def _pieces(system: System, derated_share: Floats) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """Each unit's pieces in turn, and where its first one is."""
    units, (bounds, ratings_mw) = system.resources.units, system.ratings
    quanta = to_quanta(ratings_mw)
    unit, period = np.nonzero(np.diff(quanta, append=-1))
    pieces = np.zeros(len(unit), PIECE)
    pieces["end"] = np.append(bounds[1:-1], bounds[-1] + 1)[period]
    pieces["quanta"] = quanta[unit, period]
    pieces["derate_quanta"] = np.minimum(to_quanta(np.nan_to_num(units["derate_mw"]))[unit], pieces["quanta"])
    pieces["derated_share"] = derated_share[unit]
    return pieces, np.searchsorted(unit, np.arange(len(units)))


def _blocks(traits: dict[str, NDArray[Any]]) -> NDArray[Any]:
    """Cut the units wherever a trait changes, and then into even blocks that are small enough."""
    table = np.array(list(traits.values()), np.int64)
    edges = np.flatnonzero(np.diff(table, prepend=-2, append=-2).any(axis=0))
    cuts = [
        np.linspace(a, b, -((a - b) // BLOCK_UNITS), endpoint=False, dtype=int) for a, b in pairwise(edges)
    ]
    firsts = np.concatenate([np.zeros(0, int), *cuts])
    blocks = np.zeros(len(firsts), BLOCK)
    blocks["first"], blocks["size"] = firsts, np.diff(firsts, append=table.shape[1])
    for trait, values in traits.items():
        blocks[trait] = values[firsts]
    blocks["opens_channel"] = np.diff(blocks["channel"], prepend=-1) > 0
    return blocks
