"""What a report is made from: a result, whether in memory or in its folder."""

from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, emit
from simulator.results.dataset import calendar_of
from simulator.results.ownership import hashes, owns
from simulator.results.reading import find_summary, read_dataset, read_table
from simulator.results.result import Result
from simulator.results.windows import find_windows
from simulator.system.calendar import Calendar

ResultSource = Result | str | PathLike[str]


class StoredResult:
    """A folder's files are read only when they are needed."""

    def __init__(self, source: ResultSource) -> None:
        self._source = source if isinstance(source, Result) else Path(source)
        self.folder = self._source if isinstance(self._source, Path) else None
        self.summary = (
            self._source.summary if isinstance(self._source, Result) else find_summary(self._source)
        )
        self.command: str = self.summary["command"]

    @cached_property
    def dataset(self) -> xr.Dataset:
        if isinstance(self._source, Result):
            return self._source.dataset
        return read_dataset(self._source, self.summary)

    @cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.dataset)

    @property
    def is_simulated(self) -> bool:
        return "years_with_loss" in self.summary

    def years(self, total: str) -> Floats:
        """By (scenario, draw), the figures whose mean is the estimate of a yearly total."""
        name = f"adjusted_year_{total}"
        return np.asarray(self.dataset[name if name in self.dataset else f"year_{total}"].values)

    def has(self, table: str) -> bool:
        return f"{table}.csv" in self.summary["files"]

    def table(self, name: str) -> pd.DataFrame:
        self.require(self.has(name), f"{name}.csv")
        if isinstance(self._source, Result):
            return self._source.tables[name]
        path = self._source / f"{name}.csv"
        if path.name in hashes(self.summary) and not owns(path, self.summary):
            if name == "window_thresholds":
                return self._window_thresholds()
            if path.exists():
                emit([f"{path} was changed after rasim wrote it, so its chart shows the changed data."])
        return read_table(self._source, name, self.summary, self.dataset)

    def _window_thresholds(self) -> pd.DataFrame:
        """As the file was before it was edited."""
        if "thresholds" in self.summary:
            return pd.DataFrame(self.summary["thresholds"]).apply(pd.to_numeric)
        return find_windows(self.dataset, self.summary["windows"]["threshold"]).sensitivity

    def require(self, present: object, what: str) -> None:
        if not present:
            raise InputError(f"{self.folder or 'This'} is a result of `{self.command}`, and has no {what}.")
