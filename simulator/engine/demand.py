"""Demand resources within one hour: what each product can give, and its limits on calls."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline
from simulator.system.products import call_order
from simulator.system.study import System

NEGLIGIBLE_MW = 1e-6
"""A shortfall up to this is rounding: it is not unserved, and it spends no call."""

_NO_LIMIT = 2**40

PRODUCT = np.dtype(
    [
        ("calls", "i8"),
        ("call_hours", "i8"),
        # Its state, which each thread has its own copy of.
        ("calls_made", "i8"),
        ("call_year", "i8"),
        ("call_day", "i8"),
        ("call_end", "i8"),
    ]
)


class Demand(NamedTuple):
    """The products in use, in the order in which they are called. Rows of one product are one resource."""

    products: NDArray[Any]
    mw_per_load_mw: Floats
    """By (hour, product): a product can give this times the hour's load, plus `fixed_mw`."""
    fixed_mw: Floats
    year: NDArray[np.int64]
    """By hour. Each year has its own calls."""


def make_demand(system: System) -> Demand:
    table, in_use = system.resources.demand, system.products_in_use
    shape = (system.calendar.hours, len(in_use))
    demand = Demand(
        np.zeros(len(in_use), PRODUCT), np.zeros(shape), np.zeros(shape), system.calendar.contract_year.copy()
    )
    for i, name in enumerate(call_order(in_use)):
        product, nominated_mw = in_use[name], table["mw"][table["product"] == name].sum()
        slope, fixed = product.f_terms(system.calendar, system.winter_factors)
        demand.mw_per_load_mw[:, i] = nominated_mw * slope / system.load.peak_mw
        demand.fixed_mw[:, i] = nominated_mw * fixed
        for field, limit in (("calls", product.calls), ("call_hours", product.call_hours)):
            demand.products[field][i] = _NO_LIMIT if limit is None else limit
    return demand


@inline
def forget_calls(demand: Demand) -> None:
    for i in range(len(demand.products)):
        demand.products[i].call_year = demand.products[i].call_day = -1


@inline
def call_demand(demand: Demand, hour: int, day: int, load_mw: float, need_mw: float) -> float:
    """Call products in turn, for no more than is needed. Returns what they gave."""
    given_mw = 0.0
    for i in range(len(demand.products)):
        if need_mw - given_mw <= NEGLIGIBLE_MW:
            break
        product = demand.products[i]
        available_mw = demand.mw_per_load_mw[hour, i] * load_mw + demand.fixed_mw[hour, i]
        if available_mw <= 0:
            continue
        if product.call_year != demand.year[hour]:
            product.call_year, product.calls_made = demand.year[hour], 0
        if product.call_day != day and product.calls_made < product.calls:
            product.calls_made += 1
            product.call_day = day
            product.call_end = hour + product.call_hours
        if product.call_day == day and hour < product.call_end:
            given_mw = min(given_mw + available_mw, need_mw)
    return given_mw
