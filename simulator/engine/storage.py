"""Storage and combination resources within one hour: what they generate, give and take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.names import fold
from simulator.engine.kernel import inline, kernel
from simulator.system.study import System

STORAGE = np.dtype(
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
        ("tier_end", "i8"),  # one past the last resource of the same duration
        # Its state, which each thread has its own copy of.
        ("stored_mwh", "f8"),
        ("direct_mw", "f8"),
        ("own_charge_mw", "f8"),  # taken this hour from generation above the facility's limit
        ("offer_mw", "f8"),  # what it could give, or wants to take, this hour
        ("output_mw", "f8"),  # net to the grid
    ]
)
Storage = NDArray[Any]
"""An array of `STORAGE`, longest duration first."""


def make_storage(system: System) -> tuple[Storage, list[str]]:
    """The system's storage and combination resources, and their names.

    EFORd lowers each hourly limit (PJM Manual 20A, section 2.3).
    """
    plain, combination = system.resources.storage, system.resources.combination

    def both(column: str, in_combination: str | None = None) -> NDArray[Any]:
        return np.concatenate([plain[column], combination[in_combination or column]])

    in_service, nameplate_mw = 1 - both("eford"), both("mw", "storage_mw")
    storage = np.zeros(len(nameplate_mw), STORAGE)
    storage["facility_mw"] = both("mw") * in_service
    storage["discharge_mw"] = np.minimum(nameplate_mw, both("mw")) * in_service
    storage["charge_mw"] = both("charge_mw") * in_service
    storage["mwh"] = both("mwh")
    storage["efficiency"] = both("efficiency")
    storage["initial_mwh"] = both("mwh") * both("initial_charge")
    hybrids = storage[len(plain) :]
    hybrids["generation_mw"] = combination["generation_mw"]
    hybrids["profile"] = [list(system.profiles).index(name) for name in combination["profile"]]
    hybrids["closed_loop"] = combination["loop"] == "closed"

    names = both("name").tolist()
    hours = np.divide(both("mwh"), nameplate_mw, out=np.zeros(len(storage)), where=nameplate_mw > 0).round(2)
    order = sorted(range(len(storage)), key=lambda i: (-hours[i], fold(names[i])))
    storage = storage[order]
    storage["tier_end"] = np.searchsorted(-hours[order], -hours[order], side="right")
    return storage, [names[i] for i in order]


@inline
def direct_output(resource: Any, per_mw: float) -> float:
    """What a combination sends straight to the grid."""
    return min(resource.generation_mw * per_mw, resource.facility_mw)


@kernel
def add_direct_output(storage: Storage, profiles: Floats, total_mw: Floats) -> None:
    for i in range(len(storage)):
        resource = storage[i]
        if resource.generation_mw > 0:
            for hour in range(len(total_mw)):
                total_mw[hour] += direct_output(resource, profiles[resource.profile, hour])


@inline
def generate(storage: Storage, profiles: Floats, hour: int) -> None:
    """Begin an hour: generation above a facility's limit charges its storage, or is spilled."""
    for i in range(len(storage)):
        resource = storage[i]
        if resource.generation_mw > 0:
            per_mw = profiles[resource.profile, hour]
            resource.direct_mw = direct_output(resource, per_mw)
            clipped_mw = resource.generation_mw * per_mw - resource.direct_mw
            resource.own_charge_mw = min(clipped_mw, resource.charge_mw, _room_mw(resource))
            _take(resource, resource.own_charge_mw)
        resource.output_mw = resource.direct_mw


@inline
def charge(storage: Storage, surplus_mw: float) -> None:
    """Share a surplus. If it is too small, all wants shrink by one factor."""
    wanted_mw = 0.0
    for i in range(len(storage)):
        resource = storage[i]
        resource.offer_mw = min(resource.charge_mw - resource.own_charge_mw, _room_mw(resource))
        if resource.closed_loop:
            resource.offer_mw = min(resource.offer_mw, resource.direct_mw)
        wanted_mw += resource.offer_mw
    share = 1.0 if wanted_mw <= surplus_mw else surplus_mw / wanted_mw
    for i in range(len(storage)):
        resource = storage[i]
        _take(resource, resource.offer_mw * share)
        resource.output_mw -= resource.offer_mw * share


@inline
def all_full(storage: Storage) -> bool:
    """Whether no surplus could change any state of charge."""
    for i in range(len(storage)):  # noqa: SIM110
        if storage[i].stored_mwh < storage[i].mwh and storage[i].charge_mw > 0:
            return False
    return True


@inline
def discharge_by_duration(storage: Storage, need_mw: float) -> float:
    """Longest duration first, equal ones in proportion to what each can give. Returns the need left."""
    first = 0
    while first < len(storage) and need_mw > 0:
        last = storage[first].tier_end
        offered_mw = _offer(storage, first, last)
        share = 1.0 if offered_mw <= need_mw else need_mw / offered_mw
        for i in range(first, last):
            _give(storage[i], storage[i].offer_mw * share)
        need_mw = max(need_mw - offered_mw, 0.0)
        first = last
    return need_mw


@inline
def discharge_by_time_to_go(storage: Storage, need_mw: float) -> float:
    """Level the resources' remaining hours at full output. Returns the need left.

    Evans, Tindemans and Angeli, "Minimizing unserved energy using heterogeneous storage units" (2019).
    """
    offered_mw = _offer(storage, 0, len(storage))
    level_hours = 0.0 if offered_mw <= need_mw else _level_that_gives(storage, need_mw, offered_mw)
    for i in range(len(storage)):
        _give(storage[i], _output_down_to(storage[i], level_hours))
    return max(need_mw - offered_mw, 0.0)


@inline
def _level_that_gives(storage: Storage, need_mw: float, offered_mw: float) -> float:
    """Total output falls with the level in straight pieces: narrow down to one piece, and interpolate."""
    low, low_mw, high, high_mw = 0.0, offered_mw, 0.0, 0.0
    for i in range(len(storage)):
        if storage[i].offer_mw > 0:
            high = max(high, storage[i].stored_mwh / storage[i].discharge_mw)
    while True:
        middle, corner = (low + high) / 2, np.inf
        for i in range(len(storage)):
            resource = storage[i]
            if resource.offer_mw > 0:
                for left_mwh in (resource.stored_mwh, resource.stored_mwh - resource.offer_mw):
                    level = left_mwh / resource.discharge_mw
                    if low < level < high and abs(level - middle) < abs(corner - middle):
                        corner = level
        if corner == np.inf:
            return low + (high - low) * (low_mw - need_mw) / (low_mw - high_mw)
        corner_mw = 0.0
        for i in range(len(storage)):
            corner_mw += _output_down_to(storage[i], corner)
        if corner_mw >= need_mw:
            low, low_mw = corner, corner_mw
        else:
            high, high_mw = corner, corner_mw


@inline
def _output_down_to(resource: Any, level_hours: float) -> float:
    return min(max(resource.stored_mwh - level_hours * resource.discharge_mw, 0.0), resource.offer_mw)


@inline
def _offer(storage: Storage, first: int, last: int) -> float:
    offered_mw = 0.0
    for i in range(first, last):
        resource = storage[i]
        resource.offer_mw = min(
            resource.discharge_mw, resource.stored_mwh, resource.facility_mw - resource.direct_mw
        )
        offered_mw += resource.offer_mw
    return offered_mw


@inline
def _give(resource: Any, mw: float) -> None:
    resource.stored_mwh -= mw
    resource.output_mw += mw


@inline
def _room_mw(resource: Any) -> float:
    return (resource.mwh - resource.stored_mwh) / resource.efficiency


@inline
def _take(resource: Any, mw: float) -> None:
    # Filling the room leaves it exactly full, whatever the rounding.
    filled = mw >= _room_mw(resource)
    resource.stored_mwh = (
        resource.mwh if filled else min(resource.stored_mwh + mw * resource.efficiency, resource.mwh)
    )
