"""Outage chains whose rates change by the hour, so that a unit follows its temperature curve exactly.

Let S[t] be the chance of staying in a state from hour 0 through hour t. A unit that enters it at hour c leaves
at the first t with S[t] < S[c] * u, for a uniform u. S would underflow, so it is kept as a *depth*: the bits
of the float, negated and with a wider exponent. Depth rises about as -log S does, with no logarithm to take,
and its leading bits are the cell of a guide that leads to within an hour or so of the answer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline, kernel
from simulator.system.arrays import Floats
from simulator.system.study import System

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


class Chains(NamedTuple):
    """For one scenario, a chain for each pair of class and repair time."""

    hours: int
    cells: int
    out_at_start: Floats
    depth: NDArray[np.int64]
    """`hours + 1` places for each chain in turn, of which the last is never passed. A place is a pair, for `UP`
    and for `DOWN`, so the look-up that ends one state also brings the depth at which the other begins."""
    guide: NDArray[np.int32]
    """By (state, cell), with `cells` for each chain in turn: the first place whose depth reaches the cell."""
    cell_bits: NDArray[np.int32]
    """By (state, chain): how far a depth is shifted to give its cell."""


def chain_pairs(system: System) -> list[tuple[str, float]]:
    units = system.resources.units
    curves = system.curves.by_class if system.curves else {}
    return sorted(
        {pair for pair in zip(units["class"], units["mttr_hours"], strict=True) if pair[0] in curves}
    )


def make_chains(system: System, pairs: list[tuple[str, float]], scenario: int) -> Chains:
    count, hours = len(pairs), system.calendar.hours
    cells = _CELLS_PER_HOUR * hours + 2
    chains = Chains(
        hours=hours,
        cells=cells,
        out_at_start=np.zeros(count),
        depth=np.zeros(2 * count * (hours + 1), np.int64),
        guide=np.zeros((2, count * cells), np.int32),
        cell_bits=np.zeros((2, count), np.int32),
    )
    if system.curves:
        temperature_c = system.curves.temperature_c[scenario]
        out = {name: curve.at(temperature_c) for name, curve in system.curves.by_class.items()}
        for chain, (name, mttr_hours) in enumerate(pairs):
            _tabulate(out[name], 1 / mttr_hours, chains, chain)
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
def _tabulate(out: Floats, repair: float, chains: Chains, chain: int) -> None:
    hours, first = chains.hours, chain * (chains.hours + 1)
    chains.out_at_start[chain] = out[0]
    depths = chains.depth[2 * first + UP :: 2], chains.depth[2 * first + DOWN :: 2]
    up, down = depths
    for hour in range(hours - 1):
        fails, is_repaired = step_probabilities(out[hour], out[hour + 1], repair)
        up[hour + 1] = deepen(up[hour], max(1 - fails, _LEAST_SURVIVAL))
        down[hour + 1] = deepen(down[hour], max(1 - is_repaired, _LEAST_SURVIVAL))
    up[hours] = down[hours] = _NEVER

    for state in (UP, DOWN):
        depth, guide = depths[state], chains.guide[state, chain * chains.cells :]
        # The last cell lies beyond the deepest hour, and so leads straight to the calendar's end.
        bits = 0
        while depth[hours - 1] >> bits >= chains.cells - 1:
            bits += 1
        chains.cell_bits[state, chain] = bits
        for hour in range(hours):
            guide[(depth[hour] >> bits) + 1] = first + hour + 1
        latest = np.int32(first)
        for cell in range(chains.cells):
            latest = guide[cell] = max(latest, guide[cell])


@inline
def next_changes(
    chains: Chains,
    state: int,
    chain: NDArray[np.int32],
    cell_bits: NDArray[np.int32],
    uniforms: Floats,
    depth: NDArray[np.int64],
    hour: NDArray[np.int32],
) -> None:
    """For units that entered `state` at `depth`: the `hour` when each leaves it, and its `depth` in the other.

    `chain` and `cell_bits` are each unit's own. Every look-up has a short loop to itself, so that the processor
    waits for many at once.
    """
    own, other, guide = chains.depth[state:], chains.depth[1 - state :], chains.guide[state]
    places, cells = np.int32(chains.hours + 1), np.int32(chains.cells)
    for i in range(len(hour)):
        depth[i] = min(deepen(depth[i], uniforms[i]), _NEVER - 1)
        hour[i] = chain[i] * cells + min(np.int64(np.uint64(depth[i]) >> np.uint64(cell_bits[i])), cells - 1)
    for i in range(len(hour)):
        hour[i] = guide[np.uint32(hour[i])]
    for i in range(len(hour)):
        # A cell is shorter than most hours, so one step without a branch nearly always ends the search.
        place, target = np.uint64(np.uint32(hour[i])), depth[i]
        place += np.uint64(own[place + place] <= target)
        while own[place + place] <= target:
            place += np.uint64(1)
        hour[i], depth[i] = place, other[place + place]
    for i in range(len(hour)):
        hour[i] -= chain[i] * places
