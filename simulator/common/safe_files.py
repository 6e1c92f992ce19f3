"""What safe writing is built from: flushing, hashing, moving without overwriting, and naming a full disk."""

import errno
import hashlib
import itertools
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simulator.common.formatting import byte_size

RETRY_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8)
"""On Windows, virus scanners and indexers hold a new file for a moment."""

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_PROBE_BYTES = 1024**2


def flush_folder(folder: Path) -> None:
    for path in folder.iterdir():
        flush_file(path)
    flush_names(folder)


def flush_file(path: Path) -> None:
    """Without this, a power cut could leave the new name on files whose content never reached the disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def flush_names(folder: Path) -> None:
    """A file's name reaches the disk with its folder. Windows and some network disks offer no such call."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def numbered(path: Path) -> Iterator[Path]:
    """`out.new`, `out.new-2`, `out.new-3` and so on."""
    yield path
    yield from (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))


def first_free(paths: Iterator[Path]) -> Path:
    return next(path for path in paths if not os.path.lexists(path))


def move(source: Path, target: Path) -> None:
    """Rename, never over anything, and try again for a moment if another program holds the file."""
    for pause in (*RETRY_SECONDS, None):
        if os.path.lexists(target):
            raise FileExistsError(f"{target} is in the way of {source.name}")
        try:
            source.rename(target)
            return
        except PermissionError as error:
            if pause is None:
                raise PermissionError(
                    f"{source} could not be moved ({reason(error)}), perhaps because another program, such as "
                    "Excel, has it open"
                ) from None
            time.sleep(pause)


def reason(error: BaseException) -> str:
    """For the middle of a sentence."""
    return str(getattr(error, "strerror", None) or error).rstrip(".") or type(error).__name__


def nearest_existing(path: Path) -> Path:
    return next(each for each in (path.resolve(), *path.resolve().parents) if each.exists())


def free_bytes(folder: Path) -> int:
    return shutil.disk_usage(nearest_existing(folder)).free


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _NO_ROOM


@contextmanager
def naming_full_disk(folder: Path) -> Iterator[None]:
    """Raise a failure to write in `folder` as an `OSError`, which names the disk if that is full.

    The NetCDF library reports a full disk as "HDF error" or "Permission denied", so the disk itself is asked.
    Use this inside whatever removes the unfinished files, while the disk is still full.
    """
    try:
        yield
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "NetCDF" not in str(error):
            raise
        if is_disk_full(error) or _has_no_room(folder):
            raise _full_disk(folder) from None
        if isinstance(error, OSError):
            raise
        raise OSError(f"a NetCDF file could not be written ({error}). {_disk(folder)} may be full") from None


def _has_no_room(folder: Path) -> bool:
    """A quota shows only in an attempt to write."""
    try:
        with tempfile.TemporaryFile(dir=nearest_existing(folder)) as probe:
            probe.write(bytes(_PROBE_BYTES))
            probe.flush()
            os.fsync(probe.fileno())
        return free_bytes(folder) < _PROBE_BYTES
    except OSError as error:
        return is_disk_full(error)


def _disk(folder: Path) -> str:
    place = nearest_existing(folder)
    mount = next((path for path in (place, *place.parents) if os.path.ismount(path)), place.anchor)
    return f"The disk {mount}, which contains {folder},"


def _full_disk(folder: Path) -> OSError:
    error = OSError(f"{_disk(folder)} is full or over its quota ({byte_size(free_bytes(folder))} free)")
    error.errno = errno.ENOSPC
    return error
