"""Storage and combination resources within one hour: what they generate, and what they can give and take.

An hour has three parts. `begin_hour` does all that needs no decision. The planning functions then set each
resource's `planned_mw`, and may be called again with another need. `finish_hour` carries the plan out.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.names import fold
from simulator.engine.kernel import inline
from simulator.engine.presence import PRESENCE, is_in_service, is_present, restart, set_presence
from simulator.engine.series import NONE, factor_at
from simulator.engine.weather import Weather, Year, output_per_mw, positions
from simulator.system.calendar import Calendar
from simulator.system.columns import REFILL_PERIODS
from simulator.system.power_system import System
from simulator.system.resources import working_share

STORAGE = np.dtype(
    [
        # What it is. A storage row is a combination that generates nothing.
        ("area", "i8"),
        ("facility_mw", "f8"),
        ("generation_mw", "f8"),
        ("discharge_mw", "f8"),
        ("charge_mw", "f8"),
        ("withdrawal_mw", "f8"),  # from the grid; 0 in a closed loop
        ("mwh", "f8"),
        ("efficiency", "f8"),
        ("kept_share", "f8"),  # of its energy, from one hour to the next
        ("initial_mwh", "f8"),
        ("profile", "i8"),
        ("history", "i8"),
        ("refill", "i8"),  # the bit of its period in `period_starts`, or 0
        ("refill_profile", "i8"),
        ("tops_up", "i8"),  # whether an ample margin always makes up for its self-discharge within the hour
        ("tier_end", "i8"),  # one past the last resource of the same duration
        *PRESENCE,
        # Its state, which each thread has its own copy of.
        ("stored_mwh", "f8"),
        ("direct_mw", "f8"),
        ("offer_mw", "f8"),  # what it could give this hour
        ("want_mw", "f8"),  # what it could take
        ("planned_mw", "f8"),  # negative for charging
    ]
)
Storage = NDArray[Any]
"""An array of `STORAGE`, longest duration first."""
Zone = NDArray[np.bool_]
"""By area, whether it is among those that are pooled."""

CHANGING, STEADY_WHILE_AMPLE, STEADY_UNTIL_SHORT = range(3)


def make_storage(system: System) -> tuple[Storage, list[str]]:
    """The system's storage and combination resources, and their names.

    Unless outages are sampled, EFORd lowers each hourly limit (PJM Manual 20A, section 2.3).
    """
    plain, combination, profiles = (
        system.resources.storage,
        system.resources.combination,
        list(system.profiles),
    )

    def both(column: str, in_combination: str | None = None) -> NDArray[Any]:
        return np.concatenate([plain[column], combination[in_combination or column]])

    working, nameplate_mw = (
        np.append(working_share(plain), working_share(combination)),
        both("mw", "storage_mw"),
    )
    storage = np.zeros(len(nameplate_mw), STORAGE)
    storage["area"] = both("_area")
    storage["facility_mw"] = both("mw") * working
    storage["discharge_mw"] = np.minimum(nameplate_mw, both("mw")) * working
    storage["charge_mw"] = storage["withdrawal_mw"] = both("charge_mw") * working
    storage["mwh"] = both("mwh")
    storage["efficiency"] = both("efficiency")
    storage["kept_share"] = 1 - both("self_discharge")
    storage["initial_mwh"] = both("mwh") * both("initial_charge")
    own, hybrids = storage[: len(plain)], storage[len(plain) :]
    set_presence(own, plain)
    own["refill"] = [1 << REFILL_PERIODS.index(period) if period else 0 for period in plain["refill"]]
    own["refill_profile"] = positions(plain["refill_profile"], profiles)
    set_presence(hybrids, combination)
    hybrids["refill_profile"] = NONE
    hybrids["generation_mw"] = combination["generation_mw"]
    hybrids["profile"] = positions(combination["profile"], profiles)
    hybrids["history"] = positions(combination["profile"], system.historical_classes)
    withdrawal_mw = np.minimum(combination["withdrawal_mw"], combination["charge_mw"]) * working[len(plain) :]
    hybrids["withdrawal_mw"] = withdrawal_mw * (combination["loop"] == "open")
    lost_mwh = storage["mwh"] * both("self_discharge") * (1 + 1e-6) + 1e-6
    storage["tops_up"] = (storage["withdrawal_mw"] * storage["efficiency"] > lost_mwh) & ~both("_is_sampled")

    names = both("name").tolist()
    hours = np.divide(both("mwh"), nameplate_mw, out=np.zeros(len(storage)), where=nameplate_mw > 0).round(2)
    order = sorted(range(len(storage)), key=lambda i: (-hours[i], fold(names[i])))
    storage = storage[order]
    storage["tier_end"] = np.searchsorted(-hours[order], -hours[order], side="right")
    return storage, [names[i] for i in order]


def period_starts(calendar: Calendar, storage: Storage) -> NDArray[np.uint8]:
    """By hour, a bit for each period that some resource is refilled by, and that begins in that hour."""
    starts = np.zeros(calendar.hours, np.uint8)
    if in_use := int(np.bitwise_or.reduce(storage["refill"])):
        week = np.searchsorted(calendar.week_bounds, np.arange(calendar.hours), side="right")
        periods = {"day": calendar.day, "week": week, "month": calendar.month, "year": calendar.years[1]}
        for bit, name in enumerate(REFILL_PERIODS):
            starts[np.flatnonzero(np.diff(periods[name], prepend=-1))] |= in_use & 1 << bit
    return starts


def next_events(starts: NDArray[np.uint8], storage: Storage) -> NDArray[np.int32]:
    """By hour, the first hour from it on in which a state of charge is set, by a refill or by entering service."""
    hours = len(starts)
    events = np.where(starts > 0, np.arange(hours), hours)
    entries = storage["first_hour"][storage["first_hour"] < hours]
    events[entries] = entries
    return np.minimum.accumulate(events[::-1])[::-1].astype(np.int32)


@inline
def begin_year(storage: Storage) -> None:
    for i in range(len(storage)):
        storage[i].stored_mwh = 0.0
        restart(storage[i])


@inline
def begin_hour(
    storage: Storage, weather: Weather, year: Year, hour: int, starts: int, missing_mw: Floats
) -> None:
    """Adds to `missing_mw`, by area, the direct output that the margin counts and that an outage takes."""
    for i in range(len(storage)):
        resource = storage[i]
        resource.direct_mw = resource.offer_mw = resource.want_mw = 0.0
        if not is_in_service(resource, hour):
            resource.stored_mwh = 0.0
            continue
        is_first = hour == resource.first_hour
        resource.stored_mwh = (
            resource.initial_mwh if is_first else resource.stored_mwh
        ) * resource.kept_share
        if resource.refill & (-1 if is_first else starts):
            share = factor_at(weather.profiles, resource.refill_profile, year.scenario, hour)
            resource.stored_mwh = resource.mwh * share
        generated_mw = 0.0
        if resource.generation_mw > 0:
            per_mw = output_per_mw(weather, resource.profile, resource.history, year, hour)
            generated_mw = resource.generation_mw * per_mw
        direct_mw = min(generated_mw, resource.facility_mw)
        if not is_present(resource, year.key, hour, hour):
            missing_mw[resource.area] += direct_mw
            continue
        # Generation above the facility's limit charges its storage, or is spilled.
        own_mw = 0.0
        if generated_mw > direct_mw:
            own_mw = min(generated_mw - direct_mw, resource.charge_mw, _room_mw(resource))
            _take(resource, own_mw)
        resource.direct_mw = direct_mw
        resource.offer_mw = min(resource.discharge_mw, resource.stored_mwh, resource.facility_mw - direct_mw)
        resource.want_mw = min(
            resource.charge_mw - own_mw, _room_mw(resource), direct_mw + resource.withdrawal_mw
        )


@inline
def finish_hour(storage: Storage) -> None:
    for i in range(len(storage)):
        resource = storage[i]
        if resource.planned_mw < 0:
            _take(resource, -resource.planned_mw)
        else:
            resource.stored_mwh -= resource.planned_mw


@inline
def steadiness(storage: Storage, hour: int) -> int:
    """For how long, from `hour` on and up to the next event, no state of charge can change."""
    steady = STEADY_UNTIL_SHORT
    for i in range(len(storage)):
        resource = storage[i]
        if not is_in_service(resource, hour):
            continue
        if resource.stored_mwh < resource.mwh and resource.charge_mw > 0:
            return CHANGING
        if resource.kept_share < 1 and resource.stored_mwh > 0:
            if not resource.tops_up:
                return CHANGING
            steady = STEADY_WHILE_AMPLE
    return steady


@inline
def plan_charging(storage: Storage, zone: Zone, surplus_mw: float) -> float:
    """Share a surplus, and return what is left of it. If it is too small, all wants shrink by one factor."""
    wanted_mw = 0.0
    for i in range(len(storage)):
        wanted_mw += storage[i].want_mw * zone[storage[i].area]
    share = 1.0 if wanted_mw <= surplus_mw else surplus_mw / wanted_mw
    for i in range(len(storage)):
        if zone[storage[i].area]:
            storage[i].planned_mw = 0.0 - storage[i].want_mw * share
    return max(surplus_mw - wanted_mw, 0.0)


@inline
def plan_by_duration(storage: Storage, zone: Zone, need_mw: float) -> float:
    """Longest duration first, equal ones in proportion to what each can give. Returns the need left."""
    first = 0
    while first < len(storage) and need_mw > 0:
        last = storage[first].tier_end
        offered_mw = _offered_mw(storage, zone, first, last)
        share = 1.0 if offered_mw <= need_mw else need_mw / offered_mw
        for i in range(first, last):
            if zone[storage[i].area]:
                storage[i].planned_mw = storage[i].offer_mw * share
        need_mw = max(need_mw - offered_mw, 0.0)
        first = last
    return need_mw


@inline
def plan_by_time_to_go(storage: Storage, zone: Zone, need_mw: float) -> float:
    """Level the resources' remaining hours at full output. Returns the need left.

    Evans, Tindemans and Angeli, "Minimizing unserved energy using heterogeneous storage units" (2019).
    """
    offered_mw = _offered_mw(storage, zone, 0, len(storage))
    level_hours = 0.0 if offered_mw <= need_mw else _level_that_gives(storage, zone, need_mw, offered_mw)
    for i in range(len(storage)):
        if zone[storage[i].area]:
            storage[i].planned_mw = _output_down_to(storage[i], level_hours)
    return max(need_mw - offered_mw, 0.0)


@inline
def _level_that_gives(storage: Storage, zone: Zone, need_mw: float, offered_mw: float) -> float:
    """Total output falls with the level in straight pieces: narrow down to one piece, and interpolate."""
    low, low_mw, high, high_mw = 0.0, offered_mw, 0.0, 0.0
    for i in range(len(storage)):
        if storage[i].offer_mw > 0 and zone[storage[i].area]:
            high = max(high, storage[i].stored_mwh / storage[i].discharge_mw)
    while True:
        middle, corner = (low + high) / 2, np.inf
        for i in range(len(storage)):
            resource = storage[i]
            if resource.offer_mw > 0 and zone[resource.area]:
                for left_mwh in (resource.stored_mwh, resource.stored_mwh - resource.offer_mw):
                    level = left_mwh / resource.discharge_mw
                    if low < level < high and abs(level - middle) < abs(corner - middle):
                        corner = level
        if corner == np.inf:
            return low + (high - low) * (low_mw - need_mw) / (low_mw - high_mw)
        corner_mw = 0.0
        for i in range(len(storage)):
            corner_mw += _output_down_to(storage[i], corner) * zone[storage[i].area]
        if corner_mw >= need_mw:
            low, low_mw = corner, corner_mw
        else:
            high, high_mw = corner, corner_mw


@inline
def _output_down_to(resource: Any, level_hours: float) -> float:
    return min(max(resource.stored_mwh - level_hours * resource.discharge_mw, 0.0), resource.offer_mw)


@inline
def _offered_mw(storage: Storage, zone: Zone, first: int, last: int) -> float:
    offered_mw = 0.0
    for i in range(first, last):
        offered_mw += storage[i].offer_mw * zone[storage[i].area]
    return offered_mw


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
