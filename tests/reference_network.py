"""The rule for several areas, as a sequence of linear programs in every hour. It shares no code with the package."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linprog

from tests.reference import Area

SLACK_MW, NOISE_MW = 1e-7, 1e-5


@dataclass
class Offer:
    """Up to `most_mw` that an area can do without, or be given. Within a step, `base + mw / scale` is levelled."""

    area: int
    most_mw: float
    owner: Any = None
    scale: float | None = None
    base: float = 0.0
    mw: float = 0.0


def share_out(steps, positions_mw, ties):
    """Set each offer's `mw`. `steps` run from the last resort down, and `ties` are (from, to, forward, backward)."""
    steps = [[offer for offer in step if offer.most_mw > SLACK_MW] for step in steps]
    offers = [offer for step in steps for offer in step]
    place, size = {id(offer): i for i, offer in enumerate(offers)}, len(offers) + len(ties) + 1
    # Each area's offers and net imports must cover its position. The last variable is the level.
    rows, limits = np.zeros((len(positions_mw), size)), list(positions_mw)
    for i, offer in enumerate(offers):
        rows[offer.area, i] = -1
    for i, (start, end, _, _) in enumerate(ties, len(offers)):
        rows[start, i], rows[end, i] = 1, -1
    bounds = (
        [(0, offer.most_mw) for offer in offers]
        + [(-back, forth) for _, _, forth, back in ties]
        + [(None, None)]
    )

    def least(costs, more_rows=(), more_limits=()):
        # Earlier optima leave almost no room, and the solver may then call a problem infeasible that is not.
        for options in ({}, {"presolve": False}):
            found = linprog(
                costs, np.vstack([rows, *more_rows]), [*limits, *more_limits], bounds=bounds, options=options
            )
            if found.success:
                break
        assert found.success, found.message
        # The solver meets limits only to its tolerance. Its answer must stay feasible for the next program.
        found.x[:-1] = np.clip(found.x[:-1], *np.transpose(bounds[:-1]))
        limits[:] = np.maximum(limits, rows @ found.x)
        return found

    for step in filter(None, steps if min(positions_mw) < 0 else ()):
        total = np.isin(np.arange(size), [place[id(offer)] for offer in step]) * 1.0
        total_mw = total @ least(total).x
        rows, limits = np.vstack([rows, total]), [*limits, total_mw + SLACK_MW]
        left = step if total_mw > NOISE_MW else []
        while left:
            levels = [
                np.eye(size)[place[id(each)]] / (each.scale or each.most_mw) - np.eye(size)[-1]
                for each in left
            ]
            found = least(np.eye(size)[-1], levels, [-offer.base for offer in left])
            binding = found.ineqlin.marginals[-len(left) :] < -1e-7
            for offer in (offer for offer, binds in zip(left, binding, strict=True) if binds):
                offer.mw = found.x[place[id(offer)]] * (found.x[place[id(offer)]] > NOISE_MW)
                bounds[place[id(offer)]] = (0, found.x[place[id(offer)]] + SLACK_MW)
            left = [offer for offer, binds in zip(left, binding, strict=True) if not binds]


def walk_network(systems, loads_mw, available_mw, ties):
    """Every hour's states. Each argument has an entry for each area, but `ties`, which has one for each hour."""
    areas, states = [Area(system) for system in systems], []
    order, by_duration = systems[0].order, systems[0].storage_policy == "duration"
    for hour, hours_ties in enumerate(ties):
        margins = [
            area.begin_hour(hour, loads_mw[i][hour], available_mw[i][hour]) for i, area in enumerate(areas)
        ]
        stores = [(i, store) for i, area in enumerate(areas) for store in area.stores]
        shifters = [(i, shifter) for i, area in enumerate(areas) for shifter in area.shifters]
        programmes = [(i, programme) for i, area in enumerate(areas) for programme in area.programmes]

        charging = [Offer(i, store.wants_mw(), store) for i, store in stores]
        repayment = [Offer(i, shifter.wants_mw(hour), shifter) for i, shifter in shifters]
        discharge = [Offer(i, store.can_give_mw(), store) for i, store in stores]
        response = [Offer(i, each.can_give_mw(hour, loads_mw[i][hour]), each) for i, each in programmes]
        borrowing = [Offer(i, each.can_give_mw(hour, loads_mw[i][hour]), each) for i, each in shifters]
        for offer in discharge if not by_duration else ():
            offer.scale = offer.owner.discharge_mw or 1
            offer.base = -offer.owner.stored_mwh / offer.scale
        steps = {
            "storage": grouped(discharge, lambda store: -store.duration_hours * by_duration),
            "demand": [repayment, *grouped(response, lambda programme: programme.rank()), borrowing],
        }

        def own(offers, i):
            return sum(offer.most_mw for offer in offers if offer.area == i)

        unserved = [
            Offer(i, max(-mw - own(discharge + response + borrowing, i), 0)) for i, mw in enumerate(margins)
        ]
        positions = [mw - own(charging + repayment, i) for i, mw in enumerate(margins)]
        share_out([charging, *steps[order[0]], *steps[order[1]], unserved][::-1], positions, hours_ties)

        for offer in charging:
            offer.owner.take(offer.most_mw - offer.mw)
        for offer in discharge:
            offer.owner.give(min(offer.mw, offer.most_mw))
        for offer in response:
            offer.owner.give(hour, offer.mw)
        lost_mw = [offer.mw for offer in unserved]
        for dropped, borrowed in zip(repayment, borrowing, strict=True):
            lost_mw[dropped.area] += dropped.owner.settle(
                hour, borrowed.mw, dropped.most_mw - dropped.mw, NOISE_MW
            )
        repaid_mw = sum(offer.most_mw - offer.mw for offer in repayment)
        states.append(
            {
                "area_unserved_mw": lost_mw,
                "demand_response_mw": sum(offer.mw for offer in response + borrowing) - repaid_mw,
                "stored_mwh": {store.row["name"]: store.stored_mwh for _, store in stores},
                "margin_mw": margins,
                "net_load_mw": [area.net_load_mw for area in areas],
                "given_mw": [
                    sum(
                        offer.mw
                        for offer in charging + repayment + discharge + response + borrowing
                        if offer.area == i
                    )
                    + positions[i]
                    + unserved[i].mw
                    for i in range(len(areas))
                ],
            }
        )
    return states


def grouped(offers, rank):
    return [
        [offer for offer in offers if rank(offer.owner) == each]
        for each in sorted({rank(o.owner) for o in offers})
    ]
