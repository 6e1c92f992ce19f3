"""How a result's risk is shared among hours and weather years. Figures and sentences both draw on these."""

import numpy as np
import pandas as pd

from simulator.report.stored import StoredResult


def by_month_and_hour(stored: StoredResult) -> pd.DataFrame:
    """LOLH by local month, in the calendar's order, and clock hour."""
    dataset, calendar = stored.dataset, stored.calendar
    cells = np.zeros((13, 24))
    np.add.at(cells, (calendar.month, calendar.clock_hour), dataset["weight"].values @ dataset["lolp"].values)
    months = pd.unique(calendar.month)
    return pd.DataFrame(cells[months], months)


def by_weather_year(stored: StoredResult) -> tuple[str, pd.DataFrame]:
    """A metric, and each weather year's `weight`, own `value` and `std_error`, and `share` of it, most first."""
    dataset = stored.dataset
    weights = dataset["weight"].values
    if stored.is_simulated:
        metric, values = "lole_days", dataset["scenario_lole_days"].values
        errors = dataset["scenario_lole_days_std_error"].values
    else:
        metric, values, errors = "lolh_hours", dataset["lolp"].values.sum(axis=1), np.zeros(len(weights))
    parts = pd.DataFrame(
        {"weight": weights, "part": weights * values, "variance": (weights * errors) ** 2},
        dataset["weather_year"].values,
    )
    years = parts[weights > 0].groupby(level=0, sort=False).sum(min_count=1)
    years = years.assign(
        value=years["part"] / years["weight"],
        std_error=np.sqrt(years["variance"]) / years["weight"],
        share=years["part"] / (years["part"].sum() or 1),
    )
    return metric, years.sort_values("part", ascending=False, kind="stable")
