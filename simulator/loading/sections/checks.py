"""Checks of series, tables and keys that several sections share."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from simulator.common.errors import SHOWN_PER_CAUSE, InputError, Problems, listing, suggest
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


def refuse_values(series: Series, wrong: NDArray[np.bool_], why: str, fix: str) -> None:
    """Raise an error for each cell that is `wrong`, or one for them all if there are too many to list."""
    if not wrong.any():
        return
    if series.derived is not None and (written := wrong & ~series.derived).any():
        wrong = written
    cells = np.argwhere(wrong)
    if len(cells) > SHOWN_PER_CAUSE:
        raise InputError(
            f"{series.cell(*cells[0])} {why}. The same is true of {len(cells) - 1:,} more values. {fix}"
        )
    raise InputError(f"{series.cell(*cell)} {why}. {fix}" for cell in cells)


def check_load(series: Series) -> None:
    refuse_values(
        series,
        series.frame.to_numpy() < 0,
        "is a negative load",
        "Correct the data. If the load is net of generation, model that generation as a resource instead.",
    )
    check_megawatts(series)


def check_megawatts(series: Series) -> None:
    refuse_values(
        series,
        np.abs(series.frame.to_numpy()) > MAX_MW,
        f"is past the limit of {MAX_MW:g} MW",
        f"If the values are in kW, set {series.keys.set('unit', 'kW')}.",
    )


def check_profile(series: Series, *, is_inflow: bool, problems: Problems) -> None:
    """A pond's inflow may be many times its turbines' MW; a plant's output may not."""
    values = series.frame.to_numpy()
    # This comes first, since dividing by the installed MW also brings a plant's own use within the limit.
    refuse_values(
        series,
        values > (1000 if is_inflow else _HIGHEST_PER_MW),
        "is too high for output per MW",
        f"If the file is in MW, set {series.keys.name('divide_by')} to the installed MW. If it is in percent, "
        f"set {series.keys.set('divide_by', 100)}.",
    )
    refuse_values(series, values < -STATION_USE, "is a negative output per MW", "Correct the data.")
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
    unit = f"If the values are in Fahrenheit, set {series.keys.set('unit', 'F')}. " * (not series.converted)
    refuse_values(
        series,
        (values < _COLDEST_C) | (values > _HOTTEST_C),
        "is not a plausible air temperature in degrees C",
        f"{unit}If this value marks missing data, set {series.keys.name('valid_range')} to exclude it.",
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
