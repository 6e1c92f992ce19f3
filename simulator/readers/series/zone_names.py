"""Time zones by the names that people and operators give them."""

import re
from collections.abc import Collection
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from simulator.common.errors import suggest

PREVAILING = {
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "mpt": "America/Denver",
    "ppt": "America/Los_Angeles",
    "et": "America/New_York",
    "ct": "America/Chicago",
    "mt": "America/Denver",
    "pt": "America/Los_Angeles",
}

# Hours east of UTC. IST is left out: it is India's, Ireland's and Israel's.
ABBREVIATIONS = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "nst": -3.5, "ndt": -2.5, "ast": -4, "adt": -3, "est": -5, "edt": -4},
    **{"cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
    **{"awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13},
}

# The zones that follow the clock changes, with their abbreviations in winter and in summer.
SEASONS = {
    "America/New_York": ("est", "edt"),
    "America/Chicago": ("cst", "cdt"),
    "America/Denver": ("mst", "mdt"),
    "America/Los_Angeles": ("pst", "pdt"),
    "America/Anchorage": ("akst", "akdt"),
    "America/Halifax": ("ast", "adt"),
    "America/St_Johns": ("nst", "ndt"),
    "Europe/London": ("gmt", "bst"),
    "WET": ("wet", "west"),
    "CET": ("cet", "cest", "mez", "mesz"),
    "EET": ("eet", "eest"),
    "Australia/Sydney": ("aest", "aedt"),
    "Australia/Adelaide": ("acst", "acdt"),
    "Pacific/Auckland": ("nzst", "nzdt"),
}
ZONE_WORDS = {"eastern": "ept", "central": "cpt", "mountain": "mpt", "pacific": "ppt"}

_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?(?::00)?")


def offset_seconds(text: str) -> int | None:
    """The offset from UTC that `EDT`, `-05:00` or `UTC+10` states, or None."""
    text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if text in ABBREVIATIONS:
        return round(ABBREVIATIONS[text] * 3600)
    match = _OFFSET.fullmatch(text)
    if match is None or int(match[2]) > 14:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2]) * 3600 + int(match[3] or 0) * 60)


def offset_name(seconds: float) -> str:
    """The name of a fixed zone, such as UTC-05:00."""
    return timezone(timedelta(seconds=float(seconds))).tzname(None)


def zone_of_seasons(abbreviations: Collection[str]) -> str | None:
    """The zone that uses all these abbreviations, such as `est` and `edt`."""
    return next(
        (zone for zone, own in SEASONS.items() if abbreviations and set(abbreviations) <= set(own)), None
    )


def zone_labelled(label: str) -> str | None:
    """The zone that a label beside a time names: `CET/CEST`, `EPT`, `Eastern Time` or `Europe/Oslo`."""
    folded = label.strip("()[] ").lower()
    folded = re.sub(r"(?: prevailing)?(?: time)?$", "", folded)
    folded = ZONE_WORDS.get(folded, folded)
    if "/" in folded:
        return zone_of_seasons(re.split(r" ?/ ?", folded)) or _database().get(folded)
    return PREVAILING.get(folded) or (folded.upper() if offset_seconds(folded) is not None else None)


@cache
def _database() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


@cache
def find_zone(name: str) -> tzinfo | None:
    """The zone that `name` stands for, or None. `EST` is standard time all year, `EPT` follows the clock."""
    folded = name.strip().lower()
    if folded in PREVAILING:
        return ZoneInfo(PREVAILING[folded])
    # The tz database gives these three their summer time, and so do those who write them.
    if folded not in ("cet", "eet", "wet") and (seconds := offset_seconds(folded)) is not None:
        return timezone(timedelta(seconds=seconds))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = _database().get(folded.replace(" ", "_"))
        return ZoneInfo(known) if known else None


def check_zone(name: str) -> str:
    """`name`, or a ValueError that suggests the nearest zone."""
    if find_zone(name) is None:
        raise ValueError(f"{name!r} is not a time zone. {suggest(name, sorted(_database().values()))}")
    return name
