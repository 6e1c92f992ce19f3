"""Parts of messages that must agree in number with what they name."""

from collections.abc import Sequence

from simulator.common.errors import listing


def columns_called(names: Sequence[str]) -> str:
    return f"{'column' if len(names) == 1 else 'columns'} {listing(names)}"


def is_or_are(amount: int) -> str:
    return "is" if amount == 1 else "are"
