"""The hours that the control covers, and its exact means in them."""

import numpy as np

from simulator.analytic.hourly_risk import Convolution
from simulator.analytic.hourly_tables import Positions
from simulator.common.arrays import Floats
from simulator.common.progress import Progress, silent
from simulator.engine.model import Model
from simulator.results.control_variate import ControlMeans

MOST_TABLES = 1500
_HOURS_FOR_GRID_ERROR = 200
_MOST_EVALUATIONS = 2e7
_MOST_POINTS = 250_000
_NO_RISK = 1e-10


def control_hours(model: Model, most_tables: int = MOST_TABLES) -> Positions:
    """All that have any risk to speak of, or the riskiest of them that some seconds of convolution can cover.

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
    convolution = Convolution(model)
    step_mw, on_grid = convolution.tables.grid(_MOST_POINTS)
    risk = np.maximum(convolution.risk(where, step_mw, progress, quickly=True), 0)
    weights = model.system.load.weights[where // model.system.calendar.hours]
    errors = (
        _grid_errors(convolution, where, risk * weights, weights, step_mw)
        if with_grid_error and not on_grid
        else [0.0] * 3
    )
    names = ("lolh_hours", "eue_mwh", "lole_peak_hour_days")
    return ControlMeans(
        model.system, where, dict(zip(names, risk, strict=True)), dict(zip(names, errors, strict=True))
    )


def _grid_errors(
    convolution: Convolution, where: Positions, weighted: Floats, weights: Floats, step_mw: float
) -> list[float]:
    """The change that a grid of twice the step makes. Where each hour needs a table, the riskiest stand for all."""
    tried = np.argsort(-weighted[0], kind="stable")
    tried = np.sort(tried[:_HOURS_FOR_GRID_ERROR] if convolution.tables.changes_hourly else tried)
    coarse = np.array(convolution.risk(where[tried], 2 * step_mw, quickly=True)) * weights[tried]
    fine = weighted[:, tried].sum(axis=1)
    return list(
        map(float, np.abs(coarse.sum(axis=1) - fine) * weighted.sum(axis=1) / np.where(fine > 0, fine, 1))
    )
