"""Divides output by installed MW, to make a profile."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.readers.series.clock import both_instants
from simulator.readers.series.columns import data_columns
from simulator.readers.series.context import DAY, HOUR, Context, when, zone_called
from simulator.readers.series.layouts import find_dated, in_order
from simulator.readers.series.options import SeriesOptions, SourceOptions
from simulator.readers.series.sources import find_files, from_file
from simulator.readers.series.timeline import Timeline


def divide(timeline: Timeline, folder: Path, context: Context) -> list[Path]:
    """Divide the values in place as `divide_by` says. Gives the files read."""
    divisor = context.options.divide_by
    if divisor is None:
        return []
    if not isinstance(divisor, SourceOptions):
        timeline.values[:] /= divisor
        context.note(f"Values are divided by {divisor:,.10g} MW installed.")
        return []

    options = SeriesOptions(**dict(divisor))
    inner = replace(
        context,
        options=options,
        study_zone=context.zone_name,
        keys=context.keys.within("divide_by"),
        notes=[],
    )
    paths = find_files(folder, inner)
    steps = [_steps(path, inner) for path in paths]
    starts, installed_mw = (np.concatenate(arrays) for arrays in zip(*steps, strict=True))
    order = np.argsort(starts, kind="stable")
    starts, installed_mw = starts[order], installed_mw[order]
    hours = timeline.start + np.arange(len(timeline.values)) * HOUR
    # A date has no zone, so the first one may begin up to a day after the first hour.
    if hours[0] < starts[0] - DAY:
        raise InputError(
            f"{paths[0]}: installed MW begin on {when(starts[0], inner.zone_name)}, after the first hour of "
            f"{timeline.place}, {when(hours[0], inner.zone_name)}. Add a row for that date or earlier."
        )
    timeline.values[:] /= installed_mw[np.maximum(np.searchsorted(starts, hours, side="right") - 1, 0), None]
    context.note(
        f"Values are divided by the installed MW in {listing(paths)}, from {installed_mw[0]:,.10g} to "
        f"{installed_mw[-1]:,.10g}, each holding from its date until the next."
    )
    return paths


def _steps(path: Path, context: Context) -> tuple[np.ndarray, np.ndarray]:
    """The instants from which a file's figures hold, and the figures."""
    dated = find_dated(from_file(path, context), context)
    stamps, table = dated.times.stamps, dated.table
    chosen = data_columns(table, dated.source.asked, dated.free, context)
    if len(chosen) > 1:
        names = [table.names[at] for at in chosen]
        raise InputError(
            f"{table.place}: installed MW could be in any of {listing(names)}. "
            f"Name one, as in {context.keys.set('column', names[0])}."
        )
    local = dated.days([stamps], context, monthly=True) * DAY + np.nan_to_num(stamps.seconds).astype(np.int64)
    by_zone = both_instants(local, zone_called(context.zone_name))[0]
    starts = np.where(np.isnan(stamps.offset), by_zone, local - np.nan_to_num(stamps.offset).astype(np.int64))
    readings, _ = dated.readings(chosen, starts, context)
    context.refuse_rows(
        np.flatnonzero(~(readings.values[:, 0] > 0)),
        lambda at: (
            f"{readings.origin.cell(at, 0)} is not installed MW above 0. Correct it, or delete the row."
        ),
        table.place,
    )
    labels = [at for at in dated.free if at not in chosen]
    readings = in_order(readings, dated, readings.ids, labels, None, context)
    return readings.seconds, readings.values[:, 0]
