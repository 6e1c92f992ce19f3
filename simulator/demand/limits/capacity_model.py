"""The capacity model: a distribution of available MW for each week."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from simulator.analytic.outage_table import OutageTable, UnitOutages, grid_step_mw, tables_by_period
from simulator.common.arrays import Floats
from simulator.common.progress import Progress, silent
from simulator.system.limits import CapacityDistribution
from simulator.system.power_system import System
from simulator.system.resources import Resources
from simulator.system.units import seasonal_ratings

_MOST_GIVEN_POINTS = 200_000


class Capacity(NamedTuple):
    """`full_mw` are available, less what is on forced outage."""

    full_mw: float
    outages: OutageTable

    @property
    def available_mw(self) -> Floats:
        """At each of the table's probabilities."""
        steps = np.arange(len(self.outages.probability), dtype=np.float64)
        return self.full_mw - self.outages.step_mw * steps

    @property
    def mean_mw(self) -> float:
        return float((self.available_mw * self.outages.probability).sum())

    def chance_below(self, load_mw: Floats) -> Floats:
        return self.outages.chance_of_loss(self.full_mw - load_mw)

    def chance_below_normal(self, mean_mw: float, sd_mw: float) -> float:
        """The chance of being below a load that is normally distributed."""
        if sd_mw == 0:
            return float(self.chance_below(np.array(mean_mw)))
        return float((ndtr((mean_mw - self.available_mw) / sd_mw) * self.outages.probability).sum())


def with_imports(capacity: Capacity, imports_mw: float) -> Capacity:
    """With MW that are always available, such as an LDA's CETL.

    Source: PJM Manual 20, section 6, the LDA's exception to the capacity model.
    """
    return capacity._replace(full_mw=capacity.full_mw + imports_mw)


def credited_mw(resources: Resources, credit: str = "summer_credit") -> float:
    """The MW that variable resources, storage and combinations count for, as if firm. Our choice."""
    variable = resources.variable.select(resources.variable["mw"] > 0)
    storage_mw = sum(
        table["mw"] @ (1 - table["eford"]) for table in (resources.storage, resources.combination)
    )
    return float(variable["mw"] @ variable[credit] + storage_mw)


def weekly_capacity(system: System, progress: Progress = silent) -> list[Capacity]:
    """Each week's distribution of MW that are on no forced or planned outage, at summer ratings.

    Source: PJM Manual 20, section 6, DR constraint step 4 and resource constraint step 2.
    """
    return _convolved(system, weekly_ratings_mw(system, "mw"), credited_mw(system.resources), progress)


def winter_capacity(system: System, week: int) -> Capacity:
    """The distribution of MW in one week, counted from 0, at winter ratings.

    Source: PJM Manual 20, section 6, resource constraint step 3.
    """
    ratings_mw = weekly_ratings_mw(system, "winter_mw")[:, [week]]
    return _convolved(system, ratings_mw, credited_mw(system.resources, "winter_credit"), silent)[0]


def given_capacity(levels: CapacityDistribution) -> Capacity:
    """A ready-made distribution, on the coarsest grid that holds it."""
    full_mw = float(levels.available_mw[-1])
    outage_mw = full_mw - levels.available_mw
    step_mw, _ = grid_step_mw(outage_mw, max(outage_mw[0], 1.0), _MOST_GIVEN_POINTS)
    probability = np.bincount(np.rint(outage_mw / step_mw).astype(np.int64), levels.probability)
    return Capacity(full_mw, OutageTable(step_mw, probability / probability.sum()))


def chance_short(capacity: Sequence[Capacity], week: NDArray[np.int64], need_mw: Floats) -> Floats:
    """The chance that each day's capacity is below `need_mw`. `week` is by day, and `need_mw` by (case, day)."""
    chance = np.empty(need_mw.shape)
    for each in np.unique(week):
        days = week == each
        chance[:, days] = capacity[each].chance_below(need_mw[:, days])
    return chance


def weekly_ratings_mw(system: System, rating: str) -> Floats:
    """By (unit, week), the column `rating` less the mean MW on maintenance over the week's weekdays."""
    calendar, rating_mw = system.calendar, system.resources.units[rating][:, None]
    week_hours = np.diff(calendar.week_bounds)
    if system.maintenance is None:
        return np.repeat(rating_mw, len(week_hours), axis=1)
    bounds = system.maintenance.bounds
    week = np.repeat(np.arange(len(week_hours)), week_hours)
    period = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    is_weekday = calendar.weekday < 5
    counts = is_weekday | (np.bincount(week, is_weekday) == 0)[week]
    hours = np.zeros((len(bounds) - 1, len(week_hours)))
    np.add.at(hours, (period[counts], week[counts]), 1)
    share_out = (_share_out(system, rating_mw) @ hours / hours.sum(axis=0)).round(12)
    return rating_mw * (1 - share_out)


def _share_out(system: System, rating_mw: Floats) -> Floats:
    """By (unit, period), the share of `rating_mw` that is on maintenance."""
    units, maintenance = system.resources.units, system.maintenance
    assert maintenance is not None
    share = np.zeros((len(units), len(maintenance.bounds) - 1))
    for unit, name in enumerate(units["name"]):
        share[unit] = 1 - maintenance.in_service.get(name, 1.0)
    # A class's MW on maintenance are stored as a share of the season's rating. The MW hold at any rating.
    in_part = (share > 0) & (share < 1)
    out_mw = seasonal_ratings(units, system.calendar, maintenance.bounds) * share * in_part
    for name in set(units["class"][in_part.any(axis=1)]):
        members = in_part & (units["class"] == name)[:, None]
        class_mw = np.maximum((rating_mw * members).sum(axis=0), 1e-9)
        share = np.where(members, np.minimum((out_mw * members).sum(axis=0) / class_mw, 1), share)
    return share


def _convolved(system: System, ratings_mw: Floats, firm_mw: float, progress: Progress) -> list[Capacity]:
    units, full_mw = system.resources.units, ratings_mw.sum(axis=0)
    step_mw, _ = grid_step_mw(np.ones(1), max(full_mw.max(), 1.0))  # 1 MW, but for a fleet of millions.
    tables: dict[int, OutageTable] = {}
    for table, weeks in tables_by_period(UnitOutages.of(units, units["mw"]), ratings_mw, step_mw):
        tables |= dict.fromkeys(weeks, table)
        progress("Convolving weeks", len(tables), len(full_mw))
    return [Capacity(float(mw) + firm_mw, tables[week]) for week, mw in enumerate(full_mw)]
