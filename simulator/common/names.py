"""When two names are the same name, and when they are so alike that one is probably a slip."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

HOUR_WORDS = ("hours", "hour", "hrs", "hr", "h")
_MOST_COMPARED = 30


@lru_cache(maxsize=2**14)
def fold(name: str) -> str:
    """A name without the differences that saving or retyping a file brings: case, spacing, accents' form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def find(name: str, known: Iterable[str]) -> str | None:
    """The known spelling of `name`, if it has one."""
    folded = fold(name)
    return next((candidate for candidate in known if fold(candidate) == folded), None)


def near_matches(names: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs of names that differ only in punctuation, in the order of their words, or by one slip in one word.

    Numbers, short words and abbreviations tell real things apart, as in 4-hour and 8-hour or CCGT and OCGT.
    """
    words = {name: _words(name) for name in sorted(set(names))}
    by_key: dict[str, list[str]] = {}
    pairs: dict[tuple[str, str], None] = {}
    for name, own in words.items():
        # Two names that are one slip apart are the same once a letter is left out of one or of both.
        whole = "".join(own)
        keys = {
            whole,
            " ".join(sorted(own)),
            *(whole[:i] + whole[i + 1 :] for i, c in enumerate(whole) if c.isalpha()),
        }
        for key in sorted(keys):
            others = by_key.setdefault(key, [])
            pairs |= {
                (other, name): None for other in others[:_MOST_COMPARED] if _is_near(other, name, words)
            }
            others.append(name)
    return list(pairs)


def _words(name: str) -> list[str]:
    found = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+|[<>+]", fold(name))
    return ["hour" if word in HOUR_WORDS else word for word in found]


def _is_near(one: str, other: str, words: Mapping[str, list[str]]) -> bool:
    ours, theirs = words[one], words[other]
    if [word for word in ours if not word.isalpha()] != [word for word in theirs if not word.isalpha()]:
        return False
    if "".join(ours) == "".join(theirs) or sorted(ours) == sorted(theirs):
        return True
    differing = [sorted(pair, key=len) for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]]
    if len(ours) != len(theirs) or len(differing) > 1:
        return False
    short, long = differing[0]
    if long == f"{short}s" and len(short) > 1:
        return True
    if len(long) < 4 or (len(long) < 6 and short.upper() in one + other and long.upper() in one + other):
        return False
    if len(short) < len(long):
        return any(long[:i] + long[i + 1 :] == short for i in range(len(long)))
    wrong = [i for i in range(len(long)) if short[i] != long[i]]
    is_swap = len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(short) == sorted(long)
    return is_swap or (len(wrong) == 1 and len(long) > 4)
