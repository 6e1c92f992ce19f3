"""From `[weather]` to the factor on each year's load."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, listing, suggest
from simulator.loading.inputs import Inputs
from simulator.loading.settings.load import WeatherSection
from simulator.weather.base_load import base_loads_mw, outlying_years

_SUSPECT_STEP = 1.15


def in_area(key: str) -> str:
    """For a message about the load that has this study key."""
    return "" if key == "load" else f" in {key.removeprefix('areas.')!r}"


def growth_factors(
    load_mw: Mapping[int, Floats],
    hours: Mapping[int, pd.DatetimeIndex],
    latest: int,
    zone: str,
    weather: WeatherSection,
    key: str,
    inputs: Inputs,
) -> dict[int, float]:
    """By year. `hours` are the times that `load_mw` was taken from, and `latest` the year that sets the level."""
    given = _given_factors(weather, list(load_mw), inputs)
    if not weather.detrend or given.keys() == load_mw.keys():
        if weather.exclude:
            inputs.problems.warn(
                f"{inputs.locate('weather.exclude')}: this key is not used, because no year's detrending factor "
                "is estimated."
            )
        return {year: given.get(year, 1.0) for year in load_mw}
    if key != "load" and not any(mw.any() for mw in load_mw.values()):
        return dict.fromkeys(load_mw, 1.0)
    levels = base_loads_mw(load_mw, _excluded_hours(hours, zone, weather, inputs))
    for year, level in levels.items():
        if not level > 0 and (year not in given or year == latest):
            why = (
                "is zero for weeks"
                if level == 0
                else "has less than two months of data outside weather.exclude"
            )
            fix = "set a factor for every year" if year == latest else "set a factor for that year"
            raise InputError(
                f"{inputs.locate('weather')}: the load{in_area(key)} of the weather year {year} {why}, so its "
                f"growth cannot be estimated. Leave the year out of weather.years, {fix} in weather.factors, or "
                "set weather.detrend = false."
            )
    factors = {year: given.get(year) or levels[latest] / level for year, level in levels.items()}
    shown = ", ".join(
        f"{year} by {factor:.3f}{' (given)' * (year in given)}" for year, factor in factors.items()
    )
    if len(factors) > 1:
        inputs.notes.append(
            f"weather: the load{in_area(key)} is scaled to the level of {latest}, by multiplying {shown}."
        )
    _warn_of_odd_years(factors, given, latest, key, inputs)
    return factors


def _given_factors(weather: WeatherSection, years: list[int], inputs: Inputs) -> dict[int, float]:
    known, given = {str(year): year for year in years}, {}
    for name, factor in (weather.factors or {}).items():
        place = inputs.document.locate("weather", "factors", name)
        if name.strip() in known:
            given[known[name.strip()]] = factor
        elif name.strip().isdigit():
            inputs.problems.warn(
                f"{place}: this factor is not used, because the weather years are {listing(years, 40)}."
            )
        else:
            inputs.problems.add(
                f"{place}: {name!r} is not a weather year. Name each weather year by the calendar year in which "
                f"it begins. {suggest(name, list(known))}"
            )
    return given


def _excluded_hours(
    hours: Mapping[int, pd.DatetimeIndex], zone: str, weather: WeatherSection, inputs: Inputs
) -> dict[int, NDArray[np.bool_]]:
    excluded = {year: np.zeros(len(times), bool) for year, times in hours.items()}
    for first, last in weather.exclude or ():
        is_used = False
        for year, times in hours.items():
            dates = times.tz_convert(zone).tz_localize(None).normalize()
            within = (dates >= pd.Timestamp(first)) & (dates <= pd.Timestamp(last))
            excluded[year] |= within
            is_used |= within.any()
        if not is_used:
            inputs.problems.warn(
                f"{inputs.locate('weather.exclude')}: the period from {first} to {last} is in no weather year, so "
                "it has no effect. Check its dates."
            )
    return excluded


def _warn_of_odd_years(
    factors: Mapping[int, float], given: Mapping[int, float], latest: int, key: str, inputs: Inputs
) -> None:
    place, years = inputs.locate("weather") + in_area(key), list(factors)
    for year, suggested in outlying_years(factors, given).items():
        effect = (
            "That year sets the level of all the others"
            if year == latest
            else "That year's peaks are multiplied by the same factor"
        )
        inputs.problems.warn(
            f"{place}: detrending multiplies the load of {year} by {factors[year]:.3f}, but the neighbouring "
            f"years suggest {suggested:.3f}. {effect}. If some of its weeks were unusual, as in a lockdown, list "
            "their dates in weather.exclude. You can also set the factor yourself in weather.factors."
        )
    steps = np.diff(np.log(list(factors.values()))) / np.diff(years)
    for step in np.flatnonzero(np.abs(steps) > np.log(_SUSPECT_STEP)).tolist():
        before, after = years[step : step + 2]
        if before not in given and after not in given:
            inputs.problems.warn(
                f"{place}: base load changes by {factors[before] / factors[after] - 1:+.0%} from {before} to "
                f"{after}. If the territory that the load covers changed during a year, leave that year out of "
                "weather.years."
            )
