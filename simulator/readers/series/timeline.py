"""Lays the hours of one or more files on a single unbroken run of hours."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.common.formatting import count
from simulator.common.size_limits import MAX_HOURS, MAX_SERIES_VALUES
from simulator.readers.files.headed import fold
from simulator.readers.series.context import DAY, HOUR, Context, Origin, Readings, when


@dataclass(frozen=True)
class Timeline:
    start: int
    """The first hour's beginning, in UTC seconds."""
    values: np.ndarray
    """By hour and column, NaN in gaps."""
    names: list[str]
    place: str
    origins: list[Origin]
    files: np.ndarray
    """For each hour, its index into `origins`; -1 where no row has it."""
    ids: np.ndarray

    def second(self, position: int) -> int:
        return self.start + int(position) * HOUR

    @property
    def repeats_reading(self) -> np.ndarray:
        """For each hour, whether it comes from the same reading as the hour before, as in a file of days."""
        return np.r_[False, (np.diff(self.files) == 0) & (np.diff(self.ids) == 0)]

    def locate(self, position: int) -> str:
        position = range(len(self.files))[position]
        if self.files[position] >= 0:
            return self.origins[self.files[position]].locate(self.ids[position])
        return f"after {self.locate(int(np.flatnonzero(self.files[:position] >= 0)[-1]))}"

    def cell(self, position: int, column: int) -> str:
        if self.files[position] < 0:
            return f"{self.locate(position)}, column {self.names[column]!r}"
        return self.origins[self.files[position]].cell(self.ids[position], column)


def lay_out(parts: list[Readings], place: str, context: Context, *, keep_gaps: bool) -> Timeline:
    parts = [_with_columns_of(parts[0], part, context) for part in parts]
    origins = [part.origin for part in parts]
    files = np.repeat(np.arange(len(parts)), [len(part.ids) for part in parts])
    seconds, ids = (
        np.concatenate([part.seconds for part in parts]),
        np.concatenate([part.ids for part in parts]),
    )
    values = np.concatenate([part.values for part in parts]) if len(parts) > 1 else parts[0].values

    def locate(at: int) -> str:
        return f"{origins[files[at]].locate(ids[at])} ({when(seconds[at], context.zone_name)})"

    if len(parts) > 1:
        # Of two rows for one hour, the one with fewer blanks comes first and stays.
        order = np.lexsort((np.isnan(values).sum(axis=1), seconds))
        seconds, values, files, ids = seconds[order], values[order], files[order], ids[order]
        again = np.flatnonzero(np.diff(seconds) == 0) + 1
        agree = (np.isclose(values[again], values[again - 1], rtol=1e-9) | np.isnan(values[again])).all(
            axis=1
        )
        fix = "If one row replaces the other, delete the older row."
        if 4 * np.count_nonzero(~agree) > len(seconds):
            key = context.keys.name("part" if context.keys.table is None else "parts")
            fix = (
                "The files of one series are joined end to end. To add up files that cover the same hours, "
                f"list them with {key}."
            )
        context.refuse_rows(
            again[~agree],
            lambda at: f"{locate(at)} repeats the hour of {locate(at - 1)} with another value. {fix}",
            place,
        )
        if len(again):
            context.warn(
                f"{locate(again[0])}: the files overlap and agree in {count(len(again), 'hour')}. Each of "
                "those hours is read only once."
            )
            seconds, values, files, ids = (
                np.delete(array, again, axis=0) for array in (seconds, values, files, ids)
            )
    context.refuse_rows(
        np.flatnonzero((seconds - seconds[0]) % HOUR)[:1],
        lambda at: f"{locate(at)} is not a whole number of hours after {locate(0)}. Check their time zones.",
        place,
    )

    hour_count = int(seconds[-1] - seconds[0]) // HOUR + 1
    if hour_count > len(seconds):
        # Found before the hours between are laid out, which a mistyped year would make millions.
        jump = int(np.diff(seconds).argmax())
        stray = min(jump + 1, len(seconds) - jump - 1) < 24
        if seconds[jump + 1] - seconds[jump] > 300 * DAY and (stray or not keep_gaps):
            raise InputError(
                f"{locate(jump + 1)} comes {(seconds[jump + 1] - seconds[jump]) // DAY:,} days after "
                f"{locate(jump)}, with no rows in between. Correct the date, or add the rows that are "
                "missing. If the file is a typical year with months from several years, set "
                f"{context.keys.name('start')}."
            )
    if hour_count > MAX_HOURS or hour_count * values.shape[1] > MAX_SERIES_VALUES:
        raise InputError(
            f"{place}: {hour_count:,} hours of {count(values.shape[1], 'column')} exceed the limit of "
            f"{MAX_HOURS:,} hours or {MAX_SERIES_VALUES:,} values. Read fewer years or columns."
        )
    if hour_count > len(seconds):
        at = (seconds - seconds[0]) // HOUR
        values, files, ids = (
            _spread(values, at, hour_count, np.nan),
            _spread(files, at, hour_count, -1),
            _spread(ids, at, hour_count, 0),
        )
    return Timeline(int(seconds[0]), values, parts[0].names, place, origins, files, ids)


def _spread(array: np.ndarray, at: np.ndarray, hour_count: int, missing: float) -> np.ndarray:
    full = np.full((hour_count, *array.shape[1:]), missing, dtype=array.dtype)
    full[at] = array
    return full


def _with_columns_of(first: Readings, part: Readings, context: Context) -> Readings:
    """`part` with its columns in the order of the first file's."""
    if part.names == first.names:
        return part
    wanted, found = [fold(name) for name in first.names], [fold(name) for name in part.names]
    if sorted(wanted) != sorted(found) or len(set(found)) < len(found):
        only = [name for name in part.names if fold(name) not in wanted]
        only += [name for name in first.names if fold(name) not in found]
        raise InputError(
            f"{part.origin.place} and {first.origin.place} do not both have column {listing(only)}. Give "
            "the files the same headers, or name the columns that they share with "
            f"{context.keys.name('column')}."
        )
    order = [found.index(name) for name in wanted]
    origin = replace(part.origin, cell=lambda row, column: part.origin.cell(row, order[column]))
    return replace(part, values=part.values[:, order], names=first.names, origin=origin)
