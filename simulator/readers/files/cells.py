"""A grid of cells, as every file format is reduced to."""

import datetime as dt
import math
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.files.options import Decimal

HEAD_ROWS = 200
"""How far down a header is looked for."""

Cells = Any
"""An array of float64 (NaN where empty), an object array of stripped text ("" where empty) among which a
workbook's numbers stay floats, or a DatetimeIndex."""

Head = list[list[str]]


@dataclass(frozen=True)
class Grid:
    place: str
    head: Head
    """The first rows as text, in which to find the header."""
    body: Callable[[int], list[Cells]]
    """The columns, from a row of the grid to the end."""
    usual_decimal: Decimal | None = None
    """The decimal mark that the format implies."""
    first_row: int = 1
    """The number by which a user knows the grid's first row."""
    warnings: tuple[str, ...] = ()


def frame_grid(frame: pd.DataFrame, place: str) -> Grid:
    """A DataFrame as a grid. An index that holds more than row numbers becomes its first columns."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    kept = [level for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    labels = [level.name for level in kept] + list(frame.columns)
    names = [
        " ".join(map(as_text, label)) if isinstance(label, tuple) else as_text(label) for label in labels
    ]
    columns = [_typed(values) for values in (*kept, *(values for _, values in frame.items()))]
    return Grid(place, [names], lambda _: columns, ".", first_row=0)


def _typed(values: pd.Series | pd.Index) -> Cells:
    if isinstance(values.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(values).to_timestamp()
    if values.dtype.kind == "M":
        return pd.DatetimeIndex(values)
    if values.dtype.kind in "iuf":
        return values.to_numpy(dtype=float, na_value=np.nan)
    return native_column(values.to_numpy(dtype=object))


def native_column(values: Sequence[Any]) -> Cells:
    """A column of Python values, as a workbook or a DataFrame holds them."""
    cells = [float(value) if _is_number(value) else as_text(value) for value in values]
    if all(isinstance(cell, float) or not cell for cell in cells):
        return np.array([math.nan if cell == "" else cell for cell in cells], dtype=float)
    return np.array(cells, dtype=object)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool) and value == value


def as_text(value: Any) -> str:
    """A cell as a spreadsheet shows it."""
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def texts(column: Cells) -> np.ndarray:
    """Every cell as text."""
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "string":
        return column
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return np.array([as_text(value) for value in distinct], dtype=object)[codes]


def is_empty(column: Cells) -> np.ndarray:
    return column == "" if column.dtype == object else np.asarray(pd.isna(column))


def tidy(text: str) -> str:
    """Text in which what looks the same is the same: one form of each accent, and plain spaces."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def shown(value: Any) -> str:
    """A cell for a message."""
    text = as_text(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def shapes(cells: np.ndarray, digits: dict[int, int]) -> tuple[np.ndarray, list[str]]:
    """Each cell's spelling with its digits masked, as codes into the distinct spellings.

    A million cells have a handful of shapes, so a pattern is matched once a shape, not once a cell.
    """
    if not len(cells):
        return np.zeros(0, dtype=int), []
    masked = "\0".join(cells).translate(digits).split("\0")
    if len(masked) != len(cells):
        masked = [cell.translate(digits) for cell in cells]
    codes, distinct = pd.factorize(np.array(masked, dtype=object))
    return codes, list(distinct)
