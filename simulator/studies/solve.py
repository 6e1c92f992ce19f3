"""The peak, or the firm MW, at which a system just meets a reliability target."""

import math
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.errors import InputError
from simulator.common.progress import Progress, silent
from simulator.execution.executor import job_count
from simulator.results.metrics import METRICS
from simulator.results.result import Result
from simulator.studies.paired_estimates import (
    PairedEstimate,
    check_enough,
    check_metric,
    influence_variables,
    summary_entries,
)
from simulator.studies.precision import Attempt, Precision
from simulator.studies.sampled_years import SampledYears, Variant
from simulator.studies.search import OutOfReach, SearchAxis, TargetSearch
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.power_system import System
from simulator.system.scenarios import HIGHER_PEAK, higher_peak_warnings
from simulator.system.study import Study, require_study

TOLERANCE = 1e-4
"""Of the peak."""


@dataclass(frozen=True)
class ReliabilityCriterion:
    metric: str = "lole_days"
    target: float = 0.1

    def __post_init__(self) -> None:
        check_metric(self.metric)
        if not 0 <= self.target < math.inf:
            raise InputError(f"The target is {self.target:g}, but it must be a number above 0, such as 0.1.")


@dataclass(frozen=True, eq=False)
class Solution:
    variant: Variant
    mw: PairedEstimate
    """The peak, or the firm MW."""
    findings: dict[str, Any]
    influences: xr.Dataset
    curve: pd.DataFrame
    warnings: list[str]
    metric: PairedEstimate
    years_with_loss: int

    def added_to(self, run: Result) -> Result:
        return run.extended(self.findings, self.influences, {"search": self.curve}, self.warnings)


def solve(
    study: Study,
    *,
    solve_for: Literal["peak", "firm"] = "peak",
    area: str | None = None,
    metric: str = "lole_days",
    target: float = 0.1,
    precision: float | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Find the peak load, or the firm capacity, at which a system just meets a reliability target.

    The search finds the highest 50/50 peak, or the lowest firm capacity (`firm_mw`), at which `metric` does
    not exceed `target`. Its tolerance is 0.01% of the peak load, and it uses common random numbers for every
    value that it tries.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    solve_for : {"peak", "firm"}, default "peak"
        Whether to vary the 50/50 peak or the firm capacity. In a multi-area study, "peak" scales the load of
        every area by the same factor, and "firm" spreads the capacity over the areas in proportion to their
        peak loads.
    area : str, optional
        The name of an area. If given, the target applies to that area's metric instead of the whole system's.
        With `solve_for="firm"`, the capacity is added in that area alone, and the solution is the area's
        import objective.
    metric : str, default "lole_days"
        The reliability metric that `target` and `precision` apply to. It can be any name in `Result.metrics`
        except "event_hours". The default is the loss-of-load expectation (LOLE).
    target : float, default 0.1
        The reliability target, which is the highest acceptable value of `metric`. It is in that metric's
        unit, such as days a year for LOLE.
    precision : float, optional
        If given, draws are added until the relative standard error of `metric` at the solution is at most
        this fraction, such as 0.01 for 1%.
    max_draws : int, optional
        The maximum number of draws per scenario that may be used to reach `precision`. The default is the
        number that gives one million simulated years over all scenarios, or the study's own number of draws
        if that is larger.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        The result of a run at the solution. When solving for the peak, `summary` also has `peak_mw` and the
        installed reserve margin `irm`, which is a fraction. When solving for firm capacity, it has `firm_mw`
        instead. The standard error of each is under the same key with the suffix `_std_error`.
        `tables["search"]` lists the points that the search tried.

    Raises
    ------
    InputError
        If the target cannot be reached, or too few simulated years have a loss of load.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> summary = simulator.solve(study, target=0.1).summary
    >>> round(summary["peak_mw"]), round(summary["irm"], 2)
    (2477, 0.37)
    """
    require_study(study)
    criterion, jobs = ReliabilityCriterion(metric, target), job_count(jobs)
    if solve_for not in ("peak", "firm"):
        raise InputError(f"rasim cannot solve for {solve_for!r}. Choose 'peak' or 'firm'.")
    wanted = Precision(precision, metric, max_draws)
    position = area_position(study.system, area)
    if study.system.network and position is not None:
        in_area = replace(study.system, network=study.system.network.with_firm_in(position))
        study = replace(study, system=in_area)
    check_output(study, out, most_draws=wanted.most_draws(study))

    def attempt(trial: Study) -> Attempt[tuple[SampledYears, Solution]]:
        sampled = SampledYears(trial, [], jobs, progress, area=position)
        found = find_solution(sampled, criterion, solve_for)
        return Attempt(
            (sampled, found), found.metric.value, found.metric.error(sampled), found.years_with_loss
        )

    (sampled, solution), _, findings, warnings = wanted.reach(study, attempt)
    result = sampled.result(solution.variant, study_at(sampled.study, solution.variant), "solve")
    result = solution.added_to(result.extended(findings, warnings=warnings))
    return warn_and_save(result, study, out, progress)


def study_at(study: Study, variant: Variant) -> Study:
    """The study as it would be with the variant's peak and firm MW written into it."""
    settings, system = dict(study.settings), variant.applied_to(study.system)
    settings["load"] = settings["load"] | system.load.peaks
    if system.network:
        firm_mw = dict(zip(system.network.names, system.area_firm_mw.tolist(), strict=True))
        settings["areas"] = {
            name: keys | {"firm_mw": firm_mw[name]} for name, keys in settings["areas"].items()
        }
    else:
        settings["resources"] = settings["resources"] | {"firm_mw": variant.firm_mw}
    return replace(study, system=system, settings=settings)


def area_position(system: System, area: str | None) -> int | None:
    if area is None:
        return None
    if system.network is None:
        raise InputError(
            f"The study has no [areas], so there is no area {area!r}. Leave out the area option."
        )
    return system.network.index(str(area))


def find_solution(
    sampled: SampledYears, criterion: ReliabilityCriterion, solve_for: str = "peak"
) -> Solution:
    system = sampled.study.system
    check_reachable(system, criterion)
    axis = _peak_axis(system) if solve_for == "peak" else _firm_axis(system, sampled.area)
    if sampled.study.uses_control:  # Its errors can be far below the usual tolerance.
        axis = replace(axis, tolerance=axis.tolerance / 100)
    try:
        search = TargetSearch(sampled, axis, criterion.metric, criterion.target).run()
    except OutOfReach as reach:
        at = (
            f"a peak of {reach.end.peak_mw:,.6g} MW"
            if solve_for == "peak"
            else f"{reach.end.firm_mw:,.6g} firm MW"
        )
        fix = "Lower the target." if reach.always_met else "Raise the target, or add resources."
        if reach.always_met and METRICS[criterion.metric].merges:
            fix = (
                "Events merge when most hours have a shortfall, so their number stops rising with load. "
                "Start from a lower peak, or use the metric lole_days."
            )
        raise InputError(
            f"The target of {criterion.target:g} is out of reach. Even at {at}, {criterion.metric} is "
            f"{reach.value:.4g}. {fix}"
        ) from None
    warnings = check_enough(
        search.years_with_loss, sampled, "at the target", "You can also use a looser target."
    )

    if solve_for == "peak" and not any(HIGHER_PEAK in warning for warning in sampled.study.warnings):
        solved = system.load.at_peak(axis.variant(search.stress).peak_mw)
        warnings += higher_peak_warnings(solved, system.calendar)
    # A year that adds to the metric lowers the stress that the system can take.
    variant = axis.variant(search.stress)
    stress = search.stress_estimate()
    findings: dict[str, Any] = {
        "solved_for": solve_for,
        "metric": criterion.metric,
        "target": criterion.target,
    }
    curve = search.curve()
    if sampled.area is not None:
        findings["area"] = system.areas[sampled.area].name
        curve["firm_mw"] -= system.firm_mw - system.areas[sampled.area].firm_mw
    if solve_for == "firm":
        firm_mw = (
            variant.firm_mw if sampled.area is None else variant.applied_to(system).area_firm_mw[sampled.area]
        )
        mw = replace(stress.times(-1), value=float(firm_mw))
        estimates = {"firm_mw": mw}
    else:
        peaks = system.load.at_peak(variant.peak_mw).peaks
        estimates = {name: replace(stress.times(peak), value=peak) for name, peak in peaks.items()}
        mw = estimates["peak_mw"]
        estimates["irm"] = reserve_margin(sampled.study, mw)
        findings |= {
            "installed_mw": system.resources.installed_mw,
            "icap_mw": system.resources.icap_mw,
            "cbot": sampled.study.accreditation.cbot,
        }
    findings |= summary_entries(estimates, sampled)
    influences = influence_variables(estimates)
    return Solution(
        variant, mw, findings, influences, curve, warnings, search.estimate, search.years_with_loss
    )


def reserve_margin(study: Study, peak_mw: PairedEstimate) -> PairedEstimate:
    """The installed reserve margin: ICAP over the peak, less 1 and the capacity benefit of ties."""
    cover = study.system.resources.icap_mw / peak_mw.value
    return replace(peak_mw.times(-cover / peak_mw.value), value=cover - 1 - study.accreditation.cbot)


def check_reachable(system: System, criterion: ReliabilityCriterion) -> None:
    if criterion.target == 0 and system.is_random:
        raise InputError(
            "A target of 0 is out of reach, because more draws would always find a loss of load. Use a "
            "target above 0."
        )
    most = METRICS[criterion.metric].most(system.calendar)
    if criterion.target >= most:
        raise InputError(
            f"The target of {criterion.target:g} is out of reach, because {criterion.metric} cannot exceed "
            f"{most:g}. Lower the target."
        )


def _peak_axis(system: System) -> SearchAxis:
    """The logarithm of the peak. Peaks have seven digits, so that the one printed is the one that was run."""
    peak_mw, supply_mw = system.load.peak_mw, system.resources.installed_mw + abs(system.firm_mw)
    return SearchAxis(
        lambda stress: Variant(float(f"{math.exp(stress):.7g}"), system.firm_mw),
        start=math.log(peak_mw),
        step=0.01,
        lowest=math.log(1e-3 * min(peak_mw, supply_mw or peak_mw)),
        highest=math.log(100 * max(peak_mw, supply_mw)),
        tolerance=0.98 * TOLERANCE,
    )


def _firm_axis(system: System, area: int | None) -> SearchAxis:
    """Firm MW taken away."""
    load = system.load
    most_load_mw = 2 * max(float(load.mw(scenario).max()) for scenario in range(len(load.names)))
    places = 7 - math.ceil(math.log10(load.peak_mw))
    own_mw = load.peak_mw if area is None else float(system.area_peak_mw[area]) or load.peak_mw
    reach_mw = most_load_mw + float(np.abs(system.area_firm_mw).sum()) * (system.network is not None)
    return SearchAxis(
        lambda stress: Variant(load.peak_mw, round(-stress, places) + 0.0),
        start=-system.firm_mw,
        step=0.01 * own_mw,
        lowest=-max(reach_mw, system.firm_mw),
        highest=10 * (system.resources.installed_mw + most_load_mw) + abs(system.firm_mw),
        tolerance=0.98 * TOLERANCE * own_mw,
    )
