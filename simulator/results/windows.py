"""Performance windows: the hours with significant risk, and how many and how long they are.

From A. Levitt, "Unit Performance Adjustment for Intermittent and Limited-duration Resources", PJM, 2020.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError
from simulator.common.formatting import advised_draws, count
from simulator.results.dataset import calendar_of
from simulator.system.calendar import Calendar

THRESHOLDS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
LEAST_LOSSES = 10
"""An hour at the threshold should be lost in this many draws. With fewer, noise inflates the count."""

ONLY_THE_WINDOWS = "This affects only the performance windows, and no other figure."
"""Part of the warning of too few draws. A study that calculates more from the windows replaces it."""

_GROUPS, _RESAMPLES = 64, 100


@dataclass(frozen=True, eq=False)
class PerformanceWindows:
    """`summary` has the count and length; `table` lists each window; `sensitivity` tries other thresholds."""

    summary: dict[str, Any]
    table: pd.DataFrame
    sensitivity: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"windows": self.table, "window_thresholds": self.sensitivity}


def find_windows(dataset: xr.Dataset, threshold: float, *, is_random: bool = True) -> PerformanceWindows:
    """A system that is not random has no sampling noise, so it gets no warning of too few draws."""
    if not 0 < threshold <= 1:
        raise InputError(
            f"The threshold is {threshold:g}, but it must be a probability above 0 and at most 1, such as "
            "0.01."
        )
    calendar, draws = calendar_of(dataset), dataset.sizes["draw"]
    thresholds = sorted({*THRESHOLDS, threshold})
    weights, lolp = dataset["weight"].values, dataset["lolp"].values

    # By (threshold, days or hours or runs, the run itself and then each resample of it).
    counts = np.zeros((len(thresholds), 3, 1 + _RESAMPLES))
    for scenario, hours, resampled in _resampled_lolp(dataset, calendar, lolp, min(thresholds) / 2):
        values = np.vstack([lolp[scenario, hours], resampled])
        for i, level in enumerate(thresholds):
            counts[i] += weights[scenario] * _count(values >= level, hours, calendar.day[hours])
    has_noise = not _follows_control(dataset)
    rows = [
        _figures(level, draws * level >= LEAST_LOSSES - 1e-9 or not has_noise, *found)
        for level, found in zip(thresholds, counts, strict=True)
    ]

    summary = dict(rows[thresholds.index(threshold)])
    warnings = []
    if not summary.pop("enough_draws") and summary["per_year"] > 0 and is_random:
        warnings.append(
            f"With {count(draws, 'draw')}, sampling noise inflates the count of performance windows, because "
            f"an hour can reach the window threshold of {threshold:g} with fewer than {LEAST_LOSSES} losses "
            f"of load. {ONLY_THE_WINDOWS} For reliable windows, use "
            f"{advised_draws(LEAST_LOSSES / threshold)} draws or more."
        )
    return PerformanceWindows(
        summary, list_windows(dataset, calendar, threshold), pd.DataFrame(rows), tuple(warnings)
    )


def _count(significant: NDArray[np.bool_], hours: NDArray[Any], days: NDArray[Any]) -> Floats:
    """For each row: the days that hold a significant hour, those hours, and their runs."""
    day_starts = np.flatnonzero(np.diff(days, prepend=-1))
    day_count = np.logical_or.reduceat(significant, day_starts, axis=1).sum(axis=1)
    hour_count = significant.sum(axis=1)
    joined = (significant[:, 1:] & significant[:, :-1] & (np.diff(hours) == 1)).sum(axis=1)
    return np.array([day_count, hour_count, hour_count - joined], float)


def _follows_control(dataset: xr.Dataset) -> bool:
    """Whether the system lost just the hours that its control lost, so that its hourly LOLP is the exact one."""
    return "control_hour" in dataset and not np.nan_to_num(dataset["lolp_std_error"].values, nan=1).any()


def _figures(threshold: float, enough: bool, days: Any, hours: Any, runs: Any) -> dict[str, Any]:
    lengths = hours[1:][runs[1:] > 0] / runs[1:][runs[1:] > 0]
    has_length = runs[0] > 0
    return {
        "threshold": threshold,
        "per_year": float(days[0]),
        "hours": float(hours[0] / runs[0]) if has_length else None,
        "per_year_std_error": _spread(days[1:]) if enough and days.any() else None,
        "hours_std_error": _spread(lengths) if enough and has_length and len(lengths) > 1 else None,
        "enough_draws": enough,
    }


def _spread(resampled: Floats) -> float:
    return float((resampled - resampled[0]).std(ddof=1))


def _resampled_lolp(dataset: xr.Dataset, calendar: Calendar, lolp: Floats, least: float) -> Any:
    """For each scenario: its hours with an LOLP of `least` or more, and their LOLP in each bootstrap sample.

    A count of hours over a threshold is no mean of years, so its error comes from resampling. Draws are dealt
    into groups, and the groups resampled, which keeps the hours of a year together at little cost.
    """
    draws = dataset.sizes["draw"]
    groups = min(_GROUPS, draws)
    group_draws = np.bincount(np.arange(draws) % groups)
    scenarios = dataset.indexes["scenario"].get_indexer(dataset["event_scenario"].values)
    bounds = np.searchsorted(scenarios, np.arange(dataset.sizes["scenario"] + 1))
    starts = (dataset["event_start"].values - dataset["time"].values[0]) // np.timedelta64(1, "h")
    ends, group = starts + dataset["event_hours"].values, dataset["event_draw"].values % groups
    control = _control_losses(dataset)
    random = np.random.default_rng(0)
    for scenario, events in enumerate(map(slice, bounds[:-1], bounds[1:])):
        hours = np.flatnonzero(lolp[scenario] >= least)
        if len(hours):
            changes = np.zeros((groups, len(hours) + 1), np.int32)
            np.add.at(changes, (group[events], np.searchsorted(hours, starts[events])), 1)
            np.add.at(changes, (group[events], np.searchsorted(hours, ends[events])), -1)
            picks = random.multinomial(groups, np.full(groups, 1 / groups), _RESAMPLES)
            # Not a product of floats: BLAS would set a thread spinning on every core, whatever `jobs` is.
            losses = np.einsum("rg,gh->rh", picks.astype(np.int32), changes[:, :-1].cumsum(1, np.int32))
            resampled = losses / (picks @ group_draws)[:, None]
            if control:
                own = control[scenario]
                own = own[np.isin(own[:, 1], hours)]
                weighted = np.zeros((groups, len(hours)))
                places = (own[:, 0] % groups, np.searchsorted(hours, own[:, 1]))
                np.add.at(weighted, places, dataset["control_coefficient"].values[own[:, 0]])
                residual = changes[:, :-1].cumsum(1) - weighted
                moves = np.einsum("rg,gh->rh", picks / (picks @ group_draws)[:, None] - 1 / draws, residual)
                resampled = lolp[scenario, hours] + moves
            yield scenario, hours, resampled


def _control_losses(dataset: xr.Dataset) -> list[NDArray[np.int64]]:
    """For each scenario, the draw and the hour of each loss of the control. Empty for a plain run."""
    if "control_hour" not in dataset:
        return []
    losses = np.column_stack([dataset["control_draw"].values, dataset["control_hour"].values])
    return np.split(
        losses, np.searchsorted(dataset["control_scenario"].values, np.arange(1, dataset.sizes["scenario"]))
    )


def list_windows(dataset: xr.Dataset, calendar: Calendar, threshold: float) -> pd.DataFrame:
    lolp = dataset["lolp"].values
    edges = np.diff((lolp >= threshold).astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    (scenario, first), (_, end) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    return pd.DataFrame(
        {
            "scenario": dataset["scenario"].values[scenario],
            "date": calendar.date[first].strftime("%Y-%m-%d"),
            "first_hour_ending": calendar.hour_ending[first],
            "last_date": calendar.date[end - 1].strftime("%Y-%m-%d"),
            "last_hour_ending": calendar.hour_ending[end - 1],
            "hours": end - first,
            "highest_lolp": [lolp[s, a:b].max() for s, a, b in zip(scenario, first, end, strict=True)],
        }
    )


def winter_share(dataset: xr.Dataset, threshold: float) -> float:
    """Of the weighted count of days that hold a significant hour, the share in winter."""
    calendar = calendar_of(dataset)
    starts = calendar.day_bounds[:-1]
    days = dataset["weight"].values @ np.logical_or.reduceat(
        dataset["lolp"].values >= threshold, starts, axis=1
    )
    return float(days[calendar.winter[starts]].sum() / days.sum())
