"""What a header says: that its column tells time, in which zone, and of which end of the hour."""

import re
from functools import lru_cache
from typing import Literal

from simulator.readers.series.zone_names import (
    ABBREVIATIONS,
    PREVAILING,
    ZONE_WORDS,
    offset_seconds,
    zone_labelled,
    zone_of_seasons,
)

Role = Literal["time", "year", "month", "day", "hour", "minute", "period", "zone", "repeat", "calendar"]
Stamp = Literal["beginning", "ending"]

_BEGINNING = {"beginning", "begin", "beg", "start", "starting", "hb", "from", "von"}
_ENDING = {"ending", "ended", "end", "he", "to", "bis"}
# The first role with a word in the header is the column's: "Hour of day" is an hour.
_ROLE_WORDS: dict[Role, set[str]] = {
    "minute": {"minute"},
    "hour": {"hour", "hr", "he", "hb", "stunde", "heure", "hora"},
    "time": {
        "date",
        "time",
        "stamp",
        "dt",
        "ts",
        "mtu",
        "datum",
        "zeit",
        "uhrzeit",
        "fecha",
        "epoch",
        "unix",
    },
    "period": {"period", "interval"},
    "day": {"day", "dy"},
    "month": {"month", "mo"},
    "year": {"year", "yr"},
}
_QUALIFIERS = {
    "local",
    "opr",
    "oper",
    "operating",
    "delivery",
    "market",
    "mkt",
    "trade",
    "trading",
    "of",
    "at",
}
_QUALIFIERS |= {"settlement", "number", "no", "data", "valid", "standard", "prevailing", "lst", "in", "and"}
_ZONES = {*ABBREVIATIONS, *PREVAILING, *ZONE_WORDS} - {"z"}
_VOCABULARY = _BEGINNING.union(_ENDING, _QUALIFIERS, _ZONES, *_ROLE_WORDS.values())
_WORD = re.compile("|".join(sorted(_VOCABULARY, key=len, reverse=True)))

_WHOLE_HEADERS: dict[Role, re.Pattern[str]] = {
    "zone": re.compile(r"(?:time|local)zone|tz|(?:utc|gmt|tz)offset"),
    "repeat": re.compile(r"(?:is)?dst(?:flag)?|repeatedhour(?:flag)?"),
    "calendar": re.compile(r"(?:day|hour|week)of(?:year|week)|weekday|dayname|doy|dow|week"),
}
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_OFFSET = re.compile(r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?")
_ZONE_NAME = re.compile(r"\b(?:US|[A-Z][a-z]+)/[A-Z][A-Za-z_/]+")


def _plain_words(header: str) -> list[str]:
    """The words outside brackets, without any offset from UTC."""
    return re.findall(r"[^\W_]+", _OFFSET.sub("", _BRACKETS.sub("", header.lower())))


def _time_words(header: str) -> list[str]:
    """The header's words, even if run together, provided that all of them speak of time.

    "Day-ahead forecast" and "Real time demand" therefore stay data.
    """
    spaced = _plain_words(header)
    words = [part for word in spaced for part in _WORD.findall(word)]
    return words if "".join(words) == "".join(spaced) else []


@lru_cache(maxsize=2048)
def role(header: str) -> Role | None:
    """What part of a time the column holds, by its header alone."""
    letters = "".join(_plain_words(header))
    for found, pattern in _WHOLE_HEADERS.items():
        if pattern.fullmatch(letters):
            return found
    words = set(_time_words(header))
    for found, marks in _ROLE_WORDS.items():
        if words & marks:
            return found
    return "time" if words & {"utc", "gmt"} else None


def _words(header: str) -> list[str]:
    spaced = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    return [*_time_words(header), *spaced]


def stamp_of(header: str) -> Stamp | None:
    words = set(_words(header))
    begins, ends = bool(words & _BEGINNING), bool(words & _ENDING)
    if begins != ends:
        return "beginning" if begins else "ending"
    # In Australia's market, a SETTLEMENTDATE with a time of day is the interval's end.
    return "ending" if header.lower() == "settlementdate" else None


def says_standard_time(header: str) -> bool:
    return not {"lst", "standard"}.isdisjoint(_words(header))


def zone_of(header: str) -> str | None:
    """The zone that the header of a time column names."""
    folded = header.lower()
    if (offset := _OFFSET.search(folded)) and offset_seconds(offset[0]) is not None:
        return offset[0].upper()
    if (name := _ZONE_NAME.search(header)) and (zone := zone_labelled(name[0])):
        return zone
    words = _words(header)
    if len(seasons := ABBREVIATIONS.keys() & words) > 1 and (zone := zone_of_seasons(seasons)):
        return zone
    for word in words:
        if word in ZONE_WORDS and not {"european", "europe", "australian"} & set(words):
            prevailing = ZONE_WORDS[word]
            return f"{prevailing[0]}st".upper() if "standard" in words else PREVAILING[prevailing]
        # Two letters name a zone only at the end: "Date et heure" is French.
        if word in _ZONES - set(ZONE_WORDS) and (len(word) > 2 or word == words[-1]):
            return "UTC" if word == "gmt" else PREVAILING.get(word, word.upper())
    return None
