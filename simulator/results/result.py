"""A result in memory, and its folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError, SaveError
from simulator.common.progress import Progress, silent
from simulator.common.safe_files import is_disk_full, reason
from simulator.results.dataset import breakdown_tables, event_table
from simulator.results.folder import DATASET, SUMMARY, read_document
from simulator.results.formats import write_csv, write_netcdf
from simulator.results.overview import metrics_table, result_overview
from simulator.results.ownership import seal, seal_of
from simulator.results.placing import check_destination
from simulator.results.saving import save_somewhere
from simulator.results.windows import PerformanceWindows

Writer = Callable[[Path, Progress], None]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The result of a command, with the same content as its result folder.

    Functions such as `run` return a `Result`, and `load_result` reads one from its folder.

    Attributes
    ----------
    summary : dict
        The content of `summary.json`, which has the main results, the warnings and a record of the inputs. It
        omits the file hashes that `summary.json` records for the folder.
    dataset : xarray.Dataset
        The content of `results.nc`. The unit of each variable is in that variable's attributes.
    tables : mapping of pandas.DataFrame
        The tables that are saved as CSV files. Each key is a file name without `.csv`.
    metrics : pandas.DataFrame
        The reliability metrics, with one row per metric and the columns `value`, `std_error`,
        `weather_std_error` and `unit`.
    folder : pathlib.Path or None
        The folder that the result was last saved to or loaded from, or None if it is only in memory.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> result = simulator.run(study)
    >>> round(float(result.metrics.loc["lole_days", "value"]), 3)
    1.535
    >>> result.dataset["lolp"].dims
    ('scenario', 'time')
    >>> result.tables["by_season"].index.tolist()
    ['summer', 'winter']
    """

    summary: dict[str, Any]
    dataset: xr.Dataset
    tables: Mapping[str, pd.DataFrame]
    _large_files: Mapping[str, Writer] = field(default_factory=dict)
    """Files too large to hold in memory, made as they are written."""
    _stored: dict[str, Any] = field(default_factory=dict, init=False)
    """Its `folder`, and the `files` and the `seal` that the summary has there."""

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
        """Return a copy of the result with the findings of a further analysis added.

        Parameters
        ----------
        findings : mapping
            Entries to add to `summary`. They are placed after the entries that identify the study and before
            the metrics, and they replace any entries of the same name.
        variables : xarray.Dataset, optional
            Variables to add to `dataset`.
        tables : mapping of pandas.DataFrame, optional
            Tables to add, by name. An existing table of the same name is kept.
        warnings : sequence of str, optional
            Messages to add to the summary's warnings.

        Returns
        -------
        Result
            The extended result.

        Examples
        --------
        >>> import simulator
        >>> result = simulator.exact(simulator.load_study(simulator.init("rts", "rts79")))
        >>> result.extended({"voll_per_mwh": 9000}).summary["voll_per_mwh"]
        9000
        """
        heading = dict(takewhile(lambda item: item[0] != "metrics", self.summary.items()))
        rest = {key: value for key, value in self.summary.items() if key not in findings}
        summary = {**heading, **findings, **rest, "warnings": [*self.summary["warnings"], *warnings]}
        dataset = self.dataset if variables is None else self.dataset.assign(variables.data_vars)
        return Result(summary, dataset, {**(tables or {}), **self.tables}, self._large_files)

    @property
    def metrics(self) -> pd.DataFrame:
        """The reliability metrics, as a table with one row per metric.

        The columns are `value`, `std_error` (the sampling error), `weather_std_error` (the error from the
        choice of weather years) and `unit`.

        A value that could not be estimated is NaN. For a batch, the table is indexed by case and metric. For
        a result that has no metrics, such as that of `limited_dr`, the table is empty.
        """
        return metrics_table(self.summary)

    @property
    def folder(self) -> Path | None:
        """The folder that the result was last saved to or loaded from, or None if it is only in memory."""
        return self._stored.get("folder")

    def __repr__(self) -> str:
        return result_overview(self.summary, list(self.tables)).text()

    def _repr_html_(self) -> str:
        return result_overview(self.summary, list(self.tables)).html()

    def save(self, folder: str | PathLike[str], *, progress: Progress = silent) -> Path:
        """Save the result to a folder.

        Saving is all or nothing, so a failure never leaves a partial result. If the folder contains an
        earlier result of the same command, that result is replaced. A result of a different command is moved
        to `<folder>.earlier-<command>`. Your own files are kept, as are any result files that you have
        edited.

        If writing to the folder fails, the result is saved under another name, and a warning says where. To
        add the HTML report, call `write_report`.

        Parameters
        ----------
        folder : str or path-like
            The folder to write. It is created if necessary.
        progress : callable, optional
            A function that is called as `progress(task, done, total)` while the work advances. `task`
            describes the current step, and `done` and `total` say how much of that step is complete.

        Returns
        -------
        pathlib.Path
            The folder that contains the result.

        Raises
        ------
        InputError
            If the folder is not writable, or if it contains other files but no result.
        SaveError
            If writing failed both in the folder and in every fallback location, for example because the only
            disk is full.

        Examples
        --------
        >>> from pathlib import Path
        >>> import simulator
        >>> result = simulator.exact(simulator.load_study(simulator.init("rts", "rts79")))
        >>> result.save("results").name
        'results'
        >>> sorted(file.name for file in Path("results").iterdir())
        ['by_scenario.csv', 'results.nc', 'summary.json']
        """
        try:
            check_destination(Path(folder))
        except OSError as error:
            if not is_disk_full(error):
                raise
        return save_finished(self, Path(folder), progress)

    def write_data(self, folder: Path, progress: Progress = silent) -> None:
        """Write all the result's files except `summary.json`, without the safeguards of `save`.

        Parameters
        ----------
        folder : pathlib.Path
            An existing folder.
        progress : callable, optional
            A function that is called as `progress(task, done, total)` while the work advances. `task`
            describes the current step, and `done` and `total` say how much of that step is complete.

        Examples
        --------
        >>> from pathlib import Path
        >>> import simulator
        >>> result = simulator.exact(simulator.load_study(simulator.init("rts", "rts79")))
        >>> result.write_data(Path())
        >>> Path("results.nc").exists(), Path("summary.json").exists()
        (True, False)
        """
        write_netcdf(self.dataset, folder / DATASET)
        for name, table in self.tables.items():
            write_csv(table, folder / f"{name}.csv")
        for name, write in self._large_files.items():
            write(folder / name, progress)


def save_finished(
    result: Result,
    folder: Path,
    progress: Progress = silent,
    may_replace: Callable[[], bool] = lambda: True,
) -> Path:
    """`Result.save` for a folder that was checked before the work. By now nothing is a reason to refuse."""

    def write(part: Result, staging: Path) -> None:
        part.write_data(staging, progress)
        seal(staging, part.summary)

    less = replace(result, summary=dict(result.summary), _large_files={})
    write_less = partial(write, less) if result._large_files else None
    try:
        used = save_somewhere(folder, partial(write, result), write_less, may_replace)
    except (OSError, InputError) as error:
        raise SaveError(
            f"The result could not be saved to {folder} or elsewhere: {reason(error)}", result
        ) from None
    note_stored(result, used, read_document(used / SUMMARY))
    return used


def note_stored(result: Result, folder: Path, stored: Mapping[str, Any]) -> None:
    """`stored` is the summary as the folder has it."""
    result._stored.update(folder=folder, seal=seal_of(stored), files=stored.get("files"))


def stored_summary(result: Result) -> dict[str, Any]:
    """As its folder has it, with the hashes."""
    files = result._stored.get("files") or result.summary["files"]
    return {**result.summary, "files": files, **result._stored.get("seal", {})}


def run_tables(dataset: xr.Dataset, found: PerformanceWindows) -> dict[str, pd.DataFrame]:
    return {
        "events": event_table(dataset),
        **found.tables,
        **{f"by_{axis}": table for axis, table in breakdown_tables(dataset).items()},
    }
