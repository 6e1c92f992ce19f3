"""A generating unit as a Markov chain with hourly steps."""

from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import Problems
from simulator.system.calendar import Calendar
from simulator.system.table import Table

ROUNDING = 1e-9
"""A probability may pass 0 or 1 by this much, as figures typed to ten places do."""


class MarkovChain(NamedTuple):
    """One value for each unit."""

    out: Floats
    """Steady-state probability of an outage, full or derated."""
    derated_share: Floats
    """The share of outages that take only `derate_mw`."""
    fail: Floats
    """Hourly probability that a working unit fails."""
    repair: Floats
    """Hourly probability that an outage ends."""


def chain(units: Table) -> MarkovChain:
    """The chain that has each unit's `eford` as its equivalent rate and `mttr_hours` as its mean outage."""
    full, derated = _state_probabilities(units)
    rates = two_state_chain(np.minimum(np.maximum(full, 0) + derated, 1.0), units["mttr_hours"])
    return rates._replace(
        derated_share=np.divide(derated, rates.out, out=np.zeros(len(units)), where=rates.out > 0)
    )


def two_state_chain(out: Floats, mttr_hours: Floats) -> MarkovChain:
    changes = (out > 0) & (out < 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        repair = np.where(changes, 1 / mttr_hours, 0.0)
        return MarkovChain(out, np.zeros(len(out)), np.where(changes, out / (1 - out) * repair, 0.0), repair)


def _state_probabilities(units: Table) -> tuple[Floats, Floats]:
    derated = np.nan_to_num(units["derate_rate"])
    mw = units["mw"]
    depth = np.divide(np.nan_to_num(units["derate_mw"]), mw, out=np.zeros(len(units)), where=mw > 0)
    return units["eford"] - derated * depth, derated


def seasonal_ratings(units: Table, calendar: Calendar, bounds: NDArray[np.int64]) -> Floats:
    """MW by (unit, period), for periods that begin at `bounds` and lie within those of `rating_bounds`."""
    starts = bounds[:-1]
    mw = np.where(calendar.winter[starts], units["winter_mw"][:, None], units["mw"][:, None])
    dated = (units["_first_hour"] > 0) | (units["_end_hour"] < calendar.hours)
    mw[dated] *= (units["_first_hour"][dated, None] <= starts) & (starts < units["_end_hour"][dated, None])
    return mw


def rating_bounds(units: Table, calendar: Calendar) -> NDArray[np.int64]:
    """The hours at which a season begins, or a unit enters service or retires, and the calendar's end."""
    dates = np.append(units["_first_hour"], units["_end_hour"])
    return np.union1d(calendar.season_bounds, dates[(dates > 0) & (dates < calendar.hours)])


def check_units(units: Table, problems: Problems) -> None:
    """Refuse the rows whose figures make no chain."""
    mw, eford = units["mw"], units["eford"]
    derate_mw, derate_rate = units["derate_mw"], units["derate_rate"]
    full, derated = _state_probabilities(units)
    units.refuse(
        problems,
        (derate_mw > 0) & np.isnan(derate_rate),
        lambda i: (
            f"column derate_rate: the cell is empty, but derate_mw is {derate_mw[i]:g}. Fill in both columns or "
            "neither."
        ),
    )
    units.refuse(
        problems,
        (derate_rate > 0) & ~(derate_mw > 0),
        lambda i: (
            f"column derate_mw: the cell is empty or 0, but derate_rate is {derate_rate[i]:g}. Fill in both "
            "columns or neither."
        ),
    )
    units.refuse(
        problems,
        derate_mw > mw,
        lambda i: (
            f"column derate_mw: {derate_mw[i]:g} is more than the unit's capacity. Enter at most {mw[i]:g}."
        ),
    )
    units.refuse(
        problems,
        (full < -ROUNDING) & (derate_mw <= mw),
        lambda i: (
            f"column eford: {eford[i]:g} is less than the derated state alone accounts for. The equivalent forced "
            f"outage rate includes derates, so enter at least {_rounded_up(eford[i] - full[i]):g}."
        ),
    )
    units.refuse(
        problems,
        full + derated > 1 + ROUNDING,
        lambda i: (
            f"column derate_rate: {derate_rate[i]:g} and an eford of {eford[i]:g} would put the unit on a full or "
            f"partial outage with probability {full[i] + derated[i]:.4g}, which is above 1. Lower derate_rate or "
            "eford."
        ),
    )
    check_chain(units, chain(units), problems)


def check_chain(table: Table, rates: MarkovChain, problems: Problems) -> None:
    table.refuse(
        problems,
        np.maximum(rates.fail, rates.repair) > 1 + ROUNDING,
        lambda i: (
            f"column mttr_hours: {table['mttr_hours'][i]:g} is too short. With an eford of {table['eford'][i]:g}, "
            "it would need an hourly probability of failure or repair above 1. Enter at least "
            f"{_rounded_up(max(1.0, rates.out[i] / (1 - rates.out[i]))):g}."
        ),
    )


def _rounded_up(least: float) -> float:
    """To six digits, so that a user who enters the advised value is not refused again."""
    return float(Context(6, ROUND_CEILING).create_decimal(least * (1 - ROUNDING / 10)))
