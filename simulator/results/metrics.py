"""The reliability metrics, each declared once. Runs, searches, batches, reports and the terminal follow from these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, suggest
from simulator.common.formatting import advised_draws, high_rating_note
from simulator.common.names import fold
from simulator.results.estimates import (
    FEW_YEARS,
    Estimate,
    estimate,
    ratio,
    ratio_influence,
    tail_excess,
    tail_mean,
)
from simulator.results.weather_error import Contributions
from simulator.system.calendar import Calendar
from simulator.system.scenarios import Load

TAIL_SHARE = 0.05
NO_LOSS = "No loss of load occurred"
Totals = Mapping[str, Floats]
"""The engine's `YEAR_TOTALS` by name, each by (scenario, draw)."""


@dataclass(frozen=True)
class Metric:
    """The mean of one of the engine's yearly totals, unless `per`, `is_normalised` or `tail_share` says more."""

    label: str
    unit: str
    meaning: str
    total: str
    per: str | None = None
    """Another total, whose mean it is divided by. Such a ratio need not rise with load, so nothing is solved for it."""
    is_normalised: bool = False
    """Whether it is in parts per million of the load's energy."""
    tail_share: float | None = None
    """It is the mean of this share of the years, the worst."""
    is_count: bool = False
    """Whether it is a step function of capacity."""
    merges: bool = False
    """Whether it falls again once most hours are short."""
    most: Callable[[Calendar], float] = lambda calendar: math.inf
    """The highest value that it can have."""
    in_full: str = ""
    """Its name in a sentence, where the label will not do."""
    headline: str = ""
    """The title of its tile, if it has one at the top of a report."""

    @property
    def netcdf_unit(self) -> str:
        """With "days" or "hours", xarray would read the figures as durations."""
        return {"days": "d", "hours": "h", "events": "1"}.get(self.unit, self.unit)

    @property
    def is_mean(self) -> bool:
        """Whether it is a mean over the years, which the control-variate estimator can improve."""
        return self.per is None and self.tail_share is None

    @property
    def grows_with_calendar(self) -> bool:
        return self.per is None and not self.is_normalised

    def estimate(self, totals: Totals, weights: Floats, energy_mwh: float) -> Estimate:
        years = self._years(totals, energy_mwh)
        if self.per:
            return ratio(years, totals[self.per], weights)
        return tail_mean(years, weights, self.tail_share) if self.tail_share else estimate(years, weights)

    def influence(self, totals: Totals, weights: Floats, energy_mwh: float) -> tuple[float, Floats]:
        """A constant, and figures by (scenario, draw) whose mean has the metric's error. They pair two runs.

        Unless the metric is a ratio, it is that constant plus that mean.
        """
        years = self._years(totals, energy_mwh)
        if self.per:
            return 0.0, ratio_influence(years, totals[self.per], weights)
        return tail_excess(years, weights, self.tail_share) if self.tail_share else (0.0, years)

    def _years(self, totals: Totals, energy_mwh: float) -> Floats:
        return (
            totals[self.total] * (1e6 / (energy_mwh or math.inf))
            if self.is_normalised
            else totals[self.total]
        )


METRICS = {
    "lole_days": Metric(
        "LOLE",
        "days",
        "days with any unserved hour",
        total="lole_days",
        is_count=True,
        most=lambda calendar: calendar.days,
        in_full="The loss-of-load expectation (LOLE)",
        headline="Days with a loss of load (LOLE)",
    ),
    "lole_peak_hour_days": Metric(
        "LOLE at daily peak",
        "days",
        "days whose hour of highest net load is unserved",
        total="lole_peak_hour_days",
        is_count=True,
        most=lambda calendar: calendar.days,
        in_full="The loss-of-load expectation (LOLE) at daily peaks",
        headline="Days short at their peak (LOLE)",
    ),
    "lolh_hours": Metric(
        "LOLH",
        "hours",
        "unserved hours",
        total="lolh_hours",
        is_count=True,
        most=lambda calendar: calendar.hours,
        in_full="The expected number of loss-of-load hours (LOLH)",
        headline="Hours with a loss of load (LOLH)",
    ),
    "eue_mwh": Metric(
        "EUE",
        "MWh",
        "unserved energy",
        total="eue_mwh",
        in_full="Expected unserved energy (EUE)",
        headline="Unserved energy (EUE)",
    ),
    "neue_ppm": Metric(
        "Normalised EUE",
        "ppm",
        "unserved energy over expected load energy",
        total="eue_mwh",
        is_normalised=True,
        most=lambda calendar: 1e6,
    ),
    "events": Metric(
        "Events", "events", "runs of consecutive unserved hours", total="events", is_count=True, merges=True
    ),
    "event_hours": Metric(
        "Event length", "hours", "mean length of an event", total="lolh_hours", per="events"
    ),
    "cvar95_eue_mwh": Metric(
        "CVaR 95 of EUE",
        "MWh",
        "mean unserved energy of the worst 5% of years",
        total="eue_mwh",
        tail_share=TAIL_SHARE,
    ),
}


class SolvedFigure(NamedTuple):
    """What a solve adds to the metrics. A reader sees it multiplied by `times`, in `unit`."""

    label: str
    unit: str = ""
    times: float = 1

    @property
    def netcdf_unit(self) -> str:
        return self.unit if self.unit == "MW" else "1"


SOLVED = {
    "peak_mw": SolvedFigure("Solved 50/50 peak", "MW"),
    "winter_peak_mw": SolvedFigure("Winter 50/50 peak", "MW"),
    "added_mw": SolvedFigure("Added load, within each peak", "MW"),
    "firm_mw": SolvedFigure("Least firm capacity", "MW"),
    "irm": SolvedFigure("Installed reserve margin", "%", 100),
    "pool_factor": SolvedFigure("Pool factor"),
    "fpr": SolvedFigure("Forecast pool requirement"),
}
AREA_METRICS = ("lole_days", "lolh_hours", "eue_mwh")
AREA = "area."
"""In a batch's table, an area's metric is in the column of this name, the area's, a dot and the metric's."""
RATING = "rating."
"""In a batch's table, a class's rating is in the column of this name followed by the class's."""


def check_metric_name(name: str, choices: list[str]) -> None:
    """Refuse a name that no metric has, and offer the nearest of `choices`."""
    if name not in METRICS:
        # An abbreviation such as "lolh" is too short to count as a misspelling of its metric.
        begun = [each for each in choices if name and each.startswith(name.casefold())]
        raise InputError(f"There is no metric {name!r}. {suggest(begun[0] if begun else name, choices)}")


def leading_ratings(batch: Mapping[str, Any]) -> list[str]:
    """The ratings in a batch's summary, those of the classes that its cases scale first."""
    scaled = {scaled_class(key) for key in batch["keys"]}
    ratings = [name for name in batch["figures"] if name.startswith(RATING)]
    return sorted(ratings, key=lambda name: fold(name.removeprefix(RATING)) not in scaled)


def batch_rating_note(batch: Mapping[str, Any], one: str = "1") -> list[str]:
    """`high_rating_note`, over all the cases in a batch's summary."""
    ratings = (
        (name.removeprefix(RATING), case.get(name))
        for name in leading_ratings(batch)
        for case in batch["cases"]
    )
    return high_rating_note(ratings, any(name.startswith(AREA) for name in batch["figures"]), one)


def scaled_class(key: str) -> str | None:
    """The folded name of the class that a batch's key scales, if it scales one."""
    section, _, name = key.partition(".")
    return fold(name.strip('"')) if fold(section) == "scale" else None


def leading_figures(batch: Mapping[str, Any]) -> list[str]:
    """Of the figures in a batch's summary, the one or two that a brief table shows."""
    solved, ratings = (
        [name for name in ("peak_mw", "firm_mw") if name in batch["figures"]],
        leading_ratings(batch),
    )
    return [*solved, *ratings, "lole_days", "eue_mwh"][: 1 if solved and not ratings else 2]


def metrics(totals: Totals, load: Load, energy_mwh: float) -> dict[str, dict[str, Any]]:
    """Every metric with its standard errors, as a summary has them."""
    found = {}
    for name, metric in METRICS.items():
        years = metric.influence(totals, load.weights, energy_mwh)[1]
        weather = Contributions.of(years, load.weights, load.weather_years).std_error
        estimate = metric.estimate(totals, load.weights, energy_mwh)
        # Like its sampling error, that of a figure that no year has is not known.
        found[name] = estimate._asdict() | {"weather_std_error": weather if estimate.value else None}
    return found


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
            f"{NO_LOSS} in {counted.size:,} simulated years. With 95% confidence, the chance "
            f"that a year has any loss of load is below {chance_of_loss_bound(weights, draws):.2g}. Use more "
            "draws to lower that bound."
        ]
    if draws == 1:
        return [
            "A standard error cannot be estimated from one draw for each scenario. Use two or more draws."
        ]
    if with_loss < FEW_YEARS and np.ptp(counted, axis=1).any():
        return [
            f"Only {with_loss} of {counted.size:,} simulated years lose load, so the figures and their standard "
            f"errors are rough. About {advised_draws(100 * draws / with_loss)} draws would give 100 such years."
        ]
    if counted.size * TAIL_SHARE < FEW_YEARS and np.ptp(counted, axis=1).any():
        return [
            f"CVaR is based on only the worst {counted.size * TAIL_SHARE:.0f} simulated years, so its value "
            f"and its standard error are rough. Use {advised_draws(FEW_YEARS / TAIL_SHARE / len(counted))} "
            f"draws to base it on at least {FEW_YEARS} years."
        ]
    return []
