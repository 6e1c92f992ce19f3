"""Historical days in bins of like weather, and the bin that each simulated day draws from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems
from simulator.common.formatting import count
from simulator.system.calendar import SEASONS, Calendar
from simulator.system.outages import OutageHistory
from simulator.system.scenarios import ScenarioSeries

_FEW_DAYS = 0.01
_MOST_BINS = 1000


class HistoryRecord(NamedTuple):
    """Hourly history on its own calendar, with NaN for gaps."""

    place: str
    calendar: Calendar
    availability: Mapping[str, Floats]
    weather_index: Floats


def daily_index(hourly: Floats, calendar: Calendar) -> Floats:
    """Each day's minimum in winter, and its maximum in summer. NaN for a day with a gap."""
    starts = calendar.day_bounds[:-1]
    return np.where(
        calendar.winter[starts], np.minimum.reduceat(hourly, starts), np.maximum.reduceat(hourly, starts)
    )


def bin_edges(index: Floats, least_days: int) -> Floats:
    """The inner edges of bins of the Freedman-Diaconis width, with thin bins merged into a neighbour."""
    lower, upper = np.percentile(index, [25, 75])
    width = 2 * (upper - lower) / len(index) ** (1 / 3)
    # With no spread in the middle half the rule gives no width, but the other days still differ.
    width = max(width, np.ptp(index) / _MOST_BINS)
    edges = index.min() + width * np.arange(1, np.ceil(np.ptp(index) / width)) if width > 0 else np.zeros(0)
    while len(edges):
        days = np.bincount(np.searchsorted(edges, index, side="right"), minlength=len(edges) + 1)
        thinnest = int(days.argmin())
        if days[thinnest] >= least_days:
            break
        if days[thinnest] == 0:  # An empty stretch is shared, so that a day in it draws from the nearer side.
            last = thinnest + int(np.argmax(np.append(days[thinnest:], 1) > 0)) - 1
            middle = [(edges[thinnest - 1] + edges[last]) / 2] if thinnest and last < len(edges) else []
            edges = np.concatenate([edges[: max(thinnest - 1, 0)], middle, edges[last + 1 :]])
        else:
            below, above = (np.inf, *days, np.inf)[thinnest : thinnest + 3 : 2]
            edges = np.delete(edges, thinnest - 1 if below <= above else thinnest)
    return edges


def bin_history(
    record: HistoryRecord,
    simulated: ScenarioSeries,
    calendar: Calendar,
    least_days: int,
    given_edges: Mapping[str, Sequence[float]],
    problems: Problems,
) -> OutageHistory:
    """Bin the record's whole days by season and index, and place each simulated day by its own index."""
    past = record.calendar
    starts = past.day_bounds[:-1]
    by_clock = _hours_by_clock(past)
    index = daily_index(record.weather_index, past)
    covered, has_gap = _is_covered(past), np.isnan(index)
    for values in record.availability.values():
        has_gap |= np.isnan(values[by_clock]).any(axis=1)
    whole, has_gap = covered & ~has_gap, covered & has_gap
    if has_gap.any():
        first, days_are = (
            past.date[starts[has_gap][0]],
            "day with a gap is" if has_gap.sum() == 1 else "days with gaps are",
        )
        problems.warn(
            f"{record.place}: {has_gap.sum():,} {days_are} left out of the history, the first on {first:%Y-%m-%d}."
        )

    wanted = np.array([daily_index(simulated[scenario], calendar) for scenario in range(len(simulated))])
    day_bin, past_bin = np.zeros(wanted.shape, np.int64), np.full(len(starts), -1)
    bins: list[tuple[str, float, float]] = []
    for season in SEASONS:
        days = calendar.winter[calendar.day_bounds[:-1]] == (season == "winter")
        past_days = whole & (past.winter[starts] == (season == "winter"))
        if not days.any():
            continue
        if not past_days.any():
            raise InputError(
                f"{record.place}: the history has no whole {season} day, but the study has {season} days to "
                f"simulate. Add complete {season} days to the history."
            )
        known = index[past_days]
        edges = (
            np.array(given_edges[season], float) if season in given_edges else bin_edges(known, least_days)
        )
        past_bin[past_days] = len(bins) + np.searchsorted(edges, known, side="right")
        day_bin[:, days] = len(bins) + np.searchsorted(edges, wanted[:, days], side="right")
        bins += [
            (season, *span)
            for span in zip(
                [np.append(edges, known).min(), *edges], [*edges, np.append(edges, known).max()], strict=True
            )
        ]
        colder, hotter = wanted[:, days] < known.min(), wanted[:, days] > known.max()
        beyond = colder | hotter
        # Rotations carry a few mild days over the turn of a season, and those hold no risk.
        if (colder if season == "winter" else hotter).any() or beyond.mean() > _FEW_DAYS:
            problems.warn(
                f"{record.place}: {beyond.sum():,} of {beyond.size:,} simulated {season} days have a weather "
                f"index beyond the history's range of {known.min():g} to {known.max():g} C, so they draw from the "
                "nearest bin. If there are many such days, check that the history's index and [temperature] have "
                "the same unit."
            )

    kept = np.flatnonzero(past_bin >= 0)
    kept = kept[np.argsort(past_bin[kept], kind="stable")]
    bounds = np.searchsorted(past_bin[kept], np.arange(len(bins) + 1))
    table = pd.DataFrame(bins, columns=["season", "index_from", "index_to"])
    table["historical_days"], table["simulated_days"] = (
        np.diff(bounds),
        np.bincount(day_bin.ravel(), None, len(bins)),
    )
    if empty := table[(table["historical_days"] == 0) & (table["simulated_days"] > 0)].to_dict("records"):
        raise InputError(
            f"outages.history.bin_edges: the {row['season']} bin from {row['index_from']:g} to "
            f"{row['index_to']:g} C is needed for {count(row['simulated_days'], 'simulated day')}, but "
            f"{record.place} has no day in that bin. Remove one of the bin's edges, or add more history."
            for row in empty
        )
    availability = {name: values[by_clock[kept]] for name, values in record.availability.items()}
    return OutageHistory(availability, past.date[starts[kept]], bounds, day_bin, table)


def _is_covered(calendar: Calendar) -> NDArray[np.bool_]:
    """Whether the calendar has all of each day. Only its first and last can be cut short."""
    wider = calendar.over(calendar.start - pd.Timedelta(hours=1), calendar.hours + 2)
    return ~np.isin(wider.day[1:-1][calendar.day_bounds[:-1]], wider.day[[0, -1]])


def _hours_by_clock(calendar: Calendar) -> NDArray[np.int64]:
    """By (day, clock hour), the first hour of the calendar that is at or after that time."""
    keys = calendar.day * 24 + calendar.clock_hour
    found = np.searchsorted(keys, np.arange((calendar.day[-1] + 1) * 24))
    return np.minimum(found, calendar.hours - 1).reshape(-1, 24)
