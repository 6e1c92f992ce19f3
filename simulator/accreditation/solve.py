"""The peak, or the firm MW, at which a system just meets a reliability target."""

import math
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Literal

import pandas as pd
import xarray as xr

from simulator.accreditation.draws import Draws, Variant
from simulator.accreditation.figures import Figure, check_enough, check_metric, influence_variables, stated
from simulator.accreditation.search import Axis, OutOfReach, Search
from simulator.engine.parallel import job_count
from simulator.results.precision import Attempt, Precision
from simulator.results.progress import Progress, silent
from simulator.results.result import Result
from simulator.results.run import deliver, prepare
from simulator.results.summary import run_result
from simulator.system.faults import InputError
from simulator.system.study import Study, System, require_study

TOLERANCE = 1e-4
"""Of the peak."""


@dataclass(frozen=True)
class Goal:
    metric: str = "lole_days"
    target: float = 0.1

    def __post_init__(self) -> None:
        check_metric(self.metric)
        if not 0 <= self.target < math.inf:
            raise InputError(f"The target is {self.target:g}. Give a figure above 0, such as 0.1.")


@dataclass(frozen=True, eq=False)
class Solution:
    variant: Variant
    mw: Figure
    """The peak, or the firm MW."""
    findings: dict[str, Any]
    influences: xr.Dataset
    curve: pd.DataFrame
    warnings: list[str]
    metric: Figure
    years_with_loss: int

    def added_to(self, run: Result) -> Result:
        return run.extended(self.findings, self.influences, {"search": self.curve}, self.warnings)


def solve(
    study: Study,
    *,
    solve_for: Literal["peak", "firm"] = "peak",
    metric: str = "lole_days",
    target: float = 0.1,
    precision: float | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """The highest 50/50 peak, or the least `firm_mw`, at which `metric` is at most `target`.

    The result is that of a run at that point, with the answer in its summary and the points tried in
    `tables["search"]`. Raises `InputError` if the target is out of reach, or the draws too few. With
    `precision`, draws are added until the relative standard error of `metric` there is that small.
    """
    require_study(study)
    goal, jobs = Goal(metric, target), job_count(jobs)
    if solve_for not in ("peak", "firm"):
        raise InputError(f"Cannot solve for {solve_for!r}. Choose 'peak' or 'firm'.")
    wanted = Precision(precision, metric, max_draws)
    prepare(study, out, most_draws=wanted.most_draws(study))

    def attempt(trial: Study) -> Attempt[tuple[Draws, Solution]]:
        draws = Draws(trial, [], jobs, progress)
        found = find_solution(draws, goal, solve_for)
        return Attempt((draws, found), found.metric.value, found.metric.error(draws), found.years_with_loss)

    (draws, solution), _, findings, warnings = wanted.reach(study, attempt)
    result = run_result(study_at(draws.study, solution.variant), draws.tally(solution.variant), "solve")
    result = solution.added_to(result.extended(findings, warnings=warnings))
    return deliver(result, study, out, progress)


def study_at(study: Study, variant: Variant) -> Study:
    """The study as it would be with the variant's peak and firm MW written into it."""
    settings = dict(study.settings)
    settings["load"] = settings["load"] | {"peak_mw": variant.peak_mw}
    settings["resources"] = settings["resources"] | {"firm_mw": variant.firm_mw}
    return replace(study, system=variant.applied_to(study.system), settings=settings)


def find_solution(draws: Draws, goal: Goal, solve_for: str = "peak") -> Solution:
    system = draws.study.system
    refuse_hopeless(system, goal)
    axis = _peak_axis(system) if solve_for == "peak" else _firm_axis(system)
    try:
        search = Search(draws, axis, goal.metric, goal.target).run()
    except OutOfReach as reach:
        at = (
            f"a peak of {reach.end.peak_mw:,.6g} MW"
            if solve_for == "peak"
            else f"{reach.end.firm_mw:,.6g} firm MW"
        )
        mend = "Lower the target." if reach.always_met else "Raise the target, or add resources."
        if reach.always_met and goal.metric == "events":
            mend = "Events merge where most hours are short: start from a lower peak, or use lole_days."
        raise InputError(
            f"The target of {goal.target:g} is out of reach: even at {at}, {goal.metric} is {reach.value:.4g}. {mend}"
        ) from None
    warnings = check_enough(search.years_with_loss, draws, "at the target", ", or a looser target")

    # A year that adds to the metric lowers the stress that the system can take.
    variant = axis.variant(search.stress)
    stress_years = search.sway()
    findings: dict[str, Any] = {"solved_for": solve_for, "metric": goal.metric, "target": goal.target}
    if solve_for == "firm":
        mw = Figure(variant.firm_mw, -stress_years)
        figures = {"firm_mw": mw}
    else:
        mw = Figure(variant.peak_mw, variant.peak_mw * stress_years)
        figures = {"peak_mw": mw, "irm": reserve_margin(draws.study, mw)}
        findings |= {"installed_mw": system.resources.installed_mw, "cbot": draws.study.accreditation.cbot}
    findings |= stated(figures, draws)
    influences = influence_variables(figures)
    return Solution(
        variant, mw, findings, influences, search.curve(), warnings, search.figure, search.years_with_loss
    )


def reserve_margin(study: Study, peak_mw: Figure) -> Figure:
    """The installed reserve margin: installed MW over the peak, less 1 and the capacity benefit of ties."""
    cover = study.system.resources.installed_mw / peak_mw.value
    return Figure(cover - 1 - study.accreditation.cbot, -cover / peak_mw.value * peak_mw.years)


def refuse_hopeless(system: System, goal: Goal) -> None:
    if goal.target == 0 and system.is_random:
        raise InputError(
            "A target of 0 is out of reach: more draws would always find a loss. Give one above 0."
        )
    days, hours = len(system.calendar.day_bounds) - 1, system.calendar.hours
    most = {"lole_days": days, "lole_peak_hour_days": days, "lolh_hours": hours, "neue_ppm": 1e6}.get(
        goal.metric
    )
    if most is not None and goal.target >= most:
        raise InputError(
            f"The target of {goal.target:g} is out of reach: {goal.metric} cannot pass {most:g}. Lower it."
        )


def _peak_axis(system: System) -> Axis:
    """The logarithm of the peak. Peaks have seven digits, so that the one printed is the one that was run."""
    peak_mw, supply_mw = system.load.peak_mw, system.resources.installed_mw + abs(system.firm_mw)
    return Axis(
        lambda stress: Variant(float(f"{math.exp(stress):.7g}"), system.firm_mw),
        start=math.log(peak_mw),
        step=0.01,
        lowest=math.log(1e-3 * min(peak_mw, supply_mw or peak_mw)),
        highest=math.log(100 * max(peak_mw, supply_mw)),
        tolerance=0.98 * TOLERANCE,
    )


def _firm_axis(system: System) -> Axis:
    """Firm MW taken away."""
    load = system.load
    most_load_mw = 2 * max(float(load.mw(scenario).max()) for scenario in range(len(load.names)))
    places = 7 - math.ceil(math.log10(load.peak_mw))
    return Axis(
        lambda stress: Variant(load.peak_mw, round(-stress, places) + 0.0),
        start=-system.firm_mw,
        step=0.01 * load.peak_mw,
        lowest=-max(most_load_mw, system.firm_mw),
        highest=10 * (system.resources.installed_mw + most_load_mw) + abs(system.firm_mw),
        tolerance=0.98 * TOLERANCE * load.peak_mw,
    )
