"""Divides output by installed MW, to make a profile."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.readers.series.clock import both_instants
from simulator.readers.series.columns import data_columns
from simulator.readers.series.context import DAY, HOUR, Context, Readings, when, zone_called
from simulator.readers.series.dated import DatedTable, find_dated
from simulator.readers.series.options import SeriesOptions, SourceOptions
from simulator.readers.series.placing import in_order
from simulator.readers.series.quantities import column_advice
from simulator.readers.series.sources import find_files, from_file
from simulator.readers.series.sums import add_up, split_by_label


def divide(values: np.ndarray, start: int, place: str, folder: Path, context: Context) -> list[Path]:
    """Divide in place the hours from `start`, as `divide_by` says. Gives the files read."""
    divisor = context.options.divide_by
    if divisor is None:
        return []
    if not isinstance(divisor, SourceOptions):
        values /= divisor
        context.note(f"Values are divided by {divisor:,.10g}, as {context.keys.name('divide_by')} says.")
        return []

    options = SeriesOptions(**dict(divisor))
    inner = replace(
        context,
        options=options,
        study_zone=context.zone_name,
        keys=context.keys.within("divide_by"),
        notes=[],
        added={},
    )
    paths = find_files(folder, inner)
    steps = [_steps(path, inner) for path in paths]
    starts, installed_mw = (np.concatenate(arrays) for arrays in zip(*steps, strict=True))
    order = np.argsort(starts, kind="stable")
    starts, installed_mw = starts[order], installed_mw[order]
    hours = start + np.arange(len(values)) * HOUR
    # A date has no zone, so the first one may begin up to a day after the first hour.
    if hours[0] < starts[0] - DAY:
        raise InputError(
            f"{paths[0]}: the installed MW begin on {when(starts[0], inner.zone_name)}, after the first "
            f"hour of {place}, {when(hours[0], inner.zone_name)}. Add a row with the MW installed on that "
            "date."
        )
    values /= installed_mw[np.maximum(np.searchsorted(starts, hours, side="right") - 1, 0), None]
    context.note(
        f"Values are divided by the installed MW in {listing(paths)}, which go from {installed_mw[0]:,.10g} "
        f"to {installed_mw[-1]:,.10g}. Each figure applies from its date until the next one."
    )
    return paths


def _steps(path: Path, context: Context) -> tuple[np.ndarray, np.ndarray]:
    """The instants from which a file's figures hold, and the figures."""
    dated = find_dated(from_file(path, context), context)
    days = dated.days([dated.times.stamps], context, monthly=True)
    if not context.options.sum:
        total = _figures(dated, days, context)
        return total.seconds, total.values[:, 0]
    series = {
        name: _figures(one, days[rows], context)
        for name, (one, rows) in split_by_label(dated, context).items()
    }
    # Each series' figure holds until its own next one, and the sum begins when all of them have.
    starts = np.unique(np.concatenate([one.seconds for one in series.values()]))
    starts = starts[starts >= max(one.seconds[0] for one in series.values())]
    held = {
        name: replace(one.take(np.searchsorted(one.seconds, starts, side="right") - 1), seconds=starts)
        for name, one in series.items()
    }
    total = add_up(held, context)
    _check_above_zero(total, context)
    return total.seconds, total.values[:, 0]


def _figures(dated: DatedTable, days: np.ndarray, context: Context) -> Readings:
    stamps, table = dated.times.stamps, dated.table
    chosen = data_columns(table, dated.source.asked, dated.free, context)
    if len(chosen) > 1 and not context.options.sum:
        names = [table.names[at] for at in chosen]
        raise InputError(
            f"{table.place}: the installed MW could be in any of the columns {listing(names)}. Name one of "
            f"them{column_advice(names, context)}."
        )
    local = days * DAY + np.nan_to_num(stamps.seconds).astype(np.int64)
    by_zone = both_instants(local, zone_called(context.zone_name))[0]
    starts = np.where(np.isnan(stamps.offset), by_zone, local - np.nan_to_num(stamps.offset).astype(np.int64))
    readings, _ = dated.readings(chosen, starts, context)
    if not context.options.sum:
        _check_above_zero(readings, context)
    labels = [at for at in dated.free if at not in chosen]
    return in_order(readings, dated, readings.ids, labels, None, context)


def _check_above_zero(readings: Readings, context: Context) -> None:
    context.refuse_rows(
        np.flatnonzero(~(readings.values[:, 0] > 0)),
        lambda at: (
            f"{readings.origin.cell(at, 0)} is not valid, because installed MW must be a number above 0. "
            "Correct it, or delete the row if the previous figure still applies."
        ),
        readings.origin.place,
    )
