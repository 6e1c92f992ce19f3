"""The keys that tables and series share, and how a message names a key."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Decimal = Literal[".", ","]

_NEEDS_QUOTES = re.compile(r"[\s()\[\]|&;<>*?'#]")


@dataclass(frozen=True)
class KeyNames:
    """Spells a setting as its user would type it: in the study file's `table`, or with None as an option."""

    table: str | None

    def name(self, key: str) -> str:
        if self.table is None:
            return "--" + key.replace("_", "-")
        return f"{self.table}.{key}" if self.table else key

    def set(self, key: str, value: str | int | list[str] | Mapping[str, str | list[str]]) -> str:
        if self.table is not None:
            return f"{self.name(key)} = {_toml(value)}"
        if value is True:
            return self.name(key)
        if isinstance(value, Mapping):
            value = [
                f"{column}={one}"
                for column, wanted in value.items()
                for one in ([wanted] if isinstance(wanted, str) else wanted)
            ]
        words = value if isinstance(value, list) else [str(value)]
        return " ".join(
            f"{self.name(key)} {_toml(word) if _NEEDS_QUOTES.search(word) else word}" for word in words
        )

    def within(self, key: str) -> "KeyNames":
        return KeyNames(key if self.table is None else self.name(key))


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() else _toml(key)} = {_toml(item)}" for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False)


def check_encoding(name: str) -> str:
    """`name`, or a ValueError if it is no text encoding."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a text encoding. Try 'utf-8', 'cp1252' or 'cp1250'") from None
    return name
