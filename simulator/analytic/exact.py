"""Reliability indices with no sampling, for systems in which no hour depends on another."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from simulator.analytic.outage_table import Floats, OutageTable, convolve, grid_step_mw, no_outage
from simulator.engine.model import Model
from simulator.engine.totals import find_peak_hours
from simulator.results.dataset import labelled, scenario_coordinates
from simulator.results.folder import check_destination
from simulator.results.progress import Progress, silent
from simulator.results.record import attributes, heading, provenance
from simulator.results.result import Result
from simulator.system.faults import InputError, listing
from simulator.system.study import Study, System
from simulator.system.units import chain


def exact(study: Study, *, out: str | PathLike[str] | None = None, progress: Progress = silent) -> Result:
    """`lole_peak_hour_days`, `lolh_hours` and `eue_mwh` by convolution. With `out`, the folder is written too.

    Raises `InputError` for a study with stores or call limits, whose hours depend on earlier ones.
    """
    system = study.system
    _refuse_chronology(system)
    if out is not None:
        check_destination(Path(out))
    derate_mw = np.nan_to_num(system.resources.units["derate_mw"])
    ratings = system.ratings.mw
    step_mw, on_grid = grid_step_mw(np.append(ratings, derate_mw), ratings.sum(axis=0).max())

    reserves = _Reserves(system)
    shape = (len(system.load.names), system.calendar.hours)
    lolp, eue_mwh, peak_days = np.zeros(shape), np.zeros(shape), np.zeros(shape[0])
    done = 0
    for table, hours in _tables(system, step_mw):
        for scenario in range(shape[0]):
            for probability, reserve_mw, is_peak in reserves.at(scenario, hours):
                chance = probability * table.chance_of_loss(reserve_mw)
                lolp[scenario, hours] += chance
                peak_days[scenario] += chance[is_peak].sum()
                eue_mwh[scenario, hours] += probability * table.expected_shortfall_mw(reserve_mw)
        done += len(hours)
        progress("Convolving hours", done, shape[1])

    by_scenario = pd.DataFrame(
        {"lole_peak_hour_days": peak_days, "lolh_hours": lolp.sum(axis=1), "eue_mwh": eue_mwh.sum(axis=1)},
        pd.Index(system.load.names, name="scenario"),
    )
    summary = {
        **heading("exact", study),
        "draws": None,
        "metrics": {
            name: {"value": float(system.load.weights @ values), "std_error": 0.0}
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
    result = Result(summary, dataset, {"by_scenario": by_scenario})
    if out is not None:
        result.save(out)
    return result


def _refuse_chronology(system: System) -> None:
    resources, faults = system.resources, []
    for table, power in ((resources.storage, "mw"), (resources.combination, "storage_mw")):
        stores = table.select((table[power] > 0) & (table["mwh"] > 0))
        if len(stores):
            faults.append(
                f"{stores.locate(0)}: what {listing(list(stores['name']), 3)} can give depends on earlier hours, "
                "which a convolution does not know. Use `rasim run`, or take the table out of the study."
            )
    limited = [name for name, product in system.products_in_use.items() if product.has_limits]
    demand = resources.demand.select(
        np.isin(resources.demand["product"], limited) & (resources.demand["mw"] > 0)
    )
    if len(demand):
        faults.append(
            f"{demand.locate(0)}: the product {listing(sorted(set(demand['product'])))} has limits on its calls, "
            "so it depends on earlier hours, which a convolution does not know. Use `rasim run`, or take the "
            "rows out of the study."
        )
    if faults:
        raise InputError(faults)


def _tables(system: System, step_mw: float) -> Iterator[tuple[OutageTable, NDArray[np.int64]]]:
    """Each distinct outage table, with the hours that it holds in."""
    units, (bounds, ratings) = system.resources.units, system.ratings
    rates, derate_mw = chain(units), np.nan_to_num(units["derate_mw"])

    def add(which: NDArray[np.bool_], rating_mw: Floats, start: OutageTable) -> OutageTable:
        return convolve(
            rating_mw[which], derate_mw[which], rates.out[which], rates.derated_share[which], start
        )

    steady = (ratings == ratings[:, :1]).all(axis=1)
    shared = add(steady, ratings[:, 0], no_outage(step_mw))
    periods: dict[bytes, list[int]] = {}
    for period in range(ratings.shape[1]):
        periods.setdefault(ratings[:, period].tobytes(), []).append(period)
    for alike in periods.values():
        hours = np.concatenate([np.arange(bounds[period], bounds[period + 1]) for period in alike])
        yield add(~steady, ratings[:, alike[0]], shared), hours


class _Reserves:
    """How much capacity each hour can lose with no loss of load, by the engine's own hourly figures."""

    def __init__(self, system: System) -> None:
        self._system, self._model = system, Model(system)
        rules = self._model.rules()
        self._slope, self._fixed_mw = (
            rules.demand.mw_per_load_mw.sum(axis=1),
            rules.demand.fixed_mw.sum(axis=1),
        )

    def at(
        self, scenario: int, hours: NDArray[np.int64]
    ) -> Iterator[tuple[float, Floats, NDArray[np.bool_]]]:
        """For each forecast error: its probability, the hours' reserves, and which are their day's peak."""
        arrays, day_bounds = self._model.scenario(scenario), self._system.calendar.day_bounds
        for factor, probability in zip(*self._system.load.forecast_errors, strict=True):
            peaks = np.zeros(len(day_bounds) - 1, np.int64)
            find_peak_hours(arrays, factor, day_bounds, peaks)
            load_mw = arrays.load_mw[hours] * factor
            response_mw = self._slope[hours] * load_mw + self._fixed_mw[hours]
            yield probability, arrays.supply_mw[hours] + response_mw - load_mw, np.isin(hours, peaks)
