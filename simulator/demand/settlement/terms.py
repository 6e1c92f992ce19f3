"""Sites that could take part as Price Responsive Demand (PRD) or as Demand Resources (DR), and their events."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

from simulator.common.arrays import Floats


class Market(NamedTuple):
    fpr: float
    price: float
    """$/MW-day, as is `net_cone`."""
    net_cone: float | None


class PrdTerms(NamedTuple):
    expected_peak_mw: float
    mesl_mw: float


class DrTerms(NamedTuple):
    kind: Literal["fsl", "gld"]
    summer_plc_mw: float
    winter_plc_mw: float
    summer_add_back_mw: float
    winter_add_back_mw: float
    promised_mw: float
    """The Firm Service Level, or the Guaranteed Load Drop."""


class Site(NamedTuple):
    name: str
    place: str
    prd: PrdTerms | None
    dr: DrTerms | None


class ZoneLoad(NamedTuple):
    """The inputs of the PRD adjustment factor in one event."""

    zone_load_mw: float
    prd_load_mw: float
    add_backs_mw: float
    peak_forecast_mw: float
    expected_peak_mw: float


class ZoneWinter(NamedTuple):
    """The inputs of the Adjusted Winter Peak Load."""

    normalized_peak_mw: float
    coincident_peaks_mw: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Event:
    place: str
    date: date
    metered_mw: Mapping[str, Floats]
    """By hour, for each site that was called; as is `comparison_mw`, for those that have it."""
    comparison_mw: Mapping[str, Floats]
    zone: ZoneLoad | None
    charges_collected: float | None
    over_performance_mwh: float | None


@dataclass(frozen=True, eq=False)
class DemandSide:
    name: str
    market: Market
    winter: ZoneWinter | None
    sites: tuple[Site, ...]
    events: tuple[Event, ...]
    """Earliest first."""
    settings: Mapping[str, Any]
    inputs: Mapping[str, str]
    warnings: tuple[str, ...]
