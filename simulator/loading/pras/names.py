"""PRAS's names, made fit for a study: printable, and unique whatever the letter case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from simulator.common.names import fold
from simulator.readers.files.table import TOTAL_LABEL


def printable(text: str) -> str:
    """On one line, with single spaces."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def plain(name: str) -> str:
    """As a table gives it back: the reader takes an apostrophe off what looks like a formula."""
    return _not_a_total(re.sub(r"^'+(?=[=+@-])", "", unicodedata.normalize("NFC", printable(name))))


def _not_a_total(name: str) -> str:
    """The reader takes a last row with such a cell for a row of totals."""
    return f"{name}_" if TOTAL_LABEL.fullmatch(name) else name


class Names:
    """Gives out unique names. A repeat is numbered, and never takes a name that is `reserved` for another."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._reserved = {fold(plain(name)) for name in reserved}
        self._given: set[str] = set()
        self._repeats = Counter[str]()

    def take(self, wanted: str) -> str:
        name = stem = plain(wanted) or "unnamed"
        while fold(name) in self._given or (name != stem and fold(name) in self._reserved):
            self._repeats[fold(stem)] += 1
            name = f"{stem} ({self._repeats[fold(stem)] + 1})"
        self._given.add(fold(name))
        return name


class Keys:
    """Gives out bare TOML keys, which also differ as column headers, where underscores do not count."""

    def __init__(self) -> None:
        self._given: set[str] = set()
        self._repeats = Counter[str]()

    def take(self, wanted: str) -> str:
        key = stem = _not_a_total("_".join(re.findall(r"[A-Za-z0-9]+", wanted))[:60]) or "series"
        while (folded := key.replace("_", "").lower()) in self._given:
            self._repeats[stem] += 1
            key = f"{stem}_{self._repeats[stem] + 1}"
        self._given.add(folded)
        return key
