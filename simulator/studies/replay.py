"""Every hourly state of one simulated year."""

from os import PathLike
from pathlib import Path

import xarray as xr

from simulator.common.errors import InputError
from simulator.common.safe_files import atomic_file
from simulator.common.size_limits import MAX_YEARS
from simulator.engine.model import Model
from simulator.results.dataset import labelled
from simulator.results.formats import write_netcdf
from simulator.results.hourly import STATES, STORAGE_STATES, hourly_coordinates
from simulator.results.provenance import attributes
from simulator.system.study import Study, require_study


def replay(study: Study, scenario: str, draw: int, *, out: str | PathLike[str] | None = None) -> xr.Dataset:
    """Every hourly state of one year: the very year that `run` has at this scenario and draw (from 0)."""
    require_study(study)
    system = study.system
    index = system.load.index(str(scenario))
    if not 0 <= draw < MAX_YEARS:
        raise InputError(
            f"The draw is {draw}. Draws count from 0; this study's run has 0 to {study.draws - 1}."
        )
    if out is not None and Path(out).suffix.lower() not in (".nc", ".nc4", ".netcdf"):
        raise InputError(f"{out}: a replay is written as NetCDF. Give a name that ends in .nc.")
    model = Model(system)
    states = model.replay(study.seed, index, int(draw))
    variables = {name: labelled("time", states[name], *about) for name, about in STATES.items()}
    variables |= {
        name: labelled(("resource", "time"), states[name], *about) for name, about in STORAGE_STATES.items()
    }
    record = attributes(study) | {"scenario": system.load.names[index], "draw": int(draw)}
    year = xr.Dataset(variables, hourly_coordinates(model), record)
    if out is not None:
        with atomic_file(Path(out)) as partial:
            write_netcdf(year, partial)
    return year
