"""What every result file says of its own making."""

import json
from typing import Any

import pandas as pd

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
        "peak_mw": load.peak_mw,
    }


def provenance(study: Study) -> dict[str, Any]:
    """The last keys of a summary."""
    return {
        "version": __version__,
        "seed": study.seed,
        "study": dict(study.settings),
        "inputs": dict(study.inputs),
    }


def attributes(study: Study) -> dict[str, Any]:
    """The same record, as NetCDF can hold it."""
    record = {
        key: json.dumps(value) if isinstance(value, dict) else value
        for key, value in provenance(study).items()
    }
    return {
        "format": RESULT_FORMAT,
        "title": study.name,
        "timezone": study.system.calendar.timezone,
        **record,
    }


def input_tables(study: Study) -> dict[str, pd.DataFrame]:
    """What the program worked out from the inputs, and that a reviewer would want to see."""
    maintenance, history = study.system.maintenance, study.system.history
    tables = {"maintenance": maintenance.schedule.copy()} if maintenance else {}
    return tables | ({"history_bins": history.bins.copy()} if history else {})
