"""The compiled engine against the plain reference, on random systems. Only the outages are the engine's."""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import simulator
from tests import reference
from tests.builders import Case, random_case, unit, with_real_fleet
from tests.engine import translate

SEEDS, FLEET_SEEDS = range(60), range(100, 180)
BROKEN_DOWN = ("lole_days", "lolh_hours", "eue_mwh")


def assert_close(actual, desired, what=""):
    assert_allclose(actual, desired, rtol=1e-9, atol=1e-7, err_msg=what)


def walk(case):
    """The study, and for each (scenario, draw) the engine's replay and the reference's states."""
    study, years = case.study(), {}
    for scenario in case.loads:
        for draw in range(case.draws):
            system = translate.system(case, scenario, draw)
            year = simulator.replay(study, scenario, draw)
            given = year["load_mw"].values.tolist(), year["available_mw"].values.tolist()
            years[scenario, draw] = year, reference.walk_year(system, *given)
    return study, years


@cache
def walked(seed):
    case = random_case(random.Random(seed))
    return case, *walk(case)


def assert_replays_agree(case, years):
    for (scenario, _), (year, states) in years.items():
        loads = [translate.load_mw(case, scenario) * factor for factor, _ in translate.forecast_errors(case)]
        assert any(np.allclose(year["load_mw"], load, rtol=1e-12) for load in loads)
        assert_close(
            year["available_mw"] + year["outage_mw"], translate.ratings_mw(case, scenario).sum(axis=0)
        )
        for name in ("variable_mw", "demand_response_mw", "unserved_mw"):
            assert_close(year[name], [state[name] for state in states], name)
        assert set(year["resource"].values) <= set(states[0]["output_mw"])
        # A row that is never in service is left out, and must do nothing in the reference either.
        for resource in set(states[0]["output_mw"]) - set(year["resource"].values):
            assert not any(state["output_mw"][resource] or state["stored_mwh"][resource] for state in states)
        for name in ("output_mw", "stored_mwh"):
            for resource, values in zip(year["resource"].values, year[name].values, strict=True):
                assert_close(values, [state[name][resource] for state in states], f"{name} of {resource}")


def assert_run_agrees(case, study, years):
    result = simulator.run(study, jobs=1)
    times, shape = list(case.times.to_pydatetime()), (len(case.loads), case.draws)
    found = {key: reference.year_metrics(times, states) for key, (_, states) in years.items()}
    weights = np.repeat(translate.weights(case), case.draws) / case.draws

    def each_year(name):
        return np.array([year[name] for year in found.values()])

    expected = {}
    for name in (*BROKEN_DOWN, "lole_peak_hour_days", "events"):
        assert_close(result.dataset[f"year_{name}"], each_year(name).reshape(shape), name)
        expected[name] = weights @ each_year(name)
    energy_mwh = translate.weights(case) @ [translate.load_mw(case, name).sum() for name in case.loads]
    expected["neue_ppm"] = 1e6 * expected["eue_mwh"] / energy_mwh
    expected["event_hours"] = expected["lolh_hours"] / expected["events"] if expected["events"] else None
    expected["cvar95_eue_mwh"] = reference.worst_share_mean(each_year("eue_mwh"), weights)
    values = {name: metric["value"] for name, metric in result.summary["metrics"].items()}
    assert values == {
        name: None if value is None else pytest.approx(value, rel=1e-9, abs=1e-7)
        for name, value in expected.items()
    }

    unserved = each_year("unserved_mw")
    assert_array_equal(result.dataset["lolp"], (unserved > 0).reshape(*shape, -1).mean(axis=1))
    assert_close(result.dataset["eue_mwh"], unserved.reshape(*shape, -1).mean(axis=1))

    log = [(*key, *event) for key, year in found.items() for event in year["log"]]
    events = result.tables["events"]
    assert list(events[["scenario", "draw", "start", "hours"]].itertuples(index=False, name=None)) == [
        (scenario, draw, case.times[first], hours) for scenario, draw, first, hours, *_ in log
    ]
    assert_close(events[["mwh", "deepest_mw"]], np.reshape([event[4:] for event in log], (-1, 2)))

    first_hours = np.array([np.isin(range(len(times)), year["first_hours"]) for year in found.values()])
    labels = {
        "season": np.array(["winter" if time.month in reference.WINTER else "summer" for time in times]),
        "month": np.array([str(time.month) for time in times]),
        "clock_hour": np.array([str(time.hour) for time in times]),
    }
    breakdowns = result.summary["breakdowns"]
    for name, hourly in zip(BROKEN_DOWN, (first_hours, unserved > 0, unserved), strict=True):
        for axis, label in labels.items():
            assert set(label) <= set(breakdowns[axis])
            parts = [weights @ hourly[:, label == part].sum(axis=1) for part in breakdowns[axis]]
            assert_close(
                [part[name]["value"] for part in breakdowns[axis].values()], parts, f"{name} by {axis}"
            )
        by_scenario = [breakdowns["scenario"][scenario][name]["value"] for scenario in case.loads]
        assert_close(by_scenario, each_year(name).reshape(shape).mean(axis=1), f"{name} by scenario")
    return result


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replay_has_every_state_of_the_reference(seed):
    case, _, years = walked(seed)
    assert_replays_agree(case, years)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_that_skips_hours_has_the_results_of_the_reference(seed):
    assert_run_agrees(*walked(seed))


@cache
def walked_fleet(seed):
    pick = random.Random(seed)
    case = with_real_fleet(random_case(pick), pick)
    # With more firm MW, shortfalls are rarer, and the run skips more hours between them.
    case = case.but({"resources.firm_mw": pick.choice([0, 30, 60, 90])})
    return case, *walk(case)


@pytest.mark.parametrize("seed", FLEET_SEEDS)
def test_so_too_with_every_column_of_a_real_fleet(seed):
    case, study, years = walked_fleet(seed)
    for key, (year, _) in years.items():
        assert_close(year["available_mw"], translate.available_mw(case, *key))
    assert_replays_agree(case, years)
    result = assert_run_agrees(case, study, years)
    unpaid_mwh = [sum(state["unpaid_mw"] for state in states) for _, states in years.values()]
    assert_close(np.ravel(result.dataset.get("year_unpaid_mwh", np.zeros(len(years)))), unpaid_mwh)


def test_the_random_fleets_borrow_repay_and_default():
    seen = Counter()
    for seed in FLEET_SEEDS:
        states = [state for _, states in walked_fleet(seed)[2].values() for state in states]
        seen["repays"] += any(state["demand_response_mw"] < 0 for state in states)
        seen["defaults"] += any(state["unpaid_mw"] for state in states)
        seen["seldom short"] += 0 < sum(state["unserved_mw"] > 0 for state in states) < 0.05 * len(states)
    assert min(seen.values()) >= 8, seen


@pytest.mark.parametrize("year", ["2026/27", "2027/28"])
def test_every_product_over_a_whole_delivery_year(year):
    # Each product is a binary digit of the response, and all of them together are never enough.
    # `limited` spends its calls in June, so one more product is there to meet the holidays.
    names = [*reference.standard_products(None), "office"]
    case = Case(
        np.where(np.random.default_rng(0).random(8760) < 0.7, 400.0, 50.0),
        units=[unit("A", 100)],
        demand=[{"name": name, "mw": 2**i, "product": name} for i, name in enumerate(names)],
        start=f"{year[:4]}-06-01",
        timezone="America/New_York",
        draws=1,
        settings={
            "study.delivery_year": year,
            "products": {"office": {"days": "working-days"}},
            "demand_response.winter_factors": [h / 24 for h in range(24)],
        },
    )
    study, years = walk(case)
    assert_replays_agree(case, years)
    assert_run_agrees(case, study, years)


def situations(case, year, states):
    """Which of the things that make dispatch hard happen in this year."""
    stores = reference.Area(translate.system(case, next(iter(case.loads)))).stores
    policy = case.settings["dispatch.storage_policy"]
    margins = year["available_mw"].values + case.settings.get("resources.firm_mw", 0)
    for before, state, supply_mw in zip(states, states[1:], margins[1:], strict=False):
        margin_mw = supply_mw - state["net_load_mw"]
        change = {s: state["stored_mwh"][s.row["name"]] - before["stored_mwh"][s.row["name"]] for s in stores}
        giving = [s for s in stores if change[s] < -1e-6]
        taken_mw = sum(change[s] / s.efficiency for s in stores)
        if state["unserved_mw"]:
            yield "unserved"
        elif len(giving) > 1 and policy == "time-to-go":
            yield "stores level"
        elif len({s.duration_hours for s in giving}) < len(giving):
            yield "equal durations share"
        if sum(mwh > 1e-6 for mwh in change.values()) > 1 and abs(taken_mw - margin_mw) < 1e-6:
            yield "stores share a small surplus"
        if margin_mw < 0 and any(mwh > 1e-6 for mwh in change.values()):
            yield "clipped output charges in a shortfall"
        if any(state["stored_mwh"][s.row["name"]] < 1e-9 for s in giving):
            yield "a store runs dry"
        if taken_mw > 1e-6 and all(s.row["mwh"] - state["stored_mwh"][s.row["name"]] < 1e-9 for s in stores):
            yield "all stores are full again"


def test_the_random_systems_reach_the_hard_cases():
    seen = Counter()
    for seed in SEEDS:
        case, _, years = walked(seed)
        (scenario, _), (year, states) = next(iter(years.items()))
        seen.update(set(situations(case, year, states)))
        for limit in ("calls", "call_hours"):
            system = translate.system(case, scenario)
            for product in system.products.values():
                setattr(product, limit, np.inf)
            freed = reference.walk_year(system, year["load_mw"].values, year["available_mw"].values)
            pairs = zip(freed, states, strict=True)
            seen[f"{limit} bind"] += any(
                a["demand_response_mw"] > b["demand_response_mw"] + 1e-6 for a, b in pairs
            )
    assert len(seen) == 9, seen
    assert min(seen.values()) >= 3, seen
