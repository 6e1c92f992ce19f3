"""The steps that every command takes before and after its own work."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from weakref import WeakKeyDictionary

from simulator.common.errors import emit
from simulator.common.progress import Progress
from simulator.results import hourly
from simulator.results.folder import SUMMARY, read_document
from simulator.results.ownership import hashes
from simulator.results.placing import check_destination
from simulator.results.result import Result, save_finished
from simulator.system.study import Study

_FOUND = WeakKeyDictionary[Study, dict[Path, dict[str, str]]]()
"""For a study at work, the hashes of the result that its folder held at the start."""


def check_output(study: Study, out: str | PathLike[str] | None, *, most_draws: int | None = None) -> None:
    """Before the work, refuse a place that could not take its result. With `most_draws`, it has hourly states."""
    if out is not None:
        check_destination(Path(out))
        _FOUND.setdefault(study, {})[Path(out)] = _result_in(Path(out))
        if most_draws:
            hourly.announce_size(replace(study, draws=most_draws), Path(out))


def warn_and_save(
    result: Result, study: Study, out: str | PathLike[str] | None, progress: Progress
) -> Result:
    """After the work, give the warnings that reading the study did not, and write the folder."""
    emit(warning for warning in result.summary["warnings"] if warning not in study.warnings)
    if out is not None:
        folder = Path(out)
        found = _FOUND.get(study, {}).pop(folder, None)
        # The user asked to replace the result that was there at the start, and not one that came since.
        save_finished(result, folder, progress, lambda: found is None or _result_in(folder) in ({}, found))
    return result


def _result_in(folder: Path) -> dict[str, str]:
    return hashes(read_document(folder / SUMMARY))
