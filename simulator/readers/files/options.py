"""The keys that tables and series share."""

from typing import Literal

Decimal = Literal[".", ","]


def check_encoding(name: str) -> str:
    """`name`, or a ValueError if it is no text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is no text encoding; try 'utf-8', 'cp1252' or 'cp1250'") from None
    return name
