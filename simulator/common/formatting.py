"""Numbers, settings and rows of a summary as text. A number gets no more decimals than its errors support."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

_ROUNDING_NOISE = 1e-6
"""A weather error below this share of its figure is what is left of subtracting two equal variances."""
UNDETECTED = "not detected"
"""In place of a weather error that was estimated as 0, which would read as certainty."""


def _places(size: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(abs(size))), 0), 12) if size else 0


def _missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def number(value: float | None, digits: int = 4) -> str:
    if value is None or _missing(value):
        return "-"
    text = f"{value:,.{_places(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def fixed(value: float | None, places: int) -> str:
    return "-" if _missing(value) else f"{value:.{places}f}"


def fixed_error(error: float | None, places: int) -> str:
    """A standard error to so many places. It reads as 0 only if it is 0."""
    if error == 0:
        return "0"
    text = fixed(error, places)
    return f"<{fixed(10**-places, places)}" if text == fixed(0, places) else text


def advised_draws(draws: float) -> str:
    """A number of draws to recommend, rounded up to two significant digits."""
    whole = math.ceil(draws - 1e-9)
    step = 10 ** max(len(str(whole)) - 2, 0)
    return f"{-(-whole // step) * step:,}"


def labelled_name(name: str, row: Mapping[str, Any]) -> str:
    """A class's or a resource's name, which says if it is a candidate."""
    return name + " (candidate)" * (bool(row.get("candidate")) and not name.endswith("(candidate)"))


def value_and_error(value: float | None, error: float | None) -> tuple[str, str]:
    """The error to two digits, and the value to the same place."""
    if value is None or error is None or _missing(value) or _missing(error):
        return number(value), "-"
    if error <= 1e-9 * abs(value):
        return number(value, 6), "0"
    places = _places(error, 2)
    return f"{value:,.{places}f}", f"{error:,.{places}f}"


def plus_minus(estimate: Mapping[str, Any]) -> str:
    value, error = value_and_error(estimate["value"], estimate["std_error"])
    return value if error == "-" else f"{value} \N{PLUS-MINUS SIGN} {error}"


def with_error(figures: Mapping[str, Any], name: str, times: float = 1) -> str:
    """`plus_minus`, of a figure that has `<name>_std_error` beside it."""
    value, error = (
        None if each is None else each * times for each in (figures[name], figures[f"{name}_std_error"])
    )
    return plus_minus({"value": value, "std_error": error})


def _value_and_errors(
    figures: Mapping[str, Any], name: str, times: float
) -> tuple[float | None, float | None, float | None]:
    """A figure, its sampling error and its weather error. With no `name`, the figure is `value`."""
    prefix = f"{name}_" if name else ""
    keys = (name or "value", f"{prefix}std_error", f"{prefix}weather_std_error")
    value, sampling, weather = (None if _missing(figures.get(key)) else figures[key] * times for key in keys)
    if value and weather and weather < _ROUNDING_NOISE * abs(value):
        weather = 0.0
    return value, sampling, weather


def supported_value(figures: Mapping[str, Any], name: str = "", times: float = 1) -> str:
    """A figure, to the second digit of the larger of its sampling error and its weather error."""
    value, sampling, weather = _value_and_errors(figures, name, times)
    return value_and_error(value, max(sampling or 0, weather) if weather else sampling)[0]


def sampling_error(figures: Mapping[str, Any], name: str = "", times: float = 1) -> str:
    """A figure's standard error from the draws, to two digits."""
    return value_and_error(*_value_and_errors(figures, name, times)[:2])[1]


def weather_error(figures: Mapping[str, Any], name: str = "", times: float = 1) -> str:
    """A figure's standard error from the weather, to two digits. Empty if it has none."""
    error = _value_and_errors(figures, name, times)[2]
    if error == 0 and sampling_error(figures, name, times) != "0":
        return UNDETECTED
    return "" if error is None else value_and_error(0.0, error)[1]


def undetected_note(weather_errors: Iterable[str]) -> list[str]:
    """The note that explains `UNDETECTED`, if that is among the weather errors shown."""
    note = (
        f"A weather error is shown as {UNDETECTED} if the weather years differ by no more than sampling explains. "
        "That does not mean that the error is 0, and more draws may reveal it."
    )
    return [note] * (UNDETECTED in weather_errors)


def high_rating_note(
    ratings: Iterable[tuple[str, float | None]], has_areas: bool, one: str = "1"
) -> list[str]:
    """The note that explains a rating above 1, if any of these classes has one. `one` is how 1 is written."""
    high = list(dict.fromkeys(repr(name) for name, value in ratings if round(value or 0, 4) > 1))
    if not high:
        return []
    names = joined(high if len(high) <= 4 else [*high[:3], f"{len(high) - 3:,} other classes"])
    in_area = (
        " A class can also rate that high in an area that is short while its ties are at their limits, because the "
        "perfect capacity that it is compared with is spread over all the areas."
    )
    return [
        f"The rating is above {one} for {names}. A class can rate that high if it delivers "
        "more than its installed MW in the riskiest hours, as demand response does when a load above the 50/50 peak "
        f"takes its F factor past 1.{in_area * has_areas} A small excess may be sampling error."
    ]


def with_both_errors(figures: Mapping[str, Any], name: str, times: float = 1, unit: str = "") -> str:
    if not (weather := weather_error(figures, name, times)):
        return f"{with_error(figures, name, times)} {unit}".rstrip()
    value = f"{supported_value(figures, name, times)} {unit}".rstrip()
    return f"{value} (sampling error {sampling_error(figures, name, times)}, weather error {weather})"


def solved_range(summary: Mapping[str, Any]) -> str:
    """A sentence on how far a solve's answer can be trusted. Empty if the answer has no weather error."""
    figures = {
        "peak": [("peak_mw", "the peak", 1, " MW"), ("irm", "the reserve margin", 100, "%")],
        "firm": [("firm_mw", "the firm capacity", 1, " MW")],
    }
    ranges = []
    for name, words, times, unit in figures[summary["solved_for"]]:
        value, sampling, weather = _value_and_errors(summary, name, times)
        if value is not None and weather:
            # The weather error has had the sampling noise taken out, so the two add as independent errors.
            reach = 2 * math.hypot(sampling or 0, weather)
            places = 1 - math.floor(math.log10(reach))
            low, high = (
                f"{round(end, places) + 0.0:,.{max(places, 0)}f}" for end in (value - reach, value + reach)
            )
            ranges.append(f"{words} is {low} to {high}{unit}")
    return f"Allowing for twice the combined error, {' and '.join(ranges)}." if ranges else ""


def irm_basis(summary: Mapping[str, Any]) -> str:
    """What a solve's reserve margin counts, in words that follow "The reserve margin is"."""
    installed_mw = summary["installed_mw"]
    ties = f", less {summary['cbot']:.1%} for the capacity benefit of ties" if summary["cbot"] else ""
    if (icap_mw := summary.get("icap_mw", installed_mw)) == installed_mw:
        return f"based on all {installed_mw:,.0f} MW at nameplate{ties}"
    return f"based on {icap_mw:,.0f} MW of installed capacity (ICAP), out of {installed_mw:,.0f} MW at nameplate{ties}"


def ucap_basis(summary: Mapping[str, Any]) -> str:
    """How the Limited DR target becomes MW."""
    return (
        f"UCAP is the target, times a forecast pool requirement (FPR) of {summary['fpr']:g}, times a DR factor of "
        f"{summary['dr_factor']:g}, times the load. That load is the forecast peak of "
        f"{summary['forecast_peak_mw']:,.0f} MW, less {summary['frr_load_mw']:,.0f} MW under the Fixed Resource "
        "Requirement (FRR)."
    )


def riskiest_areas(summary: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each area's name and figures, with the most unserved energy first."""
    return sorted(summary["areas"].items(), key=lambda item: -item[1]["metrics"]["eue_mwh"]["value"])


def binding_interfaces(summary: Mapping[str, Any]) -> list[Any]:
    """The directions that were at their limits while load was lost, with the most unserved energy first."""
    return sorted(
        (row for row in summary["interfaces"] if row["binding_hours"]), key=lambda row: -row["eue_mwh"]
    )


def interface_cells(row: Mapping[str, Any]) -> list[str]:
    estimates = (with_error(row, name) for name in ("binding_hours", "eue_mwh"))
    return [row["from"], row["to"], number(row["limit_mw"]), *estimates]


def joined(words: list[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def byte_size(size: float) -> str:
    unit, scale = next(
        (each for each in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)) if size >= each[1]), ("kB", 1e3)
    )
    return f"{size / scale:,.1f} {unit}"


def setting_text(value: Any) -> str:
    """A key's value, for a name or a cell."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def dotted_settings(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings, by their dotted keys."""
    for name, value in table.items():
        if isinstance(value, dict):
            yield from dotted_settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
