"""The studies that ship with the program."""

import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.loading.examples import example_commands, example_names

STUDIES = [name for name in example_names() if name != "peak-and-storage"]
INPUTS = Path(__file__).parents[1] / "inputs"
SYNTHETIC = INPUTS / "synthetic-pjm"
LAST_DIGIT = {"load": 1, "temperature": 0.1, "wind": 0.001, "solar": 0.001, "inflow": 0.01}
LAST_DIGIT |= {"backcast": 1, "history": 1, "metered": 0.1, "comparison": 0.1}
LAST_DIGIT |= {"wind_percent": 1, "solar_percent": 1, "outages": 0.001}
WORKS = {
    "run": lambda path: simulator.run(simulator.load_study(path)),
    "elcc --solve": lambda path: simulator.elcc(simulator.load_study(path), solve=True),
    "limits limited-dr": lambda path: simulator.limited_dr(simulator.load_study(path)),
    "limits base-capacity": lambda path: simulator.base_capacity(simulator.load_study(path)),
    "demand-side": simulator.demand_side,
}


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """Each example's study file and summary, as a newcomer gets them."""
    found = {}
    for name in STUDIES:
        path = simulator.init(tmp_path_factory.mktemp(name), name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", simulator.StudyWarning)
            found[name] = path, WORKS[example_commands(name)[-1]](path).summary
    return found


def hourly(name):
    return pd.read_csv(SYNTHETIC / f"{name}.csv", index_col=0, parse_dates=True)


@pytest.mark.parametrize("name", STUDIES)
def test_an_example_runs_with_no_warning(examples, name):
    assert examples[name][1]["warnings"] == []


@pytest.mark.filterwarnings("error::simulator.StudyWarning")
def test_the_keys_that_are_commented_out_are_valid(tmp_path):
    path = simulator.init(tmp_path, "synthetic-pjm")
    text, keys = re.subn(r'^# (?=(\w+|"[^"]+") = )', "", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    path.write_text(text, encoding="utf-8")
    assert keys >= 10
    simulator.load_study(path)


def test_rts79_agrees_with_its_exact_indices(examples):
    path, summary = examples["rts79"]
    exact = simulator.exact(simulator.load_study(path)).summary["metrics"]
    assert exact["lole_peak_hour_days"]["value"] == pytest.approx(1.369, abs=5e-4)
    for name, truth in exact.items():
        found = summary["metrics"][name]
        assert found["value"] == pytest.approx(truth["value"], abs=4 * found["std_error"])


def test_derated_states_lower_the_risk_of_rts79(examples):
    path, _ = examples["rts79"]
    two_states, three_states = (
        simulator.exact(simulator.load_study(path, {"resources.units": file})).summary["metrics"]
        for file in ("units.csv", "units_derated.csv")
    )
    assert three_states["eue_mwh"]["value"] < two_states["eue_mwh"]["value"]


def test_the_synthetic_risk_is_like_a_real_systems(examples):
    _, summary = examples["synthetic-pjm"]
    lole_days = summary["metrics"]["lole_days"]["value"]
    seasons, scenarios = (
        np.array([part["lole_days"]["value"] for part in summary["breakdowns"][axis].values()])
        for axis in ("season", "scenario")
    )
    assert "synthetic" in summary["name"].lower()
    assert 0.07 < lole_days < 0.14
    assert seasons.min() > 0.2 * lole_days
    shares = scenarios / scenarios.sum()
    assert shares.max() < 0.6
    assert (shares > 0.03).sum() >= 4


def test_the_example_of_pjms_method_has_its_risk_in_long_winter_events(examples):
    path, summary = examples["pjm-method"]
    ratings = {name: rating["value"] for name, rating in summary["ratings"].items()}
    assert "made-up" in summary["name"]
    assert 0.6 < summary["breakdowns"]["season"]["winter"]["lole_days"]["value"] / 0.1 < 0.95
    assert summary["metrics"]["event_hours"]["value"] > 4
    assert ratings["4-hour storage"] < 0.6 * ratings["10-hour storage"]
    assert ratings["combustion turbine"] < 0.5
    out, mw = pd.read_csv(path.parent / "outages.csv", index_col=0), pd.read_csv(path.parent / "units.csv")
    fleet = out @ mw.groupby("class")["mw"].sum() / mw["mw"].sum()
    assert 2 <= (fleet > 0.25).sum() <= 10
    assert (out["combustion turbine"][fleet > 0.25] > 0.5).all()


def test_synthetic_load_and_wind_follow_the_temperature():
    temperature_c, load_mw, wind = (
        hourly(name).resample("D").mean() for name in ("temperature", "load", "wind")
    )
    summer, winter = temperature_c.index.month.isin([7, 8]), temperature_c.index.month.isin([1, 2])
    assert (load_mw[summer].corrwith(temperature_c[summer]) > 0.8).all()
    assert (load_mw[winter].corrwith(temperature_c[winter]) < -0.8).all()
    assert wind[summer].corrwith(temperature_c[summer]).mean() < 0


@pytest.mark.parametrize(
    ("script", "folder"),
    [
        ("make_synthetic.py", SYNTHETIC),
        ("make_synthetic_demand.py", INPUTS / "synthetic-demand"),
        ("make_pjm_method.py", INPUTS / "pjm-method"),
    ],
)
def test_the_script_makes_the_synthetic_files(tmp_path, script, folder):
    subprocess.run([sys.executable, INPUTS / script, tmp_path], check=True)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in folder.glob("*.csv")}
    for path in tmp_path.iterdir():
        # Another platform's exp or sin may round a value the other way.
        tolerance = 1.01 * LAST_DIGIT.get(path.stem, 1e-9)
        made, committed = pd.read_csv(path), pd.read_csv(folder / path.name)
        pd.testing.assert_frame_equal(made, committed, check_exact=False, rtol=0, atol=tolerance)


def test_the_synthetic_files_are_small_enough_to_ship():
    assert sum(path.stat().st_size for path in SYNTHETIC.iterdir()) < 3_000_000
    assert sum(path.stat().st_size for path in (INPUTS / "pjm-method").iterdir()) < 2_000_000
