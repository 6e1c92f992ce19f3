"""The model behind both limits: the RTO or an LDA, with its weekly capacity and its peak."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing
from simulator.common.progress import Progress
from simulator.demand.limits.base_capacity_steps import daily_lolp
from simulator.demand.limits.capacity_model import (
    Capacity,
    credited_mw,
    given_capacity,
    weekly_capacity,
    with_imports,
)
from simulator.demand.limits.findings import CurveAxis, Findings, LimitCurve
from simulator.demand.limits.load_model import DailyPeaks, daily_peaks, peak_at_margin_mw
from simulator.demand.limits.search import ThresholdSearch
from simulator.system.calendar import WINTER_MONTHS, YEAR_HOURS
from simulator.system.power_system import System
from simulator.system.scenarios import median_peak_mw, peak_hours
from simulator.system.study import Study

TARGET_LOLE_DAYS = 0.1


@dataclass(frozen=True, eq=False)
class WeeklyModel:
    capacity: list[Capacity]
    """By week, at summer ratings and with `imports_mw`."""
    imports_mw: float
    days: DailyPeaks
    peak_mw: float
    """The 50/50 peak that the loads are scaled to."""
    fractions_of_mw: float
    summary: dict[str, Any]

    @property
    def most_mw(self) -> float:
        """To take this much away leaves every day short."""
        return max(each.full_mw for each in self.capacity) + 1

    def reach_mw(self, answer_mw: float) -> float:
        """How far to either side of an answer its curve goes."""
        return max(answer_mw, 0.01 * self.peak_mw)


def check_model_inputs(study: Study, problems: Problems) -> None:
    """Add what the study lacks for either limit."""
    system, limits = study.system, study.limits
    calendar, variable = system.calendar, system.resources.variable
    if calendar.hours > YEAR_HOURS[-1]:
        problems.add(
            f"load: the load runs from {calendar.span()}, which is more than a year, but the limits are "
            "calculated for one year. Add [weather] to turn each year of the load into a scenario."
        )
    if not (calendar.weekday < 5).any():
        problems.add(
            f"load: the load runs from {calendar.span()}, which includes no weekday. Provide a year of load."
        )
    if len(system.areas) > 1:
        problems.add(
            "areas: PJM's limits are for one area, and the study has several. For an LDA, use a study "
            "of that area alone, and set limits.cetl_mw, limits.noncoincident_peak_mw and "
            "limits.coincident_peak_mw."
        )
    if system.areas[0].imports is not None:
        problems.add(
            "imports: the weekly model of PJM's limits cannot use hourly imports. Remove [imports], and put "
            "the imports that can be counted on in resources.firm_mw."
        )
    if limits.capacity_table is None:
        _refuse_hourly_capacity(system, problems)
        variable.refuse(
            problems,
            np.isnan(variable["summer_credit"]) & (variable["mw"] > 0),
            lambda i: (
                f"column summer_credit: {variable['name'][i]!r} has no summer credit. PJM's limits count "
                "that share of a variable resource's mw as firm capacity. Enter a share, such as 0.13, or 0 "
                "to leave the resource out."
            ),
        )
    elif limits.lda is None and limits.irm is not None and limits.counted_mw is None:
        problems.add(
            f"{limits.place}: irm is a margin of installed MW, but a capacity_table does not state the "
            "installed MW. Add them as counted_mw."
        )


def _refuse_hourly_capacity(system: System, problems: Problems) -> None:
    for kind, table in system.resources.tables.items():
        columns = {
            "in_service": table["_first_hour"] > 0,
            "retired": table["_end_hour"] < system.calendar.hours,
            **({"profile": table["profile"] != ""} if kind == "units" else {}),
        }
        for column, rows in columns.items() if kind != "demand" else ():
            if rows.any():
                problems.add(
                    f"{table.locate(int(rows.argmax()))}, column {column}: this column changes capacity "
                    "during the year, which the weekly model of PJM's limits cannot represent. Leave the "
                    "column out of this study, or set limits.capacity_table."
                )


def build_weekly_model(study: Study, found: Findings, progress: Progress) -> WeeklyModel:
    system, limits = study.system, study.limits
    lda, days = limits.lda, daily_peaks(system.load, system.calendar)
    counted_mw: float | None
    if limits.capacity_table:
        own = [given_capacity(levels) for _, levels in sorted(limits.capacity_table.summer.items())]
        counted_mw = limits.counted_mw
    else:
        own = weekly_capacity(system, progress)
        counted_mw = float(system.resources.units["mw"].sum()) + credited_mw(system.resources)
        if system.maintenance:
            found.tables["maintenance"] = system.maintenance.schedule.copy()
    imports_mw = system.firm_mw + (lda.cetl_mw if lda else 0.0)
    capacity = [with_imports(each, imports_mw) for each in own]

    if lda:
        peak_mw, peak_from = lda.noncoincident_peak_mw, "noncoincident_peak_mw"
    elif limits.irm is None:
        peak_mw, peak_from = _solved_peak_mw(capacity, days.weekdays, limits.place, found), "lole"
    elif counted_mw:
        peak_mw, peak_from = peak_at_margin_mw(counted_mw, limits.irm), "irm"
    else:
        raise InputError(
            f"{limits.place}: irm is a margin of the MW that the limits count, but the study has no such MW. "
            "Add units to the study."
        )
    fractions_of_mw = lda.coincident_peak_mw if lda else peak_mw
    margin = limits.irm if peak_from == "irm" else None if lda or not counted_mw else counted_mw / peak_mw - 1

    if counted_mw and peak_from == "irm":
        _check_irm(study, counted_mw, peak_mw, _lole_search(capacity, days.weekdays), capacity, found)
    _remark_on_load(study, found)
    _remark_on_capacity(study, found)
    found.tables["weeks"] = pd.DataFrame(
        {
            "week": np.arange(len(capacity)) + 1,
            "first_day": system.calendar.date[system.calendar.week_bounds[:-1]].date,
            "full_mw": [each.full_mw for each in capacity],
            "mean_available_mw": [each.mean_mw for each in capacity],
        }
    )
    summary = {
        "area": "lda" if lda else "rto",
        "peak_mw": peak_mw,
        "peak_from": peak_from,
        "fractions_of_mw": fractions_of_mw,
        "counted_mw": counted_mw,
        "irm": margin,
        "firm_mw": system.firm_mw,
        "cetl_mw": lda.cetl_mw if lda else None,
    }
    return WeeklyModel(capacity, imports_mw, days, peak_mw, fractions_of_mw, summary)


def _lole_search(capacity: list[Capacity], weekdays: DailyPeaks) -> ThresholdSearch:
    return ThresholdSearch(
        lambda peak_mw: float(daily_lolp(capacity, weekdays, peak_mw).sum()), TARGET_LOLE_DAYS
    )


def _most_peak_mw(capacity: list[Capacity]) -> float:
    return 100 * max(each.full_mw for each in capacity)


def _check_irm(
    study: Study,
    counted_mw: float,
    peak_mw: float,
    search: ThresholdSearch,
    capacity: list[Capacity],
    found: Findings,
) -> None:
    """A margin that is too high leaves room for far too much of a limited resource."""
    lole_days = search.value_at(peak_mw)
    if lole_days < TARGET_LOLE_DAYS / 2:
        at_target_mw = search.largest_mw(_most_peak_mw(capacity))
        margin = (
            f", which corresponds to limits.irm = {counted_mw / at_target_mw - 1:.4f}" if at_target_mw else ""
        )
        found.warnings.append(
            f"{study.limits.place}: with irm = {study.limits.irm:g} the reference LOLE is {lole_days:.2g} "
            f"days, which is well below {TARGET_LOLE_DAYS}, so the limits may be far too high. "
            f"{other_irm_basis(study, counted_mw)}Leave irm out to find the limits at an LOLE of "
            f"{TARGET_LOLE_DAYS}{margin}."
        )


def margin_keys(study: Study) -> str:
    """For a message, the keys that set how much capacity the system has over its peak."""
    return "cetl_mw and noncoincident_peak_mw" if study.limits.lda else "irm"


def other_irm_basis(study: Study, counted_mw: float | None) -> str:
    """Where `solve` states its reserve margin on another basis than `limits.irm` has, sentences that say so."""
    installed_mw, irm, cbot = study.system.resources.icap_mw, study.limits.irm, study.accreditation.cbot
    if irm is None or not counted_mw or study.limits.lda or study.limits.capacity_table:
        return ""
    matching = counted_mw / installed_mw * (1 + irm + cbot) - 1
    if abs(matching - irm) < 1e-4:
        return ""
    return (
        f"This irm is a margin of the {counted_mw:,.0f} MW that the limits count, but the reserve margin of "
        f"`rasim solve` and `rasim elcc` is a margin of all {installed_mw:,.0f} installed "
        f"MW{', less cbot' * bool(cbot)}. If you copied irm from one of those commands, set limits.irm = "
        f"{matching:.4f} to get the same peak. "
    )


def _solved_peak_mw(capacity: list[Capacity], weekdays: DailyPeaks, place: str, found: Findings) -> float:
    search = _lole_search(capacity, weekdays)
    peak_mw = search.largest_mw(_most_peak_mw(capacity))
    if not peak_mw:
        raise InputError(
            f"{place}: no peak gives an LOLE of {TARGET_LOLE_DAYS} days. At a peak of 1 MW, the LOLE is "
            f"{search.value_at(1.0):.3g} days. Check the resources and the load, or set irm."
        )
    mw, lole_days = search.curve(peak_mw, 0.05 * peak_mw)
    found.curves["peak"] = LimitCurve(
        CurveAxis("mw", "MW", "50/50 peak", mw),
        CurveAxis("lole_days", "d", "LOLE on the daily load model", lole_days),
        TARGET_LOLE_DAYS,
        peak_mw,
    )
    return peak_mw


def _remark_on_load(study: Study, found: Findings) -> None:
    limits, calendar, load = study.limits, study.system.calendar, study.system.load
    if not calendar.is_a_year:
        found.warnings.append(
            f"load: the load runs from {calendar.span()}, which is less than a year. Risk and DR calls on "
            "the other days of the year are not counted."
        )
    summer_mw = median_peak_mw(load.source, peak_hours(calendar, "summer", by_pjm=True), load.weights)
    if (
        summer_mw
        and not load.winter
        and summer_mw
        < load.source_peak_mw
        == median_peak_mw(load.source, peak_hours(calendar, None), load.weights)
    ):
        found.warnings.append(
            f"load: the study's 50/50 peak, {load.source_peak_mw:,.0f} MW, is taken over all months, but PJM "
            "Manual 20 takes the peak from June to August. To follow the manual, set load.source_peak_mw = "
            f"{summer_mw:.10g}."
        )
    if calendar.winter_months != WINTER_MONTHS:
        found.warnings.append(
            "study.winter_months does not change the months of PJM's limits. Limited and Base Capacity DR "
            "are available from June to September, and the peak week of winter is chosen from December to "
            "February."
        )
    if load.peak_mw != load.source_peak_mw:
        found.notes.append(
            "load.peak_mw does not set the peak here, because the limits scale the load to their own peak."
        )
    if limits.lda and limits.irm is not None:
        found.warnings.append(
            f"{limits.place}: irm is not used, because an LDA's peak is set by noncoincident_peak_mw."
        )


def _remark_on_capacity(study: Study, found: Findings) -> None:
    system, limits = study.system, study.limits
    resources = system.resources
    if limits.lda and system.firm_mw > 0:
        found.warnings.append(
            f"{limits.place}: cetl_mw is added on top of the {system.firm_mw:,.0f} MW of resources.firm_mw. If those "
            "are the same imports, set resources.firm_mw to 0."
        )
    if len(resources.demand):
        found.notes.append(
            f"The demand table ({resources.demand['mw'].sum():,.0f} MW) is left out of the capacity model."
        )
    if limits.capacity_table:
        found.notes.append(
            f"Available capacity is read from {limits.capacity_table.place}. The resource tables, "
            "maintenance, temperature curves and historical days are not used."
        )
        return
    if limits.counted_mw is not None:
        found.warnings.append(f"{limits.place}: counted_mw is not used without a capacity_table.")
    if credited_mw(resources):
        found.notes.append(
            f"Variable resources, storage and combinations count as {credited_mw(resources):,.0f} MW of firm "
            "capacity. Their profiles and MWh are not used."
        )
    variable = resources.variable
    past_limit = (
        variable["mw"] * np.fmax(variable["summer_credit"], variable["winter_credit"]) > variable["limit_mw"]
    )
    if past_limit.any():
        found.warnings.append(
            f"{variable.place}: the credited MW of {listing(list(variable['name'][past_limit]))} are more "
            "than limit_mw, and PJM's limits do not cap them at limit_mw. Lower the credits."
        )
    models = {"temperature curves": system.curves, "historical days": system.history}
    for what, model in (models | {"outage profiles": any(resources.units["outage_profile"])}).items():
        if model:
            found.warnings.append(
                f"outages: the {what} are not used in PJM's limits. Each unit's forced outage rate is its "
                "own eford."
            )
    if candidates := [part.name for part in system.offered.part_mw if part.candidate]:
        found.notes.append(f"The candidates of {listing(candidates)} are left out of the capacity model.")
