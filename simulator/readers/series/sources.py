"""Where a series' tables come from: paths and globs, DataFrames, xarray objects and NetCDF files."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError
from simulator.common.size_limits import MAX_FILE_BYTES
from simulator.readers.files.cells import frame_grid
from simulator.readers.files.formats import is_netcdf, open_grid
from simulator.readers.files.headed import HeadedTable, fold
from simulator.readers.series.columns import names_in
from simulator.readers.series.context import Context
from simulator.readers.series.header_row import header_of, series_table
from simulator.readers.series.netcdf import Flattened, flatten, read_netcdf


@dataclass(frozen=True)
class SourceTable:
    table: HeadedTable
    units: dict[str, str]
    """By column, what the file says of its unit outside the header."""
    asked: list[str]
    """The columns that the option `column` names."""
    usual_zone: str | None = None
    """The zone that the format implies."""
    selected: frozenset[str] = frozenset()
    """The names in `where` that have been applied already."""


def find_files(folder: Path, context: Context) -> list[Path]:
    """The paths that `file` names, each once."""
    if context.options.file is None:
        raise InputError(f"No file is named. Name one with {context.keys.name('file')}.")
    paths = [path for name in names_in(context.options.file) for path in _matches(name, folder)]
    return list(dict.fromkeys(paths))


def _matches(name: str, folder: Path) -> list[Path]:
    # Studies travel from Windows to clusters with their backslashes.
    name = os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111
    # Brackets are a pattern only where no file has them in its name.
    if glob.escape(name) == name or os.path.exists(folder / name):  # noqa: PTH110
        return [folder / name]
    # `Path.glob` takes no absolute pattern.
    found = [folder / match for match in glob.glob(name, root_dir=folder, recursive=True)]  # noqa: PTH207
    # Excel keeps a lock file, ~$name.xlsx, beside a workbook that is open.
    found = sorted(path for path in found if path.is_file() and not path.name.startswith("~$"))
    if not found:
        raise InputError(f"{folder / name}: no file matches this pattern. Check the pattern and its folder.")
    return found


def from_file(path: Path, context: Context) -> SourceTable:
    if is_netcdf(path):
        return _from_flattened(read_netcdf(path, context), str(path), context)
    options, time_columns = context.options, names_in(context.options.time_column)
    wanted = {fold(name) for name in (*names_in(options.column), *options.where)}

    def fit(head: list[list[str]]) -> int:
        found, is_dated = header_of(head, time_columns, context)
        if found is None or not (options.start or (is_dated and len(head[found]) > 1)):
            return 0
        return 1 + (found >= 0) + len(wanted & set(map(fold, head[found])))

    grid = open_grid(
        path,
        fit,
        sheet=options.sheet,
        encoding=options.encoding,
        keys=context.keys,
        most_bytes=MAX_FILE_BYTES,
        keep_text=options.decimal is not None,
    )
    if ", sheet " in grid.place:
        context.note(f"{grid.place} is read.")
    return SourceTable(*series_table(grid, time_columns, context), names_in(options.column))


def from_memory(data: Any, place: str, context: Context) -> SourceTable:
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        return SourceTable(
            *series_table(frame_grid(data, place), (), context), names_in(context.options.column)
        )
    if isinstance(data, xr.DataArray | xr.Dataset):
        return _from_flattened(flatten(data, place, context), place, context)
    raise InputError(
        f"{place}: a {type(data).__name__} has no times. Pass a pandas Series or DataFrame, or an xarray "
        "DataArray or Dataset."
    )


def _from_flattened(flat: Flattened, place: str, context: Context) -> SourceTable:
    table, _ = series_table(frame_grid(flat.frame, place), (), context)
    return SourceTable(table, flat.units, flat.asked, "UTC" if flat.from_file else None, flat.selected)
