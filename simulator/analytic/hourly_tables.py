"""Which outage table holds in which hours."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.outage_table import (
    MAX_POINTS,
    OutageTable,
    UnitOutages,
    grid_step_mw,
    tables_by_period,
)
from simulator.analytic.spectral import spectral_table
from simulator.common.arrays import Floats
from simulator.engine.series import NONE
from simulator.system.power_system import System

Positions = NDArray[np.int64]
"""Rising, into an array by (scenario, hour) that has been flattened."""

_FACTORS_TRIED = 2000
_FEW_TABLES = 4


class HourlyTables:
    """Of the units that fail by a chain. Their ratings change by period, and some units' figures by the hour."""

    def __init__(self, system: System) -> None:
        units, sources = system.resources.units, system.rate_sources
        self._system, (self._bounds, ratings_mw) = system, system.ratings
        has_rates = np.array([source is not None for source in sources], bool)
        risks = UnitOutages.of(units, units["mw"])
        can_fail = (has_rates | (risks.out > 0)) & ~np.isin(units["class"], system.historical_classes)
        self._risks, self._ratings_mw = risks.select(can_fail), ratings_mw[can_fail]
        own_sources = [source for source, kept in zip(sources, can_fail, strict=True) if kept]
        self._sources = sorted({source for source in own_sources if source})
        self._profiles = sorted(set(units["profile"][can_fail]) - {""})
        place: dict[object, int] = {each: i for i, each in enumerate([*self._sources, *self._profiles])}
        self._rate = np.array([place.get(source, NONE) for source in own_sources], np.int64)
        self._factor = np.array([place.get(name, NONE) for name in units["profile"][can_fail]], np.int64)
        self._is_hourly = (self._rate != NONE) | (self._factor != NONE)
        self.changes_hourly = bool(self._is_hourly.any())

    def grid(self, most_points: float = MAX_POINTS) -> tuple[float, bool]:
        """Its step in MW, and whether every unit lies on it. Tables that change by the hour get a coarser one."""
        sizes_mw = np.column_stack([self._ratings_mw, self._risks.derate_mw])
        every = [sizes_mw[self._factor == NONE].ravel()]
        for i, name in enumerate(self._profiles, len(self._sources)):
            factors = np.unique(self._system.profiles[name].values)[:_FACTORS_TRIED]
            every.append(np.outer(np.unique(sizes_mw[self._factor == i]), factors).ravel())
        most_points = min(most_points, MAX_POINTS / 10 if self.changes_hourly else MAX_POINTS)
        return grid_step_mw(np.concatenate(every), self._system.ratings.mw.sum(axis=0).max(), most_points)

    def _hourly(self, where: Positions) -> Floats:
        """By (position, series): the outage rates, then the factors on ratings, and last a 1."""
        system, values = self._system, np.ones((len(where), len(self._sources) + len(self._profiles) + 1))
        scenarios, hours = np.divmod(where, system.calendar.hours)
        for scenario in np.unique(scenarios).tolist() if self.changes_hourly else ():
            own = slice(*np.searchsorted(scenarios, [scenario, scenario + 1]))
            for i, source in enumerate(self._sources):
                values[own, i] = system.outage_rates(source, scenario, hours[own])
            for i, name in enumerate(self._profiles, len(self._sources)):
                values[own, i] = system.profiles[name][scenario][hours[own]]
        return values

    def _periods(self, where: Positions) -> NDArray[np.int64]:
        return np.searchsorted(self._bounds, where % self._system.calendar.hours, side="right") - 1

    def loss_bound(self, where: Positions, reserve_mw: Floats, step_mw: float) -> Floats:
        """Bennett's upper bound on the chance that more than the reserve is out."""
        if not len(self._rate):
            return (reserve_mw < 0).astype(float)
        highest = (
            [1.0] * len(self._sources)
            + [self._system.profiles[name].highest for name in self._profiles]
            + [1.0]
        )
        size_mw = (
            self._ratings_mw * np.array(highest)[self._factor, None] + step_mw
        )  # The grid may round a unit up.
        periods, hourly = self._periods(where), self._hourly(where)
        mean_mw, variance = np.zeros(len(where)), np.full(len(where), 1e-12)
        for rate in np.unique(self._rate).tolist():
            own = self._rate == rate
            out = self._risks.out[own, None] if rate == NONE else 1.0
            mean_mw += (size_mw[own] * out).sum(axis=0)[periods] * hourly[:, rate]
            variance += (size_mw[own] ** 2 * out).sum(axis=0)[periods] * hourly[:, rate]
        excess = np.maximum(reserve_mw - mean_mw, 0) * size_mw.max() / variance
        return np.exp(-variance / size_mw.max() ** 2 * ((1 + excess) * np.log1p(excess) - excess))

    def kinds(self, where: Positions) -> tuple[Floats, NDArray[np.int64]]:
        """The distinct hours, each as its period and its hourly figures, and which of them each position is."""
        first_alike: dict[bytes, int] = {}
        periods = [first_alike.setdefault(each.tobytes(), i) for i, each in enumerate(self._ratings_mw.T)]
        values = np.column_stack([np.array(periods)[self._periods(where)], self._hourly(where)])
        code = np.zeros(len(where), np.int64)
        for column in values.T[:-1]:
            code = np.unique(
                code * (len(where) + 1) + np.unique(column, return_inverse=True)[1], return_inverse=True
            )[1]
        return values[np.unique(code, return_index=True)[1]], code

    def tables(
        self, where: Positions, step_mw: float, *, quickly: bool = False
    ) -> Iterator[tuple[OutageTable, Positions]]:
        """Each distinct table, with the places in `where` that it holds in.

        `quickly` allows tables whose probabilities are good only to 1e-15, and not to as many digits in the far tail.
        """
        if not len(where):
            return
        kinds, which = self.kinds(where)
        places = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
        periods, in_period = np.unique(kinds[:, 0].astype(np.int64), return_inverse=True)
        at = partial(self._risks_at, kinds)
        if quickly and len(kinds) > _FEW_TABLES and spectral_table(at(0), step_mw):
            for kind, own in enumerate(places):
                yield (
                    spectral_table(at(kind), step_mw) or OutageTable.empty(step_mw).with_units(at(kind)),
                    own,
                )
            return
        steady = self._risks._replace(out=self._risks.out * ~self._is_hourly)
        for table, alike in tables_by_period(steady, self._ratings_mw[:, periods], step_mw):
            for kind in np.flatnonzero(np.isin(in_period, alike)).tolist():
                yield table.with_units(at(kind).select(self._is_hourly)), places[kind]

    def _risks_at(self, kinds: Floats, kind: int) -> UnitOutages:
        period, hourly, risks = int(kinds[kind, 0]), kinds[kind, 1:], self._risks
        factor, out = hourly[self._factor], np.where(self._rate == NONE, risks.out, hourly[self._rate])
        return UnitOutages(
            self._ratings_mw[:, period] * factor, risks.derate_mw * factor, out, risks.derated_share
        )
