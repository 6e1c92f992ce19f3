"""The systems that every contender simulates, as plain arrays."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RTS79 = Path(__file__).parents[1] / "inputs" / "rts79"
STORAGE_HOURS = (8, 6, 4, 2)
"""Unequal and longest first, so that "in the order given" and "longest first" are the same order."""
EFFICIENCY = 0.85


class StorageResource(NamedTuple):
    mw: float
    mwh: float


@dataclass(frozen=True, eq=False)
class Case:
    """Two-state units and storage against one load, of whole days from midnight."""

    mw: Floats
    eford: Floats
    mttr_hours: Floats
    load_mw: Floats
    storage: tuple[StorageResource, ...] = ()

    @property
    def name(self) -> str:
        storage = f"{len(self.storage)} storage resources" if self.storage else "no storage"
        return f"{len(self.mw):,} units, {storage}"

    @property
    def time(self) -> NDArray[np.datetime64]:
        return np.datetime64("2018-01-01", "ns") + np.arange(len(self.load_mw)) * np.timedelta64(1, "h")

    def with_storage(self, each_mw: float) -> Self:
        return replace(
            self, storage=tuple(StorageResource(each_mw, each_mw * hours) for hours in STORAGE_HOURS)
        )

    def with_independent_hours(self) -> Self:
        """At this repair time a unit is as likely to be out whether or not it was out the hour before."""
        return replace(self, mttr_hours=1 / (1 - self.eford))


def rts79(copies: int = 1, peak_mw: float = 2850) -> Case:
    mw, eford, mttr_hours = (
        np.tile(_column("units", name), copies) for name in ("mw", "eford", "mttr_hours")
    )
    load_mw = _column("load", "rts")
    return Case(mw, eford, mttr_hours, load_mw * (peak_mw / load_mw.max()))


def large_rts79(copies: int = 44) -> Case:
    """At that many times RTS-79's peak, so large a fleet would never be short. At this one it is, some hours a year."""
    case = rts79(copies)
    mean_mw, variance = case.mw @ (1 - case.eford), case.mw**2 @ (case.eford * (1 - case.eford))
    return rts79(copies, round(float(mean_mw + 1.86 * np.sqrt(variance)), -2))


def _column(table: str, name: str) -> Floats:
    with (RTS79 / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)])
