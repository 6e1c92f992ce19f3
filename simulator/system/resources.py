"""The five resource tables of a system, checked against one another."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import SHOWN_PER_CAUSE, InputError, Problems
from simulator.common.names import fold, near_matches
from simulator.common.size_limits import MAX_TABLE_ROWS
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.outages import OutageHistory
from simulator.system.table import Table, empty_table
from simulator.system.units import check_units


class ClassPart(NamedTuple):
    """The resources of one class that are built, or those that are candidates."""

    name: str
    candidate: bool = False
    area: str = ""
    """Where classes are rated area by area. A table's `_rated_in` has it."""

    def rows(self, table: Table) -> NDArray[np.bool_]:
        in_class = (table["class"] == self.name) & (table["candidate"] == self.candidate)
        return in_class & (table["_rated_in"] == self.area)

    @property
    def label(self) -> str:
        return f"{self.name} in {self.area}" if self.area else self.name

    @property
    def members(self) -> tuple["ClassPart", ...]:
        return (self,)


class Portfolio(NamedTuple):
    """Classes that are rated together."""

    name: str
    members: tuple[ClassPart, ...]

    @property
    def label(self) -> str:
        return self.name


def parts_of(table: Table) -> list[ClassPart]:
    """Of each row."""
    rows = zip(table["class"], table["candidate"].tolist(), table["_rated_in"], strict=True)
    return [ClassPart(*row) for row in rows]


def working_share(table: Table) -> Floats:
    """What a constant derate leaves of the hourly limits of storage, combinations or demand resources."""
    return 1 - table["eford"] * ~table["_is_sampled"]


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
        """Of the rows that are in service on the day of the mean load's peak."""
        return float(sum(table["mw"][table["_is_counted"]].sum() for table in self.tables.values()))

    @property
    def icap_mw(self) -> float:
        """What the reserve margin counts."""
        return float(sum(table["icap_mw"][table["_is_counted"]].sum() for table in self.tables.values()))

    @cached_property
    def part_mw(self) -> dict[ClassPart, float]:
        """What ratings are a share of: the most MW that each part has in service at once."""
        parts = {part for table in self.tables.values() for part in parts_of(table)}
        return {
            part: self._mw_at(part, self.fullest_hour(part))
            for part in sorted(parts, key=lambda part: (fold(part.name), part.area, part.candidate))
        }

    def fullest_hour(self, part: ClassPart) -> int:
        """The first hour in which the part has its most MW in service."""
        starts = sorted(
            {hour for table in self.tables.values() for hour in table["_first_hour"][part.rows(table)]}
        )
        return int(max(starts, key=lambda hour: self._mw_at(part, hour)) if len(starts) > 1 else sum(starts))

    def _mw_at(self, part: ClassPart, hour: int) -> float:
        return float(
            sum(
                table["mw"][part.rows(table) & table.in_service(hour)].sum() for table in self.tables.values()
            )
        )

    def each(self, change: Callable[[Table], Table]) -> "Resources":
        return Resources(**{kind: change(table) for kind, table in self.tables.items()})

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
        """What is built, with each named part at that multiple of its size. Other candidates are left out.

        So are the rows that are not in service in any hour of the calendar.
        """
        tables = {}
        for kind, table in self.tables.items():
            size = np.where(table["candidate"], 0.0, 1.0)
            for part, multiple in sizes.items():
                size[part.rows(table)] = multiple
            tables[kind] = _times(kind, table, size).select((size > 0) & table.is_ever_in_service)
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
    tables = {kind: _with_copies(table).with_placing() for kind, table in tables.items()}
    check_names(list(tables.values()), problems)

    spellings = sorted({name for table in tables.values() for name in table["class"]})
    spelling = {fold(name): name for name in spellings}
    for kind, table in tables.items():
        classes = np.array([spelling[fold(name)] for name in table["class"]], object)
        order = np.argsort(np.array([fold(name) for name in table["name"]], object), kind="stable")
        tables[kind] = table.with_columns(
            {"class": classes, "_rated_in": np.full(len(table), "", object)}
        ).select(order)
    _warn_of_near_classes(list(tables.values()), problems)
    return Resources(**tables)


def _with_copies(table: Table) -> Table:
    """A row that has a `count` becomes that many, so that the first keep their names and draws when it grows."""
    is_copied = ~np.isnan(table["count"])
    if not is_copied.any():
        return table
    counts = np.where(is_copied, table["count"], 1).astype(np.int64)
    if counts.sum() > MAX_TABLE_ROWS:
        raise InputError(
            f"{table.place}, column count: the counts add up to {counts.sum():,} rows, which is past the limit of "
            f"{MAX_TABLE_ROWS:,}. Merge small resources into larger ones."
        )
    names = [
        f"{name} #{number + 1}" if copied else name
        for name, copied, count in zip(table["name"], is_copied, counts, strict=True)
        for number in range(count)
    ]
    copies = table.select(np.repeat(np.arange(len(table)), counts))
    return copies.with_columns({"name": np.array(names, object), "count": np.full(len(names), np.nan)})


def _warn_of_near_classes(tables: Sequence[Table], problems: Problems) -> None:
    """A class with a slip in its name is scaled and rated apart, and misses its temperature curve."""
    rows = Counter(name for table in tables for name in table["class"])
    for pair in near_matches(rows)[:SHOWN_PER_CAUSE]:
        rare, usual = sorted(pair, key=rows.__getitem__)
        table = next(table for table in tables if rare in table["class"])
        problems.warn(
            f"{table.locate(list(table['class']).index(rare))}, column class: {rare!r} is spelled almost like the "
            f"class {usual!r}, but is scaled and rated as a separate class. If they are one class, spell them the "
            "same way."
        )


def check_names(tables: Sequence[Table], problems: Problems, what: str = "resource") -> None:
    first_use: dict[str, str] = {}
    for table in tables:
        repeats = []
        for position, name in enumerate(table["name"]):
            here = table.locate(position)
            if name and fold(name) in first_use:
                repeats.append(
                    f"{here}, column name: {name!r} is also the name at {first_use[fold(name)]}. "
                    f"Give each {what} its own name."
                )
            first_use.setdefault(fold(name), here)
        problems.add_many(repeats, len(repeats), table.place)


def fleet_by_class(resources: Resources, history: OutageHistory | None) -> list[dict[str, Any]]:
    """Each class's count, MW, MWh and MW-weighted EFORd, by table and then largest first.

    `mw` is what is installed at the peak, and `off_peak_mw` the rest. For units that take historical days, `eford` is
    the history's mean outage rate.
    """
    classes = []
    for kind, table in resources.tables.items():
        rows = []
        for name in sorted(set(table["class"])):
            members = table.select(table["class"] == name)
            mw = members["mw"] * members["_is_counted"]
            row = {"class": name, "table": kind, "count": len(members), "mw": float(mw.sum())}
            if not members["_is_counted"].all():
                row["off_peak_mw"] = float(members["mw"][~members["_is_counted"]].sum())
            if kind in ("storage", "combination"):
                row["mwh"] = float(members["mwh"].sum())
            if "eford" in table.columns and (kind != "demand" or members["eford"].any()):
                row["eford"] = float(np.average(members["eford"], weights=mw if mw.any() else None))
            if history and kind == "units" and name in history.availability:
                row |= {"eford": history.outage_rates[name], "is_historical": True}
            if (members["icap_mw"] != members["mw"]).any():
                row["icap_mw"] = float(members["icap_mw"] @ members["_is_counted"])
            rows.append(row)
        classes += sorted(rows, key=lambda row: -row["mw"])
    return classes
