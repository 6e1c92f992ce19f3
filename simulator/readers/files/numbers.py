"""How numbers are spelled: decimal marks, thousands separators, minus and percent signs."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from simulator.common.errors import InputError
from simulator.readers.files.cells import Cells, shapes, shown
from simulator.readers.files.options import Decimal, KeyNames

_SPACES = " '\u00a0\u202f\u2009\u2019"
_MINUSES = "\u2212\u2013"
# Zero keeps its own shape, because 0,123 has a decimal comma whereas 1,234 may not.
_DIGITS = str.maketrans("12345678", "99999999")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[-+{_MINUSES}]?{digits}(?:[eE][-+{_MINUSES}]?\d+)?[{_SPACES}]?%?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_COMMON = dict.fromkeys(_SPACES) | dict.fromkeys(_MINUSES, "-")
_RESPELL = {".": str.maketrans(_COMMON | {",": None}), ",": str.maketrans(_COMMON | {".": None, ",": "."})}


@lru_cache(maxsize=4096)
def _marks(shape: str) -> str:
    """The decimal marks with which a cell of this shape is a number."""
    return "".join(
        mark for mark, pattern in _PATTERNS.items() if len(shape) < 64 and pattern.fullmatch(shape)
    )


def is_number(cell: str) -> bool:
    return bool(_marks(cell.translate(_DIGITS)))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell allows alone."""
    return {_marks(cell.translate(_DIGITS)) for cell in cells} & {".", ","}


@dataclass(frozen=True)
class NumberColumn:
    """A column that should hold numbers, before its decimal mark is known."""

    name: str
    column: Cells

    @cached_property
    def _text(self) -> np.ndarray:
        """The positions of the cells that are text."""
        if self.column.dtype != object:
            return np.zeros(0, dtype=int)
        if pd.api.types.infer_dtype(self.column, skipna=False) == "string":
            return np.arange(len(self.column))
        return np.flatnonzero([isinstance(cell, str) for cell in self.column])

    @cached_property
    def _shapes(self) -> tuple[np.ndarray, list[str]]:
        return shapes(self.column[self._text], _DIGITS)

    def matching(self, test: Callable[[str], object]) -> np.ndarray:
        """The positions of the text cells whose shape passes `test`."""
        codes, distinct = self._shapes
        passed = np.array([bool(test(shape)) for shape in distinct], dtype=bool)
        return self._text[passed[codes]] if passed.any() else self._text[:0]

    def is_numeric(self) -> bool:
        """Whether it holds numbers, give or take marks of missing values and a few slips."""
        if self.column.dtype != object:
            return self.column.dtype.kind == "f"
        numbers = len(self.column) - len(self._text) + len(self.matching(_marks))
        slips = self.matching(lambda shape: not _marks(shape) and re.search(r"\d", shape))
        return numbers > 0 and numbers >= len(slips)

    def respelled(self, mark: Decimal) -> tuple[np.ndarray, list[str]]:
        """The positions of the text cells that are numbers, and those cells as `float` reads them."""
        at = self.matching(lambda shape: mark in _marks(shape))
        return at, "\0".join(self.column[at]).translate(_RESPELL[mark]).split("\0") if len(at) else []

    def values(self, mark: Decimal) -> np.ndarray:
        """Floats, with percentages as fractions and NaN for each cell that is no number."""
        if self.column.dtype != object:
            return self.column
        values = self.column.copy()
        values[self._text] = np.nan
        values = values.astype(float)
        at, cells = self.respelled(mark)
        percent = self.matching(lambda shape: shape.endswith("%"))
        values[at] = np.array([cell.rstrip("%") for cell in cells] if len(percent) else cells, dtype=float)
        values[percent] /= 100
        return values


def choose_decimal(
    columns: list[NumberColumn],
    locate: Callable[[int], str],
    *,
    given: str | None,
    usual: Decimal | None,
    keys: KeyNames,
    others: Iterable[NumberColumn] = (),
) -> tuple[Decimal, list[str]]:
    """The file's decimal mark, and a sentence if it rests on the format alone.

    `others` are columns that are not read, but may show the mark.
    """

    def cells(among: Iterable[NumberColumn], test: Callable[[str], object]) -> Iterator[str]:
        for spelled in among:
            for at in spelled.matching(test)[:1]:
                yield f"{locate(at)}, column {spelled.name!r}: {shown(spelled.column[at])}"

    def showing(among: list[NumberColumn]) -> tuple[str | None, str | None]:
        point = next(cells(among, lambda shape: _marks(shape) == "."), None)
        return point, next(cells(among, lambda shape: _marks(shape) == ","), None)

    if given not in (None, ".", ","):
        raise InputError(f'{keys.name("decimal")} is {given!r}. It must be "." or ",".')
    point, comma = showing(columns)
    if given is not None:
        if contrary := comma if given == "." else point:
            raise InputError(
                f"{contrary} does not fit {keys.set('decimal', given)}. Correct the number or the setting."
            )
        return ("." if given == "." else ","), []
    if point and comma:
        raise InputError(
            f"{comma} has a decimal comma, but {point} has a decimal point. Use one mark throughout the file."
        )
    either = next(cells(columns, lambda shape: _marks(shape) == ".," and re.search("[.,]", shape)), None)
    if either and not (point or comma):
        point, comma = showing([spelled for spelled in others if spelled.is_numeric()])
    if bool(point) != bool(comma) or not either:
        return ("," if comma else "."), []
    if usual is None or (point and comma):
        raise InputError(
            f"{either} may have a decimal mark or a thousands separator, and no other number in the file "
            f"shows which. Set {keys.set('decimal', '.')} or {keys.set('decimal', ',')}."
        )
    grouped = next(cells(columns, lambda shape: _marks(shape) and "," in shape), None)
    fix = f"If the comma is a decimal comma, set {keys.set('decimal', ',')}."
    return usual, [f"{grouped} is read with a thousands separator. {fix}"] if grouped else []
