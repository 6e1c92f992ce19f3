"""A system as the arrays that the kernels take, and the two things to do with it: simulate and replay."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.chains import CurveChains, chain_pairs, make_chains
from simulator.engine.demand import Demand, ProductHours, make_product_hours, make_programs
from simulator.engine.dispatch import make_trace
from simulator.engine.exposure import Exposure, make_exposure
from simulator.engine.fleet import Fleet, make_fleet
from simulator.engine.merit_order import DispatchRules
from simulator.engine.network import Spread, Ties, make_lines, make_spread, make_ties
from simulator.engine.states import SupplyStates, find_states, net_imports_mw
from simulator.engine.storage import make_storage, next_events, period_starts
from simulator.engine.streams import scenario_key
from simulator.engine.supply import Hourly, Supply, fill_hours, load_and_firm, make_hourly, make_supply
from simulator.engine.thresholds import make_thresholds
from simulator.engine.totals import Record, joined, make_record
from simulator.engine.weather import Weather, make_weather
from simulator.engine.years import RandomInputs, prepare, simulate_years
from simulator.system.power_system import System
from simulator.system.resources import ClassPart

_LOG_HOURS = 16_384
_RECORD_VALUES = 1_000_000


class Model:
    """Built once for a system, and then safe to use from many threads."""

    def __init__(
        self, system: System, groups: Mapping[ClassPart, int] | None = None, like: "Model | None" = None
    ) -> None:
        """`groups` keeps the outages of some parts apart from the rest, which are group 0.

        `like` is the model of another variant of the same study, whose hourly series this one shares.
        """
        self.system, self._groups = system, groups or {}
        self.weather: Weather = like.weather if like else make_weather(system)
        self._product_hours: ProductHours = like._product_hours if like else make_product_hours(system)
        self._lines: NDArray[Any] = like._lines if like else make_lines(system)
        self._spread: Spread | None = like._spread if like else make_spread(system)
        self.supply = make_supply(system)
        self._storage, self.storage_names = make_storage(system)
        self._programs, self._demand_rows = make_programs(system)
        self._period_starts = period_starts(system.calendar, self._storage)
        self._next_event = next_events(self._period_starts, self._storage)
        self.thresholds = make_thresholds(
            self._storage, self.rules().demand, demand_first=system.demand_first
        )

    def __reduce__(self) -> tuple[type["Model"], tuple[System, Mapping[ClassPart, int]]]:
        """On another machine it is built anew."""
        return Model, (self.system, self._groups)

    def at(self, peak_mw: float, firm_mw: float) -> "Model":
        """The same resources at another peak and firm MW, at next to no cost."""
        other = object.__new__(Model)
        other.__dict__ = dict(self.__dict__)
        other.system = self.system.at(peak_mw, firm_mw)
        other.supply = Supply._make((*load_and_firm(other.system), *self.supply[3:]))
        other.thresholds = self.thresholds._replace(peak_mw=other._peaks_mw())
        return other

    def _peaks_mw(self) -> Floats:
        """An area with no load has no peak, and any number serves to divide its load by."""
        peaks_mw = self.system.area_peak_mw
        return np.where(peaks_mw > 0, peaks_mw, 1.0)

    @cached_property
    def _sampling(self) -> tuple[Fleet, Exposure, Callable[[int], CurveChains]]:
        system, pairs = self.system, chain_pairs(self.system)
        fleet, channels = make_fleet(system, pairs, self._groups)
        exposure = make_exposure(system, self.weather, channels, self.supply.period, self._groups)
        # Chunks come scenario by scenario, so the chains of the latest two are worth keeping.
        return fleet, exposure, lru_cache(2)(partial(make_chains, system, pairs))

    @property
    def exposure(self) -> Exposure:
        return self._sampling[1]

    def random_inputs(self, seed: int, scenario: int) -> RandomInputs:
        (fleet, exposure, chains), load = self._sampling, self.system.load
        factors, probabilities = load.forecast_errors
        key = scenario_key(seed, load.names[scenario])
        return RandomInputs(
            scenario, key, fleet, chains(scenario), exposure, factors, np.cumsum(probabilities)
        )

    def rules(self) -> DispatchRules:
        """With state of its own, as `ties` has."""
        system = self.system
        return DispatchRules(
            storage=self._storage.copy(),
            demand=Demand(
                self._programs.copy(),
                self._demand_rows.copy(),
                self._peaks_mw(),
                self._product_hours,
            ),
            demand_first=system.demand_first,
            time_to_go=system.storage_policy == "time-to-go",
            period_starts=self._period_starts,
            next_event=self._next_event,
        )

    def ties(self) -> Ties | None:
        network, hours = self.system.network, self.system.calendar.hours
        return make_ties(network, self._lines, self._spread, hours) if network and self._spread else None

    def record(self, years: int, *, with_control: bool = False) -> Record:
        """Room for up to that many years with loss, and for all the hours of at least one."""
        network = self.system.network
        areas, arcs = (len(network.areas), network.ends.size) if network else (0, 0)
        years = min(years, 1 + _RECORD_VALUES // (8 + 5 * areas + 2 * arcs))
        return make_record(
            years, self.system.calendar.hours + _LOG_HOURS, areas, arcs, with_control=with_control
        )

    def hourly(self, scenario: int) -> Hourly:
        hourly = make_hourly(self.weather)
        fill_hours(self.weather, self.supply, scenario, 0, self.system.calendar.hours, hourly)
        return hourly

    def simulate(
        self, seed: int, scenario: int, first_draw: int, draws: int, *, with_control: bool = False
    ) -> Record:
        random_inputs, room = (
            self.random_inputs(seed, scenario),
            self.record(draws, with_control=with_control),
        )
        inputs = (random_inputs, self.weather, self.supply, self.rules(), self.ties(), self.thresholds)
        scratch = (
            *prepare(self.weather, self.supply, self.exposure, self.thresholds, scenario),
            make_trace(),
        )
        records, draw = [], first_draw
        while draw < first_draw + draws:
            draw, *sizes = simulate_years(*inputs, draw, first_draw + draws, *scratch, room)
            records.append(room.first(*sizes))
        return joined(records)

    def replay(self, seed: int, scenario: int, draw: int, part: slice = slice(None)) -> dict[str, Floats]:
        """Every hourly state of one year, or of a `part` of it, by the same loop as `simulate` with no hour skipped."""
        system, weather, network, hours = (
            self.system,
            self.weather,
            self.system.network,
            self.system.calendar.hours,
        )
        random_inputs = self.random_inputs(seed, scenario)
        sampler, scratch = prepare(weather, self.supply, self.exposure, self.thresholds, scenario)
        trace = make_trace(
            range(hours)[part], len(self._storage), len(system.areas), len(network.ends) if network else 0
        )
        never = np.full(len(system.areas), np.inf)
        never_ample = self.thresholds._replace(safe_mw=never, ample_mw=never)
        inputs = (random_inputs, weather, self.supply, self.rules(), self.ties(), never_ample, draw, draw + 1)
        simulate_years(*inputs, sampler, scratch, trace, self.record(1))

        states = SupplyStates(*np.zeros((3, hours)))
        load_mw = scratch.hourly.load_mw * find_states(
            random_inputs, weather, self.supply, draw, scratch.tight, states
        )
        whole_year = {
            "load_mw": load_mw.sum(axis=0),
            "available_mw": states.rated_mw - states.outage_mw,
            "outage_mw": states.outage_mw,
            "maintenance_mw": self._maintenance_mw(scenario, states.rated_mw),
            "variable_mw": states.variable_mw,
        }
        imports = [area.imports[scenario] for area in system.areas if area.imports is not None]
        whole_year |= {"imports_mw": np.sum(imports, axis=0)} if imports else {}
        found = {name: values[part] for name, values in whole_year.items()} | {
            "unserved_mw": sum(trace.area_unserved_mw[1:], trace.area_unserved_mw[0]),
            **{
                name: getattr(trace, name)
                for name in ("demand_response_mw", "direct_mw", "output_mw", "stored_mwh")
            },
        }
        if network:
            found |= {
                "area_load_mw": load_mw[:, part],
                "area_unserved_mw": trace.area_unserved_mw,
                "area_import_mw": net_imports_mw(network.ends, trace.flow_mw, len(network.areas)),
                "flow_mw": trace.flow_mw,
            }
        return found

    def _maintenance_mw(self, scenario: int, rated_mw: Floats) -> Floats:
        if self.system.maintenance is None:
            return np.zeros_like(rated_mw)
        supply, profiles = (
            self._without_maintenance,
            [each[scenario] for each in self.system.profiles.values()],
        )
        factors = [*profiles, 1.0]
        lots = zip(supply.lot_mw, supply.lots["profile"], strict=True)
        return sum(mw[supply.period] * factors[profile] for mw, profile in lots) - rated_mw

    @cached_property
    def _without_maintenance(self) -> Supply:
        return make_supply(replace(self.system, maintenance=None))
