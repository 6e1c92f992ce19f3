"""An hourly series as it was read, and where each hour came from."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.files.options import KeyNames
from simulator.readers.series.gap_advice import Advice, Gap

NO_ZONE = "Times state no zone, and are taken to be in"


@dataclass(frozen=True, eq=False)
class Series:
    """Columns of float64 on a gapless index of hour beginnings in UTC."""

    frame: pd.DataFrame
    place: str
    files: tuple[Path, ...]
    notes: tuple[str, ...]
    """What was understood or assumed."""
    warnings: tuple[str, ...]
    """What looks wrong, was filled or was left out."""
    _locate: Callable[[int], str] = field(repr=False)
    converted: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For each column whose values were converted, the unit that they had and the one that they have."""
    zone: str | None = None
    """The zone of the data's local time, where the key `timezone` or the data names one. A file's UTC is none."""
    has_unnamed_zone: bool = False
    """Whether the data shows a local time, by its offsets or beside UTC, whose zone has no known name."""
    filled: np.ndarray | None = field(default=None, repr=False)
    """For each of the frame's rows, whether a gap was filled in it; None if none was."""
    gaps: dict[Gap, Advice] = field(default_factory=dict, repr=False)
    """For each gap that is left, by its first row and its length in hours, what may be done about it."""
    outliers: tuple[str, ...] = field(default=(), repr=False)
    """Those of the `warnings` that name spikes and false zeros."""
    keys: KeyNames = field(default=KeyNames(None), repr=False)
    """How a message spells the series' own keys."""
    derived: np.ndarray | None = field(default=None, repr=False)
    """For each of the frame's values, whether it has no reading of its own, as when it is interpolated."""
    _cell: Callable[[int, int], str] | None = field(default=None, repr=False)

    @property
    def is_zone_assumed(self) -> bool:
        """Whether any of its stamps were read in the default zone, for want of another."""
        return any(NO_ZONE in note for note in self.notes)

    def locate(self, position: int) -> str:
        """The file and row behind the frame's row at `position`, such as "load.csv, row 17"."""
        return self._locate(int(position))

    def select(self, names: list[str]) -> "Series":
        """Only these columns, each still traced to its own cells."""
        kept, cell = [list(self.frame.columns).index(name) for name in names], self._cell
        return replace(
            self,
            frame=self.frame[names],
            derived=None if self.derived is None else self.derived[:, kept],
            _cell=None if cell is None else lambda position, column: cell(position, kept[column]),
        )

    def cell(self, position: int, column: int) -> str:
        """The row, column and text behind one of the frame's values, and the value too if it differs."""
        value = float(self.frame.to_numpy()[position, column])
        if self._cell is None:
            return f"{self.locate(position)}, column {self.frame.columns[column]!r}: {value:g}"
        written = self._cell(position, column)
        with suppress(ValueError):
            if math.isclose(float(written.split()[-1].strip("'").replace(",", "")), value, rel_tol=1e-5):
                return written
        return f"{written}, which gives an hourly value of {value:g},"

    def summary(self) -> dict[str, Any]:
        """The object that `rasim series --json` prints."""
        return {
            "hours": len(self.frame),
            "first": self.frame.index[0].isoformat(),
            "last": self.frame.index[-1].isoformat(),
            "columns": {name: _column_summary(values) for name, values in self.frame.items()},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def _column_summary(values: pd.Series) -> dict[str, Any]:
    if math.isnan(highest := float(values.max())):
        return dict.fromkeys(("max", "max_at", "min", "mean"))
    return {
        "max": highest,
        "max_at": values.idxmax().isoformat(),
        "min": float(values.min()),
        "mean": float(values.mean()),
    }
