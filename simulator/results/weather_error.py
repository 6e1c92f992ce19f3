"""How far other weather would move a figure, from the spread between the weather years' own contributions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.common.arrays import Floats

LEAST_WEATHER_YEARS = 3


class Contributions(NamedTuple):
    """By weather year, of those that have weight. The rotations of a year count as one."""

    names: list[str]
    shares: Floats
    """Of the weight."""
    deviations: Floats
    """The year's own mean, less the weighted mean of all."""
    sampling_variances: Floats | None
    """Of those own means. None with a single draw."""

    @classmethod
    def of(cls, years: Floats, weights: Floats, weather_years: Sequence[str]) -> "Contributions":
        """`years` are by (scenario, draw): a yearly total, or how each year moves any other figure."""
        counted, draws = weights > 0, years.shape[1]
        names, group = np.unique(np.array(weather_years)[counted], return_inverse=True)
        shares = np.bincount(group, weights[counted]).astype(float)
        within = weights[counted] / shares[group]
        means = np.bincount(group, within * years.mean(axis=1)[counted])
        variances = None
        if draws > 1:
            variances = np.bincount(group, within**2 * years.var(axis=1, ddof=1)[counted]) / draws
        return cls(names.tolist(), shares, means - shares @ means, variances)

    @property
    def spread(self) -> float | None:
        """The standard deviation between the weather years, less what sampling adds to it."""
        if len(self.names) < 2 or self.sampling_variances is None:
            return None
        variance = self.shares @ (self.deviations**2 - (1 - self.shares) * self.sampling_variances)
        return float(np.sqrt(max(float(variance), 0.0)))

    @property
    def std_error(self) -> float | None:
        """Of the weighted mean, were the weather years drawn anew. Unequal weights lower their effective number."""
        effective_years = 1 / (self.shares @ self.shares)
        if len(self.names) < LEAST_WEATHER_YEARS or self.spread is None or effective_years <= 1:
            return None
        return self.spread / float(np.sqrt(effective_years - 1))

    def most_influential(self) -> tuple[str, float]:
        """The weather year whose removal would move the figure most, and by how much, to first order."""
        changes = -self.shares * self.deviations / (1 - self.shares)
        position = int(np.abs(changes).argmax())
        return self.names[position], float(changes[position])
