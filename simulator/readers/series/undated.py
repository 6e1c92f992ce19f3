"""Finds what tells the order of rows that have no year: days of the year, times of day or row numbers."""

import re

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import is_empty, texts
from simulator.readers.files.headed import HeadedTable
from simulator.readers.files.numbers import is_number
from simulator.readers.series.context import DAY, HOUR, Context
from simulator.readers.series.stamps import Stamps, as_numbers, parse_text
from simulator.readers.series.time_columns import Times, asked_time_columns, find_times, time_kinds

_COUNTER = re.compile(
    r"|index|unnamed.*|column 1|#|[hint]|no\.?|row|.*(?:hour|hr|time|step|period|stunde|day).*", re.IGNORECASE
)
_TOTAL = re.compile(
    r"(?:grand |annual )?(?:totals?|sum|mean|average|max(?:imum)?|min(?:imum)?):?", re.IGNORECASE
)


def no_dates(table: HeadedTable, times: Times | None, context: Context) -> InputError:
    """The error for rows with no year, or with no `times` at all."""
    keys = context.keys
    if times is None:
        return InputError(
            f"{table.place}: no column contains dates such as 2027-06-01 00:00. The columns are "
            f"{listing(table.names)}. If one of them does contain the dates, name it with "
            f"{keys.name('time_column')}. If the rows are consecutive hours, set the date of the first row "
            f"with {keys.name('start')}."
        )
    stamps = times.stamps
    month, day = int(stamps.month[0]), int(stamps.day[0])
    example = ""
    if 1 <= month <= 12 and 1 <= day <= 31 and (month == day or not stamps.open[0]):
        hour = int(np.nan_to_num(stamps.seconds[0])) // HOUR
        first = f"2027-{month:02}-{day:02}" + (f" {hour:02}:00" if 1 < hour < 24 else "")
        example = f", as in {keys.set('start', first)} for 2027"
    return InputError(
        f"{times.cell(0)} has no year. Set the first hour's date with {keys.name('start')}{example}."
    )


def undated_times(table: HeadedTable, context: Context) -> Times:
    """The rows that `start` lays out. Their stamps hold what the file says of their order, if anything."""
    table = _without_footer(table, context)
    filled = ~np.logical_and.reduce([is_empty(column) for column in table.columns])
    written = table.take(filled)
    if (times := find_times(written, context)) is not None:
        _refuse_real_dates(times, context)
        return times
    asked = asked_time_columns(written, context)
    kinds, not_data = time_kinds(written, asked)
    counters = [
        at for at in range(len(table.names)) if len(table.names) > 1 and _counts(written, at, at in asked)
    ]
    clocks = [at for at, kind in kinds.items() if kind in ("clock", "hour")]
    if not (used := (counters or clocks)[:1]):
        # With nothing else to go by, an empty row is an hour with no value.
        return Times(table, Stamps.blank(len(table.rows)), [], not_data, None, {})
    column, stamps = written.columns[used[0]], Stamps.blank(len(written.rows))
    if kinds.get(used[0]) == "clock":
        stamps.seconds = parse_text(texts(column)).seconds
    else:
        is_days = (
            context.options.daily
            or kinds.get(used[0]) == "day"
            or written.names[used[0]].lower().startswith("day")
        )
        stamps.seconds = as_numbers(column) * (DAY if is_days else HOUR)
    # A spelling that cannot be read says nothing of the order.
    used = used if np.isfinite(stamps.seconds).mean() > 0.5 else []
    return Times(written, stamps, used, not_data | set(counters), None, kinds)


def _counts(table: HeadedTable, at: int, asked: bool) -> bool:
    """Whether the column numbers the rows, and runs on past the end of a day if there are more than a day's."""
    if not (asked or _COUNTER.fullmatch(table.names[at])):
        return False
    numbers = as_numbers(table.columns[at])
    distinct = np.unique(numbers[~np.isnan(numbers)])
    if len(distinct) < 2 or np.median(np.diff(distinct)) != 1 or (distinct[0] > 1 and at > 0):
        return False
    return len(distinct) > 31 or 2 * len(distinct) > len(numbers)


def _without_footer(table: HeadedTable, context: Context) -> HeadedTable:
    """Without the empty rows, totals and notes at the end."""
    last = len(table.rows)
    while last > 1:
        row = table.row(last - 1)
        is_note = (
            not any(map(is_number, row))
            and sum(map(bool, row)) == 1
            and " " in row[0]
            and row[0][:1].isalpha()
            and ":" not in row[0][-6:]
        )
        if any(row) and not is_note and not _TOTAL.fullmatch(row[0]):
            break
        last -= 1
        if any(row):
            context.warn(
                f"{table.locate(last)}: {table.quote(last)} is not an hour of data, so the row is left out."
            )
    return table.take(np.arange(last))


def _refuse_real_dates(times: Times, context: Context) -> None:
    """A typical year takes each month from another year. Any other years are the rows' own."""
    stamps = times.stamps
    years = stamps.year[stamps.dated]
    if len(years) and years.max() > 1 and np.isin(np.diff(years), (0, 1)).all():
        raise InputError(
            f"{times.cell(int(stamps.dated.argmax()))} has its own year, but {context.keys.name('start')} "
            f"is only for rows that have no year. Leave out {context.keys.name('start')}."
        )
