"""Names the spikes and zeros that are out of all proportion to their neighbours."""

import numpy as np
import pandas as pd

from simulator.common.arrays import runs
from simulator.common.errors import SHOWN_PER_CAUSE
from simulator.common.formatting import count
from simulator.readers.series.context import Context, when
from simulator.readers.series.gap_advice import LONGEST_ADVISED_FILL_HOURS
from simulator.readers.series.timeline import Timeline

_WINDOW_HOURS = 7
_LEAST_PEAK_RISE = 0.05
_JUMP = 6
"""How many times the 90th percentile of hourly changes a value must be from its neighbours."""


def warn_of_outliers(timeline: Timeline, context: Context) -> None:
    found = []
    for column in range(len(timeline.names)):
        values = timeline.values[:, column]
        known = np.flatnonzero(~np.isnan(values))
        present = values[known]
        odd, usual = _suspects(present) or (np.zeros(len(known), dtype=bool), present)
        found += [(known[at], hours, column, usual[at]) for at, hours in runs(odd)]
        rest = np.flatnonzero(~odd)
        found += [(known[rest[at]], 1, column, near) for at, near in _false_peaks(present[rest])]
    values = timeline.values
    found.sort(key=lambda one: -abs(values[one[0], one[2]] - one[3]) / (abs(one[3]) or 1))
    for position, hours, column, near in found[:SHOWN_PER_CAUSE]:
        kind = "a false zero" if values[position, column] == 0 else "a spike"
        lasting = f" of {count(hours, 'hour')}" if hours > 1 else ""
        fix = "correct it"
        if position == 0 or position + hours == len(values):
            fix += ", or delete those rows" if not context.options.start else ""
        elif hours <= LONGEST_ADVISED_FILL_HOURS:
            fill = context.keys.set("fill_gaps_hours", max(hours, context.options.fill_gaps_hours))
            fix += f", or exclude it with {context.keys.name('valid_range')} and set {fill}"
        context.warn(
            f"{timeline.cell(position, column)} at {when(timeline.second(position), context.zone_name)} "
            f"looks like {kind}{lasting}, because its neighbours are near {near:,.6g}. If the value is "
            f"wrong, {fix}."
        )
    if len(found) > SHOWN_PER_CAUSE:
        context.warn(
            f"{timeline.place}: rasim found {len(found) - SHOWN_PER_CAUSE:,} more spikes or false zeros "
            "than it lists here."
        )


def _false_peaks(values: np.ndarray) -> list[tuple[int, float]]:
    """The lone hours that stand above all the rest of the series, each with the mean of its neighbours.

    A peak decides so much that it is held to a stricter test than other values. A real one is approached over
    hours, so it rises above its higher neighbour no more than the series' other crests do.
    """
    if len(values) < 24:
        return []
    padded = np.r_[values[1], values, values[-2]]
    beside = np.maximum(padded[:-2], padded[2:])
    rise = values - beside
    rise[[0, -1]] /= 2
    top = values.argmax()
    if rise[top] <= _LEAST_PEAK_RISE * abs(beside[top]):
        return []
    change = np.quantile(np.abs(np.diff(values)), 0.9, method="lower")
    crest = min(np.quantile(rise, 0.99), np.partition(rise, -4)[-4])
    lone = (rise > max(1.5 * change, 3 * crest)) & (rise > _LEAST_PEAK_RISE * np.abs(beside))
    # A made-up load that moves in steps has no usual change to go by.
    if not change or not lone[top]:
        return []
    low, middle = np.quantile(values, [0.01, 0.5])
    highest = values[~lone].max()
    if not low > 0.25 * middle > 0:
        # Wind and sun do reach their limit in a lone hour, so the spike must be well beyond all others.
        highest = highest + 0.25 * (highest - low) if len(values) >= 48 else np.inf
    return [
        (at, (padded[at] + padded[at + 2]) / 2) for at in np.flatnonzero(lone & (values > highest)).tolist()
    ]


def _suspects(values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Which values are out of proportion, and what their neighbours are like; None if plainly none is."""
    if len(values) < 5:
        return None
    changes = np.abs(np.diff(values))
    # "lower", so that in a short series the spike's own two changes do not set the scale.
    jump = _JUMP * np.quantile(changes, 0.9 if len(values) >= 24 else 0.3, method="lower")
    zero = values == 0
    if changes.max() <= jump and (not zero.any() or zero.mean() > 0.2):
        return None
    rare_zeros = zero.mean() <= 0.2
    others = pd.Series(np.where(zero & rare_zeros, np.nan, values))
    usual = others.rolling(_WINDOW_HOURS, center=True, min_periods=1).median().ffill().bfill().to_numpy()
    far = np.abs(values - usual) > jump
    low, middle, high = np.quantile(usual, [0.01, 0.5, 1])
    if low > 0.25 * middle > 0:
        # Like load, it stays well above zero. Made-up loads that move in steps get more room.
        ratio = 1.5 if jump > 0 and len(values) >= 24 else 3
        odd = far & ((values > ratio * usual) | (values < usual / ratio))
        # A handful of values that stay below 1 is a profile, in which zeros are ordinary.
        return (odd | (zero & (usual > jump / 2))) & (high > 1 or len(values) >= 48), usual
    # Wind, sun and frost swing freely, so only a value beyond their whole range is suspect.
    reach = max(high - usual.min(), abs(high))
    beyond = ((values > high + reach) | (values < usual.min() - reach)) & (len(values) >= 48) & (reach > 0)
    beside = np.minimum(np.r_[0, values[:-1]], np.r_[values[1:], 0])
    return far & (beyond | (zero & (beside > jump) & (jump > 0))), usual
