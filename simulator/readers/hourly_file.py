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
        A file, a list of files or a glob: CSV, TSV, workbook, Parquet or NetCDF. Leave it out with `parts`.
    **keys
        The keys that a study gives a series, such as `column`, `timezone`, `unit`, `stamp`, `sum`, `start`
        and `fill_gaps_hours`. Times that state no zone are read as UTC unless `timezone` is given.

    Returns
    -------
    Series
        An object, not a pandas Series, whose `frame` is a DataFrame indexed by hour beginning in UTC. Where
        the unit is known, power is converted to MW and temperature to degrees C. Its `notes` say how the files
        were interpreted, and its `warnings` say what looks wrong, was filled or was left out.

    Raises
    ------
    InputError
        With every error that was found.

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
