"""A power system: its load, its resources and its rules of dispatch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.size_limits import MAX_AREA_YEARS, MAX_YEARS
from simulator.system.areas import Area, Network
from simulator.system.calendar import Calendar
from simulator.system.outages import Maintenance, OutageHistory, RateSource, TemperatureCurves
from simulator.system.products import Product
from simulator.system.resources import Resources
from simulator.system.scenarios import Load, ScenarioSeries
from simulator.system.units import chain, rating_bounds, seasonal_ratings

StoragePolicy = Literal["duration", "time-to-go"]


class UnitRatings(NamedTuple):
    """What each unit can give when it has no forced outage, after maintenance. Within a period, no rating changes."""

    bounds: NDArray[np.int64]
    """Period `p` holds the hours from `bounds[p]` up to `bounds[p + 1]`."""
    mw: Floats
    """By (unit, period)."""


@dataclass(frozen=True, eq=False)
class System:
    """Its load, what can serve it, and the rules of dispatch. With several areas, `load` and `firm_mw` are totals."""

    calendar: Calendar
    load: Load
    profiles: Mapping[str, ScenarioSeries]
    resources: Resources
    """Those that are in the system."""
    offered: Resources
    """Those and the candidates."""
    firm_mw: float
    products: Mapping[str, Product]
    winter_factors: tuple[float, ...] | None
    demand_first: bool
    storage_policy: StoragePolicy
    curves: TemperatureCurves | None = None
    history: OutageHistory | None = None
    maintenance: Maintenance | None = None
    unscaled: Resources | None = None
    """The rows of `offered` at their sizes before `[scale]`."""
    imports: ScenarioSeries | None = None
    network: Network | None = None

    @property
    def areas(self) -> tuple[Area, ...]:
        """Without a network, the system is its own one area."""
        return self.network.areas if self.network else (Area("", self.load, self.firm_mw, self.imports),)

    def at(self, peak_mw: float, firm_mw: float) -> "System":
        """With the same resources, and so with what has been worked out of them."""
        other = replace(self, load=self.load.at_peak(peak_mw), firm_mw=firm_mw)
        vars(other).update(
            {name: vars(self)[name] for name in ("ratings", "rate_sources") if name in vars(self)}
        )
        return other

    @property
    def most_draws(self) -> int:
        return (MAX_AREA_YEARS // len(self.areas) if self.network else MAX_YEARS) // len(self.load.names)

    @property
    def area_firm_mw(self) -> Floats:
        own_mw = np.array([area.firm_mw for area in self.areas], float)
        return (
            own_mw + (self.firm_mw - math.fsum(own_mw)) * self.network.firm_shares if self.network else own_mw
        )

    @property
    def area_peak_mw(self) -> Floats:
        """Each area's own 50/50 peak, as it is run."""
        return np.array([area.load.peak_mw for area in self.areas]) * (
            self.load.factors[0] if self.network else 1.0
        )

    def load_mw(self, scenario: int, area: int | None = None) -> Floats:
        """The system's hourly load, or one area's after the system's peaks, before forecast error."""
        if area is None or self.network is None:
            return self.load.mw(scenario)
        return self.areas[area].load.mw(scenario) * self.load.hourly_factor

    def energy_mwh(self, area: int | None = None) -> float:
        if area is None or self.network is None:
            return self.load.energy_mwh
        return float((self.areas[area].load.mean_mw * self.load.hourly_factor).sum())

    @cached_property
    def ratings(self) -> UnitRatings:
        units, maintenance = self.resources.units, self.maintenance
        bounds = maintenance.bounds if maintenance else rating_bounds(units, self.calendar)
        mw = seasonal_ratings(units, self.calendar, bounds)
        if maintenance:
            mw *= maintenance.shares_of(units["name"])
        return UnitRatings(bounds, mw)

    @cached_property
    def rate_sources(self) -> list[RateSource | None]:
        """Of each unit whose outage rate changes by the hour. Its own profile goes before its class's curve."""
        units, curves = self.resources.units, self.curves
        by_class, temperatures = (curves.by_class, curves.temperature_c) if curves else ({}, ())
        return [
            RateSource(profile)
            if profile
            else RateSource("", name, temperatures.index(temperatures[area]))
            if name in by_class
            else None
            for profile, name, area in zip(
                units["outage_profile"], units["class"], units["_area"], strict=True
            )
        ]

    def outage_rates(self, source: RateSource, scenario: int, hours: Any = slice(None)) -> Floats:
        if source.profile or self.curves is None:
            return self.profiles[source.profile][scenario][hours]
        return self.curves.by_class[source.curve].at(self.curves.temperature_c[source.area][scenario][hours])

    @property
    def is_random(self) -> bool:
        """Whether two draws can differ."""
        offered = self.offered  # With candidates, which a rating brings in.
        rates = chain(offered.units)
        by_chance = ((rates.out > 0) & (rates.out < 1)) | (
            (rates.derated_share > 0) & (rates.derated_share < 1)
        )
        others = [
            offered.storage,
            offered.combination,
            offered.demand,
            *([self.network.lines] if self.network else []),
        ]
        return bool(
            self.load.uncertainty
            or self.curves
            or self.history
            or (by_chance | (offered.units["outage_profile"] != ""))[offered.units["mw"] > 0].any()
            or any((table["_is_sampled"] & (table["eford"] < 1)).any() for table in others)
        )

    @property
    def has_memory(self) -> bool:
        """Whether what can be given in one hour depends on others, or on outages that are not those of units."""
        storage, combination, demand = (
            self.resources.storage,
            self.resources.combination,
            self.resources.demand,
        )
        limited = [name for name, product in self.products_in_use.items() if product.has_limits]
        return bool(
            (storage["mw"] * storage["mwh"]).any()
            or (combination["storage_mw"] * combination["mwh"] + combination["_is_sampled"]).any()
            or (
                np.isin(demand["product"], limited)
                | demand["_is_sampled"]
                | ~np.isnan(demand["payback_hours"])
            ).any()
        )

    @property
    def historical_classes(self) -> list[str]:
        return list(self.history.availability) if self.history else []

    @property
    def products_in_use(self) -> dict[str, Product]:
        return {name: self.products[name] for name in sorted(set(self.resources.demand["product"]))}
