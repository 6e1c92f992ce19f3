"""Compare `weather_std_error` with the real spread over made-up sets of weather: `python -m benchmarks.weather_error`.

Each set has 20 synthetic weather years of two weeks. A ratio of 1 means that the stated error is the real one.
"""

import argparse
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

import simulator
from simulator.common.arrays import Floats

YEARS, DAYS, PEAK_MW = 20, 14, 2000.0
TIME = pd.date_range("2027-07-05", periods=24 * DAYS, freq="h", tz="UTC")
UNITS = pd.DataFrame({"name": [f"Unit {i}" for i in range(48)], "mw": 50, "eford": 0.1, "mttr_hours": 20})
STORAGE = pd.DataFrame({"name": ["Battery"], "class": "battery", "mw": 100, "mwh": 200})

Peaks = Callable[[np.random.Generator], Floats]
PEAKS: dict[str, Peaks] = {
    "alike (normal, 1%)": lambda rng: 0.01 * rng.standard_normal(YEARS),
    "spread (normal, 3%)": lambda rng: 0.03 * rng.standard_normal(YEARS),
    "skewed (Gumbel, 3%)": lambda rng: 0.03 * rng.gumbel(-0.29, 0.78, YEARS),
}
"""How far each year's peak is from the usual one."""


def one_set(peaks: Peaks, seed: int, *, known_peak: bool) -> dict[str, tuple[float, float]]:
    """LOLE, the solved peak and the battery's rating, each with its sampling and weather errors together."""
    rng = np.random.default_rng(seed)
    days = np.linspace(0.85, 1, DAYS) * (1 + peaks(rng))[:, None]
    breadth = rng.uniform(0.15, 0.25, (YEARS, 1, 1))
    load_mw = PEAK_MW * days[..., None] * (1 - breadth + breadth * np.cos((np.arange(24) - 16) * np.pi / 12))
    settings = {"study.draws": 300, "study.seed": seed, "study.timezone": "UTC", "output.hourly": 0}
    settings |= {"load.peak_mw": 1.05 * PEAK_MW} | ({"load.source_peak_mw": PEAK_MW} if known_peak else {})
    load = pd.DataFrame(load_mw.reshape(YEARS, -1).T, TIME).add_prefix("year ")
    study = simulator.build_study(load, units=UNITS, storage=STORAGE, settings=settings)
    lole = simulator.run(study, jobs=1).summary["metrics"]["lole_days"]
    solved = simulator.elcc(study, classes="battery", step_mw=5, solve=True, target=0.2, jobs=1).summary
    peak = {name: solved[f"peak_mw_{name}"] for name in ("std_error", "weather_std_error")}
    found = {
        "LOLE": lole,
        "peak": peak | {"value": solved["peak_mw"]},
        "rating": solved["ratings"]["battery"],
    }
    return {
        name: (each["value"], float(np.hypot(each["std_error"], each["weather_std_error"])))
        for name, each in found.items()
    }


def calibration(peaks: Peaks, sets: int, *, known_peak: bool) -> pd.DataFrame:
    """By figure: the root-mean-square and the median stated error, each over the real spread between the sets."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", simulator.StudyWarning)
        found = [one_set(peaks, seed, known_peak=known_peak) for seed in range(sets)]
    rows = {}
    for name in found[0]:
        values, errors = np.array([each[name] for each in found]).T
        spread = values.std(ddof=1)
        rows[name] = {"rms": np.sqrt(np.mean(errors**2)) / spread, "median": np.median(errors) / spread}
    return pd.DataFrame(rows).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=120)
    sets = parser.parse_args().sets
    for known_peak in (True, False):
        print(f"The 50/50 peak of the source is {'given' if known_peak else 'the median of each set'}.")
        table = {
            name: calibration(peaks, sets, known_peak=known_peak).stack() for name, peaks in PEAKS.items()
        }
        print(pd.DataFrame(table).T.round(2).to_string(), flush=True)


if __name__ == "__main__":
    main()
