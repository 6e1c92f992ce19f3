"""The Monte Carlo run: a study in, a result out."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from simulator.engine import cluster
from simulator.engine.model import Model, Years
from simulator.engine.parallel import chunks, in_order, job_count
from simulator.engine.tally import Tally
from simulator.results import hourly
from simulator.results.folder import check_destination
from simulator.results.metrics import metrics
from simulator.results.precision import Attempt, Precision
from simulator.results.progress import Progress, silent
from simulator.results.result import Result
from simulator.results.summary import run_result
from simulator.system.faults import emit
from simulator.system.study import Study, require_study


def run(
    study: Study,
    *,
    precision: float | None = None,
    metric: str = "lole_days",
    max_draws: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Simulate every draw of every scenario, on `jobs` cores (default: all) or on a Dask `scheduler`.

    The result depends on neither. With `precision`, draws are added until the relative standard error of
    `metric` is that small, up to `max_draws`. With `out`, the result folder is written too, and a place that
    could not take it is refused first.
    """
    require_study(study)
    wanted, jobs = Precision(precision, metric, max_draws), job_count(jobs)
    if precision is None and metric != Precision.metric:
        emit([f"The metric {metric} is not used: it is that of a precision, and none is given."])
    prepare(study, out, most_draws=wanted.most_draws(study))
    load = study.system.load
    tally = Tally(study.system.calendar, len(load.names), 0)
    with nullcontext() if scheduler is None else cluster.connect(scheduler) as client:

        def attempt(trial: Study) -> Attempt[None]:
            more = range(tally.draws, trial.draws)
            done = tally.draws * len(load.names)
            tally.extend(trial.draws)
            for chunk in _simulate(trial, more, jobs, client):
                tally.add(chunk)
                done += len(chunk.totals)
                progress("Simulating years", done, trial.draws * len(load.names))
            if precision is None:
                return Attempt(None, None, None, 0)
            found = metrics(tally.by_name, load.weights, load.energy_mwh)[metric]
            # A year may lose load and add nothing to the metric, as when the day's peak hour is served.
            years = tally.by_name.get(metric, tally.by_name["eue_mwh"])
            with_loss = np.count_nonzero(years[load.weights > 0])
            return Attempt(None, found["value"], found["std_error"], int(with_loss))

        outcome = wanted.reach(study, attempt)
    result = run_result(outcome.study, tally).extended(outcome.findings, warnings=outcome.warnings)
    return deliver(result, study, out, progress)


def _simulate(study: Study, draws: range, jobs: int, client: cluster.Client) -> Iterator[Years]:
    system = study.system
    if client is not None:
        return cluster.simulate_on(
            client, system, study.seed, chunks(system, draws, cluster.thread_count(client) or 1)
        )
    model = Model(system)
    return in_order(lambda chunk: model.simulate(study.seed, *chunk), chunks(system, draws, jobs), jobs)


def prepare(study: Study, out: str | PathLike[str] | None, *, most_draws: int | None = None) -> None:
    """Before the work, refuse a place that could not take its result. With `most_draws`, it has hourly states."""
    if out is not None:
        check_destination(Path(out))
        if most_draws:
            hourly.announce_size(replace(study, draws=most_draws), Path(out))


def deliver(result: Result, study: Study, out: str | PathLike[str] | None, progress: Progress) -> Result:
    """After the work, give the warnings that reading the study did not, and write the folder."""
    emit(warning for warning in result.summary["warnings"] if warning not in study.warnings)
    if out is not None:
        result.save(out, progress=progress)
    return result
