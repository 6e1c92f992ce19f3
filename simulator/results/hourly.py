"""The hourly states of a run's chosen years, which are replayed as their file is written."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError
from simulator.common.formatting import byte_size
from simulator.common.progress import Progress
from simulator.common.safe_files import free_bytes
from simulator.engine.model import Model
from simulator.results.dataset import labelled, network_coordinates, time_variable
from simulator.results.formats import write_netcdf
from simulator.results.netcdf import open_to_write
from simulator.results.provenance import attributes
from simulator.system.power_system import System
from simulator.system.study import Study

HOURLY = "hourly.nc"

STATES = {
    "load_mw": ("MW", "load, with forecast error"),
    "available_mw": ("MW", "capacity of units that is available"),
    "outage_mw": ("MW", "capacity of units on forced outage"),
    "maintenance_mw": ("MW", "capacity of units on maintenance"),
    "variable_mw": ("MW", "output of variable resources"),
    "demand_response_mw": ("MW", "demand response dispatched, negative while load is being repaid"),
    "unserved_mw": ("MW", "unserved load"),
}
_OTHER_STATES: dict[str, tuple[tuple[str, ...], str, str]] = {
    "imports_mw": ((), "MW", "net imports from outside the study, apart from firm MW"),
    "output_mw": (("resource",), "MW", "net output to the grid, negative while charging from it"),
    "stored_mwh": (("resource",), "MWh", "state of charge at the hour's end"),
    "area_load_mw": (("area",), "MW", "the area's load, with forecast error"),
    "area_unserved_mw": (("area",), "MW", "the area's unserved load"),
    "area_import_mw": (("area",), "MW", "the area's net import from the other areas"),
    "flow_mw": (("interface",), "MW", "flow over the interface, negative if it is backward"),
}

_WORTH_SAYING_BYTES = 200e6

log = logging.getLogger(__name__)


def states_of(system: System) -> dict[str, tuple[tuple[str, ...], str, str]]:
    """The dimensions, unit and meaning of each hourly state that the system has."""
    has_imports = any(area.imports is not None for area in system.areas)
    wanted = {(): has_imports, ("resource",): True, ("area",): system.network, ("interface",): system.network}
    states = {name: ((), *about) for name, about in STATES.items()} | {
        name: state for name, state in _OTHER_STATES.items() if wanted[state[0]]
    }
    return {name: ((*dims, "time"), unit, meaning) for name, (dims, unit, meaning) in states.items()}


def hourly_coordinates(model: Model) -> dict[str, xr.Variable]:
    return network_coordinates(model.system) | {
        "time": time_variable("time", model.system.calendar.time),
        "resource": labelled(
            "resource", np.array(model.storage_names, str), "1", "storage or combination resource"
        ),
    }


def year_count(study: Study) -> int:
    years = study.draws * len(study.system.load.names)
    return years if study.hourly_years == "all" else min(study.hourly_years, years)


def size_bytes(study: Study) -> int:
    """Of the hourly file, before any compression."""
    resources = study.system.resources
    sizes = {name: len(labels) for name, labels in network_coordinates(study.system).items()}
    sizes |= {"time": 1, "resource": len(resources.storage) + len(resources.combination)}
    series = sum(sizes[dims[0]] for dims, *_ in states_of(study.system).values())
    return 8 * year_count(study) * series * study.system.calendar.hours


def announce_size(study: Study, folder: Path) -> None:
    """Say how large the hourly file will be, and refuse one that the disk cannot hold."""
    years, size, free = year_count(study), size_bytes(study), free_bytes(folder)
    if size > free:
        raise InputError(
            f"The hourly states of {years:,} years need {byte_size(size)}, but the disk of {folder} has only "
            f"{byte_size(free)} free. Set output.hourly to fewer years. You can reproduce any year later "
            "with `rasim replay`."
        )
    if study.hourly_years == "all":
        log.info(
            "%s will contain all %s years, and will take about %s of disk space.",
            HOURLY,
            f"{years:,}",
            byte_size(size),
        )
    elif size > _WORTH_SAYING_BYTES:
        log.info(
            "%s will contain %s years, and will take up to %s of disk space.",
            HOURLY,
            f"{years:,}",
            byte_size(size),
        )


def chosen_years(study: Study, eue_mwh: Floats) -> Sequence[NDArray[Any]]:
    """The scenarios and draws to keep: all in order, or those with the most unserved energy, worst first."""
    flat = eue_mwh.ravel()
    chosen = np.arange(flat.size) if study.hourly_years == "all" else np.argsort(-flat, kind="stable")
    return np.unravel_index(chosen[: year_count(study)], eue_mwh.shape)


def write_hourly(study: Study, eue_mwh: Floats, path: Path, progress: Progress) -> None:
    """One year is in memory at a time. All years are written uncompressed, which is several times quicker."""
    model = Model(study.system)
    scenarios, draws = chosen_years(study, eue_mwh)
    samples = {
        "scenario": labelled(
            "sample", np.array(study.system.load.names, object)[scenarios], "1", "load scenario"
        ),
        "draw": labelled("sample", draws.astype(np.int32), "1", "sampled year of outages"),
    }
    write_netcdf(xr.Dataset(coords=hourly_coordinates(model) | samples, attrs=attributes(study)), path)

    hours, compressed = study.system.calendar.hours, study.hourly_years != "all"
    with open_to_write(path, "a") as file:
        file.delncattr("coordinates")
        for name, (own_dims, unit, meaning) in states_of(study.system).items():
            dims = ("sample", *own_dims)
            chunks = (*[1] * (len(dims) - 1), hours) if compressed else None
            variable = file.createVariable(
                name,
                "f8",
                dims,
                zlib=compressed,
                complevel=1,
                shuffle=False,
                chunksizes=chunks,
                fill_value=False,
            )
            variable.setncatts({"units": unit, "long_name": meaning, "coordinates": "scenario draw"})
        for sample, (scenario, draw) in enumerate(zip(scenarios.tolist(), draws.tolist(), strict=True)):
            for name, values in model.replay(study.seed, scenario, draw).items():
                if values.size and name in file.variables:
                    file[name][sample] = values
            progress("Writing hourly states", sample + 1, len(draws))
