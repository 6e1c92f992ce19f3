import random

import numpy as np
import pytest
from scipy.optimize import brentq

import simulator
from simulator import InputError, StudyWarning
from simulator.studies import sampled_years
from tests.builders import Case, random_case, store, unit
from tests.studies.systems import everything, metric, of, resized, three_units, week, with_firm

METHODS = ("marginal", "average", "efc")


def elcc(case, **options):
    return simulator.elcc(case.study(), **{"step_mw": 10, "jobs": 1} | options).summary


def assert_marginal_by_runs(case, step_mw):
    ratings, before = elcc(case, step_mw=step_mw)["ratings"], metric(case)
    perfect_fall = before - metric(with_firm(case, step_mw))
    for label, row in ratings.items():
        size = (not row["candidate"]) + step_mw / row["installed_mw"]
        more = resized(case, label.removesuffix(" (candidate)"), size, candidate=row["candidate"])
        assert row["value"] == pytest.approx((before - metric(more)) / perfect_fall, abs=1e-6), label
    return ratings


def assert_whole_class_by_runs(case, method, name, classes=None):
    ratings = elcc(case, method=method, metric=name, classes=classes)["ratings"]
    for label, row in ratings.items():
        whole, without = (
            resized(case, label.removesuffix(" (candidate)"), size, candidate=row["candidate"])
            for size in (1, 0)
        )
        held, moved, firm_mw = (
            (without, whole, -row["mw"]) if method == "average" else (whole, without, row["mw"])
        )
        assert row["level"] == pytest.approx(metric(held, name), rel=1e-8), label
        assert row["value"] == pytest.approx(row["mw"] / row["installed_mw"])
        hair_mw = 2e-4 * row["installed_mw"] if name == "eue_mwh" else row["mw_std_error"]
        less, more = (metric(with_firm(moved, firm_mw + side * hair_mw), name) for side in (1, -1))
        assert less - 1e-9 <= row["level"] <= more + 1e-9, label
    return ratings


def random_short_case(seed):
    case = random_case(random.Random(seed)).but(draws=12)
    scale = {name: factor for name, factor in case.settings["scale"].items() if factor}
    return with_firm(case.but({"scale": scale}), -15)


@pytest.mark.parametrize("seed", range(6))
def test_marginal_ratings_equal_those_of_separate_runs(seed):
    assert_marginal_by_runs(random_short_case(seed), 7)


@pytest.mark.parametrize("seed", range(22, 25))
def test_average_and_efc_points_equal_those_of_separate_runs(seed):
    assert_whole_class_by_runs(random_short_case(seed), METHODS[1 + seed % 2], "eue_mwh")


@pytest.mark.parametrize("policy", ["duration", "time-to-go"])
def test_marginal_ratings_of_every_kind_of_class_and_candidate(policy):
    ratings = assert_marginal_by_runs(everything(policy), 20)
    assert {name for name, row in ratings.items() if row["candidate"]} == {
        *("new", "oil", "tracking", "long", "new DR"),
        *(f"{name} (candidate)" for name in ("gas", "hydro", "wind")),
    }
    assert len(ratings) == 17
    assert all(0.05 < row["value"] < 1.1 for row in ratings.values())


@pytest.mark.parametrize(("method", "policy"), [("average", "duration"), ("efc", "time-to-go")])
def test_whole_ratings_of_every_kind_of_class_and_candidate(method, policy):
    classes = ["gas", "wind", "pumped", "hybrid", "DR", "long"]
    assert len(assert_whole_class_by_runs(everything(policy), method, "eue_mwh", classes)) == 8


@pytest.mark.parametrize("method", METHODS[1:])
def test_whole_ratings_by_a_count(method):
    assert_whole_class_by_runs(week(), method, "lole_days", ["gas", "solar"])


def test_candidates_change_no_run_and_no_other_rating():
    with_them, without = everything(), everything(candidates=False)
    assert simulator.run(with_them.study()).dataset.equals(simulator.run(without.study()).dataset)
    checks = [simulator.check(case.study()) for case in (with_them, without)]
    checks = [getattr(check, "summary", check) for check in checks]
    differing = {key for key in checks[0] if checks[0][key] != checks[1][key]}
    assert "candidates" in differing
    assert differing <= {"candidates", "inputs", "notes", "warnings"}
    both, built = (elcc(case, solve=True, target=0.5) for case in (with_them, without))
    for key in ("peak_mw", "irm", "pool_factor", "fpr"):
        assert both[key] == pytest.approx(built[key], rel=1e-9)


def test_a_candidate_moves_no_levelled_maintenance():
    units = [unit(f"G{i}", 30 + i, 0.1, 5, maintenance_weeks=1) for i in range(4)]
    case = Case(np.repeat([100, 70, 85, 90], 168), units=units, draws=20)
    offered = case.but(
        units=[*units, of("new", unit("New", 90, 0.1, 5), maintenance_weeks=1, candidate=True)]
    )
    assert metric(offered) == metric(case) > 0


@pytest.mark.parametrize("method", METHODS[:2])
def test_neither_jobs_nor_memory_change_a_result(method, monkeypatch):
    def found(jobs):
        summary = elcc(everything(), method=method, classes="gas", solve=True, target=0.5, jobs=jobs)
        return [summary[key] for key in ("ratings", "peak_mw", "peak_mw_std_error", "metrics")]

    expected = found(1)
    monkeypatch.setattr(sampled_years, "MEMORY_BYTES", 3000)
    assert found(3) == expected


@pytest.mark.parametrize("case", [week(), three_units([25, 28, 27, 24] * 12, 200)], ids=["smooth", "stairs"])
@pytest.mark.parametrize(
    ("method", "name"),
    [("marginal", "lole_days")]
    + [(method, name) for method in METHODS[1:] for name in ("lolh_hours", "lole_days", "eue_mwh")],
)
def test_perfect_capacity_rates_1_and_useless_capacity_0(case, method, name):
    case = case.but(units=[*case.units, of("perfect", unit("P", 10)), of("useless", unit("Z", 10, 1))])
    ratings = elcc(case, method=method, metric=name, classes=["perfect", "useless"])["ratings"]
    assert ratings["perfect"]["value"] == pytest.approx(1, abs=2e-4)
    assert ratings["useless"]["value"] == pytest.approx(0, abs=2e-4)


def test_a_count_with_wide_steps_is_warned_of():
    case = three_units([25], more=[of("new", unit("G", 10, 0.1, 2))])
    with pytest.warns(StudyWarning, match="is a step function of load.*eue_mwh"):
        elcc(case, method="average", classes="new")


def test_ratings_agree_with_convolution():
    case = week(3000).but(storage=[])

    def eue(variant):
        return simulator.exact(variant.study()).summary["metrics"]["eue_mwh"]["value"]

    whole, without = eue(case), resized(case, "solar", 0)
    level = eue(without)
    expected = {
        "marginal": (whole - eue(resized(case, "solar", 70 / 60))) / (whole - eue(with_firm(case, 10))),
        "average": brentq(lambda mw: eue(with_firm(case, -mw)) - level, 0, 60, xtol=0.005) / 60,
        "efc": brentq(lambda mw: eue(with_firm(without, mw)) - whole, 0, 60, xtol=0.005) / 60,
    }
    for method, value in expected.items():
        row = elcc(case, method=method, metric="eue_mwh", classes="solar")["ratings"]["solar"]
        assert abs(row["value"] - value) < 3 * row["std_error"] < 0.02


def test_pool_factor_and_fpr_by_hand():
    case = Case(
        [100],
        units=[of("firm", unit("A", 100))],
        variable=[{"name": "PV", "class": "solar", "mw": 100, "profile": "sun"}],
        profiles={"sun": [0.3]},
        settings={"accreditation.cbot": 0.02},
    )
    found = elcc(case, solve=True, metric="eue_mwh", target=30, classes="solar")
    assert list(found["ratings"]) == ["solar"]
    assert found["peak_mw"] == pytest.approx(160, rel=1e-4)
    assert found["pool_factor"] == pytest.approx(0.65)
    assert found["fpr"] == pytest.approx((200 / 160 - 0.02) * 0.65, rel=2e-4)


def test_only_a_class_with_a_unit_over_a_tenth_is_called_lumpy():
    units = [
        of(name, unit(f"{name} {i}", 10, 0.1))
        for name, count in (("nine", 9), ("ten", 10))
        for i in range(count)
    ]
    warnings = elcc(Case([170] * 24, units=units, draws=100))["warnings"]
    assert [words[:13] for words in warnings if "more than a tenth" in words] == ["In 'nine', on"]


def test_a_class_of_0_mw_is_left_out_unless_it_has_a_candidate():
    case = resized(week(), "solar", 0)
    with pytest.warns(StudyWarning, match="'solar' cannot be rated with 0 MW"):
        assert "solar" not in elcc(case)["ratings"]
    found = elcc(
        week().but(storage=[of("new", store("A", 0, 0)), of("new", store("B", 5, 20), candidate=True)])
    )
    assert found["ratings"]["new"]["candidate"]
    assert not any("cannot be rated" in words for words in found["warnings"])


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        (week(**{"load.peak_mw": 620}), {}, "rough. About"),
        (week(), {"step_mw": 500}, "not marginal.*Lower the step"),
        (week(40), {"method": "average", "classes": ["coal", "solar"]}, "'coal'.*cannot be rated.*eue_mwh"),
    ],
)
def test_doubtful_ratings_are_warned_of(case, options, words):
    with pytest.warns(StudyWarning, match=words):
        elcc(case, **options)


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        *[
            (
                week(**{"load.peak_mw": 200}),
                {"method": method, "classes": "solar"},
                "No load is lost.*--solve",
            )
            for method in METHODS
        ],
        (Case([50], units=[unit("A", 100)]), {}, "No load is lost.*Raise load.peak_mw"),
        (week(2), {}, r"too few for an answer. About [\d,]+ draws"),
        (
            week(20, **{"load.peak_mw": 3000}),
            {"method": "efc"},
            "cannot be rated by lole_days. Use the metric eue_mwh",
        ),
        (
            week(20),
            {"method": "average", "metric": "events", "classes": "coal"},
            "Events then merge.*eue_mwh",
        ),
        (week(), {"classes": "sollar"}, "no class 'sollar'.*'solar'"),
        (resized(week(), "solar", 0), {"classes": "solar"}, "0 MW.*candidate = true"),
        *[(week(), {"step_mw": mw}, "The step is.*such as 100") for mw in (0, -5, np.nan, np.inf)],
        (week(), {"method": "mean"}, "no method 'mean'"),
    ],
)
def test_no_rating_is_given_where_there_is_none(case, options, words):
    with pytest.raises(InputError, match=words):
        elcc(case, **options)
