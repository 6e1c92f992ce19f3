"""The hidden folders and files that the first release left beside a result when it was killed."""

import os
import re
import shutil
import time
from pathlib import Path

from simulator.common.errors import emit
from simulator.common.safe_files import first_free, move, numbered
from simulator.results.folder import SUMMARY, read_summary

_ABANDONED_SECONDS = 24 * 3600
"""That release took no lock, so only age shows that no run is still writing."""


def restore_replaced(target: Path) -> None:
    """`.NAME.replaced` is the earlier result, with the user's files. It has no hashes, so all of it is kept."""
    retired = target.parent / f".{target.name}.replaced"
    if retired.is_symlink() or not retired.is_dir():
        return
    if not any(retired.iterdir()):
        retired.rmdir()
    elif summary := read_summary(retired):
        if os.path.lexists(target):
            _reveal(retired, target, summary["command"])
        else:
            move(retired, target)


def clear_partials(target: Path) -> None:
    """`.NAME.partial-*` is a result or a file that was being written."""
    pattern = re.compile(re.escape(f".{target.name}.partial-") + "[0-9a-f]{12}")
    for path in list(target.parent.iterdir()):
        if not pattern.fullmatch(path.name) or path.is_symlink():
            continue
        inside = list(path.iterdir()) if path.is_dir() else []
        if time.time() - max(each.lstat().st_mtime for each in (path, *inside)) < _ABANDONED_SECONDS:
            continue
        if path.is_file():
            path.unlink()
        elif summary := read_summary(path):
            _reveal(path, target, summary["command"])
        elif all(map(_could_be_written, inside)):
            shutil.rmtree(path)
        else:
            _reveal(path, target, "files")


def _could_be_written(path: Path) -> bool:
    return path.is_file() and (path.suffix in (".csv", ".nc") or path.name == SUMMARY)


def _reveal(hidden: Path, target: Path, command: str) -> None:
    visible = first_free(numbered(target.with_name(f"{target.name}.earlier-{command}")))
    move(hidden, visible)
    emit([f"An interrupted run left the hidden folder {hidden}, which was renamed to {visible}."])
