"""Storage and combination resources within one hour: what they generate, give and take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline, kernel
from simulator.system.arrays import Floats
from simulator.system.names import fold
from simulator.system.study import System

STORE = np.dtype(
    [
        # What it is. A storage row is a combination that generates nothing.
        ("facility_mw", "f8"),
        ("generation_mw", "f8"),
        ("discharge_mw", "f8"),
        ("charge_mw", "f8"),
        ("mwh", "f8"),
        ("efficiency", "f8"),
        ("initial_mwh", "f8"),
        ("profile", "i8"),
        ("closed_loop", "i8"),
        ("tier_end", "i8"),  # one past the last store of the same duration
        # Its state, which each thread has its own copy of.
        ("stored_mwh", "f8"),
        ("direct_mw", "f8"),
        ("own_charge_mw", "f8"),  # taken this hour from generation above the facility's limit
        ("offer_mw", "f8"),  # what it could give, or wants to take, this hour
        ("output_mw", "f8"),  # net to the grid
    ]
)
Stores = NDArray[Any]
"""An array of `STORE`, longest duration first."""


def make_stores(system: System) -> tuple[Stores, list[str]]:
    """The system's stores and their names. EFORd lowers each hourly limit (PJM Manual 20A, section 2.3)."""
    storage, combination = system.resources.storage, system.resources.combination

    def both(column: str, in_combination: str | None = None) -> NDArray[Any]:
        return np.concatenate([storage[column], combination[in_combination or column]])

    in_service, nameplate_mw = 1 - both("eford"), both("mw", "storage_mw")
    stores = np.zeros(len(nameplate_mw), STORE)
    stores["facility_mw"] = both("mw") * in_service
    stores["discharge_mw"] = np.minimum(nameplate_mw, both("mw")) * in_service
    stores["charge_mw"] = both("charge_mw") * in_service
    stores["mwh"] = both("mwh")
    stores["efficiency"] = both("efficiency")
    stores["initial_mwh"] = both("mwh") * both("initial_charge")
    hybrids = stores[len(storage) :]
    hybrids["generation_mw"] = combination["generation_mw"]
    hybrids["profile"] = [list(system.profiles).index(name) for name in combination["profile"]]
    hybrids["closed_loop"] = combination["loop"] == "closed"

    names = both("name").tolist()
    hours = np.divide(both("mwh"), nameplate_mw, out=np.zeros(len(stores)), where=nameplate_mw > 0).round(2)
    order = sorted(range(len(stores)), key=lambda i: (-hours[i], fold(names[i])))
    stores = stores[order]
    stores["tier_end"] = np.searchsorted(-hours[order], -hours[order], side="right")
    return stores, [names[i] for i in order]


@inline
def direct_output(store: Any, per_mw: float) -> float:
    """What a combination sends straight to the grid."""
    return min(store.generation_mw * per_mw, store.facility_mw)


@kernel
def add_direct_output(stores: Stores, profiles: Floats, total_mw: Floats) -> None:
    for i in range(len(stores)):
        store = stores[i]
        if store.generation_mw > 0:
            for hour in range(len(total_mw)):
                total_mw[hour] += direct_output(store, profiles[store.profile, hour])


@inline
def generate(stores: Stores, profiles: Floats, hour: int) -> None:
    """Begin an hour: generation above a facility's limit charges its store, or is spilled."""
    for i in range(len(stores)):
        store = stores[i]
        if store.generation_mw > 0:
            per_mw = profiles[store.profile, hour]
            store.direct_mw = direct_output(store, per_mw)
            clipped_mw = store.generation_mw * per_mw - store.direct_mw
            store.own_charge_mw = min(clipped_mw, store.charge_mw, _room_mw(store))
            _take(store, store.own_charge_mw)
        store.output_mw = store.direct_mw


@inline
def charge(stores: Stores, surplus_mw: float) -> None:
    """Share a surplus. If it is too small, all wants shrink by one factor."""
    wanted_mw = 0.0
    for i in range(len(stores)):
        store = stores[i]
        store.offer_mw = min(store.charge_mw - store.own_charge_mw, _room_mw(store))
        if store.closed_loop:
            store.offer_mw = min(store.offer_mw, store.direct_mw)
        wanted_mw += store.offer_mw
    share = 1.0 if wanted_mw <= surplus_mw else surplus_mw / wanted_mw
    for i in range(len(stores)):
        store = stores[i]
        _take(store, store.offer_mw * share)
        store.output_mw -= store.offer_mw * share


@inline
def all_full(stores: Stores) -> bool:
    """Whether no surplus could change any store."""
    for i in range(len(stores)):  # noqa: SIM110
        if stores[i].stored_mwh < stores[i].mwh and stores[i].charge_mw > 0:
            return False
    return True


@inline
def discharge_by_duration(stores: Stores, need_mw: float) -> float:
    """Longest duration first, equal ones in proportion to what each can give. Returns the need left."""
    first = 0
    while first < len(stores) and need_mw > 0:
        last = stores[first].tier_end
        offered_mw = _offer(stores, first, last)
        share = 1.0 if offered_mw <= need_mw else need_mw / offered_mw
        for i in range(first, last):
            _give(stores[i], stores[i].offer_mw * share)
        need_mw = max(need_mw - offered_mw, 0.0)
        first = last
    return need_mw


@inline
def discharge_by_time_to_go(stores: Stores, need_mw: float) -> float:
    """Level the stores' remaining hours at full output. Returns the need left.

    Evans, Tindemans and Angeli, "Minimizing unserved energy using heterogeneous storage units" (2019).
    """
    offered_mw = _offer(stores, 0, len(stores))
    level_hours = 0.0 if offered_mw <= need_mw else _level_that_gives(stores, need_mw, offered_mw)
    for i in range(len(stores)):
        _give(stores[i], _output_down_to(stores[i], level_hours))
    return max(need_mw - offered_mw, 0.0)


@inline
def _level_that_gives(stores: Stores, need_mw: float, offered_mw: float) -> float:
    """Total output falls with the level in straight pieces: narrow down to one piece, and interpolate."""
    low, low_mw, high, high_mw = 0.0, offered_mw, 0.0, 0.0
    for i in range(len(stores)):
        if stores[i].offer_mw > 0:
            high = max(high, stores[i].stored_mwh / stores[i].discharge_mw)
    while True:
        middle, corner = (low + high) / 2, np.inf
        for i in range(len(stores)):
            store = stores[i]
            if store.offer_mw > 0:
                for left_mwh in (store.stored_mwh, store.stored_mwh - store.offer_mw):
                    level = left_mwh / store.discharge_mw
                    if low < level < high and abs(level - middle) < abs(corner - middle):
                        corner = level
        if corner == np.inf:
            return low + (high - low) * (low_mw - need_mw) / (low_mw - high_mw)
        corner_mw = 0.0
        for i in range(len(stores)):
            corner_mw += _output_down_to(stores[i], corner)
        if corner_mw >= need_mw:
            low, low_mw = corner, corner_mw
        else:
            high, high_mw = corner, corner_mw


@inline
def _output_down_to(store: Any, level_hours: float) -> float:
    return min(max(store.stored_mwh - level_hours * store.discharge_mw, 0.0), store.offer_mw)


@inline
def _offer(stores: Stores, first: int, last: int) -> float:
    offered_mw = 0.0
    for i in range(first, last):
        store = stores[i]
        store.offer_mw = min(store.discharge_mw, store.stored_mwh, store.facility_mw - store.direct_mw)
        offered_mw += store.offer_mw
    return offered_mw


@inline
def _give(store: Any, mw: float) -> None:
    store.stored_mwh -= mw
    store.output_mw += mw


@inline
def _room_mw(store: Any) -> float:
    return (store.mwh - store.stored_mwh) / store.efficiency


@inline
def _take(store: Any, mw: float) -> None:
    # Filling the room leaves the store exactly full, whatever the rounding.
    filled = mw >= _room_mw(store)
    store.stored_mwh = store.mwh if filled else min(store.stored_mwh + mw * store.efficiency, store.mwh)
