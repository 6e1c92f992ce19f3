"""The probability distribution of capacity on outage, by convolution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simulator.engine.demand import NEGLIGIBLE_MW

Floats = NDArray[np.float64]

MAX_POINTS = 2_000_000
_STEPS_MW = (1.0, 0.5, 0.1, 0.05, 0.01)
_VANISHING = 1e-40
"""Outages so deep that they are less likely than this are dropped, which keeps large fleets' tables short."""


@dataclass(frozen=True, eq=False)
class OutageTable:
    """`probability[i]` is the chance that `i * step_mw` are on outage."""

    step_mw: float
    probability: Floats

    def with_unit(self, states: list[tuple[float, float]]) -> "OutageTable":
        """Add an independent unit, given as the (MW lost, probability) of each state but the working one.

        MW between two points of the grid are split between them, so that the unit's mean is kept.
        """
        shifts = {0: 1 - sum(chance for _, chance in states)}
        for lost_mw, chance in states:
            steps = round(lost_mw / self.step_mw, 9)
            below = math.floor(steps)
            for shift, share in ((below, 1 - (steps - below)), (below + 1, steps - below)):
                if chance * share > 0:
                    shifts[shift] = shifts.get(shift, 0.0) + chance * share
        before = self.probability
        after = np.zeros(len(before) + max(shifts))
        for shift, chance in shifts.items():
            after[shift : shift + len(before)] += chance * before
        tail = after[len(before) - 1 :]
        kept = np.flatnonzero(tail > _VANISHING)
        return OutageTable(self.step_mw, after[: len(before) + (kept[-1] if len(kept) else 0)])

    @cached_property
    def _at_least(self) -> Floats:
        """The chance of `i` steps or more, summed from the small end so that it keeps its precision."""
        return np.append(np.cumsum(self.probability[::-1])[::-1], 0.0)

    @cached_property
    def _excess_steps(self) -> Floats:
        """The mean number of steps on outage beyond `i`."""
        return np.append(np.cumsum(self._at_least[:0:-1])[::-1], 0.0)

    def _first_loss(self, reserve_mw: Floats) -> NDArray[np.int64]:
        steps = np.floor((reserve_mw + NEGLIGIBLE_MW) / self.step_mw) + 1
        return np.clip(steps, 0, len(self.probability)).astype(np.int64)

    def chance_of_loss(self, reserve_mw: Floats) -> Floats:
        """The chance that more than `reserve_mw` is on outage. Capacity equal to load is no loss."""
        return self._at_least[self._first_loss(reserve_mw)]

    def expected_shortfall_mw(self, reserve_mw: Floats) -> Floats:
        first = self._first_loss(reserve_mw)
        return (
            self.step_mw * self._excess_steps[first]
            + (first * self.step_mw - reserve_mw) * self._at_least[first]
        )


def convolve(
    rating_mw: Floats, derate_mw: Floats, out: Floats, derated_share: Floats, start: OutageTable
) -> OutageTable:
    """`start` with more units: each is out with probability `out`, and that is a derate in `derated_share`."""
    table = start
    for i in np.argsort(rating_mw, kind="stable"):  # Small units first, while the table is short.
        if out[i] > 0 and rating_mw[i] > 0:
            derated = out[i] * derated_share[i]
            table = table.with_unit(
                [(rating_mw[i], out[i] - derated), (min(derate_mw[i], rating_mw[i]), derated)]
            )
    return table


def no_outage(step_mw: float) -> OutageTable:
    return OutageTable(step_mw, np.ones(1))


def grid_step_mw(sizes_mw: Floats, total_mw: float) -> tuple[float, bool]:
    """The coarsest step that all sizes are multiples of, else the finest that fits; and whether they are."""
    steps = [step for step in _STEPS_MW if total_mw / step <= MAX_POINTS]
    steps = steps or [10.0 ** math.ceil(math.log10(total_mw / MAX_POINTS))]
    for step in steps:
        if np.allclose(sizes_mw / step, np.rint(sizes_mw / step), rtol=0, atol=1e-7):
            return step, True
    return steps[-1], False
