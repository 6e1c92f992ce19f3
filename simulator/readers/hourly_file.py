"""Reading one hourly series outside any study."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.common.errors import emit
from simulator.readers import series
from simulator.readers.document import Document, plain


def read_series(file: str | PathLike[str] | Sequence[str | PathLike[str]], **keys: Any) -> series.Series:
    """Read an hourly file, a list of them or a glob, as a study would. `keys` are a study's series keys.

    The result's `frame` is indexed by hour beginning in UTC; its `notes` say what was understood.
    """
    options = Document("options", plain({"file": file, **keys})).validate(series.SeriesOptions)
    read = series.read_series(options, Path())
    emit(read.warnings)
    return read
