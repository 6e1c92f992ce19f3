"""Takes out the rows that only give a day its title, as reports made for the eye have them."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from simulator.common.formatting import count
from simulator.readers.files.cells import Cells, as_text, is_empty, texts
from simulator.readers.files.headed import HeadedTable
from simulator.readers.files.numbers import is_number
from simulator.readers.files.phrases import is_or_are
from simulator.readers.series.context import Context
from simulator.readers.series.headers import role
from simulator.readers.series.stamps import is_clock, is_date, parse_text


def without_day_titles(table: HeadedTable, above: str, context: Context) -> HeadedTable:
    """Where only the titles have dates, these become a column. `above` is what stands just above the header."""
    if len(table.columns) < 2:
        return table
    filled = np.sum([~is_empty(column) for column in table.columns], axis=0)
    lone, data = np.flatnonzero(filled == 1), np.flatnonzero(filled > 1)
    if not len(data) or not (len(lone) or above) or len(lone) > len(data):
        return table
    sample = [column[data[:50]] for column in table.columns]
    has_hours = any(_holds_hours(name, cells) for name, cells in zip(table.names, sample, strict=True))
    has_dates = any(_holds_dates(name, cells) for name, cells in zip(table.names, sample, strict=True))
    if not has_hours and not any((_seconds(cells) > 0).any() for cells in sample if cells.dtype == object):
        return table

    lone = lone[lone < data[-1]]
    cells = np.array(["".join(table.row(at)) for at in lone], dtype=object)
    seconds = _seconds(cells)
    untimed = np.isnan(seconds) | ((seconds == 0) & has_hours)
    titles = {
        int(at): _date_in(cell)
        for at, cell in zip(lone[untimed], cells[untimed], strict=True)
        if not is_number(cell) and not is_clock(cell) and (at > data[0] or _date_in(cell))
    }
    # Spreadsheets write midnight as the date alone, so one such row may be an hour with no value.
    first = min(titles, default=0)
    is_midnight = not has_hours and len(titles) == 1 and is_date("".join(table.row(first)))
    if is_midnight and not (_seconds(np.array(table.row(first + 1), dtype=object)) == 0).any():
        return table
    if titles and not has_dates:
        table = _with_dates(table, {-1: _date_in(above), **titles})
    if not titles:
        return table
    context.note(
        f"{table.locate(first)}: this row is a title, not data. In all, {count(len(titles), 'such row')} "
        f"{is_or_are(len(titles))} left out."
    )
    return table.take(np.delete(np.arange(len(table.rows)), list(titles)))


def _seconds(cells: Cells) -> np.ndarray:
    stamps = parse_text(texts(cells))
    return np.where(stamps.dated, stamps.seconds, np.nan)


def _holds_hours(name: str, cells: Cells) -> bool:
    first = as_text(cells[0])
    return is_clock(first) or (
        role(name) in ("hour", "period", "time") and first.isdigit() and len(first) <= 4
    )


def _holds_dates(name: str, cells: Cells) -> bool:
    filled = texts(cells[~is_empty(cells)])
    least_digits = {"year": 1, "day": 5, "time": 5}.get(role(name) or "", math.inf)
    return any(is_date(cell) or (cell.isdigit() and len(cell) >= least_digits) for cell in filled)


def _date_in(title: str) -> str:
    """The longest run of words in a title that is a date, or nothing."""
    words = title.split()[:12]
    runs = (
        " ".join(words[start:end]).strip("():,.") for start, end in combinations(range(len(words) + 1), 2)
    )
    return max(filter(is_date, runs), key=len, default="")


def _with_dates(table: HeadedTable, titles: dict[int, str]) -> HeadedTable:
    positions = [at for at, date in titles.items() if date or at < 0]
    dates = np.array([titles[at] for at in positions], dtype=object)
    if not any(dates):
        return table
    column = dates[np.searchsorted(positions, np.arange(len(table.rows)), side="right") - 1]
    return replace(table, names=["Date of the title", *table.names], columns=[column, *table.columns])
