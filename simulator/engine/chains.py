"""Outage chains whose rates change by the hour, so that a unit follows its temperature curve or profile exactly.

Let S[t] be the chance of staying in a state from hour 0 through hour t. A unit that enters it at hour c leaves
at the first t with S[t] < S[c] * u, for a uniform u. S would underflow, so it is kept as a *depth*: the bits
of the float, negated and with a wider exponent. Depth rises about as -log S does, with no logarithm to take.

A depth's leading bits are its *cell*, and the next few its *offset* in that cell. Most cells hold the depth of
one hour or none, so a guide with each cell's first hour, and that hour's offset, nearly always settles the
answer. Where it does not, the depths themselves do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline, kernel
from simulator.system.outages import RateSource
from simulator.system.power_system import System

UP, DOWN = 0, 1

_ONE_BITS = 0x3FF0000000000000
_DROPPED_BITS = 16
"""Of a float's 52. The 36 that are left are finer than a uniform number's 32."""
_FRACTION = 2 ** (52 - _DROPPED_BITS) - 1
_LEAST_SURVIVAL = 2.0**-34
"""Below every uniform number, so as good as 0."""
_NEVER = 2**62
"""A depth beyond any calendar's, with room to be deepened."""
_CELLS_PER_HOUR = 2
"""At most. A cell's depth is a power of two, so a chain may use as few as half of them."""


class CurveChains(NamedTuple):
    """For one scenario, a chain for each pair of hourly rates and repair time."""

    hours: int
    cells: int
    offset_bits: int
    out_at_start: Floats
    depth: NDArray[np.int64]
    """For `UP` and for `DOWN`, `hours + 1` places for each chain in turn. The last is never passed."""
    guide: NDArray[np.int32]
    """Likewise `cells` for each chain. From the highest bit: whether the cell holds several hours, the first hour
    whose depth reaches it, and that hour's offset, which is the largest if the hour lies beyond the cell."""
    fine_bits: NDArray[np.int32]
    """By (state, chain): how many of a depth's bits lie below its offset."""


def chain_pairs(system: System) -> list[tuple[RateSource, float]]:
    pairs = zip(system.rate_sources, system.resources.units["mttr_hours"], strict=True)
    return sorted({(source, mttr_hours) for source, mttr_hours in pairs if source})


def make_chains(system: System, pairs: list[tuple[RateSource, float]], scenario: int) -> CurveChains:
    count, hours = len(pairs), system.calendar.hours
    cells = _CELLS_PER_HOUR * hours + 2
    chains = CurveChains(
        hours=hours,
        cells=cells,
        offset_bits=31 - hours.bit_length(),
        out_at_start=np.zeros(count),
        depth=np.zeros((2, count * (hours + 1)), np.int64),
        guide=np.zeros((2, count * cells), np.int32),
        fine_bits=np.zeros((2, count), np.int32),
    )
    out = {source: system.outage_rates(source, scenario) for source in {source for source, _ in pairs}}
    for chain, (source, mttr_hours) in enumerate(pairs):
        _tabulate(np.array(out[source]), 1 / mttr_hours, chains, chain)
    return chains


@inline
def step_probabilities(out: float, out_next: float, repair: float) -> tuple[float, float]:
    """The chances of failure and of repair that take a unit from being out with `out` to `out_next`.

    Where repairs at the usual rate cannot bring it down fast enough, none fail and more are repaired.
    """
    fail = (out_next - out * (1 - repair)) / (1 - out)
    return max(fail, 0.0), repair if fail >= 0 else 1 - out_next / out


@inline
def deepen(depth: int, factor: float) -> int:
    """The depth of S * factor, from that of S. A factor of 1 leaves it exactly as it is."""
    fraction = depth & _FRACTION
    product = np.int64(_ONE_BITS - (fraction << _DROPPED_BITS)).view(np.float64) * factor
    below_one = _ONE_BITS + 2 ** (_DROPPED_BITS - 1) - np.float64(product).view(np.int64)
    return depth - fraction + int(np.int64(np.uint64(below_one) >> np.uint64(_DROPPED_BITS)))


@kernel
def _tabulate(out: Floats, repair: float, chains: CurveChains, chain: int) -> None:
    hours, first = chains.hours, chain * (chains.hours + 1)
    chains.out_at_start[chain] = out[0]
    up, down = chains.depth[UP, first:], chains.depth[DOWN, first:]
    for hour in range(hours - 1):
        fails, is_repaired = step_probabilities(out[hour], out[hour + 1], repair)
        up[hour + 1] = deepen(up[hour], max(1 - fails, _LEAST_SURVIVAL))
        down[hour + 1] = deepen(down[hour], max(1 - is_repaired, _LEAST_SURVIVAL))
    up[hours] = down[hours] = _NEVER
    for state in (UP, DOWN):
        guide = chains.guide[state, chain * chains.cells : (chain + 1) * chains.cells]
        chains.fine_bits[state, chain] = _fill_guide(
            chains.depth[state, first:], hours, chains.offset_bits, guide
        )


@inline
def _fill_guide(depth: NDArray[np.int64], hours: int, offset_bits: int, guide: NDArray[np.int32]) -> int:
    """Returns the fine bits. The last cell lies beyond the deepest hour, and so leads to the calendar's end."""
    fine_bits = hour = 0
    while depth[hours - 1] >> fine_bits >> offset_bits >= len(guide) - 1:
        fine_bits += 1
    for cell in range(len(guide)):
        while hour < hours and depth[hour] >> fine_bits >> offset_bits < cell:
            hour += 1
        offset, several = (1 << offset_bits) - 1, False
        if hour < hours:
            offset = min((depth[hour] >> fine_bits) - (cell << offset_bits), offset)
            several = hour + 1 < hours and depth[hour + 1] >> fine_bits >> offset_bits == cell
        guide[cell] = (hour << offset_bits | offset) - several * 2**31
    return fine_bits


@inline
def next_changes(
    chains: CurveChains,
    state: int,
    chain: NDArray[np.int32],
    fine_bits: NDArray[np.int32],
    uniforms: Floats,
    depth: NDArray[np.int64],
    hour: NDArray[np.int32],
    spare: NDArray[np.int32],
) -> None:
    """For units that entered `state` at `depth`: the `hour` when each leaves it, and its `depth` in the other.

    `chain` and `fine_bits` are each unit's own. The two look-ups have short loops to themselves, so that the
    processor waits for many at once, and all else vectorises.
    """
    own, other, guide = chains.depth[state], chains.depth[1 - state], chains.guide[state]
    places, cells = np.int32(chains.hours + 1), np.int32(chains.cells)
    offset_bits = np.uint64(chains.offset_bits & 31)
    offsets, last_cell = np.int32((1 << offset_bits) - 1), np.uint64(cells - 1) << offset_bits
    # `hour` holds the cell and then its entry, and `spare` the offset and then the place in the depths.
    for i in range(len(hour)):
        depth[i] = deepen(depth[i], uniforms[i])
        coarse = min(np.uint64(depth[i]) >> np.uint64(fine_bits[i]), last_cell)
        hour[i], spare[i] = chain[i] * cells + np.int32(coarse >> offset_bits), np.int32(coarse) & offsets
    for i in range(len(hour)):
        hour[i] = guide[np.uint32(hour[i])]
    for i in range(len(hour)):
        entry = hour[i]
        beyond = np.int32(spare[i] - (entry & offsets))
        hour[i] = found = np.int32(np.int32(np.uint32(entry & (2**31 - 1)) >> offset_bits) + (beyond > 0))
        unsettled = (beyond == 0) | ((beyond > 0) & (entry < 0))
        spare[i] = np.int32(chain[i] * places + found) ^ -np.int32(unsettled)
    for i in range(len(hour)):
        place = spare[i]
        if place < 0:  # Its bits were flipped, as the guide did not settle it.
            place = ~place
            while own[np.uint32(place)] <= depth[i]:
                place += 1
            hour[i] = place - chain[i] * places
        depth[i] = other[np.uint32(place)]
