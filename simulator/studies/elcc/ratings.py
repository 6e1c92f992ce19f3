"""What a class is worth in perfect capacity: at the margin, on average, or as its firm equivalent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, listing
from simulator.results.control_variate import adjust_ratio, count_differing
from simulator.results.estimates import mean
from simulator.results.metrics import METRICS
from simulator.studies.paired_estimates import PairedEstimate, check_enough, measure, with_weather_of
from simulator.studies.sampled_years import SampledYears, Variant
from simulator.studies.search import OutOfReach, SearchAxis, TargetSearch
from simulator.system.power_system import System
from simulator.system.resources import ClassPart, Portfolio

_TOLERANCE = 1e-4
"""Of the class's MW."""
_LEAST_AT_STAKE = 0.25
"""A class that gave little or nothing in the years drawn may yet give something in another."""
_SLOPE_YEARS = 400
_SHORT_FIX = (
    "You can also rate the classes at a higher peak, for example with --solve, which scales the peak to the "
    "target."
)


@dataclass(frozen=True, eq=False)
class Rating:
    """`estimate` is per installed MW."""

    estimate: PairedEstimate
    std_error: float | None
    more: dict[str, Any] = field(default_factory=dict)


def increments(
    sampled: SampledYears, base: Variant, parts: Sequence[ClassPart], step_mw: float
) -> list[Variant]:
    """Each part with `step_mw` more, in proportion to its rows. Candidates have none to begin with."""
    part_mw = sampled.study.system.offered.part_mw
    return [replace(base, part=part, size=(not part.candidate) + step_mw / part_mw[part]) for part in parts]


def marginal_ratings(
    sampled: SampledYears,
    base: Variant,
    parts: Sequence[ClassPart],
    step_mw: float,
    solved_peak: PairedEstimate | None = None,
) -> tuple[dict[ClassPart, Rating], list[str]]:
    """The fall in EUE from `step_mw` more of each part, over the fall from as much perfect capacity.

    If the base's peak was solved for on these draws, its error moves the ratings too.
    """
    variants = _variants(sampled, base, parts, step_mw)
    eue_years, logs = sampled.totals_and_controls(variants, "eue_mwh")
    before, perfect, *after = eue_years
    perfect_fall = before - perfect
    with_loss = int(np.count_nonzero(before[sampled.weights > 0]))
    warnings = check_enough(with_loss, sampled, f"at a peak of {base.peak_mw:,.0f} MW", _SHORT_FIX)
    divisor = mean(perfect_fall, sampled.weights)
    if divisor <= 0:
        raise InputError(
            f"Adding {step_mw:g} MW of perfect capacity does not lower EUE, so no class can be rated. Raise "
            "the step."
        )
    if mean(perfect, sampled.weights) < 0.1 * mean(before, sampled.weights):
        warnings.append(
            f"Adding {step_mw:g} MW of perfect capacity removes more than 90% of EUE, so these ratings are "
            "not marginal and tend toward 1. Lower the step."
        )

    # What one more year in which a class failed would do. The years' spread cannot show a kind of year that is
    # too rare to have been drawn, such as one in which long storage runs out, so no error is less than this.
    shares = sampled.weights[:, None] * perfect_fall / (divisor * sampled.study.draws)
    one_year = float((shares**2).sum())
    falls, trust = [before - years for years in after], np.ones(len(parts))
    if sampled.study.uses_control:
        falls, trust = _adjusted_falls(sampled, variants, eue_years, logs)
    values = [mean(fall, sampled.weights) / divisor for fall in falls]
    # A slope need only be rough, so some of the draws will do.
    some = min(math.ceil(sampled.study.draws * _SLOPE_YEARS / with_loss), sampled.study.draws)

    def slopes_over(span_mw: float | None) -> Floats:
        """Each rating's change with the peak."""
        if not span_mw:
            return np.zeros(len(parts))
        moved = sampled.totals(
            _variants(sampled, replace(base, peak_mw=base.peak_mw + span_mw), parts, step_mw), "eue_mwh", some
        )
        here, there = (_plain_ratings(each, sampled.weights) for each in (eue_years[..., :some], moved))
        return np.nan_to_num(there - here) / span_mw

    peak = solved_peak or PairedEstimate(base.peak_mw, np.zeros_like(before))
    near_mw, far_mw = 3 * (peak.error(sampled) or 0.0), peak.weather_error(sampled) or 0.0
    slopes = slopes_over(near_mw)
    # Other weather moves the peak much further than other draws do. Downward, no year need be sampled again.
    far_slopes = slopes_over(-min(far_mw, 0.1 * base.peak_mw)) if far_mw > 2 * near_mw else slopes

    ratings = {}
    for i, (part, value, slope, far_slope) in enumerate(zip(parts, values, slopes, far_slopes, strict=True)):
        own = (falls[i] - value * perfect_fall) / divisor
        estimate = PairedEstimate(
            value, with_weather_of(own + slope * peak.years, own + far_slope * peak.years)
        )
        error = estimate.error(sampled)
        if error is not None and sampled.study.system.is_random:
            error = max(
                error,
                one_year
                / trust[i]
                * max(value, _LEAST_AT_STAKE)
                * _share_at_stake(sampled.study.system, part),
            )
        ratings[part] = Rating(estimate, error)
    return ratings, warnings


def lumpy_classes(system: System, parts: Sequence[ClassPart]) -> list[str]:
    units, part_mw = system.offered.units, system.offered.part_mw
    can_fail = units["mw"] * (units["eford"] > 0) * ~np.isin(units["class"], system.historical_classes)
    lumpy = [
        part.label
        for part in parts
        if not part.candidate and can_fail[part.rows(units)].max(initial=0) > 0.1 * part_mw[part] * (1 + 1e-9)
    ]
    if not lumpy:
        return []
    return [
        f"In {listing(lumpy)}, one unit is more than a tenth of its class. The added MW share the outages of "
        "the existing units, so the class is rated lower than a new, independent unit would be. To rate a "
        "new unit, add a row with candidate = true."
    ]


def _variants(
    sampled: SampledYears, base: Variant, parts: Sequence[ClassPart], step_mw: float
) -> list[Variant]:
    """The base, that with more perfect capacity, and that with more of each part."""
    return [base, base.with_firm(step_mw), *increments(sampled, base, parts, step_mw)]


def _adjusted_falls(
    sampled: SampledYears, variants: list[Variant], eue_years: Floats, logs: list[NDArray[Any]]
) -> tuple[list[Floats], Floats]:
    """Each part's fall in EUE, less what the error in its control's exactly known rating explains.

    Also by how many times the floor on its error is lower: the more years have shown how the system differs from its
    control, the less is left to be surprised by, and with no memory there is nothing.
    """
    weights, draws = sampled.weights, sampled.study.draws
    controls, exact = [], []
    for means, log in zip(sampled.paired_control_means(variants), logs, strict=True):
        controls.append(means.sampled(log, "eue_mwh", draws))
        exact.append(means.by_scenario("eue_mwh")[:, None])
    perfect, control_perfect, exact_perfect = (each[0] - each[1] for each in (eue_years, controls, exact))
    falls, trust = [], []
    for i in range(2, len(variants)):
        fall, control_fall, exact_fall = (each[0] - each[i] for each in (eue_years, controls, exact))
        rating = mean(exact_fall, weights) / (mean(exact_perfect, weights) or np.inf)
        control, its_means = control_fall - rating * control_perfect, exact_fall - rating * exact_perfect
        falls.append(adjust_ratio(fall, perfect, control, its_means, weights))
        differing = count_differing(fall, control_fall, weights)
        trust.append(1 + differing if differing or sampled.model(variants[i]).system.has_memory else np.inf)
    return falls, np.array(trust)


def _plain_ratings(eue_years: Floats, weights: Floats) -> Floats:
    before, perfect, *after = (mean(years, weights) for years in eue_years)
    return (before - np.array(after)) / (before - perfect or np.nan)


def _share_at_stake(system: System, part: ClassPart) -> float:
    """How much of a part one odd year can take: all of it, or the root of 1/n where n units fail independently."""
    if part.name in system.historical_classes:
        return 1.0
    units, mw = system.offered.units, system.offered.part_mw[part]
    unit_mw = units["mw"][part.rows(units)]
    return math.sqrt(max(unit_mw.max(initial=0), mw - unit_mw.sum()) / mw)


def whole_class_rating(
    sampled: SampledYears, base: Variant, part: ClassPart | Portfolio, method: str, metric: str
) -> tuple[Rating, list[str]]:
    """`average`: the constant load that the part lets the system add, at the metric that it has without it.

    `efc`: the perfect capacity that gives the system without the part the metric that it has with it.
    """
    mw = sum(map(sampled.study.system.offered.part_mw.__getitem__, part.members))
    whole, without = (replace(base, part=part, size=size) for size in (1.0, 0.0))
    held, moved, sign = (without, whole, 1) if method == "average" else (whole, without, -1)
    sampled.expect([whole.with_firm(-mw if method == "average" else -0.01 * mw)])
    level, with_loss = measure(sampled, held, metric)
    kind = "portfolio" if isinstance(part, Portfolio) else "class"
    where = f"{'without' if held is without else 'with'} the {kind} {part.label!r}"
    warnings = check_enough(with_loss, sampled, where, _SHORT_FIX)
    hours = sampled.study.system.calendar.hours
    if METRICS[metric].merges and measure(sampled, held, "lolh_hours")[0].value > hours / 2:
        raise InputError(
            f"Most hours have a shortfall {where}. Events then merge instead of rising with load, so the "
            f"{kind} cannot be rated by the number of events. Use the metric eue_mwh."
        )

    # Stress is load added to the whole system, or minus the firm MW added to the one without the part.
    reach = 4 * mw + 0.01 * base.peak_mw
    axis = SearchAxis(
        lambda stress: moved.with_firm(-stress), max(sign * mw, 0.0), mw, -reach, reach, _TOLERANCE * mw
    )
    try:
        search = TargetSearch(sampled, axis, metric, level.value).run(look_ahead=False)
        spare_mw = _spare_mw(sampled, held, axis, metric, level.value) if METRICS[metric].is_count else 0.0
    except OutOfReach as beyond:
        raise InputError(
            f"{metric} is {level.value:.4g} {where}. Adding or removing up to "
            f"{abs(beyond.end.firm_mw - base.firm_mw):,.0f} MW does not move the metric past that level, so "
            f"the {kind} cannot be rated by {metric}. Use the metric eue_mwh."
        ) from None
    difference = PairedEstimate(0.0, level.years - search.estimate.years)
    slope = search.slope(difference.error(sampled) or 0.0)
    # Where a whole step is on the level, the search ends at its far end, which the held system reaches as well.
    stress = search.stress - spare_mw * math.isclose(search.estimate.value, level.value)
    # A class that adds nothing leaves the search a hair to either side of 0.
    rated_mw = 0.0 if abs(stress) <= axis.tolerance else sign * stress
    estimate = PairedEstimate(rated_mw / mw, sign * search.influence(level.years) / mw)
    error = estimate.error(sampled)
    if error is not None and sampled.study.system.is_random:
        # A count cannot tell apart two systems that differ by less than one of its steps.
        one_year = level.value / with_loss / slope / mw if METRICS[metric].is_count else 0.0
        error = float(np.hypot(error, one_year))
    if spare_mw > max(0.05 * mw, 3 * (error or 0.0) * mw):
        warnings.append(
            f"The rating is coarse, because {metric} is a step function of load. In the system {where}, "
            f"{spare_mw:,.4g} MW more load does not change {metric}. For a finer rating, use the metric "
            "eue_mwh, which has no steps."
        )
    more = {
        "mw": rated_mw,
        "mw_std_error": None if error is None else error * mw,
        "level": level.value,
        "level_std_error": level.error(sampled),
    }
    return Rating(estimate, error, more), warnings


def _spare_mw(sampled: SampledYears, held: Variant, axis: SearchAxis, metric: str, level: float) -> float:
    """The load that the held system can add before a count rises."""
    own = replace(
        axis,
        variant=lambda stress: held.with_firm(-stress),
        start=0.0,
        step=100 * axis.tolerance,
        highest=max(axis.highest, held.peak_mw),
    )
    return TargetSearch(sampled, own, metric, level).run(look_ahead=False).stress
