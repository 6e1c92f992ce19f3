"""What must hold of any system, whatever the details of the rules."""

import numpy as np
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import simulator
from tests.builders import TABLES, Case, cases, store, unit
from tests.engine import translate

SLACK = 1e-5
quick = settings(max_examples=15, phases=[Phase.generate])  # Shrinking a whole system takes minutes.


def first_year(case):
    return simulator.replay(case.study(), next(iter(case.loads)), 0)


def assert_at_most(smaller, larger):
    assert np.max(np.asarray(smaller) - np.asarray(larger)) <= SLACK


def generated_mw(case, row):
    if "profile" not in row:
        return np.zeros(len(case.times))
    series = case.profiles[row["profile"]]
    return row["generation_mw"] * (next(iter(series.values())) if isinstance(series, dict) else series)


def store_rows(case):
    return translate.scaled(case, "storage") + translate.scaled(case, "combination")


@quick
@given(cases())
def test_each_hour_balances_and_nothing_gives_more_than_is_needed(case):
    year = first_year(case)
    sources = year["available_mw"] + year["variable_mw"] + case.settings.get("resources.firm_mw", 0)
    direct_mw = sum(
        np.minimum(generated_mw(case, row), row["mw"] * (1 - row.get("eford", 0))) for row in store_rows(case)
    )
    margin_mw = (sources + direct_mw - year["load_mw"]).values
    from_stores_mw = year["output_mw"].values.sum(axis=0) - direct_mw
    response_mw, unserved_mw = year["demand_response_mw"].values, year["unserved_mw"].values

    met_mw = np.maximum(from_stores_mw, 0) + response_mw + unserved_mw
    assert_allclose(met_mw, np.maximum(-margin_mw, 0), atol=SLACK)
    assert_at_most(-from_stores_mw, np.maximum(margin_mw, 0))
    assert min(response_mw.min(), unserved_mw.min()) >= 0


@quick
@given(cases().filter(store_rows))
def test_stores_keep_their_limits_and_make_no_energy(case):
    year = first_year(case)
    for row in store_rows(case):
        working, efficiency = 1 - row.get("eford", 0), row.get("efficiency", 0.85)
        power_mw, own_mw = row.get("storage_mw", row["mw"]), generated_mw(case, row)
        output_mw, stored_mwh = (
            year[name].sel(resource=row["name"]).values for name in ("output_mw", "stored_mwh")
        )
        change_mwh = np.diff(stored_mwh, prepend=row["mwh"] * row.get("initial_charge", 1))
        drawn_mw, given_mw = np.maximum(change_mwh, 0) / efficiency, np.maximum(-change_mwh, 0)

        assert 0 <= stored_mwh.min() <= stored_mwh.max() <= row["mwh"]
        assert_at_most(output_mw, row["mw"] * working)
        assert_at_most(given_mw, power_mw * working)
        assert_at_most(drawn_mw, row.get("charge_mw", power_mw) * working)
        spilled_mw = own_mw + given_mw - drawn_mw - output_mw
        assert_at_most(0, spilled_mw)
        assert_at_most(spilled_mw, np.maximum(own_mw - row["mw"] * working, 0))
        if row.get("loop") == "closed":
            assert_at_most(0, output_mw)


@quick
@given(cases())
def test_stores_and_demand_resources_never_make_an_hour_worse(case):
    # Against a system with no store at all: one that has some loses surplus to the newcomers.
    case = case.but({"scale": {}}, combination=[])
    assert_at_most(*(first_year(c)["unserved_mw"] for c in (case, case.but(storage=[], demand=[]))))


@quick
@given(cases(chronology=False), st.sampled_from([0, 0.3]), st.sampled_from([None, 0, 25, 200]))
def test_another_unit_never_makes_an_hour_worse(case, eford, mwh):
    # True of one store at most, and no limit on calls: with more, a better hour can shift who is spent.
    case = case.but({"scale": {}}, storage=[] if mwh is None else [store("S", 20, mwh)], combination=[])
    larger = case.but(units=[*case.units, unit("A", 15, eford, 4)])
    assert_at_most(first_year(larger)["unserved_mw"], first_year(case)["unserved_mw"])


@quick
@given(cases())
def test_a_system_twice_the_size_loses_twice_as_much(case):
    case = case.but({"scale": {}})
    classes = {row.get("class", kind) for kind in TABLES for row in getattr(case, kind)}
    doubled = case.but(
        {
            "scale": dict.fromkeys(classes, 2),
            "load.peak_mw": 2 * translate.peaks_mw(case)[1],
            "resources.firm_mw": 2 * case.settings.get("resources.firm_mw", 0),
        }
    )
    year, twice = first_year(case), first_year(doubled)
    for name in year:
        assert_allclose(twice[name], 2 * year[name], atol=SLACK, err_msg=name)


@quick
@given(
    st.lists(st.tuples(st.integers(1, 30), st.integers(1, 90)), min_size=2, max_size=5),
    st.lists(st.integers(1, 60), min_size=2, max_size=10),
)
def test_time_to_go_serves_all_that_foresight_could_in_one_event(sizes, short_mw):
    # The most that stores can serve is a maximum flow. Its smallest cut leaves the k deepest hours to them.
    deepest_first = sorted(short_mw, reverse=True)
    least_mwh = max(
        sum(deepest_first[:k]) - sum(min(mwh, k * mw) for mw, mwh in sizes) for k in range(len(short_mw) + 1)
    )
    storage = [store(f"S{i}", *size) for i, size in enumerate(sizes)]
    case = Case(short_mw, storage=storage, settings={"dispatch.storage_policy": "time-to-go"})
    assert_allclose(first_year(case)["unserved_mw"].sum(), least_mwh, atol=SLACK)
