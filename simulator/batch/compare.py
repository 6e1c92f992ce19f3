"""A finished case's figures, and their differences from the baseline's, with paired standard errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.names import fold
from simulator.engine.totals import YEAR_TOTALS
from simulator.results.metrics import AREA, AREA_METRICS, METRICS, RATING, SOLVED
from simulator.results.netcdf import open_content
from simulator.results.reading import dataset_content


@dataclass(frozen=True, eq=False)
class CaseEstimates:
    values: dict[str, tuple[float | None, float | None]]
    """Each with its standard error."""
    shares: dict[str, Floats]
    """By (scenario, draw), each year's share of the figure's error."""
    scenarios: list[str]
    weather_errors: dict[str, float | None]


def read_estimates(folder: Path, summary: dict[str, Any]) -> CaseEstimates:
    _, content = dataset_content(folder, summary)
    with open_content(content) as file:  # Not xarray, which takes ten times as long to open one.
        file.set_auto_mask(False)
        return estimates_of(file.variables, summary)


def estimates_of(variables: Mapping[str, Any], summary: dict[str, Any]) -> CaseEstimates:
    """`variables` are those of the case's dataset."""

    def array(name: str) -> Any:
        return np.asarray(variables[name][:])

    values = {name: (each["value"], each["std_error"]) for name, each in summary["metrics"].items()}
    weights, scenarios = array("weight"), [fold(name) for name in array("scenario")]
    totals = {name: array(f"year_{name}") for name in YEAR_TOTALS}
    years = {name: METRICS[name].influence(totals, weights, summary["energy_mwh"])[1] for name in values}
    if summary.get("estimator") == "control-variate":
        totals = {name: array(f"adjusted_year_{name}") for name in YEAR_TOTALS}
        means = (name for name in values if METRICS[name].is_mean)
        years |= {name: METRICS[name].influence(totals, weights, summary["energy_mwh"])[1] for name in means}
    weather = {name: each.get("weather_std_error") for name, each in summary["metrics"].items()}
    for name in SOLVED:
        if f"influence_{name}" in variables:
            weather[name] = summary.get(f"{name}_weather_std_error")
            values[name], years[name] = (
                (summary[name], summary[f"{name}_std_error"]),
                array(f"influence_{name}"),
            )
    if "ratings" in summary:
        for (name, rating), moves in zip(summary["ratings"].items(), array("influence_rating"), strict=True):
            weather[RATING + name] = rating.get("weather_std_error")
            values[RATING + name], years[RATING + name] = (rating["value"], rating["std_error"]), moves
    for name in AREA_METRICS if "areas" in summary else ():
        for (area, own), moves in zip(summary["areas"].items(), array(f"area_year_{name}"), strict=True):
            figure, label = own["metrics"][name], f"{AREA}{area}.{name}"
            values[label], weather[label] = (
                (figure["value"], figure["std_error"]),
                figure["weather_std_error"],
            )
            years[label] = moves
    draws = summary["draws"]
    scale = weights[:, None] / np.sqrt(draws * max(draws - 1, 1))
    return CaseEstimates(
        values, {name: _centred(each) * scale for name, each in years.items()}, scenarios, weather
    )


def _centred(years: Floats) -> Floats:
    years = years - years[:, :1]  # So that identical years give exactly 0.
    return years - years.mean(axis=1, keepdims=True)


def difference(name: str, case: CaseEstimates, baseline: CaseEstimates) -> tuple[float | None, float | None]:
    """Years with the same scenario and draw are paired. Any that only one of the two has count alone."""
    (value, error), (base, base_error) = case.values[name], baseline.values.get(name, (None, None))
    if value is None or base is None:
        return None, None
    if error is None and base_error is None:
        return value - base, None
    position = {
        scenario: i for i, scenario in enumerate(dict.fromkeys([*baseline.scenarios, *case.scenarios]))
    }
    ours, theirs = case.shares[name], baseline.shares[name]
    if min(ours.shape[1], theirs.shape[1]) < 2:
        return value - base, None
    paired = np.zeros((len(position), max(ours.shape[1], theirs.shape[1])))
    paired[: len(theirs), : theirs.shape[1]] -= theirs
    paired[[position[scenario] for scenario in case.scenarios], : ours.shape[1]] += ours
    return value - base, float(np.sqrt((paired**2).sum()))


def unit_of(name: str) -> str:
    declared = METRICS.get(name.rpartition(".")[2] if name.startswith(AREA) else name) or SOLVED.get(name)
    return declared.netcdf_unit if declared else "1"
