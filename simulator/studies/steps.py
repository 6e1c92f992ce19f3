"""The steps that every command takes before and after its own work."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from simulator.common.errors import emit
from simulator.common.progress import Progress
from simulator.results import hourly
from simulator.results.folder import check_destination
from simulator.results.result import Result
from simulator.system.study import Study


def check_output(study: Study, out: str | PathLike[str] | None, *, most_draws: int | None = None) -> None:
    """Before the work, refuse a place that could not take its result. With `most_draws`, it has hourly states."""
    if out is not None:
        check_destination(Path(out))
        if most_draws:
            hourly.announce_size(replace(study, draws=most_draws), Path(out))


def warn_and_save(
    result: Result, study: Study, out: str | PathLike[str] | None, progress: Progress
) -> Result:
    """After the work, give the warnings that reading the study did not, and write the folder."""
    emit(warning for warning in result.summary["warnings"] if warning not in study.warnings)
    if out is not None:
        result.save(out, progress=progress)
    return result
