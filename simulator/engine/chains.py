"""Outage chains whose rates change by the hour, so that a unit follows its temperature curve exactly.

A time up ends at the first hour at which the hazard of failure, summed since it began, passes an exponential
variate; likewise a time down. A table of the summed hazard and a guide into it make that three look-ups.
Hazard is counted in whole ticks, about 2**29 to the mean hour's, so that a shift gives its cell in the guide.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline, kernel
from simulator.engine.streams import Floats, as_integer, hazard
from simulator.system.study import System

UP, DOWN = 0, 1

_CELLS_PER_HOUR = 2
_CELL_BITS = np.uint64(28)
_NEVER = np.uint64(2**62)


class Chains(NamedTuple):
    """For one scenario, a chain for each pair of class and repair time."""

    out_at_start: Floats
    ticks: NDArray[np.uint64]
    """By (chain, 1 + hour, `UP` or `DOWN`): the hazard of leaving the state, summed over all earlier hours."""
    guide: NDArray[np.uint32]
    """By (chain, state, cell): the first hour whose ticks reach the cell."""
    ticks_per_hazard: Floats
    """By (chain, state)."""


def chain_pairs(system: System) -> list[tuple[str, float]]:
    units = system.resources.units
    curves = system.curves.by_class if system.curves else {}
    return sorted(
        {pair for pair in zip(units["class"], units["mttr_hours"], strict=True) if pair[0] in curves}
    )


def make_chains(system: System, pairs: list[tuple[str, float]], scenario: int) -> Chains:
    count, hours = len(pairs), system.calendar.hours
    chains = Chains(
        out_at_start=np.zeros(count),
        ticks=np.zeros((count, hours + 2, 2), np.uint64),
        guide=np.zeros((count, 2, _CELLS_PER_HOUR * hours + 2), np.uint32),
        ticks_per_hazard=np.zeros((count, 2)),
    )
    if system.curves:
        temperature_c, hazards = system.curves.temperature_c[scenario], np.zeros((2, hours))
        out = {name: curve.at(temperature_c) for name, curve in system.curves.by_class.items()}
        for chain, (name, mttr_hours) in enumerate(pairs):
            _tabulate(out[name], 1 / mttr_hours, hazards, chains, chain)
    return chains


@inline
def step_probabilities(out: float, out_next: float, repair: float) -> tuple[float, float]:
    """The chances of failure and of repair that take a unit from being out with `out` to `out_next`.

    Where repairs at the usual rate cannot bring it down fast enough, none fail and more are repaired.
    """
    fail = (out_next - out * (1 - repair)) / (1 - out)
    return max(fail, 0.0), repair if fail >= 0 else 1 - out_next / out


@kernel
def _tabulate(out: Floats, repair: float, hazards: Floats, chains: Chains, chain: int) -> None:
    hours, following = len(out), out[1:]
    chains.out_at_start[chain] = out[0]
    for hour in range(hours - 1):
        hazards[UP, hour], hazards[DOWN, hour] = step_probabilities(out[hour], following[hour], repair)
    for state in (UP, DOWN):
        steps, ticks, guide = hazards[state, :-1], chains.ticks[chain, 1:, state], chains.guide[chain, state]
        for hour in range(len(steps)):
            steps[hour] = hazard(steps[hour])
        # The last cell lies beyond the total, and so leads straight to the calendar's end.
        scale = (len(guide) - 2) * 2.0**_CELL_BITS / max(steps.sum(), 1e-200)
        chains.ticks_per_hazard[chain, state] = scale
        for hour in range(len(steps)):
            ticks[hour + 1] = ticks[hour] + as_integer(steps[hour] * scale)
        ticks[hours] = _NEVER

        for hour in range(hours):
            guide[(ticks[hour] >> _CELL_BITS) + np.uint64(1)] = hour + 1
        latest = guide[0]
        for cell in range(len(guide)):
            latest = guide[cell] = max(latest, guide[cell])


@inline
def next_changes(
    chains: Chains,
    chain: int,
    state: int,
    since: NDArray[np.int32],
    variates: Floats,
    targets: NDArray[np.uint64],
    found: NDArray[np.int32],
) -> None:
    """For units that have been in `state` since hours from -1 up, find the first hour in the other state."""
    ticks, guide, scale = (
        chains.ticks[chain],
        chains.guide[chain, state],
        chains.ticks_per_hazard[chain, state],
    )
    last, one = np.uint64(len(guide) - 1) << _CELL_BITS, np.uint64(1)
    for i in range(len(found)):
        targets[i] = as_integer(min(variates[i] * scale, float(last)))
    for i in range(len(found)):
        target = min(ticks[np.uint32(since[i] + 1), state] + targets[i], last)
        targets[i], found[i] = target, guide[target >> _CELL_BITS]
    ticks = ticks[1:]
    for i in range(len(found)):
        # A cell is shorter than most hours, so one step without a branch nearly always ends the search.
        hour, target = np.uint64(np.uint32(found[i])), targets[i]
        hour += np.uint64(ticks[hour, state] <= target)
        while ticks[hour, state] <= target:
            hour += one
        found[i] = hour
