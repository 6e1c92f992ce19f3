"""Files that give every day 24 rows, though they follow the clock, as ISO New England's do.

The hour that the clocks skip is made up as the mean of its neighbours, and the two that they repeat share a row.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator.common.formatting import count
from simulator.readers.series.context import HOUR, Context, Readings, local_time, zone_called


def made_up_rows(
    local: np.ndarray, skipped: np.ndarray, numbers: Callable[[np.ndarray], np.ndarray]
) -> list[int]:
    """For each of the `skipped` rows, it or the hour before it, whichever is the mean of its neighbours.

    Nothing unless all have one, since otherwise the file may keep standard time. `numbers` gives rows' figures.
    """
    found = []
    for at in skipped:
        rows = [np.flatnonzero(local == local[at] + hours * HOUR) for hours in (-2, -1, 0, 1)]
        if any(len(one) != 1 for one in rows):
            return []
        near = np.concatenate(rows)
        figures = numbers(near)
        means = [int(near[middle]) for middle in (1, 2) if _is_mean(figures[middle - 1 : middle + 2])]
        if not means:
            return []
        found.append(means[0])
    return found


def _is_mean(figures: np.ndarray) -> bool:
    """Whether the middle row is the others' mean, to its last digit, in most columns that change enough to tell."""
    figures = figures[:, ~np.isnan(figures).any(axis=0)]
    digit = np.full(figures.shape[1], 1e-6)
    for places in range(5, -1, -1):
        digit[(np.abs(figures - figures.round(places)) < 1e-9).all(axis=0)] = 10.0**-places
    before, middle, after = figures
    telling = np.abs(after - before) > 4.5 * digit
    is_mean = np.abs(middle - (before + after) / 2) <= 0.51 * digit
    return bool(2 * np.count_nonzero(is_mean & telling) > np.count_nonzero(telling))


def with_both_repeated_hours(readings: Readings, ending: bool, zone_name: str, context: Context) -> Readings:
    """Readings in order, in which the one row for the two repeated hours of autumn stands for both."""
    zone = zone_called(zone_name)

    def is_repeated(at: int) -> bool:
        begins = readings.seconds[at] - HOUR * ending
        return local_time(begins, zone).hour == local_time(begins + HOUR, zone).hour

    shared = [at for at in np.flatnonzero(np.diff(readings.seconds) == 2 * HOUR).tolist() if is_repeated(at)]
    if not shared:
        return readings
    context.warn(
        f"{readings.origin.locate(readings.ids[shared[0]])}: the hour that the clocks repeat has only one "
        f"row, so its value is used for both hours. This happens on {count(len(shared), 'day')}."
    )
    doubled = readings.take(np.sort(np.r_[np.arange(len(readings.seconds)), shared]))
    return replace(doubled, seconds=doubled.seconds + HOUR * np.r_[False, np.diff(doubled.seconds) == 0])
