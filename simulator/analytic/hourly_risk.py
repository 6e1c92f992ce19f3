"""Each hour's chance and depth of loss of load, from the outage table that holds in it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.outage_table import OutageTable, UnitOutages, tables_by_period
from simulator.common.arrays import Floats
from simulator.common.progress import Progress
from simulator.engine.demand import Demand
from simulator.engine.model import Model
from simulator.engine.series import NONE
from simulator.engine.totals import find_peak_hours
from simulator.engine.weather import Year
from simulator.system.study import System

NO_RISK = 1e-16
"""Where tables change by the hour, an hour whose chance of loss is bounded below this counts as 0."""

Positions = NDArray[np.int64]
"""Into an array by (scenario, hour) that has been flattened."""


class HourlyRisk(NamedTuple):
    """Each by (scenario, hour)."""

    lolp: Floats
    eue_mwh: Floats
    peak_hour_lolp: Floats
    """The chance that the hour is its day's peak and is lost."""


class _Reserves:
    """How much capacity each hour can lose with no loss of load, by the engine's own hourly figures."""

    def __init__(self, system: System) -> None:
        model, calendar = Model(system), system.calendar
        mw_per_load_mw, fixed_mw = _demand_terms(model.rules().demand)
        self.factors, self.probabilities = system.load.forecast_errors
        shape = (len(system.load.names), calendar.hours)
        supply_mw, load_mw = np.zeros(shape), np.zeros(shape)
        is_peak = np.zeros((len(self.factors), *shape), bool)
        peaks = np.zeros(calendar.days, np.int64)
        for scenario in range(shape[0]):
            hourly = model.hourly(scenario)
            supply_mw[scenario] = hourly.supply_mw[0] + fixed_mw
            load_mw[scenario] = hourly.load_mw[0] * (1 - mw_per_load_mw)
            for level, factor in enumerate(self.factors.tolist()):
                find_peak_hours(
                    model.weather, model.supply, hourly, Year(scenario, np.uint64(0), factor), peaks
                )
                is_peak[level, scenario, peaks] = True
        self._supply_mw, self._load_mw = supply_mw.ravel(), load_mw.ravel()
        self.is_peak = is_peak.reshape(len(self.factors), -1)

    def mw(self, level: int, where: Positions) -> Floats:
        """At one of the forecast errors."""
        return self._supply_mw[where] - self.factors[level] * self._load_mw[where]


def _demand_terms(demand: Demand) -> tuple[Floats, Floats]:
    """By hour, all demand resources can give the first times the load, plus the second."""
    slope, fixed_mw = np.zeros((2, len(demand.hours.year)))
    for program in demand.programs:
        for row in demand.rows[program["first_row"] : program["end_row"]]:
            hours = slice(row["first_hour"], row["end_hour"])
            slope[hours] += row["mw"] * demand.hours.slope[hours, program["product"]] / demand.peak_mw[0]
            fixed_mw[hours] += row["mw"] * demand.hours.fixed[hours, program["product"]]
    return slope, fixed_mw


def hourly_risk(system: System, step_mw: float, progress: Progress) -> HourlyRisk:
    reserves, shape = _Reserves(system), (len(system.load.names), system.calendar.hours)
    risk, done = HourlyRisk(*np.zeros((3, shape[0] * shape[1]))), 0
    for table, where in _tables(system, reserves, step_mw):
        if table is not None:
            for level, probability in enumerate(reserves.probabilities):
                reserve_mw = reserves.mw(level, where)
                chance = probability * table.chance_of_loss(reserve_mw)
                risk.lolp[where] += chance
                risk.peak_hour_lolp[where] += chance * reserves.is_peak[level, where]
                risk.eue_mwh[where] += probability * table.expected_shortfall_mw(reserve_mw)
        done += len(where)
        progress("Convolving hours", done, len(risk.lolp))
    return HourlyRisk(*(values.reshape(shape) for values in risk))


def _tables(
    system: System, reserves: _Reserves, step_mw: float
) -> Iterator[tuple[OutageTable | None, Positions]]:
    """Each distinct outage table with the hours that it holds in, and None with hours that have no risk."""
    units, (bounds, ratings_mw) = system.resources.units, system.ratings
    risks, hourly = UnitOutages.of(units, units["mw"]), _HourlyUnits(system)
    scenarios = np.arange(len(system.load.names))

    # Periods are alike only if the ratings of all units are, so those that change by the hour stay in, with no outages.
    for table, periods in tables_by_period(
        risks._replace(out=risks.out * ~hourly.units), ratings_mw, step_mw
    ):
        hours = np.concatenate([np.arange(bounds[period], bounds[period + 1]) for period in periods])
        where = (scenarios[:, None] * system.calendar.hours + hours).ravel()
        if not hourly.units.any():
            yield table, where
            continue
        rated = risks._replace(rating_mw=ratings_mw[:, periods[0]])
        least_mw = np.minimum(reserves.mw(0, where), reserves.mw(-1, where))
        at_risk = hourly.loss_bound(rated, where, least_mw, step_mw) > NO_RISK
        yield None, where[~at_risk]
        for own, alike in hourly.distinct(rated, where[at_risk]):
            yield table.with_units(own), alike


class _HourlyUnits:
    """The units that can fail, and whose outage rate or rating changes by the hour."""

    def __init__(self, system: System) -> None:
        units, sources, scenarios = system.resources.units, system.rate_sources, range(len(system.load.names))
        has_rates = np.array([source is not None for source in sources], bool)
        has_factors = (units["profile"] != "") & (has_rates | (units["eford"] > 0))
        self.units = has_rates | has_factors
        rates, factors = (
            sorted({each for each in sources if each}),
            sorted(set(units["profile"][has_factors])),
        )
        self._series = [np.concatenate([system.outage_rates(each, i) for i in scenarios]) for each in rates]
        self._series += [np.concatenate([system.profiles[name][i] for i in scenarios]) for name in factors]
        place = {each: i for i, each in enumerate([*rates, *factors])}
        self._rate, self._factor = (
            np.array([place.get(each, NONE) for each in names], np.int64)
            for names in (sources, units["profile"])
        )

    def distinct(self, risks: UnitOutages, where: Positions) -> Iterator[tuple[UnitOutages, Positions]]:
        if not len(where):
            return
        values, which = np.unique(
            np.array([each[where] for each in self._series]).T, axis=0, return_inverse=True
        )
        order = np.argsort(which.ravel(), kind="stable")
        for row, alike in zip(
            values, np.split(where[order], np.cumsum(np.bincount(which.ravel()))[:-1]), strict=True
        ):
            factor, out = (
                np.append(row, 1.0)[self._factor],
                np.where(self._rate == NONE, risks.out, row[self._rate]),
            )
            own = UnitOutages(risks.rating_mw * factor, risks.derate_mw * factor, out, risks.derated_share)
            yield own.select(self.units), alike

    def loss_bound(self, risks: UnitOutages, where: Positions, reserve_mw: Floats, step_mw: float) -> Floats:
        """Bennett's upper bound on the chance that more than the reserve is out."""
        highest = np.array([*(each.max() for each in self._series), 1.0])
        size_mw = risks.rating_mw * highest[self._factor] + step_mw  # The grid may round a unit up.
        plain = self._rate == NONE
        mean_mw = np.full(len(where), size_mw[plain] @ risks.out[plain])
        variance = np.full(len(where), size_mw[plain] ** 2 @ risks.out[plain] + 1e-12)
        for rate in np.unique(self._rate[~plain]).tolist():
            out, sizes = self._series[rate][where], size_mw[self._rate == rate]
            mean_mw += sizes.sum() * out
            variance += (sizes**2).sum() * out
        excess = np.maximum(reserve_mw - mean_mw, 0) * size_mw.max() / variance
        return np.exp(-variance / size_mw.max() ** 2 * ((1 + excess) * np.log1p(excess) - excess))
