"""A generating unit as a Markov chain with hourly steps."""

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
    out = np.minimum(np.maximum(full, 0) + derated, 1.0)
    changes = (out > 0) & (out < 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        repair = np.where(changes, 1 / units["mttr_hours"], 0.0)
        fail = np.where(changes, out / (1 - out) * repair, 0.0)
        return MarkovChain(out, np.where(out > 0, derated / out, 0.0), fail, repair)


def _state_probabilities(units: Table) -> tuple[Floats, Floats]:
    derated = np.nan_to_num(units["derate_rate"])
    mw = units["mw"]
    depth = np.divide(np.nan_to_num(units["derate_mw"]), mw, out=np.zeros(len(units)), where=mw > 0)
    return units["eford"] - derated * depth, derated


def seasonal_ratings(units: Table, calendar: Calendar, bounds: NDArray[np.int64]) -> Floats:
    """MW by (unit, period), for periods that begin at `bounds` and each lie within one season."""
    return np.where(calendar.winter[bounds[:-1]], units["winter_mw"][:, None], units["mw"][:, None])


def check_units(units: Table, problems: Problems) -> None:
    """Refuse the rows whose figures make no chain."""
    mw, eford, mttr = units["mw"], units["eford"], units["mttr_hours"]
    derate_mw, derate_rate = units["derate_mw"], units["derate_rate"]
    full, derated = _state_probabilities(units)
    rates = chain(units)
    units.refuse(
        problems,
        (derate_mw > 0) & np.isnan(derate_rate),
        lambda i: f"column derate_rate: derate_mw is {derate_mw[i]:g} but has no rate. Give both or neither.",
    )
    units.refuse(
        problems,
        (derate_rate > 0) & ~(derate_mw > 0),
        lambda i: f"column derate_mw: derate_rate is {derate_rate[i]:g} but has no MW. Give both or neither.",
    )
    units.refuse(
        problems,
        derate_mw > mw,
        lambda i: f"column derate_mw: {derate_mw[i]:g} is more than the unit has. Give at most {mw[i]:g}.",
    )
    units.refuse(
        problems,
        (full < -ROUNDING) & (derate_mw <= mw),
        lambda i: (
            f"column eford: {eford[i]:g} is less than the derated state alone accounts for. It is the "
            f"equivalent rate, derates included: give at least {eford[i] - full[i]:.6g}."
        ),
    )
    units.refuse(
        problems,
        full + derated > 1 + ROUNDING,
        lambda i: (
            f"column derate_rate: {derate_rate[i]:g} and an eford of {eford[i]:g} leave the unit out with "
            f"probability {full[i] + derated[i]:.4g}. Lower either."
        ),
    )
    units.refuse(
        problems,
        np.maximum(rates.fail, rates.repair) > 1 + ROUNDING,
        lambda i: (
            f"column mttr_hours: {mttr[i]:g} with an eford of {eford[i]:g} needs an hourly probability "
            f"above 1. Give at least {max(1.0, rates.out[i] / (1 - rates.out[i])):.6g}."
        ),
    )
