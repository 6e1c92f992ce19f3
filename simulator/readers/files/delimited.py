"""From text to cells: separators and quotes."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, zip_longest

import numpy as np
import pandas as pd

from simulator.common.errors import InputError
from simulator.common.size_limits import MAX_SERIES_VALUES
from simulator.readers.files.cells import HEAD_ROWS, Cells, Grid, Head
from simulator.readers.files.numbers import is_number, marks_shown

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED_COMMA = re.compile(r'"[^",\n]*\d,\d[^"a-zA-Z\n]*"')
_END = "\0end"


def text_grids(text: str, place: str, warnings: list[str], *, keep_text: bool) -> list[Grid]:
    """The text cut at each separator that it may have, the likeliest first.

    Without `keep_text`, columns of plainly spelled numbers come as floats, which is several times faster.
    """
    if stated := _SEPARATOR_LINE.match(text):
        separators, text = [stated[1]], text[stated.end() - 1 :]
    else:
        counts = {separator: text.count(separator, 0, 200_000) for separator in _SEPARATORS}
        separators = sorted(filter(counts.get, counts), key=lambda separator: -counts[separator]) or [","]
    grids = []
    for separator in separators:
        head, starts = _head(text, separator)
        body = partial(_body, text, separator, head, starts, place, keep_text)
        # Where the decimal mark is a comma, spreadsheets separate with semicolons.
        grids.append(Grid(place, head, body, "." if separator == "," else None, warnings=tuple(warnings)))
    return grids


def _head(text: str, separator: str) -> tuple[Head, list[int]]:
    """The first rows, and where in the text each one starts."""
    position = 0

    def lines() -> Iterator[str]:
        nonlocal position
        while position < len(text):
            start, position = position, text.find("\n", position) + 1 or len(text)
            yield text[start:position]

    head, starts = [], [0]
    try:
        for row in islice(csv.reader(lines(), delimiter=separator, skipinitialspace=True), HEAD_ROWS):
            head.append([cell.strip() for cell in row])
            starts.append(position)
    except csv.Error:
        pass  # A wrong separator can cause this. With the right one, reading the body names the row.
    return head, starts


def _body(
    text: str, separator: str, head: Head, starts: list[int], place: str, keep_text: bool, start: int
) -> list[Cells]:
    text = text[starts[start] :]
    if keep_text or start >= len(head):
        return _split_carefully(text, separator, place, start)
    width = max(map(len, head[max(start - 1, 0) :]))
    _check_size(width, text.count("\n"), place)
    mark = _plain_mark(text, separator, [cell for row in head[start : start + 20] for cell in row])
    first = head[start] + [""] * (width - len(head[start]))
    words = [at for at, cell in enumerate(first) if cell and not is_number(cell)]
    try:
        columns = _split_quickly(text, separator, width, words if mark else range(width), mark or ".")
        # A column of numbers that stayed text needs the others as text too, to settle its decimal mark.
        texts = (column[:: len(column) // 100 + 1] for column in columns if column.dtype == object)
        if (
            mark
            and separator != ","
            and any(is_number(cell) and not cell.isdigit() for cells in texts for cell in cells)
        ):
            columns = _split_quickly(text, separator, width, range(width), mark)
    except ValueError:
        return _split_carefully(text, separator, place, start)
    return columns


def _plain_mark(text: str, separator: str, sample: list[str]) -> str | None:
    """The decimal mark, where it is beyond doubt before any cell is looked at closely."""
    if separator == ",":
        return None if '"' in text and _QUOTED_COMMA.search(text) else "."
    if "," not in text and "." not in text:
        return "."
    shown = marks_shown(sample)
    return shown.pop() if len(shown) == 1 else None


def _split_quickly(text: str, separator: str, width: int, as_text: Iterable[int], mark: str) -> list[Cells]:
    frame = pd.read_csv(
        io.BytesIO(text.encode()),
        sep=separator,
        decimal=mark,
        header=None,
        names=range(width),
        dtype=dict.fromkeys(as_text, object),
        keep_default_na=False,
        na_values=[""],
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
    )
    return [_column(values) for _, values in frame.items()]


def _column(values: pd.Series) -> Cells:
    if values.dtype.kind in "iuf":
        return values.to_numpy(dtype=float)
    cells = values.to_numpy(dtype=object, na_value="")
    return np.array([str(cell).strip() for cell in cells], dtype=object)


def _split_carefully(text: str, separator: str, place: str, start: int) -> list[Cells]:
    """Takes rows of any length, and finds the quote that was never closed."""
    rows: list[list[str]] = []
    try:
        lines = chain(io.StringIO(text), [_END])
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            rows.append(row)
            if any("\n" in cell and cell.count(separator) >= max(len(row) - 1, 2) for cell in row):
                break
    except csv.Error:
        rows.append([])
    if rows[-1] != [_END]:
        raise InputError(
            f'{place}, row {start + len(rows)}: a quotation mark (") opens a cell and is not closed in its '
            "row. Close it or remove it."
        )
    rows.pop()
    _check_size(max(map(len, rows), default=0), len(rows), place)
    return [
        np.array([cell.strip() for cell in cells], dtype=object) for cells in zip_longest(*rows, fillvalue="")
    ]


def _check_size(columns: int, rows: int, place: str) -> None:
    if columns * rows > MAX_SERIES_VALUES:
        raise InputError(
            f"{place}: {rows:,} rows of {columns:,} cells exceed the limit of {MAX_SERIES_VALUES:,} cells. "
            "Export fewer columns."
        )
