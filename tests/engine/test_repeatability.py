"""A seed fixes every bit of a result, however the work is arranged."""

import importlib
import random
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import simulator
from simulator.engine.chunks import Chunk
from tests.builders import TABLES, Case, daily_load, store, unit

SUN = np.tile(np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0), 10)


def hybrid(name, mw, loop):
    return store(name, mw, 4 * 3.3, generation_mw=1.7 * mw, storage_mw=3.3, profile="sun", loop=loop)


# No size is round, so that the order of any sum would show in the last bits.
CASE = Case(
    {name: daily_load(10, 430.7, seed) for seed, name in enumerate(["mild", "hot", "cold"])},
    units=[unit(f"U{i}", 30.1 + 3.7 * i, 0.13, 4 + i) for i in range(8)]
    + [unit("D", 40.3, 0.1, 7, derate_mw=11.1, derate_rate=0.1, winter_mw=44.4)],
    variable=[{"name": f"V{i}", "mw": 3.1 * i, "profile": "sun", "limit_mw": 7.7} for i in range(1, 6)],
    storage=[store(f"S{i}", 1.1 * i, 4.4 * i, eford=0.03) for i in range(1, 5)],
    combination=[hybrid("H1", 5.3, "open"), hybrid("H2", 6.1, "closed"), hybrid("H3", 7.9, "open")],
    demand=[{"name": f"R{i}", "mw": 0.7 * i, "product": ["annual", "few"][i % 2]} for i in range(1, 8)],
    profiles={"sun": SUN},
    start="2027-10-27",
    draws=50,
    settings={"load.uncertainty": 0.04, "load.weights": {"hot": 3}, "products.few": {"calls": 2}},
)


@pytest.fixture(scope="module", params=["duration", "time-to-go"])
def case(request):
    return CASE.but({"dispatch.storage_policy": request.param})


@pytest.fixture(scope="module")
def result(case):
    found = simulator.run(case.study(), jobs=1)
    assert found.summary["years_with_loss"] > 100
    return found


def assert_same(a, b):
    xr.testing.assert_equal(a.dataset, b.dataset)
    for part in ("metrics", "windows", "breakdowns", "between_weather_years"):
        assert a.summary[part] == b.summary[part]


@pytest.mark.parametrize("jobs", [2, 7, 200])
def test_the_number_of_jobs_changes_nothing(case, result, jobs):
    assert_same(simulator.run(case.study(), jobs=jobs), result)


def test_where_chunks_are_cut_changes_nothing(case, result, monkeypatch):
    cuts = []

    def ragged(system, draws, jobs):
        for scenario in range(3):
            edges = [0, *sorted(random.Random(scenario).sample(draws[1:], 9)), len(draws)]
            cuts.extend(Chunk(scenario, a, b - a) for a, b in pairwise(edges))
        return cuts

    monkeypatch.setattr(importlib.import_module("simulator.studies.run"), "chunks", ragged)
    assert_same(simulator.run(case.study(), jobs=3), result)
    assert len(cuts) == 30


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(case, result, seed):
    pick = random.Random(seed)
    shuffled = case.but(
        **{kind: pick.sample(getattr(case, kind), len(getattr(case, kind))) for kind in TABLES}
    )
    assert_same(simulator.run(shuffled.study()), result)
    xr.testing.assert_equal(*(simulator.replay(each.study(), "hot", 3) for each in (case, shuffled)))


def test_the_order_of_scenarios_changes_no_year(case, result):
    turned = simulator.run(case.but(load=dict(reversed(case.load.items()))).study()).dataset
    kept = ["year_eue_mwh", "eue_mwh", "lolp"]
    xr.testing.assert_equal(turned[kept].sel(scenario=list(case.load)), result.dataset[kept])


def test_the_first_draws_do_not_depend_on_how_many_follow(case, result):
    fewer = simulator.run(case.but(draws=13).study())
    assert_array_equal(fewer.dataset["year_eue_mwh"], result.dataset["year_eue_mwh"][:, :13])
    assert fewer.tables["events"].equals(result.tables["events"].query("draw < 13").reset_index(drop=True))


def test_another_seed_gives_other_years(case, result):
    ours, theirs = (
        r.dataset["year_eue_mwh"].values for r in (result, simulator.run(case.but(seed=2).study()))
    )
    assert set(ours.ravel()) & set(theirs.ravel()) <= {0}


def test_a_replay_is_the_year_that_the_run_saw(case, result):
    study = case.study()
    unserved_mw = np.array(
        [simulator.replay(study, "hot", draw)["unserved_mw"] for draw in range(case.draws)]
    )
    hot = result.dataset.sel(scenario="hot")
    # `cumsum` adds in order, as the run does, so the bits are the same.
    assert_array_equal(unserved_mw.cumsum(axis=1)[:, -1], hot["year_eue_mwh"])
    assert_array_equal((unserved_mw > 0).mean(axis=0), hot["lolp"])


def test_no_hour_is_lost_from_a_run_that_is_nearly_always_short():
    # 200,000 unserved hours are more than the engine hands over at once.
    study = Case([100] * 2000, units=[unit("A", 60, 0.5, 3), unit("B", 40, 0.5, 3)], draws=140).study()
    found = simulator.run(study, jobs=1).dataset
    outage_mw = np.array([simulator.replay(study, "base", draw)["outage_mw"] for draw in range(140)])
    assert_array_equal(found["year_eue_mwh"][0], outage_mw.sum(axis=1))
    assert_allclose(found["eue_mwh"][0], outage_mw.mean(axis=0), rtol=1e-12)
    assert_array_equal(np.bincount(found["event_draw"], found["event_mwh"]), outage_mw.sum(axis=1))
