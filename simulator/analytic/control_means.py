"""The hours that the control covers, and its exact means in them."""

import numpy as np

from simulator.analytic.hourly_risk import Convolution
from simulator.analytic.hourly_tables import Positions
from simulator.common.progress import Progress, silent
from simulator.engine.model import Model
from simulator.results.control_variate import ControlMeans

MOST_TABLES = 3000
_MOST_EVALUATIONS = 2e7
_MOST_POINTS = 250_000
_NO_RISK = 1e-10


def control_hours(model: Model, most_tables: int = MOST_TABLES) -> Positions:
    """All that have any risk to speak of, or the riskiest of them that a few seconds of convolution can cover.

    The estimate has no bias whichever hours are chosen, since they do not depend on the draws.
    """
    convolution, system = Convolution(model), model.system
    where, bound = convolution.loss_bounds(convolution.tables.grid(_MOST_POINTS)[0], _NO_RISK)
    scenario, hour = np.divmod(where, system.calendar.hours)
    bound, cost = bound * system.load.weights[scenario], np.ones(len(where))
    if system.history and len(model.exposure.channels):  # Without chains, few days of a bin need any work.
        cost = np.diff(system.history.bin_bounds)[system.history.day_bin[scenario, system.calendar.day[hour]]]
    kind = convolution.tables.kinds(where)[1] if len(where) else where
    rank = np.argsort(np.argsort(-np.bincount(kind, bound), kind="stable"))
    bound[rank[kind] >= most_tables] = 0
    order = np.argsort(-bound, kind="stable")[: np.count_nonzero(bound)]
    affordable = np.cumsum(cost[order]) * len(system.load.forecast_errors[0]) <= _MOST_EVALUATIONS
    return np.sort(where[order[affordable]])


def control_means(
    model: Model, where: Positions, progress: Progress = silent, *, with_grid_error: bool = True
) -> ControlMeans:
    """The grid's error is taken to be the change that a grid of twice the step would make."""
    convolution, system = Convolution(model), model.system
    step_mw, on_grid = convolution.tables.grid(_MOST_POINTS)
    risk = np.maximum(convolution.risk(where, step_mw, progress, quickly=True), 0)
    coarse = (
        np.array(convolution.risk(where, 2 * step_mw, quickly=True))
        if with_grid_error and not on_grid
        else risk
    )
    errors = np.abs(((coarse - risk) * system.load.weights[where // system.calendar.hours]).sum(axis=1))
    names = ("lolh_hours", "eue_mwh", "lole_peak_hour_days")
    return ControlMeans(
        system, where, dict(zip(names, risk, strict=True)), dict(zip(names, errors.tolist(), strict=True))
    )
