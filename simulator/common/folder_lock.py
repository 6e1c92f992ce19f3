"""A lock on a folder, which leaves no file behind and which the system frees however the process ends."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

LOCK = ".rasim-lock"
WAIT_SECONDS = 30.0

_POLL_SECONDS = 0.05


class FolderBusy(OSError):
    """Another process or thread holds the lock."""


@contextmanager
def folder_lock(folder: Path, *, wait: bool = True) -> Iterator[None]:
    limit = time.monotonic() + WAIT_SECONDS * wait
    with ExitStack() as held:
        while not _take(folder / LOCK, held):
            if time.monotonic() >= limit:
                raise FolderBusy(f"another rasim command is writing in {folder}")
            time.sleep(_POLL_SECONDS)
        yield


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _take_on_windows(path: Path, held: ExitStack) -> bool:
    """There an open file cannot be removed, so removing it after the release harms no other holder."""
    import filelock

    lock = filelock.FileLock(path)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        return False
    held.callback(_remove, path)
    held.callback(lock.release)
    return True


if sys.platform == "win32":
    _take = _take_on_windows
else:
    import fcntl

    def _take(path: Path, held: ExitStack) -> bool:
        """Not by filelock, whose older releases let two processes hold a lock whose file is removed."""
        with ExitStack() as stack:
            handle = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if not os.path.samestat(os.fstat(handle), path.stat()):
                    return False  # The last holder removed it meanwhile.
            except (BlockingIOError, FileNotFoundError):
                return False
            except OSError as error:
                # Some network disks have no locks, and must take results all the same.
                if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP):
                    raise
            stack.callback(_remove, path)
            held.push(stack.pop_all())
            return True
