"""One case as a piece of work that can be sent to another process or machine."""

import inspect
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from simulator.batch import checkpoint
from simulator.batch.cases import Case
from simulator.batch.settings import OptionsSection
from simulator.common.safe_files import naming_full_disk
from simulator.execution.executor import check_build
from simulator.loading.input_cache import InputCache
from simulator.loading.study import read_study
from simulator.results.result import Result
from simulator.studies.elcc.elcc import elcc
from simulator.studies.run import run
from simulator.studies.solve import solve
from simulator.system.study import Study
from simulator.version import build

COMMANDS: dict[str, Callable[..., Result]] = {"run": run, "solve": solve, "elcc": elcc}

_NETCDF = threading.Lock()
"""The library is not safe for threads, and a cluster's worker runs a case in each of its own."""


@dataclass(frozen=True, eq=False)
class CaseTask:
    name: str
    study: Study
    recipe: Mapping[str, Any]

    def write(self, folder: Path, **where: Any) -> None:
        """Do the work, on the cores or the scheduler that `where` gives, and write its files to a new folder."""
        check_build(self.recipe["program"])
        result = COMMANDS[self.recipe["command"]](self.study, **self.recipe["options"], **where)
        with naming_full_disk(folder.parent):
            folder.mkdir()
            with _NETCDF:
                result.write_data(folder)
            checkpoint.seal_case(folder, result.summary, self.name, self.recipe)


@dataclass(frozen=True, eq=False)
class TaskFactory:
    """All that the cases are made from, but their own keys."""

    study_file: Path
    common: Sequence[Mapping[str, Any]]
    command: str
    options: Mapping[str, Any]
    cache: InputCache = field(default_factory=InputCache)
    program: str = field(default_factory=build)

    def __call__(self, case: Case) -> CaseTask:
        study = read_study(self.study_file, [*self.common, case.keys], self.cache)
        # With the defaults, so that writing one out is no change.
        defaults = {
            name: parameter.default
            for name, parameter in inspect.signature(COMMANDS[self.command]).parameters.items()
            if name in OptionsSection.model_fields and parameter.default is not None
        }
        options = {**defaults, **self.options}
        return CaseTask(case.name, study, checkpoint.recipe(self.program, study, self.command, options))

    def portable(self, needs: Sequence[Hashable]) -> "TaskFactory":
        """With these of the inputs, as they were read. A worker puts its own study together from them: that
        can take a quarter of a small case's time, so one process could not do it for many workers."""
        return replace(self, cache=self.cache.copy(needs))
