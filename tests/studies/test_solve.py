import numpy as np
import pytest
from scipy.optimize import brentq

import simulator
from simulator import InputError, StudyWarning
from tests.builders import Case, store, unit
from tests.studies.systems import everything, metric, three_units, week, with_firm

TARGETS = {
    "lole_days": 0.2,
    "lole_peak_hour_days": 0.15,
    "lolh_hours": 0.7,
    "eue_mwh": 25,
    "neue_ppm": 250,
    "events": 0.2,
    "cvar95_eue_mwh": 400,
}
CERTAIN = Case([50, 80, 90, 100], units=[unit("A", 120)])


def solve(case, **options):
    return simulator.solve(case.study(), jobs=1, **options).summary


def assert_on_the_edge(case, solve_for, name, target):
    found = solve(case, solve_for=solve_for, metric=name, target=target)
    if solve_for == "peak":
        at, beyond = (case.but({"load.peak_mw": found["peak_mw"] * times}) for times in (1, 1.0001))
    else:
        at = case.but({"resources.firm_mw": found["firm_mw"]})
        beyond = with_firm(at, -1e-4 * found["peak_mw"])
    run = simulator.run(at.study(), jobs=1).summary["metrics"]
    assert run[name]["value"] <= target * (1 + 1e-12) < metric(beyond, name)
    for each, figure in run.items():
        known = {key: value for key, value in figure.items() if value is not None}
        assert found["metrics"][each] == figure | {
            key: pytest.approx(value, rel=1e-9) for key, value in known.items()
        }


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize(
    ("solve_for", "peak_mw"), [("peak", 150), ("peak", 2500), ("firm", 500), ("firm", 1100)]
)
def test_a_run_at_the_answer_meets_the_target_and_one_just_beyond_does_not(name, solve_for, peak_mw):
    assert_on_the_edge(week(100, **{"load.peak_mw": peak_mw}), solve_for, name, TARGETS[name])


@pytest.mark.parametrize(
    ("solve_for", "peak_mw", "name"),
    [("peak", 300, "lole_days"), ("peak", 1000, "eue_mwh"), ("firm", 900, "lolh_hours")],
)
def test_so_too_with_enough_years_for_a_look_ahead(solve_for, peak_mw, name):
    assert_on_the_edge(week(5000, **{"load.peak_mw": peak_mw}), solve_for, name, TARGETS[name])


@pytest.mark.parametrize("solve_for", ["peak", "firm"])
def test_so_too_with_every_model_of_outages(solve_for):
    assert_on_the_edge(everything(), solve_for, "eue_mwh", 30)


@pytest.mark.parametrize(
    ("name", "target", "peak_mw", "firm_mw"),
    [
        ("lole_days", 0.1, 120, -20),
        ("eue_mwh", 0, 120, -20),
        ("eue_mwh", 6, 126, -26),
        ("lolh_hours", 1, 120 / 0.9, -30),  # A whole stair is on the target, and its far end is the answer.
        ("lolh_hours", 2, 120 / 0.8, -40),
        ("lolh_hours", 2.9, 120 / 0.8, -40),
    ],
)
def test_a_system_with_no_chance_has_an_exact_answer(name, target, peak_mw, firm_mw):
    peak, firm = (solve(CERTAIN, solve_for=what, metric=name, target=target) for what in ("peak", "firm"))
    assert peak_mw * (1 - 1e-4) <= peak["peak_mw"] <= peak_mw + 1e-5
    assert firm_mw - 1e-5 <= firm["firm_mw"] <= firm_mw + 0.01
    assert peak["peak_mw_std_error"] == firm["firm_mw_std_error"] == 0


def test_the_reserve_margin_counts_every_table_but_no_candidate_or_firm_mw():
    case = Case(
        [100],
        units=[unit("A", 100), unit("B", 500, candidate=True)],
        variable=[{"name": "PV", "mw": 40, "profile": "sun"}],
        storage=[store("S", 10, 40)],
        demand=[{"name": "DR", "mw": 6, "product": "firm"}],
        profiles={"sun": [0.25]},
        settings={"resources.firm_mw": 4, "accreditation.cbot": 0.015},
    )
    found = solve(case)
    assert found["peak_mw"] == pytest.approx(130, rel=1e-4)
    assert found["irm"] == pytest.approx(156 / 130 - 1 - 0.015, abs=2e-4)


@pytest.mark.parametrize("name", ["lolh_hours", "eue_mwh", "lole_peak_hour_days"])
def test_the_peak_agrees_with_convolution(name):
    case = week(4000).but(storage=[])

    def miss(peak_mw):
        exact = simulator.exact(case.but({"load.peak_mw": peak_mw}).study())
        return np.log(exact.summary["metrics"][name]["value"] / TARGETS[name])

    found = solve(case, metric=name, target=TARGETS[name])
    assert abs(found["peak_mw"] - brentq(miss, 600, 750, xtol=0.1)) < 3 * found["peak_mw_std_error"] < 8


def test_a_wide_stair_within_noise_of_the_target_is_in_the_error():
    # From 20 to 30 MW the chance of loss is 0.271, so either end may come out.
    found = [solve(three_units([25]).but(seed=seed), target=0.273) for seed in range(10)]
    assert {round(each["peak_mw"]) for each in found} == {20, 30}
    for each in found:
        assert abs(each["peak_mw"] - 30) < 3 * each["peak_mw_std_error"] < 20


def test_a_cliff_far_from_the_target_has_no_error():
    found = solve(three_units([25]), target=0.15)
    assert found["peak_mw"] == pytest.approx(20, rel=1e-4)
    assert found["peak_mw_std_error"] < 0.01


def test_few_years_with_loss_are_warned_of():
    with pytest.warns(StudyWarning, match=r"lose load at the target, .* rough. About [\d,]+ draws"):
        solve(week(80))


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        (week(10), {}, r"too few for an answer. About [\d,]+ draws"),
        (week(1), {}, "too few"),
        (week(), {"target": 1e-9}, "too few"),
        (week(), {"target": 0}, "out of reach.*above 0"),
        (week(), {"target": 7}, "out of reach.*cannot exceed 7"),
        (week(20), {"metric": "eue_mwh", "target": 1e15}, "out of reach.*Lower the target"),
        (week(20, **{"resources.firm_mw": -2000}), {}, "out of reach.*add resources"),
        (week(20, **{"load.peak_mw": 5000}), {"metric": "events", "target": 2}, "Events merge.*lower peak"),
        (week(), {"target": -1}, "a number above 0"),
        (week(), {"target": float("nan")}, "a number above 0"),
        (week(), {"metric": "lole"}, "lole_days"),
        (week(), {"metric": "event_hours"}, "not a metric that rises"),
        (week(), {"metric": "lolh"}, "There is no metric 'lolh'. Did you mean 'lolh_hours'"),
        (week(), {"solve_for": "load"}, "'peak' or 'firm'"),
    ],
)
def test_no_answer_is_given_where_there_is_none(case, options, words):
    with pytest.raises(InputError, match=words):
        solve(case, **options)
