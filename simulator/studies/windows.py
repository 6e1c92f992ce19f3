"""The performance windows of a finished run, at any threshold."""

from os import PathLike
from pathlib import Path

from simulator.common.errors import InputError, emit
from simulator.results.formats import records
from simulator.results.reading import find_summary, read_dataset
from simulator.results.result import Result
from simulator.results.windows import find_windows


def windows(
    result: Result | str | PathLike[str],
    threshold: float | None = None,
    *,
    out: str | PathLike[str] | None = None,
) -> Result:
    """The performance windows of a run or of its folder, at the study's threshold or at another.

    With `out`, they are written to a folder of their own.
    """
    run = result.summary if isinstance(result, Result) else find_summary(Path(result))
    dataset = result.dataset if isinstance(result, Result) else read_dataset(Path(result))
    if "year_events" not in dataset:
        where = "This" if isinstance(result, Result) else str(result)
        raise InputError(f"{where} is a result of `{run['command']}`. Windows need one of `rasim run`.")
    if out is not None and not isinstance(result, Result) and Path(out).resolve() == Path(result).resolve():
        raise InputError(f"{out} holds the run itself. Name another folder for the windows.")
    found = find_windows(dataset, run["windows"]["threshold"] if threshold is None else threshold)
    emit(found.warnings)
    kept = ("format", "name", "scenarios", "draws", "hours", "peak_mw", "version", "seed", "study", "inputs")
    summary = {
        "command": "windows",
        "windows": found.summary,
        "metrics": {"event_hours": run["metrics"]["event_hours"]},
        "thresholds": records(found.sensitivity),
        "list": records(found.table),
        "warnings": list(found.warnings),
        **{key: run[key] for key in kept},
    }
    answer = Result(summary, dataset[["lolp"]], found.tables)
    if out is not None:
        answer.save(out)
    return answer
