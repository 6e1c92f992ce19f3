"""Make the synthetic PJM-size example: `python inputs/make_synthetic.py [FOLDER]`.

Every figure here is invented, to be of about PJM's size and shape. Each scenario's temperature is made
first. Its load, wind and solar follow from that, so a heat wave is also still and clear.
"""

import sys
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.holiday import USFederalHolidayCalendar
from scipy.optimize import brentq
from scipy.signal import lfilter

Floats = NDArray[np.float64]

SEED = 2027

# The calibration. The peaks are medians over the scenarios: the first sets the risk of summer, and the
# second that of winter.
SUMMER_PEAK_MW = 158_000
WINTER_PEAK_MW = 153_500
MILD_DAY_MW = 88_000
"""The mean load of a working day that needs neither heating nor cooling."""

SCENARIOS = {
    "mild": (32.0, -8.0),
    "cool-summer": (32.5, -13.0),
    "warm-winter": (35.4, -9.5),
    "ordinary": (34.5, -12.5),
    "warm-summer": (35.8, -11.0),
    "cold-winter": (33.5, -15.5),
    "heat-wave": (36.6, -10.5),
    "cold-snap": (34.0, -16.2),
    "hot-and-cold": (36.2, -15.0),
}
"""The height of each one's worst heat wave and the depth of its worst cold snap, in C. They are set, not
drawn, because so few random years would leave nearly all the risk in one of them."""

TIME = pd.date_range("2027-06-01", "2028-06-01", freq="h", tz="America/New_York", inclusive="left")
DAY = np.arange(len(TIME)) / 24
CLOCK_HOUR = TIME.hour.to_numpy()
SOLAR_HOUR = (TIME.tz_convert("UTC").hour.to_numpy() + 0.5 - 5.2) % 24
"""At the middle of the hour, at 78 degrees west."""
IS_SUMMER, IS_WINTER = TIME.month.isin([6, 7, 8]), TIME.month.isin([12, 1, 2])
LATITUDE = np.radians(39.5)


class Weather(NamedTuple):
    temperature_c: Floats
    heat_wave: Floats
    """0 in ordinary weather and 1 at the height of the worst spell, as is `cold_snap`."""
    cold_snap: Floats


class UnitClass(NamedTuple):
    units: int
    total_mw: float
    spread: float
    """Standard deviation of the logarithm of a unit's size."""
    eford: float
    mttr_hours: float
    maintenance_weeks: int
    winter_gain: float = 0.0
    """A gas turbine gives more in cold, dense air."""
    has_derated_state: bool = False


# A unit on a temperature curve has no derated state, so those states go to classes that have no published
# curve.
FLEET = {
    "nuclear": UnitClass(31, 32_000, 0.12, 0.025, 150, 3, winter_gain=0.02),
    "coal": UnitClass(66, 30_000, 0.45, 0.10, 60, 4),
    "combined cycle": UnitClass(92, 57_000, 0.35, 0.04, 35, 3, winter_gain=0.05),
    "combustion turbine": UnitClass(450, 27_000, 0.50, 0.06, 30, 1, winter_gain=0.10),
    "steam": UnitClass(40, 7_500, 0.65, 0.11, 50, 4),
    "diesel": UnitClass(130, 800, 0.55, 0.12, 30, 0),
    "hydro": UnitClass(75, 1_700, 0.80, 0.04, 20, 2),
    "waste coal": UnitClass(16, 1_600, 0.55, 0.11, 50, 3, has_derated_state=True),
    "biomass and waste": UnitClass(100, 1_700, 0.70, 0.09, 45, 2, has_derated_state=True),
}

TABLES = {
    "variable": """\
name,class,mw,profile,limit_mw,summer_credit,winter_credit
Plains wind,wind,8500,wind,,0.14,0.3
Ridge wind,wind,3000,wind,,0.14,0.3
Solar,solar,11000,solar,,0.4,0.03
Solar behind a small interconnection,solar,4000,solar,2800,0.4,0.03
""",
    "storage": """\
name,class,mw,mwh,eford,efficiency
Pumped storage A,10-hour storage,3000,30000,0.04,0.78
Pumped storage B,10-hour storage,1000,10000,0.04,0.78
Pumped storage C,8-hour storage,700,5600,0.04,0.78
Long batteries,6-hour storage,400,2400,0.02,0.85
Batteries,4-hour storage,1500,6000,0.02,0.85
""",
    "combination": """\
name,class,mw,generation_mw,profile,storage_mw,mwh,loop,eford,charge_mw,efficiency
Solar and battery A,open-loop hybrid,600,800,solar,300,1200,open,0.02,300,0.85
Solar and battery B,closed-loop hybrid,400,560,solar,200,800,closed,0.02,200,0.85
River dam,hydro with pond,900,900,inflow,900,7200,closed,0.03,2000,1
""",
    "demand": """\
name,class,mw,product
Commercial and industrial,demand response,6500,capacity-performance
Air conditioner cycling,limited demand response,600,limited
Summer curtailment,summer demand response,500,extended-summer
Interruptible smelter,firm demand response,300,firm
""",
}
VARIABLE_NAMES = [line.split(",")[0] for line in TABLES["variable"].splitlines()[1:]]
BACKCAST_SCENARIO = "hot-and-cold"


def _season(peak_day: int) -> Floats:
    """1 on that day of the year, and -1 half a year away."""
    return np.cos(2 * np.pi * (DAY + TIME[0].day_of_year - peak_day) / 365.25)


def _daily(peak_hour: float) -> Floats:
    return np.cos(2 * np.pi * (SOLAR_HOUR - peak_hour) / 24)


def _lagged(values: Floats, hours: float) -> Floats:
    keep = np.exp(-1 / hours)
    return values[0] + lfilter([1 - keep], [1, -keep], values - values[0])


def _noise(rng: np.random.Generator, hours: float) -> Floats:
    """Smooth, with a mean of 0, a standard deviation of 1 and a memory of about `hours`."""
    run_in = int(10 * hours)
    values = _lagged(_lagged(rng.standard_normal(run_in + len(TIME)), hours), hours / 6)[run_in:]
    return (values - values.mean()) / values.std()


def _spells(rng: np.random.Generator, first: str, last: str) -> Floats:
    """One spell of full strength between the dates, and a lesser one some weeks from it."""
    # Centred on midweek days, or a weekend's low load would hide the weather that names the scenario.
    days = pd.date_range(first, last, freq="W-WED", tz=TIME.tz)
    worst = (days[int(rng.random() * len(days))] - TIME[0]) / pd.Timedelta(days=1) + 0.5
    lesser = worst + np.sign(rng.random() - 0.5) * rng.uniform(14, 28)

    def spell(middle: float) -> Floats:
        return np.exp(-(((DAY - middle) / rng.uniform(2.2, 3.2)) ** 4))

    return spell(worst) + rng.uniform(0.55, 0.8) * spell(lesser)


def make_weather(rng: np.random.Generator, hottest_c: float, coldest_c: float) -> Weather:
    summer = _season(203)
    normal_c = 12.5 + 11.5 * summer + (4.0 + 0.8 * summer) * _daily(15)
    # Ordinary swings are bounded, so that the spells are the year's extremes.
    swing_c = (5.0 - 1.8 * summer) * np.tanh(0.8 * _noise(rng, 60))
    heat_wave, cold_snap = _spells(rng, "2027-07-07", "2027-08-11"), _spells(rng, "2028-01-05", "2028-02-09")
    temperature_c = normal_c + swing_c * (1 - 0.8 * (heat_wave + cold_snap))
    rise_c = brentq(lambda by: (temperature_c + by * heat_wave)[heat_wave > 0.9].max() - hottest_c, -30, 30)
    fall_c = brentq(lambda by: (temperature_c - by * cold_snap)[cold_snap > 0.9].min() - coldest_c, -30, 30)
    return Weather(temperature_c + rise_c * heat_wave - fall_c * cold_snap, heat_wave, cold_snap)


def _by_clock(points: dict[int, float]) -> Floats:
    return np.interp(CLOCK_HOUR, list(points), list(points.values()), period=24)


def _soft_excess(degrees: Floats, saturation: float) -> Floats:
    """Rises gently from 0, and flattens as the last heaters or air conditioners come to run flat out."""
    return saturation * np.tanh(2 * np.logaddexp(0, degrees / 2) / saturation)


def make_loads(rng: np.random.Generator, weathers: list[Weather]) -> Floats:
    """MW by (scenario, hour): a daily pattern, and the heating and cooling that give the two median peaks."""
    holidays = USFederalHolidayCalendar().holidays(TIME[0].date(), TIME[-1].date())
    day_off = (TIME.day_of_week >= 5) | TIME.tz_localize(None).normalize().isin(holidays)
    pattern = _by_clock({0: 0.89, 3: 0.82, 5: 0.87, 7: 1.03, 11: 1.06, 15: 1.05, 19: 1.11, 21: 1.06})
    base_mw = MILD_DAY_MW * pattern / pattern.mean() * np.where(day_off, 0.92, 1.0)
    base_mw = base_mw * np.array([1 + 0.008 * _noise(rng, 12) for _ in weathers])

    # Buildings follow the air by some hours.
    felt_c = np.array([(each.temperature_c + _lagged(each.temperature_c, 6)) / 2 for each in weathers])
    cooling = _soft_excess(felt_c - 21, 20) * _by_clock({4: 0.75, 9: 0.8, 14: 0.97, 17: 1.0, 22: 0.88})
    heating = _soft_excess(10 - felt_c, 36) * _by_clock({2: 0.9, 7: 1.0, 13: 0.92, 18: 1.04, 22: 0.95})

    def to_peak(response: Floats, hours: NDArray[np.bool_], peak_mw: float) -> Floats:
        def miss_mw(mw_per_c: float) -> float:
            return float(np.median((base_mw + mw_per_c * response)[:, hours].max(axis=1))) - peak_mw

        return response * brentq(miss_mw, 0, peak_mw)

    return base_mw + to_peak(cooling, IS_SUMMER, SUMMER_PEAK_MW) + to_peak(heating, IS_WINTER, WINTER_PEAK_MW)


def make_wind(rng: np.random.Generator, weather: Weather) -> Floats:
    """Fronts bring wind; the high pressure of a heat wave, or behind a cold front, takes it away."""
    daily_mean_c = _lagged(_lagged(weather.temperature_c, 18), 18)
    front = np.tanh(np.abs(np.gradient(daily_mean_c)) / 0.15)
    strength = -1.25 + 0.6 * _season(40) + 0.2 * _daily(1) + 0.95 * _noise(rng, 20) + 0.7 * front
    strength -= 0.8 * weather.heat_wave + 0.6 * weather.cold_snap
    icing = np.interp(weather.temperature_c, [-20, -8], [0.7, 1.0])
    return 0.9 * icing / (1 + np.exp(-strength))


def make_solar(rng: np.random.Generator, weather: Weather) -> Floats:
    """Spells of heat or cold have clear skies, and a hot panel gives less."""
    declination = np.radians(23.44) * _season(172)
    height = np.sin(LATITUDE) * np.sin(declination) + np.cos(LATITUDE) * np.cos(declination) * _daily(12)
    # Trackers and undersized inverters flatten the top of the day.
    clear_sky = 0.88 * np.tanh(1.9 * np.maximum(height, 0))
    clearness = 0.7 + 0.5 * _season(190) + 1.1 * _noise(rng, 24) + 1.5 * weather.heat_wave + weather.cold_snap
    return clear_sky * (0.15 + 0.85 / (1 + np.exp(-clearness))) * (1 - 0.003 * (weather.temperature_c - 15))


def make_inflow() -> Floats:
    """A river per MW of its turbines: high at the spring melt, and low in late summer."""
    return 0.18 + 0.7 * ((1 + _season(90)) / 2) ** 2


def make_units(rng: np.random.Generator) -> pd.DataFrame:
    tables = []
    for name, kind in FLEET.items():
        sizes = np.exp(kind.spread * np.clip(rng.standard_normal(kind.units), -2, 2))
        mw = np.sort(np.round(kind.total_mw * sizes / sizes.sum()))[::-1]
        eford = np.round(kind.eford * rng.uniform(0.6, 1.4, kind.units), 3)
        table = pd.DataFrame(
            {
                "name": [f"{name.capitalize()} {number + 1}" for number in range(kind.units)],
                "class": name,
                "mw": mw,
                "eford": eford,
                "mttr_hours": np.round(kind.mttr_hours * np.round(rng.uniform(2.6, 5.4, kind.units)) / 4),
                "winter_mw": np.round(mw * (1 + kind.winter_gain)),
                "maintenance_weeks": kind.maintenance_weeks,
            }
        )
        if kind.has_derated_state:
            table = table.assign(derate_mw=np.round(0.4 * mw), derate_rate=np.round(0.75 * eford, 3))
        tables.append(table)
    return pd.concat(tables)


def make_backcast(rng: np.random.Generator, frames: dict[str, pd.DataFrame]) -> list[Floats]:
    """Each variable resource's MW in one scenario's weather, with a site of its own."""
    outputs = []
    for row in pd.read_csv(StringIO(TABLES["variable"])).itertuples():
        site = np.exp(0.15 * _noise(rng, 8) + rng.uniform(-0.1, 0.1))
        per_mw = np.minimum(frames[row.profile][BACKCAST_SCENARIO].to_numpy() * site, 1)
        outputs.append(np.fmin(row.mw * per_mw, row.limit_mw))
    return outputs


def write(folder: Path) -> None:
    # A stream for each job, so that a change to the fleet, say, leaves the weather as it was.
    fleet_rng, weather_rng, load_rng, wind_rng, solar_rng, backcast_rng = np.random.default_rng(SEED).spawn(6)
    weathers = [make_weather(weather_rng, *extremes) for extremes in SCENARIOS.values()]
    stamps = pd.Index(TIME.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"), name="hour_beginning")

    def hourly(rows: Floats | list[Floats], decimals: int, names: list[str] | None = None) -> pd.DataFrame:
        # Adding 0 turns -0.0 into 0.0.
        return pd.DataFrame(np.round(rows, decimals).T + 0.0, stamps, names or list(SCENARIOS)).reset_index()

    frames = {
        "temperature": hourly([each.temperature_c for each in weathers], 1),
        "load": hourly(make_loads(load_rng, weathers), 0),
        "wind": hourly([make_wind(wind_rng, each) for each in weathers], 3),
        "solar": hourly([make_solar(solar_rng, each) for each in weathers], 3),
        "inflow": hourly([make_inflow()], 2, ["inflow"]),
        "units": make_units(fleet_rng),
    }
    frames["backcast"] = hourly(make_backcast(backcast_rng, frames), 0, VARIABLE_NAMES)
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%g", lineterminator="\n")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "synthetic-pjm")
