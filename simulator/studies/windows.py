"""The performance windows of a finished run, at any threshold."""

from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simulator.common.errors import InputError, emit
from simulator.results.formats import records
from simulator.results.provenance import timezone_of
from simulator.results.reading import blaming_changed_files, find_summary, read_dataset
from simulator.results.result import Result
from simulator.results.windows import find_windows


def windows(
    result: Result | str | PathLike[str],
    threshold: float | None = None,
    *,
    out: str | PathLike[str] | None = None,
) -> Result:
    """Find the performance windows of a finished run, at any threshold.

    A performance window is a block of consecutive hours whose loss-of-load probability (LOLP) is at least the
    threshold. The windows are found from the run's stored results, without simulating again.

    Parameters
    ----------
    result : Result, str or path-like
        The result of a run, or its folder.
    threshold : float, optional
        The lowest LOLP at which an hour counts toward a window. It must be above 0 and at most 1. The default
        is the study's `output.window_threshold`.
    out : str or path-like, optional
        The folder to save the windows in. It must not be the run's own folder. By default, nothing is
        written.

    Returns
    -------
    Result
        In `summary["windows"]`, `per_year` is the mean number of days that have a window, and `hours` is the
        mean length of a window. `tables["windows"]` lists the windows, and `tables["window_thresholds"]`
        shows their number and length at other thresholds.

    Raises
    ------
    InputError
        If the result has no simulated years or is damaged, or the threshold is out of range.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> found = simulator.windows(simulator.run(study), threshold=0.03).summary["windows"]
    >>> found["per_year"], round(found["hours"], 1)
    (11.0, 3.6)
    """
    run = result.summary if isinstance(result, Result) else find_summary(Path(result))
    dataset = result.dataset if isinstance(result, Result) else read_dataset(Path(result), run)
    if "year_events" not in dataset:
        where = "This" if isinstance(result, Result) else str(result)
        raise InputError(
            f"{where} is a result of `{run['command']}`, which has no simulated years to find performance "
            "windows in. Use a result of `rasim run`."
        )
    if out is not None and not isinstance(result, Result) and Path(out).resolve() == Path(result).resolve():
        raise InputError(f"{out} contains the run itself. Name another folder for the windows.")
    with blaming_changed_files(None if isinstance(result, Result) else Path(result), run):
        answer = _windows_of(run, dataset, threshold)
    emit(answer.summary["warnings"])
    if out is not None:
        answer.save(out)
    return answer


def _windows_of(run: dict[str, Any], dataset: xr.Dataset, threshold: float | None) -> Result:
    threshold = run["windows"]["threshold"] if threshold is None else threshold
    found = find_windows(dataset, threshold, is_random=run.get("is_random", True))
    kept = ("format", "name", "scenarios", "draws", "hours", "peak_mw", "version", "seed", "study", "inputs")
    summary = {
        "command": "windows",
        "windows": found.summary,
        "metrics": {"event_hours": run["metrics"]["event_hours"]},
        "thresholds": records(found.sensitivity),
        "list": records(found.table),
        "warnings": list(found.warnings),
        "timezone": timezone_of(run),
        **{key: run[key] for key in kept},
    }
    return Result(summary, dataset[["lolp"]], found.tables)
