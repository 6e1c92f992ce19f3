"""Edges of the dispatch rule that random systems seldom land on, worked by hand."""

import pytest
from numpy.testing import assert_allclose

import simulator
from tests.builders import make_study, store, unit

STEADY = [unit("Steady", 100)]


def replay(load, **fields):
    return simulator.replay(make_study(load, units=STEADY, **fields), "base", 0)


def demand(product, mw=10):
    return {"name": product, "mw": mw, "product": product}


def test_a_shortfall_counts_only_above_a_millionth_of_a_megawatt():
    assert_allclose(replay([100, 100 + 9e-7, 100 + 2e-6])["unserved_mw"], [0, 0, 2e-6], rtol=1e-6)


@pytest.mark.parametrize("first", ["demand", "storage"])
def test_what_stores_and_demand_leave_counts_only_above_a_millionth(first):
    order = [first, *({"demand", "storage"} - {first})]
    fields = {
        "storage": [store("S", 5, 50)],
        "demand": [demand("firm")],
        "settings": {"dispatch.order": order},
    }
    assert_allclose(replay([115 + 9e-7, 115 + 2e-6], **fields)["unserved_mw"], [0, 2e-6], rtol=1e-6)


@pytest.mark.parametrize("first_hour_mw", [100 + 9e-7, 110 + 9e-7])
def test_a_negligible_shortfall_spends_no_call(first_hour_mw):
    settings = {"products.once": {"calls": 1, "call_hours": 1, "factor": "one"}}
    year = replay([first_hour_mw, 120], demand=[demand("firm"), demand("once")], settings=settings)
    assert year["demand_response_mw"][1] == 20


def test_a_call_runs_through_idle_hours_and_ends_with_its_day():
    load = [105, 90, 105, 105] + [105] * 4 + [90] * 20 + [105]
    settings = {"products.twice": {"calls": 2, "call_hours": 3, "factor": "one"}}
    year = replay(load, demand=[demand("twice")], start="2027-07-01 20:00", settings=settings)
    assert year["demand_response_mw"].values.tolist() == [5, 0, 5, 0] + [5, 5, 5, 0] + [0] * 21

    late = replay([105] * 4, demand=[demand("twice")], start="2027-07-01 23:00", settings=settings)
    assert late["demand_response_mw"].values.tolist() == [5, 5, 5, 5]
    settings["products.twice"]["calls"] = 1
    last = replay([105] * 4, demand=[demand("twice")], start="2027-07-01 23:00", settings=settings)
    assert last["demand_response_mw"].values.tolist() == [5, 0, 0, 0]


@pytest.mark.parametrize(
    ("first", "second", "second_is_called_first"),
    [
        ({"calls": 2, "call_hours": 2}, {"calls": 3, "call_hours": 1}, True),
        ({"calls": 2, "call_hours": 1}, {"calls": 2, "call_hours": 2}, True),
        ({"calls": 2, "call_hours": 1}, {"calls": 2, "call_hours": 1}, False),
        ({"call_hours": 1}, {}, True),
    ],
)
def test_products_go_by_calls_then_by_their_length_then_by_name(first, second, second_is_called_first):
    # The first hour needs one of them. Two hours on, that one's call is over, unless it has no limit.
    products = {"a": first | {"factor": "one"}, "b": second | {"factor": "one"}}
    year = replay([101, 90, 200], demand=[demand("b", 20), demand("a", 10)], settings={"products": products})
    still_there_mw = (10 if second else 30) if second_is_called_first else 20
    assert year["demand_response_mw"][2] == still_there_mw


def test_eford_lowers_output_and_recharge_as_in_manual_20a():
    year = replay([300, 300, 0], storage=[store("S", 100, 400, eford=0.05)])
    assert_allclose(year["output_mw"][0], [95, 95, -95])
    assert_allclose(year["stored_mwh"][0], [305, 210, 210 + 95 * 0.85])


@pytest.mark.parametrize(("mwh", "given_mw"), [(40.04, [5, 5]), (40.06, [0, 10])])
def test_durations_tie_to_a_hundredth_of_an_hour(mwh, given_mw):
    year = replay([110], storage=[store("A", 10, 40), store("B", 10, mwh)])
    assert_allclose(year["output_mw"].sel(resource=["A", "B"])[:, 0], given_mw)
