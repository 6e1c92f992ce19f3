"""Names the spikes and zeros that are out of all proportion to their neighbours."""

import numpy as np
import pandas as pd

from simulator.common.arrays import runs
from simulator.common.errors import SHOWN_PER_CAUSE
from simulator.common.formatting import count
from simulator.readers.series.context import Context, when
from simulator.readers.series.timeline import Timeline

_WINDOW_HOURS = 7
_JUMP = 6
"""How many times the 90th percentile of hourly changes a value must be from its neighbours."""


def warn_of_outliers(timeline: Timeline, context: Context) -> None:
    found = []
    for column in range(len(timeline.names)):
        values = timeline.values[:, column]
        known = np.flatnonzero(~np.isnan(values))
        if (suspects := _suspects(values[known])) is not None:
            odd, usual = suspects
            found += [(known[at], hours, column, usual[at]) for at, hours in runs(odd)]
    values = timeline.values
    found.sort(key=lambda one: -abs(values[one[0], one[2]] - one[3]) / (abs(one[3]) or 1))
    for position, hours, column, near in found[:SHOWN_PER_CAUSE]:
        kind = "a false zero" if values[position, column] == 0 else "a spike"
        lasting = f" of {count(hours, 'hour')}" if hours > 1 else ""
        context.warn(
            f"{timeline.cell(position, column)} at "
            f"{when(timeline.second(position), context.zone_name)} looks "
            f"like {kind}{lasting}: its neighbours are near {near:,.6g}. If it is wrong, correct it, or set "
            f"{context.keys.name('valid_range')} and {context.keys.name('fill_gaps_hours')}."
        )
    if len(found) > SHOWN_PER_CAUSE:
        context.warn(f"{timeline.place}: and {len(found) - SHOWN_PER_CAUSE:,} more spikes or false zeros.")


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
