"""A checked table, and the checks that turn a user's cells into one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, suggest
from simulator.common.formatting import count
from simulator.common.names import fold
from simulator.common.size_limits import MAX_TABLE_ROWS
from simulator.system.columns import Column

NEVER = 2**40
"""An hour, or a count, beyond any calendar's."""


@dataclass(frozen=True, eq=False)
class Table:
    """Read-only columns by name, with each row's place in its file for messages.

    A column whose name begins with an underscore is worked out when the study is read, and no user sees it.
    """

    place: str
    rows: NDArray[Any]
    columns: Mapping[str, NDArray[Any]]

    def __post_init__(self) -> None:
        for values in self.columns.values():
            values.setflags(write=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def select(self, which: NDArray[Any] | list[int]) -> "Table":
        """The rows picked by a mask or by positions."""
        return Table(self.place, self.rows[which], {name: self[name][which] for name in self.columns})

    def with_columns(self, changed: Mapping[str, NDArray[Any]]) -> "Table":
        return replace(self, columns={**self.columns, **changed})

    def with_placing(self) -> "Table":
        """With the columns that place each row, for rows that are always in service in a study of one area."""
        placing = {
            "_area": 0,
            "_first_hour": 0,
            "_end_hour": NEVER,
            "_is_counted": True,
            "_is_sampled": False,
        }
        return self.with_columns(
            {
                name: np.full(len(self), value, np.int64 if type(value) is int else bool)
                for name, value in placing.items()
            }
        )

    def in_service(self, hour: int | NDArray[np.int64]) -> NDArray[np.bool_]:
        return (self["_first_hour"] <= hour) & (hour < self["_end_hour"])

    @property
    def is_ever_in_service(self) -> NDArray[np.bool_]:
        return self["_first_hour"] < self["_end_hour"]

    def to_frame(self) -> pd.DataFrame:
        """A copy, in which a limit that is not set is NaN, as a blank cell is."""
        shown = {name: values for name, values in self.columns.items() if not name.startswith("_")}
        return pd.DataFrame(shown, copy=True).replace(np.inf, np.nan)

    def locate(self, position: int) -> str:
        return f"{self.place}, row {self.rows[position]}"

    def refuse(self, problems: Problems, wrong: NDArray[np.bool_], why: Callable[[int], str]) -> None:
        """Add an error for each row that is `wrong`; `why` words it from the row's position."""
        positions = np.flatnonzero(wrong).tolist()
        problems.add_many((f"{self.locate(i)}, {why(i)}" for i in positions), len(positions), self.place)

    def respelled(
        self, column: str, known: Sequence[str], what: str, problems: Problems, among: Any = True
    ) -> "Table":
        """With each cell of `column` in its known spelling. A cell `among` those masked that has none is an error."""
        cells = self[column]
        by_fold = {fold(name): name for name in known}
        spelling = {cell: by_fold.get(fold(cell)) for cell in set(cells)}
        self.refuse(
            problems,
            np.array([bool(cell) and spelling[cell] is None for cell in cells], bool) & among,
            lambda i: f"column {column}: {cells[i]!r} is not {what}. {suggest(cells[i], known)}",
        )
        return self.with_columns({column: np.array([spelling[cell] or cell for cell in cells], object)})


def parse_table(frame: pd.DataFrame, columns: Sequence[Column], place: str, problems: Problems) -> Table:
    """Check `frame` against the declared columns, and fill in defaults. Its index labels its rows.

    A bad cell is added to `problems` and becomes NaN, so that later checks of its row stay silent.
    """
    if len(frame) > MAX_TABLE_ROWS:
        raise InputError(
            f"{place}: the table has {len(frame):,} rows, which is past the limit of {MAX_TABLE_ROWS:,}. If the "
            "rows are resources, merge small ones into larger ones."
        )
    table = Table(place, frame.index.to_numpy(), {})
    for column in columns:
        cells = text_cells(frame[column.name]) if column.name in frame else np.full(len(frame), "", object)
        blank = cells == ""
        if column.required:
            table.refuse(problems, blank, blank_cell(column))
        values = (
            cells if column.kind in ("text", "date", "flag") else _numbers(cells, column, table, problems)
        )
        if not column.required:
            default = table[column.default_from] if column.default_from else column.default
            values = np.where(blank, np.asarray(default, values.dtype), values)
        if column.kind == "flag":
            values = _flags(values, column, table, problems)
        table = table.with_columns({column.name: values})
        if column.choices:
            table = table.respelled(column.name, column.choices, "a valid choice", problems)
    return table


def text_cells(given: pd.Series) -> NDArray[np.object_]:
    if pd.api.types.is_datetime64_any_dtype(given):
        given = given.astype(str).where(given.notna())  # Spells a column of midnights as dates.
    cells = zip(given.tolist() if given.dtype == object else given, given.isna().tolist(), strict=True)
    return np.array(["" if is_blank else str(cell).strip() for cell, is_blank in cells], object)


@cache
def empty_table(columns: tuple[Column, ...]) -> Table:
    return parse_table(pd.DataFrame(columns=[column.name for column in columns]), columns, "", Problems())


def blank_cell(column: Column) -> Callable[[int], str]:
    return lambda _: f"column {column.name}: the cell is empty or NaN. Fill in a value ({column.gloss})."


def _flags(cells: NDArray[Any], column: Column, table: Table, problems: Problems) -> NDArray[np.bool_]:
    words = np.array([cell.lower().removesuffix(".0") for cell in cells], object)
    is_true = np.isin(words, ["true", "yes", "y", "1"])
    unknown = ~is_true & ~np.isin(words, ["false", "no", "n", "0"])
    table.refuse(
        problems,
        unknown,
        lambda i: f"column {column.name}: {cells[i]!r} is neither true nor false. Enter true or false.",
    )
    return is_true


def _numbers(cells: NDArray[Any], column: Column, table: Table, problems: Problems) -> Floats:
    values = np.array(
        [_number(cell, percent=column.kind == "rate") if cell else np.nan for cell in cells], float
    )
    unreadable = ~np.isfinite(values) & (cells != "")
    low, high = ~unreadable & (values < column.least), ~unreadable & (values > column.most)

    def cell(i: int) -> str:
        return f"column {column.name}: {cells[i]!r}"

    like_percent = high & (values <= 100) & (column.kind == "rate")
    like_percent[like_percent] = [not text.endswith("%") for text in cells[like_percent]]

    def too_high(i: int) -> str:
        if like_percent[i]:
            return (
                f"{cell(i)} is above 1. A rate must be a fraction or have a percent sign, so write "
                f"{values[i] / 100:g} or {values[i]:g}%."
            )
        return f"{cell(i)} is above the limit. Enter at most {column.most:g} ({column.unit})."

    table.refuse(
        problems, unreadable, lambda i: f"{cell(i)} is not a number. Enter a number ({column.unit})."
    )
    table.refuse(problems, low, lambda i: f"{cell(i)} is too low. Enter {column.least:g} or more.")
    if is_in_percent := like_percent.sum() > max(1, (values > 0).sum() / 2):
        first = int(like_percent.argmax())
        problems.add(
            f"{table.locate(first)}, {too_high(first)} The same is true of "
            f"{count(int(like_percent.sum()) - 1, 'more row')}, so the column seems to be in percent. If it is, "
            "convert all of its values, including any below 1."
        )
    table.refuse(problems, high & ~(like_percent & is_in_percent), too_high)
    broken = (
        ~(unreadable | low | high) & (np.nan_to_num(values, posinf=0, neginf=0) % 1 > 0) & column.is_whole
    )
    table.refuse(problems, broken, lambda i: f"{cell(i)} is not a whole number. Enter a whole number.")
    return np.where(unreadable | low | high | broken, np.nan, values)


def _number(cell: str, *, percent: bool) -> float:
    try:
        # Moving the exponent, unlike dividing by 100, gives 7.3% the very bits of 0.073.
        return float(f"{cell[:-1].strip()}e-2" if percent and cell.endswith("%") else cell)
    except ValueError:
        return np.nan
