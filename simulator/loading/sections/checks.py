"""Checks of series, tables and keys that several sections share."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.formatting import count
from simulator.common.names import find
from simulator.common.size_limits import MAX_MW
from simulator.loading.inputs import Inputs
from simulator.readers.series import Series
from simulator.system.calendar import Calendar
from simulator.system.table import Table

STATION_USE = 0.02
"""Output per MW down to minus this is a plant's own use at standstill, and counts as none."""
_HIGHEST_PER_MW = 2.0
_COLDEST_C, _HOTTEST_C = -90, 60


def refuse_values(series: Series, wrong: NDArray[np.bool_], why: str) -> None:
    """Raise an error for each cell that is `wrong`."""
    if wrong.any():
        frame, problems = series.frame, Problems()
        hours, columns = np.nonzero(wrong)
        words = (
            f"{series.locate(int(hour))}, column {frame.columns[column]}: {frame.iat[hour, column]:g} {why}"
            for hour, column in zip(hours, columns, strict=True)
        )
        problems.add_many(words, len(hours), series.place)
        problems.stop_if_any()


def check_load(series: Series) -> None:
    values = series.frame.to_numpy()
    refuse_values(
        series,
        values < 0,
        "is a negative load. Correct the value. If the load is net of generation, model that generation as a "
        "resource instead.",
    )
    check_megawatts(series)


def check_megawatts(series: Series) -> None:
    refuse_values(
        series,
        np.abs(series.frame.to_numpy()) > MAX_MW,
        f'is past the limit of {MAX_MW:g} MW. If the values are in kW, set unit = "kW".',
    )


def check_profile(series: Series, *, is_inflow: bool, problems: Problems) -> None:
    """A pond's inflow may be many times its turbines' MW; a plant's output may not."""
    values = series.frame.to_numpy()
    refuse_values(series, values < -STATION_USE, "is a negative output per MW. Correct the value.")
    refuse_values(
        series,
        values > (1000 if is_inflow else _HIGHEST_PER_MW),
        "is too high for output per MW. If the file is in MW, set divide_by to the installed MW. If it is in "
        "percent, set divide_by to 100.",
    )
    if (values < 0).any():
        problems.warn(
            f"{series.place}: output per MW is just below 0 in {count(int((values < 0).sum()), 'value')}. Such "
            "values count as 0."
        )
    if (values > 1).any():
        problems.warn(
            f"{series.place}: output per MW reaches {np.nanmax(values):g}. Values above 1 are used as they are, "
            "so check that they are correct."
        )


def check_temperature(series: Series) -> None:
    values = series.frame.to_numpy()
    refuse_values(
        series,
        (values < _COLDEST_C) | (values > _HOTTEST_C),
        'is not a plausible air temperature in degrees C. If the values are in Fahrenheit, set unit = "F". If '
        "this value marks missing data, set valid_range to exclude it.",
    )


def check_one_column(series: Series, key: str) -> None:
    if series.frame.shape[1] > 1:
        raise InputError(
            f"{series.place}: the series has the columns {listing(list(series.frame))}, but only one can be used. "
            f"Set {key}.column to one of them."
        )


def of_the_calendar(table: Table, calendar: Calendar, problems: Problems) -> Table:
    """The rows whose `week` is one of the calendar's, or blank. The others are errors."""
    week, last = table["week"], len(calendar.week_bounds) - 1
    wrong = (week > last) | (week % 1 > 0)
    table.refuse(
        problems,
        wrong,
        lambda i: (
            f"column week: {week[i]:g} is not a valid week. Enter a whole number from 1 to {last}, counting from "
            "the calendar's first day."
        ),
    )
    return table.select(~wrong)


def require_rows(table: Table) -> None:
    if not len(table):
        raise InputError(f"{table.place}: the table has no rows below the header. Add at least one row.")


def refuse_dates(table: Table, column: str, wrong: NDArray[np.bool_], why: str, problems: Problems) -> None:
    table.refuse(
        problems,
        wrong,
        lambda i: f"column {column}: {table[column][i]!r} {why}. Write the date in the form 2027-10-04.",
    )


def by_known_class(
    values: Mapping[str, float], classes: Sequence[str], key: str, verb: str, inputs: Inputs
) -> dict[str, float]:
    """The values of the study key `key`, under the classes' own spellings. `verb` is what a value does to a class."""
    known: dict[str, float] = {}
    for given, value in values.items():
        name, place = find(given, classes), inputs.document.locate(*key.split("."), given)
        if name is None:
            inputs.problems.add(f"{place}: no resource has the class {given!r}. {suggest(given, classes)}")
        elif name in known:
            inputs.problems.add(f"{place}: the class {name!r} is {verb} twice. Keep only one of the values.")
        else:
            known[name] = value
    return known
