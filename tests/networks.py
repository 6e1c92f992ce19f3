"""Studies of several areas, made of one `Case` for each."""

from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

import simulator
from tests.builders import TABLES, Case, random_case, with_real_fleet
from tests.engine import translate
from tests.reference_outages import is_up

_SHARED = ("products", "dispatch.", "demand_response.", "load.weights", "load.uncertainty", "outages.sampled")


@dataclass(frozen=True)
class Network:
    """The areas' cases have the same hours, scenarios, profiles and rules."""

    areas: dict
    lines: list
    interfaces: list = field(default_factory=list)

    @property
    def first(self):
        return next(iter(self.areas.values()))

    def rows(self, kind):
        return [row | {"area": name} for name, case in self.areas.items() for row in getattr(case, kind)]

    def study(self, draws=None, settings=None):
        first, data = self.first, {"network.lines": self.lines, "network.interfaces": self.interfaces}
        data = {key: pd.DataFrame(rows) for key, rows in data.items() if rows}
        for name, case in self.areas.items():
            data[f"areas.{name}"] = pd.DataFrame(case.loads, case.times, dtype=float)
            data |= {f"areas.{name}.imports": case.data["imports"]} if "imports" in case.data else {}
        areas = {
            name: {"firm_mw": case.settings.get("resources.firm_mw", 0)} for name, case in self.areas.items()
        }
        shared = {key: value for key, value in first.settings.items() if key.startswith(_SHARED)}
        tables = {kind: self.rows(kind) for kind in TABLES}
        whole = replace(first, settings=shared | {"areas": areas} | (settings or {}), data=data, **tables)
        return whole.but(draws=draws or first.draws).study()

    def pooled(self):
        """As one area."""
        cases = list(self.areas.values())
        imports = [case.data["imports"] for case in cases if "imports" in case.data]
        return self.first.but(
            {"resources.firm_mw": sum(case.settings.get("resources.firm_mw", 0) for case in cases)},
            load={name: sum(np.asarray(case.loads[name]) for case in cases) for name in self.first.loads},
            data={"imports": sum(imports)} if imports else {},
            **{kind: self.rows(kind) for kind in TABLES},
        )

    def ties(self, scenario, draw):
        """For each hour, (from, to, forward MW, backward MW) of each pair of areas that has lines."""
        case, names = self.first, list(self.areas)
        limits = {pair: np.zeros(len(case.times)) for line in self.lines for pair in _both_ways(line)}
        for line in self.lines:
            up = is_up(line, case.seed, scenario, draw, len(case.times), "line")
            factor = translate.ratings_mw(replace(case, units=[line | {"mw": 1}]), scenario)[0] * up
            for pair, mw in _both_ways(line).items():
                limits[pair] += mw * factor
        for interface in self.interfaces:
            for pair, mw in _both_ways(interface).items():
                limits[pair] = np.minimum(limits[pair], mw)
        return [
            [
                (names.index(a), names.index(b), limits[a, b][hour], limits[b, a][hour])
                for a, b in limits
                if a < b
            ]
            for hour in range(len(case.times))
        ]


def _both_ways(row):
    return {(row["from"], row["to"]): row["mw"], (row["to"], row["from"]): row.get("backward_mw", row["mw"])}


def random_network(pick, hours=10, *, loads_in_proportion=False):
    """Two to five areas with every kind of resource, joined by lines that fail and often bind."""
    noise, names = np.random.default_rng(pick.randrange(2**32)), list("ABCDE")[: pick.choice([2, 3, 4, 5])]
    base = random_case(pick)
    scenarios, areas = ["mild", "hot"], {}
    profiles = {"sun": noise.uniform(0, 1, hours).round(1), "heat": noise.choice([0.8, 1, 1.1], hours)}
    profiles["wind"] = {name: noise.uniform(0, 1, hours).round(1) for name in scenarios}
    settings = {key: value for key, value in base.settings.items() if key.startswith(_SHARED)}
    settings |= {"load.weights": {"mild": 3}, "outages.sampled": ["storage", "combination", "demand"]}
    shape = {scenario: noise.uniform(0.3, 1.5, hours) for scenario in scenarios}
    for name in names:
        own = replace(random_case(pick), load=np.ones(hours), start=base.start, timezone=base.timezone)
        own = with_real_fleet(own, pick)
        level_mw = 15 + sum(row["mw"] * (1 - row["eford"]) for row in own.units)
        shapes = (
            shape
            if loads_in_proportion
            else {scenario: noise.uniform(0.3, 1.5, hours) for scenario in scenarios}
        )
        areas[name] = Case(
            {scenario: level_mw * each for scenario, each in shapes.items()},
            **{
                kind: [row | {"name": f"{row['name']} of {name}"} for row in getattr(own, kind)]
                for kind in TABLES
            },
            profiles=profiles,
            start=base.start,
            timezone=base.timezone,
            seed=base.seed,
            settings=settings | {"resources.firm_mw": pick.choice([0, 0, -10, 40])},
            data=own.data,
        )
    pairs = [pair for pair in combinations(names, 2) if pick.random() < 0.7] or [tuple(names[:2])]
    lines, interfaces = [], []
    for pair in pairs:
        for number in range(pick.choice([1, 1, 2])):
            line = dict(zip(("from", "to"), pick.sample(pair, 2), strict=True))
            line |= {"name": f"{pair} {number}", "mw": pick.choice([3, 8, 20, 0])}
            more = ({"backward_mw": 5}, {"eford": 0.3, "mttr_hours": 3}, {"profile": "wind"})
            lines.append(
                line | {key: value for each in more if pick.random() < 0.3 for key, value in each.items()}
            )
        if pick.random() < 0.3:
            interfaces.append({"from": pair[1], "to": pair[0], "mw": 4, "backward_mw": 9})
    return Network(areas, lines, interfaces)


def run(study):
    return simulator.run(study, jobs=1)
