"""What a report is made from: a result, whether in memory or in its folder."""

import json
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError
from simulator.results.dataset import calendar_of
from simulator.results.folder import SUMMARY, read_summary
from simulator.results.provenance import RESULT_FORMAT
from simulator.results.result import Result, read_result
from simulator.system.calendar import Calendar

ResultSource = Result | str | PathLike[str]


class StoredResult:
    """A folder's files are read only when they are needed."""

    def __init__(self, source: ResultSource) -> None:
        self._source = source if isinstance(source, Result) else Path(source)
        self.folder = self._source if isinstance(self._source, Path) else None
        self.summary = self._source.summary if isinstance(self._source, Result) else _summary(self._source)
        self.command: str = self.summary["command"]

    @cached_property
    def dataset(self) -> xr.Dataset:
        return self._source.dataset if isinstance(self._source, Result) else read_result(self._source)[1]

    @cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.dataset)

    @property
    def is_simulated(self) -> bool:
        return "years_with_loss" in self.summary

    def has(self, table: str) -> bool:
        return f"{table}.csv" in self.summary["files"]

    def table(self, name: str) -> pd.DataFrame:
        """For tables of figures. Names are taken from the summary or the dataset, where no apostrophe guards them."""
        self.require(self.has(name), f"{name}.csv")
        if isinstance(self._source, Result):
            table = self._source.tables[name]
            return table if table.index.name is None else table.reset_index()
        path = self._source / f"{name}.csv"
        try:
            return pd.read_csv(path)
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be read ({error}). Run the study again.") from None

    def require(self, present: object, what: str) -> None:
        if not present:
            raise InputError(f"{self.folder or 'This'} is a result of `{self.command}`, and has no {what}.")


def _summary(folder: Path) -> dict[str, Any]:
    if summary := read_summary(folder):
        return summary
    try:
        summary = json.loads((folder / "batch.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        summary = None
    if isinstance(summary, dict) and summary.get("format") == RESULT_FORMAT and "cases" in summary:
        return summary
    raise InputError(
        f"{folder} holds no readable {SUMMARY} or batch.json. Name a folder that rasim wrote results to. "
        "A batch that was cut short must first be run to its end."
    )
