"""A `Case` in the terms of the reference, with the study's settings applied apart from the package."""

from dataclasses import replace
from math import inf

import numpy as np

from tests import reference
from tests.reference_outages import is_up


def scaled(case, kind):
    """And with a row for each of a `count`."""

    def scale(row):
        factor = case.settings.get("scale", {}).get(row.get("class", kind), 1)
        return {
            column: value * factor if column.endswith(("mw", "mwh")) else value
            for column, value in row.items()
        }

    def copies(row):
        return (
            [row | {"name": f"{row['name']} #{i + 1}"} for i in range(row["count"])]
            if "count" in row
            else [row]
        )

    return [scale(each) for row in getattr(case, kind) for each in copies(row)]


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


def ratings_mw(case, scenario=None):
    """By (unit, hour)."""
    winter, dates = case.times.month.isin(reference.WINTER), case.times.strftime("%Y-%m-%d")
    ratings = [
        np.where(winter, row.get("winter_mw", row["mw"]), row["mw"])
        * ((row.get("in_service", "0") <= dates) & (dates < row.get("retired", "9")))
        * (profile(case, row["profile"], scenario) if "profile" in row else 1)
        for row in scaled(case, "units")
    ]
    return np.reshape(ratings, (-1, len(dates)))


def available_mw(case, scenario, draw):
    """For units with no derated state."""
    up = [is_up(row, case.seed, scenario, draw, len(case.times)) for row in scaled(case, "units")]
    return (ratings_mw(case, scenario) * np.reshape(up, (-1, len(case.times)))).sum(axis=0)


def profile(case, name, scenario):
    series = case.profiles[name]
    return np.asarray(series[scenario] if isinstance(series, dict) else series)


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


def system(case, scenario, draw=0):
    sampled = [row for kind in case.settings.get("outages.sampled", ()) for row in scaled(case, kind)]
    return reference.System(
        times=list(case.times.to_pydatetime()),
        peak_mw=peaks_mw(case)[1],
        products=products(case),
        profiles={name: profile(case, name, scenario).tolist() for name in case.profiles},
        imports_mw=case.data["imports"].tolist() if "imports" in case.data else None,
        up={
            row["name"]: is_up(row, case.seed, scenario, draw, len(case.times))
            for row in sampled
            if row.get("eford") and "mttr_hours" in row
        },
        firm_mw=case.settings.get("resources.firm_mw", 0),
        winter_factors=case.settings.get("demand_response.winter_factors"),
        order=case.settings.get("dispatch.order", ("demand", "storage")),
        storage_policy=case.settings.get("dispatch.storage_policy", "duration"),
        **{kind: scaled(case, kind) for kind in ("variable", "storage", "combination", "demand")},
    )
