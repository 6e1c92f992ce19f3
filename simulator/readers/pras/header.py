"""The root attributes of a .pras file: its version, time axis and units."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from simulator.common.errors import InputError, Problems, listing
from simulator.common.size_limits import MAX_HOURS
from simulator.readers.series.options import FIRST_YEAR, LAST_YEAR

SAVE_AGAIN = "Save the system again with PRAS's savemodel."

_KEYS = (
    "pras_dataversion",
    "start_timestamp",
    "timestep_count",
    "timestep_length",
    "timestep_unit",
    "power_unit",
    "energy_unit",
)
_STEP_UNITS = {"min": "minute", "h": "hour", "d": "day", "y": "year"}
_KILOWATTS = {"kW": 1.0, "MW": 1e3, "GW": 1e6, "TW": 1e9}


class Header(NamedTuple):
    version: str
    start: datetime
    hours: int
    power_kw: float
    """The size of the file's unit. In kW it is a whole number, so that conversion rounds only once."""
    energy_kwh: float
    others: dict[str, str]


def as_text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        return value.partition(b"\0")[0].decode(errors="replace")
    return str(value).encode(errors="replace").decode()


def read_header(attributes: Mapping[str, Any], place: str) -> Header:
    text = {as_text(key): as_text(value).strip() for key, value in attributes.items()}
    _check_version(text.get("pras_dataversion"), place)
    if missing := [key for key in _KEYS if key not in text]:
        raise InputError(
            f"{place}, attribute {key}: the attribute is missing. {SAVE_AGAIN}" for key in missing
        )
    problems = Problems()

    def refuse(key: str, why: str) -> None:
        problems.add(f"{place}, attribute {key}: {text[key][:60]!r} {why}")

    if _count(text.get("n_slices", "1")) != 1:
        refuse(
            "n_slices",
            "means that the time axis has gaps, but rasim needs consecutive hours. Save each slice as a "
            "system of its own.",
        )
    hours, length = _count(text["timestep_count"]), _count(text["timestep_length"])
    for key, value in (("timestep_count", hours), ("timestep_length", length)):
        if not value:
            refuse(key, f"is not a whole number above 0. {SAVE_AGAIN}")
    if hours > MAX_HOURS:
        refuse("timestep_count", f"exceeds the limit of {MAX_HOURS:,} hours. Save a shorter period.")
    if (unit := text["timestep_unit"]) not in _STEP_UNITS:
        refuse("timestep_unit", f"is not a unit of time. Use one of {listing(list(_STEP_UNITS))}.")
    elif length and (length, unit) not in ((1, "h"), (60, "min")):
        problems.add(
            f"{place}, attributes timestep_length and timestep_unit: the file has "
            f"{length}-{_STEP_UNITS[unit]} steps, but rasim simulates steps of one hour. Build the system "
            "with hourly steps, and save it again."
        )
    sizes = {"power_unit": _KILOWATTS, "energy_unit": {f"{name}h": kw for name, kw in _KILOWATTS.items()}}
    for key, known in sizes.items():
        if text[key] not in known:
            refuse(key, f"is not a unit that PRAS uses. Use one of {listing(list(known))}.")
    if (start := _start(text["start_timestamp"])) is None:
        refuse(
            "start_timestamp",
            f"is not a time on the hour with an offset from UTC, in a year from {FIRST_YEAR} to "
            f"{LAST_YEAR}. Write it in the form 2030-01-01T00:00:00-05:00.",
        )
    problems.stop_if_any()
    assert start is not None
    power_kw, energy_kwh = (known[text[key]] for key, known in sizes.items())
    others = {key: value for key, value in text.items() if key not in _KEYS}
    return Header(text["pras_dataversion"], start, hours, power_kw, energy_kwh, others)


def _check_version(version: str | None, place: str) -> None:
    if version is None:
        raise InputError(
            f"{place}: the file has no attribute pras_dataversion, so it is not a PRAS system. Name a file "
            "that PRAS's savemodel wrote."
        )
    found = re.fullmatch(r"v?(\d{1,9})\.(\d{1,9})(?:[.+-].*)?", version)
    number = (int(found[1]), int(found[2])) if found else (0, 0)
    if not (0, 5) <= number <= (0, 9):
        raise InputError(
            f"{place}, attribute pras_dataversion: {version[:60]!r} is not a version that rasim reads. Save "
            "the system with a version of PRAS from 0.5 to "
            f"0.9{', or upgrade rasim' if number > (0, 9) else ''}."
        )


def _count(text: str) -> int:
    """0 if it is no whole number."""
    return int(found[1]) if (found := re.fullmatch(r"([0-9]{1,30})(?:\.0*)?", text)) else 0


def _start(text: str) -> datetime | None:
    try:
        start = datetime.fromisoformat(text)
    except ValueError:
        return None
    is_on_the_hour = not (start.minute or start.second or start.microsecond)
    return start if start.tzinfo and is_on_the_hour and FIRST_YEAR <= start.year <= LAST_YEAR else None
