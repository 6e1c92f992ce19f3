"""The five resource tables of a system, checked against one another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulator.common.errors import SHOWN_PER_CAUSE, Problems
from simulator.common.names import fold, near_matches
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.outages import OutageHistory
from simulator.system.table import Table, empty_table
from simulator.system.units import check_units


class ClassPart(NamedTuple):
    """The resources of one class that are built, or those that are candidates."""

    name: str
    candidate: bool = False

    def rows(self, table: Table) -> NDArray[np.bool_]:
        return (table["class"] == self.name) & (table["candidate"] == self.candidate)

    @property
    def members(self) -> tuple["ClassPart", ...]:
        return (self,)


class Portfolio(NamedTuple):
    """Classes that are rated together."""

    name: str
    members: tuple[ClassPart, ...]


def parts_of(table: Table) -> list[ClassPart]:
    """Of each row."""
    return [ClassPart(*pair) for pair in zip(table["class"], table["candidate"].tolist(), strict=True)]


@dataclass(frozen=True, eq=False)
class Resources:
    """Rows are sorted by name, so that no result can depend on their order in a file."""

    units: Table
    variable: Table
    storage: Table
    combination: Table
    demand: Table

    @property
    def tables(self) -> dict[str, Table]:
        return {kind: getattr(self, kind) for kind in RESOURCE_TABLES}

    @property
    def classes(self) -> list[str]:
        return sorted({name for table in self.tables.values() for name in table["class"]}, key=fold)

    @property
    def installed_mw(self) -> float:
        return float(sum(table["mw"].sum() for table in self.tables.values()))

    @property
    def icap_mw(self) -> float:
        """What the reserve margin counts."""
        return float(sum(table["icap_mw"].sum() for table in self.tables.values()))

    @property
    def part_mw(self) -> dict[ClassPart, float]:
        parts = {part for table in self.tables.values() for part in parts_of(table)}
        return {
            part: float(sum(table["mw"][part.rows(table)].sum() for table in self.tables.values()))
            for part in sorted(parts, key=lambda part: (fold(part.name), part.candidate))
        }

    @property
    def class_mw(self) -> dict[str, float]:
        """With candidates."""
        totals = dict.fromkeys(self.classes, 0.0)
        for part, mw in self.part_mw.items():
            totals[part.name] += mw
        return totals

    def scaled(self, factors: Mapping[str, float]) -> "Resources":
        """With the MW and MWh of each named class multiplied by its factor."""
        return Resources(
            **{
                kind: _times(kind, table, [factors.get(name, 1.0) for name in table["class"]])
                for kind, table in self.tables.items()
            }
        )

    def sized(self, sizes: Mapping[ClassPart, float]) -> "Resources":
        """What is built, with each named part at that multiple of its size. Other candidates are left out."""
        tables = {}
        for kind, table in self.tables.items():
            size = np.where(table["candidate"], 0.0, 1.0)
            for part, multiple in sizes.items():
                size[part.rows(table)] = multiple
            tables[kind] = _times(kind, table, size).select(size > 0)
        return Resources(**tables)


def _times(kind: str, table: Table, factor: ArrayLike) -> Table:
    sizes = {column.name: table[column.name].copy() for column in RESOURCE_TABLES[kind] if column.scales}
    for values in sizes.values():
        np.multiply(values, factor, out=values, where=np.isfinite(values))
    return table.with_columns(sizes)


def gather_resources(given: Mapping[str, Table], products: Sequence[str], problems: Problems) -> Resources:
    """Check what the tables say of each other and of the study, and put their rows in order."""
    tables = {kind: given.get(kind, empty_table(columns)) for kind, columns in RESOURCE_TABLES.items()}
    check_units(tables["units"], problems)
    tables["demand"] = tables["demand"].respelled("product", products, "a demand product", problems)
    _check_names(list(tables.values()), problems)

    spellings = sorted({name for table in tables.values() for name in table["class"]})
    spelling = {fold(name): name for name in spellings}
    for kind, table in tables.items():
        classes = np.array([spelling[fold(name)] for name in table["class"]], object)
        order = np.argsort(np.array([fold(name) for name in table["name"]], object), kind="stable")
        tables[kind] = table.with_columns({"class": classes}).select(order)
    _warn_of_near_classes(list(tables.values()), problems)
    return Resources(**tables)


def _warn_of_near_classes(tables: Sequence[Table], problems: Problems) -> None:
    """A class with a slip in its name is scaled and rated apart, and misses its temperature curve."""
    rows = Counter(name for table in tables for name in table["class"])
    for pair in near_matches(rows)[:SHOWN_PER_CAUSE]:
        rare, usual = sorted(pair, key=rows.__getitem__)
        table = next(table for table in tables if rare in table["class"])
        problems.warn(
            f"{table.locate(list(table['class']).index(rare))}, column class: {rare!r} is nearly the class {usual!r}, "
            "but is scaled and rated apart from it. If they are one class, spell them alike."
        )


def _check_names(tables: Sequence[Table], problems: Problems) -> None:
    first_use: dict[str, str] = {}
    for table in tables:
        repeats = []
        for position, name in enumerate(table["name"]):
            here = table.locate(position)
            if name and fold(name) in first_use:
                repeats.append(
                    f"{here}, column name: {name!r} is also the name at {first_use[fold(name)]}. "
                    "Give each resource its own name."
                )
            first_use.setdefault(fold(name), here)
        problems.add_many(repeats, len(repeats), table.place)


def fleet_by_class(resources: Resources, history: OutageHistory | None) -> list[dict[str, Any]]:
    """Each class's count, MW, MWh and MW-weighted EFORd, by table and then largest first.

    For units that take historical days, `eford` is the history's mean outage rate.
    """
    classes = []
    for kind, table in resources.tables.items():
        rows = []
        for name in sorted(set(table["class"])):
            members = table.select(table["class"] == name)
            mw = members["mw"]
            row = {"class": name, "table": kind, "count": len(members), "mw": float(mw.sum())}
            if "mwh" in table.columns:
                row["mwh"] = float(members["mwh"].sum())
            if "eford" in table.columns:
                row["eford"] = float(np.average(members["eford"], weights=mw if mw.any() else None))
            if history and kind == "units" and name in history.availability:
                row |= {"eford": history.outage_rates[name], "is_historical": True}
            if (members["icap_mw"] != mw).any():
                row["icap_mw"] = float(members["icap_mw"].sum())
            rows.append(row)
        classes += sorted(rows, key=lambda row: -row["mw"])
    return classes
