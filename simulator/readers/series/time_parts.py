"""Builds stamps from separate columns of years, months, days, hours and time zones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.common.errors import listing
from simulator.readers.files.cells import Cells, is_empty, texts
from simulator.readers.files.headed import HeadedTable
from simulator.readers.files.phrases import is_or_are
from simulator.readers.series.context import DAY, HOUR, Context
from simulator.readers.series.headers import stamp_of
from simulator.readers.series.stamps import MONTHS, Stamps, as_numbers, parse_text
from simulator.readers.series.zone_names import find_zone, offset_seconds, zone_labelled

_PERIOD_SECONDS = (HOUR, 1800, 900, 600, 300)


def with_hours_for_years(stamps: Stamps) -> Stamps:
    """In "1 Jan 05", a year that stays below 25 and changes with every row is the hour."""
    years = stamps.year
    if (
        len(years) <= 25
        or years.max() > 24
        or (stamps.seconds > 0).any()
        or (np.diff(years) == 1).mean() < 0.9
    ):
        return stamps
    return replace(stamps, seconds=years * float(HOUR), year=years * 0, dated=np.zeros_like(stamps.dated))


def from_parts(columns: list[Cells]) -> Stamps:
    stamps = Stamps.blank(len(columns[0]))
    parts = np.ones((3, len(columns[0])))
    parts[: len(columns)] = [as_numbers(column) for column in columns]
    if columns[1].dtype == object:
        named = pd.Series(texts(columns[1])).str.lower().map(MONTHS).to_numpy(dtype=float)
        parts[1] = np.where(np.isnan(named), parts[1], named)
    stamps.dated = ((parts == np.floor(parts)) & (parts >= 0) & (parts < 10_000)).all(axis=0)
    stamps.year, stamps.month, stamps.day = np.where(stamps.dated, parts, 0).astype(np.int64)
    return stamps


def carry_dates_down(stamps: Stamps, column: Cells) -> None:
    """Reports often write the date beside the day's first hour alone."""
    empty = is_empty(column)
    if 2 * np.count_nonzero(empty) >= len(empty):
        above = np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty))))
        for values in (stamps.year, stamps.month, stamps.day, stamps.open, stamps.dated):
            values[:] = values[above]


def read_clock(
    stamps: Stamps, table: HeadedTable, kinds: dict[int, str], at: int, finer: int | None
) -> int | None:
    """Set the time of day from its own columns. Gives the length of a period, if they are numbered."""
    column, numbers = table.columns[at], as_numbers(table.columns[at])
    highest = np.nanmax(numbers, initial=0)
    numbered: int | None = None
    if kinds[at] == "period" and not np.isnan(numbers).all():
        # Up to an hour's more periods on the day that the clocks go back.
        numbered = next((step for step in _PERIOD_SECONDS if highest * step <= DAY + HOUR), HOUR)
        seconds = np.where(numbers == np.floor(numbers), numbers * numbered, np.nan)
        if np.nanmin(numbers) >= 1 and stamp_of(table.names[at]) is None:
            stamps.says.add("ending")
    elif highest <= 1 and (numbers % 1 > 0).any():
        seconds = np.round(numbers * DAY)
    elif 100 <= highest <= 2500 and (numbers % 100 < 60).all() and (numbers % 5 == 0).all():
        seconds = numbers // 100 * HOUR + numbers % 100 * 60
    else:
        codes, distinct = pd.factorize(texts(column))
        clock = parse_text(np.asarray(distinct, dtype=object))
        seconds = np.where(clock.dated, np.nan, clock.seconds)[codes]
        seconds = np.where(np.isnan(numbers), seconds, np.round(numbers * HOUR))
        stamps.repeat |= clock.repeat[codes]
        stamps.offset = np.where(np.isnan(clock.offset[codes]), stamps.offset, clock.offset[codes])
        stamps.says |= clock.says
        stamps.labels |= clock.labels
        stamps.zone = stamps.zone or clock.zone
        numbered = HOUR if not (seconds % HOUR > 0).any() else None
    if finer is not None and kinds[finer] == "minute":
        minutes = as_numbers(table.columns[finer])
        # Weather files write hours 1 to 24 with minute 60, meaning the hour's end.
        if not (minutes == 60).all():
            seconds = seconds + np.where((minutes >= 0) & (minutes < 60), minutes * 60, np.nan)
            numbered = None
    elif finer is not None and numbered:
        intervals = as_numbers(table.columns[finer])
        count = np.nanmax(intervals, initial=0)
        if np.nanmin(intervals, initial=1) == 1 and count in (2, 4, 6, 12):
            seconds = seconds - (0 if (seconds == 0).any() else HOUR) + intervals * HOUR / count
            stamps.says.add("ending")
    stamps.seconds = seconds
    stamps.dated &= (seconds >= 0) & (seconds <= DAY + HOUR)
    return numbered


def _zone_in_cell(cell: str) -> str | None:
    return zone_labelled(cell) or (cell if cell and find_zone(cell) else None)


def read_zones(stamps: Stamps, table: HeadedTable, at: int, context: Context) -> None:
    """Take offsets from a column of `EDT` or `-5`, or the zone from a column that repeats its name."""
    codes, distinct = pd.factorize(texts(table.columns[at]))
    stated = [offset_seconds(f"+{name}" if name[:1].isdigit() else name) for name in distinct]
    if len(distinct) == 1 and stated[0] is None and (zone := _zone_in_cell(distinct[0])):
        stamps.zone = zone
        return
    stamps.labels |= {
        name.lower()
        for name, offset in zip(distinct, stated, strict=True)
        if offset is not None and name.isalpha()
    }
    if unknown := [name for name, offset in zip(distinct, stated, strict=True) if offset is None and name]:
        warn_of_unknown_zones(unknown, table, at, context)
    stamps.offset = np.where(np.isnan(stamps.offset), np.array(stated, dtype=float)[codes], stamps.offset)


def warn_of_unknown_zones(labels: list[str], table: HeadedTable, at: int, context: Context) -> None:
    context.warn(
        f"{table.place}, column {table.names[at]!r}: {listing(labels)} {is_or_are(len(labels))} not a known "
        f"time zone, and {is_or_are(len(labels))} ignored. Check that {context.keys.name('timezone')} names "
        "the right zone."
    )
