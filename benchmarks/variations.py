"""The PJM study with made-up additions: a fleet that uses the newer columns, and a split into areas."""

from typing import Any

import numpy as np
import pandas as pd

import simulator

_KEPT_SECTIONS = ("study", "demand_response")


def _rebuilt(
    study: simulator.Study,
    tables: dict[str, pd.DataFrame],
    *,
    profiles: dict[str, pd.DataFrame] | None = None,
    data: dict[str, Any] | None = None,
    settings: dict[str, Any] | None = None,
) -> simulator.Study:
    system = study.system
    own = {name: _frame(study, series) for name, series in system.profiles.items()}
    kept = {key: study.settings[key] for key in _KEPT_SECTIONS}
    return simulator.build_study(
        _load(study), **tables, profiles=own | (profiles or {}), data=data, settings=kept | (settings or {})
    )


def _frame(study: simulator.Study, by_scenario: Any) -> pd.DataFrame:
    names = study.system.load.names
    return pd.DataFrame({name: by_scenario[i] for i, name in enumerate(names)}, study.system.calendar.time)


def _load(study: simulator.Study) -> pd.DataFrame:
    return _frame(study, [study.system.load.mw(i) for i in range(len(study.system.load.names))])


def with_real_fleet(study: simulator.Study) -> simulator.Study:
    """Hourly ratings on every unit by class, sampled storage outages, and half of demand response paid back."""
    tables, load = study.tables, _load(study)
    units, demand = tables["units"], tables["demand"]
    stress = load / load.max().max()
    # Ratings fall as the load rises, and are near 1 at the peak, so that the risk stays about what it was.
    profiles = {name: 1 + 0.01 * (i + 1) * (0.95 - stress) for i, name in enumerate(units["class"].unique())}
    units["profile"] = units["class"]
    for kind in ("storage", "combination"):
        tables[kind]["mttr_hours"] = 24
    demand[["mw", "icap_mw", "payback_mw"]] /= 2
    tables["demand"] = pd.concat(
        [demand, demand.assign(payback_hours=12).rename(lambda name: f"{name}, shifted")]
    )
    settings = {"outages.sampled": ["storage", "combination"], "resources.firm_mw": study.system.firm_mw}
    return _rebuilt(study, tables, profiles=profiles, settings=settings)


def in_areas(study: simulator.Study, count: int) -> simulator.Study:
    """Every second area has too little of its own at its peak. Lines that can fail make a ring with chords."""
    names, tables = [f"Area {i:03}" for i in range(count)], study.tables
    capacity_mw = np.zeros(count)
    for kind in ("variable", "demand"):  # Each of these rows stands for many sites, all over the system.
        sizes = [column for column in tables[kind] if column.endswith("mw")]
        tables[kind][sizes] /= count
        copies = [tables[kind].rename(f"{{}} {i}".format).assign(area=name) for i, name in enumerate(names)]
        tables[kind] = pd.concat(copies)
    for kind in ("units", "storage", "combination"):
        table = tables[kind]
        place = np.zeros(len(table), int)
        for row in np.argsort(-table["mw"].to_numpy(), kind="stable"):
            # Units go to the area that has least, and the few storage plants are dealt out in turn.
            place[row] = capacity_mw.argmin() if kind == "units" else (row + len(kind)) % count
            capacity_mw[place[row]] += table["mw"].iloc[row] * (kind == "units")
        table["area"] = np.array(names)[place]
    shares = capacity_mw * np.where(np.arange(count) % 2, 1.15, 0.85)
    load, shares = _load(study), shares / shares.sum()
    pairs = {
        (i, (i + step) % count)
        for i in range(count)
        for step in (1, 5)
        if step == 1 or (i % 2 and count > 10)
    }
    lines = pd.DataFrame(
        [
            {"name": f"{a}-{b} {circuit}", "from": names[a], "to": names[b], "eford": 0.002, "mttr_hours": 20}
            for a, b in sorted(pairs)
            for circuit in (1, 2)
        ]
    ).assign(mw=0.1 * study.system.load.peak_mw / count * max(count / 4, 1) ** 0.5)
    data = {f"areas.{name}": load * share for name, share in zip(names, shares, strict=True)}
    areas = {name: {"firm_mw": study.system.firm_mw / count} for name in names}
    return _rebuilt(study, tables, data=data | {"network.lines": lines}, settings={"areas": areas})
