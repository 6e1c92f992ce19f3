"""Studies made in memory: `make_study` for one by hand, `random_case` and `cases` for any at all."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import simulator

TABLES = ("units", "variable", "storage", "combination", "demand")


def unit(name, mw, eford=0.0, mttr_hours=24, **columns):
    return {"name": name, "mw": mw, "eford": eford, "mttr_hours": mttr_hours, **columns}


def store(name, mw, mwh, **columns):
    return {"name": name, "mw": mw, "mwh": mwh, **columns}


@dataclass(frozen=True)
class Case:
    """A study as plain data, so that a test can change it and hand it to the reference as well.

    `load` and each of `profiles` is hourly values, or a dict of them by scenario. Tables are lists of dicts,
    in which a column left out takes its default. `start` is local time; `settings` and `data` have dotted keys.
    """

    load: object
    units: list = field(default_factory=list)
    variable: list = field(default_factory=list)
    storage: list = field(default_factory=list)
    combination: list = field(default_factory=list)
    demand: list = field(default_factory=list)
    profiles: dict = field(default_factory=dict)
    start: str = "2027-07-01"
    timezone: str = "UTC"
    draws: int = 2
    seed: int = 1
    settings: dict = field(default_factory=dict)
    data: dict = field(default_factory=dict)

    @property
    def loads(self):
        return self.load if isinstance(self.load, dict) else {"base": self.load}

    @property
    def times(self):
        hours = len(next(iter(self.loads.values())))
        return pd.date_range(self.start, periods=hours, freq="h", tz=self.timezone)

    def but(self, settings=None, **changes):
        """A copy with other fields, and with `settings` on top of its own."""
        return replace(self, settings=self.settings | (settings or {}), **changes)

    def study(self):
        def frame(series):
            return pd.DataFrame(
                series if isinstance(series, dict) else {"all": series}, self.times, dtype=float
            )

        own = {"study.timezone": self.timezone, "study.draws": self.draws, "study.seed": self.seed}
        return simulator.build_study(
            frame(self.loads),
            profiles={name: frame(series) for name, series in self.profiles.items()},
            settings=own | self.settings,
            data=self.data,
            **{kind: pd.DataFrame(getattr(self, kind)) for kind in TABLES if getattr(self, kind)},
        )


def make_study(load, **fields):
    """`make_study([90, 110], units=[unit("A", 100, 0.1)], draws=50)`, with the fields of `Case`."""
    return Case(load, **fields).study()


def daily_load(days, peak_mw, seed=0):
    """An afternoon peak of up to `peak_mw`, whose height varies from day to day."""
    shape = 0.8 + 0.2 * np.cos((np.arange(24) - 16) * np.pi / 12)
    return np.outer(np.random.default_rng(seed).uniform(0.8, 1, days), shape).ravel() * peak_mw


# Each of these is just before something that the calendar must get right.
STARTS = (
    "2027-07-02 13:00",  # a weekend, then 4 July kept on the Monday
    "2027-07-05 09:00",  # that Monday, with the 4th itself outside the calendar
    "2025-07-03 00:00",  # 4 July on a Friday
    "2026-07-02 17:00",  # 4 July on a Saturday, which moves nowhere
    "2027-07-12 00:00",
    "2026-09-05 22:00",  # Labor Day
    "2027-09-29 07:00",  # the end of the four-month windows
    "2027-05-29 15:00",  # their beginning, Memorial Day and a new delivery year
    "2027-10-30 11:00",  # summer to winter, and Europe's 25-hour day
    "2028-04-28 23:00",  # winter to summer
    "2027-11-06 05:00",  # America's 25-hour day
    "2028-03-11 18:00",  # America's 23-hour day
    "2027-11-24 03:00",  # Thanksgiving
    "2022-12-24 12:00",  # Christmas and New Year on Sundays
    "2028-02-27 20:00",  # a leap day
)
ZONES = ("America/New_York", "America/New_York", "UTC", "Europe/Berlin", "Asia/Kolkata")
PRODUCTS = ("capacity-performance", "annual", "extended-summer", "base", "limited", "firm")
CLASSES = ("red", "blue")


def random_case(pick, *, chronology=True):
    """A small system, often short, with any kind of resource and setting. `pick` is a `random.Random`.

    Sizes are round, so that ties and exact fits are common. Without `chronology` it has no store that holds
    anything and no limit on calls.
    """
    noise = np.random.default_rng(pick.randrange(2**32))
    hours = pick.choice([60, 1, 7, 49, 75, 100, 130, 430])
    scenarios = ["mild", "hot", "cold"][: pick.choice([1, 2, 3])]

    def some(**choices):
        """Each of these optional columns or keys, half of the time."""
        return {key: pick.choice(values) for key, values in choices.items() if pick.choice([False, True])}

    def rows(kind, counts, make):
        return [
            {"name": f"{kind} {i}", **make(), **some(**{"class": CLASSES})}
            for i in range(pick.choice(counts))
        ]

    def store_columns(power_mw):
        # 4.004 hours ties with 4; 4.02 does not.
        duration = pick.choice([4, 4, 4.004, 4.02, 0, 0.5, 2, 10]) if chronology else 0
        return {"mwh": duration * (power_mw or 10)} | some(
            eford=[0.05, 0.3, 0.3, 1],
            charge_mw=[5, 15, 90, 0],
            efficiency=[1, 0.5, 0.92],
            initial_charge=[0, 0.4],
        )

    def a_unit():
        mw = pick.choice([40, 25, 60, 33.3, 0])
        row = {
            "mw": mw,
            "eford": pick.choice([0.1, 0.2, 0.4, 0, 1]),
            "mttr_hours": pick.choice([3, 1, 8, 30]),
        }
        if mw and 0 < row["eford"] < 1 and pick.choice([False, False, True]):
            row |= {"derate_mw": 12.5, "derate_rate": 0.1}
        return row | some(winter_mw=[70, 10, 0])

    def a_plant():
        row = {"mw": pick.choice([30, 55.5, 0]), "profile": pick.choice(["sun", "wind"])}
        return row | some(limit_mw=[20, 8, 0])

    def a_store():
        mw = pick.choice([10, 20, 35, 7.5, 0])
        return {"mw": mw, **store_columns(mw)}

    def a_combination():
        storage_mw = pick.choice([10, 20, 40, 0])
        return {
            "mw": pick.choice([25, 15, 50, 0]),
            "generation_mw": pick.choice([40, 20, 80, 0]),
            "profile": pick.choice(["sun", "wind"]),
            "storage_mw": storage_mw,
            "loop": pick.choice(["open", "closed"]),
            **store_columns(storage_mw),
        }

    def a_product():
        windows = [
            [{"hours": [0, 3]}, {"hours": [20, 24]}],
            [{"months": [3, 7, 11, 12], "hours": [1, 12]}, {"months": [5, 7, 10], "hours": [9, 19]}],
        ]
        limits = some(calls=[2, 1, 3, 0, "any"], call_hours=[2, 1, 5, "any"]) if chronology else {}
        days, factors = ["working-days", "weekdays", "all"], ["one", "winter-factors", "load"]
        return limits | some(windows=windows, days=days, factor=factors)

    products = {"own a": a_product(), "own b": a_product()}
    if chronology and pick.choice([False, False, True]):
        products["limited"] = a_product()
    offered = [*(PRODUCTS if chronology else ("capacity-performance", "firm")), *products]
    tables = {
        "units": rows("unit", [3, 1, 4, 5], a_unit),
        "variable": rows("plant", [0, 1, 3], a_plant),
        "storage": rows("store", [0, 1, 2, 4], a_store),
        "combination": rows("hybrid", [0, 1, 2, 3], a_combination),
        "demand": rows(
            "demand",
            [0, 1, 3, 6],
            lambda: {"mw": pick.choice([8, 15, 4, 0]), "product": pick.choice(offered)},
        ),
    }

    daylight = np.maximum(np.sin((np.arange(hours) + pick.randrange(24)) * np.pi / 12), 0)
    profiles = {
        "sun": daylight.round(2),
        "wind": {name: noise.uniform(0, 1, hours).round(1) for name in scenarios},
    }
    level_mw = 30 + pick.choice([0.9, 0.6, 1.2]) * sum(
        row["mw"] * (1 - row["eford"]) for row in tables["units"]
    )
    swing = 0.75 + 0.5 * np.sin((np.arange(hours) + pick.randrange(24)) * np.pi / 12)
    load = {
        name: 5 + (level_mw * (swing + noise.uniform(-0.2, 0.5, hours)) / 5).round() * 5 for name in scenarios
    }

    settings = {
        "products": products,
        "demand_response.winter_factors": noise.choice([0, 0.4, 0.75, 1, 1.3], 24).tolist(),
        "dispatch.order": pick.choice([["demand", "storage"], ["storage", "demand"]]),
        "dispatch.storage_policy": pick.choice(["duration", "time-to-go"]),
        "load.weights": {name: pick.choice([1, 2, 5]) for name in scenarios},
    }
    optional = {"load.uncertainty": [0.05, 0.12], "resources.firm_mw": [10, -5]}
    settings |= some(**optional, **{"study.delivery_year": ["2026/27", "2026/27", "2027/28"]})
    in_use = {row.get("class") for table in tables.values() for row in table}
    settings["scale"] = some(**{name: [1.5, 0.5, 0] for name in CLASSES if name in in_use})
    case = Case(
        load,
        **tables,
        profiles=profiles,
        start=pick.choice(STARTS),
        timezone=pick.choice(ZONES),
        draws=3,
        seed=pick.randrange(1000),
        settings=settings,
    )
    source_peak_mw = 1.5 * level_mw
    needs_peak = "study.delivery_year" in settings and not case.times.month.isin([6, 7, 8]).any()
    if needs_peak or pick.choice([False, False, True]):
        peaks = {"load.source_peak_mw": source_peak_mw} | some(**{"load.peak_mw": [source_peak_mw * 1.1]})
        return case.but(peaks)
    return case.but(some(**{"load.peak_mw": [source_peak_mw]}))


def with_real_fleet(case, pick):
    """With counts, service dates, hourly ratings, imports, sampled outages, leaks, refills and payback."""
    noise, hours = np.random.default_rng(pick.randrange(2**32)), len(case.times)
    days = sorted({*case.times.strftime("%Y-%m-%d"), "2001-01-01", "2100-01-01"})

    def some(**choices):
        return {key: pick.choice(values) for key, values in choices.items() if pick.random() < 0.4}

    def changed(row, **choices):
        first, end = sorted(pick.sample(days, 2))
        dates = some(in_service=[first], retired=[end]) if pick.random() < 0.5 else {}
        return row | dates | some(**choices) | (some(count=[2, 1]) if pick.random() < 0.3 else {})

    failing = {"eford": [0.2, 0.4], "mttr_hours": [2, 9]}
    leaking = {"self_discharge": [0.01, 0.2, 1]}

    def a_store(row):
        row = changed(row, **leaking, refill=["day", "day", "week", "month", "year"])
        return row | (some(refill_profile=["wind"], charge_mw=[0]) if "refill" in row else {})

    def shifting(row):
        limits = some(payback_mw=[2, 30, 0], mwh=[5, 25])
        return row | ({"payback_hours": pick.choice([0, 1, 3, 30]), **limits} if pick.random() < 0.6 else {})

    def may_fail(row):
        return row | (
            {key: pick.choice(values) for key, values in failing.items()} if pick.random() < 0.5 else {}
        )

    plain_units = [{key: value for key, value in row.items() if "derate" not in key} for row in case.units]
    imports = {"imports": pd.Series(noise.choice([-10.0, 0, 5, 15], hours), case.times)}
    return case.but(
        {"outages.sampled": pick.sample(["storage", "combination", "demand"], pick.choice([0, 2, 3, 3]))},
        units=[changed(row, profile=["wind", "heat"]) for row in plain_units],
        variable=[changed(row) for row in case.variable],
        storage=[may_fail(a_store(row)) for row in case.storage],
        combination=[may_fail(changed(row, **leaking, withdrawal_mw=[0, 3, 12])) for row in case.combination],
        demand=[may_fail(shifting(changed(row))) for row in case.demand],
        profiles=case.profiles | {"heat": noise.choice([0.8, 1, 1.1], hours)},
        data=imports if pick.random() < 0.4 else {},
    )


def cases(*, chronology=True):
    """The hypothesis strategy for `random_case`."""
    return st.randoms(use_true_random=False).map(lambda pick: random_case(pick, chronology=chronology))
