"""What a study says about the limits on demand resources."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from simulator.common.arrays import Floats
from simulator.system.accreditation import HourlyHistory
from simulator.system.table import Table


class Lda(NamedTuple):
    cetl_mw: float
    noncoincident_peak_mw: float
    coincident_peak_mw: float


class CapacityDistribution(NamedTuple):
    """A distribution of available capacity, at rising MW."""

    available_mw: Floats
    probability: Floats


class GivenCapacity(NamedTuple):
    """Ready-made tables, by week from 0. Every week has one at summer ratings."""

    place: str
    summer: Mapping[int, CapacityDistribution]
    winter: Mapping[int, CapacityDistribution]


class WeeklyLoads(NamedTuple):
    """A weekday's peak in each week, per unit of the 50/50 peak. NaN for a week with no weekday."""

    mean_pu: Floats
    sd_pu: Floats


@dataclass(frozen=True, eq=False)
class Limits:
    """None is what the study leaves out. Each limit asks for what it needs."""

    place: str
    given: frozenset[str]
    """The keys that the study sets."""
    lda: Lda | None
    irm: float | None
    counted_mw: float | None
    operating_reserve_mw: float | None
    peak_days: int | None
    fpr: float | None
    dr_factor: float | None
    forecast_peak_mw: float | None
    frr_load_mw: float
    called_days: tuple[date, ...]
    years: Table | None = None
    history: HourlyHistory | None = None
    capacity_table: GivenCapacity | None = None
    weekly_load_model: WeeklyLoads | None = None
