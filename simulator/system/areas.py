"""Areas, and the lines that join them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, suggest
from simulator.common.names import find
from simulator.system.scenarios import Load, ScenarioSeries
from simulator.system.table import Table


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    load: Load
    """At the area's own peaks. The system's scale it further."""
    firm_mw: float
    imports: ScenarioSeries | None


@dataclass(frozen=True, eq=False)
class Network:
    """Areas are sorted by name. An interface is a pair of them that has lines."""

    areas: tuple[Area, ...]
    lines: Table
    """With `_interface`, and `_is_reversed` for a line that runs the opposite way to it."""
    ends: NDArray[np.int64]
    """By (interface, from or to), the areas' positions."""
    limit_mw: Floats
    """By (interface, forward or backward), the interface's own limit. Infinite where it has none."""
    firm_shares: Floats
    """How the areas share any firm MW that the system has beyond their own, as in a solve or a rating."""

    @property
    def names(self) -> list[str]:
        return [area.name for area in self.areas]

    @property
    def interface_names(self) -> list[str]:
        return [f"{self.areas[start].name} to {self.areas[end].name}" for start, end in self.ends]

    @property
    def capacity_mw(self) -> Floats:
        """By (interface, forward or backward), with every line up that is in service at the peak."""
        lines, total_mw = self.lines.select(self.lines["_is_counted"]), np.zeros_like(self.limit_mw)
        for backward, column in enumerate(("mw", "backward_mw")):
            np.add.at(total_mw, (lines["_interface"], lines["_is_reversed"] ^ backward), lines[column])
        return np.minimum(total_mw, self.limit_mw)

    def index(self, name: str) -> int:
        known = find(name, self.names)
        if known is None:
            raise InputError(f"The study has no area {name!r}. {suggest(name, self.names)}")
        return self.names.index(known)

    def with_firm_in(self, area: int) -> "Network":
        return replace(self, firm_shares=np.eye(len(self.areas))[area])
