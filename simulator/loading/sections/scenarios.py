"""From hourly series to load scenarios, and to the profiles that go with them."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from simulator.common.errors import InputError, Problems, listing
from simulator.common.formatting import count
from simulator.common.names import find, fold
from simulator.common.size_limits import MAX_SCENARIO_HOURS, MAX_SCENARIOS
from simulator.loading.settings.study import Settings
from simulator.readers.series import Series
from simulator.readers.series.zone_names import find_zone
from simulator.system.calendar import MEAN_YEAR_HOURS, YEAR_HOURS, Calendar
from simulator.system.scenarios import ScenarioSeries

_LEAST_HOURS_FOR_SHAPE = 7 * 24


def check_size(place: str, scenarios: int, hours: int) -> None:
    if scenarios > MAX_SCENARIOS or scenarios * hours > MAX_SCENARIO_HOURS:
        raise InputError(
            f"{place}: the study has {scenarios:,} scenarios of {hours:,} hours, which is past the limits of "
            f"{MAX_SCENARIOS:,} scenarios and {MAX_SCENARIO_HOURS:,} hours in all. Split it into smaller studies."
        )


class Scenarios(Protocol):
    """A study's scenarios, and the way to lay another series on them."""

    names: tuple[str, ...]
    weather_years: tuple[str, ...]
    calendar: Calendar
    loads: dict[str, ScenarioSeries]
    """By study key: the system's, or each area's. `weather_factors` has the same keys."""
    weather_factors: dict[str, dict[str, float]]

    def align(self, series: Series) -> ScenarioSeries: ...


class ColumnScenarios:
    """Scenarios given as columns: the load's hours are the calendar, and its columns the scenarios."""

    def __init__(self, loads: Mapping[str, Series], settings: Settings, problems: Problems) -> None:
        load = next(iter(loads.values()))
        self._problems, self._load_place = problems, load.place
        self.names: tuple[str, ...] = tuple(load.frame.columns)
        self.weather_years, self.weather_factors = self.names, dict[str, dict[str, float]]()
        self.calendar = settings.study.calendar(
            load.frame.index[0], len(load.frame), study_zone(load, settings, problems)
        )
        check_size(load.place, len(self.names), self.calendar.hours)
        if len({fold(name) for name in self.names}) < len(self.names):
            raise InputError(
                f"{load.place}: the names of two columns differ only in letter case or spacing. Rename one of "
                "them."
            )
        self.loads = {key: self.align(series) for key, series in loads.items()}

        year = settings.study.first_year
        outside = 0 if year is None else int((self.calendar.delivery_year != year).sum())
        if outside:
            problems.warn(
                f"{load.place}: the load ({self.calendar.span()}) has {count(outside, 'hour')} outside the "
                f"delivery year {settings.study.delivery_year}. The rules of that delivery year are applied to "
                "the load's own dates."
            )
        if (
            settings.study.year
            and (self.calendar.year_from(self.calendar.first_month or 1) != settings.study.year).any()
        ):
            problems.warn(
                f"{load.place}: the load's hours ({self.calendar.span()}) are not all in study.year, and they "
                "keep their own dates. To map them onto that year, add [weather]."
            )
        if self.calendar.hours > YEAR_HOURS[-1]:
            problems.warn(
                f"{load.place}: the load spans {self.calendar.hours / MEAN_YEAR_HOURS:.1f} years, so results are "
                "totals over that whole span, not annual figures. The file by_year.csv has the results for each "
                "year. To make each year a scenario, add [weather]."
            )

    def align(self, series: Series) -> ScenarioSeries:
        """`series` on the calendar: one column for all scenarios, or one named for each."""
        frame, calendar = series.frame, self.calendar
        first = int(frame.index.get_indexer(calendar.time[:1])[0])
        if first < 0 or first + calendar.hours > len(frame):
            raise InputError(
                f"{series.locate(0 if first < 0 else len(frame) - 1)}: the hours of this series, "
                f"{Calendar(frame.index[0], len(frame), calendar.timezone).span()}, do not line up with those of "
                f"{self._load_place}, {calendar.span()}. Add a value for every hour of the load, or check "
                "`timezone` and `stamp`."
            )
        if len(frame) > calendar.hours:
            unused = len(frame) - calendar.hours
            self._problems.warn(
                f"{series.place}: the series has {count(unused, 'hour')} outside those of the load. Such hours "
                "are not used."
            )
        columns = self._columns(series)
        used = list(dict.fromkeys(columns))
        values = np.array(frame[used].to_numpy()[first : first + calendar.hours].T, order="C")
        return ScenarioSeries(values, np.array([used.index(column) for column in columns]))

    def _columns(self, series: Series) -> list[str]:
        """The column that each scenario takes."""
        headers = {fold(header): header for header in series.frame.columns}
        if len(headers) == 1:
            (header,) = headers.values()
            if len(self.names) > 1 and find(header, self.names):
                self._problems.warn(
                    f"{series.place}: the only column, {header!r}, is named for one scenario but is used for all "
                    "scenarios."
                )
            return [header] * len(self.names)
        missing = [name for name in self.names if fold(name) not in headers]
        if missing:
            raise InputError(
                f"{series.place}: no column is named for the scenario {listing(missing)}. The columns are "
                f"{listing(list(headers.values()))}. Add a column for each scenario, or set `column` to the one "
                "that all scenarios should use."
            )
        columns = [headers.pop(fold(name)) for name in self.names]
        if headers:
            spare = listing(list(headers.values()))
            self._problems.warn(
                f"{series.place}: the columns {spare} do not match any scenario, and are not used."
            )
        return columns


def study_zone(load: Series, settings: Settings, problems: Problems) -> str:
    """Of the study's days. Cut at another zone's midnight, one short evening counts as two days."""
    if settings.study.sets_zone:
        return settings.study.zone
    if load.zone and (zone := str(find_zone(load.zone))) != "UTC":
        return zone
    if load.has_unnamed_zone or _is_high_at_utc_midnight(load):
        cause = (
            "the load's timestamps are in a local time whose zone is not named"
            if load.has_unnamed_zone
            else "the load is high at that hour"
        )
        problems.warn(
            f"{load.place}: days begin at midnight UTC, although {cause}. One evening's shortfall may then count "
            "as two days of LOLE. Set study.timezone to the system's time zone, such as America/New_York. That "
            'zone also applies to timestamps that state no zone, so set timezone = "UTC" for any such series that '
            "is in UTC."
        )
    return "UTC"


def _is_high_at_utc_midnight(load: Series) -> bool:
    """Whether the mean day is in the top third of its range there. No system's load is so at its own midnight."""
    by_hour = load.frame.mean(axis="columns").groupby(load.frame.index.hour).mean()
    if len(load.frame) < _LEAST_HOURS_FOR_SHAPE or np.ptp(by_hour) <= 0.05 * by_hour.mean():
        return False
    return bool(min(by_hour[23], by_hour[0]) > by_hour.min() + 2 / 3 * np.ptp(by_hour))
