"""A run's metrics, breakdowns and hourly figures under the control-variate estimator."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from simulator.common.arrays import Floats
from simulator.common.formatting import advised_draws, joined
from simulator.engine.tally import BINNED, Tally, breakdowns
from simulator.results.control_variate import CONTROL_OF, Adjusted, ControlMeans, adjust, amounts
from simulator.results.dataset import labelled
from simulator.results.estimates import FEW_YEARS, mean, std_error, variance_of_mean
from simulator.results.metrics import METRICS
from simulator.results.weather_error import Contributions

_MOST_GAP = 4
"""In plain standard errors."""


class AdjustedRun:
    def __init__(self, tally: Tally, means: ControlMeans) -> None:
        self._tally, self._means, self._system = tally, means, means.system
        self._lost, control = tally.logs()
        self._control = means.covered(control)
        self.totals = {name: adjust(years, name, control, means) for name, years in tally.by_name.items()}

    def metrics(self, plain: Mapping[str, dict[str, Any]]) -> tuple[dict[str, dict[str, Any]], list[str]]:
        """Each with its plain estimate beside it, and warnings."""
        load, found, warnings = self._system.load, {}, []
        for name, metric in METRICS.items():
            if not metric.is_mean:
                found[name] = plain[name] | {"estimator": "plain"}
                continue
            own, scale = self.totals[metric.total], 1e6 / load.energy_mwh if metric.is_normalised else 1.0
            value, error = (None if each is None else each * scale for each in estimate_of(own, load.weights))
            weather = Contributions.of(own.years * scale, load.weights, load.weather_years).std_error
            plain_value, plain_error = plain[name]["value"], plain[name]["std_error"]
            found[name] = {
                "value": value,
                "std_error": error,
                "weather_std_error": weather,
                "estimator": "control-variate",
                "plain_value": plain_value,
                "plain_std_error": plain_error,
                "variance_factor": (plain_error / error) ** 2 if error and plain_error else None,
            }
            has_years = np.count_nonzero(self._tally.by_name[metric.total][load.weights > 0]) >= FEW_YEARS
            if (
                plain_error
                and has_years
                and abs(value - plain_value) > _MOST_GAP * plain_error
                and name in BINNED
            ):
                warnings.append(
                    f"The control-variate estimate of {metric.label}, {value:.4g}, is more than {_MOST_GAP} "
                    f"standard errors from the plain estimate, {plain_value:.4g}. The exact mean of the "
                    "control variate is probably wrong. Try another seed, and if the difference remains, "
                    'set study.estimator = "plain".'
                )
        return found, warnings + self._few_years()

    def _few_years(self) -> list[str]:
        counts = {METRICS[name].label: self.totals[name].differing_years for name in BINNED}
        few = {label: count for label, count in counts.items() if count is not None and count < FEW_YEARS}
        if not few or not self._system.is_random:
            return []
        if math.isnan(self.totals["eue_mwh"].unseen_error):
            return [
                "No simulated year loses load, so these figures come only from the control variate, in "
                "which storage never runs out and demand response has no call limits. The real risk may be "
                "far higher. Use more draws."
            ]
        label, least = min(few.items(), key=lambda item: item[1])
        found = {0: "there were none", 1: "there was only 1"}.get(least, f"there were only {least}")
        draws = advised_draws(2 * FEW_YEARS * self._tally.draws / max(least, 1))
        return [
            f"The sampling error of {joined(list(few))} may be understated. It is estimated from the simulated years "
            "in which the system's result differs from that of its control variate, which is a simpler version of "
            f"the system, and {f'for {label} ' * (len(few) > 1)}{found}. More draws are needed only if that error "
            f"matters to you. In that case, use about {draws} draws."
        ]

    def dataset(self, plain: xr.Dataset) -> xr.Dataset:
        """The years and the events stay as they were sampled."""
        changed: dict[str, Floats] = {}
        for name, total in (("lolp", "lolh_hours"), ("eue_mwh", "eue_mwh")):
            values, errors = self._hourly(total)
            changed[name], changed[f"{name}_std_error"] = (
                values.clip(0, 1 if name == "lolp" else None),
                errors,
            )
        for name in BINNED:
            for axis, (labels, places) in breakdowns(self._system.calendar).items():
                changed[f"{axis}_{name}"], changed[f"{axis}_{name}_std_error"] = self._parts(
                    name, axis, places, len(labels)
                )
            years, weights = self.totals[name].years, self._system.load.weights
            changed[f"scenario_{name}"] = _adding_up(years.mean(axis=1), weights)
            spread = (
                (years - years[:, :1]).std(axis=1, ddof=1)
                if years.shape[1] > 1
                else np.full(len(years), np.nan)
            )
            changed[f"scenario_{name}_std_error"] = spread / np.sqrt(years.shape[1])
        variables = {name: plain[name].variable.copy(data=values) for name, values in changed.items()}
        for name, own in self.totals.items():
            meaning = f"year_{name}, less the coefficient times the control's error"
            variables[f"adjusted_year_{name}"] = labelled(
                ("scenario", "draw"), own.years, METRICS[name].netcdf_unit, meaning
            )
        for column, meaning in (
            ("scenario", "position of its scenario"),
            ("draw", "draw"),
            ("hour", "position in time"),
        ):
            values = self._control[column].copy()
            variables[f"control_{column}"] = labelled(
                "control_loss", values, "1", f"an hour that the control loses: {meaning}"
            )
        coefficient = self.totals["lolh_hours"].coefficients
        variables["control_coefficient"] = labelled(
            "draw", coefficient, "1", "the coefficient on the control's lost hours"
        )
        return plain.assign(variables)

    def _residuals(self, name: str, places: NDArray[Any], count: int) -> tuple[Any, Any]:
        """By (year, place), the system's total and that less the coefficient times the control's."""
        lost, control, draws = self._lost, self._control, self._tally.draws
        shape = (len(self._system.load.names) * draws, count)

        def by_year(log: NDArray[Any], values: Floats) -> Any:
            return sparse.csr_array(
                (values, (log["scenario"].astype(np.int64) * draws + log["draw"], places[log["hour"]])), shape
            )

        day = (lost["scenario"].astype(np.int64) * draws + lost["draw"]) * self._system.calendar.days
        begins_day = np.diff(day + self._system.calendar.day[lost["hour"]], prepend=-1) != 0
        own = by_year(lost, 1.0 * begins_day if name == "lole_days" else amounts(lost, name))
        weighted = amounts(control, CONTROL_OF[name]) * self.totals[name].coefficients[control["draw"]]
        return own, own - by_year(control, weighted)

    def _by_scenario(self, residuals: Any) -> tuple[Floats, Floats]:
        """By (scenario, place), their mean and its variance."""
        draws = self._tally.draws
        add_up = sparse.kron(sparse.eye_array(len(self._system.load.names)), np.ones((1, draws)), "csr")
        sums, squares = ((add_up @ each).toarray() for each in (residuals, residuals * residuals))
        return sums / draws, variance_of_mean(sums, squares, draws)

    def _hourly(self, name: str) -> tuple[Floats, Floats]:
        hours = self._system.calendar.hours
        values, variances = self._by_scenario(self._residuals(name, np.arange(hours), hours)[1])
        values.ravel()[self._means.where] += self.totals[name].coefficients.mean() * self._means.hourly[name]
        return values, np.sqrt(variances)

    def _parts(self, name: str, axis: str, places: NDArray[Any], count: int) -> tuple[Floats, Floats]:
        weights, adjusted, places = self._system.load.weights, self.totals[name], places.astype(np.int64)
        own, residuals = self._residuals(name, places, count)
        total = max(mean(adjusted.years, weights), 0.0)
        if (name, axis) == ("lole_days", "clock_hour") and own.nnz:
            # A day counts at its first unserved hour, of which the control knows nothing. So the shares are plain.
            parts = weights @ self._by_scenario(own)[0]
            shares, totals = (
                sparse.csr_array(parts[None] / (parts.sum() or 1)),
                sparse.csr_array(own.sum(axis=1)[:, None]),
            )
            variances = weights**2 @ self._by_scenario(own - totals @ shares)[1]
            error = estimate_of(adjusted, weights)[1] or 0.0
            return total * shares.toarray()[0], np.sqrt(variances + (error * shares.toarray()[0]) ** 2)
        values, variances = self._by_scenario(residuals)
        scenario, hour = np.divmod(self._means.where, self._system.calendar.hours)
        exact = np.bincount(places[hour], weights[scenario] * self._means.hourly[CONTROL_OF[name]], count)
        parts = _adding_up(weights @ values + adjusted.coefficients.mean() * exact, np.ones(count))
        return parts, np.sqrt(weights**2 @ variances + adjusted.unseen_error**2 * parts / (total or 1))


def estimate_of(adjusted: Adjusted, weights: Floats) -> tuple[float, float | None]:
    error = std_error(adjusted.years, weights)
    is_known = error is not None and not math.isnan(adjusted.unseen_error)
    return max(mean(adjusted.years, weights), 0.0), math.hypot(
        error or 0.0, adjusted.unseen_error
    ) if is_known else None


def _adding_up(parts: Floats, weights: Floats) -> Floats:
    """A part that noise has taken below 0 is 0, and the others shrink so that the total is kept."""
    kept = np.maximum(parts, 0)
    return (
        kept * (max(float(weights @ parts), 0.0) / (weights @ kept))
        if (parts < 0).any() and weights @ kept
        else kept
    )
