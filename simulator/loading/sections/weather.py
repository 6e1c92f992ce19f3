"""Scenarios made from long histories: weather years, detrended and rotated."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, listing
from simulator.loading.inputs import Inputs
from simulator.loading.sections.detrending import growth_factors, in_area
from simulator.loading.sections.incomplete_years import complete_years
from simulator.loading.sections.load import scenario_weights
from simulator.loading.sections.scenarios import check_size, study_zone
from simulator.loading.settings.load import WeatherSection
from simulator.loading.settings.study import Settings
from simulator.readers.series import Series
from simulator.readers.series.gap_advice import MOST_FILLED_SHARE
from simulator.system.calendar import YEAR_HOURS, year_label
from simulator.system.scenarios import ScenarioSeries
from simulator.weather.week_pattern import estimate_pattern
from simulator.weather.years import scenario_name, source_hours

_SPARE_HOURS = 48
"""A file in another time zone runs some hours into the next year, and that is no year to warn of."""


class WeatherYears:
    """The years that every series covers, each at every rotation. Series are by study key."""

    def __init__(
        self,
        loads: Mapping[str, Series],
        others: Mapping[str, Series],
        weather: WeatherSection,
        settings: Settings,
        inputs: Inputs,
    ) -> None:
        self._inputs, self._weather = inputs, weather
        study, load, series = settings.study, next(iter(loads.values())), {**loads, **others}
        if (year := study.first_year or study.year) is None:
            raise InputError(
                f"{inputs.locate('weather')}: weather years are mapped onto the study year, but the study does "
                'not set one. Under [study], add a key such as delivery_year = "2027/28" for PJM, or year = 2030 '
                "for another system."
            )
        zone = study_zone(load, settings, inputs.problems)
        self._past = study.calendar(load.frame.index[0], len(load.frame), zone)
        self.calendar, self._first_month = self._past.whole_year(year), self._past.first_month or 1
        _check_single_columns(series, loads)
        years = self._choose_years(series, settings)
        self._hours = {year: source_hours(year, self.calendar) for year in years}

        shifts = range(-weather.rotations, weather.rotations + 1)
        check_size(inputs.locate("weather"), len(years) * len(shifts), self.calendar.hours)
        self.names = tuple(scenario_name(year, shift) for year in years for shift in shifts)
        self.weather_years = tuple(str(year) for year in years for _ in shifts)
        self._row = np.repeat(np.arange(len(years)), len(shifts))
        self._shift_hours = np.tile(24 * np.array(shifts), len(years))
        inputs.notes.append(
            f"weather: the weather years that begin in {listing(years, 40)} are mapped onto "
            f"{year_label(year, self._first_month)}"
            + (
                f", and each is shifted by -{weather.rotations} to +{weather.rotations} days."
                if weather.rotations
                else "."
            )
        )
        # A year of no weight is no part of the study, so it does not set the level of the others.
        weights = scenario_weights(self, settings, inputs)
        latest = years[int(self._row[weights > 0].max())]
        self.weather_factors, self.loads = dict[str, dict[str, float]](), dict[str, ScenarioSeries]()
        for key, load in loads.items():
            by_year = dict(zip(years, self._cut(load.frame.iloc[:, 0]), strict=True))
            factors = growth_factors(by_year, self._hours, latest, zone, weather, key, inputs)
            self.weather_factors[key] = {str(each): factor for each, factor in factors.items()}
            self.loads[key] = self._load(key, load)

    def align(self, series: Series) -> ScenarioSeries:
        return ScenarioSeries(self._cut(series.frame.iloc[:, 0]), self._row, self._shift_hours)

    def _cut(self, history: pd.Series) -> Floats:
        return np.array([history.reindex(hours).to_numpy() for hours in self._hours.values()])

    def _load(self, key: str, series: Series) -> ScenarioSeries:
        history = series.frame.iloc[:, 0]
        growth = np.array(list(self.weather_factors[key].values()))[:, None]
        if not self._weather.rotations or not history.any():
            return ScenarioSeries(self._cut(history) * growth, self._row)
        past = self._past.over(history.index[0], len(history))
        measured = history.to_numpy()
        if series.filled is not None:
            # A year that was left out for its fill has no weekdays to learn from.
            years = past.years[1]
            made_up = np.bincount(years, series.filled)[years] > MOST_FILLED_SHARE * self.calendar.hours
            measured = np.where(series.filled & made_up, np.nan, measured)
        pattern = estimate_pattern(measured, past)
        factors = pattern.factors(self.calendar)
        sunday = factors[self.calendar.weekday == 6].mean() / factors[self.calendar.weekday == 2].mean()
        self._inputs.notes.append(
            "weather: when a year is shifted, the pattern of weekdays and holidays stays with the study's "
            f"calendar. A Sunday's load{in_area(key)} is {sunday:.1%} of a Wednesday's."
        )
        plain_days = self._cut(history / pattern.factors(past)) * growth
        return ScenarioSeries(plain_days, self._row, self._shift_hours, factors)

    def _choose_years(self, series: Mapping[str, Series], settings: Settings) -> list[int]:
        asked, touched = self._weather.years, self._past.year_from(self._first_month)
        if len(touched) > YEAR_HOURS[0]:
            touched = touched[_SPARE_HOURS:-_SPARE_HOURS]
        candidates = range(touched[0], touched[-1] + 1) if asked == "all" else sorted(set(asked))
        return complete_years(
            candidates,
            series,
            self.calendar,
            self._inputs,
            are_listed=asked != "all",
            by_pjm=settings.study.delivery_year is not None,
        )


def _check_single_columns(series: Mapping[str, Series], loads: Collection[str]) -> None:
    problems = [
        f"{one.place}: with [weather], {key} must be one long history in a single column, but it has the columns "
        f"{listing(list(one.frame.columns))}. Set {key}.column to one of them"
        + (f". If they are zones, add them up with {key}.sum = true instead." if key in loads else ".")
        for key, one in series.items()
        if one.frame.shape[1] > 1
    ] + [
        f"{one.place}: {key} has no values at all. Check {key}.column and {key}.valid_range."
        for key, one in series.items()
        if one.frame.isna().all(axis=None)
    ]
    if problems:
        raise InputError(problems)
