"""What a limit found, as a result that a reviewer or a report can follow without the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.arrays import Floats
from simulator.results.dataset import labelled
from simulator.results.provenance import attributes, heading, provenance
from simulator.results.result import Result
from simulator.system.study import Study


class CurveAxis(NamedTuple):
    column: str
    unit: str
    meaning: str
    values: Floats


class LimitCurve(NamedTuple):
    """`y` against `x`. It meets `threshold` where `x` is `answer`."""

    x: CurveAxis
    y: CurveAxis
    threshold: float
    answer: float

    def table(self) -> pd.DataFrame:
        columns = {axis.column: axis.values for axis in (self.x, self.y)}
        return pd.DataFrame(
            columns | {"threshold": self.threshold, "is_answer": self.x.values == self.answer}
        )

    def description(self, name: str) -> dict[str, Any]:
        axes = {
            key: {"column": axis.column, "unit": axis.unit, "meaning": axis.meaning}
            for key, axis in (("x", self.x), ("y", self.y))
        }
        return {"file": f"{name}_curve.csv", **axes, "threshold": self.threshold, "answer": self.answer}

    def array(self, name: str) -> xr.DataArray:
        dim = f"{name}_{self.x.column}"
        x, y = (labelled(dim, np.asarray(axis.values), axis.unit, axis.meaning) for axis in (self.x, self.y))
        return xr.DataArray(
            y, {dim: x}, attrs={**y.attrs, "threshold": self.threshold, "answer": self.answer}
        )


@dataclass
class Findings:
    """Filled in as the work goes."""

    curves: dict[str, LimitCurve] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note_unused(self, study: Study, keys: Sequence[str], used_by: str) -> None:
        if unused := [key for key in keys if key in study.limits.given]:
            self.notes.append(f"Only `limits {used_by}` uses {', '.join(unused)}.")

    def result(self, command: str, study: Study, answers: Mapping[str, Any]) -> Result:
        summary = {
            **heading(command, study),
            "draws": None,
            **answers,
            "curves": {name: curve.description(name) for name, curve in self.curves.items()},
            "notes": self.notes,
            "warnings": [*study.warnings, *self.warnings],
            **provenance(study),
        }
        arrays = {f"{name}_{curve.y.column}": curve.array(name) for name, curve in self.curves.items()}
        tables = {f"{name}_curve": curve.table() for name, curve in self.curves.items()}
        return Result(summary, xr.Dataset(arrays, attrs=attributes(study)), tables | self.tables)
