"""Figures from paired years. Each carries how every year moves it, so errors follow through any formula."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from simulator.accreditation.draws import Draws, Variant
from simulator.results.dataset import labelled
from simulator.results.estimates import FEW_YEARS, mean, std_error, tail_excess
from simulator.results.metrics import METRICS, TAIL_SHARE
from simulator.results.precision import TooFewDraws
from simulator.system.arrays import Floats
from simulator.system.faults import InputError, suggest

SEARCHABLE = tuple(name for name in METRICS if name != "event_hours")
"""The metrics that rise with load."""

LEAST_YEARS = 5
"""With fewer years that lose load, no answer is given."""
_GOOD_YEARS = 100


@dataclass(frozen=True, eq=False)
class Figure:
    """To first order, `value` differs from the truth by the weighted mean of `years`, by (scenario, draw)."""

    value: float
    years: Floats

    def error(self, draws: Draws) -> float | None:
        return std_error(self.years, draws.weights) if draws.study.system.is_random else 0.0


def stated(figures: Mapping[str, Figure], draws: Draws) -> dict[str, float | None]:
    """Each figure and its standard error, as a summary has them."""
    pairs = (
        ((name, figure.value), (f"{name}_std_error", figure.error(draws))) for name, figure in figures.items()
    )
    return dict(item for pair in pairs for item in pair)


def influence_variables(figures: Mapping[str, Figure]) -> xr.Dataset:
    """To be stored, so that a figure can later be paired with that of another case."""
    return xr.Dataset(
        {
            f"influence_{name}": labelled(
                ("scenario", "draw"),
                figure.years,
                "MW" if name.endswith("_mw") else "1",
                f"how each year moves {name}",
            )
            for name, figure in figures.items()
        }
    )


def check_metric(metric: str) -> None:
    if metric not in SEARCHABLE:
        raise InputError(f"{metric!r} is not a metric that rises with load. {suggest(metric, SEARCHABLE)}")


def measure(draws: Draws, variant: Variant, metric: str) -> tuple[Figure, int]:
    """A metric of a variant, and the number of years that add to it."""
    years = draws.totals([variant], "eue_mwh" if metric in ("neue_ppm", "cvar95_eue_mwh") else metric)[0]
    count, cutoff = int(np.count_nonzero(years[draws.weights > 0])), 0.0
    if metric == "neue_ppm":
        load = draws.study.system.load
        years *= 1e6 / (load.energy_mwh * variant.peak_mw / load.peak_mw)
    elif metric == "cvar95_eue_mwh":
        cutoff, years = tail_excess(years, draws.weights, TAIL_SHARE)
    return Figure(cutoff + mean(years, draws.weights), years), count


def check_enough(years_with_loss: int, draws: Draws, where: str, mend: str = "") -> list[str]:
    """Refuse an answer that would rest on a handful of years, and warn of one that rests on few."""
    total, random = draws.study.draws * int((draws.weights > 0).sum()), draws.study.system.is_random
    if years_with_loss == 0:
        more = f"Use {100 * draws.study.draws:,} draws or more" if random else "Raise load.peak_mw"
        raise TooFewDraws(
            f"No load is lost {where} in {total:,} simulated years, so there is no answer. {more}{mend}."
        )
    if years_with_loss >= FEW_YEARS or not random:
        return []
    found = f"Only {years_with_loss} of {total:,} simulated years lose load {where}"
    advice = f"About {math.ceil(_GOOD_YEARS * draws.study.draws / years_with_loss):,} draws would do{mend}."
    if years_with_loss < LEAST_YEARS:
        raise TooFewDraws(f"{found}, which is too few for an answer. {advice}")
    return [f"{found}, so the answer and its standard error are rough. {advice}"]
