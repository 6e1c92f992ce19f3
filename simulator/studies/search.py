"""How much stress a system can take before a metric passes a level, on one set of draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.results.estimates import std_error
from simulator.studies.paired_estimates import PairedEstimate, measure, with_weather_of
from simulator.studies.sampled_years import SampledYears, Variant

_PILOT_YEARS = 1000
_PILOT_SHARE = 10
"""A look ahead is worth it where the years are at least this many times its own."""


@dataclass(frozen=True)
class SearchAxis:
    """Variants along a number that the metric rises with."""

    variant: Callable[[float], Variant]
    start: float
    step: float
    lowest: float
    highest: float
    tolerance: float


class OutOfReach(Exception):
    """The metric is on one side of the level along the whole axis, and is `value` at its `end`."""

    def __init__(self, end: Variant, value: float, *, always_met: bool) -> None:
        self.end, self.value, self.always_met = end, value, always_met


class TargetSearch:
    """The highest stress at which the metric is at most `level`.

    A sampled metric is a step function, flat over short ranges and often exactly on the level. So only a narrow
    bracket ends the search, never the metric's being near the level or unchanged.
    """

    def __init__(self, sampled: SampledYears, axis: SearchAxis, metric: str, level: float) -> None:
        self._sampled, self._axis, self._metric, self._level = sampled, axis, metric, level
        self._points: dict[float, tuple[float, float | None, int]] = {}
        self._best: tuple[float, PairedEstimate] | None = None
        self._found = False

    def run(self, *, look_ahead: bool = True) -> "TargetSearch":
        """Raises `OutOfReach`. A look ahead helps where the axis's start may be far from the answer."""
        from scipy.optimize import brentq

        low, high = self._bracket(
            *(self._look_ahead() if look_ahead else (self._axis.start, self._axis.step))
        )
        # scipy leaves its function in a reference cycle, where a bound method would keep all the kept years.
        brentq(lambda stress, own: own._miss(stress), low, high, (self,), self._axis.tolerance, maxiter=500)
        self._found = True
        return self

    @property
    def stress(self) -> float:
        assert self._best
        return self._best[0]

    @property
    def estimate(self) -> PairedEstimate:
        """The metric at `stress`."""
        assert self._best
        return self._best[1]

    @property
    def years_with_loss(self) -> int:
        """Just past `stress`, where the metric is above the level."""
        return self._points[min(stress for stress in self._points if stress > self.stress)][2]

    def slope(self, level_error: float) -> float:
        """The metric's rise with stress, over a span wide enough for noise of this size. Infinite at a cliff."""
        spread = min(max(level_error / self._level, 0.05), 0.5) if self._level > 0 else 0.5
        ends = []
        for side in (-1, 1):
            near, far = (self._level * (1 + spread) ** (side * power) for power in (1, 4))
            ends.append(self._point_between(min(near, far), max(near, far), side))
        (low, below), (high, above) = ends
        if high - low <= 2 * self._axis.tolerance:
            return math.inf
        if below > 0:  # Risk grows about exponentially.
            return self._level * math.log(above / below) / (high - low)
        return (above - below) / (high - low)

    def influence(self, level_years: Floats | float = 0.0) -> Floats:
        """How each year moves `stress`. `level_years` is how each moves the level, if that is sampled too.

        Where a wide step lies within noise of the level, other draws would put the answer at its far end, and
        no slope shows that. The standard error is then half of the step's width.
        """
        weights, tolerance = self._sampled.weights, self._axis.tolerance
        moves = level_years - self.estimate.years
        slope = self.slope(std_error(moves, weights) or 0.0)
        years = by_slope = moves / slope
        least_width = max(6 * (std_error(years, weights) or 0.0), 4 * tolerance)
        beyond = min(stress for stress in self._points if stress > self.stress)
        above = measure(self._sampled, self._axis.variant(beyond), self._metric)[0]
        for side, estimate in ((-1, self.estimate), (1, above)):
            noise = std_error(level_years - estimate.years, weights)
            if not noise or not self._level:
                continue
            edge = self._level * (1 + 2.5 * noise / self._level) ** side
            probe = min(max(self.stress + side * least_width, self._axis.lowest), self._axis.highest)
            if side * (estimate.value - edge) < 0 and side * (self._value(probe) - edge) < 0:
                width = abs(self._point_between(edge, edge, side)[0] - self.stress)
                years, least_width = (level_years - estimate.years) * width / (2 * noise), width
        # Other weather moves the answer over many steps, so neither a cliff nor the nearest step tells how far.
        if math.isinf(slope) and (noise := PairedEstimate(0.0, moves).weather_error(self._sampled)):
            by_slope = moves / self._slope_over_cliff(noise)
        return years if years is by_slope else with_weather_of(years, by_slope)

    def stress_estimate(self) -> PairedEstimate:
        years, own = self.influence(), self.estimate
        unseen_error = own.unseen_error and own.unseen_error / self.slope(own.error(self._sampled) or 0.0)
        return PairedEstimate(self.stress, years, unseen_error)

    def _slope_over_cliff(self, noise: float) -> float:
        """The mean rise from where the metric is `noise` below its value at the foot, to as far above its top."""
        foot, top = (
            self.estimate.value,
            self._value(min(stress for stress in self._points if stress > self.stress)),
        )
        (low, below), (high, above) = (
            self._point_between(edge, edge, side)
            for edge, side in ((max(foot - noise, 0), -1), (top + noise, 1))
        )
        return (above - below) / (high - low) if high > low else math.inf

    def curve(self) -> pd.DataFrame:
        """Every point that was tried."""
        stresses = sorted(self._points)
        variants = [self._axis.variant(stress) for stress in stresses]
        return pd.DataFrame(
            {
                "peak_mw": [variant.peak_mw for variant in variants],
                "firm_mw": [variant.firm_mw for variant in variants],
                self._metric: [self._points[stress][0] for stress in stresses],
                f"{self._metric}_std_error": np.array(
                    [self._points[stress][1] for stress in stresses], float
                ),
            }
        )

    def _value(self, stress: float) -> float:
        if stress not in self._points:
            estimate, count = measure(self._sampled, self._axis.variant(stress), self._metric)
            self._points[stress] = estimate.value, std_error(estimate.years, self._sampled.weights), count
            if (
                not self._found
                and self._meets(estimate.value)
                and (self._best is None or stress > self._best[0])
            ):
                self._best = stress, estimate
        return self._points[stress][0]

    def _meets(self, value: float) -> bool:
        return value <= self._level * (1 + 1e-12)

    def _miss(self, stress: float) -> float:
        """Nearly straight in stress, for quick convergence, and never 0, which would end the search on a step."""
        value, floor = self._value(stress), 0.01 * self._level + 1e-12
        miss = math.log((value + floor) / (self._level + floor))
        return min(miss, -1e-9) if self._meets(value) else max(miss, 1e-9)

    def _look_ahead(self) -> tuple[float, float]:
        """A start just above the answer, and a step to just below it. The years are then sampled only once."""
        sampled, axis = self._sampled, self._axis
        pilot_draws = -(-_PILOT_YEARS // len(sampled.weights))
        if sampled.study.draws < _PILOT_SHARE * pilot_draws:
            return axis.start, axis.step
        fewer = sampled.fewer(pilot_draws)
        # So few years are cheap to keep at a far higher stress, which saves sampling them at each step toward it.
        fewer.expect([axis.variant(min(axis.start + 7 * axis.step, axis.highest))])
        try:
            pilot = TargetSearch(fewer, axis, self._metric, self._level).run()
        except OutOfReach:  # Perhaps by chance, so all the draws have their say.
            return axis.start, axis.step
        noise = std_error(pilot.estimate.years, sampled.weights) or 0.0
        margin = (4 * noise + 0.1 * self._level) / pilot.slope(noise) + axis.tolerance
        return min(pilot.stress + margin, axis.highest), 1.5 * margin

    def _bracket(self, start: float, step: float) -> tuple[float, float]:
        axis, here = self._axis, start
        rising = self._meets(self._value(here))
        while True:
            there = min(here + step, axis.highest) if rising else max(here - step, axis.lowest)
            if there == here:
                raise OutOfReach(axis.variant(here), self._value(here), always_met=rising)
            if self._meets(self._value(there)) != rising:
                return min(here, there), max(here, there)
            here, step = there, 2 * step

    def _point_between(self, least: float, most: float, side: int) -> tuple[float, float]:
        """A stress on one side of the answer whose metric is in this range, or as near as a cliff allows."""
        axis, answer = self._axis, self.stress
        while True:
            tried = {side * (stress - answer): value for stress, (value, *_) in self._points.items()}
            beyond = [
                gap
                for gap, value in tried.items()
                if gap > 0 and (value >= least if side > 0 else value <= most)
            ]
            inner = max(gap for gap in tried if gap < min(beyond, default=math.inf))
            if beyond and (least <= tried[min(beyond)] <= most or min(beyond) - inner <= axis.tolerance):
                return answer + side * min(beyond), tried[min(beyond)]
            gap = (inner + min(beyond)) / 2 if beyond else max(2 * inner, axis.step)
            stress = min(max(answer + side * gap, axis.lowest), axis.highest)
            if stress in self._points:
                return stress, self._points[stress][0]
            self._value(stress)
