"""The Monte Carlo run: a study in, a result out."""

from functools import partial
from os import PathLike

import numpy as np

from simulator.common.errors import emit
from simulator.common.progress import Progress, silent
from simulator.engine.chunks import Chunk, chunks
from simulator.engine.model import Model, SimulatedYears
from simulator.engine.tally import Tally
from simulator.execution.cluster import Cluster
from simulator.execution.executor import job_count
from simulator.execution.threads import Threads
from simulator.results.metrics import METRICS
from simulator.results.result import Result
from simulator.results.run_result import run_result
from simulator.studies.precision import Attempt, Precision
from simulator.studies.steps import check_output, warn_and_save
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
    check_output(study, out, most_draws=wanted.most_draws(study))
    load = study.system.load
    tally = Tally(study.system.calendar, len(load.names), 0)
    simulate = partial(_simulate, Model(study.system), study.seed)
    with Threads(jobs) if scheduler is None else Cluster(scheduler) as executor:

        def attempt(trial: Study) -> Attempt[None]:
            more = range(tally.draws, trial.draws)
            done = tally.draws * len(load.names)
            tally.extend(trial.draws)
            for chunk in executor.map(simulate, chunks(study.system, more, executor.size)):
                tally.add(chunk)
                done += len(chunk.totals)
                progress("Simulating years", done, trial.draws * len(load.names))
            if precision is None:
                return Attempt(None, None, None, 0)
            found = METRICS[metric].estimate(tally.by_name, load.weights, load.energy_mwh)
            # A year may lose load and add nothing to the metric, as when the day's peak hour is served.
            years = tally.by_name[METRICS[metric].total]
            with_loss = np.count_nonzero(years[load.weights > 0])
            return Attempt(None, found.value, found.std_error, int(with_loss))

        outcome = wanted.reach(study, attempt)
    result = run_result(outcome.study, tally).extended(outcome.findings, warnings=outcome.warnings)
    return warn_and_save(result, study, out, progress)


def _simulate(model: Model, seed: int, chunk: Chunk) -> SimulatedYears:
    return model.simulate(seed, *chunk)
