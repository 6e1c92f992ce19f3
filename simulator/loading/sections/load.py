"""From `[load]` to the scenarios' weights and their 50/50 peak, with warnings where those could mislead."""

import math

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, suggest
from simulator.common.names import fold
from simulator.loading.inputs import Inputs
from simulator.loading.sections.scenarios import Scenarios
from simulator.loading.settings.load import PeakSection
from simulator.loading.settings.study import Settings
from simulator.system.calendar import Calendar
from simulator.system.scenarios import (
    Load,
    ScenarioSeries,
    WinterPeak,
    higher_peak_warnings,
    median_peak_mw,
    peak_hours,
    scenario_peaks_mw,
)


def make_load(
    scenarios: Scenarios,
    source: ScenarioSeries,
    section: PeakSection,
    key: str,
    settings: Settings,
    inputs: Inputs,
) -> Load:
    """The system's, whose `key` is "load", or an area's."""
    calendar, by_pjm = scenarios.calendar, settings.study.delivery_year is not None
    weights, added_mw = scenario_weights(scenarios, settings, inputs), section.added_mw or 0.0
    has_seasons = by_pjm or section.winter_peak_mw or settings.load.winter_peak_mw
    hours = peak_hours(calendar, "summer" if has_seasons else None, by_pjm=by_pjm)
    source_peak_mw = section.source_peak_mw or median_peak_mw(source, hours, weights)
    if source_peak_mw is None:
        raise InputError(
            f"{inputs.locate(key)}: the load ({calendar.span()}) has no hour "
            f"{'from 1 June to 31 August' if by_pjm else 'of summer'} to take the 50/50 peak from. Set "
            f"{key}.source_peak_mw."
        )
    if (source_peak_mw < 1e-6 or not source.values.any()) and (key == "load" or section.peak_mw):
        raise InputError(
            f"{inputs.locate(key)}: the load's peak is 0 MW. Check that `file` and `column` name the right data."
        )
    load = Load(
        scenarios.names,
        scenarios.weather_years,
        weights,
        source,
        source_peak_mw,
        section.peak_mw or source_peak_mw + added_mw,
        settings.load.uncertainty,
        _winter_peak(calendar, source, section, key, weights, by_pjm, inputs),
        added_mw,
        scenarios.weather_factors.get(key, {}),
    )
    for name, peak_mw in load.peaks.items():
        if name != "added_mw" and getattr(section, name) and added_mw >= peak_mw:
            raise InputError(
                f"{inputs.locate(f'{key}.added_mw')}: the added load of {added_mw:g} MW is part of {key}.{name}, "
                f"which is only {peak_mw:g} MW. Include the added load in each peak."
            )
    if section.peak_mw and section.source_peak_mw:
        # The user has said what the file stands for, and one extreme year may well lie a tenth above that.
        found = higher_peak_warnings(load, calendar, most_ratio=1.2, key=key)
    elif section.peak_mw:
        found = higher_peak_warnings(load, calendar, key=key)
        found += _weighted_peak_warnings(load, hours, key)
    else:
        found = []
    place = inputs.locate(f"{key}.peak_mw")
    inputs.problems.warnings += [f"{place}: {warning}" for warning in found]
    return load


def _winter_peak(
    calendar: Calendar,
    source: ScenarioSeries,
    section: PeakSection,
    key: str,
    weights: Floats,
    by_pjm: bool,
    inputs: Inputs,
) -> WinterPeak | None:
    if (peak_mw := section.winter_peak_mw) is None:
        return None
    place, hours = inputs.locate(f"{key}.winter_peak_mw"), peak_hours(calendar, "winter", by_pjm=by_pjm)
    if (
        not calendar.winter[hours].all()
        or calendar.winter[peak_hours(calendar, "summer", by_pjm=by_pjm)].any()
    ):
        raise InputError(
            f"{place}: a delivery year takes its summer peak from June to August and its winter peak from "
            "December to February, but study.winter_months puts some of those months in the other season. Correct "
            "study.winter_months, or for a system outside PJM, set study.year instead of study.delivery_year."
        )
    source_peak_mw = median_peak_mw(source, hours, weights)
    if not source_peak_mw:
        raise InputError(
            f"{place}: the load ({calendar.span()}) is absent or zero "
            f"{'from December to February' if by_pjm else 'in winter'}, so it has no winter 50/50 peak to scale. "
            "Remove this key, or use a load that covers the winter."
        )
    return WinterPeak(calendar.winter, source_peak_mw, peak_mw)


def _weighted_peak_warnings(load: Load, hours: NDArray[np.bool_], key: str) -> list[str]:
    """A scenario of very little weight moves the unweighted median as much as any other."""
    if np.ptp(load.weights[load.weights > 0]) == 0:
        return []
    peaks_mw = scenario_peaks_mw(load.source, hours)
    weighted_mw = float(np.quantile(peaks_mw, 0.5, weights=load.weights, method="inverted_cdf"))
    if abs(weighted_mw / load.source_peak_mw - 1) <= 0.05:
        return []
    return [
        f"The 50/50 peak that is scaled, {load.source_peak_mw:,.0f} MW, is the median of the scenarios' peaks, "
        f"and ignores their weights. To scale by their weighted median, set {key}.source_peak_mw = "
        f"{weighted_mw:.10g}."
    ]


def scenario_weights(scenarios: Scenarios, settings: Settings, inputs: Inputs) -> Floats:
    """A weather year's weight goes to each of its rotations that has none of its own."""
    given = {fold(name): weight for name, weight in settings.load.weights.items()}
    if len(given) < len(settings.load.weights):
        inputs.problems.add(
            f"{inputs.locate('load.weights')}: a scenario is named twice, in two spellings. Keep only one weight "
            "for it."
        )
    known = {fold(name) for name in scenarios.names}
    for name in settings.load.weights:
        if fold(name) not in known:
            place = inputs.document.locate("load", "weights", name)
            inputs.problems.add(f"{place}: there is no scenario {name!r}. {suggest(name, scenarios.names)}")
    pairs = zip(scenarios.names, scenarios.weather_years, strict=True)
    weights = np.array([given.get(fold(name), given.get(fold(year), 1.0)) for name, year in pairs])
    if not weights.any():
        raise InputError(
            f"{inputs.locate('load.weights')}: every weight is 0. Give at least one scenario a weight above 0."
        )
    return weights / math.fsum(weights)
