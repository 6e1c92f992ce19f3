"""How fast an hourly file is read, and how that grows with its rows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import simulator
from benchmarks.measurements import Finding, Options, Row
from benchmarks.timing import best_seconds

ZONE = "America/New_York"


def write_load(path: Path, years: float) -> None:
    """Synthetic load in local clock time, as most operators publish it."""
    times = pd.date_range("1995-01-01", periods=round(years * 8766), freq="h", tz=ZONE).tz_localize(None)
    load_mw = 90_000 + 20_000 * np.sin(np.arange(len(times)) * np.pi / 12) + np.arange(len(times)) % 997 / 7
    pd.DataFrame({"load_mw": load_mw.round(2)}, times).to_csv(path, index_label="hour_beginning")


def measure(options: Options) -> Iterator[Finding]:
    longest = 1 if options.quick else 30
    with TemporaryDirectory() as name:
        paths = {years: Path(name) / f"{years}.csv" for years in (longest / 10, longest)}
        for years, path in paths.items():
            write_load(path, years)
        reads = {years: partial(simulator.read_series, path, timezone=ZONE) for years, path in paths.items()}
        short, long = best_seconds(reads, 2 * options.repeats).values()
    row = partial(Row, group="Reading hourly load in local time")
    yield row(f"{longest} years", long, "s", options.target("at most", 1))
    yield row("time for ten times the rows", long / short, "times", options.target("at most", 11))
