"""One case as a piece of work that can be sent to another process or machine."""

import inspect
import threading
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from simulator.accreditation.elcc import elcc
from simulator.accreditation.solve import solve
from simulator.batch import store
from simulator.engine.cluster import check_build
from simulator.readers.batch import Case
from simulator.readers.settings.batch import OptionsSection
from simulator.readers.shelf import Shelf
from simulator.readers.study import read_study
from simulator.results.result import Result
from simulator.results.run import run
from simulator.system.faults import StudyWarning
from simulator.system.study import Study
from simulator.version import build

COMMANDS: dict[str, Callable[..., Result]] = {"run": run, "solve": solve, "elcc": elcc}

_NETCDF = threading.Lock()
"""The library is not safe for threads, and a cluster's worker runs a case in each of its own."""


@dataclass(frozen=True, eq=False)
class Task:
    name: str
    study: Study
    recipe: Mapping[str, Any]

    def write(self, folder: Path, **where: Any) -> None:
        """Do the work, on the cores or the scheduler that `where` gives, and write its files to a new folder."""
        check_build(self.recipe["program"])
        result = COMMANDS[self.recipe["command"]](self.study, **self.recipe["options"], **where)
        folder.mkdir()
        with _NETCDF, store.netcdf_failure_as_os_error():
            result.write_data(folder)
        store.seal(folder, result.summary, self.name, self.recipe)

    def files(self) -> dict[str, bytes]:
        """The same on a cluster's worker, which sends the files back."""
        warnings.simplefilter("ignore", StudyWarning)  # They come back in the summary.
        with TemporaryDirectory() as name:
            self.write(Path(name) / "case", jobs=1)
            return {path.name: path.read_bytes() for path in (Path(name) / "case").iterdir()}


@dataclass(frozen=True, eq=False)
class Source:
    """All that the cases are made from, but their own keys."""

    study_file: Path
    common: Sequence[Mapping[str, Any]]
    command: str
    options: Mapping[str, Any]
    shelf: Shelf = field(default_factory=Shelf)
    program: str = field(default_factory=build)

    def task(self, case: Case) -> Task:
        study = read_study(self.study_file, [*self.common, case.keys], self.shelf)
        # With the defaults, so that writing one out is no change.
        defaults = {
            name: parameter.default
            for name, parameter in inspect.signature(COMMANDS[self.command]).parameters.items()
            if name in OptionsSection.model_fields and parameter.default is not None
        }
        options = {**defaults, **self.options}
        return Task(case.name, study, store.recipe(self.program, study, self.command, options))

    def write(self, case: Case, folder: Path, **where: Any) -> None:
        self.task(case).write(folder, **where)

    def portable(self, needs: Sequence[Hashable]) -> "Source":
        """With these of the inputs, as they were read. A worker puts its own study together from them: that
        can take a quarter of a small case's time, so one process could not do it for many workers."""
        return replace(self, shelf=self.shelf.copy(needs))
