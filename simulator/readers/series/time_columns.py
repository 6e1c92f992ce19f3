"""Finds the columns that tell time, and reads them as one set of stamps."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import Cells, as_text, is_empty, shown, texts
from simulator.readers.files.headed import HeadedTable
from simulator.readers.series.columns import find_column, names_in
from simulator.readers.series.context import Context
from simulator.readers.series.headers import role, stamp_of, zone_of
from simulator.readers.series.stamps import (
    Stamps,
    as_numbers,
    is_clock,
    is_date,
    is_yearless,
    parse_dates,
    parse_text,
)
from simulator.readers.series.time_evidence import (
    advances_hourly,
    changes,
    names_an_event,
    names_the_sky,
    share_filled,
)
from simulator.readers.series.time_parts import (
    carry_dates_down,
    from_parts,
    read_clock,
    read_zones,
    warn_of_unknown_zones,
    with_hours_for_years,
)
from simulator.readers.series.zone_names import zone_labelled

_YES = ("y", "yes", "true", "t", "1", "x", "dst", "*")
_HIGHEST = {"time": 25, "year": 9999, "month": 12, "day": 366, "hour": 25, "minute": 60, "period": 300}


@dataclass(frozen=True)
class Times:
    table: HeadedTable
    stamps: Stamps
    used: list[int]
    """The columns that the stamps come from, the one with the time of day last."""
    not_data: set[int]
    numbered: int | None
    """The seconds in a period, where the day's periods are numbered and not told by the clock."""
    kinds: dict[int, str]
    """By column, what it tells of the rows' time."""

    @property
    def names(self) -> list[str]:
        return [self.table.names[at] for at in self.used]

    def cell(self, position: int) -> str:
        text = " ".join(as_text(self.table.columns[at][position]) for at in self.used).strip()
        return f"{self.table.locate(position)}, column {listing(self.names)}: {shown(text)}"

    @property
    def lack_years(self) -> bool:
        return bool(self.stamps.day.any() and not (self.stamps.dated.any() or self.stamps.year.any()))

    def take(self, kept: np.ndarray) -> "Times":
        return replace(self, table=self.table.take(kept), stamps=self.stamps.take(kept))


def time_kinds(table: HeadedTable, asked: list[int]) -> tuple[dict[int, str], set[int]]:
    """By column, what it tells of the rows' time; and all the columns that hold times, of whatever."""
    found = {at: kind for at in range(len(table.names)) if (kind := _kind(table, at, at in asked))}
    rivals = [at for at, kind in found.items() if kind in ("stamp", "date", "clock", "hour", "period")]
    shares = {at: share_filled(table.columns[at]) for at in rivals} if len(rivals) > 1 else {}
    has_clock = any(found[at] not in ("stamp", "date") and share >= 0.5 for at, share in shares.items())

    def is_aside(at: int) -> bool:
        # Beside a column of hours, a date may be written only once a day.
        sparse = shares.get(at, 1) < 0.5 <= max(shares.values(), default=0)
        return names_the_sky(table.names[at]) or (sparse and not (found[at] == "date" and has_clock))

    aside = {at for at in rivals if at not in asked and is_aside(at)}
    return {at: kind for at, kind in found.items() if at not in aside}, set(found)


def asked_time_columns(table: HeadedTable, context: Context) -> list[int]:
    return [
        find_column(table, name, "time_column", context) for name in names_in(context.options.time_column)
    ]


def find_times(table: HeadedTable, context: Context) -> Times | None:
    """The rows' times, or None if they have no dates. Dates that have no year are given undated."""
    asked = asked_time_columns(table, context)
    kinds, not_data = time_kinds(table, asked)
    return read_times(table, kinds, asked, not_data, context)


def read_times(
    table: HeadedTable, kinds: dict[int, str], asked: list[int], not_data: set[int], context: Context
) -> Times | None:
    """As `find_times`, from the columns in `kinds` alone."""

    def best(*wanted: str, beside: int | None = None) -> int | None:
        found = [at for at, kind in kinds.items() if kind in wanted]
        if len(found) < 2:
            return next(iter(found), None)
        return max(
            found,
            key=lambda at: (at in asked, *_evidence(table, at, kinds, beside), *_merit(table, at, kinds[at])),
        )

    dated = best("stamp", "date")
    clock = best("clock", "hour", beside=dated)
    clock = best("period") if clock is None else clock
    parts = [best("year"), best("month"), best("day")]
    if dated is not None and dated not in asked:
        in_parts = None not in parts and not all(_evidence(table, dated, kinds, None))
        # "Jan-02" beside hours is a day, not a month of 2002.
        yearless = clock is not None and all(map(is_yearless, texts(_sample(table.columns[dated]))))
        if yearless:
            kinds = kinds | {dated: "yearless"}
        if (
            (in_parts and (clock is not None or kinds[dated] == "stamp"))
            or yearless
            or set(asked) & set(parts)
        ):
            dated = None
    if dated is not None:
        stamps, used = with_hours_for_years(parse_dates(table.columns[dated])), [dated]
        if kinds[dated] == "stamp" and clock not in asked:
            clock = None
    elif parts[0] is not None and parts[1] is not None and (parts[2] is not None or clock is None):
        used = [at for at in parts if at is not None]
        stamps = from_parts([table.columns[at] for at in used])
    elif (dated := best("yearless")) is not None:
        stamps, used = parse_text(texts(table.columns[dated]), yearless=True), [dated]
        clock = clock if np.isnan(stamps.seconds).all() else None
    elif parts[1] is not None and parts[2] is not None:
        used = [parts[1], parts[2]]
        stamps = from_parts([np.zeros(len(table.rows)), *(table.columns[at] for at in used)])
        stamps.dated[:] = False
    else:
        return None
    numbered = None
    if clock is not None:
        carry_dates_down(stamps, table.columns[used[0]])
        finer = best("minute", "period") if kinds[clock] == "hour" else None
        numbered = read_clock(stamps, table, kinds, clock, finer)
        used += [clock] if finer is None or kinds[finer] == "period" else [clock, finer]
    if unused := [table.names[at] for at in asked if at not in used]:
        raise InputError(
            f"{table.place}: {context.keys.name('time_column')} names {listing(unused)}, in which there are "
            "no usable dates or hours. The time can be read from "
            f"{listing([table.names[at] for at in used])}."
        )
    if (zone := best("zone")) is not None and zone_of(table.names[used[-1]]) != "UTC":
        read_zones(stamps, table, zone, context)
    if (flag := best("repeat")) is not None:
        stamps.repeat |= pd.Index(texts(table.columns[flag])).str.lower().isin(_YES)
    if unknown := sorted(label for label in stamps.labels if not zone_labelled(label)):
        warn_of_unknown_zones(unknown, table, used[-1], context)
    return Times(table, stamps, used, not_data, numbered, kinds)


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
    if 2 * sum(map(is_yearless, cells)) > len(cells) and (named in ("time", "day", None) or ":" in cells[0]):
        return "yearless"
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


def _evidence(table: HeadedTable, at: int, kinds: dict[int, str], beside: int | None) -> tuple[bool, ...]:
    """Whether the column is full, advances with the rows, and is not named for some other event."""
    column, kind = table.columns[at], kinds[at]
    has_clock = not {"clock", "hour", "period"}.isdisjoint(kinds.values())
    full = share_filled(column) >= 0.95
    if kind == "stamp":
        advances = advances_hourly(column)
    elif kind == "date":
        advances = has_clock and (changes(column) > 0 or len(column) <= 300)
        full = full or (has_clock and not is_empty(column[:1])[0] and 300 * share_filled(column) >= 1)
    else:
        advances = changes(column) > (0 if beside is None else changes(table.columns[beside]))
    return full, not names_an_event(table.names[at]), advances


def _merit(table: HeadedTable, at: int, kind: str) -> tuple[bool, ...]:
    """Of several columns the best tells the time of day, in UTC or a named zone, and says of which end."""
    name, sample = table.names[at], _sample(table.columns[at])
    stated = kind == "stamp" and not np.isnan(parse_dates(sample).offset).all()
    zone = zone_of(name)
    return (
        kind == "stamp" and (len(table.rows) < 3 or advances_hourly(table.columns[at])),
        role(name) is not None or stamp_of(name) is not None,
        zone == "UTC",
        stated,
        zone is not None,
        stamp_of(name) == "beginning",
        stamp_of(name) is not None,
    )
