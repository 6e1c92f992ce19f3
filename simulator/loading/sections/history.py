"""From `[outages.history]` to each class's hourly availability in the past, and the weather that went with it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import STATION_USE, check_one_column, check_temperature, refuse_values
from simulator.loading.settings.outages import HistorySection, HistorySeries
from simulator.readers.series import Series, SeriesOptions
from simulator.readers.series.columns import names_in
from simulator.system.calendar import Calendar
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.outages import OutageHistory
from simulator.system.resources import Resources
from simulator.system.table import Table, blank_cell
from simulator.weather.history import HistoryRecord

HISTORY_KEY = "outages.history"
_SUSPECT_RATE = 0.7
_INDEX_KEY = f"{HISTORY_KEY}.index"
_INDEX_COLUMNS = ("index", "weather_index", "temperature", "temperature_c", "temperature_f")


def read_history(
    section: HistorySection, resources: Resources, timezone: str, inputs: Inputs
) -> HistoryRecord:
    classes = sorted({*resources.units["class"], *resources.variable["class"]})
    sources: list[tuple[Series, HistorySeries]] = []
    if inputs.has(HISTORY_KEY, section) or not section.series:
        series, index = _availability_and_index(section, inputs)
        if len(series.frame.columns) or not section.series:
            sources.append((series, HistorySeries()))
    elif own := _own_index(section, inputs):
        index = own
    else:
        raise InputError(
            f"{inputs.locate(HISTORY_KEY)}: historical days are binned by their own weather, but no "
            'weather index is given. Add index = { file = "..." } with the temperature on those days.'
        )
    check_temperature(index)
    for position, options in enumerate(section.series or ()):
        key = f"{HISTORY_KEY}.series[{position}]"
        sources.append((inputs.series(key, options, keep_gaps=True, units=("MW", "fractions")), options))

    by_class: dict[str, pd.Series] = {}
    for series, options in sources:
        for name, values in _availability(series, options, classes, inputs.problems).items():
            if by_class.setdefault(name, values) is not values:
                inputs.problems.add(
                    f"{series.place}: the class {name!r} already has a history. Keep only one history for each "
                    "class."
                )
    inputs.notes.append(
        f"outages: the availability of {listing(sorted(by_class))} is drawn from historical days."
    )

    place = sources[0][0].place if len(sources) == 1 else inputs.locate(HISTORY_KEY)
    hours = sources[0][0].frame.index
    for other in [*(series for series, _ in sources[1:]), index] if section.series else ():
        hours = hours.intersection(other.frame.index)
    weather = index.frame.iloc[:, 0].reindex(hours)
    if weather.isna().all():
        raise InputError(
            f"{index.place}: the weather index has no value in any hour of {place}. Make sure that the index and "
            "every history cover the same dates."
        )
    availability = {name: by_class[name].reindex(hours).to_numpy() for name in sorted(by_class)}
    return HistoryRecord(place, Calendar(hours[0], len(hours), timezone), availability, weather.to_numpy())


def _availability(
    series: Series, options: HistorySeries, classes: list[str], problems: Problems
) -> dict[str, pd.Series]:
    frame = series.frame
    if options.classes is None:
        columns = _classes_of(series, classes, problems)
    elif frame.shape[1] > 1:
        raise InputError(
            f"{series.place}: a series that sets classes must have one column, but this one has "
            f"{listing(list(frame))}. Set column to the one that the classes share."
        )
    else:
        columns = {known: frame.columns[0] for name in options.classes if (known := find(name, classes))}
        for name in options.classes:
            if not find(name, classes):
                problems.add(
                    f"{series.place}: the key classes names {name!r}, which is not a class of units or of "
                    f"variable resources. {suggest(name, classes)}"
                )
    values = frame.to_numpy()
    wrong = frame.columns.isin(columns.values()) & ((values < -STATION_USE) | (values > 1 + STATION_USE))
    refuse_values(
        series,
        wrong,
        f"is not a valid {options.values} per MW",
        f"Use fractions from 0 to 1. If the values are in MW, set {series.keys.name('divide_by')} to the "
        "installed MW.",
    )
    shares = {name: frame[column].clip(0, 1) for name, column in columns.items()}
    return {name: 1 - share if options.values == "outage" else share for name, share in shares.items()}


def _own_index(section: HistorySection, inputs: Inputs) -> Series | None:
    """The index, if it is a series of its own and not a column beside the classes."""
    options = section.index if isinstance(section.index, SeriesOptions) else None
    if options is None and not (section.index is None and inputs.has(_INDEX_KEY, None)):
        return None
    index = inputs.series(_INDEX_KEY, options, keep_gaps=True, units=("C",))
    check_one_column(index, _INDEX_KEY)
    return index


def _availability_and_index(section: HistorySection, inputs: Inputs) -> tuple[Series, Series]:
    def read(**keys: Any) -> Series:
        return inputs.series(
            HISTORY_KEY, section.model_copy(update=keys), keep_gaps=True, units=("MW", "fractions", "C")
        )

    if own := _own_index(section, inputs):
        return read(), own

    # The index is a column beside the classes, and a key that suits the one would spoil the other.
    names = [section.index] if isinstance(section.index, str) else _INDEX_COLUMNS
    wanted = names_in(section.column)
    if wanted and section.index and not find(names[0], wanted):
        wanted = [*wanted, names[0]]
    series = own = read(column=wanted or None, unit=None, valid_range=None, divide_by=None)
    columns = list(series.frame.columns)
    column = next(filter(None, (find(name, columns) for name in names)), None)
    if column is None:
        raise InputError(
            f"{series.place}: the history has no weather index column with any of the names {listing(names)}. Its "
            f"columns are {listing(columns)}. Set {_INDEX_KEY} to the column that contains the index, or add the "
            f"index as the series [{_INDEX_KEY}]."
        )
    columns.remove(column)
    in_degrees = section.unit in ("C", "F", "K")
    if in_degrees:
        own = read(column=column, valid_range=None)
    if columns and (section.valid_range or section.divide_by or (section.unit and not in_degrees)):
        series = read(column=columns, unit=None if in_degrees else section.unit)
    return series.select(columns), own.select([column])


def _classes_of(series: Series, classes: list[str], problems: Problems) -> Mapping[str, str]:
    """The column of each class that has one."""
    by_class: dict[str, str] = {}
    for column in series.frame.columns:
        if name := find(column, classes):
            if by_class.setdefault(name, column) != column:
                problems.add(
                    f"{series.place}: the columns {by_class[name]!r} and {column!r} name the same class. Keep "
                    "only one of them."
                )
        else:
            problems.warn(
                f"{series.place}: the column {column!r} is not a class of units or of variable resources, and is not "
                f"used. {suggest(column, classes)}"
            )
    if not by_class:
        raise InputError(
            f"{series.place}: no column is named for a class. Name each column for one of {listing(classes)}."
        )
    return dict(sorted(by_class.items()))


def refuse_blanks(resources: Resources, historical: list[str], problems: Problems) -> None:
    """Only the rows of a class that takes historical days may leave its own outage model or profile blank."""
    for kind, table in resources.tables.items():
        for column in (each for each in RESOURCE_TABLES[kind] if each.unless_historical):
            is_blank = table[column.name] == "" if column.kind == "text" else np.isnan(table[column.name])
            table.refuse(problems, is_blank & ~np.isin(table["class"], historical), blank_cell(column))


def with_historical_rates(units: Table, history: OutageHistory, problems: Problems) -> Table:
    """A blank `eford` is the history's mean, for what does not sample: accreditation and the limits."""
    rates = history.outage_rates
    for name in sorted(set(units["class"]) & set(rates)):
        if rates[name] > _SUSPECT_RATE:
            problems.warn(
                f"{HISTORY_KEY}: the units of {name!r} are on outage {rates[name]:.0%} of the time. If the values "
                f"are outages and not availability, move the series to [[{HISTORY_KEY}.series]] and set values = "
                '"outage".'
            )
    means = np.array([rates.get(name, np.nan) for name in units["class"]], float)
    eford, mttr_hours = units["eford"], units["mttr_hours"]
    return units.with_columns(
        {
            "eford": np.where(np.isnan(eford), means, eford),
            "mttr_hours": np.where(np.isnan(mttr_hours), np.inf, mttr_hours),
        }
    )
