"""Fetches a study's tables and series, from files or from memory, and records what was read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.common.errors import InputError, Problems, suggest
from simulator.common.safe_files import file_sha256
from simulator.loading.input_cache import InputCache
from simulator.loading.settings.keys import TableFile
from simulator.loading.tables import Layout, headers_to_read, with_our_columns
from simulator.loading.unread_rows import LeftOut, UnreadRows
from simulator.readers.document import Document
from simulator.readers.files import read_table
from simulator.readers.series import Series, SeriesOptions, part_key, read_series, series_from_memory
from simulator.system.columns import Column
from simulator.system.table import Table, parse_table


class Inputs:
    """`memory` holds DataFrames and xarray objects by the dotted key of the file that they stand in for."""

    def __init__(
        self,
        document: Document,
        folder: Path,
        timezone: str,
        memory: Mapping[str, Any],
        cache: InputCache | None = None,
    ) -> None:
        self.document = document
        self.problems = Problems()
        self.notes: list[str] = []
        self.unread_rows = UnreadRows()
        self.hashes: dict[str, str] = {}
        self._folder, self._timezone, self._memory = folder, timezone, memory
        self._asked: set[str] = set()
        self._assumed_zone: dict[str, str] = {}
        self._cache = cache or InputCache()

    def has(self, key: str, options: SeriesOptions | TableFile | None) -> bool:
        self._asked.add(key)
        return key in self._memory or isinstance(options, TableFile) or _names_a_source(options)

    def series(
        self,
        key: str,
        options: SeriesOptions | None,
        *,
        keep_gaps: bool = False,
        units: Sequence[str] = ("MW",),
        default_data: str | None = None,
        may_jump: bool = False,
    ) -> Series:
        """`units` are those that its values may be converted to.

        `default_data` is the key of the data in memory that serves if it has no source of its own. With `may_jump`,
        there is no warning of spikes and false zeros.
        """
        options = options or SeriesOptions()
        source = key if self.has(key, options) or not default_data else default_data
        if not self.has(source, options):
            raise InputError(
                f'{self.locate(key)}: this section names no file. Under [{source}], add file = "...".'
            )
        if self._in_memory(source, options):
            data = self._memory[source]
            series = series_from_memory(data, options, timezone=self._timezone, key=key, keep_gaps=keep_gaps)
            self._record_frame(key, series.frame)
        elif given := self._parts_in_memory(key, options):
            series = _read_series(
                options, self._folder, timezone=self._timezone, key=key, keep_gaps=keep_gaps, memory=given
            )
            self._record_frame(key, series.frame)
        else:
            how = options.model_dump_json(include=set(SeriesOptions.model_fields))
            series = self._cache.get(
                (key, how, self._folder.absolute(), self._timezone, keep_gaps),
                partial(
                    _read_series, options, self._folder, timezone=self._timezone, key=key, keep_gaps=keep_gaps
                ),
                lambda series: series.files,
                lambda series: 8 * (series.frame.size + 4 * len(series.frame)),
            )
        for column, (unit, converted_to) in series.converted.items():
            if converted_to not in units:
                raise InputError(
                    f"{series.place}, column {column}: the values would be read in {unit}, which is not a unit of "
                    f'{key}. If they are in {units[0]}, set {key}.unit = "{units[0]}".'
                )
        for path in series.files:
            self.record_file(path)
        if series.is_zone_assumed:
            self._assumed_zone[key] = series.place
        self.notes.append(f"{key}: {' '.join(series.notes)}")
        expected = series.outliers if may_jump else ()
        self.problems.warnings.extend(each for each in series.warnings if each not in expected)
        return series

    def table(
        self, key: str, source: TableFile | None, columns: Sequence[Column], layout: Layout | None = None
    ) -> Table:
        keys, layout = source or TableFile(), layout or Layout()
        if self._in_memory(key, source):
            frame = self._memory[key]
            if not isinstance(frame, pd.DataFrame):
                raise InputError(
                    f"{key}: a {type(frame).__name__} is not a table. Pass a pandas DataFrame instead."
                )
            if frame.index.name is not None and frame.index.name not in frame.columns:
                frame = frame.reset_index()
            self._record_frame(key, frame.astype(str))
            frame, left_out = with_our_columns(
                layout.reshape(frame, keys), keys, columns, key, key, self.problems
            )
            self.unread_rows.record(self.hashes[f"<{key}>"], f"the data for {key}", left_out)
            return parse_table(frame, columns, key, self.problems)
        if keys.file is None:
            raise InputError(f'{self.locate(key)}: this key names no file. Add file = "...".')
        path = self._folder / keys.file.replace("\\", "/")
        table, left_out, found = self._cache.get(
            (
                key,
                keys.model_dump_json(),
                path.absolute(),
                sum(column.required for column in columns),
                layout,
            ),
            partial(_read_table, path, keys, columns, key, layout),
            lambda _: [path.absolute()],
            lambda read: 1000 * (1 + len(read[0])) + 300 * len(read[1]),
        )
        self.unread_rows.record(table.place, table.place, left_out)
        self.record_file(path)
        self.problems.errors.extend(found.errors)
        self.problems.warnings.extend(found.warnings)
        return table

    def warn_of_other_zone(self, zone: str) -> None:
        """The study's days are in `zone`, so a series that was read in another by default is probably misplaced."""
        for key, place in self._assumed_zone.items() if zone != self._timezone else ():
            self.problems.warn(
                f"{place}: the timestamps state no time zone and are read in {self._timezone}, but the load is in "
                f'{zone}. If they are in local time, set {key}.timezone = "{zone}". If they really are in '
                f'{self._timezone}, set that key to "{self._timezone}".'
            )

    def refuse_unused_data(self) -> None:
        for key in sorted(self._memory.keys() - self._asked - {"load"}):
            self.problems.add(
                f"data: nothing in this study reads {key!r}. {suggest(key, sorted(self._asked))}"
            )

    def locate(self, key: str) -> str:
        return self.document.locate(*key.split("."))

    def record_file(self, path: Path) -> None:
        try:
            name = Path(os.path.relpath(path, self._folder)).as_posix()
        except ValueError:  # On Windows, another drive.
            name = path.as_posix()
        path = path.absolute()
        self.hashes[name] = self._cache.get(("hash", path), partial(file_sha256, path), lambda _: [path])

    def _record_frame(self, key: str, frame: pd.DataFrame) -> None:
        digest = hashlib.sha256(repr(list(frame.columns)).encode())
        digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
        self.hashes[f"<{key}>"] = digest.hexdigest()

    def _in_memory(self, key: str, options: SeriesOptions | TableFile | None) -> bool:
        if key in self._memory and options is not None and _names_a_source(options):
            source = "parts" if options.file is None else f"the file {options.file!r}"
            raise InputError(f"{key} is given both as data and as {source}. Remove one of the two.")
        return key in self._memory

    def _parts_in_memory(self, key: str, options: SeriesOptions) -> dict[str, Any]:
        """The data of the parts that name no file."""
        names = [part_key(key, at) for at, part in enumerate(options.parts or ()) if part.file is None]
        self._asked.update(names)
        return {name: self._memory[name] for name in names if name in self._memory}


def _names_a_source(options: SeriesOptions | TableFile | None) -> bool:
    return options is not None and (options.file is not None or bool(getattr(options, "parts", None)))


def _read_series(options: SeriesOptions, folder: Path, **how: Any) -> Series:
    """With paths that still hold when the working folder has changed."""
    series = read_series(options, folder, **how)
    return replace(series, files=tuple(path.absolute() for path in series.files))


def _read_table(
    path: Path, keys: TableFile, columns: Sequence[Column], key: str, layout: Layout
) -> tuple[Table, LeftOut, Problems]:
    names, numeric = ([*layout.numeric_headers, *each] for each in headers_to_read(keys, columns, key))
    raw = read_table(path, names, numeric, sheet=keys.sheet, decimal=keys.decimal, encoding=keys.encoding)
    problems = Problems()
    problems.warnings.extend(raw.warnings)
    frame, left_out = with_our_columns(
        layout.reshape(raw.frame, keys), keys, columns, raw.place, key, problems
    )
    return parse_table(frame, columns, raw.place, problems), left_out, problems
