"""What a study says about accreditation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd


@dataclass(frozen=True)
class WindowRule:
    """Each year's `count` highest blocks of `hours`, one a day at most. `winter_count` of them are in winter."""

    count: int
    hours: int
    winter_count: int | None = None


class HourlyHistory(NamedTuple):
    """Hourly history in UTC, with NaN for what is not known."""

    place: str
    frame: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Accreditation:
    cbot: float = 0.0
    class_ratings: Mapping[str, float] = field(default_factory=dict)
    windows: Literal["model", "pjm-summer", "miso-peaks"] | WindowRule = "model"
    recency: float = 0.02
    years: tuple[int, ...] | None = None
    output: HourlyHistory | None = None
    """A column for each variable resource that has one, under its name; as is `backcast`."""
    backcast: HourlyHistory | None = None
    load: HourlyHistory | None = None
