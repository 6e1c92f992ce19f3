"""The five resource tables of a system, checked against one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simulator.system.columns import RESOURCE_TABLES
from simulator.system.faults import Faults
from simulator.system.names import fold
from simulator.system.table import Table, empty_table
from simulator.system.units import check_units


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

    def scaled(self, factors: Mapping[str, float]) -> "Resources":
        """With the MW and MWh of each named class multiplied by its factor."""
        tables = {}
        for kind, table in self.tables.items():
            factor = np.array([factors.get(name, 1.0) for name in table["class"]], float)
            sizes = {
                column.name: table[column.name].copy() for column in RESOURCE_TABLES[kind] if column.scales
            }
            for values in sizes.values():
                np.multiply(values, factor, out=values, where=np.isfinite(values))
            tables[kind] = table.with_columns(sizes)
        return Resources(**tables)


def gather_resources(given: Mapping[str, Table], products: Sequence[str], faults: Faults) -> Resources:
    """Check what the tables say of each other and of the study, and put their rows in order."""
    tables = {kind: given.get(kind, empty_table(columns)) for kind, columns in RESOURCE_TABLES.items()}
    check_units(tables["units"], faults)
    tables["demand"] = tables["demand"].respelled("product", products, "a demand product", faults)
    _check_names(list(tables.values()), faults)

    spellings = sorted({name for table in tables.values() for name in table["class"]})
    spelling = {fold(name): name for name in spellings}
    for kind, table in tables.items():
        classes = np.array([spelling[fold(name)] for name in table["class"]], object)
        order = np.argsort(np.array([fold(name) for name in table["name"]], object), kind="stable")
        tables[kind] = table.with_columns({"class": classes}).select(order)
    return Resources(**tables)


def _check_names(tables: Sequence[Table], faults: Faults) -> None:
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
        faults.add_many(repeats, len(repeats), table.place)
