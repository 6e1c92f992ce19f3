"""The lines of a network as the kernels take them, their limits in an hour, and the test that an hour is safe.

Kernels take None in place of a `Ties` for a study of one area. numba then drops the branches that use it, so such a
study never waits for them to compile.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.flow import Graph, carry, make_graph, set_flow
from simulator.engine.kernel import inline
from simulator.engine.presence import PRESENCE, is_present, restart, set_presence
from simulator.engine.series import NONE, value_at
from simulator.engine.weather import Weather, Year, positions
from simulator.system.areas import Network
from simulator.system.power_system import System

LINE = np.dtype([("arc", "i8"), ("mw", "f8"), ("backward_mw", "f8"), ("profile", "i8"), *PRESENCE])
AREA = np.dtype(
    [
        ("zone", "i8"),
        ("is_short", "i8"),  # whether its zone loses load
        ("fixed_mw", "f8"),  # its net import over the interfaces that are fixed at their limits
        ("spare_mw", "f8"),  # the generation that it has beyond its own load, charging and repayment
        ("deficit_mw", "f8"),  # its load, less everything that it can give itself
        ("planned_mw", "f8"),  # what its resources give
    ]
)


class Ties(NamedTuple):
    """One thread's own, as it holds state."""

    graph: Graph
    lines: NDArray[Any]
    interface_mw: Floats
    """By arc, the interface's own limit."""
    areas: NDArray[Any]
    """An array of `AREA`, for the splitting of one hour."""
    zone: NDArray[np.bool_]
    planned_flow_mw: Floats
    """By (plan, interface), the flow that last passed the test of a span of hours. The next year's test starts from
    it."""
    unserved_mw: Floats
    """By (unserved hour of the year, area)."""
    binding: Floats
    """By (arc, hours or MWh), of the year's hours in which it was at its limit with load lost behind it."""


def make_lines(system: System) -> NDArray[Any]:
    if system.network is None:
        return np.zeros(0, LINE)
    table = system.network.lines
    lines = np.zeros(len(table), LINE)
    lines["arc"] = 2 * table["_interface"] + table["_is_reversed"]
    lines["mw"], lines["backward_mw"] = table["mw"], table["backward_mw"]
    lines["profile"] = positions(table["profile"], list(system.profiles))
    set_presence(lines, table, "line")
    return lines


def make_ties(network: Network, lines: NDArray[Any], hours: int, plans: int) -> Ties:
    areas, interfaces = len(network.areas), len(network.ends)
    return Ties(
        graph=make_graph(network.ends, areas),
        lines=lines.copy(),
        interface_mw=network.limit_mw.flatten(),
        areas=np.zeros(areas, AREA),
        zone=np.ones(areas, bool),
        planned_flow_mw=np.zeros((plans, interfaces)),
        unserved_mw=np.empty((hours, areas)),
        binding=np.zeros((2 * interfaces, 2)),
    )


@inline
def restart_lines(ties: Ties) -> None:
    for i in range(len(ties.lines)):
        restart(ties.lines[i])


@inline
def set_limits(ties: Ties, weather: Weather, year: Year, first: int, last: int) -> None:
    """To what holds in all of the hours from `first` to `last`."""
    limit_mw = ties.graph.limit_mw
    for arc in range(len(limit_mw)):
        limit_mw[arc] = 0.0
    for i in range(len(ties.lines)):
        line = ties.lines[i]
        if is_present(line, year.key, first, last):
            factor = 1.0
            if line.profile != NONE:
                factor = np.inf
                for hour in range(first, last + 1):
                    factor = min(factor, value_at(weather.profiles, line.profile, year.scenario, hour))
            limit_mw[line.arc] += line.mw * factor
            limit_mw[line.arc ^ 1] += line.backward_mw * factor
    for arc in range(len(limit_mw)):
        limit_mw[arc] = min(limit_mw[arc], ties.interface_mw[arc])


@inline
def can_serve(ties: Ties, plan: int, margin_mw: Floats, least_mw: Floats) -> bool:
    """Whether some flow leaves every area at least that margin. A flow that did so before nearly always does."""
    graph, planned_mw = ties.graph, ties.planned_flow_mw[plan]
    excess_mw, total_mw, lowest_mw = graph.excess_mw, 0.0, 0.0
    for area in range(len(excess_mw)):
        excess_mw[area] = margin_mw[area] - least_mw[area]
        total_mw, lowest_mw = total_mw + excess_mw[area], min(lowest_mw, excess_mw[area])
    if lowest_mw >= 0 or total_mw < 0:
        return lowest_mw >= 0
    for i in range(len(planned_mw)):
        mw = min(max(planned_mw[i], -graph.limit_mw[2 * i + 1]), graph.limit_mw[2 * i])
        set_flow(graph, 2 * i, mw)
        excess_mw[graph.head[2 * i]] += mw
        excess_mw[graph.head[2 * i + 1]] -= mw
    lowest_mw = 0.0
    for area in range(len(excess_mw)):
        lowest_mw, ties.zone[area] = min(lowest_mw, excess_mw[area]), True
    if lowest_mw >= 0:
        return True
    unmet_mw = carry(graph, ties.zone)
    for i in range(len(planned_mw)):
        planned_mw[i] = graph.flow_mw[2 * i]
    return unmet_mw < 1e-6
