"""From `[limits]` to its history and its ready-made tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.errors import Problems, listing
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import check_load, check_one_column, of_the_calendar, require_rows
from simulator.loading.settings.limits import LimitsSection
from simulator.readers.series import SeriesOptions
from simulator.system.accreditation import HourlyHistory
from simulator.system.calendar import Calendar
from simulator.system.columns import TABLES
from simulator.system.limits import CapacityDistribution, GivenCapacity, Lda, Limits, WeeklyLoads
from simulator.system.table import Table

_ROUNDING = 1e-6
"""A typed table's last cumulative probability may miss 1 by this much."""


def read_limits(section: LimitsSection, calendar: Calendar, inputs: Inputs) -> Limits:
    problems = inputs.problems
    readers: dict[str, Callable[[Table, Calendar, Problems], Any]] = {
        "years": _years,
        "capacity_table": _capacity,
        "weekly_load_model": _weekly_loads,
    }
    read: dict[str, Any] = {}
    for name, reader in readers.items():
        key, source, before = f"limits.{name}", getattr(section, name), len(problems.errors)
        if inputs.has(key, source):
            with problems.caught():
                table = inputs.table(key, source, TABLES[key])
                require_rows(table)
                if len(problems.errors) == before:
                    read[name] = reader(table, calendar, problems)
    if inputs.has("limits.history", section.history) or section.history:
        with problems.caught():
            read["history"] = _history(section.history, inputs)

    lda = None
    if section.cetl_mw is not None and section.noncoincident_peak_mw and section.coincident_peak_mw:
        lda = Lda(section.cetl_mw, section.noncoincident_peak_mw, section.coincident_peak_mw)
        if lda.coincident_peak_mw > lda.noncoincident_peak_mw:
            problems.warn(
                f"{inputs.locate('limits.coincident_peak_mw')}: the coincident peak is above "
                "noncoincident_peak_mw, which is the LDA's own highest load. Check that the two are not swapped."
            )
    return Limits(
        place=inputs.locate("limits"),
        given=frozenset(section.model_fields_set | read.keys()),
        lda=lda,
        irm=section.irm,
        counted_mw=section.counted_mw,
        operating_reserve_mw=section.operating_reserve_mw,
        peak_days=section.peak_days,
        fpr=section.fpr,
        dr_factor=section.dr_factor,
        forecast_peak_mw=section.forecast_peak_mw,
        frr_load_mw=section.frr_load_mw,
        called_days=tuple(sorted(set(section.called_days))),
        **read,
    )


def _history(options: SeriesOptions | None, inputs: Inputs) -> HourlyHistory:
    # A gap matters only on a day that is tested, and the test looks at those itself.
    series = inputs.series("limits.history", options, keep_gaps=True)
    check_one_column(series, "limits.history")
    check_load(series)
    return HourlyHistory(series.place, series.frame)


def _refuse_repeats(table: Table, column: str, problems: Problems) -> None:
    values = table[column]
    repeated = np.ones(len(table), bool)
    repeated[np.unique(values, return_index=True)[1]] = False
    table.refuse(
        problems,
        repeated,
        lambda i: (
            f"column {column}: {values[i]:g} also appears in an earlier row. Keep only one of the rows."
        ),
    )


def _years(table: Table, calendar: Calendar, problems: Problems) -> Table:
    year = table["year"]
    table.refuse(
        problems,
        year % 1 != 0,
        lambda i: f"column year: {year[i]:g} is not a year. Enter a whole year, such as 2019.",
    )
    _refuse_repeats(table, "year", problems)
    return table.select(np.argsort(year))


def _refuse_missing(place: str, missing: NDArray[np.bool_], fix: str, problems: Problems) -> None:
    if missing.any():
        problems.add(
            f"{place}: the table has no row for week {listing((np.flatnonzero(missing) + 1).tolist())}. {fix}"
        )


def _weekly_loads(table: Table, calendar: Calendar, problems: Problems) -> WeeklyLoads:
    table = of_the_calendar(table, calendar, problems)
    _refuse_repeats(table, "week", problems)
    model = WeeklyLoads(*np.full((2, len(calendar.week_bounds) - 1), np.nan))
    weeks = table["week"].astype(int) - 1
    model.mean_pu[weeks], model.sd_pu[weeks] = table["mean_pu"], table["sd_pu"]
    has_weekday = np.logical_or.reduceat(calendar.weekday < 5, calendar.week_bounds[:-1])
    _refuse_missing(
        table.place, np.isnan(model.mean_pu) & has_weekday, "Add a row for each missing week.", problems
    )
    return model


def _capacity(table: Table, calendar: Calendar, problems: Problems) -> GivenCapacity:
    table, weeks = of_the_calendar(table, calendar, problems), range(len(calendar.week_bounds) - 1)
    by_ratings: dict[str, dict[int, CapacityDistribution]] = {}
    for ratings in ("summer", "winter"):
        rows = table.select(table["ratings"] == ratings)
        week = np.nan_to_num(rows["week"]).astype(int)  # 0 stands for every other week.
        own = {each: _levels(rows.select(week == each), problems) for each in np.unique(week).tolist()}
        by_ratings[ratings] = {each: levels for each in weeks if (levels := own.get(each + 1, own.get(0)))}
    missing = ~np.isin(weeks, list(by_ratings["summer"]))
    _refuse_missing(
        table.place,
        missing,
        "Add rows with summer ratings for each missing week, or add rows with a blank week, which apply to "
        "every missing week.",
        problems,
    )
    return GivenCapacity(table.place, **by_ratings)


def _levels(rows: Table, problems: Problems) -> CapacityDistribution:
    _refuse_repeats(rows, "available_mw", problems)
    rows = rows.select(np.argsort(rows["available_mw"], kind="stable"))
    cumulative = rows["cumulative_probability"]
    probability = np.diff(cumulative, prepend=0.0)
    meaning = "Enter the probability that no more than available_mw is available"
    rows.refuse(
        problems,
        probability < 0,
        lambda i: (
            f"column cumulative_probability: {cumulative[i]:g} is less than the probability at a lower MW, but a "
            f"cumulative probability cannot decrease. {meaning}."
        ),
    )
    if cumulative[-1] < 1 - _ROUNDING:
        problems.add(
            f"{rows.locate(-1)}, column cumulative_probability: the value at the week's highest MW is "
            f"{cumulative[-1]:g}, but it must be 1. {meaning}."
        )
    return CapacityDistribution(rows["available_mw"], probability)
