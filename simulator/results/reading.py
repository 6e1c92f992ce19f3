"""Reading a result folder back, whichever command or release wrote it."""

import hashlib
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError
from simulator.common.progress import Progress
from simulator.common.safe_files import reason
from simulator.results.dataset import BREAKDOWNS, calendar_of
from simulator.results.folder import (
    BATCH_DATASET,
    BATCH_SUMMARY,
    DATASET,
    SUMMARY,
    read_document,
    read_summary,
)
from simulator.results.formats import read_csv
from simulator.results.netcdf import open_content
from simulator.results.overview import result_overview
from simulator.results.ownership import hashes, owns, stored_name, unsealed
from simulator.results.placing import recover
from simulator.results.result import Result, note_stored

_FIX = "Restore the file from a backup, or run the study again."
_KEYS = ("format", "command", "files", "name", "version", "study", "inputs", "warnings")
_KEYS_OF_A_STUDY = ("scenarios", "draws", "hours", "peak_mw", "seed", "metrics")
_KEYS_OF = {
    **dict.fromkeys(("run", "solve", "elcc", "accredit", "windows"), (*_KEYS_OF_A_STUDY, "windows")),
    "exact": _KEYS_OF_A_STUDY,
    "batch": ("cases", "keys", "figures", "baseline", "failed", "case_command"),
}
"""What every release has written. A reader that needs more is guarded by `blaming_changed_files`."""

# CSV has no types, so these say what its cells alone cannot: that a class called 2030 or NA is text.
_TEXT_COLUMNS = (
    *("name", "class", "scenario", "unit", "season", "area", "from", "to"),
    *("start", "end", "date", "last_date", "reason"),
)
_INDEXED_TABLES = (
    "ratings",
    "units",
    "adjustments",
    "sites",
    "by_area",
    *(f"by_{axis}" for axis in BREAKDOWNS),
)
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
        The result, with its summary, dataset and tables in memory. The hourly states in `hourly.nc` are not
        loaded. If you save the result elsewhere, `Result.save` copies that file from the original folder.

    Raises
    ------
    InputError
        If the folder contains no finished result, or one of its files is damaged.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> _ = simulator.run(study).save("results")
    >>> result = simulator.load_result("results")
    >>> result.summary["command"], round(result.summary["metrics"]["lole_days"]["value"], 3)
    ('run', 1.535)
    """
    folder = Path(folder)
    stored = find_summary(folder)
    dataset, files = read_dataset(folder, stored), list(stored["files"])
    names = [file.removesuffix(".csv") for file in files if file.endswith(".csv")]
    large = {
        file: partial(_copy, folder.absolute() / stored_name(stored, file))
        for file in files
        if file.endswith(".nc") and file not in (DATASET, BATCH_DATASET)
    }
    with blaming_changed_files(folder, stored):
        tables = {name: read_table(folder, name, stored, dataset) for name in names}
        result = Result(unsealed(stored), dataset, tables, large)
    result.summary["files"] = files
    note_stored(result, folder, stored)
    return result


def find_summary(folder: Path) -> dict[str, Any]:
    """That of the result or the batch in `folder`, once any save that was cut short there is undone."""
    with suppress(OSError):  # A folder that cannot be written may still be read.
        recover(folder)
    for name, dataset in ((SUMMARY, DATASET), (BATCH_SUMMARY, BATCH_DATASET)):
        if summary := read_summary(folder, name):
            check_keys(summary, folder / name)
            with blaming_changed_files(folder, summary):
                result_overview(summary, [])  # It reads every main figure, and so finds a missing one.
            return summary
        if (folder / name).exists() and (folder / dataset).exists():
            if document := read_document(folder / name):
                check_keys(document, folder / name)
            raise InputError(f"{folder / name}: the file is damaged, and cannot be read as a summary. {_FIX}")
    raise InputError(
        f"{folder} contains no readable {SUMMARY} or {BATCH_SUMMARY}. Name a folder that rasim wrote results "
        "to. If it is the folder of an interrupted batch, run the batch again to finish it first."
    )


def check_keys(summary: Mapping[str, Any], path: Path) -> None:
    needed = (*_KEYS, *_KEYS_OF.get(str(summary.get("command")), ()))
    if missing := [key for key in needed if key not in summary]:
        raise InputError(
            f"{path}: the file lacks the key {missing[0]!r}, so it was changed or damaged. {_FIX}"
        )


@contextmanager
def blaming_changed_files(folder: Path | None, summary: Mapping[str, Any]) -> Iterator[None]:
    """Where something is missing from a stored result, name the files that are not as rasim wrote them."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        if folder is None:
            raise
        own = folder / (SUMMARY if (folder / SUMMARY).exists() else BATCH_SUMMARY)
        paths = [own, *(folder / name for name in hashes(summary))]
        changed = [str(path) for path in paths if not owns(path, summary)]
        if not changed:
            raise
        what = f"lacks the key {error}" if isinstance(error, KeyError) else f"cannot be used ({error})"
        raise InputError(
            f"{' or '.join(changed)}: the file {what}, so it was changed or damaged. {_FIX}"
        ) from None


def dataset_content(folder: Path, summary: Mapping[str, Any]) -> tuple[Path, bytes]:
    """The result's NetCDF file and its bytes, which are those that its summary vouches for."""
    name = stored_name(summary, DATASET if (folder / SUMMARY).exists() else BATCH_DATASET)
    path = folder / name
    try:
        content = path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from None
    # The first release recorded this one hash, and only for a batch's cases.
    recorded = hashes(summary).get(name) or summary.get("case", {}).get("sha256")
    if recorded and hashlib.sha256(content).hexdigest() != recorded:
        raise InputError(
            f"{path}: the file cannot be read, because it was changed or damaged after rasim wrote it. Its "
            f"SHA-256 hash differs from the one in the summary. {_FIX}"
        )
    return path, content


def read_dataset(folder: Path, summary: Mapping[str, Any]) -> xr.Dataset:
    path, content = dataset_content(folder, summary)
    try:
        with open_content(content) as file:
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load()
    except (OSError, RuntimeError, ValueError, LookupError, AttributeError, OverflowError) as error:
        raise _unreadable(path, error) from None
    dataset.set_close(None)
    return dataset


def read_table(folder: Path, name: str, summary: Mapping[str, Any], dataset: xr.Dataset) -> pd.DataFrame:
    """As the result had it in memory."""
    if summary["command"] == "batch":
        return batch_table(summary)
    path = folder / stored_name(summary, f"{name}.csv")
    try:
        table = read_csv(path, [*_TEXT_COLUMNS, *["year"] * (name == "by_year")])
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
    return InputError(f"{path}: the file cannot be read ({reason(error)}). {_FIX}")
