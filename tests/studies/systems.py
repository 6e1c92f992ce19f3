"""Systems for the tests of solves and ratings, and plain runs to hold them against."""

import numpy as np
import pandas as pd

import simulator
from tests.builders import TABLES, Case, daily_load, store, unit


def of(name, row, **columns):
    """The row, in the class `name`."""
    return {**row, "class": name, **columns}


def metric(case, name="eue_mwh"):
    return simulator.run(case.study(), jobs=1).summary["metrics"][name]["value"]


def with_firm(case, more_mw):
    return case.but({"resources.firm_mw": case.settings.get("resources.firm_mw", 0) + more_mw})


def resized(case, name, factor, *, candidate=False):
    """With the built rows of a class, or its candidates, rewritten at another size and in the system."""

    def rewritten(row, kind):
        if row.get("class", kind) != name or row.get("candidate", False) != candidate:
            return row
        sizes = {key: value * factor for key, value in row.items() if key.endswith(("mw", "mwh"))}
        return (
            row
            | sizes
            | {"candidate": False}
            | ({"derate_rate": 0} if kind == "units" and not factor else {})
        )

    return case.but(**{kind: [rewritten(row, kind) for row in getattr(case, kind)] for kind in TABLES})


def sunshine(days):
    return np.tile(np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0), days)


def week(draws=200, **settings):
    """Sixteen units, solar and a battery, which lose load in many of the years."""
    return Case(
        {"mild": daily_load(7, 730, 1), "hot": daily_load(7, 750, 2)},
        units=[of("coal", unit(f"coal {i}", 50 + 7 * i, 0.08, 12)) for i in range(8)]
        + [of("gas", unit(f"gas {i}", 20 + 3 * i, 0.1, 6)) for i in range(8)],
        variable=[{"name": "PV", "class": "solar", "mw": 60, "profile": "sun"}],
        storage=[of("battery", store("Battery", 30, 60))],
        profiles={"sun": sunshine(7)},
        draws=draws,
        settings={"load.weights": {"mild": 3, "hot": 1}, "output.hourly": 0} | settings,
    )


def three_units(load, draws=2000, more=()):
    """With 10 MW each, out a tenth of the time: 30, 20, 10 and 0 MW at 0.729, 0.243, 0.027 and 0.001."""
    units = [of("old", unit(f"G{i}", 10, 0.1, 1 / 0.9)) for i in range(3)]
    return Case(load, units=[*units, *more], draws=draws, settings={"output.hourly": 0})


CANDIDATES = {
    "units": [
        of("new", unit("New", 40, 0.15, 5, derate_mw=10, derate_rate=0.1)),
        of("gas", unit("New gas", 25, 0.1, 4)),
        of("oil", unit("New oil", 25, 0.1, 4)),
        of("hydro", unit("New hydro", 15)),
    ],
    "variable": [
        {"name": "New PV", "class": "tracking", "mw": 10, "profile": "sun", "limit_mw": 7},
        {"name": "New wind", "class": "wind", "mw": 30, "profile": "sun"},
    ],
    "storage": [of("long", store("Long", 5, 40, charge_mw=20))],
    "demand": [{"name": "New DR", "class": "new DR", "mw": 4, "product": "firm"}],
}


def everything(policy="duration", *, candidates=True):
    """Every table, with curves, historical days, maintenance, load uncertainty and limits on calls."""
    base, noise = week(40), np.random.default_rng(5)
    past = pd.date_range("2020-06-01", periods=40 * 24, freq="h", tz="UTC")
    history = {name: noise.uniform(least, 1, len(past)) for name, least in (("hydro", 0.5), ("wind", 0))}
    history["index"] = np.repeat(noise.uniform(20, 38, 40), 24)
    hybrid = {"mw": 20, "generation_mw": 30, "profile": "sun", "storage_mw": 10, "mwh": 30, "loop": "closed"}
    tables = {
        "units": [*base.units, of("hydro", unit("Dam", 30))],
        "variable": [
            *base.variable,
            {"name": "Wind", "class": "wind", "mw": 40, "profile": "sun", "limit_mw": 30},
        ],
        "storage": [*base.storage, of("pumped", store("Pumped", 15, 90, eford=0.05, initial_charge=0.5))],
        "combination": [{"name": "Hybrid", "class": "hybrid", **hybrid}],
        "demand": [{"name": "DR", "class": "DR", "mw": 25, "product": "brief"}],
    }
    curves = {"class": ["gas", "gas", "oil", "oil"], "temperature_c": [20, 35] * 2, "eford": [0.05, 0.3] * 2}
    if candidates:
        for kind, rows in CANDIDATES.items():
            tables[kind] += [row | {"candidate": True} for row in rows]
    settings = {
        "load.peak_mw": 800,
        "load.uncertainty": 0.03,
        "dispatch.storage_policy": policy,
        "products.brief": {"calls": 2, "call_hours": 3, "factor": "load"},
    }
    data = {
        "temperature": pd.Series(daily_load(7, 36, 3), base.times),
        "outages.temperature_curves": pd.DataFrame(curves),
        "outages.history": pd.DataFrame(history, past),
        "maintenance.schedule": pd.DataFrame(
            [{"unit": "coal 2", "start": "2027-07-02", "end": "2027-07-04"}]
        ),
    }
    return base.but(settings, **tables, data=data)
