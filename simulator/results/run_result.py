"""From a run's sums to its result."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.engine.tally import BINNED, Tally
from simulator.results import hourly
from simulator.results.adjusted_result import AdjustedRun
from simulator.results.areas import with_areas
from simulator.results.control_variate import ControlMeans
from simulator.results.dataset import breakdown_tables, labelled, run_dataset
from simulator.results.estimates import estimate
from simulator.results.metrics import chance_of_loss_bound, metrics, sampling_warnings
from simulator.results.provenance import attributes, heading, input_tables, provenance
from simulator.results.result import Result, run_tables
from simulator.results.weather_error import Contributions
from simulator.results.windows import find_windows
from simulator.results.worst_event import worst_event_states
from simulator.system.study import Study

_LARGE_ERROR = 0.02


def run_result(study: Study, tally: Tally, means: ControlMeans | None, command: str = "run") -> Result:
    """`means` are those of the control, for a study that uses one."""
    load = study.system.load
    totals = tally.by_name
    dataset = run_dataset(study.system, tally).assign_attrs(attributes(study))
    dataset = dataset.assign(worst_event_states(study, dataset))
    figures, warnings = (
        metrics(totals, load, load.energy_mwh),
        sampling_warnings(totals["eue_mwh"], load.weights),
    )
    averaged = totals
    if means:
        adjusted = AdjustedRun(tally, means)
        figures, more = adjusted.metrics(figures)
        dataset, averaged = (
            adjusted.dataset(dataset),
            {name: each.years for name, each in adjusted.totals.items()},
        )
        warnings = more + [f"{warning} This warning applies to the plain estimates." for warning in warnings]
    found = find_windows(dataset, study.window_threshold, is_random=study.system.is_random)
    with_loss = int(np.count_nonzero(totals["eue_mwh"][load.weights > 0]))
    summary = {
        **heading(command, study),
        "estimator": "control-variate" if means else "plain",
        "metrics": figures,
        **_suggestion(study, figures),
        "windows": found.summary,
        "energy_mwh": load.energy_mwh,
        "years_with_loss": with_loss,
        "chance_of_loss_upper_bound": None if with_loss else chance_of_loss_bound(load.weights, study.draws),
        "between_weather_years": {
            name: Contributions.of(averaged[name], load.weights, load.weather_years).spread for name in BINNED
        },
        "breakdowns": {axis: _breakdown(table) for axis, table in breakdown_tables(dataset).items()},
        "warnings": [*study.warnings, *warnings, *found.warnings],
        **provenance(study),
    }
    large = (
        {hourly.HOURLY: partial(hourly.write_hourly, study, totals["eue_mwh"])} if study.hourly_years else {}
    )
    result = Result(summary, dataset, run_tables(dataset, found) | input_tables(study), large)
    if not np.isnan(study.system.resources.demand["payback_hours"]).all():
        meaning = "unserved energy from demand response that was not paid back in time"
        result = result.extended(
            {"unpaid_mwh": estimate(tally.unpaid_mwh, load.weights)._asdict()},
            xr.Dataset({"year_unpaid_mwh": labelled(("scenario", "draw"), tally.unpaid_mwh, "MWh", meaning)}),
        )
    return with_areas(result, study.system, tally.by_area) if tally.by_area else result


def _suggestion(study: Study, figures: dict[str, dict[str, Any]]) -> dict[str, str]:
    """For a run whose error is large, and whose study has chosen no estimator."""
    eue = figures["eue_mwh"]
    if "estimator" in study.settings["study"] or study.system.network or not eue["std_error"]:
        return {}
    suggestion = (
        f"The standard error of EUE is {eue['std_error'] / eue['value']:.0%} of its value. With study.estimator = "
        '"control-variate", the same draws usually give a much smaller standard error.'
    )
    return {"suggestion": suggestion} if eue["std_error"] > _LARGE_ERROR * eue["value"] else {}


def _breakdown(table: pd.DataFrame) -> dict[str, Any]:
    parts: dict[str, Any] = {str(label): {} for label in table.index}
    for name in BINNED:
        values, errors = table[name], table[f"{name}_std_error"]
        for part, value, error in zip(parts.values(), values.tolist(), errors.tolist(), strict=True):
            part[name] = {"value": value, "std_error": error if value > 0 and not np.isnan(error) else None}
    return parts
