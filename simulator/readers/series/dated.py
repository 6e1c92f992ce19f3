"""A table with its rows chosen and its times found."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.common.errors import listing
from simulator.readers.files.cells import Cells, shown
from simulator.readers.files.headed import HeadedTable
from simulator.readers.files.phrases import columns_called, is_or_are
from simulator.readers.series.columns import keep_where, read_numbers
from simulator.readers.series.context import Context, Origin, Readings
from simulator.readers.series.dates import choose_order, days_of
from simulator.readers.series.options import FIRST_YEAR, LAST_YEAR
from simulator.readers.series.sources import SourceTable
from simulator.readers.series.stamps import Stamps, as_numbers
from simulator.readers.series.time_columns import Times, find_times
from simulator.readers.series.undated import no_dates, undated_times
from simulator.readers.series.units import convert, stated_unit

_PART_RANGES = {"year": (0, 2250), "month": (1, 12), "day": (0, 31), "hour": (0, 25), "dst": (0, 1)}
_PART_RANGES |= {"period": (0, 300), "interval": (0, 300), "minute": (0, 60)}


@dataclass(frozen=True)
class DatedTable:
    source: SourceTable
    times: Times
    free: list[int]
    """The columns that are neither time nor used by `where`."""

    @property
    def table(self) -> HeadedTable:
        return self.times.table

    def take(self, kept: np.ndarray) -> "DatedTable":
        return replace(self, times=self.times.take(kept))

    def days(self, files: list[Stamps], context: Context, *, monthly: bool = False) -> np.ndarray:
        stamps = self.times.stamps
        order = choose_order(stamps, files, self.times.cell, context, monthly=monthly)
        days, valid = days_of(stamps, order)

        def problem(at: int) -> str:
            spelled = f" in the order {order} ({context.keys.name('date_order')})" if stamps.open[at] else ""
            return (
                f"{self.times.cell(at)} is not a date and time{spelled} from {FIRST_YEAR} to {LAST_YEAR}. "
                "Write it like 2027-06-01 13:00, or delete the row."
            )

        context.refuse_rows(np.flatnonzero(~valid), problem, self.table.place)
        return days

    def readings(
        self, chosen: list[int], seconds: np.ndarray, context: Context
    ) -> tuple[Readings, list[bool]]:
        """The chosen columns in MW or degrees C, and which of them hold energy."""
        table, units = self.table, self.source.units
        names = [table.names[at] or "value" for at in chosen]
        values = read_numbers(table, chosen, self.free, context)
        stated = [
            stated_unit(name, units.get(name, ""), table.columns[at])
            for name, at in zip(names, chosen, strict=True)
        ]
        is_energy = convert(values, names, stated, context)

        def cell(row: int, column: int) -> str:
            return (
                f"{table.locate(row)}, column {names[column]!r}: {shown(table.columns[chosen[column]][row])}"
            )

        origin = Origin(table.place, table.locate, cell)
        return Readings(seconds, values, np.arange(len(values)), names, origin), is_energy


def find_dated(source: SourceTable, context: Context) -> DatedTable:
    table, used = keep_where(source.table, source.selected, context)
    times = undated_times(table, context) if context.options.start else find_times(table, context)
    if times is None or (times.lack_years and not context.options.start):
        raise no_dates(table, times, context)
    table = times.table
    if not context.options.start:
        context.note(
            f"Times are read from {listing([name or 'the unnamed column' for name in times.names])}."
        )
        if unused := [table.names[at] for at in sorted(times.kinds.keys() - used - set(times.used))]:
            context.note(
                f"The time is also described by {columns_called(unused)}, which {is_or_are(len(unused))} "
                "not read as data."
            )
    for at in sorted(times.not_data - used - set(times.used)) if not context.options.column else ():
        if not context.options.start and not _could_be_time(table.names[at], table.columns[at]):
            context.warn(
                f"{table.place}: column {table.names[at]!r} is named like a part of the time, so it is left "
                "out. Its values do not look like times, though. To read it, list all the columns to read "
                f"in {context.keys.name('column')}."
            )
    return DatedTable(
        source, times, [at for at in range(len(table.names)) if at not in used | times.not_data]
    )


def _could_be_time(header: str, column: Cells) -> bool:
    if column.dtype.kind not in "iufO":
        return True
    values = as_numbers(column[:1000])
    values = values[~np.isnan(values)]
    low, high = _PART_RANGES.get(header.strip().lower(), (-np.inf, np.inf))
    return bool(((low <= values) & (values <= high)).all())
