"""Each hour's exact chance and depth of loss of load, for a system with no memory.

That is the system itself in `rasim exact`, and its control (`engine/control.py`) for the control-variate estimator.
Units on chains are convolved, and historical days are averaged over the days of each bin.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.hourly_tables import HourlyTables, Positions
from simulator.analytic.outage_table import Tail, look_up
from simulator.common.arrays import Floats
from simulator.common.progress import Progress, silent
from simulator.engine.control import control_margin_mw
from simulator.engine.exposure import Exposure, add_history
from simulator.engine.kernel import as_int, kernel
from simulator.engine.merit_order import DispatchRules
from simulator.engine.model import Model
from simulator.engine.series import NONE
from simulator.engine.supply import Hourly, Supply, fill_day, make_hourly
from simulator.engine.thresholds import ROUNDING_MW
from simulator.engine.totals import ALL_AREAS, peak_hour
from simulator.engine.weather import Weather, Year

NO_RISK = 1e-16
"""Where tables change by the hour, an hour whose chance of loss is bounded below this counts as 0."""


class HourlyRisk(NamedTuple):
    """Each by position."""

    lolp: Floats
    eue_mwh: Floats
    peak_hour_lolp: Floats
    """The chance that the hour is its day's peak and is lost."""


class Convolution:
    def __init__(self, model: Model) -> None:
        self._model, self.tables = model, HourlyTables(model.system)

    def loss_bounds(self, step_mw: float, least: float) -> tuple[Positions, Floats]:
        """The hours whose chance of loss may be above `least`, and a bound on it."""
        model, hours = self._model, self._model.system.calendar.hours
        factors, rules, found = model.system.load.forecast_errors[0], model.rules(), []
        for scenario in range(len(model.system.load.names)):
            reserve_mw, where = np.empty(hours), scenario * hours + np.arange(hours)
            _least_reserves(
                model.weather, rules, model.exposure, model.hourly(scenario), scenario, factors, reserve_mw
            )
            bound = self.tables.loss_bound(where, reserve_mw, step_mw)
            found.append((where[bound > least], bound[bound > least]))
        where, bound = map(np.concatenate, zip(*found, strict=True))
        return where, bound

    def risk(
        self, where: Positions, step_mw: float, progress: Progress = silent, *, quickly: bool = False
    ) -> HourlyRisk:
        model, done = self._model, 0
        inputs = (
            model.weather,
            model.supply,
            model.rules(),
            model.exposure,
            *model.system.load.forecast_errors,
        )
        scratch = (
            np.full(model.system.calendar.days, NONE, np.int64),
            make_hourly(model.weather),
            np.zeros(1),
        )
        risk = HourlyRisk(*np.zeros((3, len(where))))
        for table, places in self.tables.tables(where, step_mw, quickly=quickly):
            _add_risk(*inputs, table.tail, where, places, *scratch, risk)
            done += len(places)
            progress("Convolving hours", done, len(where))
        return risk


def hourly_risk(
    convolution: Convolution, step_mw: float, shape: tuple[int, int], progress: Progress
) -> HourlyRisk:
    """Each by (scenario, hour)."""
    where = np.arange(shape[0] * shape[1])
    if convolution.tables.changes_hourly:
        where = convolution.loss_bounds(step_mw, NO_RISK)[0]
    whole = np.zeros((3, shape[0] * shape[1]))
    whole[:, where] = convolution.risk(where, step_mw, progress)
    return HourlyRisk(*whole.reshape(3, *shape))


@kernel
def _least_reserves(
    weather: Weather,
    rules: DispatchRules,
    exposure: Exposure,
    hourly: Hourly,
    scenario: int,
    factors: Floats,
    reserve_mw: Floats,
) -> None:
    """What the chains may take from each hour with no loss, at any forecast error and on any historical day."""
    for hour in range(len(reserve_mw)):
        when, lost_mw, reserve_mw[hour] = weather.hours[hour], ROUNDING_MW, np.inf
        if len(weather.days.per_mw):
            lost_mw += exposure.most_lost_in_bin_mw[0, weather.days.day_bin[scenario, when.day], when.clock]
        for level in range(0, len(factors), max(len(factors) - 1, 1)):
            year = Year(scenario, np.uint64(0), factors[level])
            margin = control_margin_mw(weather, rules, hourly, year, hour, as_int(NONE), lost_mw)
            reserve_mw[hour] = min(reserve_mw[hour], margin)


@kernel
def _add_risk(
    weather: Weather,
    supply: Supply,
    rules: DispatchRules,
    exposure: Exposure,
    factors: Floats,
    probabilities: Floats,
    tail: Tail,
    where: Positions,
    places: NDArray[np.int64],
    filled: NDArray[np.int64],
    hourly: Hourly,
    lost_mw: Floats,
    risk: HourlyRisk,
) -> None:
    days, most_out_mw = weather.days, (len(tail.at_least) - 2) * tail.step_mw
    for place in places:
        scenario, hour = divmod(where[place], len(weather.hours))
        fill_day(weather, supply, scenario, hour, filled, hourly)
        when, first, end = weather.hours[hour], as_int(NONE), as_int(0)
        if len(days.per_mw):
            own = days.day_bin[scenario, when.day]
            first, end = days.bin_bounds[own], days.bin_bounds[own + 1]
        for level in range(len(factors)):
            year, share = Year(scenario, np.uint64(0), factors[level]), probabilities[level] / (end - first)
            spare_mw = control_margin_mw(
                weather, rules, hourly, year, hour, as_int(NONE), most_out_mw + ROUNDING_MW
            )
            for drawn in range(first, end):
                lost_mw[0] = 0.0
                if spare_mw > (0.0 if drawn == NONE else exposure.most_lost_mw[0, drawn, when.clock]):
                    continue
                if drawn != NONE:
                    add_history(weather, exposure, year, hour, drawn, lost_mw)
                chance, short_mw = look_up(
                    tail, control_margin_mw(weather, rules, hourly, year, hour, drawn, lost_mw[0])
                )
                if chance > 0:
                    peak = peak_hour(
                        weather, supply, hourly, year, as_int(when.day), drawn, as_int(ALL_AREAS)
                    )
                    risk.lolp[place] += share * chance
                    risk.eue_mwh[place] += share * short_mw
                    risk.peak_hour_lolp[place] += share * chance * (hour == peak)
