"""Whether the name of a column or a label fits what is being read, so that a message may suggest it."""

import re
from collections.abc import Sequence

from simulator.common.errors import listing, suggest
from simulator.readers.series.context import Context

_QUANTITIES = {
    "load": re.compile(r"load|demand|consumption|\b(?:last|nd|tsd)\b"),
    "wind": re.compile(r"wind|\bwnd\b"),
    "solar": re.compile(r"solar|photovoltaic|\b(?:rt)?pv\b"),
    "hydro": re.compile(r"hydro|inflow"),
    "temperature": re.compile(
        r"\btemp(?:s|erature|eratur)?\b|temperature|dry ?bulb|\b(?:tavg|tmpf|tmpc|t2m)\b"
    ),
}
_POWER = re.compile(r"\b(?:[kmg]wh?|value|output|generation|power|capacity|installed|cf)\b")
_NO_POWER = re.compile(
    r"price|cost|lmp|speed|direction|humid|pressure|dew|wet ?bulb|chill|radia|percent|share"
    r"|\b(?:id|ptid|code|flag|rrp|lat|lon|latitude|longitude)$"
)
_ESTIMATE = re.compile(r"forecast|ahead|error|\b(?:da|fcst|mtlf|net|residual|min|max)\b")
_WHOLE_SYSTEM = re.compile(r"\b(?:totals?|sum|system|rto|all)\b")
_LABEL = re.compile(
    r"id$|\b(?:zone|area|region|station|site|node|bus|unit|plant|code|no|number|member|scenario)\b"
)
_LOAD_KEYS = ("load", "accreditation.load", "limits.history")


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)).strip().lower()


def quantities_in(name: str) -> set[str]:
    words = _words(name)
    return {quantity for quantity, pattern in _QUANTITIES.items() if pattern.search(words)}


def quantity_read(context: Context) -> str | None:
    """What the series is, by its key: load, wind, temperature, a profile's own name; None if it may be anything."""
    key = re.sub(r"(?:\.parts\[\d+\])?(?:\.divide_by)?$", "", context.keys.table or "")
    if key.startswith("profiles."):
        name = key.removeprefix("profiles.")
        return min(quantities_in(name), default=_words(name))
    if key == "temperature" or key.endswith(".index") or context.options.unit in ("C", "F", "K"):
        return "temperature"
    return "load" if key in _LOAD_KEYS else None


def names_a_total(name: str) -> bool:
    return bool(_WHOLE_SYSTEM.search(_words(name)))


def names_a_label(name: str) -> bool:
    """Whether a column of numbers is named as if they told series apart, like `station_id`."""
    return bool(_LABEL.search(_words(name))) and not _POWER.search(_words(name)) and not quantities_in(name)


def is_no_power(name: str) -> bool:
    """Whether the name is that of a price, a temperature, a code or the like, which no sum of MW should hold."""
    return bool(_NO_POWER.search(_words(name))) or "temperature" in quantities_in(name)


def is_estimate(name: str) -> bool:
    """Whether the name is that of a forecast, or of a figure derived from the measured one."""
    return bool(_ESTIMATE.search(_words(name)))


def fitting_column(names: Sequence[str], context: Context) -> str | None:
    """The one column whose name fits best, if one does."""
    wanted = quantity_read(context)

    def fit(name: str) -> int:
        words, found = _words(name), quantities_in(name)
        if _NO_POWER.search(words) or _ESTIMATE.search(words):
            return 0
        if found:
            return 2 * (wanted is None or found == {wanted})
        # "mw" may be anything, but "coal_mw" is coal.
        return 2 if wanted == words else int(wanted != "temperature" and not _POWER.sub("", words).strip())

    return _only_best(names, [fit(name) if name else 0 for name in names])


def fitting_label(labels: Sequence[str], context: Context) -> str | None:
    """The one label of a long file that stands for what is being read, if one does."""
    wanted = quantity_read(context)

    def fits(label: str) -> bool:
        words, found = _words(label), quantities_in(label)
        if _NO_POWER.search(words) or _ESTIMATE.search(words):
            return False
        return (
            wanted == words or found == {wanted} or (wanted == "load" and not found and names_a_total(label))
        )

    return _only_best(labels, list(map(fits, labels)))


def _only_best(names: Sequence[str], scores: Sequence[int]) -> str | None:
    highest = max(scores, default=0)
    return names[scores.index(highest)] if highest and scores.count(highest) == 1 else None


def column_advice(names: Sequence[str], context: Context) -> str:
    """How to go on after "Name the column to read"."""
    if found := fitting_column(names, context):
        return f", as in {context.keys.set('column', found)}"
    return f" with {context.keys.name('column')}"


def where_advice(column: str, labels: Sequence[str], context: Context) -> str:
    """The setting that keeps one of `labels`. Which one is left to the user, unless a name fits."""
    return context.keys.set(
        "where", {**context.options.where, column: fitting_label(labels, context) or "..."}
    )


def nearest(word: str, known: Sequence[str], context: Context) -> str:
    """As `suggest`, but a name that is spelled alike is not offered if it stands for something else."""
    meant = quantities_in(word) or {quantity_read(context) or ""} & _QUANTITIES.keys()

    def may_be_meant(name: str) -> bool:
        found = quantities_in(name)
        return not (meant and found and not meant & found) and all(
            pattern.search(_words(word)) or not pattern.search(_words(name))
            for pattern in (_NO_POWER, _ESTIMATE)
        )

    offer = suggest(word, list(filter(may_be_meant, known)))
    return offer if offer.startswith("Did") or not known else f"The names in the data are {listing(known)}."
