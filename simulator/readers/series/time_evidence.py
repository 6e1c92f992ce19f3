"""What a column's own cells show of its fitness to time the rows."""

import re

import numpy as np

from simulator.readers.files.cells import Cells, is_empty
from simulator.readers.series.context import DAY, HOUR
from simulator.readers.series.stamps import parse_dates

_SKY = re.compile(r"sun ?_?(?:rise|set|up|down)|moon|dawn|dusk|twilight|noon|sonnen", re.IGNORECASE)
_ABOUT_THE_ROW = re.compile(
    r"updat|creat|modif|publi|issue|revis|retriev|download|insert|execut|evaluat|peak|max|min(?!ute)",
    re.IGNORECASE,
)
_ROWS_TRIED = 2000


def names_the_sky(header: str) -> bool:
    """Sunrise and the like are times in the weather, and never the time of a row."""
    return bool(_SKY.search(header))


def names_an_event(header: str) -> bool:
    """Whether the header speaks of when something happened to the row, or within it: an update, or a peak."""
    return bool(_ABOUT_THE_ROW.search(header))


def share_filled(column: Cells) -> float:
    return 1 - np.count_nonzero(is_empty(column)) / len(column)


def changes(column: Cells) -> int:
    """How often a row differs from the one above, empty rows aside."""
    cells = column[~is_empty(column)]
    return int(np.count_nonzero(cells[1:] != cells[:-1]))


def advances_hourly(column: Cells) -> bool:
    """Whether a column of stamps moves on by hours or less, as a time of issue or of sunrise does not."""
    cells = column[~is_empty(column)]
    moved = cells[np.r_[True, cells[1:] != cells[:-1]]][:_ROWS_TRIED]
    stamps = parse_dates(moved)
    days = np.unique((stamps.year * 13 + stamps.month) * 32 + stamps.day, return_inverse=True)[1]
    steps = np.diff(np.unique(days * DAY + np.nan_to_num(stamps.seconds)))
    return len(steps) > 0 and bool(np.median(steps) <= 6 * HOUR)
