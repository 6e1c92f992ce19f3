"""The two ways in: from files and from memory. pandas is imported only once one of them is called."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from simulator.readers.files.options import KeyNames
from simulator.readers.series.options import SeriesOptions
from simulator.readers.series.result import Series

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def read_series(
    options: SeriesOptions,
    folder: Path,
    *,
    timezone: str = "UTC",
    key: str | None = None,
    keep_gaps: bool = False,
) -> Series:
    """Read the files that `options` names, relative to `folder`, or raise an InputError with every error.

    `timezone` is the study's, for times that state none. `key` is the series' table in the study file;
    without it, messages name command-line options. With `keep_gaps`, gaps that are not filled stay NaN.
    """
    from simulator.readers.series.context import Context
    from simulator.readers.series.pipeline import read_files

    return read_files(Path(folder), Context(options, timezone, KeyNames(key)), keep_gaps=keep_gaps)


def series_from_memory(
    data: pd.DataFrame | pd.Series | xr.DataArray | xr.Dataset,
    options: SeriesOptions,
    *,
    timezone: str,
    key: str,
    keep_gaps: bool = False,
) -> Series:
    """As `read_series`, for data with a DatetimeIndex, a time coordinate or a time column.

    A DataArray's second dimension gives a column for each label. `data` is not changed.
    """
    from simulator.readers.series.context import Context
    from simulator.readers.series.pipeline import read_memory

    return read_memory(data, key, Context(options, timezone, KeyNames(key)), keep_gaps=keep_gaps)
