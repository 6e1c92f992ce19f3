"""The days of the history that the six-hour test uses."""

from datetime import date

import pandas as pd

from simulator.common.errors import Problems, listing
from simulator.demand.limits.limited_dr_steps import high_load_days, peak_shift_mw
from simulator.system.accreditation import HourlyHistory
from simulator.system.calendar import Calendar
from simulator.system.limits import Limits
from simulator.system.table import Table

_PLAUSIBLE_PEAKS = (2 / 3, 1.5)
"""A year's peak over its forecast. Outside this, the two are more likely of different areas or units."""


def six_hour_days(
    limits: Limits, history: HourlyHistory, years: Table, timezone: str, call_hours: int, problems: Problems
) -> pd.DataFrame:
    """A row for each day that is tested. It is whole only if no error is added."""
    hours = Calendar(history.frame.index[0], len(history.frame), timezone)
    load_mw = pd.Series(history.frame.iloc[:, 0].to_numpy(), hours.date).dropna()
    if unused := [day for day in limits.called_days if day.year not in years["year"]]:
        problems.warn(
            f"{limits.place}: the called days {listing(unused)} are not used, because their years are not "
            f"listed in {years.place}."
        )
    rows = []
    for position, year in enumerate(years["year"].astype(int).tolist()):
        of_year = load_mw[load_mw.index.year == year]
        if of_year.empty:
            problems.add(
                f"{years.locate(position)}, column year: {history.place} has no load in {year}. The history "
                f"runs from {hours.span()}. Add that year's load, or remove the row."
            )
            continue
        forecast_mw = years["forecast_peak_mw"][position]
        _check_year(
            of_year,
            Calendar.of_year(year, timezone),
            forecast_mw,
            years.locate(position),
            history.place,
            problems,
        )
        called = [day for day in limits.called_days if day.year == year]
        daily_peak_mw = of_year.groupby(of_year.index.date).max()
        for day, reasons in high_load_days(
            daily_peak_mw, years["weather_normalized_peak_mw"][position], called
        ).items():
            hourly_mw, why = of_year[of_year.index == pd.Timestamp(day)], "; ".join(reasons)
            if len(hourly_mw) <= call_hours:
                problems.add(
                    f"{history.place}: {day} ({why}) has {len(hourly_mw)} hours of load, but the six-hour "
                    f"test needs at least {call_hours + 1}. Add the day's missing hours. Otherwise, remove "
                    "the day from called_days, or remove its year from the years table."
                )
                continue
            if len(hourly_mw) < _hours_in(day, hours):
                problems.warn(
                    f"{history.place}: {day} ({why}) has only {len(hourly_mw)} hours of load, so the "
                    "six-hour test uses only those hours."
                )
            shift_mw = peak_shift_mw(hourly_mw, call_hours)
            rows.append(
                {
                    "date": day,
                    "reason": why,
                    "hours": len(hourly_mw),
                    "highest_mw": hourly_mw.max(),
                    "next_outside_call_mw": hourly_mw.max() - shift_mw,
                    "difference_mw": shift_mw,
                    "forecast_peak_mw": forecast_mw,
                    "fraction": shift_mw / forecast_mw,
                }
            )
    return pd.DataFrame(rows)


def _hours_in(day: date, calendar: Calendar) -> int:
    start, end = (
        (pd.Timestamp(day) + pd.Timedelta(days=days)).tz_localize(calendar.zone, True, "shift_forward")
        for days in (0, 1)
    )
    return (end - start) // pd.Timedelta(hours=1)


def _check_year(
    load_mw: pd.Series, year: Calendar, forecast_mw: float, row: str, history: str, problems: Problems
) -> None:
    # A file cut at midnight in another zone lacks a few hours, which is no cause for doubt.
    if len(load_mw) < year.hours - 24:
        problems.warn(
            f"{row}: {history} has only {len(load_mw):,} of the year's {year.hours:,} hours. The year's peak "
            "day and high-load days are chosen from those hours."
        )
    if not _PLAUSIBLE_PEAKS[0] < load_mw.max() / forecast_mw < _PLAUSIBLE_PEAKS[1]:
        problems.warn(
            f"{row}, column forecast_peak_mw: {forecast_mw:,.0f} is far from the year's peak in {history}, "
            f"which is {load_mw.max():,.0f} MW. Check that both values are for the same area, and are in MW."
        )
