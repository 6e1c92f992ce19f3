"""A result in memory, and its folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.progress import Progress, silent
from simulator.results.dataset import BREAKDOWNS, breakdown_table, event_table
from simulator.results.folder import SUMMARY, atomic_folder
from simulator.results.formats import write_csv, write_json, write_netcdf
from simulator.results.overview import metrics_table, result_overview
from simulator.results.windows import PerformanceWindows

DATASET = "results.nc"

Writer = Callable[[Path, Progress], None]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`summary` is what `summary.json` holds, `dataset` what `results.nc` holds, and `tables` the CSV files."""

    summary: dict[str, Any]
    dataset: xr.Dataset
    tables: Mapping[str, pd.DataFrame]
    _large_files: Mapping[str, Writer] = field(default_factory=dict)
    """Files too large to hold in memory, made as they are written."""

    def __post_init__(self) -> None:
        self.summary["files"] = [
            SUMMARY,
            DATASET,
            *(f"{name}.csv" for name in self.tables),
            *self._large_files,
        ]

    def extended(
        self,
        findings: Mapping[str, Any],
        variables: xr.Dataset | None = None,
        tables: Mapping[str, pd.DataFrame] | None = None,
        warnings: Sequence[str] = (),
    ) -> "Result":
        """With what a study on top of this run found. Its keys come first, after the heading."""
        heading = dict(takewhile(lambda item: item[0] != "metrics", self.summary.items()))
        rest = {key: value for key, value in self.summary.items() if key not in findings}
        summary = {**heading, **findings, **rest, "warnings": [*self.summary["warnings"], *warnings]}
        dataset = self.dataset if variables is None else self.dataset.assign(variables.data_vars)
        return Result(summary, dataset, {**(tables or {}), **self.tables}, self._large_files)

    @property
    def metrics(self) -> pd.DataFrame:
        """The reliability metrics, indexed by name, with the columns `value`, `std_error` and `unit`.

        What could not be estimated is NaN. A batch's are indexed by case and name, and a result that has no
        metrics, such as that of `limited_dr`, gives an empty table.
        """
        return metrics_table(self.summary)

    def __repr__(self) -> str:
        return result_overview(self.summary, list(self.tables)).text()

    def _repr_html_(self) -> str:
        return result_overview(self.summary, list(self.tables)).html()

    def save(self, folder: str | PathLike[str], *, progress: Progress = silent) -> None:
        """Write the result folder, whole or not at all."""
        with atomic_folder(Path(folder), self.summary["command"]) as partial:
            self.write_data(partial, progress)
            write_json(self.summary, partial / SUMMARY)

    def write_data(self, folder: Path, progress: Progress = silent) -> None:
        """Write all but the summary into a folder that is not yet in its place."""
        write_netcdf(self.dataset, folder / DATASET)
        for name, table in self.tables.items():
            write_csv(table, folder / f"{name}.csv")
        for name, write in self._large_files.items():
            write(folder / name, progress)


def run_tables(dataset: xr.Dataset, found: PerformanceWindows) -> dict[str, pd.DataFrame]:
    return {
        "events": event_table(dataset),
        **found.tables,
        **{f"by_{axis}": breakdown_table(dataset, axis) for axis in BREAKDOWNS},
    }
