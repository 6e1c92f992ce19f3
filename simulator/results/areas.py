"""What a run of several areas adds to its result: each area's metrics, and the interfaces that bind."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.engine.area_tally import AreaTally
from simulator.engine.totals import YEAR_TOTALS
from simulator.results.dataset import labelled, network_coordinates
from simulator.results.estimates import variance_of_mean
from simulator.results.formats import records
from simulator.results.metrics import METRICS, metrics
from simulator.results.result import Result
from simulator.system.power_system import System


def area_sizes(system: System) -> dict[str, dict[str, float]]:
    """By area: its 50/50 peak, its installed and firm MW, and the most that its interfaces can bring in."""
    if system.network is None:
        return {}
    import_mw = np.bincount(
        system.network.ends[:, ::-1].ravel(), system.network.capacity_mw.ravel(), len(system.areas)
    )
    installed_mw = sum(
        np.bincount(table["_area"], table["mw"] * table["_is_counted"], len(system.areas))
        for table in system.resources.tables.values()
    )
    columns = {
        "peak_mw": system.area_peak_mw,
        "installed_mw": installed_mw,
        "firm_mw": system.area_firm_mw,
        "import_limit_mw": import_mw,
    }
    return pd.DataFrame(columns, system.network.names, dtype=float).to_dict("index")


def with_areas(result: Result, system: System, tally: AreaTally) -> Result:
    areas: dict[str, dict[str, Any]] = {}
    for area, (name, sizes) in enumerate(area_sizes(system).items()):
        energy_mwh, totals = (
            system.energy_mwh(area),
            dict(zip(YEAR_TOTALS, tally.totals[:, area], strict=True)),
        )
        areas[name] = {**sizes, "energy_mwh": energy_mwh, "metrics": metrics(totals, system.load, energy_mwh)}
    rows = {
        name: {key: value for key, value in own.items() if key != "metrics"}
        | {
            metric if key == "value" else f"{metric}_{key}": value
            for metric, figures in own["metrics"].items()
            for key, value in figures.items()
        }
        for name, own in areas.items()
    }
    by_area, interfaces = (
        pd.DataFrame.from_dict(rows, "index", float).rename_axis("area"),
        _interfaces(system, tally),
    )
    variables = {
        f"area_year_{name}": labelled(
            ("area", "scenario", "draw"),
            years,
            METRICS[name].netcdf_unit,
            f"{METRICS[name].meaning}, in the area",
        )
        for name, years in zip(YEAR_TOTALS, tally.totals, strict=True)
    }
    variables["area_lolp"] = labelled(
        ("area", "time"), tally.lolp, "1", "the area's LOLP, over all scenarios"
    )
    return result.extended(
        {"areas": areas, "interfaces": records(interfaces)},
        xr.Dataset(variables, {"area": network_coordinates(system)["area"]}),
        {"by_area": by_area, "interfaces": interfaces},
    )


def _interfaces(system: System, tally: AreaTally) -> pd.DataFrame:
    """A row for each direction."""
    network, weights, draws = system.network, system.load.weights[:, None, None], tally.totals.shape[-1]
    assert network
    means = (weights * tally.binding[0]).sum(axis=0) / draws
    errors = np.sqrt((weights**2 * variance_of_mean(tally.binding[0], tally.binding[1], draws)).sum(axis=0))
    errors[means == 0] = np.nan
    names = np.array(network.names, object)
    return pd.DataFrame(
        {
            "from": names[network.ends.ravel()],
            "to": names[network.ends[:, ::-1].ravel()],
            "limit_mw": network.capacity_mw.ravel(),
            "binding_hours": means[:, 0],
            "binding_hours_std_error": errors[:, 0],
            "eue_mwh": means[:, 1],
            "eue_mwh_std_error": errors[:, 1],
        }
    )
