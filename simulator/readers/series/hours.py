"""From one table to its hours, whether its rows are dated or not, and whether or not they are added up."""

from dataclasses import replace

import numpy as np

from simulator.common.errors import InputError
from simulator.readers.series.context import Context, Placed, Readings
from simulator.readers.series.dated import DatedTable
from simulator.readers.series.from_start import read_from_start
from simulator.readers.series.hourly import to_hours
from simulator.readers.series.layouts import read_dated
from simulator.readers.series.local_zone import LocalTime, find_local_time
from simulator.readers.series.stamps import Stamps
from simulator.readers.series.sums import add_up, split_by_label


def read_hours(dated: DatedTable, files: list[Stamps], context: Context) -> tuple[Readings, LocalTime]:
    """The table's hours in order, and its local time. `files` are the stamps of all the series' files."""
    options = context.options
    if options.start and len(files) > 1:
        raise InputError(
            f"{context.keys.name('start')} is the first hour of one file, but {len(files)} files are named, "
            "and their order is unknown. Join them into one file."
        )
    days, local = np.zeros(len(dated.table.rows), dtype=np.int64), LocalTime()
    if not options.start:
        days = dated.days(files, context)
        local = find_local_time(dated.times, days, context)
    if local.offsets is not None:
        dated = replace(
            dated, times=replace(dated.times, stamps=replace(dated.times.stamps, offset=local.offsets))
        )

    def read(one: DatedTable, own_days: np.ndarray) -> Placed:
        return read_from_start(one, context) if options.start else read_dated(one, own_days, local, context)

    if not options.sum:
        return to_hours(read(dated, days), context), local
    series = {name: read(one, days[rows]) for name, (one, rows) in split_by_label(dated, context).items()}
    if options.subhourly != "max":
        return add_up({name: to_hours(one, context) for name, one in series.items()}, context), local
    # The highest of the sum, since the terms need not peak together.
    first = next(iter(series.values()))
    if len(set(first.is_energy)) > 1:
        raise InputError(
            f"{dated.table.place}: the table contains both energy and power, which cannot be added "
            "directly. Read each column as one of the series' parts."
        )
    total = add_up({name: one.readings for name, one in series.items()}, context)
    return to_hours(replace(first, readings=total, is_energy=first.is_energy[:1]), context), local
