"""A variable resource's performance adjustment: its output in the windows, against that of its class.

From A. Levitt, "Unit Performance Adjustment for Intermittent and Limited-duration Resources", PJM, 2020.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems
from simulator.system.accreditation import Accreditation, WindowRule
from simulator.system.calendar import DELIVERY_YEAR_FIRST_MONTH, Calendar
from simulator.system.table import Table

MOST_YEARS, FIRST_YEAR = 10, 2012
MISO_PEAKS = WindowRule(count=8, hours=1)
_SUMMER_DAYS, _WINTER_DAYS = 184, 181


class WindowHours(NamedTuple):
    """The hours from `first` up to `end` in its year's calendar."""

    first: int
    end: int


class Performance(NamedTuple):
    """Each by resource."""

    output_per_mw: Floats
    adjustment: Floats
    spread: Floats
    """The standard deviation of the adjustment from year to year."""


def rule_from_run(per_year: float, hours: float, winter_share: float) -> WindowRule:
    """A run's performance windows as whole numbers, split between the seasons as its own fall."""

    def rounded(value: float) -> int:
        return math.floor(value + 0.5 + 1e-9)

    count = max(rounded(per_year), 1)
    # A calendar of over a year can hold more such days than a season has, and the rule must be one to give again.
    winter = rounded(count * winter_share)
    winter, summer = min(winter, _WINTER_DAYS), min(count - winter, _SUMMER_DAYS)
    return WindowRule(winter + summer, min(max(rounded(hours), 1), 24), winter)


def choose_years(terms: Accreditation, calendar: Calendar) -> dict[int, Calendar]:
    """The latest ten whole years of the load, or else of the output, none before 2012. Oldest first."""
    histories = [terms.load] if terms.load else [each for each in (terms.output, terms.backcast) if each]
    first, last = (
        min(each.frame.index[0] for each in histories),
        max(each.frame.index[-1] for each in histories),
    )
    calendars = {
        year: calendar.whole_year(year) for year in terms.years or range(first.year - 1, last.year + 1)
    }
    whole = [year for year, own in calendars.items() if first <= own.start and own.time[-1] <= last]
    chosen = whole if terms.years else [year for year in whole if year >= FIRST_YEAR][-MOST_YEARS:]
    if not chosen or (terms.years and len(whole) < len(terms.years)):
        kind = "delivery year (June to May)" if calendar.first_month == DELIVERY_YEAR_FIRST_MONTH else "year"
        lacking = (
            f"the whole {kind} {min(set(terms.years) - set(whole))}"
            if terms.years
            else f"a whole {kind} from {FIRST_YEAR} on"
        )
        span = calendar.over(first, (last - first) // pd.Timedelta(hours=1) + 1).span()
        raise InputError(
            f"{histories[0].place}: the history runs from {span}, and lacks {lacking}. Provide a longer "
            "history."
        )
    return {year: calendars[year] for year in chosen}


def pjm_summer_windows(calendar: Calendar) -> list[WindowHours]:
    """14:00 to 18:00 on every day of June to August."""
    opens = np.flatnonzero(np.isin(calendar.month, (6, 7, 8)) & (calendar.clock_hour == 14))
    return [WindowHours(first, first + 4) for first in opens.tolist()]


def peak_windows(rule: WindowRule, load_mw: Floats, calendar: Calendar) -> list[WindowHours]:
    """In each day the block of highest mean load, and of those the highest. The earlier wins a tie."""
    blocks, means = [], []
    for first, end in zip(calendar.day_bounds[:-1].tolist(), calendar.day_bounds[1:].tolist(), strict=True):
        length = min(rule.hours, end - first)
        day_means = sliding_window_view(load_mw[first:end], length).mean(axis=1).round(6)
        start = first + int(day_means.argmax())
        blocks.append(WindowHours(start, start + length))
        means.append(day_means.max())
    highest_first = np.argsort(-np.array(means), kind="stable")
    if rule.winter_count is None:
        days = highest_first[: rule.count]
    else:
        winter = calendar.winter[calendar.day_bounds[:-1]][highest_first]
        days = np.append(
            highest_first[winter][: rule.winter_count],
            highest_first[~winter][: rule.count - rule.winter_count],
        )
    return [blocks[day] for day in sorted(days.tolist())]


def mean_output_mw(
    terms: Accreditation, variable: Table, calendar: Calendar, windows: list[WindowHours], problems: Problems
) -> Floats:
    """Each resource's mean over the windows' hours: metered where it is known, and else backcast.

    A candidate is a planned unit, which has only a backcast. Its mean is NaN if that lacks an hour.
    """
    names, planned = list(variable["name"]), variable["candidate"]
    hours = np.concatenate([np.arange(*window) for window in windows])
    times = calendar.time[hours]
    mw = np.full((len(hours), len(names)), np.nan)
    for history in filter(None, (terms.output, terms.backcast)):
        is_open = np.isnan(mw) & ~(planned & (history is terms.output))
        mw = np.where(is_open, history.frame.reindex(index=times, columns=names).to_numpy(float), mw)
    lacking = np.flatnonzero(np.isnan(mw).any(axis=0) & ~planned)
    output, backcast = (each.place if each else "none is given" for each in (terms.output, terms.backcast))
    words = (
        f"{names[i]!r} has neither metered output (accreditation.output: {output}) nor a backcast "
        f"(accreditation.backcast: {backcast}) for the window hour "
        f"{calendar.label(hours[np.isnan(mw[:, i]).argmax()])}. Add that hour to either series, or choose "
        "other years in accreditation.years."
        for i in lacking
    )
    problems.add_many(words, len(lacking), "accreditation.output")
    return mw.mean(axis=0)


def performance(output_mw: Floats, variable: Table, recency: float) -> Performance:
    """From mean output by (year, resource), oldest first. A class's adjustments have a MW-weighted mean of 1."""
    weighted_mw = np.average(output_mw, axis=0, weights=1 + recency * np.arange(len(output_mw)))
    per_mw, adjustment = _against_class(weighted_mw, variable)
    yearly = np.array([_against_class(year, variable)[1] for year in output_mw])
    return Performance(per_mw, adjustment, yearly.std(axis=0, ddof=1) if len(yearly) > 1 else per_mw * np.nan)


def _against_class(output_mw: Floats, variable: Table) -> tuple[Floats, Floats]:
    """Output per MW, and that over the class's. In a class with no output at all, all are alike."""
    mw, output_mw = variable["mw"], np.maximum(output_mw, 0) * (variable["mw"] > 0)
    per_mw = np.divide(output_mw, mw, out=np.zeros(len(mw)), where=mw > 0)
    return per_mw, over_class_mean(per_mw, variable)[0]


def reference_mw(table: Table) -> Floats:
    """Each row's weight in its class. A candidate has none, unless nothing of its class is built."""
    classes = np.unique(table["class"], return_inverse=True)[1]
    mw = table["mw"] * table.is_ever_in_service
    has_built = np.bincount(classes, mw * ~table["candidate"])[classes] > 0
    return mw * ~(table["candidate"] & has_built)


def over_class_mean(values: Floats, table: Table) -> tuple[Floats, Floats]:
    """Each row's value over the weighted mean of its class (1 where that is 0), and that mean. NaN stays NaN."""
    classes, is_known = np.unique(table["class"], return_inverse=True)[1], ~np.isnan(values)
    weights = reference_mw(table) * is_known
    total, mw = np.bincount(classes, np.nan_to_num(values) * weights), np.bincount(classes, weights)
    means = np.divide(total, mw, out=np.zeros(len(mw)), where=mw > 0)[classes]
    return np.divide(values, means, out=np.where(is_known, 1.0, np.nan), where=means > 0), means
