"""Running a batch, or saying what running it would do."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.batch import store, workers
from simulator.batch.estimate import estimates
from simulator.batch.plan import CASE_STEPS, Planned, Planner
from simulator.batch.table import batch_result, write_tables
from simulator.engine import cluster
from simulator.engine.parallel import job_count
from simulator.readers.batch import read_batch
from simulator.readers.document import Overrides
from simulator.results.formats import records
from simulator.results.hourly import free_bytes
from simulator.results.progress import Progress, silent
from simulator.results.result import Result
from simulator.system.faults import InputError, emit

log = logging.getLogger(__name__)

_MOST_BYTES_SENT = 1e9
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
    """Run the cases of a batch file that the folder `out` does not already hold, and compare them all.

    `overrides` apply to every case, under its own keys. `precision`, `metric` and `max_draws` replace the
    file's options. A case that fails does not stop the others: see `summary["failed"]` and `tables["batch"]`.
    """
    planner = _planner(path, overrides, precision=precision, metric=metric, max_draws=max_draws)
    batch, folder, cores = planner.batch, Path(out), job_count(jobs)
    store.check_folder(folder)
    new = sum(not (folder / store.folder_name(case.name)).exists() for case in batch.cases)
    failures: dict[str, str] = {}
    with closing(workers.Processes(cores)) as processes:
        if scheduler is None and min(cores, new) > 1:
            processes.start(new)
        # A batch with a fault leaves no new folder behind. One that exists is judged only under its lock.
        planned = None if folder.exists() else planner.plan(folder, progress)
        with store.locked(folder):
            if planned is None or len(list(folder.iterdir())) > 1:
                planned = planner.plan(folder, progress)
            emit(planner.warnings)
            to_do = _announce(planned, folder)
            with _ended(planner, to_do, folder, processes, cores, scheduler) as ended:
                for done, (job, outcome) in enumerate(ended, start=1):
                    if failure := _commit(job, outcome, folder, batch.command):
                        failures[job.name] = failure
                        log.info("Case %r failed: %s", job.name, failure)
                    progress("Running cases", done, len(to_do))
            result = batch_result(batch, folder, failures, list(planner.warnings))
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
    """Check every case, and list those that `run_batch` would run, with about how much time and disk each needs.

    Nothing is written to `out`. With a precision, the estimate is for the first round of draws.
    """
    planner = _planner(path, overrides, precision=precision, metric=metric, max_draws=max_draws)
    folder, cores = Path(out), job_count(jobs)
    store.check_folder(folder)
    planned = planner.plan(folder, progress)
    emit(planner.warnings)
    table = estimates(planned, planner.task(planned[0].case).study, planner.batch.command)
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
    return Planner(replace(batch, options={**batch.options, **given}), overrides)


def _announce(planned: Sequence[Planned], folder: Path) -> list[Planned]:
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
        log.info(
            "Running %r%s again: %s.", names[0], f" and {len(names) - 1} more" * (len(names) > 1), reason
        )
    if to_do:  # The tables are made from the cases, and must not outlive what they say.
        for name in store.TABLES:
            (folder / name).unlink(missing_ok=True)
    return to_do


@contextmanager
def _ended(
    planner: Planner,
    to_do: Sequence[Planned],
    folder: Path,
    processes: workers.Processes,
    cores: int,
    scheduler: str | None,
) -> Iterator[workers.Ended]:
    staging = partial(store.new_staging, folder)
    jobs = [
        workers.Job(each.case.name, each.steps + CASE_STEPS, partial(planner.task, each.case), staging)
        for each in to_do
    ]
    if scheduler is None or not jobs:
        # Workers are stopped before the lock is given up, so that none writes in another batch's time.
        with closing(processes):
            yield (
                processes.work(jobs)
                if min(cores, len(jobs)) > 1
                else workers.in_this_process(jobs, jobs=cores)
            )
        return
    with cluster.connect(scheduler) as client:
        large = max(each.hourly_bytes for each in to_do) > _MOST_BYTES_SENT
        if planner.batch.command == "run" and (large or len(jobs) < cluster.thread_count(client)):
            yield workers.in_this_process(jobs, scheduler=scheduler)  # Each is spread over the whole cluster.
        elif large:
            raise InputError(
                "A case's hourly states would pass 1 GB, which is too much to send. Lower output.hourly."
            )
        else:
            yield workers.on_cluster(jobs, client)


def _commit(job: workers.Job, outcome: Path | BaseException, folder: Path, command: str) -> str | None:
    """Put a finished case in its place, or say why it failed."""
    if isinstance(outcome, Path):
        try:
            store.commit(outcome, folder / store.folder_name(job.name), command)
        except OSError as error:
            outcome = error
        else:
            return None
    words = " ".join(str(outcome).split())
    return words if isinstance(outcome, InputError) else f"{type(outcome).__name__}: {words}"


def _case_warnings(summary: dict[str, Any], planner: Planner) -> list[str]:
    said = [warning for warning in summary["warnings"] if warning not in planner.warnings]
    # That a precision was not reached is not to be lost among the rest.
    of_cases = sorted(summary["case_warnings"].items(), key=lambda item: "precision" not in item[0])
    for warning, names in of_cases[:_SHOWN_WARNINGS]:
        said.append(f"Case {names[0]!r}{f' and {len(names) - 1} more' * (len(names) > 1)}: {warning}")
    if len(of_cases) > _SHOWN_WARNINGS:
        said.append(f"{len(of_cases) - _SHOWN_WARNINGS:,} more warnings of cases are in batch.json.")
    return said
