"""Demand response products: when each may be called, how often, and how much it then gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.system.calendar import SUMMER_MONTHS, WINTER_MONTHS, Calendar

CallDays = Literal["all", "weekdays", "working-days"]
Factor = Literal["load", "winter-factors", "one"]

ALL_HOURS_FROM = 2027
"""The delivery year from which Capacity Performance has no window (PJM Manual 20A, section 2.3)."""
MAX_WINTER_FACTOR = 5


@dataclass(frozen=True)
class CallWindow:
    """In these months, the hours that begin from `opens` up to, but not at, `closes`."""

    months: tuple[int, ...]
    opens: int
    closes: int


@dataclass(frozen=True)
class Product:
    """`calls` and `call_hours` are None where there is no limit."""

    windows: tuple[CallWindow, ...] = (CallWindow(SUMMER_MONTHS + WINTER_MONTHS, 0, 24),)
    days: CallDays = "all"
    calls: int | None = None
    call_hours: int | None = None
    factor: Factor = "load"

    @property
    def has_limits(self) -> bool:
        return self.calls is not None or self.call_hours is not None

    def open_hours(self, calendar: Calendar) -> NDArray[np.bool_]:
        """Whether each hour is within the product's window."""
        is_open = np.zeros(calendar.hours, bool)
        for window in self.windows:
            in_clock = (window.opens <= calendar.clock_hour) & (calendar.clock_hour < window.closes)
            is_open |= np.isin(calendar.month, window.months) & in_clock
        if self.days != "all":
            is_open &= calendar.weekday < 5
        if self.days == "working-days":
            is_open &= ~calendar.holiday
        return is_open

    def winter_factor_hours(self, calendar: Calendar) -> NDArray[np.bool_]:
        """Whether each hour takes its F from the study's winter factors."""
        return self.open_hours(calendar) & calendar.winter & (self.factor == "winter-factors")

    def f_terms(self, calendar: Calendar, winter_factors: Sequence[float] | None) -> tuple[Floats, Floats]:
        """Hourly `(slope, fixed)`, such that F = slope * load / 50/50 peak + fixed.

        A resource can give its nominated MW times F (PJM Manual 20A, section 2.3).
        """
        is_open = self.open_hours(calendar).astype(float)
        if self.factor == "one":
            return np.zeros(calendar.hours), is_open
        by_factor = self.winter_factor_hours(calendar)
        fixed = np.zeros(calendar.hours)
        if by_factor.any():
            fixed[by_factor] = np.asarray(winter_factors)[calendar.clock_hour[by_factor]]
        return is_open * ~by_factor, fixed


def pjm_products(delivery_year: int | None) -> dict[str, Product]:
    """PJM's products in a delivery year, as secondary sources on Manual 18 give them."""
    june_to_september = (6, 7, 8, 9)
    summer, winter = CallWindow(SUMMER_MONTHS, 10, 22), CallWindow(WINTER_MONTHS, 6, 21)
    all_hours = delivery_year is None or delivery_year >= ALL_HOURS_FROM
    return {
        "capacity-performance": Product(factor="winter-factors") if all_hours else Product((summer, winter)),
        "annual": Product((summer, winter), call_hours=10),
        "extended-summer": Product((summer,), call_hours=10),
        "base": Product((CallWindow(june_to_september, 10, 22),), call_hours=10),
        "limited": Product((CallWindow(june_to_september, 12, 20),), "working-days", calls=10, call_hours=6),
        "firm": Product(factor="one"),
    }


def call_order(products: dict[str, Product]) -> list[str]:
    """The products' names: those without limits first, then more calls, then longer calls, then by name."""

    def rank(name: str) -> tuple[float, float, str]:
        product = products[name]
        calls, hours = (inf if limit is None else limit for limit in (product.calls, product.call_hours))
        return -calls, -hours, name

    return sorted(products, key=rank)
