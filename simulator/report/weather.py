"""What a report says of the uncertainty that comes from the choice of weather years."""

from collections.abc import Iterator

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.formatting import count, number, weather_error
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary
from simulator.results.weather_error import Contributions

FEW_WEATHER_YEARS = 10


def note(figures: Summary, name: str = "", times: float = 1) -> str:
    """For a tile, after its interval."""
    error = weather_error(figures, name, times)
    return f". Weather error: \N{PLUS-MINUS SIGN}{error}" * bool(error)


def contributions(stored: StoredResult, years: Floats) -> Contributions:
    dataset = stored.dataset
    return Contributions.of(np.asarray(years), dataset["weight"].values, list(dataset["weather_year"].values))


def sentences(stored: StoredResult, years: Floats, what: str, unit: str) -> Iterator[str]:
    """`years` are how each simulated year moves `what`."""
    found = contributions(stored, years)
    if found.std_error is None or not found.deviations.any():
        return
    name, change = found.most_influential()
    few = " With so few, it is itself rough, and more often too low than too high." * (
        len(found.names) < FEW_WEATHER_YEARS
    )
    yield (
        f"The weather error is the standard error that comes from having these "
        f"{count(len(found.names), 'weather year')} and not others. More draws do not shrink it.{few} "
        f"Leaving out “{name}” would move {what} most: {'up' if change > 0 else 'down'} by about "
        f"{number(abs(change), 2)} {unit}."
    )
