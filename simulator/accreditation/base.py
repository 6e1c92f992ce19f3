"""The system that classes are rated in, with the years that are sampled for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from simulator.accreditation.draws import Draws, Variant
from simulator.accreditation.ratings import Rating, increments, marginal_ratings
from simulator.accreditation.solve import Goal, Solution, find_solution, study_at
from simulator.results.progress import Progress
from simulator.results.result import Result
from simulator.results.summary import run_result
from simulator.system.faults import InputError
from simulator.system.resources import Part
from simulator.system.sizes import MAX_MW
from simulator.system.study import Study

_LEAST_STEP_MW = 1e-3


@dataclass(frozen=True, eq=False)
class Base:
    """The study's own system, or that at the solved peak."""

    draws: Draws
    variant: Variant
    solution: Solution | None

    def marginal_ratings(self, parts: Sequence[Part], step_mw: float) -> tuple[dict[Part, Rating], list[str]]:
        solved_peak = self.solution.mw if self.solution else None
        return marginal_ratings(self.draws, self.variant, parts, step_mw, solved_peak)

    def result(self, command: str) -> Result:
        """A run of it, without hourly states."""
        study = replace(study_at(self.draws.study, self.variant), hourly_years=0)
        result = run_result(study, self.draws.tally(self.variant), command)
        return self.solution.added_to(result) if self.solution else result


def make_base(
    study: Study, parts: Sequence[Part], step_mw: float, goal: Goal | None, jobs: int, progress: Progress
) -> Base:
    """The years are sampled once, for the solve and for an increment of each of `parts`."""
    check_step(step_mw)
    draws, variant = Draws(study, parts, jobs, progress), Variant.of(study.system)
    # Only what the increments need to fill their stores is known yet, and a tiny peak claims nothing else.
    draws.expect(
        increments(draws, replace(variant, peak_mw=1e-9), parts, step_mw) or [replace(variant, peak_mw=1e-9)]
    )
    solution = find_solution(draws, goal) if goal else None
    return Base(draws, solution.variant if solution else variant, solution)


def check_step(step_mw: float) -> None:
    if not _LEAST_STEP_MW <= step_mw <= MAX_MW:
        raise InputError(f"The step is {step_mw:g} MW. Give {_LEAST_STEP_MW:g} to {MAX_MW:g}, such as 100.")
