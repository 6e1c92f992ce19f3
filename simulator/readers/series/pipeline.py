"""The steps of a read, in order: tables, times, hours, outliers, gaps, installed MW."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.files.options import KeyNames
from simulator.readers.series.columns import names_in
from simulator.readers.series.context import Context
from simulator.readers.series.gaps import settle_gaps
from simulator.readers.series.headers import zone_of
from simulator.readers.series.installed import divide
from simulator.readers.series.layouts import DatedTable, find_dated, read_hours
from simulator.readers.series.options import SeriesOptions
from simulator.readers.series.outliers import warn_of_outliers
from simulator.readers.series.result import Series
from simulator.readers.series.sources import find_files, from_file, from_memory
from simulator.readers.series.timeline import lay_out


def read_series(
    options: SeriesOptions,
    folder: Path,
    *,
    timezone: str = "UTC",
    key: str | None = None,
    keep_gaps: bool = False,
) -> Series:
    """Read the files that `options` names, relative to `folder`, or raise an InputError with every error.

    `timezone` is for times that state none. `key` is the series' table in its TOML file; without it, messages
    name command-line options. With `keep_gaps`, gaps that are not filled stay NaN.
    """
    folder, context = Path(folder), Context(options, timezone, KeyNames(key))
    paths = find_files(folder, context)
    tables = []
    for path in paths:
        with context.problems.caught():
            tables.append(find_dated(from_file(path, context), context))
    context.problems.stop_if_any()
    named = ", ".join(str(folder / name) for name in names_in(context.options.file))
    place = tables[0].table.place if len(tables) == 1 else named
    return _series(tables, place, paths, folder, context, keep_gaps)


def series_from_memory(
    data: Any, options: SeriesOptions, *, timezone: str, key: str, keep_gaps: bool = False
) -> Series:
    """As `read_series`, for a pandas or xarray object with a DatetimeIndex, a time coordinate or a time column.

    A DataArray's second dimension gives a column for each label. `data` is not changed.
    """
    context = Context(options, timezone, KeyNames(key))
    for name in ("file", "sheet", "encoding"):
        if getattr(options, name) is not None:
            context.warn(f"{context.keys.name(name)} is not used, since the data is given in memory.")
    table = find_dated(from_memory(data, key, context), context)
    return _series([table], key, [], Path(), context, keep_gaps)


def _series(
    tables: list[DatedTable], place: str, paths: list[Path], folder: Path, context: Context, keep_gaps: bool
) -> Series:
    problems, parts = context.problems, []
    stamps = [table.times.stamps for table in tables]
    for table in tables:
        with problems.caught():
            parts.append(read_hours(table, stamps, context))
    if len(parts) == len(tables):
        with problems.caught():
            timeline = lay_out(parts, place, context, keep_gaps=keep_gaps)
            warn_of_outliers(timeline, context)
            settle_gaps(timeline, context, keep_gaps=keep_gaps)
            paths = paths + divide(timeline, folder, context)
    problems.stop_if_any()

    stated = [zone_of(name) for table in tables for name in table.times.names]
    first = pd.Timestamp(np.datetime64(timeline.start, "s"), tz="UTC")
    index = pd.date_range(first, periods=len(timeline.values), freq="h", unit="ns", name="time")
    frame = pd.DataFrame(timeline.values, index=index, columns=timeline.names)
    notes, warnings = tuple(dict.fromkeys(context.notes)), tuple(dict.fromkeys(problems.warnings))
    return Series(
        frame,
        place,
        tuple(dict.fromkeys(paths)),
        notes,
        warnings,
        timeline.locate,
        context.converted,
        context.options.timezone or next((zone for zone in stated if zone not in (None, "UTC")), None),
    )
