"""Checking every case before the first one starts, and finding which are still to do."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from simulator.batch.cases import Batch, Case, key_identity
from simulator.batch.checkpoint import folder_name, reason_to_run
from simulator.batch.task import TaskFactory
from simulator.common.errors import InputError, Problems
from simulator.common.formatting import count
from simulator.common.progress import Progress
from simulator.engine.chunks import steps_a_year
from simulator.execution.executor import Cost, Executor
from simulator.readers.document import Overrides, parse_overrides
from simulator.results import hourly
from simulator.studies.elcc.choice import choose
from simulator.studies.precision import Precision
from simulator.studies.solve import ReliabilityCriterion, area_position, check_reachable

_CASE_STEPS = 30e6
_HOURLY_BYTE_STEPS = 2
_USUAL_CHANCE_OF_LOSS = 0.1

_SHOWN_ERRORS = 40


@dataclass(frozen=True)
class PlannedCase:
    case: Case
    reason: str | None
    """Why it is to be run: "" if it is new, and None if it is finished."""
    years: int
    year_steps: float
    scenario_hours: int
    hourly_bytes: int
    most_hourly_bytes: int
    """If a precision took all the draws that it may."""
    cost: Cost
    """With a guess at what a precision will take. Setting up the case and writing its files are serial."""
    needs: tuple[Hashable, ...]
    """Its inputs' keys in the cache."""
    warnings: tuple[str, ...]


class Planner:
    def __init__(self, batch: Batch, overrides: Overrides | None) -> None:
        given = parse_overrides(overrides)
        self.batch = batch
        self.factory = TaskFactory(batch.study_file, [batch.common, given], batch.command, batch.options)
        self.warnings = dict.fromkeys([*batch.warnings, *_overruled(given, batch.cases)])
        _precision(batch.options)
        if batch.command != "run":
            ReliabilityCriterion(**_among(batch.options, "metric", "target"))

    def plan(self, folder: Path, executor: Executor, progress: Progress) -> list[PlannedCase]:
        """Raises the errors of all cases, each once."""
        batch, factory, planned = self.batch, self.factory, []
        cases_with: dict[str, list[str]] = {}
        known: dict[tuple[Any, ...], Any] = {}
        checked = executor.map(
            partial(_check, factory, folder),
            batch.cases,
            lambda: partial(_check, factory.portable(factory.cache.used), folder),
        )
        for done, (case, found) in enumerate(zip(batch.cases, checked, strict=True), start=1):
            if isinstance(found, PlannedCase):
                self.warnings |= dict.fromkeys(found.warnings)
                # Most cases need the same inputs, and one list of them will do.
                planned.append(replace(found, needs=known.setdefault(found.needs, found.needs), warnings=()))
            else:
                for problem in found:
                    cases_with.setdefault(problem, []).append(case.name)
            progress("Checking cases", done, len(batch.cases))
        problems = Problems()
        for problem, names in list(cases_with.items())[:_SHOWN_ERRORS]:
            which = "every case" if len(names) == len(batch.cases) > 1 else f"case {some(names)}"
            problems.add(f"{batch.path}, {which}: {problem}")
        if len(cases_with) > _SHOWN_ERRORS:
            problems.add(
                f"{batch.path}: the cases have {count(len(cases_with) - _SHOWN_ERRORS, 'more error')} "
                "besides these."
            )
        problems.stop_if_any()
        return planned


def some(names: Sequence[str]) -> str:
    return f"{names[0]!r}" + f" and {len(names) - 1:,} more" * (len(names) > 1)


def _overruled(given: Mapping[str, Any], cases: Sequence[Case]) -> Iterator[str]:
    for key in given:
        names = [case.name for case in cases if key_identity(key) in map(key_identity, case.keys)]
        if names:
            yield (
                f"The override of {key} does not apply to case {some(names)}, because a case's own value for "
                "a key takes precedence."
            )


def _check(factory: TaskFactory, folder: Path, case: Case) -> PlannedCase | list[str]:
    """The case's plan, or its errors."""
    precision = _precision(factory.options)
    try:
        task = factory(case)
        study, system = task.study, task.study.system
        most_draws = precision.most_draws(study)
        area_position(study.system, factory.options.get("area"))
        if factory.command == "solve" or factory.options.get("solve"):
            check_reachable(study.system, ReliabilityCriterion(**_among(factory.options, "metric", "target")))
        if factory.command == "elcc":
            choose(study, **_among(factory.options, "classes", "portfolios", "method", "step_mw", "by_area"))
            study = replace(study, hourly_years=0)
        reason = reason_to_run(folder / folder_name(case.name), task.recipe, study)
    except InputError as error:
        return error.errors
    scenarios, year_steps = len(system.load.names), steps_a_year(system)
    study = replace(study, draws=min(study.draws, most_draws))
    years = study.draws * scenarios
    wanted = precision.relative_error
    wanted_years = 1 / _USUAL_CHANCE_OF_LOSS / wanted / wanted if wanted else 0
    steps = year_steps * min(max(years, wanted_years), most_draws * scenarios)
    return PlannedCase(
        case,
        reason,
        years=years,
        year_steps=year_steps,
        scenario_hours=scenarios * system.calendar.hours,
        hourly_bytes=hourly.size_bytes(study),
        most_hourly_bytes=hourly.size_bytes(replace(study, draws=most_draws)),
        cost=Cost(steps, _CASE_STEPS + _HOURLY_BYTE_STEPS * hourly.size_bytes(study)),
        needs=tuple(factory.cache.used),
        warnings=study.warnings,
    )


def _precision(options: Mapping[str, Any]) -> Precision:
    return Precision(options.get("precision"), options.get("metric", "lole_days"), options.get("max_draws"))


def _among(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}
