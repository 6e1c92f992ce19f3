"""Result folders and files that appear whole or not at all, and never at the cost of anything else."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simulator.common.errors import InputError, emit
from simulator.common.safe_files import flush_folder, flush_names, hidden_sibling
from simulator.results.provenance import RESULT_FORMAT

SUMMARY = "summary.json"
BATCH_SUMMARY, BATCH_DATASET, BATCH_TABLE = "batch.json", "batch.nc", "batch.csv"
REPORT = "report.html"
"""Made from a result once that is in place, so no summary lists it. It goes when its result does."""


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The summary of the result in `folder`, or None if it holds no result."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(summary, dict) or not {"format", "command", "files"} <= summary.keys():
        return None
    if summary["format"] != RESULT_FORMAT:
        raise InputError(
            f"{folder / SUMMARY}: format {summary['format']} is not one that this version reads. Upgrade rasim."
        )
    return summary


def check_destination(folder: Path) -> None:
    """Refuse, before any work is done, a place where a result could not be put or would do harm."""
    target = folder.resolve()
    try:
        recover(target)
        if target.exists():
            if not target.is_dir():
                raise InputError(f"{folder} is a file. Name a folder for the results.")
            if Path.cwd().resolve().is_relative_to(target) or os.path.ismount(target):
                raise InputError(f"{folder} cannot be replaced as a whole. Name a folder within it.")
            if read_summary(target) is None and any(target.iterdir()):
                raise InputError(
                    f"{folder} holds other files and no earlier result. Name a new or empty folder."
                )
        nearest = next(parent for parent in target.parents if parent.exists())
        probe = hidden_sibling(nearest / target.name, "partial")
        probe.mkdir()
        probe.rmdir()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Name another folder.") from None


@contextmanager
def atomic_folder(folder: Path, command: str) -> Iterator[Path]:
    """Yield an empty folder to fill, which takes the place of `folder` once it is complete.

    Files that the user put beside an earlier result stay. An earlier result of another command is set aside.
    """
    check_destination(folder)
    target = folder.resolve()
    partial = hidden_sibling(target, "partial")
    partial.mkdir(parents=True)
    try:
        yield partial
        flush_folder(partial)
        put_in_place(partial, target, command)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _retired(target: Path) -> Path:
    return target.with_name(f".{target.name}.replaced")


def put_in_place(partial: Path, target: Path, command: str) -> None:
    """No system renames a folder over another in one step, so `recover` completes or undoes these two."""
    earlier = read_summary(target)
    if target.exists():
        target.rename(_retired(target))
    try:
        partial.rename(target)
        flush_names(target.parent)
    finally:
        recover(target)
    if earlier and earlier["command"] != command:
        emit(
            [f"{target} held a result of `{earlier['command']}`, which is now in {_aside(target, earlier)}."]
        )


def _aside(target: Path, summary: dict[str, Any]) -> Path:
    return target.with_name(f"{target.name}.earlier-{summary['command']}")


def recover(target: Path) -> None:
    """Complete or undo a replacement that was cut short."""
    retired = _retired(target)
    if not retired.is_dir():
        return
    if not target.exists():
        retired.rename(target)
        return
    earlier, current = read_summary(retired), read_summary(target)
    ours = {*earlier["files"], REPORT} if earlier else set()
    for path in list(retired.iterdir()):
        if path.name not in ours:
            kept = target / path.name
            path.rename(kept.with_name(f"earlier-{kept.name}") if kept.exists() else kept)
    if earlier and current and earlier["command"] != current["command"]:
        put_in_place(
            retired.rename(hidden_sibling(target, "partial")), _aside(target, earlier), earlier["command"]
        )
    else:
        # The summary goes last: until then it tells our files from the user's.
        for path in sorted(retired.iterdir(), key=lambda path: path.name == SUMMARY):
            path.unlink()
        retired.rmdir()
