"""95% confidence intervals, from standard errors."""

import math
from collections.abc import Mapping
from typing import Any

from simulator.results.estimates import FEW_YEARS
from simulator.results.metrics import METRICS

Z = 1.959964


def interval(value: float, error: float) -> tuple[float, float]:
    return value - Z * error, value + Z * error


def rests_on_few(summary: Mapping[str, Any]) -> bool:
    return bool(summary.get("is_random", True) and summary.get("years_with_loss", math.inf) < FEW_YEARS)


def risk_interval(summary: Mapping[str, Any], metric: str) -> tuple[float, float] | None:
    """Of one of a run's metrics, or None if it has no standard error.

    A run that sees few losses by luck also sees a small error, and a normal interval would then pass a system
    that fails. So the figure is taken as a multiple of a Poisson count with the same relative error, and gets
    that count's interval, by Byar's approximation.
    """
    value, error = (summary["metrics"][metric][key] for key in ("value", "std_error"))
    if value is None or error is None:
        return None
    if not rests_on_few(summary) or METRICS[metric].per or "plain_value" in summary["metrics"][metric]:
        low, high = interval(value, error)
        return max(low, 0.0), high
    if not value:
        return None
    count = (value / error) ** 2 if error else summary["years_with_loss"]
    low, high = (
        k * (1 - 1 / (9 * k) + z / (3 * math.sqrt(k))) ** 3 for k, z in ((count, -Z), (count + 1, Z))
    )
    return max(low, 0.0) * value / count, high * value / count
