"""The reliability metrics of a set of simulated years."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from simulator.results.estimates import (
    FEW_YEARS,
    Estimate,
    estimate,
    ratio,
    ratio_influence,
    tail_excess,
    tail_mean,
)
from simulator.system.arrays import Floats

TAIL_SHARE = 0.05


class Metric(NamedTuple):
    label: str
    unit: str
    """As NetCDF has it. "days" and "hours" would make xarray read the figures as durations."""
    meaning: str


METRICS = {
    "lole_days": Metric("LOLE", "d", "days with any unserved hour"),
    "lole_peak_hour_days": Metric(
        "LOLE at daily peak", "d", "days whose hour of highest net load is unserved"
    ),
    "lolh_hours": Metric("LOLH", "h", "unserved hours"),
    "eue_mwh": Metric("EUE", "MWh", "unserved energy"),
    "neue_ppm": Metric("Normalised EUE", "ppm", "unserved energy over expected load energy"),
    "events": Metric("Events", "1", "runs of consecutive unserved hours"),
    "event_hours": Metric("Event length", "h", "mean length of an event"),
    "cvar95_eue_mwh": Metric("CVaR 95 of EUE", "MWh", "mean unserved energy of the worst 5% of years"),
}


def metrics(totals: Mapping[str, Floats], weights: Floats, energy_mwh: float) -> dict[str, dict[str, Any]]:
    """Every metric with its standard error, from the years' totals by (scenario, draw)."""
    found: dict[str, Estimate] = {name: estimate(years, weights) for name, years in totals.items()}
    found["neue_ppm"] = estimate(totals["eue_mwh"] * (1e6 / energy_mwh), weights)
    found["event_hours"] = ratio(totals["lolh_hours"], totals["events"], weights)
    found["cvar95_eue_mwh"] = tail_mean(totals["eue_mwh"], weights, TAIL_SHARE)
    return {name: found[name]._asdict() for name in METRICS}


def influences(totals: Mapping[str, Floats], weights: Floats, energy_mwh: float) -> dict[str, Floats]:
    """For every metric, figures by (scenario, draw) whose mean has its error. Two runs are paired by these."""
    return dict(totals) | {
        "neue_ppm": totals["eue_mwh"] * (1e6 / energy_mwh),
        "event_hours": ratio_influence(totals["lolh_hours"], totals["events"], weights),
        "cvar95_eue_mwh": tail_excess(totals["eue_mwh"], weights, TAIL_SHARE)[1],
    }


def chance_of_loss_bound(weights: Floats, draws: int) -> float:
    """With no loss seen, a 95% upper bound on the chance that a year has any.

    No loss in n draws of each scenario has a probability under exp(-n * sum(p)), and the weighted chance
    is at most the largest weight times sum(p). With equal weights this is the rule of three.
    """
    return min(1.0, -math.log(0.05) * float(weights.max()) / draws)


def sampling_warnings(eue_mwh: Floats, weights: Floats) -> list[str]:
    """What a reader must know before trusting the standard errors."""
    draws, counted = eue_mwh.shape[1], eue_mwh[weights > 0]
    with_loss = np.count_nonzero(counted)
    if with_loss == 0:
        return [
            f"No loss of load in {counted.size:,} simulated years. With 95% confidence, the chance that a year "
            f"has any is below {chance_of_loss_bound(weights, draws):.2g}. More draws lower that bound."
        ]
    if draws == 1:
        return ["One draw for each scenario gives no standard error. Use two or more."]
    if with_loss < FEW_YEARS and np.ptp(counted, axis=1).any():
        return [
            f"Only {with_loss} of {counted.size:,} simulated years lose load, so the figures and their standard "
            f"errors are rough. About {math.ceil(100 * draws / with_loss):,} draws would give 100 such years."
        ]
    if counted.size * TAIL_SHARE < FEW_YEARS and np.ptp(counted, axis=1).any():
        return [
            f"CVaR rests on the worst {counted.size * TAIL_SHARE:.0f} years, so it and its standard error are rough. "
            f"{math.ceil(FEW_YEARS / TAIL_SHARE / len(counted)):,} draws would give it {FEW_YEARS}."
        ]
    return []
