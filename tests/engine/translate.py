"""A `Case` in the terms of the reference, with the study's settings applied apart from the package."""

from dataclasses import replace
from math import inf

import numpy as np

from tests import reference

SIZES = ("mw", "mwh", "winter_mw", "derate_mw", "limit_mw", "charge_mw", "generation_mw", "storage_mw")


def scaled(case, kind):
    def scale(row):
        factor = case.settings.get("scale", {}).get(row.get("class", kind), 1)
        return {column: value * factor if column in SIZES else value for column, value in row.items()}

    return [scale(row) for row in getattr(case, kind)]


def delivery_year(case):
    label = case.settings.get("study.delivery_year")
    return label and int(label[:4])


def peaks_mw(case):
    """The 50/50 peak that the load stands for, and the one that it is run at."""
    source_mw = case.settings.get("load.source_peak_mw") or reference.median_peak_mw(
        case.times, case.loads.values(), delivery_year(case)
    )
    return source_mw, case.settings.get("load.peak_mw", source_mw)


def load_mw(case, scenario):
    source_mw, peak_mw = peaks_mw(case)
    return np.asarray(case.loads[scenario]) * peak_mw / source_mw


def forecast_errors(case):
    """The factor on the load, and its probability."""
    uncertainty = case.settings.get("load.uncertainty", 0)
    chances = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
    return [(1 + k * uncertainty, p) for k, p in enumerate(chances, -3)] if uncertainty else [(1, 1)]


def weights(case):
    given = np.array([case.settings.get("load.weights", {}).get(name, 1) for name in case.loads])
    return given / given.sum()


def ratings_mw(case):
    """By (unit, hour)."""
    winter = case.times.month.isin(reference.WINTER)
    return np.array(
        [np.where(winter, row.get("winter_mw", row["mw"]), row["mw"]) for row in scaled(case, "units")]
    )


def products(case):
    known = reference.standard_products(delivery_year(case))
    for name, keys in case.settings.get("products", {}).items():
        changes = {key: inf if value == "any" else value for key, value in keys.items()}
        if "windows" in keys:
            changes["windows"] = [
                (each.get("months", range(1, 13)), *each["hours"]) for each in keys["windows"]
            ]
        known[name] = replace(known.get(name, reference.Product([(range(1, 13), 0, 24)])), **changes)
    return known


def system(case, scenario):
    return reference.System(
        times=list(case.times.to_pydatetime()),
        peak_mw=peaks_mw(case)[1],
        products=products(case),
        profiles={
            name: np.asarray(series[scenario] if isinstance(series, dict) else series).tolist()
            for name, series in case.profiles.items()
        },
        firm_mw=case.settings.get("resources.firm_mw", 0),
        winter_factors=case.settings.get("demand_response.winter_factors"),
        order=case.settings.get("dispatch.order", ("demand", "storage")),
        storage_policy=case.settings.get("dispatch.storage_policy", "duration"),
        **{kind: scaled(case, kind) for kind in ("variable", "storage", "combination", "demand")},
    )
