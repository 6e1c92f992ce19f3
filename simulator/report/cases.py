"""A batch's cases, as its figures and its section both see them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from simulator.common.errors import InputError, suggest
from simulator.common.names import fold
from simulator.report.intervals import interval, risk_interval
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, unit
from simulator.results.folder import read_summary
from simulator.results.metrics import AREA, METRICS, RATING, SOLVED, scaled_class


class Measure(NamedTuple):
    """One of the figures that a batch has for each case."""

    name: str
    label: str
    unit: str
    times: float = 1

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


class Cases:
    def __init__(self, stored: StoredResult) -> None:
        stored.require(stored.command == "batch", "cases")
        self.summary = stored.summary
        self.rows: list[Mapping[str, Any]] = self.summary["cases"]
        self.table = pd.DataFrame(self.rows, dtype=object).set_index("case")
        self.finished = self.table["status"] == "ok"
        self._folder = stored.folder

    def own_summary(self, row: Mapping[str, Any]) -> Summary | None:
        """As much of it as a verdict needs, or None for a case that failed."""
        run = self.summary.get("case_runs", {}).get(row["case"])
        stored = [name for name in METRICS if name in row]
        metrics = {name: {"value": row[name], "std_error": row[f"{name}_std_error"]} for name in stored}
        return run and run | {"metrics": metrics, "draws": row["draws"]}

    def baseline(self) -> StoredResult | None:
        """None if it failed, or if its folder is not at hand."""
        row = next(row for row in self.rows if row["case"] == self.summary["baseline"])
        folder = self._folder and row["folder"] and self._folder / row["folder"]
        return StoredResult(folder) if folder and read_summary(folder) else None

    def varied_keys(self) -> list[str]:
        return [key for key in self.summary["keys"] if self.table[key].nunique() > 1]

    def mw_per_scale(self, key: str) -> float | None:
        """If `key` scales a class that was rated, the class's installed MW at a factor of 1."""
        for row in self.rows:
            for name, mw in (
                self.summary.get("case_runs", {}).get(row["case"], {}).get("class_mw", {}).items()
            ):
                if fold(name) == scaled_class(key) and type(row[key]) in (int, float) and row[key]:
                    return float(mw / row[key])
        return None

    def values(self, measure: Measure, suffix: str = "") -> pd.Series:
        return self.table[measure.name + suffix].astype(float) * measure.times

    def intervals(self, measure: Measure, suffix: str = "") -> pd.DataFrame:
        """Each case's `low` and `high`, as its own report has them."""
        low, high = interval(self.values(measure, suffix), self.values(measure, f"{suffix}_std_error"))
        ends = pd.DataFrame({"low": low, "high": high})
        if measure.name in METRICS and not suffix:
            for row in self.rows:
                if own := self.own_summary(row):
                    ends.loc[row["case"]] = risk_interval(own, measure.name) or math.nan
        return ends

    def leading(self) -> list[Measure]:
        """What the batch was run for: solved MW, the ratings that its cases move most, or else LOLE and EUE."""
        figures = self.summary["figures"]
        ratings = self.table[[name for name in figures if name.startswith(RATING)]].astype(float)
        moved = (ratings.max() - ratings.min()).sort_values(ascending=False, kind="stable").index
        solved = [name for name in ("peak_mw", "firm_mw") if name in figures]
        scaled = [
            name
            for name in moved
            if fold(name.removeprefix(RATING)) in map(scaled_class, self.summary["keys"])
        ]
        names = list(dict.fromkeys([*solved, *scaled, *moved]))[:2] or ["lole_days", "eue_mwh"]
        return [self.measure(name) for name in names]

    def measure(self, name: str | None) -> Measure:
        if name is None:
            return self.leading()[0]
        if name not in self.summary["figures"]:
            raise InputError(f"The batch has no figure {name!r}. {suggest(name, self.summary['figures'])}")
        if name in SOLVED:
            return Measure(name, *SOLVED[name])
        if name.startswith(AREA):
            area, _, metric = name.removeprefix(AREA).rpartition(".")
            return Measure(name, f"{METRICS[metric].label} in {area}", METRICS[metric].unit)
        if name not in METRICS:
            return Measure(name, f"Rating of {name.removeprefix(RATING)}", "%", 100)
        hours = {row["hours"] for row in self.summary.get("case_runs", {}).values()}
        if len(hours) == 1:
            return Measure(name, METRICS[name].label, unit(name, {"hours": hours.pop()}))
        return Measure(name, METRICS[name].label, METRICS[name].unit)
