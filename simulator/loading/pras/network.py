"""From PRAS's lines and interfaces to the study's."""

from collections import defaultdict

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.size_limits import MAX_MW
from simulator.loading.pras.draft import Asset, Draft, Row, varies
from simulator.loading.pras.names import Names
from simulator.loading.pras.outages import constant_outages, outage_probability

_DIRECTIONS = ("forwardcapacity", "backwardcapacity")


class _Line(Asset):
    def __init__(self, draft: Draft, position: int) -> None:
        super().__init__(draft, draft.source.groups["lines"], position)
        self.ends = self.group.core["region_from"][position], self.group.core["region_to"][position]
        self.out = outage_probability(self)
        self.cap(dict.fromkeys(_DIRECTIONS, MAX_MW))

    def direction(self, sender: str) -> str:
        """The dataset that limits the flow out of this region. A line may run against its interface."""
        return _DIRECTIONS[self.ends.index(sender)]


def add_network(draft: Draft) -> None:
    interfaces, group = draft.source.groups["interfaces"], draft.source.groups["lines"]
    lines, between = [_Line(draft, position) for position in range(len(group))], defaultdict(list)
    for line in lines:
        between[frozenset(line.ends)].append(line)
    for position, ends in enumerate(zip(*interfaces.core.values(), strict=True)):
        label, own, limits = " to ".join(ends), between[frozenset(ends)], interfaces.row(position)
        if not own:
            draft.note(
                "interfaces",
                label,
                "the interface is left out, because it has no lines and so can carry no flow.",
                "the interfaces are left out, because they have no lines and so can carry no flow.",
            )
            continue
        mw, backward_mw = (
            _constant_limit(draft, label, own, sender, limits[key])
            for sender, key in zip(ends, _DIRECTIONS, strict=True)
        )
        if min(mw, backward_mw) < MAX_MW:
            draft.tables["interfaces"].append(_ends(draft, ends) | {"mw": mw, "backward_mw": backward_mw})
    names = Names(group.core["name"])
    for line in lines:
        draft.tables["lines"] += _line_rows(line, names)
    if len(categories := dict.fromkeys(group.core["category"])) > 1:
        for category in categories:
            draft.note(
                "line categories",
                category,
                "line categories are not kept, because lines have no class in a study. No result "
                "depends on them.",
            )


def _ends(draft: Draft, ends: tuple[str, ...]) -> Row:
    return {"from": draft.areas[ends[0]], "to": draft.areas[ends[1]]}


def _constant_limit(draft: Draft, label: str, lines: list[_Line], sender: str, limit: Floats) -> float:
    """An interface has no profile, so what varies of its limit is moved into the ratings of its lines."""
    limit = np.minimum(limit, MAX_MW)
    if not varies(limit):
        return float(limit[0])
    total = np.sum([line.hourly[line.direction(sender)] for line in lines], axis=0)
    highest = float(limit.max())
    binds = limit < np.minimum(total, highest)
    if not binds.any():
        return highest
    if len(lines) > 1 and any(line.out.any() for line in lines):
        draft.note(
            "interfaces",
            label,
            "the limit varies in time, so the lines are derated in proportion to meet it. This is exact "
            "while all of the lines are in service, but it allows less flow than PRAS while one is on "
            "outage.",
        )
    for line in lines:
        mw = line.hourly[key := line.direction(sender)]
        line.hourly[key] = np.where(binds, limit * (mw / np.where(binds, total, 1)), mw)
    return highest


def _line_rows(line: _Line, names: Names) -> list[Row]:
    draft, (forward, backward) = line.draft, (line.hourly[key] for key in _DIRECTIONS)
    line.span, dates = draft.service(forward + backward > 0)
    outages = constant_outages(line, line.out)
    shared = _ends(draft, line.ends) | (outages if outages["eford"] else {})

    def row(name: str, forward: Floats, backward: Floats) -> Row:
        cells: Row = shared | {"name": name, "mw": float(forward.max()), "backward_mw": float(backward.max())}
        shape = forward if forward.any() else backward
        return cells | ({"profile": draft.profile(name, shape)} if varies(shape[line.span]) else dates)

    name = draft.named("lines", line.name, names)
    if np.allclose(forward * backward.max(), backward * forward.max(), rtol=1e-12, atol=0):
        return [row(name, forward, backward)]
    line.note(
        "the forward and backward capacities vary differently, so each direction becomes a line of its own. "
        + (
            "The two lines then fail independently."
            if outages["eford"]
            else "This does not change any result."
        )
    )
    none = np.zeros(len(forward))
    return [row(name, forward, none), row(names.take(f"{name} backward"), none, backward)]
