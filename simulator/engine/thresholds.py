"""Which hours of a year can matter. Every shortcut of the engine rests on these bounds, and none approximates.

An hour is *at risk* unless its margin, with the relief that is always there, is safe. That relief is the demand
response that has no limit on calls, no payback and no outages. It is called before any other, and repayment is dropped
before it, so an hour that is not at risk loses no load and starts no debt, whatever storage holds. A year therefore
matters only up to its last hour at risk, plus the longest payback period.

If demand response goes first, such an hour draws on no storage either. And if storage starts the year at rest, the
hours before the first one at risk then change nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import Demand, has_limits
from simulator.engine.kernel import inline
from simulator.engine.series import NONE
from simulator.engine.storage import Storage

ROUNDING_MW = 1e-3
"""Far more than two ways of summing the same margin can differ by."""
_SURE_SHARE = 1 - 1e-5
"""Of the relief. Peaks are rounded to seven digits, so F differs a little between variants."""


class Thresholds(NamedTuple):
    safe_mw: Floats
    """By area. With this margin no shortfall is possible, even if every combination is on outage."""
    ample_mw: Floats
    """With this one, all can also charge and repay at their limits. Above it, the margin's size changes nothing."""
    peak_mw: Floats
    relief_at_peak_mw: Floats
    """By (area, hour). The relief is this times the load over `peak_mw`, plus `fixed_relief_mw`."""
    fixed_relief_mw: Floats
    relief_goes_first: bool
    starts_at_rest: bool
    payback_hours: int


def make_thresholds(storage: Storage, demand: Demand, *, demand_first: bool) -> Thresholds:
    programs, areas = demand.programs, len(demand.peak_mw)

    def by_area(records: NDArray[np.void], mw: Floats) -> Floats:
        return np.bincount(records["area"], mw, areas).astype(float) * (1 + 1e-9)

    may_fail = (storage["out_probability"] > 0) & (storage["generation_mw"] > 0)
    safe_mw = by_area(storage, storage["facility_mw"] * may_fail) + ROUNDING_MW
    at_peak_mw, fixed_mw = _steady_response_mw(demand, ~has_limits(programs) & (programs["pays_back"] == 0))
    stays_full = (storage["initial_mwh"] >= storage["mwh"]) & (storage["refill_profile"] == NONE)
    stays_full &= storage["kept_share"] == 1
    return Thresholds(
        safe_mw=safe_mw,
        ample_mw=safe_mw + by_area(storage, storage["charge_mw"]) + by_area(programs, programs["payback_mw"]),
        peak_mw=demand.peak_mw,
        relief_at_peak_mw=at_peak_mw * _SURE_SHARE,
        fixed_relief_mw=fixed_mw * _SURE_SHARE,
        relief_goes_first=demand_first,
        starts_at_rest=demand_first and bool((stays_full | (storage["charge_mw"] == 0)).all()),
        payback_hours=int(programs["payback_hours"].max(initial=0)),
    )


def _steady_response_mw(demand: Demand, which: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """By (area, hour): those programs can give the first times the load over its 50/50 peak, plus the second."""
    at_peak_mw, fixed_mw = np.zeros((2, len(demand.peak_mw), len(demand.hours.year)))
    for area, product, first, end in demand.programs[which][
        ["area", "product", "first_row", "end_row"]
    ].tolist():
        rows = demand.rows[first:end]
        rows = rows[rows["out_probability"] == 0]
        for start, stop in sorted(set(rows[["first_hour", "end_hour"]].tolist())):
            mw = rows["mw"][(rows["first_hour"] == start) & (rows["end_hour"] == stop)].sum()
            at_peak_mw[area, start:stop] += mw * demand.hours.slope[start:stop, product]
            fixed_mw[area, start:stop] += mw * demand.hours.fixed[start:stop, product]
    return at_peak_mw, fixed_mw


@inline
def relief_mw(thresholds: Thresholds, area: int, hour: int, load_mw: float) -> float:
    """It never counts for more than the load, so that a higher load is never a safer one."""
    share = min(thresholds.relief_at_peak_mw[area, hour] * (1 / thresholds.peak_mw[area]), 1.0)
    return share * load_mw + thresholds.fixed_relief_mw[area, hour]
