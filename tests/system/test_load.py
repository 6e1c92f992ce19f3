"""The 50/50 peak, and what scaling the load does to it."""

import pytest
from numpy.testing import assert_allclose

import simulator
from tests.builders import Case, unit

# The last hour of 31 August and the first of 1 September, in New York.
CASE = Case(
    {"a": [100, 500], "b": [140, 600], "c": [400, 100], "d": [120, 800]},
    units=[unit("A", 0)],
    demand=[{"name": "DR", "mw": 10}],
    start="2027-08-31 23:00",
    timezone="America/New_York",
    settings={"load.weights": {"c": 50}},
)


@pytest.mark.parametrize(("settings", "peak_mw"), [({}, 550), ({"study.delivery_year": "2027/28"}, 130)])
def test_the_default_peak_is_the_unweighted_median_and_of_the_summer_in_a_delivery_year(settings, peak_mw):
    assert simulator.run(CASE.but(settings).study()).summary["peak_mw"] == peak_mw


def test_a_delivery_year_with_no_summer_hour_needs_its_peak_given():
    with pytest.raises(simulator.InputError, match="source_peak_mw"):
        CASE.but({"study.delivery_year": "2027/28"}, start="2027-09-01").study()


@pytest.mark.parametrize("peak_mw", [250, 500])
def test_scaling_the_load_leaves_f_as_it_was_and_f_may_pass_one(peak_mw):
    year = simulator.replay(CASE.but({"load.source_peak_mw": 250, "load.peak_mw": peak_mw}).study(), "a", 0)
    assert_allclose(year["load_mw"], [0.4 * peak_mw, 2 * peak_mw])
    assert_allclose(year["demand_response_mw"], [4, 20])


def test_forecast_error_moves_f():
    study = CASE.but({"load.source_peak_mw": 250, "load.uncertainty": 0.1}).study()
    years = [simulator.replay(study, "a", draw) for draw in range(10)]
    assert len({float(year["load_mw"][0]) for year in years}) > 1
    for year in years:
        assert_allclose(year["demand_response_mw"], 10 * year["load_mw"] / 250)
