"""Finds the header of a table whose rows have no dates to find it by."""

import re
from collections import Counter

from simulator.readers.files.cells import Head
from simulator.readers.files.numbers import is_number
from simulator.readers.series.headers import role
from simulator.readers.series.units import unit_named

_MISSING = re.compile(r"#.*[!?]|#?n/?a|nan|null|none|missing|-+", re.IGNORECASE)
_YEAR = re.compile(r"(?:19|20)\d\d")


def names_time(row: list[str]) -> bool:
    return any(role(cell) not in (None, "zone", "repeat") for cell in row if cell)


def find_undated_header(head: Head) -> int | None:
    """The row above the first run of numbers, and one that names a time if there is one.

    -1 where the data has no header, and None where there are no numbers.
    """
    rows = [(at, row) for at, row in enumerate(head) if any(row)]
    widths = Counter(_width(row) for _, row in rows if _is_data(row))
    if not widths:
        return None
    width = widths.most_common(1)[0][0]
    headers = [
        at
        for position, (at, row) in enumerate(rows[:-1])
        if _width(row) >= width
        and (not _is_data(row) or (position == 0 and _is_numbered_header(row, rows[1][1])))
        and any(_is_data(cells) for _, cells in rows[position + 1 : position + 3])
    ]
    if named := [at for at in headers if names_time(head[at])]:
        return named[0]
    numbers = [at for at, row in rows if _is_data(row) and _width(row) >= width and is_number(row[0])]
    # A word further down stands for a missing value.
    headers = [at for at in headers if not numbers or at <= numbers[0]]
    if len(headers) > 1 and all(unit_named(cell) for cell in head[headers[-1]] if cell):
        headers.pop()
    return headers[-1] if headers else -1


def _width(row: list[str]) -> int:
    return max(at + 1 for at, cell in enumerate(row) if cell)


def _is_data(row: list[str]) -> bool:
    return any(is_number(cell) or _MISSING.fullmatch(cell) for cell in row) and not names_time(row[:20])


def _is_numbered_header(row: list[str], below: list[str]) -> bool:
    """Scenarios that are called by their years, or what pandas writes above an index."""
    years = len(row) > 1 and all(map(_YEAR.fullmatch, row)) and row == sorted(set(row))
    return years or (not row[0] and below[0] in ("0", "1")) or (not _is_data(row[:1]) and is_number(below[0]))
