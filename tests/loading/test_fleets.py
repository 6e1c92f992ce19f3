"""The columns of real fleets: what they mean, what they leave alone, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import Case, daily_load, store, unit
from tests.studies.systems import of
from tests.weather.studies import assert_agrees, refusal, state

WEEK = Case(daily_load(7, 260), units=[unit("A", 100, 0.1, 5), unit("B", 120, 0.2, 9)], draws=20_000)
HYBRID = {
    "name": "H",
    "mw": 10,
    "generation_mw": 20,
    "profile": "p",
    "storage_mw": 10,
    "mwh": 40,
    "loop": "open",
}
P = {"p": np.tile([0.05, 0.1, 0.3, 0.2], 42)}


def outages(*units):
    return state(WEEK.but(units=list(units), profiles=P).study(), "outage_mw", draw=3)


def test_the_first_of_a_count_keep_their_draws():
    one, two = (outages(unit("G", 10, 0.3, 4, count=count)) for count in (1, 2))
    np.testing.assert_array_equal(two - one, outages(unit("G #2", 10, 0.3, 4)))
    assert 0 < (one != two - one).mean() < 1


def test_service_dates_and_ratings_change_no_draw():
    always = outages(unit("G", 10, 0.3, 4))
    dated = outages(unit("G", 10, 0.3, 4, in_service="2 July 2027", retired="2027-07-05", profile="p"))
    np.testing.assert_allclose(dated, always * P["p"] * np.repeat([0, 1, 1, 1, 0, 0, 0], 24))


def test_installed_mw_are_those_in_service_at_the_peak():
    units = [
        unit("Old", 100, retired="2027-07-02"),
        unit("New", 70, in_service="2027-07-02"),
        unit("Both", 5),
    ]
    found = simulator.check(Case([50] * 24 + [60] * 24, units=units).study())
    assert (found["installed_mw"], found["classes"][0]["off_peak_mw"]) == (75, 100)


def test_rows_that_are_never_in_service_change_no_figure():
    case, absent = (
        WEEK.but(draws=300),
        [unit("Old", 300, 0.6, retired="2020"), unit("New", 300, 0.6, in_service="2035")],
    )
    before, after = (
        simulator.accredit(each.study(), step_mw=1).tables
        for each in (case, case.but(units=case.units + absent))
    )
    pd.testing.assert_frame_equal(after["ratings"], before["ratings"])
    assert after["units"]["accredited_mw"].to_dict() == before["units"]["accredited_mw"].to_dict() | {
        "Old": 0,
        "New": 0,
    }


@pytest.mark.parametrize("method", ["marginal", "average"])
def test_a_rating_is_a_share_of_the_most_mw_in_service_at_once(method):
    def rating(*rows):
        study = WEEK.but(units=[*WEEK.units, *(of("firm", row) for row in rows)], draws=300).study()
        found = simulator.accredit(study, method=method, metric="eue_mwh").tables["ratings"].loc["firm"]
        return found[["value", "installed_mw", "accredited_mw"]].tolist()

    replaced = rating(unit("Old", 20, retired="2027-07-04"), unit("New", 20, in_service="2027-07-04"))
    assert replaced == pytest.approx([1, 20, 20], rel=1e-3)
    value, installed_mw, _ = rating(unit("Small", 1), unit("Late", 19, in_service="2027-07-07"))
    assert (0.05 < value < 0.5, installed_mw) == (True, 20)


def test_levelled_maintenance_falls_within_a_units_service():
    late = unit("Late", 50, in_service="2027-07-29", maintenance_weeks=1)
    study = Case(np.repeat([10, 90, 90, 90, 80, 90], 168), units=[unit("A", 100), late]).study()
    assert study.system.maintenance.schedule["start"].tolist() == ["2027-07-29"]


def test_a_partial_planned_outage_takes_only_its_mw_and_can_be_given_back():
    rows = [
        {"unit": "A", "start": f"2027-07-0{day}", "end": "2027-07-02", "mw": mw}
        for day, mw in ((1, 30), (2, 45))
    ]
    case = Case([50] * 72, units=[unit("A", 100)], data={"maintenance.schedule": pd.DataFrame(rows)})
    again = case.but(data={"maintenance.schedule": case.study().system.maintenance.schedule})
    for study in (case.study(), again.study()):
        np.testing.assert_allclose(state(study, "available_mw"), np.repeat([70, 25, 100], 24))


def test_hourly_ratings_rates_imports_and_dates_agree_with_convolution():
    case = WEEK.but(
        units=[
            *WEEK.units,
            unit("C", 60, 0.1, 3, profile="q"),
            unit("D", 40, 0.5, 6, outage_profile="p", retired="2027-07-06"),
        ],
        demand=[{"name": "DR", "mw": 15, "product": "firm", "eford": 0.2, "in_service": "2027-07-03"}],
        profiles=P | {"q": np.tile([1, 0.5, 0.75], 56)},
        data={"imports": pd.Series(np.tile([10.0, -10], 84), WEEK.times)},
    )
    assert_agrees(simulator.run(case.study()), simulator.exact(case.study()))


def test_curves_may_have_a_column_for_each_class():
    wide = pd.DataFrame({"Temperature": [0, 20, 40], "gas": ["5%", "", "25%"], "coal": [0.1, 0.1, 0.1]})
    units = [of("gas", unit("A", 100)), of("coal", unit("B", 10))]
    case = Case([105], units=units)
    data = {"outages.temperature_curves": wide, "temperature": pd.Series(30.0, case.times)}
    assert simulator.exact(case.but(data=data).study()).metrics["value"]["lolh_hours"] == pytest.approx(
        1 - 0.8 * 0.9
    )


def test_a_hybrid_may_follow_the_historical_days_of_a_class():
    past = pd.date_range("2020-06-01", periods=20 * 24, freq="h", tz="UTC")
    history = pd.DataFrame({"solar": np.random.default_rng(0).uniform(0, 1, len(past)), "index": 30.0}, past)
    case = Case([100] * 48, variable=[{"name": "PV", "class": "solar", "mw": 20}])
    case = case.but(data={"outages.history": history, "temperature": pd.Series(30.0, case.times)})
    year = simulator.replay(
        case.but(combination=[HYBRID | {"profile": "solar", "mwh": 0}]).study(), "base", 1
    )
    np.testing.assert_allclose(year["output_mw"][0], np.minimum(year["variable_mw"], 10), atol=1e-6)
    np.testing.assert_allclose(
        year["unserved_mw"], 100 - year["variable_mw"] - year["output_mw"][0], atol=1e-6
    )


def test_a_sampled_battery_is_accredited_with_its_outages():
    case = WEEK.but(
        {"outages.sampled": ["storage"]}, storage=[store("S", 0.1, 1e3, eford=0.25, mttr_hours=4)], draws=3000
    )
    row = simulator.accredit(case.study(), step_mw=0.1).tables["units"].loc["S"]
    assert row["accredited_mw"] == pytest.approx(0.075, abs=4 * row["accredited_mw_std_error"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units": [unit("A", 1, in_service="soon")]}, "row 0, column in_service: 'soon' is not a date"),
        ({"units": [unit("A", 1, retired="03/04/2028")]}, "may be month first or day first"),
        ({"units": [unit("A", 1, retired="2027-07-02 15:00")]}, "is not a date"),
        ({"units": [unit("A", 1, in_service="2028", retired="2027-12")]}, "is not after in_service"),
        ({"units": [unit("A", 1, count=2), unit("a #2", 1)]}, "is also the name"),
        ({"units": [unit("A", 1, profile="q")]}, "is not among the study's [profiles]"),
        ({"units": [unit("A", 1, outage_profile="p")], "profiles": {"p": [1] * 168}}, "must be below 1"),
        (
            {"units": [unit("A", 1, 0, 1, outage_profile="p")], "profiles": {"p": [0.6] * 168}},
            "Enter at least 1.5",
        ),
        ({"storage": [store("S", 1, 1, refill="daily")]}, "Did you mean 'day'?"),
        ({"storage": [store("S", 1, 1, refill_profile="p")]}, "has a refill_profile but no refill period"),
        ({"demand": [{"name": "D", "mw": 1, "product": "firm", "payback_hours": 1.5}]}, "not a whole number"),
        ({"settings": {"outages.sampled": ["units"]}}, "outages.sampled"),
        (
            {
                "data": {
                    "maintenance.schedule": pd.DataFrame(
                        [{"unit": "A", "start": "2027-07-01", "end": "2027-07-01", "mw": 101}]
                    )
                }
            },
            "is more than the unit's capacity",
        ),
    ],
)
def test_bad_input_names_its_place_and_the_fix(changes, words):
    assert words in refusal(WEEK.but(**{"profiles": P} | changes).study)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"combination": [HYBRID | {"charge_mw": 30}], "profiles": P}, "set withdrawal_mw"),
        (
            {"combination": [HYBRID | {"loop": "closed", "withdrawal_mw": 5}], "profiles": P},
            "withdrawal_mw is not used",
        ),
        ({"storage": [store("S", 1, 1, eford=0.1, mttr_hours=5)]}, 'add "storage" to outages.sampled'),
        (
            {"storage": [store("S", 1, 1, eford=0.1)], "settings": {"outages.sampled": ["storage"]}},
            "mttr_hours is blank for 'S'",
        ),
        ({"storage": [store("S", 1, 1, refill="day", initial_charge=0)]}, "initial_charge is not used"),
        ({"demand": [{"name": "D", "mw": 1, "product": "firm", "mwh": 3}]}, "payback_hours is blank"),
    ],
)
def test_a_column_that_could_mislead_gets_a_warning(changes, words):
    (warning,) = WEEK.but(**changes).study().warnings
    assert words in warning


@pytest.mark.parametrize(
    ("command", "changes", "words"),
    [
        (
            simulator.exact,
            {"demand": [{"name": "D", "mw": 1, "product": "firm", "payback_hours": 2}]},
            "are paid back later",
        ),
        (
            simulator.exact,
            {
                "demand": [{"name": "D", "mw": 1, "product": "firm", "eford": 0.1, "mttr_hours": 3}],
                "settings": {"outages.sampled": ["demand"]},
            },
            "are sampled",
        ),
        (simulator.base_capacity, {"units": [unit("A", 300, retired="2027-07-03")]}, "column retired"),
        (simulator.base_capacity, {"units": [unit("A", 300, profile="p")], "profiles": P}, "column profile"),
        (simulator.limited_dr, {"data": {"imports": pd.Series(1.0, WEEK.times)}}, "hourly imports"),
    ],
)
def test_exact_and_the_limits_say_what_they_cannot_take(command, changes, words):
    assert words in refusal(command, WEEK.but(**changes).study())
