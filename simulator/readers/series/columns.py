"""Picks the rows and columns that hold a series, and reads their cells as numbers."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing
from simulator.readers.files.cells import is_empty, shown, texts, tidy
from simulator.readers.files.headed import HeadedTable, check_distinct, fold
from simulator.readers.files.numbers import NumberColumn, choose_decimal, is_number
from simulator.readers.files.phrases import columns_called, is_or_are
from simulator.readers.series.context import Context
from simulator.readers.series.quantities import (
    column_advice,
    names_a_label,
    names_a_total,
    nearest,
    quantities_in,
    quantity_read,
    where_advice,
)

_FILL_VALUE = 1e20
"""From here to infinity, a value is a model's or a meter's mark for a missing one."""


def names_in(option: str | list[str] | None) -> list[str]:
    return [option] if isinstance(option, str) else list(dict.fromkeys(option or ()))


def find_column(table: HeadedTable, name: str, key: str, context: Context) -> int:
    """The position of the column that the option `key` names."""
    found = [at for at, header in enumerate(table.names) if header == name]
    found = found or [at for at, header in enumerate(table.names) if fold(header) == fold(name)]
    if not found:
        offer = nearest(name, list(filter(None, table.names)), context)
        raise InputError(f"{table.place}: there is no column {name!r} for {context.keys.name(key)}. {offer}")
    if len(found) > 1:
        raise InputError(f"{table.place}: {len(found)} columns are called {name!r}. Rename all but one.")
    return found[0]


def keep_where(
    table: HeadedTable, selected: Collection[str], context: Context
) -> tuple[HeadedTable, set[int]]:
    """The rows that `where` keeps, and the columns that it uses. Those `selected` have been applied already."""
    used = set()
    for name, given in context.options.where.items():
        if name in selected:
            continue
        at = find_column(table, name, "where", context)
        codes, distinct = pd.factorize(texts(table.columns[at]))
        kept = np.zeros(len(distinct), dtype=bool)
        for wanted in names_in(given):
            exact = np.array([cell == wanted for cell in distinct])
            found = exact if exact.any() else np.array([_alike(cell, wanted) for cell in distinct])
            if not found.any():
                raise InputError(
                    f"{table.place}, column {table.names[at]!r}: no row has {wanted!r}, which "
                    f"{context.keys.name('where')} asks for. {nearest(wanted, list(distinct[:1000]), context)}"
                )
            kept |= found
        table = table.take(kept[codes])
        used.add(at)
    return table, used


def _alike(cell: str, wanted: str) -> bool:
    try:
        return tidy(cell).casefold() == tidy(wanted).casefold() or float(cell) == float(wanted)
    except ValueError:
        return False


def data_columns(table: HeadedTable, asked: list[str], free: list[int], context: Context) -> list[int]:
    """The columns asked for, or else all the numeric ones among those `free` of other duties."""
    problems = Problems()
    if asked:
        chosen = []
        for name in asked:
            with problems.caught():
                chosen.append(find_column(table, name, "column", context))
        problems.stop_if_any()
        if times := [table.names[at] for at in chosen if table.columns[at].dtype.kind == "M"]:
            raise InputError(
                f"{table.place}: there are times, not numbers, in {columns_called(times)}. Name a column of "
                "numbers."
            )
        return list(dict.fromkeys(chosen))

    free = [at for at in free if not _is_row_counter(table, at)]
    blank = [at for at in free if is_empty(table.columns[at]).all()]
    numeric = [at for at in free if at not in blank and NumberColumn("", table.columns[at]).is_numeric()]
    others = [table.names[at] for at in free if at not in blank and at not in numeric]
    names = [table.names[at] for at in numeric]
    if not numeric:
        found = "".join(
            f"Column {table.names[at]!r} begins with {shown(table.columns[at][0])}. " for at in free[:3]
        )
        raise InputError(
            f"{table.place}: there is no column of numbers beside the time. {found}Add a column of values, "
            "or check that this is the right file."
        )
    if others and len(numeric) > 1:
        raise InputError(
            f"{table.place}: the table has text in {columns_called(others)} as well as numbers in "
            f"{listing(names)}, so it is unclear what to read. Name the columns to "
            f"read{column_advice(names, context)}."
        )
    if "" in names and len(names) > 1:
        problems.add(
            f"{table.place}: column {numeric[names.index('')] + 1} has numbers but no header. Add a header "
            "for it."
        )
    check_distinct(names, table.place, problems)
    problems.stop_if_any()
    if unread := others + [table.names[at] for at in blank if table.names[at]]:
        context.warn(
            f"{table.place}: {columns_called(unread)} {is_or_are(len(unread))} left out, because there are "
            "no numbers to read there."
        )
    return numeric


def _is_row_counter(table: HeadedTable, at: int) -> bool:
    """The index that pandas and R write as a first column."""
    column = table.columns[at]
    if at > 0 or table.names[at].lower() not in ("", "unnamed: 0", "index"):
        return False
    cells = texts(column[:100])
    return len(table.names) > 2 and all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)


def read_numbers(table: HeadedTable, chosen: list[int], free: list[int], context: Context) -> np.ndarray:
    """The chosen columns side by side. Blanks, words such as MISSING and values out of range are NaN."""
    spelled = [NumberColumn(table.names[at], table.columns[at]) for at in chosen]
    mark, assumed = choose_decimal(
        spelled,
        table.locate,
        given=context.options.decimal,
        usual=table.usual_decimal,
        keys=context.keys,
        others=(NumberColumn(table.names[at], table.columns[at]) for at in free if at not in chosen),
    )
    context.notes += assumed
    # A word stands for a missing value, but "12 MW" or "1.2.3" is a value mistyped.
    slips = [
        (column, at)
        for column, one in enumerate(spelled)
        for at in one.matching(
            lambda shape: not is_number(shape) and re.search(r"\d", shape.replace("/0!", ""))
        )
    ]
    context.problems.add_many(
        (
            f"{table.locate(at)}, column {spelled[column].name!r}: "
            f"{shown(spelled[column].column[at])} is not a number. "
            "Write the number alone, in the column's unit."
            for column, at in slips
        ),
        len(slips),
        table.place,
    )
    values = np.array([column.values(mark) for column in spelled]).T
    values[np.abs(values) >= _FILL_VALUE] = np.nan
    if limits := context.options.valid_range:
        values[(values < limits[0]) | (values > limits[1])] = np.nan
    # The read will stop for the slips. As zeros, they are not reported a second time as gaps.
    for column, at in slips:
        values[at, column] = 0
    return values


def may_label(table: HeadedTable, at: int) -> bool:
    """Whether a column may tell the series of a long file apart: it holds words, or is named like a code."""
    return names_a_label(table.names[at]) or not NumberColumn("", table.columns[at]).is_numeric()


def suggest_where(
    table: HeadedTable, first: int, second: int, labels: list[int], context: Context
) -> str | None:
    """A fix for two rows of one time, if a column tells them apart as in a long file."""
    for at in sorted(labels, key=lambda at: table.columns[at].dtype != object):
        cells, name = texts(table.columns[at]), table.names[at]
        distinct = list(pd.unique(cells))
        if cells[first] == cells[second] or 2 * len(distinct) > len(cells) or not may_label(table, at):
            continue
        fix = (
            f"Column {name!r} contains {listing(distinct)}. Keep one of them with "
            f"{where_advice(name, distinct, context)}"
        )
        # Zones add up to a load. Fuels, weather stations, forecasts and a system's own total do not.
        listed = fold(name) in map(fold, context.options.where)
        zones = quantity_read(context) in ("load", None) and not any(
            names_a_total(label) or quantities_in(label) for label in distinct
        )
        if (listed or zones) and not context.options.sum:
            fix += f". If they are parts of one whole, add them up with {context.keys.set('sum', True)}"
        return f"{fix}."
    return None
