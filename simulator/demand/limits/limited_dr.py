"""The Limited Demand Resource Reliability Target of a study."""

from os import PathLike

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems
from simulator.common.formatting import count
from simulator.common.progress import Progress, silent
from simulator.demand.limits import limited_dr_steps
from simulator.demand.limits.findings import CurveAxis, Findings, LimitCurve
from simulator.demand.limits.search import ThresholdSearch
from simulator.demand.limits.six_hour_test import six_hour_days
from simulator.demand.limits.weekly_model import (
    WeeklyModel,
    build_weekly_model,
    check_model_inputs,
    margin_keys,
)
from simulator.results.result import Result
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.study import Study, require_study

_NEEDS = {
    "operating_reserve_mw": (
        "The ten-interruption test calls DR when reserves fall below this level. Add the key, in MW."
    ),
    "history": 'The six-hour test uses recent unrestricted hourly load. Add [limits.history] with file = "...".',
    "years": (
        'The six-hour test needs the peaks of each year. Add years = "peaks.csv", naming a table with the '
        "columns year, forecast_peak_mw and weather_normalized_peak_mw."
    ),
    "fpr": "The Forecast Pool Requirement converts the target to UCAP. Add the key, as in fpr = 1.08.",
    "dr_factor": "The DR Factor converts the target to UCAP. Add the key, as in dr_factor = 0.95.",
}
OWN_KEYS = (*_NEEDS, "peak_days", "called_days", "forecast_peak_mw", "frr_load_mw")


def limited_dr(
    study: Study, *, out: str | PathLike[str] | None = None, progress: Progress = silent
) -> Result:
    """Calculate the Limited Demand Resource (DR) Reliability Target.

    The target is the lower of the results of two tests. The ten-interruption test finds the largest amount of
    DR that has a 90% probability of being called no more than ten times. The six-hour test finds the largest
    amount that has a 90% probability of not shifting the daily peak to an hour outside the call. Both tests
    are calculated without sampling.

    Parameters
    ----------
    study : Study
        A study whose `[limits]` section sets `operating_reserve_mw`, `history`, `years`, `fpr` and
        `dr_factor`.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        In `summary`, `ten_interruption` and `six_hour` are the results of the two tests, and `target` is the
        lower of them. All three are fractions of the peak load. `ucap_mw` is the target in MW of Unforced
        Capacity. For each test, `tables` has the curve of probability against the amount of DR, and the days
        that were tested.

    Raises
    ------
    InputError
        If a required key is missing, or the system fails the ten-interruption test even with no DR.

    References
    ----------
    PJM tariff definition 2.36B, Limited Demand Resource Reliability Target.

    Examples
    --------
    >>> import simulator
    >>> summary = simulator.limited_dr(simulator.load_study(simulator.init("dr", "limited-dr"))).summary
    >>> summary["target"] == min(summary["ten_interruption"], summary["six_hour"])
    True
    >>> list(summary["curves"])
    ['ten_interruption', 'six_hour']
    """
    require_study(study)
    limits, problems = study.limits, Problems()
    check_model_inputs(study, problems)
    for key, why in _NEEDS.items():
        if getattr(limits, key) is None:
            problems.add(f"{limits.place}: {key} is missing. {why}")
    calls, call_hours = _call_limits(study, problems)
    in_window = _window_days(study, calls, problems)
    if limits.history and limits.years:
        days = six_hour_days(
            limits, limits.history, limits.years, study.system.calendar.timezone, call_hours, problems
        )
    problems.stop_if_any()
    assert limits.fpr and limits.dr_factor and limits.operating_reserve_mw is not None
    check_output(study, out)

    found = Findings(warnings=problems.warnings)
    found.note_unused(study, ["weekly_load_model"], "base-capacity")
    area = build_weekly_model(study, found, progress)
    forecast_peak_mw = limits.forecast_peak_mw or area.fractions_of_mw
    if limits.frr_load_mw > forecast_peak_mw:
        raise InputError(
            f"{limits.place}: frr_load_mw is {limits.frr_load_mw:,.0f}, which is more than the forecast peak "
            f"of {forecast_peak_mw:,.0f} MW. FRR load is a part of that peak, so correct either frr_load_mw "
            "or forecast_peak_mw."
        )
    ten_mw = _ten_interruption_mw(study, area, in_window, limits.operating_reserve_mw, calls, found)
    ten, six = ten_mw / area.fractions_of_mw, _six_hour(days, found)
    lower = limited_dr_steps.reliability_target(ten, six)
    answers = {
        "ten_interruption": ten,
        "six_hour": six,
        "target": lower,
        "ucap_mw": limited_dr_steps.target_ucap_mw(
            lower, limits.fpr, limits.dr_factor, forecast_peak_mw, limits.frr_load_mw
        ),
        "set_by": "ten_interruption" if ten < six else "six_hour",
        "ten_interruption_mw": ten_mw,
        "ten_interruption_days": limits.peak_days or int(in_window.sum()),
        "six_hour_mean": float(days["fraction"].mean()),
        "six_hour_days": len(days),
        "calls": calls,
        "call_hours": call_hours,
        "fpr": limits.fpr,
        "dr_factor": limits.dr_factor,
        "forecast_peak_mw": forecast_peak_mw,
        "frr_load_mw": limits.frr_load_mw,
    }
    return warn_and_save(found.result("limited-dr", study, area.summary | answers), study, out, progress)


def _call_limits(study: Study, problems: Problems) -> tuple[int, int]:
    product = study.system.products["limited"]
    if product.calls is None or product.call_hours is None:
        problems.add(
            "products.limited: the Limited DR tests use this product's calls and call_hours, so neither can "
            'be "any". Set both to numbers.'
        )
        problems.stop_if_any()
    assert product.calls is not None and product.call_hours is not None
    if (product.calls, product.call_hours) != (limited_dr_steps.CALLS, limited_dr_steps.CALL_HOURS):
        problems.warn(
            f"products.limited: the tests use this product's {product.calls} calls of {product.call_hours} "
            f"hours, but PJM's tests use {limited_dr_steps.CALLS} calls of {limited_dr_steps.CALL_HOURS} "
            "hours."
        )
    return product.calls, product.call_hours


def _window_days(study: Study, calls: int, problems: Problems) -> NDArray[np.bool_]:
    calendar, peak_days = study.system.calendar, study.limits.peak_days
    is_open = study.system.products["limited"].open_hours(calendar)
    in_window = np.logical_or.reduceat(is_open, calendar.day_bounds[:-1])
    if in_window.sum() <= calls:
        problems.add(
            f"load: the load runs from {calendar.span()}, which includes {count(in_window.sum(), 'day')} of "
            f"the limited product's window. No amount of DR could be called more than {calls} times in that "
            "period. Provide load from June to September."
        )
    elif peak_days is not None and not calls < peak_days <= in_window.sum():
        problems.add(
            f"{study.limits.place}: peak_days is {peak_days}, but it must be more than the {calls} calls "
            f"allowed, and at most the {in_window.sum()} days of the limited product's window."
        )
    return in_window


def _ten_interruption_mw(
    study: Study,
    area: WeeklyModel,
    in_window: NDArray[np.bool_],
    reserve_mw: float,
    calls: int,
    found: Findings,
) -> float:
    days, load = area.days.select(in_window), study.system.load
    rank = np.argsort(np.argsort(-days.peak_pu, kind="stable"))
    tested = rank < (study.limits.peak_days or len(days))
    load_mw, error_weights = days.case_mw(area.peak_mw), load.forecast_errors[1]
    case_tested = np.tile(tested, (len(error_weights), 1))

    def daily_chance(dr_mw: float) -> Floats:
        return (
            limited_dr_steps.chance_of_call(area.capacity, days.week, load_mw, reserve_mw, dr_mw)
            * case_tested
        )

    def chance_within_limit(dr_mw: float) -> float:
        return float(
            (days.case_weights * limited_dr_steps.chance_of_at_most(daily_chance(dr_mw), calls)).sum()
        )

    search = ThresholdSearch(chance_within_limit, limited_dr_steps.CONFIDENCE, falls=True)
    answer_mw = search.largest_mw(area.most_mw)
    if answer_mw is None:
        raise InputError(
            f"{study.limits.place}: the system fails the ten-interruption test with no DR at all. At a peak "
            f"of {area.peak_mw:,.0f} MW and an operating reserve of {reserve_mw:,.0f} MW, the chance of at "
            f"most {calls} calls is {chance_within_limit(0):.1%}, which is below the required "
            f"{limited_dr_steps.CONFIDENCE:.0%}. Check operating_reserve_mw, the resources, and "
            f"{margin_keys(study)}."
        )
    mw, chance = search.curve(answer_mw, area.reach_mw(answer_mw))
    found.curves["ten_interruption"] = LimitCurve(
        CurveAxis("mw", "MW", "Limited DR", mw),
        CurveAxis("probability", "1", f"chance of at most {calls} calls", chance),
        limited_dr_steps.CONFIDENCE,
        answer_mw,
    )
    by_scenario = np.tensordot(error_weights, daily_chance(answer_mw).reshape(-1, *tested.shape), 1)
    scenario, day = np.nonzero(tested)
    found.tables["ten_interruption_days"] = pd.DataFrame(
        {
            "scenario": np.array(load.names)[scenario],
            "weight": load.weights[scenario],
            "date": days.date.date[day],
            "week": days.week[day] + 1,
            "peak_mw": area.peak_mw * days.peak_pu[tested],
            "chance_of_call": by_scenario[tested],
        }
    )
    return answer_mw


def _six_hour(days: pd.DataFrame, found: Findings) -> float:
    level, fractions = limited_dr_steps.six_hour_level(days["fraction"]), np.sort(days["fraction"])
    # The line through each day's rank is the one that the percentile is read from. Tied days share a point.
    x = np.union1d(fractions, [level])
    chance = np.where(
        x == level, limited_dr_steps.CONFIDENCE, np.interp(x, fractions, np.linspace(1, 0, len(fractions)))
    )
    found.curves["six_hour"] = LimitCurve(
        CurveAxis("fraction", "1", "Limited DR over the forecast peak", x),
        CurveAxis("probability", "1", "chance that the peak does not move", chance),
        limited_dr_steps.CONFIDENCE,
        level,
    )
    found.tables["six_hour_days"] = days
    return level
