"""The lines of a network as the kernels take them, their limits in an hour, and the test that an hour is safe.

Kernels take None in place of a `Ties` for a study of one area. numba then drops the branches that use it, so such a
study never waits for them to compile.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.flow import Graph, carry, make_graph, set_flow
from simulator.engine.kernel import inline, step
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


class Spread(NamedTuple):
    """A linear rule for a first guess at a flow: that of a DC power flow, as if each interface's susceptance were its
    capacity. It only saves time, since a maximum flow corrects whatever the guess gets wrong."""

    susceptance: Floats
    """By interface."""
    angle_per_mw: Floats
    """By (area that sends 1 MW, area)."""


class Ties(NamedTuple):
    """One thread's own, as it holds state."""

    graph: Graph
    lines: NDArray[Any]
    interface_mw: Floats
    """By arc, the interface's own limit."""
    areas: NDArray[Any]
    """An array of `AREA`, for the splitting of one hour."""
    zone: NDArray[np.bool_]
    spread: Spread
    angle: Floats
    """By area, scratch for a first guess at a flow."""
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


def make_spread(system: System) -> Spread | None:
    if (network := system.network) is None:
        return None
    susceptance = np.minimum(network.capacity_mw.mean(axis=1), system.load.peak_mw)
    incidence = np.zeros((len(network.ends), len(network.areas)))
    np.put_along_axis(incidence, network.ends, np.array([[1.0, -1.0]]), axis=1)
    laplacian = incidence.T @ (incidence * susceptance[:, None])
    return Spread(susceptance, np.ascontiguousarray(np.linalg.pinv(laplacian, 1e-9, hermitian=True)))


def make_ties(network: Network, lines: NDArray[Any], spread: Spread, hours: int) -> Ties:
    areas, interfaces = len(network.areas), len(network.ends)
    return Ties(
        graph=make_graph(network.ends, areas),
        lines=lines.copy(),
        interface_mw=network.limit_mw.flatten(),
        areas=np.zeros(areas, AREA),
        zone=np.ones(areas, bool),
        spread=spread,
        angle=np.zeros(areas),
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


@step
def can_serve(ties: Ties, margin_mw: Floats, least_mw: Floats) -> bool:
    """Whether some flow leaves every area at least that margin."""
    graph, angle, excess_mw = ties.graph, ties.angle, ties.graph.excess_mw
    surplus_mw = needed_mw = 0.0
    for area in range(len(excess_mw)):
        excess_mw[area] = mw = margin_mw[area] - least_mw[area]
        surplus_mw, needed_mw = surplus_mw + max(mw, 0.0), needed_mw - min(mw, 0.0)
        angle[area], ties.zone[area] = 0.0, True
    if needed_mw == 0 or needed_mw > surplus_mw:
        return needed_mw == 0
    # In the guess, the areas that have a surplus meet the needs in proportion to it.
    share = needed_mw / surplus_mw
    for area in range(len(excess_mw)):
        sent_mw, per_mw = min(excess_mw[area], excess_mw[area] * share), ties.spread.angle_per_mw[area]
        for other in range(len(angle)):
            angle[other] += per_mw[other] * sent_mw
    for i in range(len(ties.spread.susceptance)):
        source, sink = np.uint64(graph.head[2 * i + 1]), np.uint64(graph.head[2 * i])
        mw = ties.spread.susceptance[i] * (angle[source] - angle[sink])
        mw = min(max(mw, -graph.limit_mw[2 * i + 1]), graph.limit_mw[2 * i])
        set_flow(graph, 2 * i, mw)
        excess_mw[sink] += mw
        excess_mw[source] -= mw
    return carry(graph, ties.zone, NEGLIGIBLE_MW) <= NEGLIGIBLE_MW
