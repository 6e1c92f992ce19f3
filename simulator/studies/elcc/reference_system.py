"""The system that classes are rated in, with the years that are sampled for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from simulator.common.errors import InputError, Problems, suggest
from simulator.common.progress import Progress
from simulator.common.size_limits import MAX_MW
from simulator.results.result import Result
from simulator.studies.elcc.methods import METHODS
from simulator.studies.elcc.ratings import Rating, increments, marginal_ratings, whole_class_rating
from simulator.studies.sampled_years import SampledYears, Variant
from simulator.studies.solve import ReliabilityCriterion, Solution, find_solution, study_at
from simulator.system.resources import ClassPart, Portfolio
from simulator.system.study import Study

_LEAST_STEP_MW = 1e-3
Rated = ClassPart | Portfolio


@dataclass(frozen=True, eq=False)
class ReferenceSystem:
    """The study's own system, or that at the solved peak."""

    sampled: SampledYears
    variant: Variant
    solution: Solution | None

    def ratings(
        self, parts: Sequence[Rated], method: str, step_mw: float, metric: str, progress: Progress
    ) -> tuple[dict[Rated, Rating], list[str]]:
        """With warnings. A whole class that cannot be rated is left out with one, unless none can be."""
        if method == "marginal":
            solved_peak = self.solution.mw if self.solution else None
            classes = [part for part in parts if isinstance(part, ClassPart)]
            found, warnings = marginal_ratings(self.sampled, self.variant, classes, step_mw, solved_peak)
            return {part: found[part] for part in classes}, warnings
        ratings, problems = {}, Problems()
        if self.sampled.study.uses_control:
            problems.warn(
                "The control-variate estimator applies only to marginal ratings, so these ratings use the "
                "plain estimator."
            )
        for done, part in enumerate(parts, start=1):
            sampled = self.sampled.without(part)
            with problems.caught():
                ratings[part], more = whole_class_rating(sampled, self.variant, part, method, metric)
                problems.warnings += more
            progress("Rating classes", done, len(parts))
        if not ratings:
            problems.stop_if_any()
        return ratings, [*problems.warnings, *problems.errors]

    def result(self, command: str) -> Result:
        """A run of it, without hourly states."""
        study = replace(study_at(self.sampled.study, self.variant), hourly_years=0)
        result = self.sampled.result(self.variant, study, command)
        return self.solution.added_to(result) if self.solution else result


def make_reference_system(
    study: Study,
    parts: Sequence[ClassPart],
    step_mw: float,
    criterion: ReliabilityCriterion | None,
    jobs: int,
    progress: Progress,
) -> ReferenceSystem:
    """The years are sampled once, for the solve and for an increment of each of `parts`."""
    check_step(step_mw)
    sampled, variant = SampledYears(study, parts, jobs, progress), Variant.of(study.system)
    # Only what the increments need to charge their storage is known yet, and a tiny peak claims nothing else.
    sampled.expect(
        increments(sampled, replace(variant, peak_mw=1e-9), parts, step_mw)
        or [replace(variant, peak_mw=1e-9)]
    )
    solution = find_solution(sampled, criterion) if criterion else None
    return ReferenceSystem(sampled, solution.variant if solution else variant, solution)


def check_step(step_mw: float) -> None:
    if not _LEAST_STEP_MW <= step_mw <= MAX_MW:
        raise InputError(
            f"The step is {step_mw:g} MW, but it must be from {_LEAST_STEP_MW:g} to {MAX_MW:g} MW, such as "
            "100."
        )


def check_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, list(METHODS))}")


def unused_options(
    method: str, step_mw: float, criterion: ReliabilityCriterion, *, solve: bool, uses_metric: bool = False
) -> list[str]:
    warnings, usual = [], ReliabilityCriterion()
    if criterion.target != usual.target and not solve:
        warnings.append(
            "The target is not used, because the classes are rated at the study's own peak. To scale the "
            "peak to the target, add --solve (solve = true in a batch, or solve=True in Python)."
        )
    elif criterion.metric != usual.metric and not solve and not uses_metric and method == "marginal":
        warnings.append(
            f"The metric {criterion.metric} is not used, because marginal ratings are always based on EUE."
        )
    if step_mw != 100 and method != "marginal":
        warnings.append(f"The step is not used, because the method {method} rates whole classes.")
    return warnings
