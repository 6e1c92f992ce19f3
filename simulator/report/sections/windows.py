"""The performance windows."""

from collections.abc import Iterator

import pandas as pd

from simulator.common.formatting import number
from simulator.report.blocks import Block, Picture, TableBlock, first_of
from simulator.report.charts.windows import window_calendar, window_thresholds
from simulator.report.stored import StoredResult
from simulator.report.wording import day, period, with_interval
from simulator.results.windows import list_windows

_SHOWN = 8


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary, found = stored.summary, stored.summary["windows"]
    meaning = (
        "A performance window is a run of hours whose chance of a loss of load is at least "
        f"{found['threshold']:g} ({100 * found['threshold']:g}%): the hours in which a resource's output matters most."
    )
    if found["hours"] is None:
        yield f"{meaning} No hour reaches that."
    else:
        (count, count_span), (hours, hours_span) = (
            with_interval(found[name], found[f"{name}_std_error"]) for name in ("per_year", "hours")
        )
        sure = (
            "The draws are too few for this threshold, and noise inflates the count."
            if found["per_year_std_error"] is None
            else f"The 95% intervals are {count_span} days, and {hours_span} hours."
        )
        yield f"{meaning} They fall on {count} days {period(summary)}, and last {hours} hours on average. {sure}"
        caption = (
            "Darker hours are in a window under more of the weather. Dates before and after these have none."
        )
        yield Picture("When the windows fall", window_calendar(stored), caption)
        yield _riskiest(stored)
    if stored.table("window_thresholds")["per_year"].any():
        caption = (
            "The threshold is a choice, and a lower one takes in more hours. Whiskers are 95% intervals."
        )
        yield Picture("How they move with the threshold", window_thresholds(stored), caption)


def _riskiest(stored: StoredResult) -> TableBlock:
    windows = list_windows(stored.dataset, stored.calendar, stored.summary["windows"]["threshold"])
    rows = [
        [
            row.scenario,
            day(pd.Timestamp(row.date)),
            f"{row.first_hour_ending - 1:02d}:00 to {row.last_hour_ending:02d}:00"
            + f" on {day(pd.Timestamp(row.last_date))}" * (row.last_date != row.date),
            f"{row.hours:,}",
            f"{number(100 * row.highest_lolp, 3)}%",
        ]
        for row in windows.nlargest(_SHOWN, "highest_lolp").itertuples()
    ]
    headers = ["Scenario", "Date", "Local time", "Hours", "Highest chance of loss"]
    return TableBlock(
        "The riskiest windows", headers, rows, 3, first_of(len(windows), _SHOWN, "windows", "windows.csv")
    )
