"""The Monte Carlo run: a study in, a result out."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from simulator.engine.model import Model
from simulator.engine.parallel import chunks, in_order, job_count
from simulator.engine.tally import BINNED, Tally
from simulator.engine.totals import YEAR_TOTALS
from simulator.results import hourly
from simulator.results.dataset import BREAKDOWNS, run_dataset
from simulator.results.estimates import between_groups
from simulator.results.folder import check_destination
from simulator.results.metrics import chance_of_loss_bound, metrics, sampling_warnings
from simulator.results.progress import Progress, silent
from simulator.results.record import attributes, heading, input_tables, provenance
from simulator.results.result import Result, run_tables
from simulator.results.windows import find_windows
from simulator.system.faults import emit
from simulator.system.study import Study


def run(
    study: Study,
    *,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Simulate every draw of every scenario, on `jobs` cores (default: all). The result does not depend on them.

    With `out`, the result folder is written too, and a place that could not take it is refused first.
    """
    jobs = job_count(jobs)
    prepare(study, out, with_hourly=True)
    result = run_result(study, simulate(study, jobs, progress))
    return deliver(result, study, out, progress)


def prepare(study: Study, out: str | PathLike[str] | None, *, with_hourly: bool = False) -> None:
    """Before the work, refuse a place that could not take its result."""
    if out is not None:
        check_destination(Path(out))
        if with_hourly:
            hourly.announce_size(study, Path(out))


def deliver(result: Result, study: Study, out: str | PathLike[str] | None, progress: Progress) -> Result:
    """After the work, give the warnings that reading the study did not, and write the folder."""
    emit(warning for warning in result.summary["warnings"] if warning not in study.warnings)
    if out is not None:
        result.save(out, progress=progress)
    return result


def simulate(study: Study, jobs: int, progress: Progress) -> Tally:
    system, model = study.system, Model(study.system)
    scenarios = len(system.load.names)
    tally, done = Tally(system.calendar, scenarios, study.draws), 0
    pieces = chunks(system, range(study.draws), jobs)
    for years in in_order(lambda chunk: model.simulate(study.seed, *chunk), pieces, jobs):
        tally.add(years)
        done += len(years.totals)
        progress("Simulating years", done, scenarios * study.draws)
    return tally


def run_result(study: Study, tally: Tally, command: str = "run") -> Result:
    load = study.system.load
    totals = dict(zip(YEAR_TOTALS, tally.totals, strict=True))
    dataset = run_dataset(study.system, tally).assign_attrs(attributes(study))
    found = find_windows(dataset, study.window_threshold)
    with_loss = int(np.count_nonzero(totals["eue_mwh"][load.weights > 0]))
    summary = {
        **heading(command, study),
        "metrics": metrics(totals, load.weights, load.energy_mwh),
        "windows": found.summary,
        "years_with_loss": with_loss,
        "chance_of_loss_upper_bound": None if with_loss else chance_of_loss_bound(load.weights, study.draws),
        "between_weather_years": {
            name: between_groups(totals[name], load.weights, np.array(load.weather_years)) for name in BINNED
        },
        "breakdowns": {axis: _breakdown(dataset, axis) for axis in BREAKDOWNS},
        "warnings": [*study.warnings, *sampling_warnings(totals["eue_mwh"], load.weights), *found.warnings],
        **provenance(study),
    }
    large = (
        {hourly.HOURLY: partial(hourly.write_hourly, study, totals["eue_mwh"])} if study.hourly_years else {}
    )
    return Result(summary, dataset, run_tables(dataset, found) | input_tables(study), large)


def _breakdown(dataset: xr.Dataset, axis: str) -> dict[str, Any]:
    parts: dict[str, Any] = {str(label): {} for label in dataset[axis].values}
    for name in BINNED:
        values, errors = dataset[f"{axis}_{name}"].values, dataset[f"{axis}_{name}_std_error"].values
        for part, value, error in zip(parts.values(), values.tolist(), errors.tolist(), strict=True):
            part[name] = {"value": value, "std_error": error if value > 0 and not np.isnan(error) else None}
    return parts
