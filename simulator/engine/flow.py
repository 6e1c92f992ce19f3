"""Maximum flow over the interfaces of a transport model, by shortest augmenting paths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.kernel import inline, step

DUST_MW = 1e-9
"""Less than this is no flow, and no room for one."""
_UNSEEN, _START = -1, -2


class Graph(NamedTuple):
    """Interface `i` is the arcs `2 * i`, forward, and `2 * i + 1`, backward. One thread's own, as it holds state."""

    head: NDArray[np.int64]
    """The area that each arc leads to."""
    arc_bounds: NDArray[np.int64]
    arcs: NDArray[np.int64]
    """Those that leave area `a` are from `arc_bounds[a]` up to `arc_bounds[a + 1]`."""
    limit_mw: Floats
    flow_mw: Floats
    """By arc. An arc's flow is minus that of its opposite."""
    excess_mw: Floats
    """By area: what it has to send, or minus what it needs."""
    is_behind: NDArray[np.bool_]
    """Whether an area is on the importing side of the cut that is exceeded by the most MW."""
    came_by: NDArray[np.int64]
    queue: NDArray[np.int64]


def make_graph(ends: NDArray[np.int64], areas: int) -> Graph:
    tail = ends.ravel()
    arcs = np.argsort(tail, kind="stable")
    return Graph(
        head=np.ascontiguousarray(ends[:, ::-1], np.int64).ravel(),
        arc_bounds=np.searchsorted(tail[arcs], np.arange(areas + 1)).astype(np.int64),
        arcs=arcs.astype(np.int64),
        limit_mw=np.zeros(len(tail)),
        flow_mw=np.zeros(len(tail)),
        excess_mw=np.zeros(areas),
        is_behind=np.zeros(areas, bool),
        came_by=np.full(areas, _UNSEEN, np.int64),
        queue=np.zeros(areas, np.int64),
    )


@inline
def set_flow(graph: Graph, arc: int, mw: float) -> None:
    graph.flow_mw[arc], graph.flow_mw[arc ^ 1] = mw, -mw


@step
def carry(graph: Graph, zone: NDArray[np.bool_], most_unmet_mw: float) -> float:
    """Add to the flows within the zone until no more of its needs can be met. Returns the MW that are left unmet.

    It gives up as soon as more than `most_unmet_mw` are sure to be.
    """
    for area in range(len(zone)):
        graph.is_behind[area] = False
    unmet_mw = 0.0
    for area in range(len(zone)):
        if zone[area]:
            while graph.excess_mw[area] < -DUST_MW and not graph.is_behind[area]:
                _supply(graph, zone, area)
            unmet_mw -= min(graph.excess_mw[area], 0.0)
            if unmet_mw > most_unmet_mw:
                break
    return unmet_mw


@inline
def _supply(graph: Graph, zone: NDArray[np.bool_], needy: int) -> None:
    """Search outward from one area, and draw on those found. If none can give, all of them are behind the cut."""
    queue, came_by, excess_mw = graph.queue, graph.came_by, graph.excess_mw
    queue[0], came_by[needy] = needy, _START
    position, found, has_drawn = 0, 1, False
    while position < found and excess_mw[needy] < -DUST_MW:
        area = queue[position]
        position += 1
        for place in range(graph.arc_bounds[area], graph.arc_bounds[area + 1]):
            inward, other = graph.arcs[place] ^ 1, graph.head[graph.arcs[place]]
            if zone[other] and came_by[other] == _UNSEEN and _room_mw(graph, inward) > DUST_MW:
                queue[found], came_by[other] = other, inward
                found += 1
                if excess_mw[other] > DUST_MW:
                    _send(graph, other, needy)
                    has_drawn = True
                    if excess_mw[needy] >= -DUST_MW:
                        break
    for i in range(found):
        came_by[queue[i]] = _UNSEEN
        graph.is_behind[queue[i]] |= not has_drawn


@inline
def _send(graph: Graph, source: int, needy: int) -> None:
    mw, area = min(graph.excess_mw[source], -graph.excess_mw[needy]), source
    while area != needy:
        mw, area = min(mw, _room_mw(graph, graph.came_by[area])), graph.head[graph.came_by[area]]
    graph.excess_mw[source] -= mw
    graph.excess_mw[needy] += mw
    area = source
    while area != needy:
        arc = graph.came_by[area]
        set_flow(graph, arc, graph.flow_mw[arc] + mw)
        area = graph.head[arc]


@inline
def _room_mw(graph: Graph, arc: int) -> float:
    return graph.limit_mw[arc] - graph.flow_mw[arc]


@step
def remove_loops(graph: Graph) -> None:
    """Take out any flow that circulates. It changes no area's net import."""
    leaves_by, is_done = graph.came_by, graph.is_behind
    for area in range(len(is_done)):
        is_done[area] = False
    for start in range(len(is_done)):
        while not is_done[start]:
            # Follow the flow until it ends in an area, which is then in no loop, or comes back to one.
            area = start
            while leaves_by[area] == _UNSEEN and not is_done[area]:
                for place in range(graph.arc_bounds[area], graph.arc_bounds[area + 1]):
                    arc = graph.arcs[place]
                    if graph.flow_mw[arc] > 0 and not is_done[graph.head[arc]]:
                        leaves_by[area] = arc
                if leaves_by[area] == _UNSEEN:
                    is_done[area] = True
                else:
                    area = graph.head[leaves_by[area]]
            if not is_done[area]:
                _remove_loop(graph, area)
            area = start
            while leaves_by[area] != _UNSEEN:
                arc, leaves_by[area] = leaves_by[area], _UNSEEN
                area = graph.head[arc]


@inline
def _remove_loop(graph: Graph, start: int) -> None:
    leaves_by = graph.came_by
    mw, area = graph.flow_mw[leaves_by[start]], graph.head[leaves_by[start]]
    while area != start:
        mw, area = min(mw, graph.flow_mw[leaves_by[area]]), graph.head[leaves_by[area]]
    while True:
        set_flow(graph, leaves_by[area], graph.flow_mw[leaves_by[area]] - mw)
        area = graph.head[leaves_by[area]]
        if area == start:
            return
