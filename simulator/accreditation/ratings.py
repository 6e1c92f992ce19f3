"""What a class is worth in perfect capacity: at the margin, on average, or as its firm equivalent."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simulator.accreditation.draws import Draws, Variant
from simulator.accreditation.figures import Figure, check_enough, measure
from simulator.accreditation.search import Axis, OutOfReach, Search
from simulator.results.estimates import FEW_YEARS, mean
from simulator.system.faults import InputError
from simulator.system.resources import Part

_TOLERANCE = 1e-4
"""Of the class's MW."""
_COUNTS = ("lole_days", "lole_peak_hour_days", "lolh_hours", "events")
_SHORT_MEND = ", or a higher peak: --solve moves it to the target"


@dataclass(frozen=True, eq=False)
class Rating:
    """`figure` is per installed MW."""

    figure: Figure
    std_error: float | None
    more: dict[str, Any] = field(default_factory=dict)


def increments(draws: Draws, base: Variant, parts: Sequence[Part], step_mw: float) -> list[Variant]:
    """Each part with `step_mw` more, in proportion to its rows. Candidates have none to begin with."""
    part_mw = draws.study.system.offered.part_mw
    return [replace(base, part=part, size=(not part.candidate) + step_mw / part_mw[part]) for part in parts]


def marginal_ratings(
    draws: Draws, base: Variant, parts: Sequence[Part], step_mw: float
) -> tuple[dict[Part, Rating], list[str]]:
    """The fall in EUE from `step_mw` more of each part, over the fall from as much perfect capacity."""
    variants = [base, base.with_firm(step_mw), *increments(draws, base, parts, step_mw)]
    before, perfect, *after = draws.totals(variants, "eue_mwh")
    perfect_fall = before - perfect
    with_loss = int(np.count_nonzero(before[draws.weights > 0]))
    warnings = check_enough(with_loss, draws, f"at a peak of {base.peak_mw:,.0f} MW", _SHORT_MEND)
    divisor = mean(perfect_fall, draws.weights)
    if divisor <= 0:
        raise InputError(
            f"{step_mw:g} MW of perfect capacity do not lower EUE, so nothing can be rated. Raise the step."
        )
    if mean(perfect, draws.weights) < 0.1 * mean(before, draws.weights):
        warnings.append(
            f"{step_mw:g} MW of perfect capacity take away over nine tenths of EUE, so these ratings are not "
            "marginal, and come out near 1. Lower the step."
        )

    # What one more year that went the other way would do: the least error that few or like years can claim.
    shares = draws.weights[:, None] * perfect_fall / (divisor * draws.study.draws)
    one_year = float((shares**2).sum())
    ratings = {}
    for part, years in zip(parts, after, strict=True):
        value = mean(before - years, draws.weights) / divisor
        figure = Figure(value, (before - years - value * perfect_fall) / divisor)
        error = figure.error(draws)
        if error is not None and draws.study.system.is_random and (with_loss < FEW_YEARS or error < 1e-9):
            error = max(error, one_year)
        ratings[part] = Rating(figure, error)
    return ratings, warnings


def whole_class_rating(
    draws: Draws, base: Variant, part: Part, method: str, metric: str
) -> tuple[Rating, list[str]]:
    """`average`: the constant load that the part lets the system add, at the metric that it has without it.

    `efc`: the perfect capacity that gives the system without the part the metric that it has with it.
    """
    mw = draws.study.system.offered.part_mw[part]
    whole, without = (replace(base, part=part, size=size) for size in (1.0, 0.0))
    held, moved, sign = (without, whole, 1) if method == "average" else (whole, without, -1)
    draws.expect([whole.with_firm(-mw if method == "average" else 0.0)])
    level, with_loss = measure(draws, held, metric)
    where = f"{'without' if held is without else 'with'} the class {part.name!r}"
    warnings = check_enough(with_loss, draws, where, _SHORT_MEND)

    # Stress is load added to the whole system, or minus the firm MW added to the one without the part.
    reach = 4 * mw + 0.01 * base.peak_mw
    axis = Axis(
        lambda stress: moved.with_firm(-stress), max(sign * mw, 0.0), mw, -reach, reach, _TOLERANCE * mw
    )
    try:
        search = Search(draws, axis, metric, level.value).run(look_ahead=False)
    except OutOfReach as beyond:
        raise InputError(
            f"{metric} is {level.value:.4g} {where}, and {abs(beyond.end.firm_mw - base.firm_mw):,.0f} MW either "
            "way do not move it past that, so the class cannot be rated by it. Use the metric eue_mwh."
        ) from None
    difference = Figure(0.0, level.years - search.figure.years)
    slope = search.slope(difference.error(draws) or 0.0)
    # A class that adds nothing leaves the search a hair to either side of 0.
    rated_mw = 0.0 if abs(search.stress) <= axis.tolerance else sign * search.stress
    figure = Figure(rated_mw / mw, sign * difference.years / slope / mw)
    error = figure.error(draws)
    if error is not None and draws.study.system.is_random:
        # A count cannot tell apart two systems that differ by less than one of its steps.
        one_year = level.value / with_loss / slope / mw if metric in _COUNTS else 0.0
        error = float(np.hypot(error, one_year))
    more = {
        "mw": rated_mw,
        "mw_std_error": None if error is None else error * mw,
        "level": level.value,
        "level_std_error": level.error(draws),
    }
    return Rating(figure, error, more), warnings
