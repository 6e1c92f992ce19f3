"""Make the data of the `pjm-method` example: `python inputs/make_pjm_method.py [FOLDER]`.

Every figure here is invented. The daily temperatures of twelve years are made first, and the load, wind, solar
output and forced outages follow from them, so that the coldest days also have the most outages.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter

Floats = NDArray[np.float64]

SEED = 2028
DAYS = pd.date_range("2012-05-31", "2024-06-01")
"""A day more than twelve years at each end, since the files are in standard time all year."""
HOURS = np.arange(24) + 0.5
GROWTH_A_YEAR = 0.005

COLD_SNAPS_C = (-11.0, -19.0, -17.5, -13.0, -10.5, -17.0, -18.0, -9.5, -12.0, -16.5, -18.5, -14.0)
HEAT_WAVES_C = (37.0, 35.5, 33.5, 34.0, 36.0, 34.5, 35.0, 36.5, 35.5, 35.0, 36.0, 34.5)
"""The extremes of each year. They are set, not drawn, so that no single year holds nearly all the risk."""

FLEET = {
    "nuclear": (32, 1000, 3, 0.015, 0.03),
    "coal": (50, 640, 4, 0.090, 0.14),
    "combined cycle": (80, 720, 3, 0.035, 0.20),
    "combustion turbine": (100, 270, 1, 0.050, 0.58),
    "steam": (20, 400, 4, 0.110, 0.22),
}
"""Of each class: its units, their MW and weeks of maintenance, its usual outage rate, and what a freeze adds."""

TABLES = {
    "variable": """\
name,class,mw,icap_mw
Wind,wind,13000,4000
Solar,solar,15000,8000
""",
    "storage": """\
name,class,mw,mwh,eford,efficiency
Pumped storage A,10-hour storage,3000,30000,0.04,0.78
Pumped storage B,8-hour storage,1000,8000,0.04,0.78
Long batteries,6-hour storage,500,3000,0.02,0.85
Batteries,4-hour storage,2000,8000,0.02,0.85
""",
    "demand": """\
name,class,mw,product
Demand response,demand response,8000,capacity-performance
""",
}


def _season(peak_day: int) -> Floats:
    """1 on that day of the year, and -1 half a year away."""
    return np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - peak_day) / 365.25)


def _noise(rng: np.random.Generator, memory: float, size: int = len(DAYS)) -> Floats:
    """With a standard deviation of 1, and a memory of about that many steps."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(size))


def make_temperature(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each day's minimum and maximum in C."""
    summer = _season(203)
    mean_c = 12.0 + 12.0 * summer + (5.5 - 2.0 * summer) * np.tanh(0.7 * _noise(rng, 3))
    half_range_c = 4.5 + 0.7 * summer
    for year, (coldest_c, hottest_c) in enumerate(zip(COLD_SNAPS_C, HEAT_WAVES_C, strict=True), DAYS[0].year):
        for first, extreme_c, side in ((f"{year}-07-01", hottest_c, 1), (f"{year + 1}-01-05", coldest_c, -1)):
            middle = DAYS.get_loc(first) + rng.integers(35)
            spell = np.exp(-(((np.arange(len(DAYS)) - middle) / rng.uniform(1.6, 2.6)) ** 2))
            mean_c += spell * (extreme_c - side * half_range_c - mean_c)
    return mean_c - half_range_c, mean_c + half_range_c


def make_load(rng: np.random.Generator, least_c: Floats, most_c: Floats) -> Floats:
    """MW by (day, hour). Heating keeps the load high all through a cold day, so winter events are long."""
    corners = (24 * np.arange(len(DAYS))[:, None] + [6, 15]).ravel()
    air_c = np.interp(np.arange(24 * len(DAYS)) + 0.5, corners, np.column_stack([least_c, most_c]).ravel())
    felt_c = ((air_c + lfilter([0.15], [1, -0.85], air_c - air_c[0]) + air_c[0]) / 2).reshape(-1, 24)
    clock = [0, 3, 5, 7, 11, 15, 19, 21]
    pattern = np.interp(HOURS, clock, [0.89, 0.82, 0.86, 1.00, 1.06, 1.06, 1.12, 1.07], period=24)
    base_mw = 80_000 * pattern * np.where(DAYS.day_of_week >= 5, 0.92, 1.0)[:, None]
    cooling_mw = 88_000 * np.tanh(np.logaddexp(0, (felt_c - 20) / 2) / 8)
    heating_mw = 95_000 * np.tanh(np.logaddexp(0, (10 - felt_c) / 2) / 19)
    growth = (1 + GROWTH_A_YEAR) ** (np.arange(len(DAYS))[:, None] / 365.25 - 12)
    return (
        (base_mw + cooling_mw + heating_mw)
        * growth
        * (1 + 0.008 * _noise(rng, 12, felt_c.size).reshape(-1, 24))
    )


def make_wind(rng: np.random.Generator, most_c: Floats) -> Floats:
    """Output per MW by (day, hour): most in winter and at night, and least in a heat wave."""
    daily = -1.0 + 0.6 * _season(40) - 0.12 * np.maximum(most_c - 30, 0)
    strength = daily[:, None] + 0.2 * np.cos(2 * np.pi * (HOURS - 1) / 24)
    return 0.9 / (1 + np.exp(-strength - _noise(rng, 20, strength.size).reshape(-1, 24)))


def make_solar(rng: np.random.Generator) -> Floats:
    """Output per MW by (day, hour), at 39.5 degrees north."""
    latitude, declination = np.radians(39.5), np.radians(23.44) * _season(172)[:, None]
    angle = 2 * np.pi * (HOURS - 12.2) / 24
    height = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(angle)
    clearness = 0.15 + 0.85 / (1 + np.exp(-0.7 - 0.6 * _season(190) - 1.1 * _noise(rng, 1)))
    return 0.88 * np.tanh(1.9 * np.maximum(height, 0)) * clearness[:, None]


def make_outages(rng: np.random.Generator, least_c: Floats, most_c: Floats) -> dict[str, Floats]:
    """Each class's share that is out on each day. One freeze of fuel and plant hits all classes together."""
    freeze = np.clip((-least_c - 12) / 6, 0, 1) * rng.uniform(0.55, 1.1, len(DAYS))
    stress = np.exp(0.2 * _noise(rng, 3)) * (1 + 0.08 * np.maximum(most_c - 30, 0))
    return {
        name: usual * stress * np.exp(0.2 * _noise(rng, 5))
        + frozen * freeze * rng.uniform(0.9, 1.1, len(DAYS))
        for name, (*_, usual, frozen) in FLEET.items()
    }


def write(folder: Path) -> None:
    weather_rng, load_rng, wind_rng, solar_rng, outage_rng = np.random.default_rng(SEED).spawn(5)
    least_c, most_c = make_temperature(weather_rng)
    dates = pd.Index(DAYS.strftime("%Y-%m-%d"), name="date")

    def by_day(values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.round(), dates, [f"HE{hour}" for hour in range(1, 25)])

    units = [
        (f"{name.capitalize()} {number + 1}", name, mw, weeks)
        for name, (count, mw, weeks, *_) in FLEET.items()
        for number in range(count)
    ]
    frames = {
        # Adding 0 turns -0.0 into 0.0.
        "temperature": pd.DataFrame({"TMIN": least_c, "TMAX": most_c}, dates).round(1) + 0.0,
        "load": by_day(make_load(load_rng, least_c, most_c)),
        "wind_percent": by_day(100 * make_wind(wind_rng, most_c)),
        "solar_percent": by_day(100 * make_solar(solar_rng)),
        "outages": pd.DataFrame(make_outages(outage_rng, least_c, most_c), dates).round(3),
        "units": pd.DataFrame(units, columns=["name", "class", "mw", "maintenance_weeks"]).set_index("name"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", float_format="%g", lineterminator="\n")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "pjm-method")
