"""The steps of a read, in order: tables, times, hours, outliers, gaps, installed MW."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.files.options import KeyNames
from simulator.readers.series.columns import names_in
from simulator.readers.series.context import Context
from simulator.readers.series.dated import DatedTable, find_dated
from simulator.readers.series.gaps import settle_gaps
from simulator.readers.series.hours import read_hours
from simulator.readers.series.installed import divide
from simulator.readers.series.local_zone import LocalTime
from simulator.readers.series.options import HourlyOptions, SeriesOptions
from simulator.readers.series.outliers import warn_of_outliers
from simulator.readers.series.parts import add_parts, options_of, part_key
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
    memory: Mapping[str, Any] | None = None,
) -> Series:
    """Read the files that `options` names, relative to `folder`, or raise an InputError with every error.

    `timezone` is for times that state none. `key` is the series' table in its TOML file; without it, messages
    name command-line options. With `keep_gaps`, gaps that are not filled stay NaN. `memory` holds the data
    of the parts that name no file, by keys such as `load.parts[0]`.
    """
    folder, context = Path(folder), Context(options, timezone, KeyNames(key))
    if not options.parts:
        return _from_files(folder, context, keep_gaps)

    series, parts = [], options.parts
    for position, part in enumerate(parts):
        name = part_key(key, position)
        inner = Context(options_of(part, options), timezone, KeyNames(name))
        with context.problems.caught():
            if memory and name in memory:
                series.append(_from_data(memory[name], name, folder, inner, keep_gaps))
            else:
                series.append(_from_files(folder, inner, keep_gaps))
    context.problems.stop_if_any()
    total = add_parts(series, parts, context, keep_gaps=keep_gaps)
    values = total.frame.to_numpy(copy=True)
    paths = divide(values, int(total.frame.index[0].timestamp()), total.place, folder, context)
    context.problems.stop_if_any()
    return replace(
        total,
        keys=context.keys,
        frame=pd.DataFrame(values, index=total.frame.index, columns=total.frame.columns),
        files=tuple(dict.fromkeys((*total.files, *paths))),
        notes=(*total.notes, *context.notes),
        warnings=tuple(dict.fromkeys((*total.warnings, *context.problems.warnings))),
    )


def _from_files(folder: Path, context: Context, keep_gaps: bool) -> Series:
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
    data: Any, options: HourlyOptions, *, timezone: str, key: str, keep_gaps: bool = False
) -> Series:
    """As `read_series`, for a pandas or xarray object with a DatetimeIndex, a time coordinate or a time column.

    A DataArray's second dimension gives a column for each label. `data` is not changed.
    """
    return _from_data(data, key, Path(), Context(options, timezone, KeyNames(key)), keep_gaps)


def _from_data(data: Any, key: str, folder: Path, context: Context, keep_gaps: bool) -> Series:
    for name in ("file", "sheet", "encoding"):
        if getattr(context.options, name) is not None:
            context.warn(f"{context.keys.name(name)} is not used, since the data is given in memory.")
    table = find_dated(from_memory(data, key, context), context)
    return _series([table], key, [], folder, context, keep_gaps)


def _series(
    tables: list[DatedTable], place: str, paths: list[Path], folder: Path, context: Context, keep_gaps: bool
) -> Series:
    problems, read = context.problems, []
    stamps = [table.times.stamps for table in tables]
    for table in tables:
        with problems.caught():
            read.append(read_hours(table, stamps, context))
    if len(read) == len(tables):
        with problems.caught():
            timeline = lay_out([hours for hours, _ in read], place, context, keep_gaps=keep_gaps)
            earlier = len(problems.warnings)
            warn_of_outliers(timeline, context)
            outliers = tuple(problems.warnings[earlier:])
            missing = np.isnan(timeline.values)
            gaps = settle_gaps(timeline, context, keep_gaps=keep_gaps)
            paths = paths + divide(timeline.values, timeline.start, place, folder, context)
    problems.stop_if_any()

    filled = (missing & ~np.isnan(timeline.values)).any(axis=1) if missing.any() else np.zeros(0, dtype=bool)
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
        *_local_zone([local for _, local in read], context),
        filled if filled.any() else None,
        gaps,
        outliers,
        context.keys,
        missing | timeline.repeats_reading[:, None],
        timeline.cell,
    )


def _local_zone(files: list[LocalTime], context: Context) -> tuple[str | None, bool]:
    """The zone that the key or all the files name, and whether they show a local time that has no one name."""
    if context.options.timezone:
        return context.options.timezone, False
    zones = {one.zone for one in files if one.zone}
    # A file for one month has one offset, which is no reason to doubt the zone of the files around it.
    named = {zone for zone in zones if not zone.startswith("UTC")} or zones
    if len(named) == 1:
        return named.pop(), False
    return None, any(one.is_shown for one in files)
