"""Whether a result meets its reliability target, and how sure that is."""

import math
from typing import Literal, NamedTuple

from simulator.common.formatting import UNDETECTED, advised_draws, count, number, weather_error
from simulator.report.intervals import Z, rests_on_few, risk_interval
from simulator.report.wording import Summary, between, capitalised, in_full, period, rounded, sample, unit
from simulator.system.calendar import MEAN_YEAR_HOURS, YEAR_HOURS

CUSTOMARY_DAYS = 0.1
_MANY_DAYS = 10
"""More days with a loss than the years that have any will average, in a system that almost never has one."""


State = Literal["meets", "fails", "unsure", "solved"]


class Target(NamedTuple):
    metric: str
    value: float
    """Over the study's calendar."""
    words: str
    is_comparable: bool = True
    """False if the study covers less than a year, or if the target is one area's and not the system's."""


class Verdict(NamedTuple):
    state: State
    headline: str
    reason: str


def target_of(summary: Summary) -> Target:
    if "solved_for" in summary:
        metric, value = summary["metric"], summary["target"]
        where = f" for the area “{summary['area']}”" if "area" in summary else ""
        return Target(
            metric, value, f"the study's target of {value:g} {unit(metric, summary)}{where}", not where
        )
    metric = "lole_days" if "lole_days" in summary["metrics"] else "lole_peak_hour_days"
    words, hours = f"the customary target of {CUSTOMARY_DAYS:g} days a year", summary["hours"]
    if hours <= YEAR_HOURS[-1]:
        # Risk is far from even over a year, so a part of one has no share of the target.
        return Target(metric, CUSTOMARY_DAYS, words, hours in YEAR_HOURS)
    years = hours / MEAN_YEAR_HOURS
    value = CUSTOMARY_DAYS * years
    return Target(
        metric, value, f"{words} ({number(value, 3)} days in this calendar's {number(years, 3)} years)"
    )


def judge(summary: Summary) -> Verdict:
    target = target_of(summary)
    value, error = (summary["metrics"][target.metric][key] for key in ("value", "std_error"))
    is_exact = summary["command"] == "exact" or not summary.get("is_random", True)
    ends = (value, value) if is_exact else risk_interval(summary, target.metric)
    found = f"{capitalised(in_full(target.metric))} is {rounded(value, error)} {unit(target.metric, summary)}"
    if ends and not is_exact:
        found += f" (95% confidence interval {between(ends, error)})"
    if "solved_for" in summary:
        return _solved(summary, target, found)
    found += f", compared with {target.words}."

    if ends and ends[0] > target.value:
        part = (
            ""
            if target.is_comparable
            else " The study covers less than a year, but already exceeds a whole year's allowance."
        )
        return Verdict(
            "fails", "The system does not meet the target", found + part + _weather_caveat(summary, target)
        )
    if not target.is_comparable:
        if not value and not is_exact:
            found = f"{_none_lost(summary)} That result cannot be compared with {target.words}."
        reason = (
            f"{found} Risk is spread unevenly over a year, so the risk {period(summary)} cannot be scaled up "
            "to a whole year."
        )
        return Verdict("unsure", "There is no verdict, because the study covers less than a year", reason)
    if ends and ends[1] <= target.value:
        if target.metric == "lole_peak_hour_days":
            reason = (
                f"{found}{_weather_caveat(summary, target)} A simulation counts days with a loss of load in any hour, "
                "so its LOLE may be higher."
            )
            return Verdict("meets", "The system meets the target at its daily peaks", reason)
        return Verdict("meets", "The system meets the target", found + _weather_caveat(summary, target))
    if not summary["years_with_loss"]:
        return _without_loss(summary, target)
    if ends is None:
        return Verdict(
            "unsure",
            "There are too few draws for a verdict",
            f"{found} With only one draw, the sampling error is not known.",
        )
    reason = (
        f"{found} The target lies inside the interval, so the true value may be on either side of the target."
    )
    if rests_on_few(summary):
        return Verdict("unsure", "There are too few draws for a verdict", reason)
    return Verdict(
        "unsure",
        "The result is too close to the target for a verdict",
        reason + _draws_to_tell(summary, target),
    )


def _solved(summary: Summary, target: Target, found: str) -> Verdict:
    moved = "peak load" if summary["solved_for"] == "peak" else "firm capacity"
    caution = "so this is not a verdict on the original system."
    if "area" in summary:
        reason = (
            f"The {moved} was adjusted to meet {target.words}, {caution} The figures in this section are for the "
            f"whole system, to which that target does not apply. {found}."
        )
        return Verdict(
            "solved", f"Area “{summary['area']}” just meets the target after an adjustment", reason
        )
    reason = f"{found}, compared with {target.words}. The {moved} was adjusted to meet the target, {caution}"
    return Verdict("solved", "The system was adjusted to just meet the target", reason)


def _weather_caveat(summary: Summary, target: Target) -> str:
    """The verdict rests on sampling error alone, so it says when other weather years might reverse it."""
    metric = summary["metrics"][target.metric]
    weather = metric.get("weather_std_error")
    if not weather or weather_error(metric) == UNDETECTED:
        return ""
    if abs(metric["value"] - target.value) > Z * math.hypot(metric["std_error"] or 0, weather):
        return ""
    return (
        f" This verdict is for the study's own weather years. The weather error is {weather_error(metric)} "
        f"{unit(target.metric, summary)}, so a different set of years could reverse it."
    )


def _none_lost(summary: Summary) -> str:
    bound, year = summary["chance_of_loss_upper_bound"], sample(summary)
    return (
        f"No load was lost in {count(summary['scenarios'] * summary['draws'], f'simulated {year}')}. With 95% "
        f"confidence, the probability that a {year} has any loss of load is below {number(100 * bound, 2)}%."
    )


def _without_loss(summary: Summary, target: Target) -> Verdict:
    found, bound, year = _none_lost(summary), summary["chance_of_loss_upper_bound"], sample(summary)
    if bound * _MANY_DAYS > target.value:
        draws = advised_draws(summary["draws"] * bound * _MANY_DAYS / target.value)
        reason = (
            f"{found} That bound is too high to show that the system meets {target.words}. Showing that "
            f"would take at least {draws} draws for each scenario, with no loss of load in any of them."
        )
        return Verdict("unsure", "No load was lost, but there are too few draws for a verdict", reason)
    days = number(target.value / bound, 2)
    reason = (
        f"{found} For the system to miss {target.words}, such {year}s would have to average over {days} days "
        "with a loss of load."
    )
    return Verdict("meets", "The system meets the target", reason)


def _draws_to_tell(summary: Summary, target: Target) -> str:
    value, ends = summary["metrics"][target.metric]["value"], risk_interval(summary, target.metric)
    gap = abs(value - target.value)
    if ends is None or gap < 0.01 * target.value:
        return " For practical purposes the system is at the target."
    draws = summary["draws"] * ((ends[1] - value) / gap) ** 2
    return (
        f" If the estimate stays the same, a verdict would take at least {advised_draws(draws)} draws "
        "for each scenario."
    )
