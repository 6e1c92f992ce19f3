"""Demand resources within one hour: what each can give, its limits on calls, and what it must pay back.

As for storage, planning changes no state and may be repeated. `finish_hour` carries the plan out.
"""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline
from simulator.engine.presence import PRESENCE, is_present, restart, set_presence
from simulator.engine.storage import Zone
from simulator.engine.streams import Key
from simulator.system.power_system import System
from simulator.system.products import call_order
from simulator.system.resources import working_share
from simulator.system.table import NEVER

NEGLIGIBLE_MW = 1e-6
"""A shortfall up to this is rounding: it is not unserved, and it spends no call."""

ROW = np.dtype([("mw", "f8"), *PRESENCE])
PROGRAM = np.dtype(
    [
        ("area", "i8"),
        ("product", "i8"),
        ("first_row", "i8"),
        ("end_row", "i8"),
        ("tier_end", "i8"),  # one past the last program that is called along with it
        ("calls", "i8"),
        ("call_hours", "i8"),
        ("pays_back", "i8"),
        ("payback_hours", "i8"),
        ("payback_mw", "f8"),
        ("mwh", "f8"),  # the most that it may owe
        # Its state, which each thread has its own copy of.
        ("calls_made", "i8"),
        ("call_year", "i8"),
        ("call_day", "i8"),
        ("call_end", "i8"),
        ("owed_mwh", "f8"),
        ("due_hour", "i8"),
        ("planned_mw", "f8"),  # negative for repayment
    ]
)
"""The rows of one product in one area, which are called together; or a single row that pays back."""


class ProductHours(NamedTuple):
    """By (hour, product): F is `slope` times the load over its 50/50 peak, plus `fixed`."""

    slope: Floats
    fixed: Floats
    year: NDArray[np.int64]
    """By hour. Each year has its own calls."""


class Demand(NamedTuple):
    programs: NDArray[Any]
    """In the order in which they are called."""
    rows: NDArray[Any]
    peak_mw: Floats
    """The 50/50 peak of each area."""
    hours: ProductHours


def _products(system: System) -> list[str]:
    return call_order({name: system.products[name] for name in set(system.offered.demand["product"])})


def make_product_hours(system: System) -> ProductHours:
    calendar, names = system.calendar, _products(system)
    slope, fixed = np.zeros((2, calendar.hours, len(names)))
    for i, name in enumerate(names):
        slope[:, i], fixed[:, i] = system.products[name].f_terms(calendar, system.winter_factors)
    return ProductHours(slope, fixed, calendar.contract_year.astype(np.int64))


def make_programs(system: System) -> tuple[NDArray[Any], NDArray[Any]]:
    """And their rows."""
    table, names = system.resources.demand, _products(system)
    product = np.array([names.index(name) for name in table["product"]], np.int64)
    pays_back = ~np.isnan(table["payback_hours"])
    tier = np.where(pays_back, len(names), product)
    keys = list(zip(tier, table["_area"], np.where(pays_back, np.arange(len(table)), 0), strict=True))
    order = sorted(range(len(table)), key=keys.__getitem__)
    rows = np.zeros(len(table), ROW)
    rows["mw"] = table["mw"] * working_share(table)
    set_presence(rows, table)

    members = [list(alike) for _, alike in groupby(order, keys.__getitem__)]
    first = np.array([each[0] for each in members], np.int64)
    programs = np.zeros(len(first), PROGRAM)
    programs["area"], programs["product"] = table["_area"][first], product[first]
    programs["end_row"] = np.cumsum([len(each) for each in members])
    programs["first_row"][1:] = programs["end_row"][:-1]
    programs["tier_end"] = np.searchsorted(tier[first], tier[first], side="right")
    for limit in ("calls", "call_hours"):
        given = (getattr(system.products[name], limit) for name in table["product"][first])
        programs[limit] = [NEVER if each is None else each for each in given]
    programs["pays_back"] = pays_back[first]
    programs["payback_hours"] = np.nan_to_num(table["payback_hours"][first])
    programs["payback_mw"] = (table["payback_mw"] * working_share(table) * pays_back)[first]
    programs["mwh"] = np.where(pays_back, table["mwh"], np.inf)[first]
    return programs, rows[order]


def has_limits(programs: NDArray[Any]) -> NDArray[np.bool_]:
    return (programs["calls"] < NEVER) | (programs["call_hours"] < NEVER)


@inline
def begin_year(demand: Demand) -> None:
    for i in range(len(demand.programs)):
        program = demand.programs[i]
        program.call_year = program.call_day = -1
        program.owed_mwh = 0.0
    for i in range(len(demand.rows)):
        restart(demand.rows[i])


@inline
def plan_repayment(demand: Demand, zone: Zone, year_key: Key, hour: int) -> float:
    """Begin a plan, in which all repay as fast as they can. Returns the load that this adds."""
    total_mw = 0.0
    for i in range(len(demand.programs)):
        program = demand.programs[i]
        if zone[program.area]:
            program.planned_mw = 0.0
            if program.owed_mwh > 0 and is_present(demand.rows[program.first_row], year_key, hour, hour):
                program.planned_mw = -min(program.payback_mw, program.owed_mwh)
                total_mw -= program.planned_mw
    return total_mw


@inline
def plan_response(
    demand: Demand,
    zone: Zone,
    year_key: Key,
    hour: int,
    day: int,
    load_mw: Floats,
    repayment_mw: float,
    need_mw: float,
) -> float:
    """Drop repayment, and then call the programs in turn, for no more than is needed. Returns the need left."""
    programs = demand.programs
    if repayment_mw > 0 and need_mw > NEGLIGIBLE_MW:
        kept = max(repayment_mw - need_mw, 0.0) / repayment_mw
        for i in range(len(programs)):
            if zone[programs[i].area]:
                programs[i].planned_mw *= kept
        need_mw = max(need_mw - repayment_mw, 0.0)
    first = 0
    while first < len(programs) and need_mw > NEGLIGIBLE_MW:
        last, offered_mw = programs[first].tier_end, 0.0
        for i in range(first, last):
            if zone[programs[i].area]:
                programs[i].planned_mw = _offer_mw(demand, programs[i], year_key, hour, day, load_mw)
                offered_mw += programs[i].planned_mw
        if offered_mw > need_mw:
            for i in range(first, last):
                if zone[programs[i].area]:
                    programs[i].planned_mw = programs[i].planned_mw / offered_mw * need_mw
        need_mw, first = max(need_mw - offered_mw, 0.0), last
    return need_mw


@inline
def _offer_mw(demand: Demand, program: Any, year_key: Key, hour: int, day: int, load_mw: Floats) -> float:
    calls_made = program.calls_made if program.call_year == demand.hours.year[hour] else 0
    if not (hour < program.call_end if program.call_day == day else calls_made < program.calls):
        return 0.0
    nominated_mw = 0.0
    for i in range(program.first_row, program.end_row):
        nominated_mw += demand.rows[i].mw * is_present(demand.rows[i], year_key, hour, hour)
    most_mw = able_mw(demand, program, nominated_mw, hour, load_mw[program.area])
    return max(min(most_mw, program.mwh - program.owed_mwh), 0.0)


@inline
def able_mw(demand: Demand, program: Any, nominated_mw: float, hour: int, load_mw: float) -> float:
    """Nominated MW times F."""
    slope, fixed = demand.hours.slope[hour, program.product], demand.hours.fixed[hour, program.product]
    return nominated_mw * slope / demand.peak_mw[program.area] * load_mw + nominated_mw * fixed


@inline
def finish_hour(demand: Demand, hour: int, day: int, unserved_mw: Floats) -> tuple[float, float, bool]:
    """Returns the response, the debt that fell due, and whether any is left. `unserved_mw`, by area, gets that debt."""
    response_mw = unpaid_mw = 0.0
    has_debt = False
    for i in range(len(demand.programs)):
        program = demand.programs[i]
        response_mw += program.planned_mw
        if program.planned_mw > 0 and program.call_day != day:
            if program.call_year != demand.hours.year[hour]:
                program.call_year, program.calls_made = demand.hours.year[hour], 0
            program.calls_made += 1
            program.call_day, program.call_end = day, hour + program.call_hours
        if program.pays_back:
            if program.owed_mwh == 0:
                program.due_hour = min(hour + program.payback_hours, len(demand.hours.year) - 1)
            program.owed_mwh += program.planned_mw
            if program.owed_mwh <= NEGLIGIBLE_MW:
                program.owed_mwh = 0.0
            elif hour >= program.due_hour:
                unserved_mw[program.area] += program.owed_mwh
                unpaid_mw, program.owed_mwh = unpaid_mw + program.owed_mwh, 0.0
            has_debt |= program.owed_mwh > 0
    return response_mw, unpaid_mw, has_debt
