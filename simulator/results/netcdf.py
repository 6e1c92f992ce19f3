"""Opening the NetCDF files of results, on any path. On Windows the library fails on a folder that is not ASCII."""

from contextlib import chdir
from pathlib import Path
from typing import Any, Literal

import netCDF4


def open_to_write(path: Path, mode: Literal["w", "a"] = "w") -> Any:
    """The file's own name must be ASCII. Hourly states can be too large to build in memory."""
    try:
        return netCDF4.Dataset(path, mode)
    except (OSError, UnicodeError):
        if str(path.absolute()).isascii():
            raise
    # The working folder is the whole process's, so it is changed only where needed, and only for the opening.
    with chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


def open_content(content: bytes) -> Any:
    """For reading. The library never sees the path."""
    return netCDF4.Dataset("result.nc", memory=content)
