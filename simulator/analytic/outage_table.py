"""The probability distribution of capacity on outage, by convolution."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.kernel import inline, kernel
from simulator.system.table import Table
from simulator.system.units import chain

MAX_POINTS = 2_000_000
_STEPS_MW = (1.0, 0.5, 0.1, 0.05, 0.01)
_VANISHING = 1e-40
"""Amounts on outage that are less likely than this are dropped, which keeps large fleets' tables short."""


class UnitOutages(NamedTuple):
    """Independent units. Each is out with probability `out`, and that is a derate in `derated_share`."""

    rating_mw: Floats
    derate_mw: Floats
    out: Floats
    derated_share: Floats

    @classmethod
    def of(cls, units: Table, rating_mw: Floats) -> "UnitOutages":
        rates = chain(units)
        return cls(rating_mw, np.nan_to_num(units["derate_mw"]), rates.out, rates.derated_share)

    def select(self, which: NDArray[np.bool_]) -> "UnitOutages":
        return UnitOutages(*(values[which] for values in self))

    def on_grid(self, step_mw: float) -> tuple[NDArray[np.int64], Floats]:
        """By (unit, state): the steps that are out, and the chance of that.

        MW between two points of the grid are split between them, so that each unit's mean is kept.
        """
        steps = np.round(np.array([self.rating_mw, np.minimum(self.derate_mw, self.rating_mw)]) / step_mw, 9)
        chances, below = (
            np.array([self.out * (1 - self.derated_share), self.out * self.derated_share]),
            np.floor(steps),
        )
        weights = np.concatenate([chances * (1 - (steps - below)), chances * (steps - below)]).T.copy()
        return np.concatenate([below, below + 1]).T.astype(np.int64, order="C"), weights


class Tail(NamedTuple):
    """An outage table, as a kernel looks it up."""

    step_mw: float
    at_least: Floats
    """The chance of `i` steps or more."""
    excess_steps: Floats
    """The mean number of steps on outage beyond `i`."""


@dataclass(frozen=True, eq=False)
class OutageTable:
    """`probability[i]` is the chance that `i * step_mw` are on outage."""

    step_mw: float
    probability: Floats

    @classmethod
    def empty(cls, step_mw: float) -> "OutageTable":
        return cls(step_mw, np.ones(1))

    def with_units(self, risks: UnitOutages) -> "OutageTable":
        if not len(risks.out):
            return self
        order = np.argsort(risks.rating_mw, kind="stable")  # Small units first, while the table is short.
        risks = UnitOutages(*(values[order] for values in risks))
        out, (shifts, weights) = risks.out, risks.on_grid(self.step_mw)
        tables = np.empty((2, len(self.probability) + int(shifts.max(axis=1).sum())))
        tables[0, : len(self.probability)] = self.probability
        first, last = _convolve(1 - out, shifts, weights, len(self.probability), tables)
        return OutageTable(self.step_mw, np.concatenate([np.zeros(first), tables[len(out) % 2, first:last]]))

    @cached_property
    def tail(self) -> Tail:
        """Summed from the small end, so that it keeps its precision."""
        at_least = np.append(np.cumsum(self.probability[::-1])[::-1], 0.0)
        return Tail(self.step_mw, at_least, np.append(np.cumsum(at_least[:0:-1])[::-1], 0.0))

    def chance_of_loss(self, reserve_mw: Floats) -> Floats:
        """The chance that more than `reserve_mw` is on outage."""
        return self.tail.at_least[_first_loss(self.tail, reserve_mw).astype(np.int64)]


def _first_loss(tail: Tail, reserve_mw: Any) -> Any:
    """The fewest steps on outage that lose load. Capacity equal to load is no loss."""
    steps = np.floor((reserve_mw + NEGLIGIBLE_MW) / tail.step_mw) + 1
    return np.minimum(np.maximum(steps, 0), len(tail.at_least) - 1)


_compiled_first_loss = inline(_first_loss)


@inline
def look_up(tail: Tail, reserve_mw: float) -> tuple[float, float]:
    """The chance that more than the reserve is out, and the mean shortfall."""
    first = int(_compiled_first_loss(tail, reserve_mw))
    beyond_mw = tail.step_mw * tail.excess_steps[first]
    return tail.at_least[first], beyond_mw + (first * tail.step_mw - reserve_mw) * tail.at_least[first]


@kernel
def _convolve(
    working: Floats, shifts: NDArray[np.int64], weights: Floats, length: int, tables: Floats
) -> tuple[int, int]:
    """Add one unit after another, from one row of `tables` to the other. Returns the span that is not 0."""
    first, last = 0, length
    for unit in range(len(working)):
        before, after = tables[unit % 2, first:last], tables[1 - unit % 2, first:]
        size = last - first
        for i in range(size):
            after[i] = working[unit] * before[i]
        for state in range(shifts.shape[1]):
            shift, weight = shifts[unit, state], weights[unit, state]
            if weight > 0:
                after[last - first : max(last - first, size + shift)] = 0.0
                last = max(last, first + size + shift)
                shifted = after[shift:]
                for i in range(size):
                    shifted[i] += weight * before[i]
        while tables[1 - unit % 2, last - 1] < _VANISHING:
            last -= 1
        while tables[1 - unit % 2, first] < _VANISHING:
            first += 1
    return first, last


def grid_step_mw(sizes_mw: Floats, total_mw: float, most_points: float = MAX_POINTS) -> tuple[float, bool]:
    """The coarsest step that all sizes are multiples of, else the finest that fits; and whether they are."""
    steps = [step for step in _STEPS_MW if total_mw / step <= most_points]
    steps = steps or [10.0 ** max(math.ceil(math.log10(total_mw / MAX_POINTS)), 0)]
    for step in steps:
        if np.allclose(sizes_mw / step, np.rint(sizes_mw / step), rtol=0, atol=1e-7):
            return step, True
    return steps[-1], False


def tables_by_period(
    risks: UnitOutages, ratings_mw: Floats, step_mw: float
) -> Iterator[tuple[OutageTable, list[int]]]:
    """A table for each distinct column of `ratings_mw`, by (unit, period), with the periods that have it."""
    steady = (ratings_mw == ratings_mw[:, :1]).all(axis=1)
    shared = OutageTable.empty(step_mw).with_units(risks._replace(rating_mw=ratings_mw[:, 0]).select(steady))
    periods: dict[bytes, list[int]] = {}
    for period in range(ratings_mw.shape[1]):
        periods.setdefault(ratings_mw[:, period].tobytes(), []).append(period)
    for alike in periods.values():
        yield shared.with_units(risks._replace(rating_mw=ratings_mw[:, alike[0]]).select(~steady)), alike
