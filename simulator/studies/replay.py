"""Every hourly state of one simulated year."""

from functools import partial
from os import PathLike
from pathlib import Path

import xarray as xr

from simulator.common.errors import InputError
from simulator.common.size_limits import MAX_YEARS
from simulator.engine.model import Model
from simulator.results.dataset import labelled
from simulator.results.formats import write_netcdf
from simulator.results.hourly import hourly_coordinates, states_of
from simulator.results.placing import put_file
from simulator.results.provenance import attributes
from simulator.results.replacement import is_input
from simulator.system.study import Study, require_study


def replay(study: Study, scenario: str, draw: int, *, out: str | PathLike[str] | None = None) -> xr.Dataset:
    """Simulate one year again, and return the state of the system in every hour.

    The year is identical to the one that `run` simulates for the same scenario and draw.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    scenario : str
        The name of the load scenario.
    draw : int
        The number of the draw, counting from 0.
    out : str or path-like, optional
        A NetCDF file (`.nc`) to write the year to. An existing file of that name is overwritten only if it is
        an earlier replay that has not been edited. Any other file is renamed and kept, with a warning.

    Returns
    -------
    xarray.Dataset
        The hourly states. The `time` coordinate is the beginning of each hour, in UTC.

        - The system totals are `load_mw`, `available_mw`, `outage_mw`, `maintenance_mw`, `variable_mw`,
          `demand_response_mw` and `unserved_mw`. A study with imports also has `imports_mw`.
        - For each storage or combination `resource`, `output_mw` is its output and `stored_mwh` is its state
          of charge at the end of the hour.
        - A multi-area study also has `area_load_mw`, `area_unserved_mw` and `area_import_mw` for each `area`,
          and `flow_mw` for each `interface`.

    Raises
    ------
    InputError
        If the scenario does not exist, or the draw is negative or too large. It is also raised if `out` lacks
        a NetCDF file extension, belongs to a saved result, or is one of the study's input files.

    Examples
    --------
    Replay the year with the most unserved energy:

    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> years_mwh = simulator.run(study).dataset["year_eue_mwh"].sel(scenario="rts")
    >>> year = simulator.replay(study, "rts", int(years_mwh.idxmax("draw")))
    >>> round(float(year["unserved_mw"].sum())), round(float(years_mwh.max()))
    (43138, 43138)
    """
    require_study(study)
    system = study.system
    index = system.load.index(str(scenario))
    if not 0 <= draw < MAX_YEARS:
        raise InputError(
            f"The draw is {draw}, which is out of range. Draws are numbered from 0, and a run of this study "
            f"has the draws 0 to {study.draws - 1}."
        )
    if out is not None and Path(out).suffix.lower() not in (".nc", ".nc4", ".netcdf"):
        raise InputError(f"{out}: a replay is written as NetCDF. Choose a file name that ends in .nc.")
    if out is not None and is_input(Path(out).absolute(), study.inputs):
        raise InputError(
            f"{out} is an input of the study, or a copy of one, so it cannot be overwritten. Choose another "
            "file name."
        )
    model = Model(system)
    states = model.replay(study.seed, index, int(draw))
    variables = {
        name: labelled(dims, states[name], *about) for name, (dims, *about) in states_of(system).items()
    }
    record = attributes(study) | {"scenario": system.load.names[index], "draw": int(draw)}
    year = xr.Dataset(variables, hourly_coordinates(model), record)
    if out is not None:
        put_file(Path(out), partial(write_netcdf, year))
    return year
