"""From `[load]` to the scenarios' weights and their 50/50 peak, with warnings where those could mislead."""

import json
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
from simulator.system.power_system import System
from simulator.system.scenarios import (
    Load,
    ScenarioSeries,
    WinterPeak,
    higher_peak_warnings,
    median_peak_mw,
    peak_hours,
    scenario_peaks_mw,
)

_MOST_TOTALS_TRIED, _HOURS_TRIED = 10, 1000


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
        raise InputError(f"{inputs.locate(key)}: the load's peak is 0 MW. Check its file and `column`.")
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
                f"{inputs.locate(f'{key}.added_mw')}: {added_mw:g} MW is part of {key}.{name}, which is only "
                f"{peak_mw:g}. Give each peak with the added load in it."
            )
    if section.peak_mw and section.source_peak_mw:
        # The user has said what the file stands for, and one extreme year may well lie a tenth above that.
        found = higher_peak_warnings(load, calendar, most_ratio=1.2)
    elif section.peak_mw:
        found = higher_peak_warnings(load, calendar)
        found += _weighted_peak_warnings(load, hours)
    else:
        found = []
    place = inputs.locate(f"{key}.peak_mw")
    inputs.problems.warnings += [f"{place}: {warning.replace(' load.', f' {key}.')}" for warning in found]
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
            f"{place}: a delivery year's peaks are from June to August and from December to February, which "
            "study.winter_months puts in the wrong season. For a system outside PJM, give study.year instead."
        )
    source_peak_mw = median_peak_mw(source, hours, weights)
    if not source_peak_mw:
        raise InputError(
            f"{place}: the load ({calendar.span()}) has none {'from December to February' if by_pjm else 'in winter'} "
            "to take the winter's 50/50 peak from. Take the key out, or give a longer load."
        )
    return WinterPeak(calendar.winter, source_peak_mw, peak_mw)


def _weighted_peak_warnings(load: Load, hours: NDArray[np.bool_]) -> list[str]:
    """A scenario of very little weight moves the unweighted median as much as any other."""
    if np.ptp(load.weights[load.weights > 0]) == 0:
        return []
    peaks_mw = scenario_peaks_mw(load.source, hours)
    weighted_mw = float(np.quantile(peaks_mw, 0.5, weights=load.weights, method="inverted_cdf"))
    if abs(weighted_mw / load.source_peak_mw - 1) <= 0.05:
        return []
    return [
        f"The 50/50 peak that is scaled, {load.source_peak_mw:,.0f} MW, is the median of the scenarios' peaks whatever "
        f"their weights. To scale by their weighted median, set load.source_peak_mw = {weighted_mw:.10g}."
    ]


def scenario_weights(scenarios: Scenarios, settings: Settings, inputs: Inputs) -> Floats:
    """A weather year's weight goes to each of its rotations that has none of its own."""
    given = {fold(name): weight for name, weight in settings.load.weights.items()}
    if len(given) < len(settings.load.weights):
        inputs.problems.add(
            f"{inputs.locate('load.weights')}: a scenario is named twice, in two spellings. Keep one."
        )
    known = {fold(name) for name in scenarios.names}
    for name in settings.load.weights:
        if fold(name) not in known:
            place = inputs.document.locate("load", "weights", name)
            inputs.problems.add(f"{place}: there is no scenario {name!r}. {suggest(name, scenarios.names)}")
    pairs = zip(scenarios.names, scenarios.weather_years, strict=True)
    weights = np.array([given.get(fold(name), given.get(fold(year), 1.0)) for name, year in pairs])
    if not weights.any():
        raise InputError(f"{inputs.locate('load.weights')}: every weight is 0. Give a scenario one above 0.")
    return weights / math.fsum(weights)


def warn_if_zones(system: System, inputs: Inputs) -> None:
    """Each column of the load is a scenario, but operators publish a column for each zone."""
    load, installed_mw = system.load, system.resources.installed_mw
    if len(load.names) < 2:
        return
    if system.network:
        if len(system.areas) > 1 and {fold(name) for name in system.network.names} <= set(
            map(fold, load.names)
        ):
            inputs.problems.warn(
                f"{inputs.locate('areas')}: the load's columns are named for the areas, but each is run as a scenario "
                "of every area. Give each area its own column."
            )
        return
    start = f"{inputs.locate('load')}: each of its {len(load.names):,} columns is run as a scenario, but"
    if (total := _total_column(load.source.values)) is not None:
        inputs.problems.warn(
            f"{start} {load.names[total]!r} is the sum of others, so they look like zones. If that column is the whole "
            f"system, set load.column = {json.dumps(load.names[total], ensure_ascii=False)}. Otherwise list the zones "
            "in load.column, with no totals, and set load.sum = true."
        )
    elif installed_mw > 2 * load.peak_mw:
        inputs.problems.warn(
            f"{start} the {installed_mw:,.0f} MW installed are over twice their 50/50 peak of "
            f"{load.peak_mw:,.0f} MW. If they are zones of one system, set load.sum = true, or name the "
            "column of the whole system with load.column."
        )


def _total_column(values: Floats) -> int | None:
    """The largest row that is the sum of two or more others, give or take losses and rounding."""
    values = values[:, :: max(values.shape[1] // _HOURS_TRIED, 1) | 1]
    means = values.mean(axis=1)
    least_total = 0.98 * np.sort(means[means > 0])[:2].sum()
    for row in np.argsort(-means, kind="stable")[:_MOST_TOTALS_TRIED].tolist():
        parts, total = values[(means > 0) & (means < means[row])], values[row]
        if means[row] < least_total or len(parts) < 2:
            return None
        if np.median(np.abs(parts.sum(axis=0) - total)) <= 0.02 * means[row]:
            return row
        # Subtotals and other figures may stand beside the zones, so find which of them add up.
        from scipy.optimize import nnls

        shares, misfit = nnls(parts.T, total, maxiter=50 * len(parts))
        if misfit <= 1e-3 * np.linalg.norm(total) and shares.max() <= 1.05 and shares.sum() >= 1.95:
            return row
    return None
