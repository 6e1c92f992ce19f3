"""Cutting a run into chunks of draws, for an executor to share out."""

from typing import NamedTuple

import numpy as np

from simulator.system.power_system import System
from simulator.system.units import chain

_CHUNK_STEPS = 20_000_000
"""State changes and hours in a chunk: some tens of milliseconds, so that Ctrl-C is prompt."""


class Chunk(NamedTuple):
    scenario: int
    first_draw: int
    draws: int


def steps_a_year(system: System) -> float:
    """A rough measure of a year's cost: its state changes, and something for each hour."""
    rates, resources = chain(system.resources.units), system.resources
    by_chain = ~np.isin(resources.units["class"], system.historical_classes)
    changes_an_hour = (
        2 * float(rates.out @ (rates.repair * by_chain)) * (2 if any(system.rate_sources) else 1)
    )
    storage_count = len(resources.storage) + len(resources.combination)
    return 100 + system.calendar.hours * (0.3 * len(system.areas) + changes_an_hour + 0.01 * storage_count)


def chunks(system: System, draws: range, jobs: int, times_usual: int = 1) -> list[Chunk]:
    """Cover `draws` of every scenario, in order. No result depends on where the cuts fall.

    The first chunk is a single year, since threads start only once it has compiled the kernels.
    """
    scenarios = len(system.load.names)
    even_share = -(-len(draws) * scenarios // jobs)
    size = max(1, min(int(times_usual * _CHUNK_STEPS / steps_a_year(system)), even_share))
    first, *rest = (
        Chunk(scenario, start, min(size, draws.stop - start))
        for scenario in range(scenarios)
        for start in draws[::size]
    )
    remainder = [Chunk(0, draws.start + 1, first.draws - 1)] if first.draws > 1 else []
    return [first._replace(draws=1), *remainder, *rest]
