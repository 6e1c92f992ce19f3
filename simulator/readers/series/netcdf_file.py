"""Opens a NetCDF file, once it is known to be whole and of a size that can be read."""

import math
import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import xarray as xr

from simulator.common.errors import InputError
from simulator.common.size_limits import MAX_SERIES_VALUES

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), start=1))
_MOST_COPIED_BYTES = 64 * 1024**2
_SPARE_BYTES = 64 * 1024
"""The library reads a classic header in blocks, and fails in memory if a block passes the end."""


@contextmanager
def open_netcdf(path: Path) -> Iterator[xr.Dataset]:
    """The dataset, with no variable loaded but its coordinates."""
    import netCDF4

    # The library is given the content, since on Windows it cannot open a path that is not ASCII.
    with netCDF4.Dataset("input.nc", memory=_content(path)) as file:
        eager = [one for name, one in file.variables.items() if name in file.dimensions or one.dtype is str]
        if (size := sum(math.prod(one.shape) for one in eager)) > MAX_SERIES_VALUES:
            raise InputError(
                f"{path}: the file's coordinates alone have {size:,} values, which exceeds the limit of "
                f"{MAX_SERIES_VALUES:,}. Write a file with only the series to read."
            )
        yield xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_timedelta=False)


def _content(path: Path) -> bytes | mmap.mmap:
    size = path.stat().st_size
    with path.open("rb") as file:
        is_classic = file.read(3) == b"CDF"
        if is_classic:
            _check_whole(file, size, path)
        if size > _MOST_COPIED_BYTES:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        file.seek(0)
        return file.read() + bytes(_SPARE_BYTES * is_classic)


def _check_whole(file: BinaryIO, size: int, path: Path) -> None:
    """The library gives zeros for what a classic file lacks."""
    fix = "Download or write it again."
    try:
        needed = _ClassicHeader(file, size).data_end()
    except (EOFError, LookupError):
        raise InputError(f"{path}: the file is damaged, or is cut short within its header. {fix}") from None
    if size < needed:
        raise InputError(
            f"{path}: the file is cut short (truncated). It has only {size:,} of its {needed:,} bytes. {fix}"
        )


class _ClassicHeader:
    """Walks the header of a CDF-1, CDF-2 or CDF-5 file, from its version byte on."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size
        version = self._integer(1)
        self._count_bytes, self._offset_bytes = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def data_end(self) -> int:
        """Where the last value ends."""
        records = self._count()
        lengths = [self._count() for _ in self._named_items()]
        self._skip_attributes()
        ends, by_record = [0], []
        for _ in self._named_items():
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            # The record dimension has length 0 here.
            size = _TYPE_BYTES[self._integer(4)] * math.prod(filter(None, shape))
            self._count()
            begin = self._integer(self._offset_bytes)
            if shape and not shape[0]:
                by_record.append((begin, size))
            else:
                ends.append(begin + size)
        # Each variable's share of a record is padded to four bytes, unless there is only one.
        record_size = sum(size + (-size % 4 if len(by_record) > 1 else 0) for _, size in by_record)
        if records:
            ends += [begin + (records - 1) * record_size + size for begin, size in by_record]
        return max(ends)

    def _named_items(self) -> Iterator[None]:
        self._integer(4)
        for _ in range(self._count()):
            self._skip(self._count())
            yield

    def _skip_attributes(self) -> None:
        for _ in self._named_items():
            self._skip(_TYPE_BYTES[self._integer(4)] * self._count())

    def _skip(self, size: int) -> None:
        if self._file.tell() + size > self._size:
            raise EOFError
        self._file.seek(size + -size % 4, 1)

    def _count(self) -> int:
        return self._integer(self._count_bytes)

    def _integer(self, size: int) -> int:
        data = self._file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data, "big")
