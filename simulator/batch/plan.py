"""Checking every case before the first one starts, and finding which are still to do."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from simulator.accreditation.elcc import check_elcc_options
from simulator.accreditation.solve import Goal, refuse_hopeless
from simulator.batch.store import folder_name, reason_to_run
from simulator.batch.task import Source
from simulator.engine.parallel import steps_a_year
from simulator.readers.batch import Batch, Case, key_identity
from simulator.readers.document import Overrides, parse_overrides
from simulator.results import hourly
from simulator.results.precision import Precision
from simulator.results.progress import Progress
from simulator.system.faults import Faults, InputError

# Costs are in the engine's steps. They only order and share the work.
STEP_SECONDS = 1e-8
_CASE_STEPS = 30e6
_HOURLY_BYTE_STEPS = 2
_USUAL_CHANCE_OF_LOSS = 0.1

_SHOWN_FAULTS = 40

Share = Callable[[Sequence[Any], Callable[[Any], Any], Callable[[], Callable[[Any], Any]]], Iterator[Any]]
"""`Processes.share`."""


@dataclass(frozen=True)
class Planned:
    case: Case
    reason: str | None
    """Why it is to be run: "" if it is new, and None if it is finished."""
    years: int
    year_steps: float
    scenario_hours: int
    hourly_bytes: int
    most_hourly_bytes: int
    """If a precision took all the draws that it may."""
    steps: float
    """The work that many cores can share, with a guess at what a precision will take."""
    needs: tuple[Hashable, ...]
    """Its inputs' keys on the shelf."""
    warnings: tuple[str, ...]

    @property
    def serial_steps(self) -> float:
        """Setting up the case and writing its files."""
        return _CASE_STEPS + _HOURLY_BYTE_STEPS * self.hourly_bytes

    @property
    def cost(self) -> float:
        return self.steps + self.serial_steps


class Planner:
    def __init__(self, batch: Batch, overrides: Overrides | None) -> None:
        given = parse_overrides(overrides)
        self.batch = batch
        self.source = Source(batch.study_file, [batch.common, given], batch.command, batch.options)
        self.warnings = dict.fromkeys([*batch.warnings, *_overruled(given, batch.cases)])
        _precision(batch.options)
        if batch.command != "run":
            Goal(**_among(batch.options, "metric", "target"))

    def plan(self, folder: Path, share: Share, progress: Progress) -> list[Planned]:
        """Raises the faults of all cases, each once."""
        batch, source, planned = self.batch, self.source, []
        cases_with: dict[str, list[str]] = {}
        known: dict[tuple[Any, ...], Any] = {}
        checked = share(
            batch.cases,
            partial(_check, source, folder),
            lambda: partial(_check, source.portable(source.shelf.used), folder),
        )
        for done, (case, found) in enumerate(zip(batch.cases, checked, strict=True), start=1):
            if isinstance(found, Planned):
                self.warnings |= dict.fromkeys(found.warnings)
                # Most cases need the same inputs, and one list of them will do.
                planned.append(replace(found, needs=known.setdefault(found.needs, found.needs), warnings=()))
            else:
                for fault in found:
                    cases_with.setdefault(fault, []).append(case.name)
            progress("Checking cases", done, len(batch.cases))
        faults = Faults()
        for fault, names in list(cases_with.items())[:_SHOWN_FAULTS]:
            which = "every case" if len(names) == len(batch.cases) > 1 else f"case {some(names)}"
            faults.add(f"{batch.path}, {which}: {fault}")
        if len(cases_with) > _SHOWN_FAULTS:
            faults.add(f"{batch.path}: and {len(cases_with) - _SHOWN_FAULTS:,} more faults.")
        faults.stop_if_any()
        return planned


def some(names: Sequence[str]) -> str:
    return f"{names[0]!r}" + f" and {len(names) - 1:,} more" * (len(names) > 1)


def _overruled(given: Mapping[str, Any], cases: Sequence[Case]) -> Iterator[str]:
    for key in given:
        names = [case.name for case in cases if key_identity(key) in map(key_identity, case.keys)]
        if names:
            yield f"The override of {key} does not apply where a case sets that key itself: {some(names)}."


def _check(source: Source, folder: Path, case: Case) -> Planned | list[str]:
    """The case's plan, or its faults."""
    precision = _precision(source.options)
    try:
        task = source.task(case)
        study, system = task.study, task.study.system
        most_draws = precision.most_draws(study)
        if source.command == "solve" or source.options.get("solve"):
            refuse_hopeless(study.system, Goal(**_among(source.options, "metric", "target")))
        if source.command == "elcc":
            check_elcc_options(study, **_among(source.options, "classes", "step_mw"))
            study = replace(study, hourly_years=0)
        reason = reason_to_run(folder / folder_name(case.name), task.recipe)
    except InputError as error:
        return error.faults
    scenarios, year_steps = len(system.load.names), steps_a_year(system)
    study = replace(study, draws=min(study.draws, most_draws))
    years = study.draws * scenarios
    wanted = precision.relative_error
    wanted_years = 1 / _USUAL_CHANCE_OF_LOSS / wanted / wanted if wanted else 0
    return Planned(
        case,
        reason,
        years=years,
        year_steps=year_steps,
        scenario_hours=scenarios * system.calendar.hours,
        hourly_bytes=hourly.size_bytes(study),
        most_hourly_bytes=hourly.size_bytes(replace(study, draws=most_draws)),
        steps=year_steps * min(max(years, wanted_years), most_draws * scenarios),
        needs=tuple(source.shelf.used),
        warnings=study.warnings,
    )


def _precision(options: Mapping[str, Any]) -> Precision:
    return Precision(options.get("precision"), options.get("metric", "lole_days"), options.get("max_draws"))


def _among(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}
