"""Exact indices against enumeration, sampling and the published figures of the IEEE RTS-79."""

import random
from collections import Counter
from itertools import product
from math import prod
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import simulator
from tests import reference
from tests.builders import Case, make_study, random_case, store, unit
from tests.engine import translate

INDICES = ("lole_peak_hour_days", "lolh_hours", "eue_mwh")
RTS79 = Path(__file__).parents[2] / "scenarios" / "rts79.toml"


def indices(result):
    return [result.summary["metrics"][name]["value"] for name in INDICES]


def capacities(units, column):
    """The probability of each total of available MW, from every combination of the units' states."""

    def states(row):
        rating_mw, derate_mw, derated = (
            row.get(column, row["mw"]),
            row.get("derate_mw", 0),
            row.get("derate_rate", 0),
        )
        out = row["eford"] - (derated * derate_mw / row["mw"] if row["mw"] else 0)
        return [(rating_mw, 1 - out - derated), (max(rating_mw - derate_mw, 0), derated), (0, out)]

    found = Counter()
    for chosen in product(*map(states, units)):
        found[sum(mw for mw, _ in chosen)] += prod(chance for _, chance in chosen)
    return np.array(list(found.items()), float).T


def enumerated(case):
    """LOLP and EUE by (scenario, hour), and the indices. With no unit available, the reference gives the need."""
    seasons = {
        winter: capacities(translate.scaled(case, "units"), ["mw", "winter_mw"][winter]) for winter in (0, 1)
    }
    lolp, eue_mwh = np.zeros((2, len(case.loads), len(case.times)))
    peak_days = np.zeros(len(case.loads))
    for i, scenario in enumerate(case.loads):
        system = translate.system(case, scenario)
        for factor, probability in translate.forecast_errors(case):
            load_mw = translate.load_mw(case, scenario) * factor
            states = reference.walk_year(system, load_mw.tolist(), [0] * len(load_mw))
            peaks = reference.peak_hours(system.times, states)
            for hour, (time, state) in enumerate(zip(system.times, states, strict=True)):
                mw, chance = seasons[time.month in reference.WINTER]
                short_mw = state["unserved_mw"] - mw
                lost = probability * chance * (short_mw > reference.TOLERANCE_MW)
                lolp[i, hour] += lost.sum()
                eue_mwh[i, hour] += lost @ short_mw
                peak_days[i] += lost.sum() * (hour in peaks)
    return (
        lolp,
        eue_mwh,
        [translate.weights(case) @ each for each in (peak_days, lolp.sum(1), eue_mwh.sum(1))],
    )


@pytest.mark.parametrize("seed", range(20))
def test_exact_equals_enumeration(seed):
    case = random_case(random.Random(seed), chronology=False)
    result, (lolp, eue_mwh, expected) = simulator.exact(case.study()), enumerated(case)
    assert result.summary["all_on_grid"]
    assert_allclose(result.dataset["lolp"], lolp, atol=1e-12)
    assert_allclose(result.dataset["eue_mwh"], eue_mwh, atol=1e-7)
    assert indices(result) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_sampling_agrees_with_exact(seed):
    study = random_case(random.Random(seed), chronology=False).but(draws=3000).study()
    sampled = simulator.run(study).summary["metrics"]
    for name, value in zip(INDICES, indices(simulator.exact(study)), strict=True):
        assert abs(sampled[name]["value"] - value) <= 4 * (sampled[name]["std_error"] or 0) + 1e-6, name


# The first row, and the peak-hour LOLE of all three, are from Allan, Billinton and Abdel-Gawad (1986) as the
# RTS-GMLC repository quotes them. The other figures are from an independent convolution.
RTS79_FIGURES = [
    pytest.param({}, [1.36886, 9.39418, 1176.298], id="base"),
    pytest.param(
        {"resources.units": "../inputs/rts79/units_derated.csv"}, [0.88258, 5.66595, 650.748], id="derated"
    ),
    pytest.param({"load.uncertainty": 0.05}, [1.9113, 13.55229, 1842.091], id="load uncertainty"),
]


@pytest.mark.parametrize(("overrides", "figures"), RTS79_FIGURES)
def test_rts79_exactly(overrides, figures):
    found = indices(simulator.exact(simulator.load_study(RTS79, overrides)))
    assert found == [
        approx(figure, abs=within) for figure, within in zip(figures, (2e-5, 1e-4, 0.01), strict=True)
    ]


@pytest.mark.parametrize(("overrides", "figures"), RTS79_FIGURES)
def test_rts79_by_sampling(overrides, figures):
    metrics = simulator.run(simulator.load_study(RTS79, overrides | {"study.draws": 20_000})).summary[
        "metrics"
    ]
    for name, figure in zip(INDICES, figures, strict=True):
        assert abs(metrics[name]["value"] - figure) < 4 * metrics[name]["std_error"] < 0.12 * figure


def test_rts79_days_and_events_agree_with_an_independent_simulation():
    metrics = simulator.run(simulator.load_study(RTS79, {"study.draws": 20_000})).summary["metrics"]
    for name, value, error in (("lole_days", 1.597687, 0.005538), ("events", 1.921213, 0.006859)):
        assert abs(metrics[name]["value"] - value) < 4 * np.hypot(metrics[name]["std_error"], error)


def test_capacity_equal_to_load_is_no_loss():
    units = [unit("A", 0.1, 0.1), unit("B", 0.2, 0.2)]
    found = simulator.exact(make_study([0.3, 0.2, 0.1, 0, 0.31], units=units)).dataset
    assert_allclose(found["lolp"][0], [0.28, 0.2, 0.02, 0, 1])


def test_a_rare_loss_keeps_its_precision():
    result = simulator.exact(make_study([5], units=[unit(f"U{i}", 10, 0.01) for i in range(12)]))
    assert_allclose(indices(result), [1e-24, 1e-24, 5e-24], rtol=1e-9)


def test_megawatts_off_the_grid_keep_their_mean_and_the_step_is_stated():
    units = [unit("A", 10 * np.pi, 0.1), unit("B", 10 * np.e, 0.2, derate_mw=np.sqrt(50), derate_rate=0.15)]
    case = Case([100, 55, 40, 25, 10], units=units)
    result, (lolp, eue_mwh, _) = simulator.exact(case.study()), enumerated(case)
    assert (result.summary["grid_step_mw"], result.summary["all_on_grid"]) == (0.01, False)
    assert result.dataset["eue_mwh"][0, 0] == approx(100 - 9 * np.pi - 8 * np.e)
    # No load is within a step of a total of capacity, so the grid moves nothing.
    assert_allclose(result.dataset["lolp"], lolp)
    assert_allclose(result.dataset["eue_mwh"], eue_mwh)


HYBRID = store("Hybrid", 10, 40, generation_mw=10, storage_mw=5, profile="sun", loop="closed")


@pytest.mark.parametrize(
    ("fields", "culprit"),
    [
        ({"storage": [store("Battery", 10, 40)]}, "Battery"),
        ({"combination": [HYBRID], "profiles": {"sun": [1, 0]}}, "Hybrid"),
        ({"demand": [{"name": "DR", "mw": 5, "product": "annual"}]}, "annual"),
        (
            {"demand": [{"name": "DR", "mw": 5, "product": "few"}], "settings": {"products.few.calls": 3}},
            "few",
        ),
    ],
)
def test_what_depends_on_earlier_hours_is_refused_with_the_reason(fields, culprit):
    study = make_study([90, 110], units=[unit("A", 100, 0.1)], **fields)
    with pytest.raises(simulator.InputError, match=f"'{culprit}'.*depends on earlier hours"):
        simulator.exact(study)


def test_stores_and_limited_products_scaled_to_nothing_are_not_refused():
    study = make_study(
        [90, 110],
        units=[unit("A", 100, 0.1)],
        storage=[store("Battery", 10, 40)],
        demand=[{"name": "DR", "mw": 5, "product": "limited"}],
        settings={"scale": {"storage": 0, "demand": 0}},
    )
    assert indices(simulator.exact(study)) == approx([1, 1.1, 9 + 20])
