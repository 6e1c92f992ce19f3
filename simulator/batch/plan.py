"""Checking every case before the first one starts, and finding which are still to do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from simulator.accreditation.elcc import check_elcc_options
from simulator.accreditation.solve import Goal
from simulator.batch.store import folder_name, reason_to_run, recipe
from simulator.batch.task import Task
from simulator.engine.parallel import steps_a_year
from simulator.readers.batch import Batch, Case
from simulator.readers.document import Overrides, parse_overrides
from simulator.readers.shelf import Shelf
from simulator.readers.study import read_study
from simulator.results import hourly
from simulator.results.precision import Precision
from simulator.results.progress import Progress
from simulator.system.faults import Faults, InputError

CASE_STEPS = 50e6
"""What setting up a case and writing its files cost, in the engine's steps. It only orders and shares work."""

_SHOWN_FAULTS = 40


@dataclass(frozen=True)
class Planned:
    case: Case
    reason: str | None
    """Why it is to be run: "" if it is new, and None if it is finished."""
    years: int
    steps: float
    hourly_bytes: int


class Planner:
    def __init__(self, batch: Batch, overrides: Overrides | None) -> None:
        self.batch, self._shelf = batch, Shelf()
        self._common = [batch.common, parse_overrides(overrides)]
        self.warnings = dict.fromkeys(batch.warnings)
        options = batch.options
        self._precision = Precision(
            options.get("precision"), options.get("metric", "lole_days"), options.get("max_draws")
        )
        if batch.command != "run":
            Goal(**_among(options, "metric", "target"))

    def task(self, case: Case) -> Task:
        study = read_study(self.batch.study_file, [*self._common, case.keys], self._shelf)
        return Task(case.name, study, recipe(study, self.batch.command, self.batch.options))

    def plan(self, folder: Path, progress: Progress) -> list[Planned]:
        """Raises the faults of all cases, each once."""
        batch, planned = self.batch, []
        cases_with: dict[str, list[str]] = {}
        for done, case in enumerate(batch.cases, start=1):
            try:
                planned.append(self._plan(case, folder))
            except InputError as error:
                for fault in error.faults:
                    cases_with.setdefault(fault, []).append(case.name)
            progress("Checking cases", done, len(batch.cases))
        faults = Faults()
        for fault, names in list(cases_with.items())[:_SHOWN_FAULTS]:
            others = f" and {len(names) - 1:,} more" * (len(names) > 1)
            which = "every case" if len(names) == len(batch.cases) > 1 else f"case {names[0]!r}{others}"
            faults.add(f"{batch.path}, {which}: {fault}")
        if len(cases_with) > _SHOWN_FAULTS:
            faults.add(f"{batch.path}: and {len(cases_with) - _SHOWN_FAULTS:,} more faults.")
        faults.stop_if_any()
        return planned

    def _plan(self, case: Case, folder: Path) -> Planned:
        task = self.task(case)
        study = task.study
        most_draws = self._precision.most_draws(study)
        if self.batch.command == "elcc":
            check_elcc_options(study, **_among(self.batch.options, "classes", "step_mw"))
        self.warnings |= dict.fromkeys(study.warnings)
        years = study.draws * len(study.system.load.names)
        return Planned(
            case,
            reason_to_run(folder / folder_name(case.name), task.recipe),
            years,
            years * steps_a_year(study.system),
            0 if self.batch.command == "elcc" else hourly.size_bytes(replace(study, draws=most_draws)),
        )


def _among(options: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}
