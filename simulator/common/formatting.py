"""Numbers and settings as text. A number gets no more digits than its standard error supports."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any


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


def weather_error(figures: Mapping[str, Any], name: str = "", times: float = 1) -> str:
    """A figure's standard error from the weather, to two digits. Empty if it has none."""
    error = figures.get(f"{name}_weather_std_error" if name else "weather_std_error")
    return "" if _missing(error) else value_and_error(0.0, (error or 0.0) * times)[1]


def with_both_errors(figures: Mapping[str, Any], name: str, times: float = 1, unit: str = "") -> str:
    weather = weather_error(figures, name, times)
    return (
        f"{with_error(figures, name, times)} {unit}".rstrip()
        + f" (weather \N{PLUS-MINUS SIGN} {weather})" * bool(weather)
    )


def irm_basis(summary: Mapping[str, Any]) -> str:
    """What a solve's reserve margin counts."""
    installed_mw, ties = (
        summary["installed_mw"],
        f", less {summary['cbot']:.1%} for ties" if summary["cbot"] else "",
    )
    if (icap_mw := summary.get("icap_mw", installed_mw)) == installed_mw:
        return f"on all {installed_mw:,.0f} MW at nameplate{ties}"
    return f"on {icap_mw:,.0f} MW of ICAP ({installed_mw:,.0f} MW at nameplate){ties}"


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
