"""One case as a piece of work that can be sent to another process or machine."""

import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from simulator.accreditation.elcc import elcc
from simulator.accreditation.solve import solve
from simulator.engine.cluster import check_build
from simulator.results.folder import SUMMARY, flush_folder
from simulator.results.formats import write_json
from simulator.results.result import Result
from simulator.results.run import run
from simulator.system.faults import StudyWarning
from simulator.system.study import Study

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
        with _NETCDF:
            result.write_data(folder)
        sizes = {path.name: path.stat().st_size for path in sorted(folder.iterdir())}
        write_json(
            result.summary | {"case": {"name": self.name, "recipe": self.recipe, "bytes": sizes}},
            folder / SUMMARY,
        )
        flush_folder(folder)

    def files(self) -> dict[str, bytes]:
        """The same on a cluster's worker, which sends the files back."""
        warnings.simplefilter("ignore", StudyWarning)  # They come back in the summary.
        with TemporaryDirectory() as name:
            self.write(Path(name) / "case", jobs=1)
            return {path.name: path.read_bytes() for path in (Path(name) / "case").iterdir()}
