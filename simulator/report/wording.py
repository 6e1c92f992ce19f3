"""Metrics, amounts and times in the words of a reader who is no modeler."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from simulator.common.formatting import number, value_and_error
from simulator.report.intervals import interval
from simulator.results.metrics import METRICS
from simulator.system.calendar import MONTHS, YEAR_HOURS, period_words

Summary = Mapping[str, Any]

WHISKERS = "Whiskers are 95% confidence intervals, which cover sampling error only."


def period(summary: Summary) -> str:
    return period_words(summary["hours"])


def sample(summary: Summary) -> str:
    """What one draw of one scenario is called."""
    return "year" if summary["hours"] in YEAR_HOURS else "period"


def unit(metric: str, summary: Summary) -> str:
    declared = METRICS[metric]
    return f"{declared.unit} {period(summary)}" if declared.grows_with_calendar else declared.unit


def in_full(metric: str) -> str:
    """A metric's name within a sentence, for a reader who may not know its abbreviation."""
    declared = METRICS[metric]
    words = declared.in_full or f"The metric “{declared.label}” ({declared.meaning})"
    return words[0].lower() + words[1:]


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, this leaves abbreviations as they are."""
    return words[0].upper() + words[1:]


def axis_label(metric: str, summary: Summary) -> str:
    return f"{METRICS[metric].label} ({unit(metric, summary)})"


def rounded(value: float | None, error: float | None) -> str:
    """To the place of the error's second digit."""
    return value_and_error(value, error)[0]


def between(ends: tuple[float, float] | None, error: float | None) -> str:
    if ends is None:
        return "not known"
    if ends[0] == ends[1]:
        return "exact"
    return " to ".join(rounded(end, error or ends[1] - ends[0]) if end else "0" for end in ends)


def with_interval(value: float | None, error: float | None, times: float = 1) -> tuple[str, str]:
    """A figure, and its 95% interval."""
    if value is None:
        return "-", "-"
    if error is None:
        return number(value * times), "not known"
    return rounded(value * times, error * times), between(
        interval(value * times, error * times), error * times
    )


def share(fraction: float) -> str:
    """Neither 0% nor 100% unless it is so."""
    return (
        "under 1%"
        if 0 < fraction < 0.005
        else "over 99%"
        if 0.995 <= fraction < 1 - 1e-9
        else f"{fraction:.0%}"
    )


def day(time: pd.Timestamp) -> str:
    return f"{time.day} {MONTHS[time.month - 1]} {time.year}"
