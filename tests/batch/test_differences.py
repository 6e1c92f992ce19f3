"""The paired standard error of a difference, against the spread of that difference over many seeds."""

from dataclasses import replace

import numpy as np
import pytest

import simulator
from simulator.batch.compare import difference, estimates_of
from tests.builders import Case, daily_load, store, unit

SEEDS = 40
LOAD = {"mild": daily_load(3, 960), "hot": daily_load(3, 1000, seed=1)}
SYSTEM = Case(
    LOAD,
    units=[unit(f"U{i}", 31 + 1.37 * i, 0.08, 12, **{"class": "ab"[i % 2]}) for i in range(24)],
    storage=[store("S", 30, 60)],
    draws=600,
    settings={"load.weights": {"mild": 3}, "load.source_peak_mw": 1000, "output.hourly": "none"},
)
MORE_LOAD = SYSTEM.but({"load.peak_mw": 1004})
MORE_STORAGE = SYSTEM.but({"scale.storage": 1.3})
RUN = ["lole_days", "eue_mwh", "event_hours", "cvar95_eue_mwh"]


def figures(work, study, seed):
    result = work(replace(study, seed=seed), jobs=1)
    return estimates_of(result.dataset.variables, result.summary)


def spreads(work, cases, names, seeds=SEEDS):
    """For each case and name: the real spread over the stated error, and over the error without pairing."""
    base, studies, found = SYSTEM.study(), [case.study() for case in cases], []
    for seed in range(seeds):
        theirs = figures(work, base, seed)
        for ours in (figures(work, study, seed) for study in studies):
            found += [
                (*difference(name, ours, theirs), np.hypot(ours.values[name][1], theirs.values[name][1]))
                for name in names
            ]
    value, paired, unpaired = np.moveaxis(np.reshape(found, (seeds, len(cases), len(names), 3)), -1, 0)
    return [value.std(axis=0, ddof=1) / np.sqrt((error**2).mean(axis=0)) for error in (paired, unpaired)]


def solve(study, **where):
    return simulator.solve(study, metric="eue_mwh", target=60, **where)


def elcc(study, **where):
    return simulator.elcc(study, step_mw=10, **where)


@pytest.mark.parametrize(
    ("work", "cases", "names"),
    [
        (simulator.run, [MORE_LOAD, MORE_LOAD.but(draws=750)], RUN),
        (solve, [MORE_STORAGE.but(draws=650)], ["peak_mw", "irm"]),
        (elcc, [MORE_LOAD], ["rating.a", "rating.storage"]),
    ],
    ids=["run", "solve", "elcc"],
)
def test_the_paired_error_is_the_real_spread(work, cases, names):
    paired, unpaired = spreads(work, cases, names)
    tolerance = 3.5 / np.sqrt(2 * (SEEDS - 1))  # Standard errors of a standard deviation.
    assert paired == pytest.approx(1, abs=tolerance)
    assert (unpaired < 1 - tolerance).all()


def test_years_are_paired_by_their_scenarios_name():
    base = figures(simulator.run, SYSTEM.study(), 1)
    turned = figures(simulator.run, SYSTEM.but(load=dict(reversed(LOAD.items()))).study(), 1)
    assert difference("eue_mwh", turned, base) == pytest.approx((0, 0), abs=1e-9)
    others = SYSTEM.but({"load.weights": {}}, load={"x": LOAD["mild"], "y": LOAD["hot"]}, draws=100)
    other = figures(simulator.run, others.study(), 1)
    apart = np.hypot(base.values["eue_mwh"][1], other.values["eue_mwh"][1])
    assert difference("eue_mwh", other, base)[1] == pytest.approx(apart)


def test_one_draw_gives_a_difference_with_no_error():
    one, base = (figures(simulator.run, case.study(), 1) for case in (SYSTEM.but(draws=1), SYSTEM))
    assert difference("eue_mwh", one, base) == (one.values["eue_mwh"][0] - base.values["eue_mwh"][0], None)
