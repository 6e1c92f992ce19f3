"""An hourly series as it was read, and where each hour came from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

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

    @property
    def is_zone_assumed(self) -> bool:
        """Whether any of its stamps were read in the default zone, for want of another."""
        return any(NO_ZONE in note for note in self.notes)

    def locate(self, position: int) -> str:
        """The file and row behind the frame's row at `position`, such as "load.csv, row 17"."""
        return self._locate(int(position))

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
