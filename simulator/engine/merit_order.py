"""How a surplus or a shortfall is shared out in one hour: the one dispatch rule.

It pools a zone of areas. A study of one area is one zone, and `splitting.py` finds the zones of a network.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW, Demand, plan_repayment, plan_response
from simulator.engine.kernel import inline
from simulator.engine.storage import Storage, Zone, plan_by_duration, plan_by_time_to_go, plan_charging
from simulator.engine.streams import Key

ROUNDING_MW = 1e-3
"""Far more than two ways of summing the same margin can differ by."""


class DispatchRules(NamedTuple):
    """What responds to a shortfall, and in which order. It holds state, so threads never share one."""

    storage: Storage
    demand: Demand
    demand_first: bool
    time_to_go: bool
    period_starts: NDArray[np.uint8]
    next_event: NDArray[np.int32]
    withheld_mw: Floats
    """By area, taken off every margin. It is 0 but for the screening of years in `tight_hours.py`."""


class Thresholds(NamedTuple):
    """Margins, by area."""

    safe_mw: Floats
    """With this, no shortfall is possible, even if every combination is on outage."""
    ample_mw: Floats
    """With this, all can also charge and repay at their limits. Above it, the margin's size changes nothing."""


def make_thresholds(storage: Storage, programs: NDArray[np.void], areas: int) -> Thresholds:
    def by_area(records: NDArray[np.void], mw: Floats) -> Floats:
        return np.bincount(records["area"], mw, areas).astype(float) * (1 + 1e-9)

    may_fail = (storage["out_probability"] > 0) & (storage["generation_mw"] > 0)
    safe_mw = by_area(storage, storage["facility_mw"] * may_fail) + ROUNDING_MW
    wanted_mw = by_area(storage, storage["charge_mw"]) + by_area(programs, programs["payback_mw"])
    return Thresholds(safe_mw, safe_mw + wanted_mw)


@inline
def plan_zone(
    rules: DispatchRules, zone: Zone, year_key: Key, hour: int, day: int, load_mw: Floats, margin_mw: float
) -> float:
    """Plan what each resource of the zone gives or takes. Returns the surplus left, or minus the load unserved."""
    storage, demand = rules.storage, rules.demand
    repayment_mw = plan_repayment(demand, zone, year_key, hour)
    need_mw = repayment_mw - margin_mw
    spare_mw = plan_charging(storage, zone, max(-need_mw, 0.0))
    if need_mw <= NEGLIGIBLE_MW:
        return spare_mw
    for turn in range(2):
        if (turn == 0) == rules.demand_first:
            need_mw = plan_response(demand, zone, year_key, hour, day, load_mw, repayment_mw, need_mw)
        elif need_mw > NEGLIGIBLE_MW and rules.time_to_go:
            need_mw = plan_by_time_to_go(storage, zone, need_mw)
        elif need_mw > NEGLIGIBLE_MW:
            need_mw = plan_by_duration(storage, zone, need_mw)
    return -need_mw if need_mw > NEGLIGIBLE_MW else 0.0
