"""One hour of several areas, by market splitting.

The merit order is applied to the pooled areas. If a maximum flow can carry the net positions that result, that is the
answer. If not, the interfaces across the cut that is exceeded by the most MW are fixed at their limits, and each side
is treated in the same way. Each area's net position only rises along the merit order, so this gives the one answer that
uses as little of each step as the ties allow, and shares it as equally as they allow.
"""

import numpy as np

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.flow import carry, remove_loops, set_flow
from simulator.engine.kernel import inline, step
from simulator.engine.merit_order import DispatchRules, plan_zone
from simulator.engine.network import Ties
from simulator.engine.streams import Key


@step
def _plan(
    rules: DispatchRules, ties: Ties, year_key: Key, hour: int, day: int, load_mw: Floats, margin_mw: float
) -> float:
    """`plan_zone`, with each area's total in its `planned_mw`."""
    left_mw = plan_zone(rules, ties.zone, year_key, hour, day, load_mw, margin_mw)
    for area in range(len(ties.areas)):
        ties.areas[area].planned_mw = 0.0
    for i in range(len(rules.storage)):
        ties.areas[rules.storage[i].area].planned_mw += rules.storage[i].planned_mw
    for i in range(len(rules.demand.programs)):
        ties.areas[rules.demand.programs[i].area].planned_mw += rules.demand.programs[i].planned_mw
    return left_mw


@inline
def plan_areas(
    rules: DispatchRules,
    ties: Ties,
    year_key: Key,
    hour: int,
    day: int,
    load_mw: Floats,
    margin_mw: Floats,
    unserved_mw: Floats,
) -> None:
    """Plan every resource, and set each area's `unserved_mw`."""
    areas, zone, excess_mw = ties.areas, ties.zone, ties.graph.excess_mw
    _pool_all(ties)
    _plan(rules, ties, year_key, hour, day, load_mw, np.inf)
    needs_flow = False
    for area in range(len(areas)):
        areas[area].spare_mw = max(margin_mw[area] + areas[area].planned_mw, 0.0)
        areas[area].is_short, unserved_mw[area] = False, 0.0
        needs_flow |= margin_mw[area] + areas[area].planned_mw < 0
    if not needs_flow:
        return

    current, zones, knows_deficits = 0, 1, False
    while current < zones:
        pooled_mw = _select(ties, current, margin_mw)
        left_mw = _plan(rules, ties, year_key, hour, day, load_mw, pooled_mw)
        if left_mw < 0 and not knows_deficits:
            _find_deficits(rules, ties, year_key, hour, day, load_mw, margin_mw)
            current, knows_deficits = 0, True  # That took the place of the plans so far.
            continue
        deficit_mw = 0.0
        for area in range(len(areas)):
            deficit_mw += areas[area].deficit_mw * zone[area]
        lost_share = min(-left_mw / deficit_mw, 1.0) if left_mw < 0 and deficit_mw > 0 else 0.0
        for area in range(len(areas)):
            if zone[area]:
                own = areas[area]
                own.is_short, unserved_mw[area] = lost_share > 0, own.deficit_mw * lost_share
                # Any surplus that is left stays where it is, as only flows depend on whose is used.
                excess_mw[area] = margin_mw[area] + own.fixed_mw + own.planned_mw + unserved_mw[area]
        if _splits(ties, zones):
            zones += 1
        else:
            current += 1


@inline
def _find_deficits(
    rules: DispatchRules, ties: Ties, year_key: Key, hour: int, day: int, load_mw: Floats, margin_mw: Floats
) -> None:
    for area in range(len(ties.areas)):
        ties.zone[area] = True
    _plan(rules, ties, year_key, hour, day, load_mw, -np.inf)
    for area in range(len(ties.areas)):
        ties.areas[area].deficit_mw = max(-margin_mw[area] - ties.areas[area].planned_mw, 0.0)


@inline
def _pool_all(ties: Ties) -> None:
    for area in range(len(ties.areas)):
        ties.areas[area].zone, ties.areas[area].fixed_mw, ties.zone[area] = 0, 0.0, True


@inline
def _select(ties: Ties, current: int, margin_mw: Floats) -> float:
    """Mark one zone, and return its margin with the fixed imports."""
    pooled_mw = 0.0
    for area in range(len(ties.areas)):
        ties.zone[area] = ties.areas[area].zone == current
        if ties.zone[area]:
            pooled_mw += margin_mw[area] + ties.areas[area].fixed_mw
    return pooled_mw


@step
def _splits(ties: Ties, new_zone: int) -> bool:
    """Try to carry the marked zone's net positions. If that fails, the areas behind the cut become a new zone."""
    graph, zone, areas = ties.graph, ties.zone, ties.areas
    for arc in range(len(graph.head)):
        if zone[graph.head[arc]] and zone[graph.head[arc ^ 1]]:
            graph.flow_mw[arc] = 0.0
    unmet_mw, has_other_side = carry(graph, zone, np.inf), False
    for area in range(len(zone)):
        has_other_side |= zone[area] and not graph.is_behind[area]
    if unmet_mw <= NEGLIGIBLE_MW or not has_other_side:
        return False
    for arc in range(len(graph.head)):
        source, sink = graph.head[arc ^ 1], graph.head[arc]
        if zone[source] and graph.is_behind[sink] and not graph.is_behind[source]:
            set_flow(graph, arc, graph.limit_mw[arc])
            areas[source].fixed_mw -= graph.limit_mw[arc]
            areas[sink].fixed_mw += graph.limit_mw[arc]
    for area in range(len(zone)):
        if graph.is_behind[area]:
            areas[area].zone = new_zone
    return True


@inline
def count_binding(ties: Ties, unserved_mw: float) -> None:
    """After an hour that lost load: the arcs that were fixed at their limits into a zone that was short."""
    graph, areas = ties.graph, ties.areas
    for arc in range(len(graph.head)):
        source, sink = areas[graph.head[arc ^ 1]], areas[graph.head[arc]]
        if sink.is_short and source.zone != sink.zone and graph.flow_mw[arc] >= graph.limit_mw[arc]:
            ties.binding[arc, 0] += 1
            ties.binding[arc, 1] += unserved_mw


@step
def find_flows(ties: Ties, position_mw: Floats) -> None:
    """Flows for the areas' final net positions, with spare generation used in proportion as far as the ties allow."""
    areas, zone = ties.areas, ties.zone
    _pool_all(ties)
    current, zones = 0, 1
    while current < zones:
        unused_mw, spare_mw = _select(ties, current, position_mw), 0.0
        for area in range(len(areas)):
            spare_mw += areas[area].spare_mw * zone[area]
        unused_share = min(max(unused_mw / spare_mw, 0.0), 1.0) if spare_mw > 0 else 0.0
        for area in range(len(areas)):
            own = areas[area]
            ties.graph.excess_mw[area] = position_mw[area] + own.fixed_mw - own.spare_mw * unused_share
        if _splits(ties, zones):
            zones += 1
        else:
            current += 1
    remove_loops(ties.graph)
