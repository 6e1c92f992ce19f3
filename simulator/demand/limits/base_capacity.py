"""The two Base Capacity constraints of a study."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing
from simulator.common.progress import Progress, silent
from simulator.demand.limits import base_capacity_steps
from simulator.demand.limits.capacity_model import Capacity, given_capacity, winter_capacity, with_imports
from simulator.demand.limits.findings import CurveAxis, Findings, LimitCurve
from simulator.demand.limits.limited_dr import OWN_KEYS
from simulator.demand.limits.load_model import fit_weekly_loads
from simulator.demand.limits.search import ThresholdSearch
from simulator.demand.limits.weekly_model import (
    TARGET_LOLE_DAYS,
    WeeklyModel,
    build_weekly_model,
    check_model_inputs,
    margin_keys,
    other_irm_basis,
)
from simulator.results.result import Result
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.limits import WeeklyLoads
from simulator.system.study import Study, require_study

_FAR_OFF = 3
_NO_RISK_DAYS = 1e-30
"""The tables drop outages that are much less likely than this, so a smaller LOLE is not known."""


def base_capacity(
    study: Study, *, out: str | PathLike[str] | None = None, progress: Progress = silent
) -> Result:
    """Calculate the Base Capacity Demand Resource Constraint and the Base Capacity Resource Constraint.

    The Demand Resource Constraint is the largest amount of demand resources (DR) that can be available only
    from June to September without raising the loss-of-load expectation (LOLE) by more than 5%.

    The Resource Constraint is that amount of DR plus the largest amount of other capacity that can be
    unavailable in the peak winter week, such that the two together raise LOLE by no more than 10%. Both
    constraints are calculated without sampling.

    Parameters
    ----------
    study : Study
        A study with a full year of load. The constraints are calculated at the peak load that gives an LOLE
        of 0.1 days a year, unless the study sets `limits.irm` or the keys of a Locational Deliverability
        Area.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        `summary["base_dr"]` and `summary["base_resource"]` describe the two constraints. In each, `mw` is the
        constraint in MW, `fraction` is the constraint as a fraction of the peak load, and
        `reference_lole_days` is the LOLE from which the increase is measured. `tables` has the curve of LOLE
        against MW for each constraint.

    Raises
    ------
    InputError
        If the load does not cover both summer and winter, or if the reference LOLE is too low or too high for
        a constraint to be found.

    References
    ----------
    PJM Manual 20, section 6: Limited-Availability Resource Constraints.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("base", "base-capacity"))
    >>> base_dr = simulator.base_capacity(study).summary["base_dr"]
    >>> list(base_dr)
    ['reference_lole_days', 'mw', 'fraction', 'lole_days']
    >>> round(base_dr["lole_days"] / base_dr["reference_lole_days"], 2)
    1.05
    """
    require_study(study)
    problems, calendar = Problems(), study.system.calendar
    check_model_inputs(study, problems)
    if not np.isin(calendar.month, base_capacity_steps.BASE_DR_MONTHS).any():
        problems.add(
            f"load: the load runs from {calendar.span()}, which includes no day from June to September, when "
            "Base Capacity DR is available. Provide a year of load."
        )
    problems.stop_if_any()
    check_output(study, out)

    found = Findings()
    found.note_unused(study, OWN_KEYS, "limited-dr")
    area = build_weekly_model(study, found, progress)
    model, winter_week = _weekly_loads(study, area, found)
    base_dr = _base_dr(study, area, found)
    base_resource = _base_resource(study, area, model, winter_week, base_dr["mw"], found)
    _compare_references(base_dr["reference_lole_days"], base_resource["reference_lole_days"], found)
    answers = area.summary | {"base_dr": base_dr, "base_resource": base_resource}
    return warn_and_save(found.result("base-capacity", study, answers), study, out, progress)


def _weekly_loads(study: Study, area: WeeklyModel, found: Findings) -> tuple[WeeklyLoads, int]:
    """The weekly load model, and its peak winter week."""
    days, calendar = area.days.weekdays, study.system.calendar
    model = study.limits.weekly_load_model or fit_weekly_loads(
        days.peak_pu, days.week, days.load.weights, len(area.capacity)
    )
    has_weekday = np.isin(np.arange(len(area.capacity)), days.week)
    first_days = calendar.date[calendar.week_bounds[:-1]]
    winter_week = base_capacity_steps.peak_winter_week(
        first_days, np.where(has_weekday, model.mean_pu, np.nan)
    )
    if winter_week is None:
        raise InputError(
            f"load: the load runs from {calendar.span()}, which includes no week that begins from December "
            "to February, so there is no peak winter week. Provide a year of load."
        )
    if len(lone := np.flatnonzero(has_weekday & np.isnan(model.sd_pu))):
        raise InputError(
            f"load: week {listing((lone + 1).tolist())} has only one weekday peak, so its standard deviation "
            "cannot be estimated. Provide whole weeks of load, add scenarios, or set "
            "limits.weekly_load_model."
        )
    found.tables["weekly_load_model"] = pd.DataFrame(
        {"week": found.tables["weeks"]["week"], **model._asdict()}
    )[has_weekday]
    return model, winter_week


def _base_dr(study: Study, area: WeeklyModel, found: Findings) -> dict[str, Any]:
    days = area.days.weekdays

    def lolp(base_dr_mw: float) -> Floats:
        absent_mw = base_capacity_steps.base_dr_absent_mw(days.date, base_dr_mw)
        return base_capacity_steps.daily_lolp(area.capacity, days, area.peak_mw, absent_mw)

    reference = lolp(0.0)
    reference_days = _reference_days(study, area, reference, "daily")
    search = base_capacity_steps.risk_limit(
        lambda mw: float(lolp(mw).sum()), reference_days, base_capacity_steps.BASE_DR_RISE
    )
    mw = _largest_mw(study, search, area.most_mw, reference_days, "outside June to September")
    if search.value_at(mw) < (reference_days + search.threshold) / 2:
        found.warnings.append(
            f"Just above {mw:,.0f} MW of Base Capacity DR, LOLE jumps from {search.value_at(mw):.3g} days to "
            f"more than {search.threshold:.3g} days. The constraint is therefore set by one step of a coarse "
            "capacity table. Check the curve in base_dr_curve.csv."
        )
    found.curves["base_dr"] = _curve(search, area, mw, "Base Capacity DR", "daily")
    found.tables["days"] = pd.DataFrame(
        {
            "date": days.date.date,
            "week": days.week + 1,
            "mean_peak_mw": area.peak_mw * (days.load.weights @ days.peak_pu),
            "base_dr_absent_mw": base_capacity_steps.base_dr_absent_mw(days.date, mw),
            "daily_reference_lolp": reference,
            "daily_lolp": lolp(mw),
        }
    )
    return {
        "reference_lole_days": reference_days,
        "mw": mw,
        "fraction": mw / area.fractions_of_mw,
        "lole_days": search.value_at(mw),
    }


def _base_resource(
    study: Study, area: WeeklyModel, model: WeeklyLoads, winter_week: int, base_dr_mw: float, found: Findings
) -> dict[str, Any]:
    days, capacity = area.days.weekdays, list(area.capacity)
    capacity[winter_week] = in_winter = _winter_rated(study, area, winter_week, found)
    reference = base_capacity_steps.weekly_lolp(capacity, days, model, area.peak_mw)
    reference_days = _reference_days(study, area, reference, "weekly")
    dr_absent_mw = base_capacity_steps.base_dr_absent_mw(days.date, base_dr_mw)
    with_dr = base_capacity_steps.weekly_lolp(capacity, days, model, area.peak_mw, dr_absent_mw)

    def absent_mw(resource_mw: float) -> Floats:
        return base_capacity_steps.base_resource_absent_mw(days.week, winter_week, resource_mw)

    def lolp(resource_mw: float) -> Floats:
        # No other week changes, so only this one is worked out again.
        in_week, chances = days.week == winter_week, with_dr.copy()
        all_absent_mw = (dr_absent_mw + absent_mw(resource_mw))[in_week]
        chances[in_week] = base_capacity_steps.weekly_lolp(
            capacity, days.select(in_week), model, area.peak_mw, all_absent_mw
        )
        return chances

    rise = base_capacity_steps.BASE_RESOURCE_RISE
    search = base_capacity_steps.risk_limit(lambda mw: float(lolp(mw).sum()), reference_days, rise)
    if search.holds(0.0):
        mw = _largest_mw(study, search, in_winter.full_mw + 1, reference_days, "in the peak winter week")
    else:
        mw = 0.0
        found.warnings.append(
            "Base Capacity DR alone raises LOLE on the weekly load model by "
            f"{with_dr.sum() / reference_days - 1:.1%}, which is more than the {rise:.0%} allowed. No MW are "
            "left for other Base Capacity Resources."
        )
    found.curves["base_resource"] = _curve(
        search, area, mw, "Base Capacity Resources beyond the DR", "weekly"
    )
    found.tables["days"] = found.tables["days"].assign(
        base_resource_absent_mw=absent_mw(mw), weekly_reference_lolp=reference, weekly_lolp=lolp(mw)
    )
    total_mw = base_capacity_steps.base_resource_constraint_mw(base_dr_mw, mw)
    return {
        "reference_lole_days": reference_days,
        "mw": total_mw,
        "fraction": total_mw / area.fractions_of_mw,
        "lole_days": search.value_at(mw),
        "beyond_dr_mw": mw,
        "winter_week": winter_week + 1,
        "winter_week_begins": str(found.tables["weeks"]["first_day"][winter_week]),
        "winter_full_mw": in_winter.full_mw,
    }


def _winter_rated(study: Study, area: WeeklyModel, week: int, found: Findings) -> Capacity:
    given = study.limits.capacity_table
    if given is None:
        return with_imports(winter_capacity(study.system, week), area.imports_mw)
    if week in given.winter:
        return with_imports(given_capacity(given.winter[week]), area.imports_mw)
    found.warnings.append(
        f"{given.place}: the table has no rows at winter ratings for week {week + 1}, the peak week of "
        "winter, so that week's summer rows are used. Add rows for that week with winter in the column "
        "ratings."
    )
    return area.capacity[week]


def _fix(study: Study) -> str:
    return f"Check the resources, and {margin_keys(study)}."


def _reference_days(study: Study, area: WeeklyModel, lolp: Floats, model: str) -> float:
    if lolp.sum() < _NO_RISK_DAYS:
        raise InputError(
            f"{study.limits.place}: at a peak of {area.peak_mw:,.0f} MW the {model} load model has no risk "
            "of loss of load at all, so a percentage rise in LOLE is undefined. "
            f"{other_irm_basis(study, area.summary['counted_mw'])}{_fix(study)}"
        )
    return float(lolp.sum())


def _largest_mw(
    study: Study, search: ThresholdSearch, most_mw: float, reference_days: float, when: str
) -> float:
    mw = search.largest_mw(most_mw)
    if mw is None:
        raise InputError(
            f"{study.limits.place}: the system fails with no Base Capacity at all. Its LOLE is already "
            f"{reference_days:.3g} days, and losing every MW {when} would not raise it to the threshold of "
            f"{search.threshold:.3g} days. {_fix(study)}"
        )
    return mw


def _curve(search: ThresholdSearch, area: WeeklyModel, answer_mw: float, what: str, model: str) -> LimitCurve:
    mw, lole_days = search.curve(answer_mw, area.reach_mw(answer_mw))
    x, y = (
        CurveAxis("mw", "MW", what, mw),
        CurveAxis("lole_days", "d", f"LOLE on the {model} load model", lole_days),
    )
    return LimitCurve(x, y, search.threshold, answer_mw)


def _compare_references(daily_days: float, weekly_days: float, found: Findings) -> None:
    def far_off(one_days: float, other_days: float) -> bool:
        return not 1 / _FAR_OFF <= one_days / other_days <= _FAR_OFF

    for model, days in (("daily", daily_days), ("weekly", weekly_days)):
        if far_off(days, TARGET_LOLE_DAYS):
            found.warnings.append(
                f"The reference LOLE on the {model} load model, {days:.3g} days, is more than {_FAR_OFF} "
                f"times higher or lower than {TARGET_LOLE_DAYS}. The constraint on that model is measured "
                f"from this reference, and not from {TARGET_LOLE_DAYS}."
            )
    if far_off(daily_days, weekly_days):
        found.warnings.append(
            f"The two reference LOLEs, {daily_days:.3g} days on the daily load model and {weekly_days:.3g} "
            f"on the weekly load model, are more than {_FAR_OFF} times apart. With few scenarios, the tail "
            "of the weekly model's normal distribution can outweigh the data. Add scenarios, or check "
            "limits.weekly_load_model."
        )
