"""What the steps of one read share, and what they hand to each other."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from simulator.common.errors import InputError, Problems
from simulator.readers.files.options import KeyNames
from simulator.readers.series.options import HourlyOptions
from simulator.readers.series.zone_names import check_zone, find_zone

HOUR = 3600
DAY = 24 * HOUR
EPOCH = datetime(1970, 1, 1)


@dataclass
class Context:
    options: HourlyOptions
    study_zone: str
    keys: KeyNames
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    converted: dict[str, tuple[str, str]] = field(default_factory=dict)
    added: dict[str, list[str]] = field(default_factory=dict)
    """For each file whose columns or rows were added up, their names."""
    clock_zone: str | None = None
    """The zone in which clock times were read; None while all times have stated their own instant."""

    @property
    def zone_name(self) -> str:
        """The zone of times that state none."""
        return self.options.timezone or self.study_zone

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        self.problems.warn(sentence)

    def refuse_rows(self, at: np.ndarray, problem: Callable[[int], str], place: str) -> None:
        """Stop if there are any positions `at`, with the error of each."""
        if len(at):
            found = Problems()
            found.add_many(map(problem, map(int, at)), len(at), place)
            found.stop_if_any()


@dataclass(frozen=True)
class Origin:
    """Leads from a reading's id back to where it was written."""

    place: str
    locate: Callable[[int], str]
    cell: Callable[[int, int], str]
    """The row, column and value of a reading in one of its columns."""


@dataclass(frozen=True)
class Readings:
    """One file's values in time."""

    seconds: np.ndarray
    """UTC, since 1970."""
    values: np.ndarray
    """By reading and column, NaN where missing."""
    ids: np.ndarray
    names: list[str]
    origin: Origin

    def take(self, kept: np.ndarray) -> "Readings":
        return replace(self, seconds=self.seconds[kept], values=self.values[kept], ids=self.ids[kept])


@dataclass(frozen=True)
class Placed:
    """Readings in order of time, each at its own instant, before they become hours."""

    readings: Readings
    is_energy: list[bool]
    ending: bool = False
    phase: int = 0
    """How many seconds past the UTC hour the local hour begins."""


def zone_called(name: str) -> tzinfo:
    try:
        return find_zone(check_zone(name)) or UTC
    except ValueError as error:
        raise InputError(str(error)) from None


def local_time(seconds: int, zone: tzinfo) -> datetime:
    # Not `fromtimestamp`, which on Windows fails before 1970.
    return (EPOCH + timedelta(seconds=int(seconds))).replace(tzinfo=UTC).astimezone(zone)


def when(seconds: int, zone_name: str) -> str:
    """An instant for a message."""
    return f"{local_time(seconds, zone_called(zone_name)):%Y-%m-%d %H:%M %Z}"
