"""Check the control-variate estimator's bias and stated errors over many seeds: `python -m
benchmarks.estimator_errors`.

The systems are synthetic, of two weeks. The truth is the mean of ten plain runs on other seeds, each of 200 times the
draws.
"""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd

import simulator

_DAYS = 14
_TIME = pd.date_range("2027-07-05", periods=24 * _DAYS, freq="h", tz="UTC")
SYSTEMS: dict[str, dict[str, Any]] = {
    "storage seldom runs out": {"battery_mw": 100, "battery_hours": 4},
    "storage often runs out": {"battery_mw": 200, "battery_hours": 1.5},
    "poor control": {"battery_mw": 400, "battery_hours": 0.5},
    "historical days": {"battery_mw": 200, "battery_hours": 2, "by_history": True},
}


def make_study(battery_mw: float, battery_hours: float, *, by_history: bool = False) -> simulator.Study:
    rng = np.random.default_rng(1)
    shape = 0.8 + 0.2 * np.cos((np.arange(24) - 16) * np.pi / 12)
    load = {
        name: np.outer(rng.uniform(0.85, 1, _DAYS), shape).ravel() * mw
        for name, mw in (("a", 2150), ("b", 2220))
    }
    sizes = rng.integers(30, 70, 48)
    units = pd.DataFrame(
        {"name": range(48), "class": ["coal", "gas"] * 24, "mw": sizes, "eford": 0.08, "mttr_hours": 20}
    )
    storage = pd.DataFrame(
        {"name": ["B"], "class": "battery", "mw": battery_mw, "mwh": battery_mw * battery_hours}
    )
    data = {}
    if by_history:
        past = pd.date_range("2020-05-01", periods=24 * 150, freq="h", tz="UTC")
        history = {
            "gas": 1 - np.repeat(rng.gamma(2, 0.04, 150), 24),
            "index": np.repeat(rng.uniform(25, 35, 150), 24),
        }
        data = {"outages.history": pd.DataFrame(history, past), "temperature": pd.Series(30.0, _TIME)}
    settings = {
        "study.draws": 2000,
        "study.timezone": "UTC",
        "study.estimator": "control-variate",
        "output.hourly": 0,
    }
    return simulator.build_study(
        pd.DataFrame(load, _TIME), units=units, storage=storage, data=data, settings=settings
    )


def figures(study: simulator.Study, **keys: Any) -> dict[str, tuple[float, float]]:
    study = study.with_settings({f"study.{key}": value for key, value in keys.items()})
    metrics = simulator.run(study, jobs=1).summary["metrics"]
    solved = simulator.elcc(
        study, classes=["gas", "battery"], step_mw=5, solve=True, target=0.2, jobs=1
    ).summary
    found = {
        name: metrics[key]
        for name, key in (("LOLE", "lole_days"), ("LOLH", "lolh_hours"), ("EUE", "eue_mwh"))
    }
    found["peak"] = {"value": solved["peak_mw"], "std_error": solved["peak_mw_std_error"]}
    return {name: (each["value"], each["std_error"]) for name, each in (found | solved["ratings"]).items()}


def calibration(
    study: simulator.Study, seeds: int, truth_times: int = 200, truth_runs: int = 1
) -> pd.DataFrame:
    """By figure: the stated error over the real spread, the bias in its own standard errors, and the variance
    gained."""
    with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
        found = [figures(study, seed=seed) for seed in range(seeds)]
        plain = [
            figures(study, seed=seeds + run, draws=truth_times * study.draws, estimator="plain")
            for run in range(truth_runs)
        ]
    rows = {}
    for name in plain[0]:
        truth, run_error = np.mean([each[name] for each in plain], axis=0)
        truth_error = run_error / np.sqrt(truth_runs)
        values, errors = np.array([each[name] for each in found]).T
        spread = values.std(ddof=1)
        rows[name] = {
            "stated over real": np.sqrt(np.mean(errors**2)) / spread,
            "bias in errors": (values.mean() - truth) / np.hypot(spread / np.sqrt(seeds), truth_error),
            "bias over one run's error": (values.mean() - truth) / spread,
            "variance gained": truth_times * run_error**2 / spread**2,
        }
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--only", choices=list(SYSTEMS), action="append")
    given = parser.parse_args()
    for name in given.only or SYSTEMS:
        with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
            study = make_study(**SYSTEMS[name])
        print(f"{name}\n{calibration(study, given.seeds, truth_runs=10).round(2).to_string()}\n", flush=True)


if __name__ == "__main__":
    main()
