"""Checks of series and tables that several sections share."""

import numpy as np
from numpy.typing import NDArray

from simulator.common.errors import InputError, Problems, listing
from simulator.common.size_limits import MAX_MW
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
    refuse_values(series, values < 0, "is a negative load. Correct it, or give generation as a resource.")
    refuse_values(
        series, values > MAX_MW, f'is past the limit of {MAX_MW:g} MW. If it is kW, set unit = "kW".'
    )


def check_profile(series: Series, *, is_inflow: bool, problems: Problems) -> None:
    """A pond's inflow may be many times its turbines' MW; a plant's output may not."""
    values = series.frame.to_numpy()
    refuse_values(series, values < -STATION_USE, "is a negative output per MW. Correct it.")
    refuse_values(
        series,
        values > (1000 if is_inflow else _HIGHEST_PER_MW),
        "is too high for output per MW. If the file holds MW or percent, set divide_by to the installed MW "
        "or to 100.",
    )
    if (values < 0).any():
        problems.warn(f"{series.place}: {(values < 0).sum():,} values are just below 0, and count as 0.")
    if (values > 1).any():
        problems.warn(f"{series.place}: output per MW reaches {np.nanmax(values):g}, and is used as it is.")


def check_temperature(series: Series) -> None:
    values = series.frame.to_numpy()
    refuse_values(
        series,
        (values < _COLDEST_C) | (values > _HOTTEST_C),
        'is not a plausible air temperature in degrees C. For Fahrenheit, set unit = "F". If it is '
        "a fill value for missing data, set valid_range.",
    )


def check_one_column(series: Series, key: str) -> None:
    if series.frame.shape[1] > 1:
        raise InputError(f"{series.place}: has {listing(list(series.frame))}. Set {key}.column to one.")


def of_the_calendar(table: Table, calendar: Calendar, problems: Problems) -> Table:
    """The rows whose `week` is one of the calendar's, or blank. The others are errors."""
    week, last = table["week"], len(calendar.week_bounds) - 1
    wrong = (week > last) | (week % 1 > 0)
    table.refuse(
        problems,
        wrong,
        lambda i: (
            f"column week: {week[i]:g} is not a valid week. Give 1 to {last}, counted from the calendar's first day."
        ),
    )
    return table.select(~wrong)
