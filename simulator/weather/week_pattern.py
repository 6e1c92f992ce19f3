"""The part of load that follows the weekday and the holidays, and so stays with the calendar in a rotation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.system.calendar import Calendar

SUNDAY, HOLIDAY = 6, 7
_SHAPE = (2, HOLIDAY + 1, 24)
_PASSES = 6


@dataclass(frozen=True, eq=False)
class WeekPattern:
    log_factor: Floats
    """By (season, weekday or holiday, clock hour). The seven weekdays have a mean of 0."""

    def factors(self, calendar: Calendar) -> Floats:
        """What each hour's load is multiplied by for being on its kind of day."""
        return np.exp(self.log_factor.ravel()[_cells(calendar)])


def estimate_pattern(load_mw: Floats, calendar: Calendar) -> WeekPattern:
    """Compare each hour with the same hour's mean over the week around it. Gaps may be NaN.

    That takes out growth, season and most of the weather. What a heat wave leaves is an outlier among the
    hours of its kind, and their interquartile mean ignores it. A holiday lowers the mean of its own week, so
    the pattern is taken out and the comparison made again until it settles.
    """
    log_load = np.log(np.where(load_mw > 0, load_mw, np.nan))
    cells = _cells(calendar)
    order = np.argsort(cells, kind="stable")
    cuts = np.searchsorted(cells[order], np.arange(1, np.prod(_SHAPE)))
    pattern = noise = np.zeros(_SHAPE)
    for _ in range(_PASSES):
        excess = log_load - _week_mean(log_load - pattern.ravel()[cells])
        found = np.array([_interquartile_mean(values) for values in np.split(excess[order], cuts)])
        pattern, noise = found.T.reshape(2, *_SHAPE)
        pattern = pattern - pattern[:, :HOLIDAY].mean(axis=1, keepdims=True)

    # A few years cannot tell Tuesday from Wednesday, and noise taken for a pattern would raise the peaks.
    working_day = pattern[:, :5].mean(axis=1, keepdims=True)
    pattern[:, :5] = _shrunk(pattern[:, :5], working_day, noise[:, :5])
    pattern[:, HOLIDAY:] = _shrunk(pattern[:, HOLIDAY:], pattern[:, SUNDAY:HOLIDAY], noise[:, HOLIDAY:])
    return WeekPattern(pattern)


def _cells(calendar: Calendar) -> NDArray[np.int64]:
    kind = np.where(calendar.holiday, HOLIDAY, calendar.weekday)
    return np.ravel_multi_index((calendar.winter.astype(int), kind, calendar.clock_hour), _SHAPE)


def _week_mean(values: Floats) -> Floats:
    days = np.pad(values, (0, -len(values) % 24), constant_values=np.nan).reshape(-1, 24)
    return pd.DataFrame(days).rolling(7, center=True).mean().to_numpy().ravel()[: len(values)]


def _interquartile_mean(values: Floats) -> tuple[float, float]:
    """With the variance of that mean (Tukey and McLaughlin, 1963)."""
    values = np.sort(values[~np.isnan(values)])
    if len(values) < 2:
        return 0.0, np.inf
    middle = values[len(values) // 4 : len(values) - len(values) // 4]
    return middle.mean(), values.clip(middle[0], middle[-1]).var(ddof=1) * len(values) / len(middle) ** 2


def _shrunk(days: Floats, toward: Floats, noise: Floats) -> Floats:
    """Each day's difference from `toward`, less the share of it that noise explains."""
    difference = days - toward
    size = (difference**2).sum(axis=2, keepdims=True)
    explained = np.divide(noise.sum(axis=2, keepdims=True), size, out=np.ones_like(size), where=size > 0)
    return toward + difference * np.maximum(1 - explained, 0)
