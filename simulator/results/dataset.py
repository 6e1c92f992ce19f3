"""A run's sums as one labelled dataset, and that dataset's parts as tables."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.engine.tally import BINNED, Tally, breakdowns
from simulator.engine.totals import YEAR_TOTALS
from simulator.results.estimates import variance_of_mean
from simulator.results.metrics import METRICS
from simulator.system.calendar import WINTER_MONTHS, Calendar, season_words
from simulator.system.power_system import System

BREAKDOWNS = ("season", "month", "clock_hour", "scenario", "year")
_DIMENSIONS = {"year": "calendar_year"}
"""Variables whose names begin with `year_` are those of each simulated year."""

_AXES = {
    "season": "summer is {summer}, winter {winter}",
    "calendar_year": "year of the calendar",
    "month": "local month",
    "clock_hour": "local clock hour, by its beginning",
}


def labelled(dims: str | tuple[str, ...], values: Any, unit: str, meaning: str) -> xr.Variable:
    return xr.Variable(dims, values, {"units": unit, "long_name": meaning})


def time_variable(dim: str, times: pd.DatetimeIndex, meaning: str = "beginning of the hour") -> xr.Variable:
    encoding = {"units": "minutes since 1970-01-01", "dtype": "int64"}
    return xr.Variable(dim, times.tz_localize(None).as_unit("ns"), {"long_name": f"{meaning}, UTC"}, encoding)


def scenario_coordinates(system: System) -> dict[str, xr.Variable]:
    load = system.load
    return {
        "scenario": labelled("scenario", np.array(load.names, str), "1", "load scenario"),
        "weight": labelled("scenario", load.weights, "1", "the scenario's share of the weight"),
        "weather_year": labelled(
            "scenario", np.array(load.weather_years, str), "1", "the scenario's weather"
        ),
        "time": time_variable("time", system.calendar.time),
    }


def network_coordinates(system: System) -> dict[str, xr.Variable]:
    if system.network is None:
        return {}
    return {
        "area": labelled("area", np.array(system.network.names, str), "1", "area"),
        "interface": labelled(
            "interface", np.array(system.network.interface_names, str), "1", "pair of areas"
        ),
    }


def run_dataset(system: System, tally: Tally) -> xr.Dataset:
    sums, draws = tally.sums, tally.totals.shape[2]
    variables: dict[str, xr.Variable] = {}

    def add(name: str, dims: Any, values: Any, variance: Any, unit: str, meaning: str) -> None:
        variables[name] = labelled(dims, values, unit, meaning)
        errors = np.sqrt(variance, out=variance)
        variables[f"{name}_std_error"] = labelled(dims, errors, unit, f"standard error of {name}")

    for name, total, squares, unit, meaning in (
        ("lolp", sums.hour_losses, sums.hour_losses, "1", "loss-of-load probability"),
        ("eue_mwh", sums.hour_mwh, sums.hour_mwh_squared, "MWh", "expected unserved energy"),
    ):
        add(name, ("scenario", "time"), total / draws, variance_of_mean(total, squares, draws), unit, meaning)

    for name, years in zip(YEAR_TOTALS, tally.totals, strict=True):
        variables[f"year_{name}"] = labelled(
            ("scenario", "draw"), years, METRICS[name].netcdf_unit, METRICS[name].meaning
        )

    weights = system.load.weights[:, None]
    for column, name in enumerate(BINNED):
        unit, meaning = METRICS[name].netcdf_unit, METRICS[name].meaning
        total, squares = sums.bin_totals[..., column], sums.bin_totals_squared[..., column]
        means = (weights * total).sum(axis=0) / draws
        variances = (weights**2 * variance_of_mean(total, squares, draws)).sum(axis=0)
        for axis, bins in tally.bins.items():
            add(f"{axis}_{name}", axis, means[bins], variances[bins], unit, f"{meaning}, by {axis}")
        years = tally.totals[column]
        variances = variance_of_mean(years.sum(axis=1), np.einsum("sd,sd->s", years, years), draws)
        add(f"scenario_{name}", "scenario", years.mean(axis=1), variances, unit, f"{meaning}, by scenario")

    coordinates = scenario_coordinates(system) | {
        "draw": labelled("draw", np.arange(draws, dtype=np.int32), "1", "sampled year of outages"),
        **{
            axis: labelled(
                axis, labels, "1", _AXES[axis].format(**season_words(system.calendar.winter_months))
            )
            for axis, (labels, _) in breakdowns(system.calendar).items()
        },
    }
    return xr.Dataset(
        variables | _event_log(system, tally), coordinates, {"timezone": system.calendar.timezone}
    )


def _event_log(system: System, tally: Tally) -> dict[str, xr.Variable]:
    events = tally.events()
    names = np.array(system.load.names, object)
    log = {
        "event_scenario": labelled("event", names[events["scenario"]], "1", "the event's scenario"),
        "event_draw": labelled("event", events["draw"].copy(), "1", "the event's draw"),
        "event_start": time_variable(
            "event", system.calendar.time[events["start"]], "the event's first hour"
        ),
        "event_hours": labelled("event", events["hours"].copy(), "h", "the event's length"),
        "event_mwh": labelled("event", events["mwh"].copy(), "MWh", "the event's unserved energy"),
        "event_deepest_mw": labelled("event", events["deepest_mw"].copy(), "MW", "the event's worst hour"),
    }
    if not len(events):
        log["event_scenario"] = log["event_scenario"].astype(str)
    return log


def calendar_of(dataset: xr.Dataset) -> Calendar:
    start, months = dataset.indexes["time"][0].tz_localize("UTC"), dataset.attrs.get("winter_months")
    winter = tuple(json.loads(months)) if months else WINTER_MONTHS
    return Calendar(start, dataset.sizes["time"], dataset.timezone, winter)


def event_table(dataset: xr.Dataset) -> pd.DataFrame:
    """One row for each event. `start` is the beginning of its first hour, in local time."""
    columns = ("scenario", "draw", "start", "hours", "mwh", "deepest_mw")
    table = pd.DataFrame({column: dataset[f"event_{column}"].values for column in columns})
    table["start"] = table["start"].dt.tz_localize("UTC").dt.tz_convert(calendar_of(dataset).zone)
    return table


def breakdown_tables(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """LOLE, LOLH and EUE with their standard errors, along each of `BREAKDOWNS` that the run has."""
    columns = [f"{name}{suffix}" for name in BINNED for suffix in ("", "_std_error")]
    return {
        axis: pd.DataFrame(
            {column: dataset[f"{dimension}_{column}"].values for column in columns},
            dataset.indexes[dimension].rename(axis),
        )
        for axis in BREAKDOWNS
        if (dimension := _DIMENSIONS.get(axis, axis)) in dataset.dims
    }
