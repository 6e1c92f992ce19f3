"""Reads an hourly series from files or from memory."""

from pathlib import Path
from typing import Any

from simulator.readers.series.options import SeriesOptions
from simulator.readers.series.result import Series


def read_series(
    options: SeriesOptions,
    folder: Path,
    *,
    timezone: str = "UTC",
    key: str | None = None,
    keep_gaps: bool = False,
) -> Series:
    import pandas as pd

    path = folder / str(options.file)
    frame = pd.read_csv(path, index_col=0, parse_dates=True)
    return _series(frame, options.timezone or timezone, str(path), (path,))


def series_from_memory(
    data: Any, options: SeriesOptions, *, timezone: str, key: str, keep_gaps: bool = False
) -> Series:
    import pandas as pd

    return _series(pd.DataFrame(data).rename(columns=str), options.timezone or timezone, key, ())


def _series(frame: Any, zone: str, place: str, files: tuple[Path, ...]) -> Series:
    import pandas as pd

    if getattr(frame.index, "tz", True) is None:
        frame = frame.tz_localize(zone, ambiguous="infer")
    frame = frame.set_axis(pd.to_datetime(frame.index, utc=True)).astype(float)
    return Series(frame, place, files, (), (), lambda position: f"{place}, row {position + 2}")
