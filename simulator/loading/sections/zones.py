"""The warning for a load whose columns are run as scenarios, but look like zones."""

import json

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.names import fold
from simulator.loading.inputs import Inputs
from simulator.system.power_system import System

_MOST_TOTALS_TRIED, _HOURS_TRIED = 10, 1000


def warn_if_zones(system: System, inputs: Inputs) -> None:
    """Each column of the load is a scenario, but operators publish a column for each zone."""
    load, installed_mw = system.load, system.resources.installed_mw
    if len(load.names) < 2:
        return
    if system.network:
        if len(system.areas) > 1 and {fold(name) for name in system.network.names} <= set(
            map(fold, load.names)
        ):
            inputs.problems.warn(
                f"{inputs.locate('areas')}: the load's columns are named for the areas, but each column is run as "
                "a scenario of every area. Set column in each [areas.NAME] section to that area's own column."
            )
        return
    start = (
        f"{inputs.locate('load')}: each of the load's {len(load.names):,} columns is run as a scenario, but"
    )
    if (total := _total_column(load.source.values)) is not None:
        inputs.problems.warn(
            f"{start} {load.names[total]!r} is the sum of other columns, so the columns look like zones. If that "
            f"column is the whole system, set load.column = {json.dumps(load.names[total], ensure_ascii=False)}. "
            "Otherwise list the zones in load.column, with no totals, and set load.sum = true."
        )
    elif installed_mw > 2 * load.peak_mw:
        inputs.problems.warn(
            f"{start} the installed capacity of {installed_mw:,.0f} MW is over twice their 50/50 peak of "
            f"{load.peak_mw:,.0f} MW. If the columns are zones of one system, set load.sum = true, or set "
            "load.column to the column of the whole system."
        )


def _total_column(values: Floats) -> int | None:
    """The largest row that is the sum of two or more others, give or take losses and rounding."""
    values = values[:, :: max(values.shape[1] // _HOURS_TRIED, 1) | 1]
    means = values.mean(axis=1)
    least_total = 0.98 * np.sort(means[means > 0])[:2].sum()
    for row in np.argsort(-means, kind="stable")[:_MOST_TOTALS_TRIED].tolist():
        parts, total = values[(means > 0) & (means < means[row])], values[row]
        if means[row] < least_total or len(parts) < 2:
            return None
        if np.median(np.abs(parts.sum(axis=0) - total)) <= 0.02 * means[row]:
            return row
        # Subtotals and other figures may stand beside the zones, so find which of them add up.
        from scipy.optimize import nnls

        shares, misfit = nnls(parts.T, total, maxiter=50 * len(parts))
        if misfit <= 1e-3 * np.linalg.norm(total) and shares.max() <= 1.05 and shares.sum() >= 1.95:
            return row
    return None
