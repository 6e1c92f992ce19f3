"""Outages that follow temperature curves, against the method's formulas and against brute force."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simulator
from tests.builders import unit
from tests.weather.studies import (
    CURVES,
    SCHEDULE,
    assert_agrees,
    assert_same_years,
    build,
    curve,
    hours,
    refusal,
    state,
)

POINTS = [(-20, 0.6), (0, 0.1), (10, 0.05), (35, 0.2)]
# A cold start, a sudden thaw, a sudden snap past the curve's end, a slow thaw, and heat past the other end.
TEMPERATURE = np.concatenate([[-15] * 4, [10] * 8, [-30] * 12, np.linspace(-20, 10, 18), [40] * 6])
RATE = np.interp(TEMPERATURE, *zip(*POINTS, strict=True))


def gas(name, mw, mttr_hours=24, **columns):
    return unit(name, mw, 0.07, mttr_hours, **{"class": "gas", **columns})


def on_curves(units, load, temperature=TEMPERATURE, curves=None, start="2027-10-31", data=(), **settings):
    count = len(next(iter(temperature.values())) if isinstance(temperature, dict) else temperature)
    times = pd.date_range(start, periods=count, freq="h", tz="UTC")
    data = {
        "temperature": temperature,
        CURVES: curve("gas", *POINTS) if curves is None else curves,
        **dict(data),
    }
    return build(times, load, units, data, {f"study.{key}": value for key, value in settings.items()})


def paths(mttr_hours, draws, **keywords):
    """By (draw, hour), whether a lone unit is out: it is exactly when load is lost."""
    study = on_curves([gas("A", 100, mttr_hours)], 50, draws=draws, **keywords)
    events = simulator.run(study).dataset
    first = np.searchsorted(events["time"], events["event_start"])
    changes = np.zeros((draws, events.sizes["time"] + 1), int)
    changes[events["event_draw"], first] = 1
    changes[events["event_draw"], first + events["event_hours"].to_numpy()] = -1
    return changes.cumsum(axis=1)[:, :-1] > 0


def steps(rate, mttr_hours):
    """The chances of failure and of repair into each next hour, as the method states them."""
    fails, repairs = [], []
    for now, then in itertools.pairwise(rate):
        repair = 1 / mttr_hours
        fail = (then - now * (1 - repair)) / (1 - now)
        if fail < 0:
            fail, repair = 0, 1 - then / now
        fails.append(fail)
        repairs.append(repair)
    return np.array(fails), np.array(repairs)


def assert_binomial(count, trials, chance):
    chance = np.clip(chance, 0, 1)
    assert (
        np.minimum(stats.binom.cdf(count, trials, chance), stats.binom.sf(count - 1, trials, chance)).min()
        > 1e-5
    )


@pytest.mark.parametrize("mttr_hours", [1.5, 7, 200])
def test_a_unit_is_out_with_the_curves_rate_and_changes_as_the_method_says(mttr_hours):
    out = paths(mttr_hours, 20_000)
    assert_binomial(out.sum(axis=0), len(out), RATE)
    before, after = out[:, :-1], out[:, 1:]
    fails, repairs = steps(RATE, mttr_hours)
    assert_binomial((~before & after).sum(axis=0), (~before).sum(axis=0), fails)
    assert_binomial((before & ~after).sum(axis=0), before.sum(axis=0), repairs)


def test_outages_last_as_in_a_plain_hourly_chain():
    draws, noise = 20_000, np.random.default_rng(0)
    plain = [noise.random(draws) < RATE[0]]
    for fail, repair in zip(*steps(RATE, 12), strict=True):
        plain.append(np.where(plain[-1], noise.random(draws) >= repair, noise.random(draws) < fail))
    hours_out = [out.sum(axis=1) for out in (paths(12, draws), np.array(plain).T)]
    assert stats.ks_2samp(*hours_out).pvalue > 1e-3


def test_the_rate_holds_to_the_end_of_a_year_of_quick_repairs():
    """The chance of staying up so long is far below the least float."""
    temperature = np.tile([0.0, 0, 0, -10, -10, 10], 1460)
    out = paths(2, 60, temperature=temperature)[:, -1200:].reshape(-1, 6)
    np.testing.assert_allclose(out.mean(axis=0), [0.1, 0.1, 0.1, 0.35, 0.35, 0.05], atol=0.02)


@pytest.mark.parametrize(
    ("points", "temperature", "mttr_hours", "rates"),
    [
        ([(0, 0.5), (10, 0)], [10, 10, 0, 0, 10, 20, 5, 10], 50, [0, 0, 0.5, 0.5, 0, 0, 0.25, 0]),
        ([(0, 0.5), (10, 0.1)], [10, 0, 0, 0, 10, 5], 1, [0.1, 0.5, 0.5, 0.5, 0.1, 0.3]),
        ([(5, 0.3)], [-40, 5, 40], 4, [0.3] * 3),
        ([(5, 0)], [-40, 5, 40], 4, [0] * 3),
        ([(10, 0.1), (-10, 0.5)], [0], 4, [0.3]),
        ([(0, 0.99), (10, 0.01)], [10, 0, 0, 10], 1e8, [0.01, 0.99, 0.99, 0.01]),
    ],
    ids=["rate 0", "mttr 1", "one point", "never out", "one hour", "no repair"],
)
def test_edges(points, temperature, mttr_hours, rates):
    units = [gas("A", 100, mttr_hours)]
    study = on_curves(units, 50, np.array(temperature), curve("gas", *points), draws=5000)
    assert_binomial((simulator.run(study).dataset["lolp"][0].to_numpy() * 5000).round(), 5000, rates)
    np.testing.assert_allclose(simulator.exact(study).dataset["lolp"][0], rates, atol=1e-12)


def test_many_repair_times_and_units_fail_independently():
    """More units than one block of lanes holds, each with a chain of its own."""
    units = [gas(f"U{i}", 1, 2 + i / 7) for i in range(600)]
    study = on_curves(units, 290, draws=3000)
    lolp = simulator.run(study).dataset["lolp"][0].to_numpy()
    assert_binomial((lolp * 3000).round(), 3000, stats.binom.sf(310, 600, RATE))
    assert_binomial(sum(state(study, "outage_mw", draw) for draw in range(10)), 6000, RATE)


MIXED = [
    gas("A", 60, 30, winter_mw=70),
    gas("B", 45, 5, derate_mw=10, derate_rate=0.2),
    gas("C", 30, 12, **{"class": "coal"}, winter_mw=20),
    gas("D", 30, 12, **{"class": "coal"}),
    unit("E", 50, 0.1, 8, **{"class": "hydro"}),
]
COAL = [(-10, 0.3), (20, 0.02)]
TEMPERATURES = {"snap": TEMPERATURE, "thaw": TEMPERATURE[::-1]}
LOADS = {"snap": 150 - TEMPERATURE + np.arange(48) % 7, "thaw": 140.5 + np.arange(48) % 24}
PLANNED = [
    {"unit": "B", "start": "2027-10-31 20:00", "end": "2027-11-01 03:00"},
    {"class": "coal", "week": 1, "mw": 10},
]


def mixed(units=MIXED, reverse=False, **settings):
    order = slice(None, None, -1 if reverse else 1)
    curves = curve("gas", *POINTS) + curve("Coal", *COAL)
    data = {SCHEDULE: PLANNED[order]}
    return on_curves(units[order], LOADS, TEMPERATURES, curves[order], data=data, **settings)


def brute_force(scenario, hour):
    winter, temperature = hour >= 24, TEMPERATURES[scenario][hour]
    coal_mw = np.array([20 if winter else 30, 30])
    ratings = [70 if winter else 60, 0 if 20 <= hour < 27 else 45, *coal_mw * (1 - 10 / coal_mw.sum()), 50]
    of_gas, of_coal = (np.interp(temperature, *zip(*points, strict=True)) for points in (POINTS, COAL))
    rates = np.array([of_gas, of_gas, of_coal, of_coal, 0.1])
    out = np.array(list(itertools.product([False, True], repeat=5)))
    chance, short_mw = np.where(out, rates, 1 - rates).prod(axis=1), LOADS[scenario][hour] - ~out @ ratings
    return chance @ (short_mw > 1e-6), chance @ short_mw.clip(0)


def test_exact_equals_brute_force_with_maintenance_and_winter_ratings():
    expected = np.array([[brute_force(scenario, hour) for hour in range(48)] for scenario in LOADS])
    found = simulator.exact(mixed()).dataset
    np.testing.assert_allclose(found["lolp"], expected[..., 0], rtol=1e-9)
    np.testing.assert_allclose(found["eue_mwh"], expected[..., 1], rtol=1e-9)


def test_exact_drops_only_risks_too_small_to_count():
    load = np.linspace(500, 1990, 48)
    found = simulator.exact(on_curves([gas(f"U{i}", 10) for i in range(200)], load)).dataset["lolp"][0]
    expected = stats.binom.sf(np.floor((2000 - load) / 10), 200, RATE)
    assert (expected < 1e-30).any()
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-16)


def test_a_run_agrees_with_exact_through_a_cold_snap():
    study = mixed(draws=4000)
    assert_agrees(simulator.run(study), simulator.exact(study))


def test_results_depend_on_neither_jobs_nor_row_order():
    first = simulator.run(mixed(draws=300), jobs=1)
    assert_same_years(first, simulator.run(mixed(draws=300), jobs=3))
    assert_same_years(first, simulator.run(mixed(reverse=True, draws=300), jobs=1))


def test_a_replay_is_the_year_that_the_run_saw():
    study = mixed(draws=6)
    seen = simulator.run(study).dataset["year_eue_mwh"]
    replayed = [[state(study, "unserved_mw", draw, name).sum() for draw in range(6)] for name in LOADS]
    assert seen.std() > 0
    np.testing.assert_allclose(replayed, seen)


def test_a_units_draws_stay_when_others_are_added():
    others = [gas(f"other {i}", 1000, 3 + i, **{"class": "coal" if i % 2 else "gas"}) for i in range(9)]
    curves = curve("gas", *POINTS) + curve("coal", *COAL)
    alone, among = (on_curves([*more, gas("A", 1, 6)], 50, curves=curves) for more in ([], others))
    own = np.array([state(alone, "outage_mw", draw) for draw in range(5)])
    assert own.any()
    np.testing.assert_array_equal([state(among, "outage_mw", draw) % 1000 for draw in range(5)], own)


def test_a_unit_on_a_curve_has_no_derated_state():
    study = on_curves([gas("A", 100, 3, derate_mw=10, derate_rate=0.3)], 50)
    assert {mw for draw in range(5) for mw in state(study, "outage_mw", draw)} == {0, 100}
    assert any("no derated state" in warning for warning in study.warnings)


def test_a_curve_for_no_class_is_named_with_the_nearest():
    study = on_curves([gas("A", 100)], 50, curves=curve("gas", *POINTS) + curve("gass", (0, 0.1)))
    assert any("'gass'" in warning and "Did you mean 'gas'" in warning for warning in study.warnings)


def test_a_file_of_fahrenheit_is_converted_before_the_curve_is_read():
    times = hours("2027-07-01", "2027-07-03")
    data = {"temperature": TEMPERATURE * 1.8 + 32, CURVES: curve("gas", *POINTS)}
    assert 'unit = "F"' in refusal(build, times, 50, [gas("A", 100)], data)
    study = build(times, 50, [gas("A", 100)], data, {"temperature.unit": "F"})
    np.testing.assert_allclose(simulator.exact(study).dataset["lolp"][0], RATE)


@pytest.mark.parametrize(
    ("curves", "mttr_hours", "words"),
    [
        (curve("gas", (-60, 1), (0, 0.1)), 24, "may not reach 1"),
        (curve("gas", (0, 15)), 24, "15%"),
        (curve("gas", (0, -0.1)), 24, "too low"),
        (curve("gas", (95, 0.1)), 24, "temperature_c"),
        (curve("gas", (0, 0.1), (0, 0.2)), 24, "also has a rate for 0 in row 0"),
        (curve("oil", (0, 0.1)), 24, "none of its classes ('oil')"),
        ([{"class": "gas", "eford": 0.1}], 24, "'temperature_c' (air temperature) is missing"),
        (pd.DataFrame(columns=["class", "temperature_c", "eford"]), 24, "no rows"),
        (curve("gas", (0, 0.1)), 0.5, "mttr_hours"),
        (curve("gas", (0, 0.8)), 3.9, "would need a failure probability above 1"),
    ],
)
def test_refusals(curves, mttr_hours, words):
    assert words in refusal(on_curves, [gas("A", 100, mttr_hours)], 50, curves=curves)


def test_curves_need_a_temperature():
    data = {CURVES: curve("gas", *POINTS)}
    assert "Add [temperature]" in refusal(build, hours("2027-07-01", "2027-07-02"), 50, [gas("A", 100)], data)


def test_a_steep_part_of_a_curve_that_is_never_reached_is_no_error():
    study = on_curves([gas("A", 100, 1)], 50, np.full(3, 10), curve("gas", (-20, 0.95), (10, 0.1)))
    np.testing.assert_allclose(simulator.exact(study).dataset["lolp"], 0.1)


def test_the_advised_repair_time_is_enough_for_every_scenario():
    def make(mttr_hours):
        temperature = {"cool": [1, 1], "cold": [0, 0]}
        curves = curve("gas", (0, 0.7), (10, 0))
        return on_curves([gas("A", 100, mttr_hours)], {"cool": 50, "cold": 50}, temperature, curves)

    advised = float(re.search(r"at least ([\d.]+\d)", refusal(make, 1))[1])
    assert advised == pytest.approx(0.7 / 0.3, abs=1e-3)
    make(advised)
