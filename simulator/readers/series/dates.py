"""From the fields of dates to days, settling whether 01/02 is in January or February."""

from collections.abc import Callable

import numpy as np

from simulator.common.errors import InputError
from simulator.readers.series.context import Context
from simulator.readers.series.options import FIRST_YEAR, LAST_YEAR
from simulator.readers.series.stamps import Stamps

_ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}


def days_of(stamps: Stamps, order: str) -> tuple[np.ndarray, np.ndarray]:
    """Days since 1970, and which of them are real dates."""
    year, month, day = stamps.year, stamps.month, stamps.day
    if order == "dmy":
        month, day = np.where(stamps.open, (day, month), (month, day))
    elif order == "ymd":
        year, month, day = np.where(stamps.open, (month, day, year), (year, month, day))
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    valid = stamps.dated & (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0)
    # Converting each distinct month once is many times faster than converting each row.
    earliest = months.min()
    starts = (
        np.arange(earliest, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    )
    days = starts[months - earliest] + day - 1
    return days, valid & (day >= 1) & (days < starts[months - earliest + 1])


def shown_order(files: list[Stamps]) -> str | None:
    """The order that most rows with a day above 12 show. Rows against it are then refused as no dates."""
    month_first = sum(np.count_nonzero(stamps.open & (stamps.day > 12)) for stamps in files)
    day_first = sum(np.count_nonzero(stamps.open & (stamps.month > 12)) for stamps in files)
    if not month_first and not day_first:
        return None
    return "mdy" if month_first >= day_first else "dmy"


def choose_order(
    stamps: Stamps,
    files: list[Stamps],
    cell: Callable[[int], str],
    context: Context,
    *,
    monthly: bool = False,
) -> str:
    """The date order of `stamps`, which are one of `files`. With `monthly`, dates tend to be firsts."""
    given = context.options.date_order
    doubtful = np.flatnonzero(stamps.open & (stamps.month != stamps.day))
    if given or not len(doubtful):
        return given or "mdy"
    order = shown_order([stamps]) or shown_order(files) or ("dmy" if stamps.separators == {"."} else None)
    if order:
        context.note(f"Dates are read {_ORDERS[order]}.")
        return order
    example = cell(int(doubtful[0]))
    if monthly:
        fitting = [
            name
            for name, day in (("mdy", stamps.day), ("dmy", stamps.month))
            if (day[stamps.open] == 1).all()
        ]
        reason = "makes every date the first of a month"
    else:
        fitting = [name for name in ("mdy", "dmy") if _consecutive(files, name)]
        reason = "makes the days consecutive"
    if len(fitting) != 1:
        raise InputError(
            f"{example} may be month first or day first, and no row shows which. Set "
            f"{context.keys.set('date_order', 'mdy')} or {context.keys.set('date_order', 'dmy')}."
        )
    context.warn(
        f"{example} is read {_ORDERS[fitting[0]]}, because only that order {reason}. To confirm this, set "
        f"{context.keys.set('date_order', fitting[0])}."
    )
    return fitting[0]


def _consecutive(files: list[Stamps], order: str) -> bool:
    days = np.unique(np.concatenate([days[valid] for days, valid in (days_of(one, order) for one in files)]))
    return bool((np.diff(days) == 1).all())
