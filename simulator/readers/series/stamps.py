"""From the spelling of dates and times to their fields.

Cells that differ only in their digits share a shape. Each shape is matched once, and its digits are then
read for all its cells together, so a spelling may change within a file at no cost.
"""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.files.cells import Cells, shapes, texts
from simulator.readers.files.numbers import NumberColumn
from simulator.readers.series.context import DAY, HOUR
from simulator.readers.series.headers import Stamp
from simulator.readers.series.zone_names import (
    ABBREVIATIONS,
    PREVAILING,
    ZONE_WORDS,
    offset_seconds,
    zone_labelled,
    zone_of_seasons,
)

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: at + 1 for at, name in enumerate(_MONTH_NAMES.split()) for size in (3, 4, 9)}

_MASK = str.maketrans("012345678\u00a0\u202f\u2212\u2013", "999999999  --")
_NAME = f"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\\.?"
_DATES = (
    r"(?P<year>9999)[-/.](?P<month>99?)[-/.](?P<day>99?)",
    r"(?P<month>99?)(?P<open>[-/.]) ?(?P<day>99?)[-/.] ?(?P<year>9999|99)",
    rf"(?P<day>99?)[-/. ]*{_NAME}[-/, ]*(?P<year>9999|99)",
    rf"{_NAME}[-/ ]*(?P<day>99?)(?:st|nd|rd|th)?[-/, ]+(?P<year>9999|99)",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ](?P<day>99?)",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_MONTHS_ALONE = (r"(?P<year>9999)[-/](?P<month>99)", rf"{_NAME}[- ](?P<year>9999|99)")
_CLOCK = (
    r"(?P<label>he|hb|hour ending|hour|hr|h)? ?(?P<hour>99?)"
    r"(?:[:.h]?(?P<minute>99)(?:[:.]?(?P<second>99)(?:[.,](?P<tenths>9)9*)?)?)?"
    r" *(?:(?P<half>[ap])\.? ?m(?!erica)\.?)? ?(?P<repeat>dst|x|\*)?"
)
_ABBREVIATION = "|".join([*ABBREVIATIONS, *PREVAILING])
_LABEL = rf"[a-z]{{2,}} ?/ ?[a-z][a-z_/-]+|(?:{'|'.join(ZONE_WORDS)})(?: prevailing)?(?: time)?"
_ZONE = (
    rf" *\(?(?P<zone>{_ABBREVIATION})?"
    r"(?: ?(?P<sign>[+-])(?P<zone_hours>99?)(?::?(?P<zone_minutes>99))?)?\)?"
    rf"(?: *[(\[]?(?P<zone_label>{_LABEL}|(?<=\[)\w+)[)\]]?)?"
)
_UNTIL = r"(?P<until> +(?:-|to) +9.*)?"
_AFTER_RANGE = re.compile(
    r"\d:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[ap]\.?m\b\.?)? *([(\[].*[)\]]|[a-z].*|[+-]\d\d:?\d\d)$"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_PATTERNS = (
    *(f"{_WEEKDAY}{date}(?:(?:[ ,_:t-]+|(?<=9{{8}})){_CLOCK}{_ZONE}{_UNTIL})?" for date in _DATES),
    *_MONTHS_ALONE,
    rf"{_CLOCK}(?P<until> ?- ?99?(?::99)?)(?<!:99:99-99:99)",
    f"{_CLOCK}{_ZONE}{_UNTIL}",
)
_DAYS_OF_YEAR = (
    rf"{_NAME}[-/ ]*(?P<day>99?)(?:st|nd|rd|th)?",
    rf"(?P<day>99?)[-/. ]*{_NAME}",
    r"(?P<month>99?)(?P<open>[-/]|\.(?=99?[. ]))(?P<day>99?)\.?",
)
_PLAIN_CLOCK = rf"(?=99?(?::99(?::99)?(?![:9])| ?[ap]\.? ?m)|h){_CLOCK}{_ZONE}"
_TIMES_OF_YEAR = tuple(f"{_WEEKDAY}{day}[ ,t]+{_PLAIN_CLOCK}" for day in _DAYS_OF_YEAR)
"""Tried first, since the hour of "Jan 1, 12:00 am" would pass for a year."""
_EXCEL_1970 = 25569


@dataclass
class Stamps:
    """Fields by row. Where `open`, the month and the day may have to change places."""

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    open: np.ndarray
    dated: np.ndarray
    seconds: np.ndarray
    """Since midnight; NaN without a time of day."""
    offset: np.ndarray
    """Seconds east of UTC; NaN where none is stated."""
    repeat: np.ndarray
    """Marked as the second of a repeated hour."""
    says: set[Stamp] = field(default_factory=set)
    zone: str | None = None
    separators: set[str] = field(default_factory=set)
    """Those of the open dates."""
    labels: set[str] = field(default_factory=set)
    """What stands for a zone beside the times, such as `edt`, in lower case."""

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        year, month, day = np.zeros((3, count), dtype=np.int64)
        is_open, dated, repeat = np.zeros((3, count), dtype=bool)
        seconds, offset = np.full((2, count), np.nan)
        return cls(year, month, day, is_open, dated, seconds, offset, repeat)

    def take(self, kept: np.ndarray) -> "Stamps":
        arrays: dict[str, Any] = {
            name: one[kept] for name, one in vars(self).items() if isinstance(one, np.ndarray)
        }
        return replace(self, **arrays)


@lru_cache(maxsize=4096)
def _match(shape: str, yearless: bool = False) -> re.Match[str] | None:
    if len(shape) > 90 or "9" not in shape or len(shape.lower()) != len(shape):
        return None
    patterns = (*_TIMES_OF_YEAR, *(_DAYS_OF_YEAR if yearless else _PATTERNS))
    return next(filter(None, (re.fullmatch(pattern, shape.lower()) for pattern in patterns)), None)


def is_yearless(cell: str) -> bool:
    """Whether the cell is spelled like a day of the year, with or without a time."""
    return _match(cell.translate(_MASK), True) is not None


def is_date(cell: str) -> bool:
    """Whether the cell is spelled like a date. Bare digits are not, since a figure may have as many."""
    match = _match(cell.translate(_MASK))
    return match is not None and "year" in match.re.groupindex and not cell.isdigit()


def is_clock(cell: str) -> bool:
    """Whether the cell is spelled like a time of day, and not like a figure."""
    match = _match(cell.translate(_MASK))
    if match is None or {"year", "day"} & match.re.groupindex.keys():
        return False
    return ":" in cell or match["label"] in ("he", "hb") or bool(match["half"])


def parse_dates(column: Cells) -> Stamps:
    """Dates with or without times: as text, as datetimes, or as spreadsheet or Unix numbers."""
    if isinstance(column, pd.DatetimeIndex):
        return _from_datetimes(column)
    first_and_last = texts(column[[0, len(column) // 2, -1]])
    if all(map(is_date, first_and_last)) and column.dtype == object:
        return parse_text(texts(column))
    numbers = as_numbers(column)
    stamps = parse_text(texts(column))
    # Eight, ten or twelve digits from 1900 on are a date; Unix time reaches those figures only in 2030.
    serial = (numbers >= 10_000) & (numbers < 110_000)
    unix, unix_ms = (numbers >= 1e8) & (numbers < 1.9e9), (numbers >= 5e11) & (numbers < 5e12)
    for among, seconds in (
        (serial, (numbers - _EXCEL_1970) * DAY),
        (unix, numbers),
        (unix_ms, numbers / 1e3),
    ):
        if among.any():
            _fill(stamps, among, np.round(seconds[among]).astype(np.int64))
    stamps.offset[unix | unix_ms] = 0
    return stamps


def as_numbers(column: Cells) -> np.ndarray:
    """Parts of a time as floats. They have no thousands separators, so either mark is a decimal mark."""
    spelled = NumberColumn("", column)
    values = spelled.values(".")
    values = np.where(np.isnan(values), spelled.values(","), values)
    return np.where(np.abs(values) < 1e15, values, np.nan)


def _from_datetimes(index: pd.DatetimeIndex) -> Stamps:
    stamps, known = Stamps.blank(len(index)), ~index.isna()
    wall = index[known].tz_localize(None)
    _fill(stamps, known, wall.round("s").as_unit("s").asi8)
    if index.tz is not None:
        stamps.offset[known] = (wall - index[known].tz_convert(None)).total_seconds()
        stamps.zone = zone_labelled(str(index.tz)) if "/" in str(index.tz) else None
    return stamps


def _fill(stamps: Stamps, at: np.ndarray, seconds: np.ndarray) -> None:
    days = (seconds // DAY).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    stamps.year[at] = months.astype(np.int64) // 12 + 1970
    stamps.month[at] = months.astype(np.int64) % 12 + 1
    stamps.day[at] = (days - months).astype(np.int64) + 1
    stamps.seconds[at] = seconds % DAY
    stamps.dated[at] = True


def parse_text(cells: np.ndarray, *, yearless: bool = False) -> Stamps:
    """Dates, times of day or both. A cell that is neither stays undated, with NaN seconds.

    A date with no year has its month and day, and stays undated too. `yearless` reads only such dates.
    """
    stamps = Stamps.blank(len(cells))
    codes, distinct = shapes(cells, _MASK)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, at in zip(distinct, groups, strict=False):
        if match := _match(shape, yearless):
            characters = cells[at].astype(f"U{len(shape)}").view(np.uint32).reshape(len(at), len(shape))
            _read_shape(stamps, at, match, characters)
            named = match.groupdict()
            if named.get("until") and not (named.get("zone") or named.get("sign")):
                _read_zone_after_range(stamps, at, cells[at], match)
    return stamps


def _read_zone_after_range(stamps: Stamps, at: np.ndarray, cells: np.ndarray, match: re.Match[str]) -> None:
    """A range states its zone once, at its end. Only an offset's digits can differ within one shape."""
    if not (found := _AFTER_RANGE.search(match.string, match.start("until"))) or not (
        label := found[1].strip("()[] ")
    ):
        return
    if "9" in label or ABBREVIATIONS.get(label) == 0:
        codes, distinct = pd.factorize(np.array([cell[found.start(1) :] for cell in cells], dtype=object))
        offsets = np.array([offset_seconds(one.strip("()[] ")) for one in distinct], dtype=float)
        stamps.offset[at] = offsets[codes]
        return
    # Across a clock change the abbreviation is that of the range's end, so it cannot place the beginning.
    stamps.labels.add(label)
    stamps.zone = (
        (len(stamps.labels) > 1 and zone_of_seasons(stamps.labels)) or zone_labelled(label) or stamps.zone
    )


def _read_shape(stamps: Stamps, at: np.ndarray, match: re.Match[str], characters: np.ndarray) -> None:
    parts = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str, default: int = 0) -> np.ndarray:
        if name not in parts:
            return np.full(len(at), default)
        digits = characters[:, slice(*match.span(name))].astype(np.int64) - ord("0")
        return digits @ 10 ** np.arange(digits.shape[1])[::-1]

    valid = np.ones(len(at), dtype=bool)
    if "hour" in parts:
        hour, minute, second = number("hour"), number("minute"), number("second")
        valid = (minute < 60) & (second < 60) & (hour <= 25)
        if "half" in parts:
            valid &= (hour <= 12) | (parts["half"] == "p")
            hour = hour % 12 + (12 if parts["half"] == "p" else 0)
        seconds = hour * HOUR + minute * 60 + second + (number("tenths") >= 5)
        stamps.seconds[at] = np.where(valid, seconds, np.nan)
        stamps.repeat[at] = "repeat" in parts
        if parts.get("label") in ("he", "hour ending"):
            stamps.says.add("ending")
        elif parts.get("label") == "hb" or "until" in parts:
            stamps.says.add("beginning")
    stamps.labels |= {parts[name] for name in ("zone", "zone_label") if name in parts}
    if "zone_label" in parts:
        stamps.zone = zone_labelled(parts["zone_label"]) or stamps.zone
    if "sign" in parts:
        east = number("zone_hours") * HOUR + number("zone_minutes") * 60
        stamps.offset[at] = east if parts["sign"] == "+" else -east
        valid &= east <= 14 * HOUR
    elif parts.get("zone") in PREVAILING:
        stamps.zone = PREVAILING[parts["zone"]]
    elif "zone" in parts:
        stamps.offset[at] = ABBREVIATIONS[parts["zone"]] * HOUR
    if "year" in parts or "day" in parts:
        stamps.day[at] = number("day", 1)
        stamps.month[at] = MONTHS[parts["name"]] if "name" in parts else number("month")
        if "open" in parts:
            stamps.open[at] = True
            stamps.separators.add(parts["open"])
    if "year" in parts:
        stamps.year[at] = year = number("year")
        # Year 0001 stands for "no date" in many databases, and must not pass for 2001.
        stamps.dated[at] = valid & ((year >= 100) | (len(parts["year"]) == 2))
