"""How a class's ELCC is shared among its resources, none of which gets more than it can give."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import SHOWN_PER_CAUSE, listing
from simulator.common.formatting import count
from simulator.common.names import HOUR_WORDS, fold
from simulator.studies.accredit.performance import over_class_mean, reference_mw
from simulator.system.power_system import System
from simulator.system.table import Table
from simulator.weather.net_load import NetLoad

_SUSTAINED_HOURS = 4
"""A combination is judged by what it can give for this long, the length of PJM's summer windows."""
_PEAK_SHARE = 0.01
_NUMBER_WORDS = (
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
)
_NUMBER = rf"\d+(?:[.,]\d+)?|{'|'.join(_NUMBER_WORDS)}"
_DURATION = re.compile(rf"(?<![a-z\d.,])({_NUMBER})[ _-]?(?:{'|'.join(HOUR_WORDS)})(?![a-z])")
_RANGE = re.compile(
    rf"(?<![a-z])(?:{_NUMBER}) ?(?:-|\u2013|/|to|or|and) ?(?:{_NUMBER})(?![a-z]{{6}})|[<>]|under|up to"
)


def accredit_resources(
    system: System, classes: pd.DataFrame, performance: Floats
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each resource, and warnings. `performance` is the variable resources' adjustments, NaN if not known."""
    warnings: list[str] = []
    tables = [
        _accredit(kind, table, system, classes.loc[table["class"]], performance, warnings)
        for kind, table in system.offered.tables.items()
        if len(table)
    ]
    if len(warnings) > SHOWN_PER_CAUSE:
        warnings[SHOWN_PER_CAUSE:] = [
            f"The accredited MW of {count(len(warnings) - SHOWN_PER_CAUSE, 'more resource')} were capped in "
            "the same way."
        ]
    return pd.concat(tables).dropna(subset="adjustment"), warnings + _partly_classed(system.offered.storage)


def _accredit(
    kind: str, table: Table, system: System, of_class: pd.DataFrame, performance: Floats, warnings: list[str]
) -> pd.DataFrame:
    rating, error = (of_class[column].to_numpy(float) for column in ("value", "std_error"))
    mw, (most_mw, limit) = table["mw"], _capability_mw(kind, table, system)
    adjustment = _ADJUSTMENTS[kind](table, system) if kind != "variable" else performance
    adjustment = np.where(table.is_ever_in_service, adjustment, 0.0)
    if kind == "storage":
        # A simulated rating already holds the class's mean derating, which must not count twice.
        mean = over_class_mean(adjustment, table)[1]
        counted = np.where((of_class["source"] == "elcc") & (mean > 0), mean, 1.0)
        rating, error = rating / counted, error / counted

    def shared(rating: Floats) -> Floats:
        if kind not in ("storage", "combination"):
            return adjustment
        return _within_capability(adjustment, rating, table, most_mw)

    low, wanted_mw, high = (mw * each * shared(each) for each in (rating - error, rating, rating + error))
    for i in np.flatnonzero(wanted_mw > most_mw * (1 + 1e-9)).tolist():
        warnings.append(
            f"{table['name'][i]!r} would be accredited at {wanted_mw[i]:,.6g} MW, but is capped at "
            f"{limit[i]}, which is {most_mw[i]:g}."
        )
    columns = {
        "class": table["class"],
        "table": kind,
        "mw": mw,
        "rating": rating,
        "adjustment": shared(rating),
        "accredited_mw": np.minimum(wanted_mw, most_mw),
        "accredited_mw_std_error": (high - low) / 2,
        "candidate": table["candidate"],
    }
    return pd.DataFrame(columns, pd.Index(table["name"], name="name"))


def _capability_mw(kind: str, table: Table, system: System) -> tuple[Floats, list[str]]:
    """The most that each resource can give in any hour, and what sets that."""
    bounds = {"its mw": np.maximum(table["mw"], table["winter_mw"]) if kind == "units" else table["mw"]}
    if kind == "variable":
        bounds["its limit_mw"] = table["limit_mw"]
    elif kind == "storage":
        bounds["its mwh"] = table["mwh"]
    elif kind == "combination":
        highest = np.array(
            [system.profiles[name].highest if name in system.profiles else 1 for name in table["profile"]]
        )
        storage_mw = np.minimum(table["storage_mw"], table["mwh"])
        bounds["the combined output of its generator and its storage"] = (
            table["generation_mw"] * highest + storage_mw
        )
    values = np.array(list(bounds.values()))
    return values.min(axis=0), [list(bounds)[i] for i in values.argmin(axis=0)]


def _within_capability(adjustment: Floats, rating: Floats, table: Table, most_mw: Floats) -> Floats:
    """What a resource's share has above its capability goes to the others of its class, so the total is kept."""
    adjustment, weights, in_service = adjustment.copy(), reference_mw(table), 1 - table["eford"]
    for name in set(table["class"][(rating > 1e-9) & (table["mw"] > 0)]):
        rows = (table["class"] == name) & (table["mw"] > 0)
        own, mw, rated = adjustment[rows], weights[rows], rating[rows][0]
        # Outages bound it too, unless the class as a whole is rated above what they leave.
        derated = in_service[rows] * max(1 / rated, own @ mw / (in_service[rows] @ mw or 1))
        most = np.minimum(most_mw[rows] / table["mw"][rows] / rated, derated)
        scale, is_full = 1.0, np.zeros(len(own), bool)
        while (over := ~is_full & (scale * own > most * (1 + 1e-12))).any():
            is_full |= over
            if free := own[~is_full] @ mw[~is_full]:
                scale = (own @ mw - most[is_full] @ mw[is_full]) / free
        # Where no resource has room for the rest, it is cut later, with a warning.
        if own[~is_full] @ mw[~is_full] or not is_full.any():
            adjustment[rows] = np.minimum(scale * own, most)
    return adjustment


def duration_in_name(name: str) -> float:
    """The hours in a class name such as "6-hour storage". NaN if it has none, or a range of them."""
    found = _DURATION.findall(fold(name))
    if len(found) != 1 or _RANGE.search(fold(name)):
        return np.nan
    hours = (
        _NUMBER_WORDS.index(found[0]) + 1 if found[0] in _NUMBER_WORDS else float(found[0].replace(",", "."))
    )
    return hours or np.nan


def _class_hours(storage: Table) -> Floats:
    named = [duration_in_name(name) for name in storage["class"]]
    return np.where(np.isnan(storage["class_hours"]), named, storage["class_hours"])


def _partly_classed(storage: Table) -> list[str]:
    lacking = np.isnan(_class_hours(storage))
    names = list(storage["name"][lacking & np.isin(storage["class"], storage["class"][~lacking])])
    return [
        f"{storage.place}: class_hours is empty for {listing(names)}, but is set for other rows of the same "
        "class. A row without it is not derated for its duration. Fill in class_hours for every row of the "
        "class."
    ] * bool(names)


def _storage_adjustment(storage: Table, system: System) -> Floats:
    """(1 - EFORd) times a duration derating.

    That is the share of its class's duration that a resource lasts, up to 1 (Levitt, 2020). In a class that has no
    duration, it is the resource's own over the class's mean.
    """
    mw, in_service, class_hours = storage["mw"], 1 - storage["eford"], _class_hours(storage)
    hours = np.divide(storage["mwh"], mw, out=np.zeros(len(mw)), where=mw > 0)
    has_duration = np.isin(storage["class"], storage["class"][~np.isnan(class_hours)])
    by_own = over_class_mean(hours, storage.with_columns({"mw": mw * in_service}))[0]
    return in_service * np.where(has_duration, np.fmin(hours / class_hours, 1), by_own)


def _combination_adjustment(combination: Table, system: System) -> Floats:
    """What each can sustain in the hours of highest net load, per MW, over the same for its class."""
    net_load, mw = NetLoad(system), combination["mw"]
    storage_mw = np.minimum(combination["storage_mw"], combination["mwh"] / _SUSTAINED_HOURS)
    peak_hours = max(round(_PEAK_SHARE * system.calendar.hours), _SUSTAINED_HOURS)
    mean_mw = np.zeros(len(mw))
    for scenario, weight in enumerate(system.load.weights):
        hours = np.argsort(-net_load.mw(scenario), kind="stable")[:peak_hours]
        profiles = {name: net_load.per_mw(name, scenario)[hours] for name in set(combination["profile"])}
        per_mw = np.array([profiles[name] for name in combination["profile"]]).T
        mean_mw += weight * np.minimum(combination["generation_mw"] * per_mw + storage_mw, mw).mean(axis=0)
    per_mw = np.divide(mean_mw * (1 - combination["eford"]), mw, out=np.zeros(len(mw)), where=mw > 0)
    return over_class_mean(per_mw, combination)[0]


_ADJUSTMENTS: dict[str, Callable[[Table, System], Floats]] = {
    "units": lambda units, _: over_class_mean(1 - units["eford"], units)[0],
    "storage": _storage_adjustment,
    "combination": _combination_adjustment,
    "demand": lambda demand, _: np.ones(len(demand)),
}
