"""Finds the table of a series among the titles, units and footnotes of an export."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from simulator.common.errors import InputError, Problems
from simulator.common.formatting import count
from simulator.readers.files.cells import Grid, Head, as_text
from simulator.readers.files.headed import (
    HeadedTable,
    check_row_lengths,
    fold,
    title_rows,
    under_header,
    without_copies,
)
from simulator.readers.files.numbers import is_number
from simulator.readers.files.phrases import is_or_are
from simulator.readers.series.context import Context
from simulator.readers.series.day_titles import without_day_titles
from simulator.readers.series.headers import role
from simulator.readers.series.stamps import is_clock, is_date
from simulator.readers.series.undated_header import find_undated_header, names_time
from simulator.readers.series.units import unit_named

_DATE_ROLES = ("time", "year", "day", "hour", "period")
_EDGE = 20
"""How many columns at each side of a wide table may hold its dates."""
_MEANT_AS_TIME = re.compile(r"\d(?!\d* [a-zA-Z]{3})")
_LARGE_NUMBER = re.compile(r"(?:1[89]\d\d|2[012]\d\d|\d{5,})(?:[.,]\d*)?")


def find_header(head: Head, time_columns: Collection[str]) -> int | None:
    """The row above the first dates: one that names them if there is one, then the fullest, then the last.

    -1 where the data has no header, and None where there are no dates.
    """
    asked = {fold(name) for name in time_columns}

    def names_dates(header: list[str], at: int) -> bool:
        return at < len(header) and (role(header[at]) in _DATE_ROLES or fold(header[at]) in asked)

    def dates(row: list[str], header: list[str]) -> list[int]:
        edges = (
            range(len(row)) if len(row) <= 2 * _EDGE else [*range(_EDGE), *range(len(row) - _EDGE, len(row))]
        )
        return [
            at
            for at in edges
            if is_date(row[at]) or (_LARGE_NUMBER.fullmatch(row[at]) and names_dates(header, at))
        ]

    def is_data(row: list[str], header: list[str]) -> bool:
        return bool(dates(row, header)) and any(map(is_number, row))

    rows = [(at, row) for at, row in enumerate(head) if any(row)]
    best: int | None = None
    best_score = (False, 0)
    for position, (at, row) in enumerate(rows):
        below = [cells for _, cells in rows[position + 1 : position + 4]]
        header: list[str] = [] if best is None else head[best]
        columns = next(filter(None, (dates(cells, row) for cells in below if is_data(cells, row))), [])
        columns = columns or next(filter(None, (dates(cells, row) for cells in below)), [])
        named = any(names_dates(row, column) for column in columns)
        # One dated row alone may be a detail of the export, unless a header names its date.
        data = [row] if best_score[0] else [row, *below[:1]]
        if not named and all(is_data(cells, header) for cells in data):
            return -1 if best is None else best
        score = (named, sum(map(bool, row)))
        is_units = best == at - 1 and any(unit_named(cell) or cell == "-" for cell in row)
        is_better = score > best_score or (score == best_score and not is_units)
        if columns and not _is_title(row, below) and is_better and (named or not dates(row, [])):
            best, best_score = at, score
    return best


def _is_title(row: list[str], below: list[list[str]]) -> bool:
    """One cell that cannot head the rows below it. A workbook pads it to their width."""
    filled = [at for at, cell in enumerate(row) if cell]
    if len(filled) > 1 or not below:
        return False
    return filled == [0] or (any(below[0][filled[0] + 1 :]) and not any(map(is_date, below[0])))


def header_of(head: Head, time_columns: Collection[str], context: Context) -> tuple[int | None, bool]:
    """The header's row, and whether it was found by the dates below it."""
    found = None if context.options.start else find_header(head, time_columns)
    if found is not None and (found < 0 or names_time(head[found]) or not any(map(is_number, head[found]))):
        return found, True
    # Where only titles have dates, the row above the second title passes for a header.
    undated = find_undated_header(head)
    if found is None or (undated is not None and 0 <= undated < found and role(head[undated][0]) == "hour"):
        return undated, found is not None
    return found, True


def series_table(
    grid: Grid, time_columns: Collection[str], context: Context
) -> tuple[HeadedTable, dict[str, str]]:
    """The rows of data under their header, and by header what a row of units says."""
    found, is_dated = header_of(grid.head, time_columns, context) if grid.first_row else (0, False)
    header = found if found is not None else next((at for at, row in enumerate(grid.head) if any(row)), 0)
    # Among rows that are consecutive hours, an empty one may be an hour.
    table = under_header(grid, header, keep_empty_rows=context.options.start is not None)
    context.problems.warnings += grid.warnings
    context.notes += title_rows(grid, header)
    if header < 0:
        table = replace(table, names=[f"column {at + 1}" for at in range(len(table.names))])
        context.warn(
            f"{table.place}: the table has no header, so its columns are called 'column 1' and so on."
        )
    units: dict[str, str] = {}
    if grid.first_row and len(table.rows) and not context.options.start:
        above = [" ".join(filter(None, row)) for row in grid.head[: max(header, 0)] if any(row)]
        titled = without_day_titles(table, above[-1] if above else "", context)
        table, is_dated = titled, is_dated or len(titled.names) > len(table.names)
    if is_dated and len(table.rows):
        table, units = _trimmed(table, context)
    elif grid.first_row and len(table.rows) and _is_units(table.row(0)):
        units = dict(zip(table.names, table.row(0), strict=True))
        context.note(f"{table.locate(0)}: {table.quote(0)} is read as part of the header.")
        table = table.take(np.arange(1, len(table.rows)))
    table, copies = without_copies(table)
    context.notes += copies
    if not len(table.rows):
        raise InputError(
            f"{table.place}: the table has no rows of data below its header. Add the data, or check that "
            "this is the right file."
        )
    problems = Problems()
    # A DataFrame's rows are all of one length, though its last column may have no name.
    if grid.first_row:
        check_row_lengths(table, problems)
    problems.stop_if_any()
    return table, units


def _is_units(row: list[str]) -> bool:
    return any(map(unit_named, row)) and not any(map(is_number, row))


def _trimmed(table: HeadedTable, context: Context) -> tuple[HeadedTable, dict[str, str]]:
    """Without the units above the data, the totals and notes below it, and headers repeated within it."""
    row_count = len(table.rows)
    timing = [
        column
        for name, column in zip(table.names, table.columns, strict=True)
        if role(name) in _DATE_ROLES
        or (column.dtype == object and any(is_date(as_text(c)) for c in column[:4]))
    ]

    def timed(position: int) -> bool:
        cells = [as_text(column[position]) for column in timing]
        return not cells or any(
            _MEANT_AS_TIME.match(cell) or is_date(cell) or is_clock(cell) for cell in cells
        )

    first = next(
        (at for at in range(row_count) if timed(at) or any(map(is_number, table.row(at)))), row_count
    )
    units: dict[str, str] = {}
    last = next((at for at in reversed(range(first, row_count)) if timed(at)), first - 1)
    for at in range(first):
        units |= {name: cell for name, cell in zip(table.names, table.row(at), strict=True) if cell}
        context.note(f"{table.locate(at)}: {table.quote(at)} is read as part of the header.")
    if below := row_count - last - 1:
        context.warn(
            f"{table.locate(last + 1)}: {count(below, 'row')} without a time at the end of the table "
            f"{is_or_are(below)} left out, beginning with {table.quote(last + 1)}."
        )
    kept = np.zeros(row_count, dtype=bool)
    kept[first : last + 1] = True
    for name, column in zip(table.names, table.columns, strict=True):
        if name and any(column is other for other in timing) and column.dtype == object:
            repeated = kept & (column == name)
            if repeated.any():
                context.note(
                    f"{table.locate(int(repeated.argmax()))}: the header is repeated in this row, so the "
                    "row is left out."
                )
                kept &= ~repeated
    return (table if kept.all() else table.take(kept)), units
