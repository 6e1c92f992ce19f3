"""Reading one hourly series outside any study."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.common.errors import emit
from simulator.readers import series
from simulator.readers.document import Document, plain


def read_series(
    file: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None, **keys: Any
) -> series.Series:
    """Read an hourly series from files, as a study would.

    Parameters
    ----------
    file : str, path-like or sequence of them, optional
        A file, a list of files or a glob pattern. The files can be CSV, TSV, spreadsheets, Parquet or
        NetCDF. Omit this argument if you pass the key `parts`.
    **keys
        Any of the keys that describe a series in a study file, such as `column`, `timezone`, `unit`, `stamp`,
        `sum`, `start` and `fill_gaps_hours`. Timestamps without a time zone are read as UTC unless you pass
        `timezone`.

    Returns
    -------
    Series
        An object with the attributes `frame`, `notes` and `warnings`. It is not a pandas Series. `frame` is a
        DataFrame indexed by the beginning of each hour, in UTC. If the unit is known, power is converted to
        MW and temperature to degrees Celsius. `notes` says how the files were interpreted, and `warnings`
        reports data that looks wrong, was filled in or was left out.

    Raises
    ------
    InputError
        If the input is invalid. The exception lists every error that was found.

    Examples
    --------
    >>> import pandas as pd
    >>> import simulator
    >>> hours = pd.date_range("2027-07-01", periods=24, freq="h", name="hour_beginning")
    >>> pd.DataFrame({"load": 1.5}, hours).to_csv("load.csv")
    >>> series = simulator.read_series("load.csv", timezone="America/New_York", unit="GW")
    >>> series.frame.index[0].isoformat(), float(series.frame["load"].iloc[0])
    ('2027-07-01T04:00:00+00:00', 1500.0)
    """
    options = Document("options", plain({"file": file, **keys})).validate(series.SeriesOptions)
    read = series.read_series(options, Path())
    emit(read.warnings)
    return read
