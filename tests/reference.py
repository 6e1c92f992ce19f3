"""The simulation's rules, walked hour by hour in plain Python.

It was written from the specification alone and shares no code with the package, so that the compiled
engine can be held to it. It is meant to be read, not to be fast. Rows are dicts with the columns of the
resource tables; times are local and aware of their zone.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby
from math import inf
from statistics import median

TOLERANCE_MW = 1e-6
WINTER = (11, 12, 1, 2, 3, 4)
SUMMER = (5, 6, 7, 8, 9, 10)


@dataclass
class Product:
    windows: list  # of (months, first hour, hour after the last)
    calls: float = inf
    call_hours: float = inf
    days: str = "all"  # or "weekdays", or "working-days"
    factor: str = "load"  # or "winter-factors", or "one"


def standard_products(delivery_year):
    """`delivery_year` is the year in which it starts, or None."""
    seasonal = [(SUMMER, 10, 22), (WINTER, 6, 21)]
    always = [(SUMMER + WINTER, 0, 24)]
    old_rules = delivery_year is not None and delivery_year < 2027
    return {
        "capacity-performance": Product(seasonal) if old_rules else Product(always, factor="winter-factors"),
        "annual": Product(seasonal, call_hours=10),
        "extended-summer": Product([(SUMMER, 10, 22)], call_hours=10),
        "base": Product([((6, 7, 8, 9), 10, 22)], call_hours=10),
        "limited": Product([((6, 7, 8, 9), 12, 20)], calls=10, call_hours=6, days="working-days"),
        "firm": Product(always, factor="one"),
    }


def is_holiday(day):
    """NERC's six. The built-in products meet only 4 July and Labor Day."""
    for month, number in ((1, 1), (7, 4), (12, 25)):
        fixed = date(day.year, month, number)
        if day == (fixed + timedelta(days=1) if fixed.weekday() == 6 else fixed):
            return True
    memorial_day = (day.month, day.weekday()) == (5, 0) and day.day >= 25
    labor_day = (day.month, day.weekday()) == (9, 0) and day.day <= 7
    thanksgiving = (day.month, day.weekday()) == (11, 3) and 22 <= day.day <= 28
    return memorial_day or labor_day or thanksgiving


def median_peak_mw(times, loads, delivery_year):
    """The default 50/50 peak of `loads`, one list of MW for each scenario."""
    counted = [delivery_year is None or time.month in (6, 7, 8) for time in times]
    return median(max(mw for mw, keep in zip(load, counted, strict=True) if keep) for load in loads)


@dataclass
class System:
    times: list
    peak_mw: float
    products: dict
    profiles: dict = field(default_factory=dict)
    variable: list = field(default_factory=list)
    storage: list = field(default_factory=list)
    combination: list = field(default_factory=list)
    demand: list = field(default_factory=list)
    firm_mw: float = 0.0
    winter_factors: list | None = None
    order: tuple = ("demand", "storage")
    storage_policy: str = "duration"
    imports_mw: list | None = None
    up: dict = field(
        default_factory=dict
    )  # by name, for the rows whose outages are sampled: a flag for each hour

    def in_service(self, row, hour):
        return row.get("in_service", "0") <= str(self.times[hour].date()) < row.get("retired", "9")

    def is_there(self, row, hour):
        return self.in_service(row, hour) and (row["name"] not in self.up or self.up[row["name"]][hour])

    def working(self, row):
        """What a constant derate leaves."""
        return 1 if row["name"] in self.up else 1 - row.get("eford", 0)

    def period(self, kind, hour):
        day, first = self.times[hour].date(), self.times[0].date()
        first_month = (self.times[0].replace(tzinfo=None) + timedelta(days=1)).month
        first_month = first_month if (first + timedelta(days=1)).day <= 2 else 1
        periods = {"day": day, "week": (day - first).days // 7, "month": day.month}
        return periods.get(kind, day.year - (day.month < first_month))


class Store:
    """A storage row, or a combination row with its generator."""

    def __init__(self, row, system):
        working = system.working(row)
        nameplate_mw = row.get("storage_mw", row["mw"])
        self.row, self.system = row, system
        self.facility_mw = row["mw"] * working
        self.discharge_mw = min(nameplate_mw, row["mw"]) * working
        self.charge_mw = row.get("charge_mw", nameplate_mw) * working
        self.grid_mw = (
            0 if row.get("loop") == "closed" or not working else row.get("withdrawal_mw", inf) * working
        )
        self.efficiency = row.get("efficiency", 0.85)
        self.duration_hours = round(row["mwh"] / nameplate_mw, 2) if nameplate_mw else 0.0
        self.stored_mwh = 0.0

    def room_mw(self):
        return (self.row["mwh"] - self.stored_mwh) / self.efficiency

    def begin_hour(self, hour):
        row, system = self.row, self.system
        enters = system.in_service(row, hour) and (hour == 0 or not system.in_service(row, hour - 1))
        if enters:
            self.stored_mwh = row["mwh"] * row.get("initial_charge", 1)
        self.stored_mwh *= 1 - row.get("self_discharge", 0)
        if "refill" in row and (
            enters or system.period(row["refill"], hour) != system.period(row["refill"], hour - 1)
        ):
            self.stored_mwh = row["mwh"] * (
                system.profiles[row["refill_profile"]][hour] if "refill_profile" in row else 1
            )
        self.stored_mwh *= system.in_service(row, hour)

        generated_mw = (
            row["generation_mw"] * system.profiles[row["profile"]][hour] if "profile" in row else 0.0
        )
        self.expected_mw = min(generated_mw, self.facility_mw) * system.in_service(row, hour)
        self.is_there = system.is_there(row, hour)
        self.direct_mw = self.output_mw = self.expected_mw * self.is_there
        taken_mw = min(generated_mw - self.direct_mw, self.charge_mw, self.room_mw()) * self.is_there
        self.stored_mwh += taken_mw * self.efficiency
        self.charge_left_mw = self.charge_mw - taken_mw

    def can_give_mw(self):
        return min(self.discharge_mw, self.stored_mwh, self.facility_mw - self.direct_mw) * self.is_there

    def give(self, mw):
        self.stored_mwh -= mw
        self.output_mw += mw

    def wants_mw(self):
        return min(self.charge_left_mw, self.room_mw(), self.direct_mw + self.grid_mw) * self.is_there

    def take(self, mw):
        self.stored_mwh += mw * self.efficiency
        self.output_mw -= mw


def share(amounts, total):
    """`amounts`, shrunk by one factor where they come to more than `total`."""
    whole = sum(amounts)
    return amounts if whole <= total else [amount * total / whole for amount in amounts]


def discharge_by_duration(stores, short_mw):
    for duration in sorted({store.duration_hours for store in stores}, reverse=True):
        group = [store for store in stores if store.duration_hours == duration]
        given = share([store.can_give_mw() for store in group], short_mw)
        for store, mw in zip(group, given, strict=True):
            store.give(mw)
        short_mw = max(short_mw - sum(given), 0.0)
    return short_mw


def discharge_by_time_to_go(stores, short_mw):
    """Find, by bisection, the hours at full output down to which every store must be drawn."""

    def down_to(hours):
        return [min(s.can_give_mw(), max(s.stored_mwh - hours * s.discharge_mw, 0.0)) for s in stores]

    low, high = 0.0, max((s.stored_mwh / s.discharge_mw for s in stores if s.discharge_mw), default=0.0)
    if sum(down_to(low)) > short_mw:
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if sum(down_to(middle)) > short_mw else (low, middle)
    given = down_to(low)
    for store, mw in zip(stores, given, strict=True):
        store.give(mw)
    return max(short_mw - sum(given), 0.0)


class Programme:
    """Demand rows of one product that are called together, and the calls made on them so far."""

    def __init__(self, name, rows, system):
        self.name, self.rows, self.system, self.product = name, rows, system, system.products[name]
        self.call_starts = {}  # the hour at which each day's call began

    def year(self, day):
        """Calls renew on 1 June, but a calendar of up to a year has one set of them."""
        return day.year - (day.month < 6) if len(self.system.times) > 8785 else 0

    def rank(self):
        return -self.product.calls, -self.product.call_hours, self.name

    def can_give_mw(self, hour, load_mw):
        product, time = self.product, self.system.times[hour]
        if not any(time.month in months and a <= time.hour < b for months, a, b in product.windows):
            return 0.0
        if product.days != "all" and time.weekday() >= 5:
            return 0.0
        if product.days == "working-days" and is_holiday(time.date()):
            return 0.0
        if time.date() in self.call_starts:
            if hour - self.call_starts[time.date()] >= product.call_hours:
                return 0.0
        elif sum(self.year(day) == self.year(time) for day in self.call_starts) >= product.calls:
            return 0.0
        mw = sum(row["mw"] * self.system.working(row) for row in self.rows if self.system.is_there(row, hour))
        if product.factor == "winter-factors" and time.month in WINTER:
            return mw * self.system.winter_factors[time.hour]
        return mw if product.factor == "one" else mw * load_mw / self.system.peak_mw

    def give(self, hour, mw):
        if mw > 0:
            self.call_starts.setdefault(self.system.times[hour].date(), hour)


class Shifter(Programme):
    """One demand row that pays back what it gives."""

    owed_mwh, due = 0.0, None

    def can_give_mw(self, hour, load_mw):
        return max(min(super().can_give_mw(hour, load_mw), self.rows[0].get("mwh", inf) - self.owed_mwh), 0)

    def wants_mw(self, hour):
        (row,) = self.rows
        most_mw = row.get("payback_mw", row["mw"]) * self.system.working(row)
        return min(most_mw, self.owed_mwh) * self.system.is_there(row, hour)

    def settle(self, hour, given_mw, repaid_mw, tolerance_mw=TOLERANCE_MW):
        """Returns the debt that falls due."""
        self.give(hour, given_mw)
        if not self.owed_mwh:
            self.due = min(hour + self.rows[0]["payback_hours"], len(self.system.times) - 1)
        self.owed_mwh += given_mw - repaid_mw
        self.owed_mwh *= self.owed_mwh > tolerance_mw
        unpaid_mwh = self.owed_mwh if hour == self.due else 0.0
        self.owed_mwh -= unpaid_mwh
        return unpaid_mwh


class Area:
    def __init__(self, system):
        def product(row):
            return row.get("product", "capacity-performance")

        shedding = [row for row in system.demand if "payback_hours" not in row]
        programmes = [
            Programme(name, [r for r in shedding if product(r) == name], system) for name in system.products
        ]
        self.system, self.programmes = system, sorted(programmes, key=Programme.rank)
        self.shifters = [
            Shifter(product(row), [row], system) for row in system.demand if "payback_hours" in row
        ]
        self.stores = [Store(row, system) for row in system.storage + system.combination]

    def begin_hour(self, hour, load_mw, available_mw):
        """Returns the margin."""
        system = self.system
        for store in self.stores:
            store.begin_hour(hour)
        self.variable_mw = sum(
            min(row["mw"] * system.profiles[row["profile"]][hour], row.get("limit_mw", inf))
            for row in system.variable
            if system.in_service(row, hour)
        )
        self.net_load_mw = load_mw - self.variable_mw - sum(store.expected_mw for store in self.stores)
        firm_mw = system.firm_mw + (system.imports_mw[hour] if system.imports_mw else 0)
        return (
            available_mw
            + firm_mw
            + self.variable_mw
            + sum(store.direct_mw for store in self.stores)
            - load_mw
        )


def walk_year(system, load_mw, available_mw):
    """Every hour's state, as a list of dicts, given the load and the units' available MW."""
    area, states = Area(system), []
    stores, shifters = area.stores, area.shifters
    discharge = discharge_by_duration if system.storage_policy == "duration" else discharge_by_time_to_go
    for hour, (load, available) in enumerate(zip(load_mw, available_mw, strict=True)):
        repaid, borrowed = [shifter.wants_mw(hour) for shifter in shifters], [0.0] * len(shifters)
        margin = area.begin_hour(hour, load, available) - sum(repaid)

        short, response = max(-margin, 0.0), 0.0
        for kind in system.order:
            if kind == "storage" and short > TOLERANCE_MW:
                short = discharge(stores, short)
            if kind == "demand" and short > TOLERANCE_MW:
                repaid, short = share(repaid, max(sum(repaid) - short, 0)), max(short - sum(repaid), 0)
                for programme in area.programmes:
                    given = min(programme.can_give_mw(hour, load), short) * (short > TOLERANCE_MW)
                    programme.give(hour, given)
                    short, response = short - given, response + given
                if short > TOLERANCE_MW:
                    borrowed = share([shifter.can_give_mw(hour, load) for shifter in shifters], short)
                    short -= sum(borrowed)
        if margin > 0:
            for store, mw in zip(stores, share([s.wants_mw() for s in stores], margin), strict=True):
                store.take(mw)
        unpaid = sum(each.settle(hour, *mw) for each, *mw in zip(shifters, borrowed, repaid, strict=True))

        states.append(
            {
                "net_load_mw": area.net_load_mw,
                "variable_mw": area.variable_mw,
                "demand_response_mw": response + sum(borrowed) - sum(repaid),
                "unserved_mw": (short if short > TOLERANCE_MW else 0.0) + unpaid,
                "unpaid_mw": unpaid,
                "output_mw": {store.row["name"]: store.output_mw for store in stores},
                "stored_mwh": {store.row["name"]: store.stored_mwh for store in stores},
            }
        )
    return states


def runs(flags):
    """The lists of consecutive positions at which `flags` is true."""
    return [list(run) for flag, run in groupby(range(len(flags)), key=lambda i: bool(flags[i])) if flag]


def split_days(times):
    return [list(hours) for _, hours in groupby(range(len(times)), key=lambda hour: times[hour].date())]


def peak_hours(times, states):
    """Each day's first hour of highest net load, rounded so that the order of a sum breaks no tie."""
    return [max(day, key=lambda hour: round(states[hour]["net_load_mw"], 7)) for day in split_days(times)]


def year_metrics(times, states):
    """One year's totals, with its events as (first hour, hours, MWh, deepest MW)."""
    unserved = [state["unserved_mw"] for state in states]
    days = split_days(times)
    first_hours = [next(h for h in day if unserved[h]) for day in days if any(unserved[h] for h in day)]
    log = [
        (run[0], len(run), sum(unserved[h] for h in run), max(unserved[h] for h in run))
        for run in runs(unserved)
    ]
    return {
        "lole_days": len(first_hours),
        "lole_peak_hour_days": sum(unserved[hour] > 0 for hour in peak_hours(times, states)),
        "lolh_hours": sum(mw > 0 for mw in unserved),
        "eue_mwh": sum(unserved),
        "events": len(log),
        "log": log,
        "first_hours": first_hours,
        "unserved_mw": unserved,
    }


def worst_share_mean(values, weights, tail=0.05):
    """The weighted mean of the highest `values` that together hold `tail` of the weight."""
    left, total = tail, 0.0
    for value, weight in sorted(zip(values, weights, strict=True), reverse=True):
        taken = min(weight / sum(weights), left)
        left, total = left - taken, total + taken * value
    return total / tail
