"""Reliability indices with no sampling, for systems in which no hour depends on another."""

from os import PathLike

import numpy as np
import pandas as pd
import xarray as xr

from simulator.analytic.hourly_risk import Convolution, hourly_risk
from simulator.common.errors import InputError, listing
from simulator.common.progress import Progress, silent
from simulator.engine.model import Model
from simulator.engine.tally import breakdowns
from simulator.results.dataset import labelled, scenario_coordinates
from simulator.results.provenance import attributes, heading, input_tables, provenance
from simulator.results.result import Result
from simulator.results.weather_error import Contributions
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.power_system import System
from simulator.system.study import Study, require_study


def exact(study: Study, *, out: str | PathLike[str] | None = None, progress: Progress = silent) -> Result:
    """Calculate reliability indices by convolution, with no sampling error.

    The indices are the loss-of-load expectation at the daily peak (`lole_peak_hour_days`), the loss-of-load
    hours (`lolh_hours`) and the expected unserved energy (`eue_mwh`).

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`. Each hour must be independent of earlier dispatch, which
        rules out the features that are listed under Raises.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        `metrics` has the three indices, in days, hours and MWh respectively. Each is a total over the study's
        calendar. `dataset` has the loss-of-load probability (`lolp`) and the expected unserved energy
        (`eue_mwh`) for each scenario and hour.

    Raises
    ------
    InputError
        If the study has storage, several areas or historical outage days. It is also raised for demand
        resources with call limits or payback, and for demand or combination resources with sampled outages.

    Examples
    --------
    >>> import simulator
    >>> result = simulator.exact(simulator.load_study(simulator.init("rts", "rts79")))
    >>> result.metrics["value"].round(3).to_dict()
    {'lole_peak_hour_days': 1.369, 'lolh_hours': 9.394, 'eue_mwh': 1176.298}
    """
    require_study(study)
    system, load = study.system, study.system.load
    _refuse_chronology(system)
    check_output(study, out)
    convolution = Convolution(Model(system))
    step_mw, on_grid = convolution.tables.grid()
    shape = (len(load.names), system.calendar.hours)
    lolp, eue_mwh, peak_hour_lolp = hourly_risk(convolution, step_mw, shape, progress)

    by_scenario = pd.DataFrame(
        {
            "lole_peak_hour_days": peak_hour_lolp.sum(axis=1),
            "lolh_hours": lolp.sum(axis=1),
            "eue_mwh": eue_mwh.sum(axis=1),
        },
        pd.Index(system.load.names, name="scenario"),
    )
    summary = {
        **heading("exact", study),
        "draws": None,
        "metrics": {
            name: {
                "value": float(load.weights @ values),
                "std_error": 0.0,
                # Two equal draws have no sampling error.
                "weather_std_error": Contributions.of(
                    np.c_[values, values], load.weights, load.weather_years
                ).std_error,
            }
            for name, values in by_scenario.items()
        },
        "grid_step_mw": step_mw,
        "all_on_grid": on_grid,
        "warnings": list(study.warnings),
        **provenance(study),
    }
    variables = {
        "lolp": labelled(("scenario", "time"), lolp, "1", "loss-of-load probability"),
        "eue_mwh": labelled(("scenario", "time"), eue_mwh, "MWh", "expected unserved energy"),
    }
    dataset = xr.Dataset(variables, scenario_coordinates(system), attributes(study))
    tables = {"by_scenario": by_scenario}
    if by_year := breakdowns(system.calendar).get("calendar_year"):
        hourly = dict(zip(by_scenario, (peak_hour_lolp, lolp, eue_mwh), strict=True))
        sums = {name: np.bincount(by_year[1], load.weights @ values) for name, values in hourly.items()}
        tables["by_year"] = pd.DataFrame(sums, pd.Index(by_year[0], name="year"))
    result = Result(summary, dataset, tables | input_tables(study))
    return warn_and_save(result, study, out, progress)


def _refuse_chronology(system: System) -> None:
    resources, problems = system.resources, []
    for table, power in ((resources.storage, "mw"), (resources.combination, "storage_mw")):
        storage = table.select((table[power] > 0) & (table["mwh"] > 0))
        if len(storage):
            problems.append(
                f"{storage.locate(0)}: the output of {listing(list(storage['name']), 3)} depends on earlier "
                "hours through the state of charge, which a convolution cannot model. Use `rasim run`, or "
                "remove the table from the study."
            )
    limited = [name for name, product in system.products_in_use.items() if product.has_limits]
    demand = resources.demand.select(
        np.isin(resources.demand["product"], limited) & (resources.demand["mw"] > 0)
    )
    if len(demand):
        problems.append(
            f"{demand.locate(0)}: the product {listing(sorted(set(demand['product'])))} has limits on its "
            "calls, so its availability depends on earlier hours, which a convolution cannot model. Use "
            "`rasim run`, or remove these rows from the study."
        )
    for table in (resources.combination, resources.demand):
        if len(sampled := table.select(table["_is_sampled"])):
            problems.append(
                f"{sampled.locate(0)}: the outages of {listing(list(sampled['name']), 3)} are sampled, but "
                "the convolution covers only the outages of units. Use `rasim run`, or remove the table "
                "from outages.sampled."
            )
    if len(shifting := resources.demand.select(~np.isnan(resources.demand["payback_hours"]))):
        problems.append(
            f"{shifting.locate(0)}: the load reductions of {listing(list(shifting['name']), 3)} are paid "
            "back later, so they depend on earlier hours, which a convolution cannot model. Use `rasim "
            "run`, or remove these rows from the study."
        )
    if len(system.areas) > 1:
        problems.append(
            "areas: a convolution can model only one area, and the study has several. Use `rasim run`."
        )
    if system.history:
        problems.append(
            "outages.history: the outages of a historical day are correlated across classes and hours, "
            "which a convolution of independent units cannot model. Use `rasim run`, or remove "
            "[outages.history] from the study."
        )
    if problems:
        raise InputError(problems)
