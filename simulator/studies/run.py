"""The Monte Carlo run: a study in, a result out."""

from functools import partial
from os import PathLike

import numpy as np

from simulator.common.errors import emit
from simulator.common.progress import Progress, silent
from simulator.engine.chunks import Chunk, chunks
from simulator.engine.model import Model
from simulator.engine.tally import Tally
from simulator.engine.totals import Record
from simulator.execution.cluster import Cluster
from simulator.execution.executor import job_count
from simulator.execution.threads import Threads
from simulator.results.adjusted_result import estimate_of
from simulator.results.control_variate import adjust
from simulator.results.estimates import Estimate
from simulator.results.metrics import METRICS
from simulator.results.result import Result
from simulator.results.run_result import run_result
from simulator.studies.estimator import exact_means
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
    """Estimate a study's reliability metrics by Monte Carlo simulation.

    Every draw of every load scenario is simulated hour by hour. The result is the same for any choice of
    `jobs` and `scheduler`.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    precision : float, optional
        If given, draws are added until the relative standard error of `metric` is at most this fraction, such
        as 0.01 for 1%. By default, the study's own number of draws is used.
    metric : str, default "lole_days"
        The reliability metric that `precision` applies to. It can be any name in `Result.metrics`.
    max_draws : int, optional
        The maximum number of draws per scenario that may be used to reach `precision`. The default is the
        number that gives one million simulated years over all scenarios, or the study's own number of draws
        if that is larger.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    scheduler : str, optional
        The address of a Dask scheduler whose cluster will run the simulation. By default, the simulation runs
        on this computer.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        `metrics` has the loss-of-load expectation (`lole_days`), the loss-of-load hours (`lolh_hours`), the
        expected unserved energy (`eue_mwh`) and other metrics, each with its standard error and unit. The
        metrics cover the study's calendar, which is usually one year. `dataset` has the results for each hour
        and each draw. `tables` has the loss-of-load events, the performance windows, and breakdowns of the
        metrics, such as by season.

    Raises
    ------
    InputError
        If an option is invalid or the result cannot be written to `out`. Both are checked before simulating.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> result = simulator.run(study)
    >>> lole = result.summary["metrics"]["lole_days"]
    >>> round(lole["value"], 3), round(lole["std_error"], 3)
    (1.535, 0.067)

    Add draws until the relative standard error is at most 3%:

    >>> simulator.run(study, precision=0.03).summary["precision"]["reached"]
    True
    """
    require_study(study)
    wanted, jobs = Precision(precision, metric, max_draws), job_count(jobs)
    if precision is None and metric != Precision.metric:
        emit(
            [f"The metric {metric} is not used, because a run uses a metric only when a precision is given."]
        )
    check_output(study, out, most_draws=wanted.most_draws(study))
    load = study.system.load
    model, tally = Model(study.system), Tally(study.system, 0, with_control=study.uses_control)
    simulate, means = (
        partial(_simulate, model, study.seed, study.uses_control),
        exact_means(study, model, progress),
    )
    with Threads(jobs) if scheduler is None else Cluster(scheduler) as executor:

        def attempt(trial: Study) -> Attempt[None]:
            more = range(tally.draws, trial.draws)
            done = tally.draws * len(load.names)
            tally.extend(trial.draws)
            wanted = chunks(study.system, more, executor.size)
            for chunk, record in zip(wanted, executor.map(simulate, wanted), strict=True):
                tally.add(record)
                done += chunk.draws
                progress("Simulating years", done, trial.draws * len(load.names))
            if precision is None:
                return Attempt(None, None, None, 0)
            found = METRICS[metric].estimate(tally.by_name, load.weights, load.energy_mwh)
            if means and (declared := METRICS[metric]).is_mean:
                adjusted = adjust(tally.by_name[declared.total], declared.total, tally.logs()[1], means)
                found = Estimate(*estimate_of(adjusted, load.weights))  # Only their ratio matters here.
            # A year may lose load and add nothing to the metric, as when the day's peak hour is served.
            years = tally.by_name[METRICS[metric].total]
            with_loss = np.count_nonzero(years[load.weights > 0])
            return Attempt(None, found.value, found.std_error, int(with_loss))

        outcome = wanted.reach(study, attempt)
    result = run_result(outcome.study, tally, means).extended(outcome.findings, warnings=outcome.warnings)
    return warn_and_save(result, study, out, progress)


def _simulate(model: Model, seed: int, with_control: bool, chunk: Chunk) -> Record:
    return model.simulate(seed, *chunk, with_control=with_control)
