"""Each year's level of load with its weather left out, and the years whose level stands out."""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats

_MILD_SHARE = 0.2
_WEEK_HOURS = 168
_LEAST_WEEKS = 56
"""Of the overlapping 7-day spans: about two months."""
MOST_MISFIT = 0.03


def base_load_mw(load_mw: Floats, excluded: NDArray[np.bool_] | None = None) -> float:
    """The mean of a year's mildest fifth of weeks, among those with no `excluded` hour. NaN if too few are left.

    Whole weeks cancel the weekday pattern, and those of least load have next to no heating or cooling.
    """

    def by_week(hourly: NDArray[np.generic]) -> Floats:
        running = np.concatenate([[0], np.cumsum(hourly)])[::24]
        return (running[7:] - running[:-7]) / _WEEK_HOURS

    weeks = np.sort(by_week(load_mw) if excluded is None else by_week(load_mw)[by_week(excluded) == 0])
    return float(weeks[: round(_MILD_SHARE * len(weeks))].mean()) if len(weeks) >= _LEAST_WEEKS else np.nan


def base_loads_mw(
    load_mw: Mapping[int, Floats], excluded: Mapping[int, NDArray[np.bool_]]
) -> dict[int, float]:
    """By year. One with excluded hours is compared with the whole years on the dates that remain.

    Spring holds most of the mild weeks, so without it any year would seem to have a higher base load.
    """
    whole = [year for year in load_mw if not excluded[year].any()]
    if not whole:
        anywhere = np.logical_or.reduce(list(excluded.values()))
        return {year: base_load_mw(own, anywhere) for year, own in load_mw.items()}
    levels = {year: base_load_mw(load_mw[year]) for year in whole}
    with np.errstate(divide="ignore", invalid="ignore"):
        for year in load_mw.keys() - levels.keys():
            ratios = [
                np.divide(levels[other], base_load_mw(load_mw[other], excluded[year])) for other in whole
            ]
            levels[year] = base_load_mw(load_mw[year], excluded[year]) * float(np.median(ratios))
    return {year: levels[year] for year in load_mw}


def outlying_years(factors: Mapping[int, float], given: Collection[int]) -> dict[int, float]:
    """The years whose factor is far from what their neighbours suggest, each with that suggestion.

    One such year puts its neighbours out of line too, so they are set aside one at a time, the worst first.
    """
    logs, found = {year: np.log(factor) for year, factor in factors.items()}, {}
    while len(logs) > 2:
        years, values = np.array(list(logs)), np.array(list(logs.values()))
        trend = np.median(np.diff(values) / np.diff(years))
        level = values - trend * (years - years[0])
        misfit = {
            year: level[i] - np.interp(year, np.delete(years, i), np.delete(level, i))
            for i, year in enumerate(years.tolist())
            if year not in given
        }
        # A year at either end has one neighbour, which may itself be the one that is out of line.
        worst = max(
            misfit, key=lambda year: abs(misfit[year]) * (0.8 if year in years[[0, -1]] else 1), default=None
        )
        if worst is None or max(abs(np.expm1(each)) for each in misfit.values()) <= MOST_MISFIT:
            break
        if abs(np.expm1(misfit[worst])) <= MOST_MISFIT:
            worst = max(misfit, key=lambda year: abs(misfit[year]))
        found[worst] = float(np.exp(logs.pop(worst) - misfit[worst]))
    return dict(sorted(found.items()))
