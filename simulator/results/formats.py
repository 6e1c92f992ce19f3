"""Writing JSON, CSV and NetCDF, and reading the CSV back."""

import json
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.results.netcdf import open_to_write


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as JSON can hold them: NaN becomes null."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def by_label(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """The same, under the labels of its index."""
    return dict(zip(table.index, records(table), strict=True))


def json_bytes(document: Any) -> bytes:
    return (json.dumps(document, indent=1, allow_nan=False) + "\n").encode()


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe, and so stays text.

    A file that is not all ASCII gets a byte-order mark, without which Excel would not read it as UTF-8.
    """
    if table.index.name is not None:
        table = table.reset_index()
    columns = {_as_text(name): _column_as_text(column) for name, column in table.items()}
    texts = [columns, *(set(cells) for cells in columns.values() if cells.dtype == object)]
    encoding = "utf-8" if all(str(text).isascii() for each in texts for text in each) else "utf-8-sig"
    pd.DataFrame(columns).to_csv(path, index=False, encoding=encoding, lineterminator="\n")


def read_csv(path: Path, text_columns: Iterable[str]) -> pd.DataFrame:
    """Undo `write_csv`, with every number to its last bit."""
    text = dict.fromkeys(text_columns, str)
    # From 3.1 on, pandas is exact without being asked, and warns if it is.
    exact = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""], **exact)
    for name in text.keys() & set(table):
        guarded = {cell: cell[1:] for cell in table[name].dropna().unique() if _as_text(cell[1:]) == cell}
        table[name] = table[name].replace(guarded) if guarded else table[name]
    return table


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in tuple("\t\r"))
    return f"'{cell}" if is_formula else cell


def _column_as_text(column: pd.Series) -> Any:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy()
    # An event log repeats a few names and times many thousands of times, so each is spelled once.
    codes, distinct = pd.factorize(column)
    spelled = [cell.isoformat() if isinstance(cell, pd.Timestamp) else _as_text(cell) for cell in distinct]
    return np.array([*spelled, ""], object)[codes]


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    dataset = dataset.copy()
    for variable in dataset.variables.values():
        if variable.dtype.kind in "OU" and variable.size > 10_000:
            # As characters, a name for each event is a fraction of the size and time of NetCDF's strings.
            variable.encoding = {"dtype": "S1", "zlib": True, "complevel": 1}
        elif variable.size > 10_000:
            variable.encoding = {**variable.encoding, "zlib": True, "complevel": 1, "contiguous": False}
    # Under pandas 3, xarray 2024 would turn its own text into a type that it cannot write.
    with (
        pd.option_context("future.infer_string", False) if xr.__version__ < "2025.07" else nullcontext(),
        open_to_write(path) as file,
    ):
        dataset.dump_to_store(xr.backends.NetCDF4DataStore(file, mode="w"))
