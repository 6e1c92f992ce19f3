"""A resource table as text cells under known headers."""

import io
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from simulator.readers.files.text import decode, read_bytes
from simulator.system.sizes import MAX_TABLE_FILE_BYTES

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RawTable:
    frame: "pd.DataFrame"
    place: str
    warnings: tuple[str, ...]


def read_table(
    path: Path,
    columns: Collection[str],
    numeric: Collection[str],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> RawTable:
    import pandas as pd

    text, warnings = decode(read_bytes(path, MAX_TABLE_FILE_BYTES), str(path), encoding, mend="set encoding")
    frame = pd.read_csv(io.StringIO(text), dtype=object, na_filter=False)
    frame.index += 2
    return RawTable(frame, str(path), tuple(warnings))
