"""When two names are the same name."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=2**14)
def fold(name: str) -> str:
    """A name without the differences that saving or retyping a file brings: case, spacing, accents' form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def find(name: str, known: Iterable[str]) -> str | None:
    """The known spelling of `name`, if it has one."""
    folded = fold(name)
    return next((candidate for candidate in known if fold(candidate) == folded), None)
