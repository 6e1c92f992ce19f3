"""The performance windows."""

from collections.abc import Iterator

import pandas as pd

from simulator.common.formatting import number
from simulator.report.blocks import Block, Picture, TableBlock, first_of
from simulator.report.charts.windows import window_calendar, window_thresholds
from simulator.report.stored import StoredResult
from simulator.report.wording import WHISKERS, day, period, with_interval
from simulator.results.windows import list_windows

_SHOWN = 8


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary, found = stored.summary, stored.summary["windows"]
    meaning = (
        "A performance window is a run of hours whose loss-of-load probability (LOLP) is at least "
        f"{found['threshold']:g} ({100 * found['threshold']:g}%). A resource's output matters most in these hours."
    )
    if found["hours"] is None:
        yield f"{meaning} No hour reaches that threshold, so there are no windows."
    else:
        (count, count_span), (hours, hours_span) = (
            with_interval(found[name], found[f"{name}_std_error"]) for name in ("per_year", "hours")
        )
        if not summary.get("is_random", True):
            sure = "Nothing in this system is random, so these figures are exact."
        elif found["per_year_std_error"] is None:
            sure = "There are too few draws for this threshold, so sampling noise inflates the count."
        else:
            sure = f"The 95% confidence intervals are {count_span} days, and {hours_span} hours."
        yield f"{meaning} Windows fall on {count} days {period(summary)}, and last {hours} hours on average. {sure}"
        caption = "A darker hour is in a window in more of the scenarios. There are no windows outside the dates shown."
        yield Picture("When the windows fall", window_calendar(stored), caption)
        yield _riskiest(stored)
    if stored.table("window_thresholds")["per_year"].any():
        caption = (
            f"The threshold is chosen by the modeler, and a lower threshold includes more hours. {WHISKERS}"
        )
        yield Picture("How the windows depend on the threshold", window_thresholds(stored), caption)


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
    headers = ["Scenario", "Date", "Local time", "Hours", "Highest LOLP"]
    return TableBlock(
        "The riskiest windows", headers, rows, 3, first_of(len(windows), _SHOWN, "windows", "windows.csv")
    )
