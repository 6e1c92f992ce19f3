"""Availability by historical days: each simulated day takes all its hours from one day of like weather."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline
from simulator.engine.streams import Key, named_key, number, substream, uniform
from simulator.system.power_system import System

_DAYS_KEY = named_key("historical days")


class HistoricalDays(NamedTuple):
    """A day's draw needs no other day's, so only the days that could be tight are ever drawn."""

    per_mw: Floats
    """By (historical day, clock hour, class)."""
    bin_bounds: NDArray[np.int64]
    day_bin: NDArray[np.int64]
    """By (scenario, day of the calendar)."""


def make_days(system: System) -> HistoricalDays:
    history = system.history
    if history is None:
        return HistoricalDays(np.zeros((0, 24, 0)), np.zeros(0, np.int64), np.zeros((0, 0), np.int64))
    return HistoricalDays(
        np.stack(list(history.availability.values()), axis=-1),
        np.array(history.bin_bounds, np.int64),
        np.array(history.day_bin, np.int64),
    )


@inline
def drawn_day(days: HistoricalDays, scenario: int, year_key: Key, day: int) -> int:
    own = days.day_bin[scenario, day]
    first, last = days.bin_bounds[own], days.bin_bounds[own + 1]
    return first + int(uniform(number(substream(year_key, _DAYS_KEY), day)) * (last - first))
