"""The control-variate estimator, against convolution, enumeration and long plain runs."""

import random

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from benchmarks.estimator_errors import SYSTEMS, calibration, make_study
from simulator.analytic import control_means
from simulator.analytic.outage_table import OutageTable, UnitOutages
from simulator.analytic.spectral import spectral_table
from simulator.engine.model import Model
from simulator.results import control_variate
from simulator.studies import estimator
from tests.builders import Case, random_case, store, unit, with_real_fleet
from tests.networks import random_network
from tests.studies.systems import everything, week

ON = {"study.estimator": "control-variate"}


def run(case, **options):
    return simulator.run(case.but(ON).study(), jobs=1, **options)


@pytest.fixture(scope="module")
def rts(tmp_path_factory):
    return simulator.load_study(simulator.init(tmp_path_factory.mktemp("rts"), "rts79"), ON)


@pytest.mark.parametrize("draws", [2, 300])
def test_with_no_storage_rts79_has_its_published_indices_and_39_windows(rts, draws):
    summary = simulator.run(rts.with_settings({"study.draws": draws})).summary
    assert summary["metrics"]["lolh_hours"]["value"] == pytest.approx(9.39418, abs=1e-5)
    assert summary["metrics"]["lole_peak_hour_days"]["value"] == pytest.approx(1.36886, abs=1e-5)
    assert summary["metrics"]["eue_mwh"]["std_error"] < 1e-6
    assert summary["windows"]["per_year"] == 39
    assert not any("inflates" in warning for warning in summary["warnings"])


def test_the_years_are_the_plain_ones_and_stay_beside_the_estimate():
    plain, adjusted = simulator.run(week().study()), run(week())
    for name in ("year_eue_mwh", "event_start"):
        xr.testing.assert_equal(plain.dataset[name], adjusted.dataset[name])
    for name, metric in adjusted.summary["metrics"].items():
        is_plain = name in ("event_hours", "cvar95_eue_mwh")
        assert metric["estimator"] == ("plain" if is_plain else "control-variate")
        assert metric["value" if is_plain else "plain_value"] == plain.summary["metrics"][name]["value"]
    eue = adjusted.summary["metrics"]["eue_mwh"]
    assert eue["variance_factor"] == pytest.approx((eue["plain_std_error"] / eue["std_error"]) ** 2)
    assert eue["variance_factor"] > 5


def assert_control_has_its_exact_means(study, draws):
    model = Model(study.system)
    means, weights = estimator.exact_means(study, model, lambda *_: None), study.system.load.weights
    log = np.concatenate(
        [model.simulate(1, i, 0, draws, with_control=True).control for i in range(len(weights))]
    )
    for name in means.hourly:
        years = means.sampled(log, name, draws)
        error = np.sqrt(weights**2 @ years.var(axis=1) / draws) + means.grid_errors[name] + 3 / draws
        assert weights @ years.mean(axis=1) == pytest.approx(
            weights @ means.by_scenario(name), abs=4 * error
        ), name
    return means


@pytest.mark.parametrize("seed", range(20))
def test_the_sampled_control_has_its_exact_means(seed):
    pick = random.Random(seed)
    assert_control_has_its_exact_means(with_real_fleet(random_case(pick), pick).but(ON).study(), 2000)


def test_so_too_with_curves_historical_days_and_maintenance():
    assert_control_has_its_exact_means(everything().but(ON).study(), 5000)


def test_a_control_that_covers_only_the_riskiest_hours_is_still_right(monkeypatch):
    study = everything().but(ON).study()
    whole = control_means.control_hours(Model(study.system))
    monkeypatch.setattr(control_means.control_hours, "__defaults__", (12,))
    assert 12 <= len(assert_control_has_its_exact_means(study, 5000).where) < len(whole) / 3


def test_historical_days_alone_give_the_mean_over_the_bin():
    past = pd.date_range("2020-06-01", periods=10 * 24, freq="h", tz="UTC")
    history = pd.DataFrame({"units": np.repeat([0.5, 0.7, *[1] * 8], 24), "index": 30.0}, past)
    case = Case([80] * 24, units=[unit("A", 100)], draws=7)
    found = run(case.but(data={"outages.history": history, "temperature": pd.Series(30.0, case.times)}))
    assert found.summary["metrics"]["eue_mwh"]["value"] == pytest.approx(24 * (30 + 10) / 10)


def test_a_spectral_table_is_that_of_convolution():
    noise = np.random.default_rng(0)
    risks = UnitOutages(
        noise.uniform(5, 400, 1500), np.full(1500, 20.5), noise.uniform(0, 0.2, 1500), np.full(1500, 0.2)
    )
    quick, whole = spectral_table(risks, 1.0), OutageTable.empty(1.0).with_units(risks)
    reserve_mw = np.arange(0, 60_000, 7.3)
    np.testing.assert_allclose(quick.chance_of_loss(reserve_mw), whole.chance_of_loss(reserve_mw), atol=1e-12)
    assert spectral_table(risks.select(np.arange(1500) < 30), 1.0) is None


def test_the_error_covers_the_grid():
    units = [unit(f"G{i}", 300 + np.pi * i, 0.1, 5) for i in range(8)]
    case = Case(np.linspace(1500, 2400, 100), units=units, draws=50)
    found, truth = run(case).summary["metrics"]["eue_mwh"], 0
    for state in np.ndindex(*[2] * 8):
        available_mw = sum(row["mw"] * up for row, up in zip(units, state, strict=True))
        truth += 0.9 ** sum(state) * 0.1 ** (8 - sum(state)) * np.maximum(case.load - available_mw, 0).sum()
    assert 0 < abs(found["value"] - truth) < 3 * found["std_error"] < 1e-4 * truth


def test_breakdowns_add_up_and_lolp_is_a_probability():
    result = run(everything().but(draws=60))
    for name in ("lole_days", "lolh_hours", "eue_mwh"):
        total = result.summary["metrics"][name]["value"]
        for axis in ("season", "month", "clock_hour"):
            parts = result.tables[f"by_{axis}"][name]
            assert (parts.sum(), parts.min() >= 0) == (pytest.approx(total), True), (name, axis)
        assert result.dataset["weight"] @ result.dataset[f"scenario_{name}"] == pytest.approx(total)
    assert 0 <= result.dataset["lolp"].min() < result.dataset["lolp"].max() <= 1


def test_no_coefficient_is_fitted_from_a_handful_of_years():
    control = np.zeros((1, 1000))
    control[0, :20] = np.arange(1, 21)
    assert set(control_variate.fit(3 * control, control, np.ones(1))) == {1}
    control[0, :100] = np.arange(1, 101)
    assert control_variate.fit(3 * control, control, np.ones(1)) == pytest.approx(3)


def test_storage_that_never_ran_out_still_leaves_an_error_and_a_warning():
    summary = run(week().but(storage=[store("Deep", 30, 3000)])).summary
    assert summary["metrics"]["eue_mwh"]["std_error"] > summary["metrics"]["eue_mwh"]["value"] / 400
    [warning] = [each for each in summary["warnings"] if "may be understated" in each]
    assert "there were none. More draws are needed only if that error matters to you." in warning


def test_with_no_loss_the_controls_eue_is_not_passed_off_as_exact():
    summary = run(week(5, **{"load.peak_mw": 500})).summary
    assert summary["metrics"]["eue_mwh"]["value"] > 0
    assert summary["metrics"]["eue_mwh"]["std_error"] is None
    assert any("come only from the control variate" in warning for warning in summary["warnings"])


def test_a_system_with_nothing_random_has_no_error():
    metrics = run(Case([110, 130, 130], units=[unit("A", 100)], storage=[store("S", 20, 25)])).summary[
        "metrics"
    ]
    assert (metrics["eue_mwh"]["value"], metrics["eue_mwh"]["std_error"]) == (pytest.approx(45), 0)


def test_a_wrong_exact_mean_is_noticed(monkeypatch):
    right = control_variate.ControlMeans.by_scenario
    monkeypatch.setattr(
        control_variate.ControlMeans, "by_scenario", lambda means, name: 3 * right(means, name)
    )
    assert any("probably wrong" in warning for warning in run(week(1000)).summary["warnings"])


def test_the_stated_errors_are_the_real_spread_where_storage_often_runs_out():
    study = make_study(**SYSTEMS["storage often runs out"]).with_settings({"study.draws": 400})
    found = calibration(study, 40, truth_times=50)
    # The spread of 40 seeds is itself good to 11%, and less where it is skewed.
    assert found.loc["stated over real"].between(0.65, 1.5).all(), found
    assert (found.loc["bias in errors"].abs() < 3.5).all(), found


def test_with_no_storage_a_solved_peak_and_a_rating_are_those_of_convolution():
    case = week(100).but(storage=[])
    found = simulator.elcc(
        case.but(ON).study(), solve=True, metric="eue_mwh", target=30, classes="solar", step_mw=6
    )
    solved = case.but({"load.peak_mw": found.summary["peak_mw"]})
    before, perfect, solar = (
        simulator.exact(solved.but(keys).study()).summary["metrics"]["eue_mwh"]["value"]
        for keys in ({}, {"resources.firm_mw": 6}, {"scale.solar": 1.1})
    )
    assert before == pytest.approx(30, rel=1e-4)
    assert found.summary["ratings"]["solar"]["value"] == pytest.approx((before - solar) / (before - perfect))


def test_a_precision_is_reached_with_fewer_draws():
    plain = simulator.run(week().study(), precision=0.02, metric="eue_mwh").summary
    adjusted = run(week(), precision=0.02, metric="eue_mwh").summary
    assert adjusted["precision"]["reached"]
    assert adjusted["draws"] < plain["draws"] / 5


def test_a_batch_pairs_the_adjusted_years(tmp_path):
    simulator.init(tmp_path, "rts79")
    (tmp_path / "batch.toml").write_text('study = "study.toml"\n[grid]\n"load.peak_mw" = [2850, 2900]\n')
    keys = ON | {"study.draws": 50, "output.hourly": 0}
    row = simulator.run_batch(tmp_path / "batch.toml", tmp_path / "out", keys, jobs=1).tables["batch"].iloc[1]
    assert row["eue_mwh_difference"] > 100
    assert row["eue_mwh_difference_std_error"] < 1e-6


def test_neither_jobs_nor_storing_change_it(tmp_path):
    one, other = (
        simulator.run(everything().but(ON).study(), jobs=jobs, out=tmp_path / str(jobs)) for jobs in (1, 5)
    )
    xr.testing.assert_identical(one.dataset, other.dataset)
    assert simulator.windows(tmp_path / "1").summary["windows"] == one.summary["windows"]
    assert "control variate" in simulator.write_report(tmp_path / "1").read_text(encoding="utf-8")


def test_several_areas_get_the_plain_estimate_and_are_told():
    summary = simulator.run(random_network(random.Random(0)).study(settings=ON)).summary
    assert summary["estimator"] == "plain"
    assert any("The plain estimator is used instead" in warning for warning in summary["warnings"])


def test_a_plain_run_suggests_it_only_while_its_error_is_large():
    assert "control-variate" in simulator.run(week().study()).summary["suggestion"]
    assert "suggestion" not in simulator.run(week(60_000).study()).summary
    assert "suggestion" not in simulator.run(week(**{"study.estimator": "plain"}).study()).summary
