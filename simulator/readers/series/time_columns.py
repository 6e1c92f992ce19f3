"""Finds the columns that tell time, and reads them as one set of stamps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import Cells, as_text, is_empty, shown, texts
from simulator.readers.files.headed import HeadedTable
from simulator.readers.series.columns import find_column, names_in
from simulator.readers.series.context import DAY, HOUR, Context
from simulator.readers.series.headers import role, stamp_of, zone_of
from simulator.readers.series.stamps import (
    MONTHS,
    Stamps,
    as_numbers,
    is_clock,
    is_date,
    parse_dates,
    parse_text,
)
from simulator.readers.series.zone_names import find_zone, offset_seconds

_YES = ("y", "yes", "true", "t", "1", "x", "dst", "*")
_HIGHEST = {"time": 25, "year": 9999, "month": 12, "day": 366, "hour": 25, "minute": 60, "period": 300}
_PERIOD_SECONDS = (HOUR, 1800, 900, 600, 300)


@dataclass(frozen=True)
class Times:
    table: HeadedTable
    stamps: Stamps
    used: list[int]
    """The columns that the stamps come from, the one with the time of day last."""
    not_data: set[int]
    numbered: int | None
    """The seconds in a period, where the day's periods are numbered and not told by the clock."""

    @property
    def names(self) -> list[str]:
        return [self.table.names[at] for at in self.used]

    def cell(self, position: int) -> str:
        text = " ".join(as_text(self.table.columns[at][position]) for at in self.used).strip()
        return f"{self.table.locate(position)}, column {listing(self.names)}: {shown(text)}"


def find_times(table: HeadedTable, context: Context) -> Times:
    asked = [
        find_column(table, name, "time_column", context) for name in names_in(context.options.time_column)
    ]
    kinds = {at: kind for at in range(len(table.names)) if (kind := _kind(table, at, at in asked))}

    def best(*wanted: str) -> int | None:
        found = [at for at, kind in kinds.items() if kind in wanted]
        return max(found, key=lambda at: (at in asked, *_merit(table, at, kinds[at])), default=None)

    dated, clock = best("stamp", "date"), best("clock", "hour")
    clock = best("period") if clock is None else clock
    parts = [best("year"), best("month"), best("day")]
    if dated is not None and not (set(asked) & set(parts) and dated not in asked):
        stamps, used = parse_dates(table.columns[dated]), [dated]
        if kinds[dated] == "stamp" and clock not in asked:
            clock = None
    elif parts[0] is not None and parts[1] is not None and (parts[2] is not None or clock is None):
        used = [at for at in parts if at is not None]
        stamps = _from_parts([table.columns[at] for at in used])
    else:
        raise InputError(
            f"{table.place}: no column holds dates such as 2027-06-01 00:00. Its columns are "
            f"{listing(table.names)}. Add one, or name it with {context.keys.name('time_column')}."
        )
    numbered = None
    if clock is not None:
        _carry_dates_down(stamps, table.columns[used[0]])
        finer = best("minute", "period") if kinds[clock] == "hour" else None
        numbered = _read_clock(stamps, table, kinds, clock, finer)
        used += [clock] if finer is None or kinds[finer] == "period" else [clock, finer]
    if unused := [table.names[at] for at in asked if at not in used]:
        raise InputError(
            f"{table.place}: {context.keys.name('time_column')} names {listing(unused)}, which holds no "
            "dates or hours that can be used. The time can be read from "
            f"{listing([table.names[at] for at in used])}."
        )
    if (zone := best("zone")) is not None and zone_of(table.names[used[-1]]) != "UTC":
        _read_zones(stamps, table, zone, context)
    if (flag := best("repeat")) is not None:
        stamps.repeat |= pd.Index(texts(table.columns[flag])).str.lower().isin(_YES)
    return Times(table, stamps, used, set(kinds), numbered)


def _sample(column: Cells) -> Cells:
    spread = np.linspace(0, len(column) - 1, 30).astype(int)
    sample = column[np.unique(np.r_[: min(len(column), 30), spread])]
    return sample[~is_empty(sample)]


def _kind(table: HeadedTable, at: int, asked: bool) -> str | None:
    """What a column tells of the time, from its header and a sample; None for data."""
    column, named = table.columns[at], role(table.names[at]) or ("time" if asked else None)
    if named is None and column.dtype.kind == "f":
        return None
    sample = _sample(column)
    if not len(sample):
        return "calendar" if named else None
    cells = texts(sample)
    if column.dtype.kind == "M" or 2 * sum(map(is_date, cells)) >= len(cells):
        return "stamp" if (parse_dates(sample).seconds > 0).any() else "date"
    if 2 * sum(map(is_clock, cells)) >= len(cells) and named != "zone":
        return "clock"
    if named not in _HIGHEST:
        return named
    numbers = as_numbers(sample)
    typical = np.median(np.nan_to_num(numbers))
    if typical >= 10_000 and named not in ("year", "month", "minute"):
        stamps = parse_dates(sample)
        if stamps.dated.any():
            return "stamp" if (stamps.seconds > 0).any() else "date"
    if named != "month" and not any(cell[:1].isdigit() or cell[-1:].isdigit() for cell in cells):
        return "calendar"
    # A short header may only look like a time's: MO is also Missouri, and HR Croatia.
    if typical > _HIGHEST[named] and len(table.names[at]) <= 3 and not (numbers % 100 == 0).all():
        return None
    return "hour" if named == "time" else named


def _merit(table: HeadedTable, at: int, kind: str) -> tuple[bool, ...]:
    """Of several columns the best tells the time of day, in UTC or a named zone, and says of which end."""
    name, sample = table.names[at], _sample(table.columns[at])
    stated = kind == "stamp" and not np.isnan(parse_dates(sample).offset).all()
    zone = zone_of(name)
    return (
        kind == "stamp",
        role(name) is not None or stamp_of(name) is not None,
        zone == "UTC",
        stated,
        zone is not None,
        stamp_of(name) == "beginning",
        stamp_of(name) is not None,
    )


def _from_parts(columns: list[Cells]) -> Stamps:
    stamps = Stamps.blank(len(columns[0]))
    parts = np.ones((3, len(columns[0])))
    parts[: len(columns)] = [as_numbers(column) for column in columns]
    if columns[1].dtype == object:
        named = pd.Series(texts(columns[1])).str.lower().map(MONTHS).to_numpy(dtype=float)
        parts[1] = np.where(np.isnan(named), parts[1], named)
    stamps.dated = ((parts == np.floor(parts)) & (parts >= 0) & (parts < 10_000)).all(axis=0)
    stamps.year, stamps.month, stamps.day = np.where(stamps.dated, parts, 0).astype(np.int64)
    return stamps


def _carry_dates_down(stamps: Stamps, column: Cells) -> None:
    """Reports often write the date beside the day's first hour alone."""
    empty = is_empty(column)
    if 2 * np.count_nonzero(empty) >= len(empty):
        above = np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty))))
        for values in (stamps.year, stamps.month, stamps.day, stamps.open, stamps.dated):
            values[:] = values[above]


def _read_clock(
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
        if np.nanmin(intervals, initial=1) == 1 and (count := np.nanmax(intervals, initial=0)) in (
            2,
            4,
            6,
            12,
        ):
            seconds = seconds - (0 if (seconds == 0).any() else HOUR) + intervals * HOUR / count
            stamps.says.add("ending")
    stamps.seconds = seconds
    stamps.dated &= (seconds >= 0) & (seconds <= DAY + HOUR)
    return numbered


def _read_zones(stamps: Stamps, table: HeadedTable, at: int, context: Context) -> None:
    """Take offsets from a column of `EDT` or `-5`, or the zone from a column that repeats its name."""
    codes, distinct = pd.factorize(texts(table.columns[at]))
    stated = [offset_seconds(f"+{name}" if name[:1].isdigit() else name) for name in distinct]
    if len(distinct) == 1 and stated[0] is None and distinct[0] and find_zone(distinct[0]):
        stamps.zone = distinct[0]
        return
    if unknown := [name for name, offset in zip(distinct, stated, strict=True) if offset is None and name]:
        context.warn(
            f"{table.place}, column {table.names[at]!r}: {listing(unknown)} is no known zone, and not used."
        )
    stamps.offset = np.where(np.isnan(stamps.offset), np.array(stated, dtype=float)[codes], stamps.offset)
