"""What a section is given, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

Side = Literal["at least", "at most"]


class BenchmarkError(Exception):
    """A result is wrong or a command failed, so its timing would mean nothing."""


@dataclass(frozen=True)
class Options:
    quick: bool
    """Tiny sizes. Targets are stated for the full sizes, so a quick run gives none."""
    cores: int

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 3

    @property
    def core_counts(self) -> dict[int, str]:
        """One core and all, each with its label."""
        return {cores: "one core" if cores == 1 else "all cores" for cores in sorted({1, self.cores})}

    def target(self, side: Side, value: float) -> "Target | None":
        return None if self.quick else Target(side, value)


@dataclass(frozen=True)
class Target:
    side: Side
    value: float


@dataclass(frozen=True)
class Row:
    """One measurement. `group` is its heading; with `name`, it finds the same figure in a saved run."""

    name: str
    value: float
    unit: str
    target: Target | None = None
    group: str = ""
    size: int | None = None
    """For a point in the plot of scaling."""

    @property
    def met(self) -> bool | None:
        if self.target is None:
            return None
        limit = self.target.value
        return bool(self.value >= limit if self.target.side == "at least" else self.value <= limit)


Finding = Row | str
"""A measurement, or a note to print under the table: what was skipped and why, or what is not alike."""

Section = Callable[[Options], Iterable[Finding]]
