"""A system as the arrays that the kernels take, and the two things to do with it: simulate and replay."""

import weakref
from collections.abc import Mapping
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from simulator.common.arrays import Floats
from simulator.engine.chains import chain_pairs, make_chains
from simulator.engine.demand import make_demand
from simulator.engine.dispatch import (
    SPAN_HOURS,
    DispatchRules,
    HourList,
    ScenarioArrays,
    ample_margin_mw,
    make_hours,
    make_trace,
)
from simulator.engine.fleet import QUANTUM_MW, Fleet, hourly_sum_mw, make_fleet
from simulator.engine.history import HistoricalDays, find_lost_output, make_days
from simulator.engine.storage import add_direct_output, make_storage
from simulator.engine.streams import scenario_key
from simulator.engine.totals import YEAR_TOTALS
from simulator.engine.years import RandomInputs, make_scratch, simulate_years
from simulator.system.resources import ClassPart
from simulator.system.study import System
from simulator.system.units import seasonal_ratings

_LOG_HOURS = 16_384


class SimulatedYears(NamedTuple):
    """Consecutive draws of one scenario."""

    scenario: int
    first_draw: int
    totals: Floats
    """By (draw, `YEAR_TOTALS`)."""
    lost: HourList
    """Every unserved hour, year after year."""


class Model:
    """Built once for a system, and then safe to use from many threads."""

    def __init__(self, system: System, groups: Mapping[ClassPart, int] | None = None) -> None:
        """`groups` keeps the outages of some parts apart from the rest, which are group 0."""
        self.system, self._groups = system, groups or {}
        self._days = make_days(system, self._groups)
        self._chain_pairs = chain_pairs(system)
        # Chunks come scenario by scenario, so the arrays of the latest two are worth keeping.
        self._chains = lru_cache(2)(partial(make_chains, system, self._chain_pairs))
        # By a weak reference, or these arrays would outlive the model until garbage is collected.
        self._scenarios = lru_cache(2)(partial(Model._make_scenario, weakref.proxy(self)))
        self._storage, self.storage_names = make_storage(system)
        self._demand = make_demand(system)
        self.ample_mw = ample_margin_mw(self._storage)
        self.unit_mw = hourly_sum_mw(system.ratings.mw, system.ratings.bounds)

    def __reduce__(self) -> tuple[type["Model"], tuple[System, Mapping[ClassPart, int]]]:
        """On another machine it is built anew."""
        return Model, (self.system, self._groups)

    @cached_property
    def fleet(self) -> Fleet:
        return make_fleet(self.system, self._chain_pairs, self._groups)

    def rules(self) -> DispatchRules:
        """With state of its own."""
        system = self.system
        return DispatchRules(
            storage=self._storage.copy(),
            demand=self._demand._replace(products=self._demand.products.copy()),
            demand_first=system.demand_first,
            time_to_go=system.storage_policy == "time-to-go",
            day=system.calendar.day.copy(),
        )

    def random_inputs(self, seed: int, scenario: int) -> RandomInputs:
        factors, probabilities = self.system.load.forecast_errors
        key = scenario_key(seed, self.system.load.names[scenario])
        return RandomInputs(key, self.fleet, self._chains(scenario), factors.copy(), np.cumsum(probabilities))

    def days(self, scenario: int) -> HistoricalDays:
        history = self.system.history
        return self._days._replace(day_bin=history.day_bin[scenario].copy()) if history else self._days

    def variable_mw(self, scenario: int) -> Floats:
        """With what takes historical days at its full output."""
        table = self.system.resources.variable
        table = table.select(~np.isin(table["class"], self.system.historical_classes))
        total_mw = self._days.capacity_mw[self._days.is_variable].sum(axis=0)
        for name in sorted(set(table["profile"])):
            per_mw, rows = self.system.profiles[name][scenario], table["profile"] == name
            capped = rows & (table["mw"] * per_mw.max() > table["limit_mw"])
            total_mw += table["mw"][rows & ~capped].sum() * per_mw
            for mw, limit_mw in zip(table["mw"][capped], table["limit_mw"][capped], strict=True):
                total_mw += np.minimum(mw * per_mw, limit_mw)
        return total_mw

    def scenario(self, scenario: int) -> ScenarioArrays:
        return self._scenarios(scenario)

    def _make_scenario(self, scenario: int) -> ScenarioArrays:
        system = self.system
        profiles = np.array([series[scenario] for series in system.profiles.values()], float)
        profiles = profiles.reshape(len(system.profiles), system.calendar.hours)
        weather_mw = self.variable_mw(scenario)
        if len(system.resources.combination):
            add_direct_output(self._storage, profiles, weather_mw)
        supply_mw = self.unit_mw + weather_mw + system.firm_mw
        load_mw, spans = system.load.mw(scenario), np.arange(0, system.calendar.hours, SPAN_HOURS)
        bounds = np.minimum.reduceat(supply_mw - load_mw, spans), np.maximum.reduceat(load_mw, spans)
        return ScenarioArrays(load_mw, supply_mw, weather_mw, *bounds, profiles, self.days(scenario))

    def simulate(self, seed: int, scenario: int, first_draw: int, draws: int) -> SimulatedYears:
        inputs = (self.random_inputs(seed, scenario), self.rules(), self.scenario(scenario), self.ample_mw)
        scratch, trace = make_scratch(self.system.calendar.hours), make_trace()
        totals = np.zeros((draws, len(YEAR_TOTALS)))
        log = make_hours(self.system.calendar.hours + _LOG_HOURS)
        hours, unserved_mw, done = [], [], 0
        while done < draws:
            years, logged, _ = simulate_years(*inputs, first_draw + done, scratch, trace, totals[done:], log)
            hours.append(log.hour[:logged].copy())
            unserved_mw.append(log.mw[:logged].copy())
            done += years
        return SimulatedYears(
            scenario, first_draw, totals, HourList(np.concatenate(hours), np.concatenate(unserved_mw))
        )

    def replay(self, seed: int, scenario: int, draw: int, part: slice = slice(None)) -> dict[str, Floats]:
        """Every hourly state of one year, or of a `part` of it, by the same loop as `simulate` with no hour skipped."""
        hours = self.system.calendar.hours
        random_inputs, arrays, scratch = (
            self.random_inputs(seed, scenario),
            self.scenario(scenario),
            make_scratch(hours),
        )
        trace, log = make_trace(len(self._storage), range(hours)[part]), make_hours(hours)
        totals = np.zeros((1, len(YEAR_TOTALS)))
        _, logged, load_factor = simulate_years(
            random_inputs, self.rules(), arrays, np.inf, draw, scratch, trace, totals, log
        )
        unserved_mw = np.zeros(hours)
        unserved_mw[log.hour[:logged]] = log.mw[:logged]

        lost_output_mw = np.zeros(hours)
        if self.system.history:
            find_lost_output(arrays.days, random_inputs.key, draw, lost_output_mw)
        outage_mw = scratch.changes[0, :hours].cumsum() * QUANTUM_MW - lost_output_mw
        seasons = self.system.calendar.season_bounds
        rated_mw = hourly_sum_mw(
            seasonal_ratings(self.system.resources.units, self.system.calendar, seasons), seasons
        )
        whole_year = {
            "load_mw": arrays.load_mw * load_factor,
            "available_mw": self.unit_mw - outage_mw,
            "outage_mw": outage_mw,
            "maintenance_mw": rated_mw - self.unit_mw,
            "variable_mw": np.maximum(self.variable_mw(scenario) - lost_output_mw, 0),
            "unserved_mw": unserved_mw,
        }
        return {name: values[part] for name, values in whole_year.items()} | {
            "demand_response_mw": trace.demand_response_mw,
            "output_mw": trace.output_mw,
            "stored_mwh": trace.stored_mwh,
        }
