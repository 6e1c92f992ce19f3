"""Several areas, against linear programs and against the engine of one area."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import simulator
from tests import reference
from tests.builders import Case, unit
from tests.engine import translate
from tests.networks import Network, random_network, run
from tests.reference_network import walk_network

SEEDS = range(24)
TOTALS = ("lole_days", "lolh_hours", "eue_mwh", "lole_peak_hour_days", "events")


@cache
def walked(seed):
    network = random_network(random.Random(seed))
    year, cases = simulator.replay(network.study(), "hot", 1), network.areas.values()
    states = walk_network(
        [translate.system(case, "hot", 1) for case in cases],
        year["area_load_mw"].values,
        [translate.available_mw(case, "hot", 1) for case in cases],
        network.ties("hot", 1),
    )
    return network, year, states


def by_area(states, name):
    return np.array([state[name] for state in states]).T


@pytest.mark.parametrize("seed", SEEDS)
def test_every_hour_is_that_of_the_linear_programs(seed):
    _, year, states = walked(seed)
    assert_allclose(year["area_unserved_mw"], by_area(states, "area_unserved_mw"), atol=1e-4)
    assert_allclose(year["demand_response_mw"], by_area(states, "demand_response_mw"), atol=1e-4)
    for name, stored_mwh in zip(year["resource"].values, year["stored_mwh"].values, strict=True):
        assert_allclose(stored_mwh, [state["stored_mwh"][name] for state in states], atol=1e-4, err_msg=name)


@pytest.mark.parametrize("seed", SEEDS)
def test_flows_keep_their_limits_balance_each_area_and_never_circulate(seed):
    network, year, states = walked(seed)
    names = list(network.areas)
    for hour, ties in enumerate(network.ties("hot", 1)):
        flows = {tuple(name.split(" to ")): mw for name, mw in year["flow_mw"][:, hour].to_series().items()}
        flows |= {(end, start): -mw for (start, end), mw in flows.items()}
        for start, end, forward_mw, backward_mw in ties:
            assert -backward_mw - 1e-6 <= flows[names[start], names[end]] <= forward_mw + 1e-6
        TopologicalSorter(
            {end: [a for (a, b), mw in flows.items() if b == end and mw > 0] for end in names}
        ).prepare()
        net_mw = [sum(mw for (_, end), mw in flows.items() if end == name) for name in names]
        assert_allclose(year["area_import_mw"][:, hour], net_mw, atol=1e-9)
    # What is left over in an area is generation of its own that it did not need.
    unused_mw = by_area(states, "given_mw") + year["area_import_mw"].values
    assert (unused_mw > -1e-4).all()
    assert (unused_mw < np.maximum(by_area(states, "margin_mw"), 0) + 1e-4).all()


def test_the_random_networks_reach_the_hard_cases():
    seen = Counter()
    for seed in SEEDS:
        _, year, states = walked(seed)
        is_short, has_spare = (
            year["area_unserved_mw"].values > 0,
            by_area(states, "given_mw") + year["area_import_mw"].values > 1e-3,
        )
        seen["load is lost beside spare power"] += (is_short.any(axis=0) & has_spare.any(axis=0)).any()
        seen["several areas are short"] += (is_short.sum(axis=0) > 1).any()
        change = np.diff(year["stored_mwh"].values)
        seen["one charges as another gives"] += (
            (change > 0.1).any(axis=0) & (change < -0.1).any(axis=0)
        ).any()
    assert min(seen.values()) >= 5, seen


@pytest.mark.parametrize("seed", range(20))
def test_a_run_that_skips_hours_has_the_years_of_its_replays(seed):
    pick = random.Random(seed)
    network = random_network(pick, hours=200)
    firm_mw = pick.choice([0, 50, 80])
    network = replace(
        network,
        areas={name: case.but({"resources.firm_mw": firm_mw}) for name, case in network.areas.items()},
    )
    study, times = network.study(), list(network.first.times.to_pydatetime())
    dataset, lolp = run(study).dataset, 0
    for scenario, weight in zip(dataset["scenario"].values, dataset["weight"].values, strict=True):
        for draw in range(2):
            unserved_mw = simulator.replay(study, scenario, draw)["area_unserved_mw"].values
            own, lolp = dataset.sel(scenario=scenario, draw=draw), lolp + weight / 2 * (unserved_mw > 0)
            for name in set(TOTALS) - {"lole_peak_hour_days"}:
                found = [
                    reference.year_metrics(times, [{"unserved_mw": mw, "net_load_mw": 0} for mw in hours])[
                        name
                    ]
                    for hours in (*unserved_mw, unserved_mw.sum(axis=0))
                ]
                assert_allclose(
                    [*own[f"area_year_{name}"], own[f"year_{name}"]], found, atol=1e-7, err_msg=name
                )
    assert_allclose(dataset["area_lolp"], lolp)


def test_weeks_that_are_skipped_together_hide_no_brief_outage_of_a_line_or_peak_of_load():
    """A lives on imports over two lines. It is short only while one is out, or in one hour of high load."""
    load = np.full(2100, 130.0)
    load[1490] = 200
    areas = {"A": Case(load, units=[unit("GA", 100)], draws=12)}
    areas |= {name: Case(load * 0 + 10, units=[unit(f"G{name}", 100)]) for name in "BC"}
    lines = [
        {"name": name, "from": name, "to": "A", "mw": 20, "eford": 0.001, "mttr_hours": 2} for name in "BC"
    ]
    study = Network(areas, [*lines, {"name": "BC", "from": "B", "to": "C", "mw": 500}]).study()
    replayed = [simulator.replay(study, "base", draw)["unserved_mw"].values for draw in range(12)]
    assert_allclose(run(study).dataset["year_eue_mwh"][0], np.sum(replayed, axis=1))
    assert np.count_nonzero(replayed) > 30
    assert np.min(replayed, axis=0)[1490] == 60


@pytest.mark.parametrize("seed", range(12))
def test_unlimited_ties_give_the_result_of_one_area(seed):
    network = random_network(random.Random(seed), hours=60, loads_in_proportion=True)
    lines = [{"name": a + b, "from": a, "to": b, "mw": 1e6} for a, b in pairwise(network.areas)]
    # An area counts its own calls, and makes none while all its rows are away, so here none is.
    areas = {
        name: case.but(
            demand=[
                {key: row[key] for key in row.keys() - {"in_service", "retired", "mttr_hours"}}
                for row in case.demand
            ]
        )
        for name, case in network.areas.items()
    }
    network = Network(areas, lines)
    joined, pooled = run(network.study()).dataset, run(network.pooled().study()).dataset
    for name in TOTALS:
        assert_allclose(joined[f"year_{name}"], pooled[f"year_{name}"], atol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", range(12))
def test_with_no_ties_each_area_has_its_own_result(seed):
    network = random_network(random.Random(seed), hours=60)
    apart = run(network.study(settings={"network.scale": 0}))
    for area, case in network.areas.items():
        alone = run(case.study())
        for name in TOTALS:
            found = apart.dataset[f"area_year_{name}"].sel(area=area)
            assert_allclose(found, alone.dataset[f"year_{name}"], atol=1e-6, err_msg=name)
        own = apart.summary["areas"][area]["metrics"]["neue_ppm"]["value"]
        assert own == pytest.approx(alone.summary["metrics"]["neue_ppm"]["value"])


@pytest.mark.parametrize("seed", range(8))
def test_the_order_and_the_names_of_areas_change_nothing(seed):
    network = random_network(random.Random(seed), hours=60)
    new = dict(zip(network.areas, "ZYXWV", strict=False))

    def renamed(rows):
        return [row | {end: new[row[end]] for end in ("from", "to")} for row in reversed(rows)]

    areas = {new[name]: case for name, case in network.areas.items()}
    one, other = (
        run(network.study()),
        run(Network(areas, renamed(network.lines), renamed(network.interfaces)).study()),
    )
    for name in TOTALS:
        found = other.dataset[f"area_year_{name}"].sel(area=list(new.values()))
        assert_allclose(found, one.dataset[f"area_year_{name}"], atol=1e-6, err_msg=name)
    reordered = Network(dict(reversed(network.areas.items())), network.lines[::-1], network.interfaces)
    xr.testing.assert_equal(run(reordered.study()).dataset, one.dataset)


def test_the_number_of_jobs_changes_nothing():
    study = random_network(random.Random(3), hours=100).study(draws=40)
    one, other = (simulator.run(study, jobs=jobs) for jobs in (1, 7))
    xr.testing.assert_identical(one.dataset, other.dataset)
    assert one.summary == other.summary


def star(loads, mw):
    areas = {name: Case(load, units=[unit(f"G{name}", 100)]) for name, load in loads.items()}
    return Network(areas, [{"name": name, "from": name, "to": "A", "mw": mw} for name in list(loads)[1:]])


def test_spare_generation_is_used_in_proportion_as_far_as_the_ties_allow():
    year = simulator.replay(star({"A": [130, 165], "B": [80, 70], "C": [60, 10]}, 40).study(), "base", 0)
    assert_allclose(year["flow_mw"], [[10, 25], [20, 40]])


def test_an_interface_binds_where_load_is_lost_behind_it():
    # First both ties are full and A is short. Then they are full and it is served. Then B has nothing to send.
    result = run(star({"A": [200, 180, 150], "B": [0, 0, 100], "C": [0, 0, 0]}, 40).study())
    table = result.tables["interfaces"].set_index(["from", "to"])
    assert table["binding_hours"].to_dict() == {("B", "A"): 1, ("A", "B"): 0, ("C", "A"): 2, ("A", "C"): 0}
    assert table["eue_mwh"][:, "A"].to_dict() == {"B": 20, "C": 30}
