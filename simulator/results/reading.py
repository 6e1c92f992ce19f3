"""Reading a result folder back, whichever command or release wrote it."""

import json
import shutil
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError
from simulator.common.progress import Progress
from simulator.results.dataset import BREAKDOWNS, calendar_of
from simulator.results.folder import BATCH_DATASET, BATCH_SUMMARY, SUMMARY, read_summary
from simulator.results.formats import read_csv
from simulator.results.provenance import RESULT_FORMAT
from simulator.results.result import DATASET, Result

# CSV has no types, so these say what its cells alone cannot: that a class called 2030 or NA is text.
_TEXT_COLUMNS = ("name", "class", "scenario", "unit", "season", "start", "end", "date", "last_date", "reason")
_INDEXED_TABLES = ("ratings", "units", "adjustments", "sites", *(f"by_{axis}" for axis in BREAKDOWNS))
_DATE_COLUMNS = {"weeks": "first_day"} | dict.fromkeys(
    ("days", "ten_interruption_days", "six_hour_days", "prd_events", "dr_hours"), "date"
)


def load_result(folder: str | PathLike[str]) -> Result:
    """Load a result from its folder.

    Parameters
    ----------
    folder : str or path-like
        The result folder of any command, of a batch, or of one of a batch's cases.

    Returns
    -------
    Result
        The summary, dataset and tables. Hourly states (`hourly.nc`) stay on disk, and `Result.save` copies
        them from there.

    Raises
    ------
    InputError
        If the folder holds no finished result, or one of its files cannot be read.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> simulator.run(study).save("results")
    >>> result = simulator.load_result("results")
    >>> result.summary["command"], round(result.summary["metrics"]["lole_days"]["value"], 3)
    ('run', 1.535)
    """
    folder = Path(folder)
    summary = find_summary(folder)
    dataset, files = read_dataset(folder), list(summary["files"])
    names = [file.removesuffix(".csv") for file in files if file.endswith(".csv")]
    tables = {name: read_table(folder, name, summary, dataset) for name in names}
    large = [file for file in files if file.endswith(".nc") and file not in (DATASET, BATCH_DATASET)]
    result = Result(
        summary, dataset, tables, {file: partial(_copy, folder.absolute() / file) for file in large}
    )
    summary["files"] = files
    return result


def find_summary(folder: Path) -> dict[str, Any]:
    """That of the result or the batch in `folder`."""
    if summary := read_summary(folder):
        return summary
    try:
        summary = json.loads((folder / BATCH_SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        summary = None
    if isinstance(summary, dict) and summary.get("format") == RESULT_FORMAT and "cases" in summary:
        return summary
    raise InputError(
        f"{folder} holds no readable {SUMMARY} or {BATCH_SUMMARY}. Name a folder that rasim wrote results to. "
        "A batch that was cut short must first be run to its end."
    )


def read_dataset(folder: Path) -> xr.Dataset:
    path = folder / (DATASET if (folder / SUMMARY).exists() else BATCH_DATASET)
    try:
        return xr.load_dataset(path, engine="netcdf4")
    except (OSError, RuntimeError, ValueError) as error:
        raise _unreadable(path, error) from None


def read_table(folder: Path, name: str, summary: Mapping[str, Any], dataset: xr.Dataset) -> pd.DataFrame:
    """As the result had it in memory."""
    if summary["command"] == "batch":
        return batch_table(summary)
    path = folder / f"{name}.csv"
    try:
        table = read_csv(path, _TEXT_COLUMNS)
        if name == "events" and "start" in table:
            starts = pd.to_datetime(table["start"], utc=True, format="ISO8601").dt.as_unit("ns")
            table["start"] = starts.dt.tz_convert(calendar_of(dataset).zone)
        if column := _DATE_COLUMNS.get(name):
            table[column] = pd.to_datetime(table[column]).dt.date
    except (OSError, ValueError, KeyError) as error:
        raise _unreadable(path, error) from None
    return table.set_index(table.columns[0]) if name in _INDEXED_TABLES else table


def batch_table(summary: Mapping[str, Any]) -> pd.DataFrame:
    """From a batch's summary, which keeps apart the numbers and the text that its CSV file cannot."""
    table = pd.DataFrame(summary["cases"], dtype=object).set_index("case")
    others = ("status", *summary["keys"], "draws", "precision_reached", "folder", "error")
    return table.astype({name: float for name in table if name not in others} | {"draws": "Int64"})


def _copy(source: Path, target: Path, progress: Progress) -> None:
    shutil.copyfile(source, target)


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: cannot be read ({error}). Run the study again.")
