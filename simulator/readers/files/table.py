"""A table of resources or the like, as text cells under known headers."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems
from simulator.common.size_limits import MAX_TABLE_FILE_BYTES, MAX_TABLE_ROWS
from simulator.readers.files.cells import Cells, Head, shown, texts, tidy
from simulator.readers.files.formats import open_grid
from simulator.readers.files.headed import (
    HeadedTable,
    check_distinct,
    check_row_lengths,
    fold,
    title_rows,
    under_header,
    without_copies,
)
from simulator.readers.files.numbers import NumberColumn, choose_decimal, is_number
from simulator.readers.files.options import Decimal, KeyNames

_KEYS = KeyNames("")
_PERCENT = re.compile(r"(?:in)?(?:%|percent|pct)$")
_NEUTRAL_UNITS = {"", "fraction", "pu", "p.u.", "text"}
_UNIT_SPELLINGS = {"h": "hours", "hr": "hours", "hrs": "hours", "°c": "c", "degc": "c"}
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")
"""Result tables put this before text that a spreadsheet would run, and may be given back as input."""
TOTAL_LABEL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class RawTable:
    frame: pd.DataFrame
    """Stripped text, "" where empty. The index is the row number that the user sees."""
    place: str
    warnings: tuple[str, ...]


def read_table(
    path: Path,
    columns: Collection[str],
    numeric: Collection[str],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> RawTable:
    """Read a table whose known headers are `columns`; other columns keep their own header.

    Numbers in the `numeric` columns are respelled for `float`, a percentage with one trailing "%".
    A cell that is no number is left as typed.
    """
    known = {fold(name): name for name in columns}

    def matches(head: Head) -> list[int]:
        return [len({_known_name(cell, known) for cell in row if cell} - {None}) for row in head]

    grid = open_grid(
        path,
        lambda head: max(matches(head), default=0),
        sheet=sheet,
        encoding=encoding,
        keys=_KEYS,
        most_bytes=MAX_TABLE_FILE_BYTES,
        keep_text=True,
    )
    scores = [count + any(row) for count, row in zip(matches(grid.head), grid.head, strict=True)]
    if not any(scores):
        raise InputError(
            f"{grid.place}: the table has no header row. Add a row that names its columns, which may be "
            f"{', '.join(columns)}."
        )
    header = scores.index(max(scores))
    table = under_header(grid, header)
    if len(table.rows) > MAX_TABLE_ROWS:
        raise InputError(
            f"{table.place}: {len(table.rows):,} rows exceed the limit of {MAX_TABLE_ROWS:,}. Check that "
            "this is the right file, or merge some of the rows."
        )

    problems = Problems()
    problems.warnings += [*grid.warnings, *title_rows(grid, header)]
    percent = {_known_name(name, known) or name for name in table.names if _PERCENT.search(fold(name))}
    # One of our own names may end so, and is then a figure in percent. A header in the user's words is a rate.
    percent -= {
        name for name in columns if name.isidentifier() and name.islower() and _PERCENT.search(fold(name))
    }
    table = _without_repeated_header(table, problems)
    table = replace(table, names=[_known_name(name, known) or name for name in table.names])
    table = _without_comments(table, problems)
    table, copies = without_copies(table)
    problems.warnings += copies
    check_distinct(table.names, table.place, problems)
    check_row_lengths(table, problems)
    problems.stop_if_any()
    table = _without_units_row(table, numeric, percent, problems)

    spelled = [
        NumberColumn(*pair) for pair in zip(table.names, table.columns, strict=True) if pair[0] in numeric
    ]
    mark, assumed = choose_decimal(
        spelled, table.locate, given=decimal, usual=table.usual_decimal, keys=_KEYS
    )
    problems.warnings += assumed
    cells = {
        name or f"column {at + 1}": _cells(column)
        for at, (name, column) in enumerate(zip(table.names, table.columns, strict=True))
    }
    for column in spelled:
        at, respelled = column.respelled(mark)
        cells[column.name][at] = respelled
        if column.name in percent:
            _mark_percentages(column, cells[column.name], mark, table.place, problems)
    frame = pd.DataFrame(cells, index=table.rows, dtype=object)
    if _ends_with_total(table, spelled, mark, problems):
        frame = frame.iloc[:-1]
    problems.stop_if_any()
    return RawTable(frame, table.place, tuple(problems.warnings))


def _cells(column: Cells) -> np.ndarray:
    if isinstance(column, pd.DatetimeIndex):  # Spells a column of midnights as dates, as a DataFrame's are.
        return np.where(column.isna(), "", column.astype(str)).astype(object)
    return np.array([_FORMULA_GUARD.sub("", tidy(cell)) for cell in texts(column)], dtype=object)


def _known_name(header: str, known: dict[str, str]) -> str | None:
    folded = fold(header)
    if name := known.get(folded) or known.get(_PERCENT.sub("", folded)):
        return name
    if with_unit := re.fullmatch(r"(.+?)[(\[](.*)[)\]]", header):
        stem, unit = fold(with_unit[1]), fold(with_unit[2])
        if (name := known.get(stem)) and _is_own_unit(unit, name):
            return name
        return known.get(stem + _UNIT_SPELLINGS.get(unit, unit))
    return None


def _is_own_unit(unit: str, name: str) -> bool:
    """Column names carry their unit, so any other unit would be misread."""
    return unit in _NEUTRAL_UNITS or _UNIT_SPELLINGS.get(unit, unit) == name.rpartition("_")[2]


def _without_repeated_header(table: HeadedTable, problems: Problems) -> HeadedTable:
    """Tables that were joined keep a header each."""
    if len(table.columns) < 2:
        return table
    alike = np.flatnonzero(texts(table.columns[0]) == table.names[0]).tolist()
    repeats = [at for at in alike if list(map(tidy, table.row(at))) == table.names]
    if repeats:
        problems.warn(
            f"{table.locate(repeats[0])}: the header is repeated in this row, so the row is left out."
        )
    return table.take(np.delete(np.arange(len(table.rows)), repeats))


def _without_comments(table: HeadedTable, problems: Problems) -> HeadedTable:
    if len(table.columns) < 2:
        return table
    starts = [at for at, cell in enumerate(texts(table.columns[0])) if cell.startswith(("#", "```"))]
    # "#2 turbine" with other cells beside it is a unit, not a comment.
    comments = [at for at in starts if not any(table.row(at)[1:])]
    for at in comments:
        problems.warn(f"{table.locate(at)}: the comment {table.quote(at)} is left out.")
    return table.take(np.delete(np.arange(len(table.rows)), comments))


def _without_units_row(
    table: HeadedTable, numeric: Collection[str], percent: set[str], problems: Problems
) -> HeadedTable:
    """Drop a row of units below the header, and add the columns that it marks "%" to `percent`."""
    if not len(table.rows):
        return table
    cells = dict(zip(table.names, table.row(0), strict=True))
    units = {name: fold(cell) for name, cell in cells.items() if name in numeric and cell}
    if not units or not all(unit == "%" or _is_own_unit(unit, name) for name, unit in units.items()):
        return table
    # A named row with dashes for figures is a resource that lacks them.
    if not any(units.values()) and any(map(fold, cells.values())):
        return table
    percent.update(name for name, unit in units.items() if unit == "%")
    problems.warn(f"{table.locate(0)}: {table.quote(0)} is read as the columns' units.")
    return table.take(np.arange(1, len(table.rows)))


def _mark_percentages(
    column: NumberColumn, cells: np.ndarray, mark: Decimal, place: str, problems: Problems
) -> None:
    bare = np.flatnonzero([is_number(cell) and not cell.endswith("%") for cell in cells])
    if len(bare) and 0 < column.values(mark)[bare].max() <= 1:
        doubt = (
            f"{place}, column {column.name!r}: the header says percent, but no value is above 1. If the "
            "values are fractions, take the percent sign out of the header."
        )
        # A workbook stores a cell that shows 5% as 0.05, so there the doubt is the likelier reading.
        if isinstance(column.column[bare[0]], float):
            problems.add(f"{doubt} Do so too if the cells are formatted as percentages.")
        else:
            problems.warn(doubt)
    cells[bare] += "%"


def _ends_with_total(
    table: HeadedTable, spelled: list[NumberColumn], mark: Decimal, problems: Problems
) -> bool:
    """Whether the last row adds up the others. Read as a resource, it would double the fleet."""
    label = next(filter(TOTAL_LABEL.fullmatch, table.row(-1)), None) if len(table.rows) > 1 else None
    if label is None:
        return False
    columns = [column.values(mark) for column in spelled]
    if any(
        math.isclose(values[-1], np.nansum(values[:-1]), rel_tol=5e-3) for values in columns if values[-1]
    ):
        problems.warn(f"{table.locate(-1)}: the row of totals is left out.")
    else:
        problems.add(
            f"{table.locate(-1)}: {shown(label)} looks like a row of totals, but is not the sum of the rows "
            "above. If it is a total, delete the row. If it is a resource, give it another name."
        )
    return True
