"""A grid's columns under their header, each row with the number that its user sees."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from simulator.common.errors import Problems
from simulator.readers.files.cells import Cells, Grid, as_text, is_empty, shown, texts, tidy
from simulator.readers.files.options import Decimal
from simulator.readers.files.phrases import columns_called, is_or_are


@dataclass(frozen=True)
class HeadedTable:
    place: str
    names: list[str]
    """Headers, "" where a column has none."""
    columns: list[Cells]
    rows: np.ndarray
    usual_decimal: Decimal | None

    def locate(self, position: int) -> str:
        return f"{self.place}, row {self.rows[position]}"

    def take(self, kept: np.ndarray) -> "HeadedTable":
        return replace(self, columns=[column[kept] for column in self.columns], rows=self.rows[kept])

    def row(self, position: int) -> list[str]:
        return [as_text(column[position]) for column in self.columns]

    def quote(self, position: int) -> str:
        return shown(", ".join(filter(None, self.row(position))))


def fold(name: str) -> str:
    """A header reduced to what counts when matching it: `MTTR (Hours)` and `mttr_hours` are the same."""
    return re.sub(r"[\s_()\[\]-]+", "", tidy(name).casefold())


def under_header(grid: Grid, header: int, *, keep_empty_rows: bool = False) -> HeadedTable:
    """The rows below row `header` of the grid, without empty rows and unnamed empty columns."""
    names = [tidy(name) for name in grid.head[header]] if header >= 0 else []
    columns = list(grid.body(header + 1))
    count = len(columns[0]) if columns else 0
    columns += [np.full(count, "", dtype=object)] * (len(names) - len(columns))
    names += [""] * (len(columns) - len(names))
    empty = [is_empty(column) for column in columns]
    kept = [at for at, name in enumerate(names) if name or not empty[at].all()]
    rows = np.arange(count) + header + 1 + grid.first_row
    table = HeadedTable(
        grid.place, [names[at] for at in kept], [columns[at] for at in kept], rows, grid.usual_decimal
    )
    blank = np.logical_and.reduce(empty) if empty else np.zeros(0, dtype=bool)
    return table.take(~blank) if blank.any() and not keep_empty_rows else table


def without_copies(table: HeadedTable) -> tuple[HeadedTable, list[str]]:
    """Without the columns that repeat an earlier one's header and values, and a sentence if there are any."""
    first: dict[str, int] = {}
    copies = [
        at
        for at, name in enumerate(table.names)
        if name
        and first.setdefault(name, at) != at
        and (texts(table.columns[at]) == texts(table.columns[first[name]])).all()
    ]
    if not copies:
        return table, []
    kept = [at for at in range(len(table.names)) if at not in copies]
    names = list(dict.fromkeys(table.names[at] for at in copies))
    return (
        replace(table, names=[table.names[at] for at in kept], columns=[table.columns[at] for at in kept]),
        [
            f"{table.place}: {columns_called(names)} {is_or_are(len(names))} repeated with the same values, "
            "so only the first copy is read."
        ],
    )


def title_rows(grid: Grid, header: int) -> list[str]:
    """A sentence on what stands above the header, if anything does."""
    titles = [", ".join(filter(None, row)) for row in grid.head[: max(header, 0)] if any(row)]
    if not titles:
        return []
    return [
        f"{grid.place}: the header is row {header + 1}, so the text above it, which begins "
        f"{shown(titles[0])}, is left out."
    ]


def check_row_lengths(table: HeadedTable, problems: Problems) -> None:
    """Cells beyond the header mean that a comma split a value, and moved all those after it."""
    width = max((at + 1 for at, name in enumerate(table.names) if name), default=len(table.names))
    if width == len(table.names):
        return
    long = np.flatnonzero(~np.logical_and.reduce([is_empty(column) for column in table.columns[width:]]))
    problems.add_many(
        (
            f"{table.locate(at)}: {table.quote(at)} has more cells than the header's {width}. If the "
            "separator has split a value, put quotes around it. Add a header only if the extra cells are a "
            "column of their own."
            for at in long.tolist()
        ),
        len(long),
        table.place,
    )


def check_distinct(names: list[str], place: str, problems: Problems) -> None:
    for name, count in Counter(names).items():
        if name and count > 1:
            problems.add(
                f"{place}: the header has column {name!r} {count} times. Rename or remove all but one."
            )
