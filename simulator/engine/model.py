"""A system as the arrays that the kernels take, and the two things to do with it: simulate and replay."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.engine.demand import make_demand
from simulator.engine.dispatch import Hours, Rules, Scenario, ample_margin_mw, make_hours, make_trace
from simulator.engine.fleet import QUANTUM_MW, Fleet, make_fleet, to_quanta
from simulator.engine.stores import add_direct_output, make_stores
from simulator.engine.streams import scenario_key
from simulator.engine.totals import YEAR_TOTALS
from simulator.engine.years import Chance, make_scratch, sample_year, simulate_years
from simulator.system.study import System

_LOG_HOURS = 16_384


class Years(NamedTuple):
    """Consecutive draws of one scenario."""

    scenario: int
    first_draw: int
    totals: NDArray[np.float64]
    """By (draw, `YEAR_TOTALS`)."""
    lost: Hours
    """Every unserved hour, year after year."""


class Model:
    """Built once for a system, and then safe to use from many threads."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._stores, self.store_names = make_stores(system)
        self._demand = make_demand(system)
        self.ample_mw = ample_margin_mw(self._stores)
        ratings = system.ratings
        self.unit_mw = np.repeat(to_quanta(ratings.mw).sum(axis=0) * QUANTUM_MW, np.diff(ratings.bounds))

    @cached_property
    def fleet(self) -> Fleet:
        return make_fleet(self.system)

    def rules(self) -> Rules:
        """With state of its own."""
        system = self.system
        return Rules(
            stores=self._stores.copy(),
            demand=self._demand._replace(products=self._demand.products.copy()),
            demand_first=system.demand_first,
            time_to_go=system.storage_policy == "time-to-go",
            day=system.calendar.day,
            day_bounds=system.calendar.day_bounds,
        )

    def chance(self, seed: int, scenario: int) -> Chance:
        factors, probabilities = self.system.load.forecast_errors
        key = scenario_key(seed, self.system.load.names[scenario])
        return Chance(key, self.fleet, factors, np.cumsum(probabilities))

    def variable_mw(self, scenario: int) -> NDArray[np.float64]:
        table = self.system.resources.variable
        total_mw = np.zeros(self.system.calendar.hours)
        for name in sorted(set(table["profile"])):
            per_mw, rows = self.system.profiles[name][scenario], table["profile"] == name
            capped = rows & (table["mw"] * per_mw.max() > table["limit_mw"])
            total_mw += table["mw"][rows & ~capped].sum() * per_mw
            for mw, limit_mw in zip(table["mw"][capped], table["limit_mw"][capped], strict=True):
                total_mw += np.minimum(mw * per_mw, limit_mw)
        return total_mw

    def scenario(self, scenario: int) -> Scenario:
        system = self.system
        profiles = np.array([series[scenario] for series in system.profiles.values()], float)
        profiles = profiles.reshape(len(system.profiles), system.calendar.hours)
        weather_mw = self.variable_mw(scenario)
        if len(system.resources.combination):
            add_direct_output(self._stores, profiles, weather_mw)
        supply_mw = self.unit_mw + weather_mw + system.firm_mw
        return Scenario(system.load.mw(scenario), supply_mw, weather_mw, profiles)

    def simulate(self, seed: int, scenario: int, first_draw: int, draws: int) -> Years:
        inputs = (self.chance(seed, scenario), self.rules(), self.scenario(scenario), self.ample_mw)
        scratch, trace = make_scratch(self.fleet), make_trace()
        totals = np.zeros((draws, len(YEAR_TOTALS)))
        log = make_hours(self.system.calendar.hours + _LOG_HOURS)
        hours, unserved_mw, done = [], [], 0
        while done < draws:
            years, logged, _ = simulate_years(*inputs, first_draw + done, scratch, trace, totals[done:], log)
            hours.append(log.hour[:logged].copy())
            unserved_mw.append(log.mw[:logged].copy())
            done += years
        return Years(scenario, first_draw, totals, Hours(np.concatenate(hours), np.concatenate(unserved_mw)))

    def replay(self, seed: int, scenario: int, draw: int) -> dict[str, NDArray[np.float64]]:
        """Every hourly state of one year, by the same loop as `simulate` with no hour skipped."""
        hours = self.system.calendar.hours
        chance, arrays, scratch = (
            self.chance(seed, scenario),
            self.scenario(scenario),
            make_scratch(self.fleet),
        )
        trace, log = make_trace(len(self._stores), hours), make_hours(hours)
        totals = np.zeros((1, len(YEAR_TOTALS)))
        _, logged, load_factor = simulate_years(
            chance, self.rules(), arrays, np.inf, draw, scratch, trace, totals, log
        )
        outage_mw, unserved_mw = np.zeros(hours), np.zeros(hours)
        sample_year(chance, draw, scratch, outage_mw)
        unserved_mw[log.hour[:logged]] = log.mw[:logged]
        return {
            "load_mw": arrays.load_mw * load_factor,
            "available_mw": self.unit_mw - outage_mw,
            "outage_mw": outage_mw,
            "variable_mw": self.variable_mw(scenario),
            "unserved_mw": unserved_mw,
            **trace._asdict(),
        }
