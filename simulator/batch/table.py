"""A batch's one table of answers, as CSV, NetCDF and JSON."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from simulator.batch.cases import Batch
from simulator.batch.checkpoint import folder_name
from simulator.batch.compare import CaseEstimates, difference, read_estimates, unit_of
from simulator.common.errors import InputError, SaveError
from simulator.common.formatting import setting_text
from simulator.common.safe_files import reason
from simulator.execution.executor import Executor
from simulator.results.dataset import labelled
from simulator.results.folder import BATCH_DATASET, BATCH_SUMMARY, BATCH_TABLE, read_summary
from simulator.results.formats import records, write_csv, write_netcdf
from simulator.results.metrics import METRICS
from simulator.results.ownership import seal
from simulator.results.placing import put_result
from simulator.results.provenance import RESULT_FORMAT, timezone_of
from simulator.results.reading import batch_table
from simulator.results.result import Result, note_stored
from simulator.version import __version__

_SUFFIXES = {
    "": "{}",
    "_std_error": "standard error of {}",
    "_weather_std_error": "standard error of {} from the choice of weather years",
    "_difference": "{} less the baseline's",
    "_difference_std_error": "paired standard error of the difference from the baseline in {}",
}
_OF_A_RUN = (
    *("command", "scenarios", "hours", "years_with_loss", "chance_of_loss_upper_bound", "is_random"),
    *("solved_for", "area", "metric", "target", "class_mw"),
)
"""With its metrics, what it takes to judge a case against its target."""


class _CaseRow(NamedTuple):
    """What the table takes from a finished case."""

    figures: list[str]
    cells: dict[str, Any]
    summary: dict[str, Any]


@dataclass(frozen=True)
class _Reader:
    """It reads the baseline on first use, so that it is small to send to a worker."""

    baseline_folder: Path | None

    @cached_property
    def _baseline(self) -> CaseEstimates | None:
        folder = self.baseline_folder
        return read_estimates(folder, read_summary(folder) or {}) if folder else None

    def __call__(self, folder: Path) -> _CaseRow:
        summary = read_summary(folder) or {}
        found = read_estimates(folder, summary)
        cells = {**_cells(found, self._baseline), "draws": summary["draws"], "folder": folder.name}
        if "precision" in summary:
            cells["precision_reached"] = summary["precision"]["reached"]
        kept = {
            key: summary[key] for key in ("seed", "study", "inputs", "warnings", *_OF_A_RUN) if key in summary
        }
        kept["class_mw"] = {name: row["installed_mw"] for name, row in summary.get("ratings", {}).items()}
        return _CaseRow(list(found.values), cells, kept)


def batch_result(
    batch: Batch, folder: Path, failures: Mapping[str, str], warnings: list[str], executor: Executor
) -> Result:
    """From the cases' folders alone, a few at a time, so that a resumed batch gets an unbroken one's table."""
    rows, figures, inputs, said = [], dict.fromkeys(METRICS), dict[str, str](), dict[str, list[str]]()
    finished = {
        case.name: folder / folder_name(case.name) for case in batch.cases if case.name not in failures
    }
    baseline, first, runs = finished.get(batch.baseline), dict[str, Any](), {}
    zones: dict[str, None] = {}
    if baseline is None:
        warnings = [
            *warnings,
            f"The baseline case {batch.baseline!r} failed, so the table has no differences from the baseline.",
        ]
    entries = executor.map(_Reader(baseline), list(finished.values()), lambda: _Reader(baseline))
    for case in batch.cases:
        row = {"case": case.name, "status": "ok" if case.name in finished else "failed", **case.keys}
        if case.name in finished:
            entry = next(entries)
            figures |= dict.fromkeys(entry.figures)
            row |= entry.cells
            zones[timezone_of(entry.summary)] = None
            inputs |= entry.summary["inputs"]
            runs[case.name] = {key: entry.summary[key] for key in _OF_A_RUN if key in entry.summary}
            first = entry.summary if case.name == batch.baseline or not first else first
            for warning in entry.summary["warnings"]:
                if warning not in warnings:
                    said.setdefault(warning, []).append(case.name)
        rows.append(row | {"error": failures.get(case.name)})

    keys = list(dict.fromkeys(key for case in batch.cases for key in case.keys))
    suffixes = list(_SUFFIXES)
    numbers = [name + suffix for pair in (suffixes[:3], suffixes[3:]) for name in figures for suffix in pair]
    last = ["draws", *["precision_reached"] * ("precision" in batch.options), "folder", "error"]
    cells = pd.DataFrame(rows, columns=["case", "status", *keys, *numbers, *last], dtype=object)
    for key in keys:
        cells[key] = _key_column([case.keys.get(key) for case in batch.cases], cells.index)
    record = {
        "version": __version__,
        "seed": first.get("seed"),
        "study": first.get("study"),
        "inputs": inputs,
    }
    summary = {
        "format": RESULT_FORMAT,
        "command": "batch",
        "name": batch.path.stem,
        "case_command": batch.command,
        "options": dict(batch.options),
        "baseline": batch.baseline,
        "timezone": ", ".join(zones) or None,
        "keys": keys,
        "grid_keys": list(batch.grid_keys),
        "figures": list(figures),
        "failed": len(failures),
        "cases": records(cells),
        "case_runs": runs,
        "warnings": warnings,
        "case_warnings": said,
        **record,
    }
    table = batch_table(summary)
    result = Result(summary, _dataset(table, summary, record), {"batch": table})
    summary["files"] = [BATCH_SUMMARY, BATCH_DATASET, BATCH_TABLE]
    return result


def _cells(found: CaseEstimates, baseline: CaseEstimates | None) -> dict[str, float | None]:
    cells: dict[str, float | None] = {}
    for name, own in found.values.items():
        compared = difference(name, found, baseline) if baseline else (None, None)
        cells |= {
            name + suffix: value
            for suffix, value in zip(_SUFFIXES, (*own, found.weather_errors[name], *compared), strict=True)
        }
    return cells


def _key_column(values: list[Any], index: pd.Index) -> pd.Series:
    """Numbers if all are, and else text. Empty for a case that does not set the key."""
    if all(value is None or type(value) in (int, float) for value in values):
        return pd.Series(values, index, object)
    return pd.Series([None if value is None else setting_text(value) for value in values], index, object)


def _dataset(table: pd.DataFrame, summary: Mapping[str, Any], record: Mapping[str, Any]) -> xr.Dataset:
    about = {
        name + suffix: (unit_of(name), words.format(name))
        for name in summary["figures"]
        for suffix, words in _SUFFIXES.items()
    }
    variables = {}
    for name, column in table.items():
        cells = column.astype(object).where(column.notna(), None).tolist()
        is_text = name in ("folder", "error") or any(isinstance(cell, str) for cell in cells)
        values = np.array([cell or "" for cell in cells], object) if is_text else np.array(cells, float)
        unit, meaning = about.get(name, ("MW" if name.endswith("_mw") else "1", name))
        label = name.replace("/", "_")  # NetCDF names have no slash.
        while label in variables:
            label += "_"
        variables[label] = labelled("case", values, unit, meaning)
    attributes = {key: summary[key] for key in ("format", "case_command", "baseline")}
    attributes |= {
        key: value if isinstance(value, str | int) else json.dumps(value) for key, value in record.items()
    }
    return xr.Dataset(
        variables, {"case": labelled("case", table.index.to_numpy(object), "1", "case")}, attributes
    )


def write_tables(result: Result, folder: Path) -> None:
    def write(staging: Path) -> None:
        write_csv(result.tables["batch"], staging / BATCH_TABLE)
        write_netcdf(result.dataset, staging / BATCH_DATASET)
        seal(staging, result.summary, BATCH_SUMMARY)

    try:
        put_result(folder, write, BATCH_SUMMARY)
    except (OSError, InputError) as error:
        # At this point even a place that cannot be written is no bad input.
        raise SaveError(
            f"The batch's table could not be written: {reason(error)}. The finished cases are kept. Fix the "
            "cause, and run the batch again to write the table",
            result,
        ) from None
    note_stored(result, folder, read_summary(folder, BATCH_SUMMARY) or {})
