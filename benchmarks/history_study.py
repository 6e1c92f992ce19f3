"""A study of PJM's own shape: hundreds of scenarios, and a seeded, made-up outage history of 12 years."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.studies import REAL

DATA = REAL.parents[1]
_TEMPERATURE = DATA / "exports" / "GHCN_USW00013739_philadelphia_daily.csv"
_HALVED_CLASSES = ("coal", "combined cycle", "combustion turbine", "nuclear", "steam", "other")
_FROZEN_SHARE = {"combustion turbine": 0.45, "combined cycle": 0.16, "coal": 0.12, "steam": 0.18}

_STUDY = """\
[study]
name = "PJM's fleet on a made-up outage history"
delivery_year = "2027/28"
draws = 160

[load]
file = '{data}/pjm-history/load.csv.gz'
peak_mw = 158000
winter_peak_mw = 132000

[weather]
exclude = [["2020-03-15", "2020-06-30"]]

[temperature]
file = '{temperature}'
unit = "F"

[outages.history]
file = "history.csv"
index = {{ file = '{temperature}', unit = "F" }}

[resources]
units = "units.csv"
variable = '{data}/pjm/variable.csv'
storage = '{data}/pjm/storage.csv'
combination = '{data}/pjm/combination.csv'
demand = '{data}/pjm/demand.csv'

[demand_response]
winter_factors = {factors}
"""
SHAPE_403 = {"weather.years": list(range(2011, 2024)), "weather.rotations": 15, "study.draws": 100}
"""13 years at 31 rotations each."""


def write_study(folder: Path) -> Path:
    """247 scenarios of 160 draws. 14 classes of units, wind and solar take historical days."""
    rng, units = np.random.default_rng(12), pd.read_csv(DATA / "pjm" / "units.csv")
    is_west = units["class"].isin(_HALVED_CLASSES) & (np.arange(len(units)) % 2 == 1)
    units.loc[is_west, "class"] += " (west)"
    units.to_csv(folder / "units.csv", index=False)

    time = pd.date_range("2012-06-01", "2024-06-01", freq="h", tz="America/New_York", inclusive="left")
    dates = time.tz_localize(None).normalize()
    least_f = pd.read_csv(_TEMPERATURE, index_col="date", parse_dates=True)["TMIN"].reindex(dates).to_numpy()

    def noise(hours: float) -> np.ndarray:
        keep = np.exp(-1 / hours)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(len(time)))

    freeze = np.clip((14 - least_f) / 10, 0, 1) * np.clip(0.7 + 0.3 * noise(48), 0, 1.2)
    history = {
        name: 1
        - rows["eford"].mean() * np.exp(0.3 * noise(72))
        - _FROZEN_SHARE.get(name.split(" (")[0], 0.03) * freeze
        for name, rows in units.groupby("class")
    }
    season, clock = np.cos(2 * np.pi * (time.day_of_year - 172) / 365.25), time.tz_convert("UTC").hour - 4.7
    height = 0.25 * season + 0.74 * np.cos(2 * np.pi * (clock - 12) / 24)
    history["wind"] = 0.9 / (1 + np.exp(1 + 0.6 * season - noise(20)))
    history["solar"] = 0.85 * np.tanh(1.9 * np.maximum(height, 0)) / (1 + np.exp(-1 - noise(24)))
    stamps = pd.Index(time.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"), name="hour_beginning")
    pd.DataFrame({name: np.asarray(each) for name, each in history.items()}, stamps).round(3).to_csv(
        folder / "history.csv"
    )
    text = _STUDY.format(data=DATA.as_posix(), temperature=_TEMPERATURE.as_posix(), factors=[0.9] * 24)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"
