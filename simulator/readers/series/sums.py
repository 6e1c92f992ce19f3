"""Adds columns, and the series of a long file, into one."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import texts
from simulator.readers.files.headed import fold
from simulator.readers.series.columns import find_column, may_label, names_in
from simulator.readers.series.context import DAY, HOUR, Context, Origin, Readings
from simulator.readers.series.dated import DatedTable
from simulator.readers.series.quantities import (
    column_advice,
    is_estimate,
    is_no_power,
    names_a_total,
    quantities_in,
    quantity_read,
)

SUM = "sum"
_CLOSE = 2e-3
"""How near to the sum of its parts a published total is, as a share of it."""


def split_by_label(dated: DatedTable, context: Context) -> dict[str, tuple[DatedTable, np.ndarray]]:
    """The series of a long file by name, each with its rows. A file that is not long is one, named ""."""
    table, stamps = dated.table, dated.times.stamps
    listed = [
        find_column(table, name, "where", context)
        for name, wanted in context.options.where.items()
        if len(names_in(wanted)) > 1 and name not in dated.source.selected
    ]
    asked = [
        find_column(table, name, "column", context) for name in dated.source.asked if name in table.names
    ]
    others = [at for at in dated.free if at not in asked and may_label(table, at)]
    codes = {at: pd.factorize(texts(table.columns[at]))[0] for at in (*listed, *others)}
    seconds = np.nan_to_num(stamps.seconds)
    times = _combined([pd.factorize(one)[0] for one in (stamps.year, stamps.month, stamps.day, seconds)])
    # The hour that the clocks repeat comes twice in every series, so the small hours say nothing.
    telling = (seconds > 3 * HOUR) & (seconds < DAY)
    telling = telling if telling.any() else ~telling

    def repeats(labels: list[int]) -> int:
        keys = _combined([times, *(codes[at] for at in labels)])[telling]
        return len(keys) - len(pd.unique(keys))

    labels = listed
    while others and repeats(labels):
        best = min(
            others,
            key=lambda at: (repeats([*labels, at]), codes[at].max(), table.columns[at].dtype != object),
        )
        if repeats([*labels, best]) == repeats(labels):
            break
        labels, others = [*labels, best], [at for at in others if at != best]
    if not labels:
        return {"": (dated, np.arange(len(times)))}
    groups = _combined([codes[at] for at in labels])
    # Codes that go with the labels, such as a zone's number, are no more data than they are.
    fixed = [at for at in others if _combined([groups, codes[at]]).max() == groups.max()]
    dated = replace(dated, free=[at for at in dated.free if at not in (*labels, *fixed)])
    rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    return {
        " ".join(table.row(own[0])[at] for at in labels) or "(blank)": (dated.take(own), own) for own in rows
    }


def _combined(codes: list[np.ndarray]) -> np.ndarray:
    return reduce(lambda one, other: pd.factorize(one * (other.max() + 1) + other)[0], codes)


def add_up(series: dict[str, Readings], context: Context) -> Readings:
    """The sum of all the series' columns, with a gap wherever one of them has a gap or no row."""
    labels, every = list(series), list(series.values())
    place, columns = every[0].origin.place, every[0].names
    _check_columns(columns, len(every) > 1, place, context)
    seconds = reduce(np.union1d, (one.seconds for one in every))
    terms = [(at, column) for at, one in enumerate(every) for column in range(len(one.names))]
    ids = np.full((len(seconds), len(every)), -1)
    values = np.full((len(seconds), len(terms)), np.nan)
    for at, one in enumerate(every):
        positions = np.searchsorted(seconds, one.seconds)
        ids[positions, at] = one.ids
        first = terms.index((at, 0))
        values[positions, first : first + len(one.names)] = one.values
    names = [
        f"{labels[at]} {every[at].names[column] if len(columns) > 1 or not labels[at] else ''}".strip()
        for at, column in terms
    ]
    kept = _without_total(values, names, place, context)
    context.note(f"The series is the sum of {listing([names[term] for term in kept])}.")
    _check_same_terms([names[term] for term in kept], place, context)
    missing = np.isnan(values[:, kept])
    shown = np.array(kept)[missing.argmax(axis=1)]

    def locate(position: int) -> str:
        at = int(np.argmax(ids[position] >= 0))
        return every[at].origin.locate(ids[position, at])

    def cell(position: int, _: int) -> str:
        at, column = terms[shown[position]]
        if not missing[position].any():
            return f"{locate(position)}: the sum {values[position, kept].sum():,.6g}"
        if ids[position, at] < 0:
            return f"{locate(position)}: {labels[at]!r} has no row for this time, so the sum"
        return every[at].origin.cell(ids[position, at], column)

    name = columns[0] if len(columns) == 1 else SUM
    total = values[:, kept].sum(axis=1, keepdims=True)
    return Readings(seconds, total, np.arange(len(seconds)), [name], Origin(place, locate, cell))


def _check_same_terms(names: list[str], place: str, context: Context) -> None:
    """A zone that one year's file lacks would make that year's load too low."""
    for other, theirs in list(context.added.items())[:1]:
        shared = set(map(fold, names)) & set(map(fold, theirs))
        if only := [name for name in (*names, *theirs) if fold(name) not in shared]:
            raise InputError(
                f"{place} and {other} do not both have {listing(only)}, so their sums are not comparable. "
                "Add what is missing, or name the same columns and rows in both."
            )
    context.added[place] = names


def _check_columns(names: list[str], is_long: bool, place: str, context: Context) -> None:
    """Columns that the user has not named must at least be of one kind."""
    keys = context.keys
    if quantity_read(context) == "temperature" and (is_long or len(names) > 1):
        context.warn(
            f"{place}: {keys.name('sum')} adds up the temperatures. To average them instead, list them as "
            "parts with weights."
        )
    if context.options.column or len(names) < 2:
        return
    kinds = set().union(*map(quantities_in, names))
    if (
        is_long
        or any(map(is_no_power, names))
        or ("load" in kinds and len(kinds) > 1)
        or len(set(map(is_estimate, names))) > 1
    ):
        raise InputError(
            f"{place}: {keys.name('sum')} would add up {listing(names)}, which may not all be one kind of "
            f"quantity. Name the columns to add{column_advice(names, context)}."
        )


def _without_total(values: np.ndarray, names: list[str], place: str, context: Context) -> list[int]:
    """The terms to add. One that is already the sum of the others would double the result."""
    every, whole = list(range(len(names))), values[~np.isnan(values).any(axis=1)]
    if len(names) < 2 or not len(whole):
        return every
    at = int(np.abs(whole).sum(axis=0).argmax())
    total = whole[:, at]
    is_total = (
        len(names) > 2
        and total.any()
        and np.quantile(np.abs(whole.sum(axis=1) - 2 * total) - _CLOSE * np.abs(total), 0.9) <= 0
    )
    asked = [
        *names_in(context.options.column),
        *(one for wanted in context.options.where.values() for one in names_in(wanted)),
    ]
    # Made-up loads of one shape, such as 100, 200 and 300 MW, add up by chance.
    by_chance = (
        is_total
        and not names_a_total(names[at])
        and np.linalg.matrix_rank(whole[:1000], tol=1e-4 * np.linalg.norm(whole[:1000])) < 2
    )
    if is_total and not by_chance and names[at].casefold() not in map(str.casefold, asked):
        context.warn(
            f"{place}: {names[at]!r} is the sum of the others, and is left out so as not to count them twice."
        )
        return [term for term in every if term != at]
    totals = [names[at]] if is_total and not by_chance else list(filter(names_a_total, names))
    if totals and len(totals) < len(names):
        context.warn(
            f"{place}: {listing(totals)} looks like a total, but is added to the others. If it already "
            "includes them, they are counted twice. In that case, list only the series to add in "
            f"{context.keys.name('column')} or {context.keys.name('where')}."
        )
    return every
