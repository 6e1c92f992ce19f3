"""From bytes to text to a grid of cells: encodings, separators, title rows, workbooks, number spelling."""

from typing import TYPE_CHECKING, Any

from simulator.readers.files.options import Decimal, check_encoding
from simulator.readers.files.text import read_text

if TYPE_CHECKING:
    from simulator.readers.files.table import RawTable, read_table

__all__ = ["Decimal", "RawTable", "check_encoding", "read_table", "read_text"]


def __getattr__(name: str) -> Any:
    # Tables need pandas, whose import takes longer than `rasim --help` may.
    if name in __all__:
        from simulator.readers.files import table

        return getattr(table, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
