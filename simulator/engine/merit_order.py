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


class DispatchRules(NamedTuple):
    """What responds to a shortfall, and in which order. It holds state, so threads never share one."""

    storage: Storage
    demand: Demand
    demand_first: bool
    time_to_go: bool
    period_starts: NDArray[np.uint8]
    next_event: NDArray[np.int32]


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
