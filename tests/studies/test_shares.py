"""How `accredit` shares a class's ELCC among its resources, candidates included."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import simulator
from simulator.studies.accredit.shares import duration_in_name
from tests.builders import Case, cases, daily_load, store, unit

GAS = [unit(f"G{i}", 50, 0.08, **{"class": "gas"}) for i in range(20)]
SYSTEM = Case(daily_load(4, 950), units=GAS, draws=1000)


def accredited(case, **options):
    return simulator.accredit(case.study(), **options).tables["units"]["accredited_mw"]


def rated(case, **ratings):
    return case.but({"accreditation.class_ratings": {"gas": 0.9, **ratings}})


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        *(("6-hour storage", 6), ("Storage 4hr", 4), ("BESS_2h", 2), ("ESR (10 Hours)", 10), ("1.5 h", 1.5)),
        *(("four-hour battery", 4), ("zone 3 8-hour", 8), ("storage", None), ("2 hydro", None), ("0h", None)),
        *(("4-8 hour storage", None), ("2h and 4h", None), ("4 to 6 hours", None), ("under 4 hours", None)),
    ],
)
def test_a_duration_is_read_from_a_class_name(name, hours):
    assert duration_in_name(name) == approx(np.nan if hours is None else hours, nan_ok=True)


@pytest.mark.parametrize(("class_hours", "mw"), [(None, 42.75), (4, 100 * 0.9 * 0.95 * 0.75)])
def test_the_proposals_battery_needs_no_column_but_the_column_wins(class_hours, mw):
    battery = store("B", 100, 300, eford=0.05, class_hours=class_hours, **{"class": "6-hour storage"})
    assert accredited(rated(SYSTEM.but(storage=[battery]), **{"6-hour storage": 0.9}))["B"] == approx(mw)


@pytest.mark.parametrize(("rating", "short_mw", "long_mw"), [(0.5, 5, 15), (0.9, 16, 20)])
def test_mixed_durations_share_by_duration_and_keep_the_total(rating, short_mw, long_mw):
    case = rated(SYSTEM.but(storage=[store("short", 20, 40), store("long", 20, 120)]), storage=rating)
    assert list(accredited(case)[["short", "long"]]) == approx([short_mw, long_mw])


def test_a_simulated_class_of_mixed_durations_comes_near_rating_them_apart():
    storage = [store("short", 20, 20), store("long", 20, 160)]
    together = accredited(rated(SYSTEM.but(storage=storage)), step_mw=5)
    apart = accredited(
        rated(SYSTEM.but(storage=[row | {"class": row["name"]} for row in storage])), step_mw=5
    )
    assert list(together[["short", "long"]]) == approx(list(apart[["short", "long"]]), abs=2)


def test_combinations_share_by_what_they_can_give_at_the_peak():
    def hybrid(name, generation_mw, storage_mw):
        sizes = {"generation_mw": generation_mw, "storage_mw": storage_mw, "mwh": 4 * storage_mw}
        return {"name": name, "mw": 50, "profile": "sun", "loop": "closed", **sizes}

    morning_sun = np.tile(np.arange(24) < 11, 4)
    rows = [hybrid("large", 100, 30), hybrid("small", 5, 10), hybrid("sun alone", 100, 0)]
    case = rated(SYSTEM.but(combination=rows, profiles={"sun": morning_sun * 0.1}), combination=0.2)
    assert list(accredited(case)[["large", "small", "sun alone"]]) == approx([22.5, 7.5, 0])


@settings(max_examples=40)
@given(cases(), st.floats(0, 1.5))
def test_no_resource_is_accredited_above_its_capability(case, rating):
    case = case.but(variable=[row | {"class": row["name"]} for row in case.variable], settings={"scale": {}})
    study = case.study()
    ratings = dict.fromkeys(study.system.offered.classes, rating)
    found = simulator.accredit(study.with_settings({"accreditation.class_ratings": ratings})).tables["units"]
    assert (found["accredited_mw"] >= 0).all()
    for row in [*case.units, *case.variable, *case.storage, *case.combination, *case.demand]:
        most_mw = min(max(row["mw"], row.get("winter_mw", 0)), row.get("limit_mw", np.inf))
        if "mwh" in row:
            most_mw = min(
                most_mw, min(row["mwh"], row.get("storage_mw", np.inf)) + row.get("generation_mw", 0)
            )
        assert found.loc[row["name"], "accredited_mw"] <= most_mw + 1e-9


@pytest.mark.parametrize("method", ["marginal", "average", "efc"])
def test_a_class_gets_the_total_that_elcc_gives_by_the_same_method(method):
    study = rated(SYSTEM.but(storage=[store("A", 20, 40), store("B", 30, 90)])).study()
    rating = simulator.elcc(study, method=method, classes="storage", metric="eue_mwh").summary["ratings"][
        "storage"
    ]
    result = simulator.accredit(study, method=method, metric="eue_mwh")
    assert result.summary["method"] == method
    assert result.tables["units"].loc[["A", "B"], "accredited_mw"].sum() == approx(50 * rating["value"])


def test_a_candidate_takes_its_classs_rating_and_changes_no_other_figure():
    built = SYSTEM.but(storage=[store("old", 20, 80)])
    planned = built.but(
        units=[*GAS, unit("new gas", 100, 0.54, candidate=True, **{"class": "gas"})],
        storage=[
            *built.storage,
            store("new", 40, 80, candidate=True),
            store("X", 10, 80, candidate=True, **{"class": "x"}),
        ],
    )
    before, result = accredited(built, step_mw=5), simulator.accredit(planned.study(), step_mw=5)
    after = result.tables["units"]["accredited_mw"]
    assert list(after[before.index]) == approx(list(before))
    assert (after["new gas"], after["new"]) == approx((before["G0"], before["old"]))
    own = simulator.elcc(planned.study(), classes="x", step_mw=5).summary["ratings"]["x"]["value"]
    assert after["X"] == approx(10 * own)
    assert result.tables["ratings"].loc["gas", "accredited_mw"] == approx(20 * before["G0"])


def with_history(years, backcast):
    times = pd.date_range("2014-01-01", f"{2014 + years}-01-01", freq="h", inclusive="left")
    plants = [{"name": "old", "candidate": False}, {"name": "new", "candidate": True}]
    return simulator.build_study(
        pd.Series(SYSTEM.load, SYSTEM.times),
        variable=pd.DataFrame(plants).assign(mw=100, profile="wind", **{"class": "wind"}),
        profiles={"wind": pd.Series(0.3, SYSTEM.times)},
        data={
            "accreditation.output": pd.DataFrame({"old": 20.0, "new": 99.0}, times),
            "accreditation.backcast": pd.DataFrame(backcast, times),
        },
        settings={"accreditation": {"class_ratings": {"wind": 0.2}, "windows": "pjm-summer"}},
    )


def test_a_planned_plant_is_measured_by_its_backcast_against_the_fleet(tmp_path):
    result = simulator.accredit(with_history(10, {"new": 30.0}))
    assert result.tables["units"]["accredited_mw"].to_dict() == approx({"old": 20, "new": 30})
    assert result.summary["warnings"] == []
    assert "new (candidate)" in simulator.write_report(result, tmp_path).read_text(encoding="utf-8")


def test_a_planned_plant_with_no_backcast_is_left_out_and_a_short_history_is_named():
    result = simulator.accredit(with_history(2, {"old": 30.0}))
    assert list(result.summary["units"]) == ["old"]
    lacking, short = result.summary["warnings"]
    assert "'new' cannot be accredited" in lacking
    assert (
        "2 years of history, but PJM's proposal asks for 10. That history has 736 hours in 184 windows"
        in short
    )
