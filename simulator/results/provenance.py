"""What every result file says of its own making."""

import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any

import pandas as pd

from simulator.system.resources import fleet_by_class
from simulator.system.study import Study
from simulator.version import __version__

RESULT_FORMAT = 1


def heading(command: str, study: Study) -> dict[str, Any]:
    """The first keys of a summary."""
    load = study.system.load
    return {
        "format": RESULT_FORMAT,
        "command": command,
        "name": study.name,
        "scenarios": len(load.names),
        "draws": study.draws,
        "hours": study.system.calendar.hours,
        "timezone": study.system.calendar.timezone,
        **load.peaks,
    }


def provenance(study: Study) -> dict[str, Any]:
    """The last keys of a summary."""
    system = study.system
    fleet = {
        "installed_mw": system.resources.installed_mw,
        "classes": fleet_by_class(system.resources, system.history),
    }
    fleet["firm_mw"] = system.firm_mw
    return {"fleet": fleet, "is_random": system.is_random, "software": dict(_software()), **_origin(study)}


@cache
def _software() -> dict[str, str]:
    libraries = ("numba", "numpy", "pandas", "scipy", "xarray")
    return {"Python": platform.python_version(), **{name: metadata.version(name) for name in libraries}}


def _origin(study: Study) -> dict[str, Any]:
    return {
        "version": __version__,
        "seed": study.seed,
        "study": dict(study.settings),
        "inputs": dict(study.inputs),
    }


def attributes(study: Study) -> dict[str, Any]:
    """Version, seed, study and inputs, as NetCDF can hold it."""
    record = {
        key: json.dumps(value) if isinstance(value, dict) else value for key, value in _origin(study).items()
    }
    return {
        "format": RESULT_FORMAT,
        "title": study.name,
        "timezone": study.system.calendar.timezone,
        "winter_months": json.dumps(study.system.calendar.winter_months),
        **record,
    }


def input_tables(study: Study) -> dict[str, pd.DataFrame]:
    """What the program worked out from the inputs, and that a reviewer would want to see."""
    maintenance, history = study.system.maintenance, study.system.history
    tables = {"maintenance": maintenance.schedule.copy()} if maintenance else {}
    return tables | ({"history_bins": history.bins.copy()} if history else {})


def timezone_of(summary: Mapping[str, Any]) -> str:
    """Summaries of the first release have it only among the study's settings."""
    return str(summary.get("timezone") or summary["study"]["study"]["timezone"])


def firm_mw(summary: Mapping[str, Any]) -> float:
    """In all areas. Summaries of the first release have it only among the study's settings."""
    return float(summary.get("fleet", {}).get("firm_mw", summary["study"]["resources"]["firm_mw"]))
