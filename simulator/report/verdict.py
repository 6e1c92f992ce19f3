"""Whether a result meets its reliability target, and how sure that is."""

import math
from typing import Literal, NamedTuple

from simulator.common.formatting import count, number
from simulator.report.intervals import rests_on_few, risk_interval
from simulator.report.wording import Summary, between, period, rounded, sample, unit
from simulator.results.metrics import METRICS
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


class Verdict(NamedTuple):
    state: State
    headline: str
    reason: str


def target_of(summary: Summary) -> Target:
    if "solved_for" in summary:
        metric, value = summary["metric"], summary["target"]
        where = f" for the area “{summary['area']}”" if "area" in summary else ""
        return Target(metric, value, f"the study's target of {value:g} {unit(metric, summary)}{where}")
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
    name = METRICS[target.metric].in_full or METRICS[target.metric].label
    found = f"{name} is {rounded(value, error)} {unit(target.metric, summary)}"
    if ends and not is_exact:
        found += f" (95% interval {between(ends, error)})"
    found += f", against {target.words}."

    if "solved_for" in summary:
        moved = "peak load" if summary["solved_for"] == "peak" else "firm capacity"
        found += " The figures here are the whole system's." * ("area" in summary)
        reason = (
            f"{found} The {moved} was moved to meet it, so this is no verdict on the system as it was given."
        )
        return Verdict("solved", "Solved to just meet the target", reason)
    if ends and ends[0] > target.value:
        part = "" if target.is_comparable else " These hours alone use up more than a whole year's allowance."
        return Verdict("fails", "The system does not meet the target", found + part)
    if not target.is_comparable:
        if not value and not is_exact:
            found = f"{_none_lost(summary)} That cannot be set against {target.words}."
        reason = (
            f"{found} Risk is uneven over a year, so a figure {period(summary)} cannot be scaled up to one."
        )
        return Verdict("unsure", "No verdict: the study covers less than a year", reason)
    if ends and ends[1] <= target.value:
        if target.metric == "lole_peak_hour_days":
            reason = f"{found} Counting days with a loss in any hour, as a simulation does, may give more."
            return Verdict("meets", "The system meets the target at its daily peaks", reason)
        return Verdict("meets", "The system meets the target", found)
    if not summary["years_with_loss"]:
        return _without_loss(summary, target)
    if ends is None:
        return Verdict("unsure", "Too few draws to tell", f"{found} With one draw its error is not known.")
    reason = f"{found} The target lies inside the interval, so the true figure may be on either side of it."
    if rests_on_few(summary):
        return Verdict("unsure", "Too few draws to tell", reason)
    return Verdict("unsure", "Too close to the target to call", reason + _draws_to_tell(summary, target))


def _none_lost(summary: Summary) -> str:
    bound, year = summary["chance_of_loss_upper_bound"], sample(summary)
    return (
        f"No load was lost in {count(summary['scenarios'] * summary['draws'], f'simulated {year}')}. With 95% "
        f"confidence, the chance that a {year} has any loss is below {number(100 * bound, 2)}%."
    )


def _without_loss(summary: Summary, target: Target) -> Verdict:
    found, bound, year = _none_lost(summary), summary["chance_of_loss_upper_bound"], sample(summary)
    if bound * _MANY_DAYS > target.value:
        draws = math.ceil(summary["draws"] * bound * _MANY_DAYS / target.value)
        reason = (
            f"{found} That is not low enough to be sure of {target.words}. If none lost load, "
            f"it would take at least {draws:,} draws for each scenario."
        )
        return Verdict("unsure", "No loss was seen, but the draws are too few to tell", reason)
    days = number(target.value / bound, 2)
    reason = (
        f"{found} To miss {target.words}, such {year}s would have to average over {days} days with a loss."
    )
    return Verdict("meets", "The system meets the target", reason)


def _draws_to_tell(summary: Summary, target: Target) -> str:
    value, ends = summary["metrics"][target.metric]["value"], risk_interval(summary, target.metric)
    gap = abs(value - target.value)
    if ends is None or gap < 0.01 * target.value:
        return " For practical purposes the system is at the target."
    draws = summary["draws"] * ((ends[1] - value) / gap) ** 2
    step = 10 ** max(math.floor(math.log10(draws)) - 1, 0)
    return f" If the estimate holds, it would take at least {math.ceil(draws / step) * step:,} draws to tell."
