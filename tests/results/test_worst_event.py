"""The hours that a result keeps of its worst event."""

import numpy as np
import pytest
from hypothesis import given, settings

import simulator
from tests.builders import cases, daily_load, make_study, store, unit


def check_against_the_log(result):
    dataset = result.dataset
    event = dataset.isel(event=dataset["worst_event"].item())
    first = np.flatnonzero(dataset["worst_time"].values == event["event_start"].values).item()
    unserved_mw = dataset["worst_unserved_mw"].values[first : first + event["event_hours"].item()]
    assert unserved_mw.sum() == pytest.approx(dataset["event_mwh"].values.max())


@settings(max_examples=25)
@given(cases())
def test_the_states_balance_and_match_the_log(case):
    study = case.study()
    result = simulator.run(study)
    dataset = result.dataset
    assert ("worst_event" in dataset) == bool(dataset.sizes["event"])
    if "worst_event" in dataset:
        parts = ("available", "variable", "direct", "storage", "demand_response", "unserved")
        spare_mw = (
            sum(dataset[f"worst_{name}_mw"] for name in parts)
            + study.system.firm_mw
            - dataset["worst_load_mw"]
        )
        assert np.abs(spare_mw[dataset["worst_unserved_mw"] > 0]).max() < 1e-5
        if dataset["event_hours"].max() <= 120:
            check_against_the_log(result)


def test_it_need_not_be_in_the_worst_year_and_must_have_weight():
    loads = {name: np.full(200, 50.0) for name in ("many", "deep", "unweighted")}
    loads["many"][::10], loads["deep"][100], loads["unweighted"][5] = 120, 150, 900
    keys = {"load.weights": {"unweighted": 0}, "output.hourly": "none"}
    dataset = simulator.run(make_study(loads, units=[unit("A", 100)], settings=keys)).dataset
    assert dataset["event_scenario"][dataset["worst_event"]] == "deep"
    assert dataset["worst_load_mw"].values.tolist() == [50] * 30 + [150] + [50] * 18


def test_of_an_endless_event_the_days_around_its_deepest_hour_are_kept():
    load = np.full(2000, 110.0)
    load[1500] = 170
    dataset = simulator.run(make_study(load, units=[unit("A", 100)])).dataset
    assert dataset.sizes["worst_hour"] == 7 * 24
    assert dataset["worst_unserved_mw"].max() == 70


def test_a_rating_keeps_the_event_of_its_solved_system():
    units = [unit(f"G{i}", 50, 0.08) for i in range(8)]
    study = make_study(daily_load(20, 200), units=units, storage=[store("B", 20, 40)], draws=200)
    check_against_the_log(simulator.elcc(study, solve=True, target=0.5))
