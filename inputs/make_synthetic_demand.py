"""Make the data of the demand resource examples: `python inputs/make_synthetic_demand.py [FOLDER]`.

Every figure here is invented.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

SEED = 2036
YEARS = (2023, 2024, 2025)

TABLES = {
    "peaks": """\
year,forecast_peak_mw,weather_normalized_peak_mw
2023,142500,139000
2024,144000,141000
2025,145500,144000
""",
    "sites": """\
name,expected_peak_mw,mesl_mw,kind,summer_plc_mw,winter_plc_mw,summer_add_back_mw,fsl_mw,drop_mw
Mill,42,15,fsl,30,39,10,15,
Campus,,,fsl,20,16,,9,
Cold store,12,7,gld,12,9,,,4
""",
    "registrations": """\
name,nominated_mw,winter_fsl_mw
Mill,24,15
Campus,7,9
Cold store,4,5
""",
}

SITES = {"Mill": (39.0, 0.15, 16.0), "Campus": (16.0, 0.4, 8.0), "Cold store": (9.0, 0.05, 4.5)}
"""Each one's MW by day, the share of that which it sheds at night, and the MW that it gets down to in an event."""
EVENTS = {"2027-10-05": (14, 18), "2028-01-18": (6, 10)}


def make_history(rng: np.random.Generator) -> pd.DataFrame:
    """A row for each day, and a column for each hour ending."""
    days = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31")
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 203) / 365.25)
    warmth = season + lfilter([0.12], [1, -0.7], rng.standard_normal(len(days)))
    cooling_mw = 58_000 * np.tanh(1.1 * np.maximum(warmth - 0.35, 0))
    heating_mw = 36_000 * np.tanh(np.maximum(-warmth - 0.3, 0))
    hour = np.arange(24)
    base_mw = np.outer(
        np.where(days.day_of_week < 5, 90_000, 83_000), 1 + 0.12 * np.cos((hour - 15) * np.pi / 12)
    )
    afternoon = np.exp(-(((hour - 16) / rng.uniform(5.5, 8.5, (len(days), 1))) ** 2))
    load_mw = base_mw + cooling_mw[:, None] * (0.3 + 0.7 * afternoon) + heating_mw[:, None]
    load_mw *= 1.01 ** (days.year.to_numpy() - YEARS[0])[:, None]
    return pd.DataFrame(load_mw.round(), pd.Index(days.date, name="date"), [f"HE{each + 1}" for each in hour])


def make_meters(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What each site draws, and what the last would have drawn with no event."""
    time = pd.date_range("2027-10-01", "2028-02-01", freq="h", tz="America/New_York", inclusive="left")
    night = (1 + np.cos((time.hour.to_numpy() - 2) * np.pi / 12)) / 2
    stamps = pd.Index(time.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"), name="hour_beginning")
    usual = pd.DataFrame(
        {
            name: mw * (1 - dip * night) * rng.normal(1, 0.03, len(time))
            for name, (mw, dip, _) in SITES.items()
        },
        stamps,
    )
    metered = usual.copy()
    for day, (begins, ends) in EVENTS.items():
        called = (time.strftime("%Y-%m-%d") == day) & (begins <= time.hour) & (time.hour < ends)
        floors_mw = [floor_mw for *_, floor_mw in SITES.values()]
        metered[called] = floors_mw * rng.normal(1, 0.08, (called.sum(), len(SITES)))
    return metered.round(1), usual.iloc[:, -1:].round(1)


def write(folder: Path) -> None:
    history_rng, meter_rng = np.random.default_rng(SEED).spawn(2)
    metered, comparison = make_meters(meter_rng)
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in {
        "history": make_history(history_rng),
        "metered": metered,
        "comparison": comparison,
    }.items():
        frame.to_csv(folder / f"{name}.csv", float_format="%g", lineterminator="\n")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "synthetic-demand")
