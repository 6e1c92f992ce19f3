"""Running a batch, or saying what running it would do."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.batch import checkpoint
from simulator.batch.cases import read_batch
from simulator.batch.estimate import estimates
from simulator.batch.job import CaseJob
from simulator.batch.plan import PlannedCase, Planner, some
from simulator.batch.table import batch_result, write_tables
from simulator.common.errors import InputError, emit
from simulator.common.formatting import count
from simulator.common.progress import Progress, silent
from simulator.common.safe_files import free_bytes
from simulator.execution.cluster import MOST_BYTES_SENT, Cluster
from simulator.execution.executor import Executor, Job, Outcomes, job_count
from simulator.execution.processes import Processes
from simulator.execution.threads import Threads
from simulator.readers.document import Overrides
from simulator.results.formats import records
from simulator.results.placing import KeptElsewhere
from simulator.results.result import Result

log = logging.getLogger(__name__)

_MANY_CASES = 100
"""Workers are worth starting just to check and compare this many."""
_SHOWN_WARNINGS = 5


def run_batch(
    path: str | PathLike[str],
    out: str | PathLike[str],
    overrides: Overrides | None = None,
    *,
    precision: float | None = None,
    metric: str | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Result:
    """Run the cases of a batch file, and compare each with the baseline case.

    A case whose result is already in `out` is skipped unless the case has changed, so you can resume an
    interrupted batch by calling this function again. If one case fails, the others still run.

    Parameters
    ----------
    path : str or path-like
        The batch's TOML file.
    out : str or path-like
        The folder for the batch's results. Each case is saved in its own subfolder.
    overrides : mapping or iterable of str, optional
        Study keys to set in every case, in any of the forms that `load_study` accepts. If a case sets the
        same key, the case's value is used.
    precision : float, optional
        If given, draws are added to each case until the relative standard error of `metric` is at most this
        fraction, such as 0.01 for 1%. It overrides `precision` in the batch file's `[options]`.
    metric : str, optional
        The reliability metric that `precision` and the target of a solve apply to. It overrides `metric` in
        the batch file's `[options]`.
    max_draws : int, optional
        The maximum number of draws per scenario that may be used to reach `precision`. It overrides
        `max_draws` in the batch file's `[options]`.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    scheduler : str, optional
        The address of a Dask scheduler whose cluster will run the simulation. By default, the simulation runs
        on this computer.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        `tables["batch"]` has one row per case. Its columns give the case's status, its results, their paired
        differences from the baseline case, and the standard errors. The column names include the units.
        `summary["failed"]` is the number of cases that failed.

    Raises
    ------
    InputError
        If the batch file or any of its cases is invalid. Every case is checked before the first one runs.
    SaveError
        If the table of cases could not be written. The finished cases are kept, and the exception's `result`
        attribute contains the batch's result.

    Examples
    --------
    >>> from pathlib import Path
    >>> import simulator
    >>> _ = simulator.init("rts", "rts79")
    >>> _ = Path("batch.toml").write_text('''
    ... study = "rts/study.toml"
    ... [grid]
    ... "load.peak_mw" = [2850, 3000]
    ... ''')
    >>> result = simulator.run_batch("batch.toml", "results", {"study.draws": 1000}, jobs=1)
    >>> result.tables["batch"]["lole_days"].round(3).to_dict()
    {'load.peak_mw=2850': 1.535, 'load.peak_mw=3000': 3.71}
    """
    planner = _planner(path, overrides, precision=precision, metric=metric, max_draws=max_draws)
    batch, folder, cores = planner.batch, Path(out), job_count(jobs)
    checkpoint.check_folder(folder)
    new = sum(not (folder / checkpoint.folder_name(case.name)).exists() for case in batch.cases)
    with ExitStack() as stack:
        processes = stack.enter_context(Processes(cores, preload=run_batch))
        workers = cores if len(batch.cases) >= _MANY_CASES else min(cores, new if scheduler is None else 0)
        if workers > 1:
            processes.start(workers)
        # A batch with an error leaves no new folder behind. One that exists is judged only under its lock.
        planned = None if folder.exists() else planner.plan(folder, processes, progress)
        stack.enter_context(checkpoint.locked(folder))
        stack.callback(processes.close)  # Before the lock is given up, so that none writes in another's time.
        if planned is None or len(list(folder.iterdir())) > 1:
            planned = planner.plan(folder, processes, progress)
        emit(planner.warnings)
        to_do = [
            CaseJob(each, planner.factory, checkpoint.new_staging(folder)) for each in _announce(planned)
        ]
        executor: Executor = processes
        if scheduler is not None and to_do:
            _check_sizes(to_do)
            executor = stack.enter_context(Cluster(scheduler))
        elif min(cores, len(to_do)) <= 1:
            executor = Threads(cores, progress if len(to_do) == 1 else silent)
        failures = _gather(executor.run(to_do), len(to_do), folder, progress)
        result = batch_result(batch, folder, failures, list(planner.warnings), processes)
        write_tables(result, folder)
    result.summary["skipped"] = len(planned) - len(to_do)
    emit(_case_warnings(result.summary, planner))
    return result


def plan_batch(
    path: str | PathLike[str],
    out: str | PathLike[str],
    overrides: Overrides | None = None,
    *,
    precision: float | None = None,
    metric: str | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Check every case of a batch, and estimate the time and disk space that `run_batch` would need.

    If a precision is set, the estimates cover only the first round of draws, and not any draws that are added
    to reach that precision.

    Parameters
    ----------
    path : str or path-like
        The batch's TOML file.
    out : str or path-like
        The batch's result folder, which is searched for finished cases. Nothing is written to it.
    overrides : mapping or iterable of str, optional
        Study keys to set in every case, in any of the forms that `load_study` accepts. If a case sets the
        same key, the case's value is used.
    precision : float, optional
        If given, draws are added to each case until the relative standard error of `metric` is at most this
        fraction, such as 0.01 for 1%. It overrides `precision` in the batch file's `[options]`.
    metric : str, optional
        The reliability metric that `precision` and the target of a solve apply to. It overrides `metric` in
        the batch file's `[options]`.
    max_draws : int, optional
        The maximum number of draws per scenario that may be used to reach `precision`. It overrides
        `max_draws` in the batch file's `[options]`.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    dict
        The plan. `cases` lists each case with its `state` ("new", "changed" or "finished") and its estimated
        time and size. `to_do` is the number of cases that need to run, and `seconds` and `megabytes` are the
        estimated totals for those cases. `free_megabytes` is the free disk space.

    Raises
    ------
    InputError
        If the batch or any of its cases is invalid.

    Examples
    --------
    >>> from pathlib import Path
    >>> import simulator
    >>> _ = simulator.init("rts", "rts79")
    >>> _ = Path("batch.toml").write_text('''
    ... study = "rts/study.toml"
    ... [grid]
    ... "load.peak_mw" = [2850, 3000]
    ... ''')
    >>> plan = simulator.plan_batch("batch.toml", "results", {"study.draws": 1000}, jobs=1)
    >>> [(case["case"], case["state"]) for case in plan["cases"]]
    [('load.peak_mw=2850', 'new'), ('load.peak_mw=3000', 'new')]
    """
    planner = _planner(path, overrides, precision=precision, metric=metric, max_draws=max_draws)
    folder, cores = Path(out), job_count(jobs)
    checkpoint.check_folder(folder)
    with Processes(cores, preload=run_batch) as processes:
        if cores > 1 and len(planner.batch.cases) >= _MANY_CASES:
            processes.start(cores)
        planned = planner.plan(folder, processes, progress)
    emit(planner.warnings)
    table = estimates(planned, planner.factory)
    table.insert(0, "case", [each.case.name for each in planned])
    table.insert(1, "state", [{None: "finished", "": "new"}.get(each.reason, "changed") for each in planned])
    table.insert(2, "reason", [each.reason or None for each in planned])
    table.insert(3, "years", [each.years for each in planned])
    to_do = table[table["state"] != "finished"]
    return {
        "name": planner.batch.path.stem,
        "case_command": planner.batch.command,
        "options": dict(planner.batch.options),
        "cases": records(table),
        "to_do": len(to_do),
        "jobs": cores,
        "seconds": float(to_do["seconds"].sum()) / cores,
        "megabytes": float(to_do["megabytes"].sum()),
        "free_megabytes": free_bytes(folder) / 1e6,
    }


def _planner(path: str | PathLike[str], overrides: Overrides | None, **options: Any) -> Planner:
    batch = read_batch(Path(path))
    given = {name: value for name, value in options.items() if value is not None}
    batch = replace(batch, options={**batch.options, **given})
    if batch.command == "run" and "metric" in batch.options and "precision" not in batch.options:
        raise InputError(
            f"{path}: the command `run` uses metric only with a precision. Add a precision, or remove metric."
        )
    return Planner(batch, overrides)


def _announce(planned: Sequence[PlannedCase]) -> list[PlannedCase]:
    """Say what is skipped and what is done again, and return what is to do."""
    to_do = [each for each in planned if each.reason is not None]
    if len(to_do) < len(planned):
        log.info(
            "%d of %d cases are finished already, and are skipped.", len(planned) - len(to_do), len(planned)
        )
    by_reason: dict[str, list[str]] = {}
    for each in to_do:
        if each.reason:
            by_reason.setdefault(each.reason, []).append(each.case.name)
    for reason, names in by_reason.items():
        log.info("Case %s will be run again, because %s.", some(names), reason)
    return to_do


def _check_sizes(jobs: Sequence[Job]) -> None:
    for job in jobs:
        if not job.can_spread and job.most_bytes > MOST_BYTES_SENT:
            raise InputError(
                f"The hourly states of case {job.name!r} could exceed 1 GB, which is too much to send back "
                "from the cluster. Set output.hourly to fewer years."
            )


def _gather(ended: Outcomes, total: int, folder: Path, progress: Progress) -> dict[str, str]:
    """Put each finished case in its place, and return why each of the others failed."""
    failures: dict[str, str] = {}
    has_changed = False
    if total:
        progress("Running cases", 0, total)
    for done, (job, error) in enumerate(ended, start=1):
        if error is None:
            if not has_changed:
                checkpoint.withdraw_tables(folder)
                has_changed = True
            try:
                checkpoint.commit(job.folder, folder / checkpoint.folder_name(job.name))
            except (OSError, InputError) as refusal:
                error = refusal
        if error is not None:
            checkpoint.discard(job.folder)  # Now, since the next case may need the room.
            words = " ".join(str(error).split())
            failures[job.name] = (
                words if isinstance(error, InputError | KeptElsewhere) else f"{type(error).__name__}: {words}"
            )
            log.info("Case %r failed: %s", job.name, failures[job.name])
        progress("Running cases", done, total)
    return failures


def _case_warnings(summary: dict[str, Any], planner: Planner) -> list[str]:
    said = [warning for warning in summary["warnings"] if warning not in planner.warnings]
    # That a precision was not reached is not to be lost among the rest.
    of_cases = sorted(summary["case_warnings"].items(), key=lambda item: "precision" not in item[0])
    for warning, names in of_cases[:_SHOWN_WARNINGS]:
        said.append(f"Case {some(names)}: {warning}")
    if len(of_cases) > _SHOWN_WARNINGS:
        said.append(
            f"The cases raised {count(len(of_cases) - _SHOWN_WARNINGS, 'more warning')}, which you can read "
            "in batch.json."
        )
    return said
