"""Writing files so that they appear complete or not at all, and checking them afterwards."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simulator.common.errors import InputError


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a path to write, which takes the place of `path` once it is complete."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    partial = hidden_sibling(path.resolve(), "partial")
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Name another place.") from None
    try:
        yield partial
        _flush(partial)
        partial.replace(path.resolve())
    finally:
        partial.unlink(missing_ok=True)


def hidden_sibling(target: Path, role: str) -> Path:
    return target.with_name(f".{target.name}.{role}-{uuid.uuid4().hex[:12]}")


def flush_folder(folder: Path) -> None:
    for path in folder.iterdir():
        _flush(path)
    flush_names(folder)


def _flush(path: Path) -> None:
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


def free_bytes(folder: Path) -> int:
    return shutil.disk_usage(next(path for path in (folder, *folder.resolve().parents) if path.exists())).free
