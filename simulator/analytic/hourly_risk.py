"""Each hour's chance and depth of loss of load, from the outage table that holds in it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.outage_table import OutageTable, UnitOutages, tables_by_period
from simulator.common.arrays import Floats
from simulator.common.progress import Progress
from simulator.engine.model import Model
from simulator.engine.totals import find_peak_hours
from simulator.system.outages import TemperatureCurves
from simulator.system.study import System

NO_RISK = 1e-16
"""With temperature curves, an hour whose chance of loss is bounded below this needs no table, and counts as 0."""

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
        demand = model.rules().demand
        self.factors, self.probabilities = system.load.forecast_errors
        shape = (len(system.load.names), calendar.hours)
        supply_mw, load_mw = np.zeros(shape), np.zeros(shape)
        is_peak = np.zeros((len(self.factors), *shape), bool)
        peaks = np.zeros(len(calendar.day_bounds) - 1, np.int64)
        for scenario in range(shape[0]):
            arrays = model.scenario(scenario)
            supply_mw[scenario] = arrays.supply_mw + demand.fixed_mw.sum(axis=1)
            load_mw[scenario] = arrays.load_mw * (1 - demand.mw_per_load_mw.sum(axis=1))
            for level, factor in enumerate(self.factors):
                find_peak_hours(arrays, factor, peaks)
                is_peak[level, scenario, peaks] = True
        self._supply_mw, self._load_mw = supply_mw.ravel(), load_mw.ravel()
        self.is_peak = is_peak.reshape(len(self.factors), -1)

    def mw(self, level: int, where: Positions) -> Floats:
        """At one of the forecast errors."""
        return self._supply_mw[where] - self.factors[level] * self._load_mw[where]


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
    units, (bounds, ratings_mw), curves = system.resources.units, system.ratings, system.curves
    risks = UnitOutages.of(units, units["mw"])
    on_curve = np.isin(units["class"], list(curves.by_class) if curves else [])
    scenarios = np.arange(len(system.load.names))
    temperature_c = (
        np.concatenate([curves.temperature_c[i] for i in scenarios.tolist()]) if curves else np.zeros(0)
    )

    # Periods are alike only if the ratings of all units are, so those on curves stay in, with no outages.
    for table, periods in tables_by_period(risks._replace(out=risks.out * ~on_curve), ratings_mw, step_mw):
        hours = np.concatenate([np.arange(bounds[period], bounds[period + 1]) for period in periods])
        where = (scenarios[:, None] * system.calendar.hours + hours).ravel()
        if curves is None:
            yield table, where
            continue
        rated = risks._replace(rating_mw=ratings_mw[:, periods[0]])
        least_mw = np.minimum(reserves.mw(0, where), reserves.mw(-1, where))
        at_risk = (
            _loss_bound(rated, units["class"], curves, temperature_c[where], least_mw, step_mw) > NO_RISK
        )
        yield None, where[~at_risk]
        yield from _by_temperature(
            table, rated.select(on_curve), units["class"][on_curve], curves, temperature_c, where[at_risk]
        )


def _by_temperature(
    others: OutageTable,
    risks: UnitOutages,
    classes: NDArray[np.object_],
    curves: TemperatureCurves,
    temperature_c: Floats,
    where: Positions,
) -> Iterator[tuple[OutageTable, Positions]]:
    if not len(where):
        return
    by_hour = np.array([curve.at(temperature_c[where]) for curve in curves.by_class.values()]).T
    rates, which = np.unique(by_hour, axis=0, return_inverse=True)
    order = np.argsort(which.ravel(), kind="stable")
    curve_of = [list(curves.by_class).index(name) for name in classes]
    for out, alike in zip(
        rates, np.split(where[order], np.cumsum(np.bincount(which.ravel()))[:-1]), strict=True
    ):
        yield others.with_units(risks._replace(out=out[curve_of])), alike


def _loss_bound(
    risks: UnitOutages,
    classes: NDArray[np.object_],
    curves: TemperatureCurves,
    temperature_c: Floats,
    reserve_mw: Floats,
    step_mw: float,
) -> Floats:
    """Bennett's upper bound on the chance that more than the reserve is out."""
    size_mw = risks.rating_mw + step_mw  # The grid may round a unit up.
    plain = ~np.isin(classes, list(curves.by_class))
    mean_mw = np.full(len(temperature_c), size_mw[plain] @ risks.out[plain])
    variance = np.full(len(temperature_c), size_mw[plain] ** 2 @ risks.out[plain] + 1e-12)
    for name, curve in curves.by_class.items():
        out, sizes = curve.at(temperature_c), size_mw[classes == name]
        mean_mw += sizes.sum() * out
        variance += (sizes**2).sum() * out
    excess = np.maximum(reserve_mw - mean_mw, 0) * size_mw.max() / variance
    return np.exp(-variance / size_mw.max() ** 2 * ((1 + excess) * np.log1p(excess) - excess))
