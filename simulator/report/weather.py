"""What a report says of the uncertainty that comes from the choice of weather years."""

from collections.abc import Iterator

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.formatting import count, number, sampling_error, weather_error
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary
from simulator.results.weather_error import Contributions

FEW_WEATHER_YEARS = 10
TWO_ERRORS = (
    "The sampling error is the standard error that comes from the random draws, and more draws reduce it. The "
    "weather error is the standard error that comes from the choice of weather years, and more draws do not reduce it."
)


def tile_note(figures: Summary, name: str = "", times: float = 1) -> str:
    """Both standard errors of a figure, so that they can be compared. Empty if it has no weather error."""
    if not (weather := weather_error(figures, name, times)):
        return ""
    return f"Sampling error: {sampling_error(figures, name, times)}\nWeather error: {weather}"


def interval_heading(has_weather: bool) -> str:
    return "95% interval\n(sampling only)" if has_weather else "95% interval"


def contributions(stored: StoredResult, years: Floats) -> Contributions:
    dataset = stored.dataset
    return Contributions.of(np.asarray(years), dataset["weight"].values, list(dataset["weather_year"].values))


def sentences(stored: StoredResult, years: Floats, what: str, unit: str) -> Iterator[str]:
    """`years` are how each simulated year moves `what`."""
    found = contributions(stored, years)
    if found.std_error is None or not found.deviations.any():
        return
    name, change = found.most_influential()
    few = " With so few years the weather error is itself rough, and is more often too low than too high." * (
        len(found.names) < FEW_WEATHER_YEARS
    )
    yield (
        f"The study has {count(len(found.names), 'weather year')}, and the errors do not allow for weather that is "
        f"worse than any of them.{few} The most influential year is “{name}”. Leaving it out would "
        f"{'raise' if change > 0 else 'lower'} {what} by about {number(abs(change), 2)} {unit}."
    )
