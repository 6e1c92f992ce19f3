"""The largest MW that meets a condition, and the curve around it."""

from bisect import bisect_left
from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np

from simulator.common.arrays import Floats

_STEPS_PER_MW = 1000
_CURVE_POINTS = 41
_ROUNDING = 1e-12
"""A value that equals its threshold on paper meets it."""


class ThresholdSearch(NamedTuple):
    """`value_at` takes MW. It must stay at or below `threshold`; or at or above it, if it `falls` with MW."""

    value_at: Callable[[float], float]
    threshold: float
    falls: bool = False

    def holds(self, mw: float) -> bool:
        excess = self.value_at(mw) - self.threshold
        return (-excess if self.falls else excess) <= _ROUNDING * self.threshold

    def largest_mw(self, most_mw: float) -> float | None:
        """To the kW below. None if there is no such limit: it fails at 0, or still holds at `most_mw`."""
        # Risk from a capacity table rises in steps, so a root finder could end on the side that fails.
        steps = range(ceil(max(most_mw, 0) * _STEPS_PER_MW) + 1)
        first_to_fail = bisect_left(steps, True, key=lambda step: not self.holds(step / _STEPS_PER_MW))
        return (first_to_fail - 1) / _STEPS_PER_MW if 0 < first_to_fail < len(steps) else None

    def curve(self, answer_mw: float, reach_mw: float) -> tuple[Floats, Floats]:
        """Evenly spaced MW within `reach_mw` of the answer, which is one of them, and the value at each."""
        mw = np.linspace(max(answer_mw - reach_mw, 0), answer_mw + reach_mw, _CURVE_POINTS)
        mw = np.union1d(mw.round(6), [answer_mw])
        return mw, np.array([self.value_at(each) for each in mw])
