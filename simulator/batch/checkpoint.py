"""A batch's folder: a result folder for each finished case, and what each was made from."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from simulator.batch.earlier_release import still_holds
from simulator.common.errors import InputError, emit
from simulator.common.formatting import dotted_settings, setting_text
from simulator.common.safe_files import file_sha256, first_free, move
from simulator.results.folder import (
    BATCH_DATASET,
    BATCH_SUMMARY,
    BATCH_TABLE,
    DATASET,
    REPORT,
    SUMMARY,
    read_summary,
)
from simulator.results.journal import earlier_names
from simulator.results.leftovers import clear_partials
from simulator.results.ownership import HASHES, hashes, owns, seal, stored_name
from simulator.results.placing import is_as_good_as_empty, put_staged, recover, withdraw
from simulator.results.reading import check_keys
from simulator.system.study import Study
from simulator.version import RELEASED_BUILDS

WORK = ".work"
TABLES = (BATCH_TABLE, BATCH_DATASET, BATCH_SUMMARY, REPORT)

_LONGEST_NAME = 80
_RESERVED = re.compile(r"|(con|prn|aux|nul|com\d|lpt\d) *(\..*)?|.*\.earlier-\w+(-\d+)?", re.IGNORECASE)
"""No name at all, the devices of Windows, and where another command's result is set aside."""
_STAGING = re.compile(r"case-[0-9a-f]{12}")


def folder_name(case: str) -> str:
    """The case's name where every system allows it, and else something like it that is still its own."""
    safe = re.sub(r"[^A-Za-z0-9 ,=+._()-]+", "_", case)[:_LONGEST_NAME].strip(" .")
    if safe == case and safe.lower() not in TABLES and not _RESERVED.fullmatch(safe):
        return safe
    return f"{safe.replace('.', '_')}~{hashlib.sha256(case.encode()).hexdigest()[:8]}"


def recipe(program: str, study: Study, command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """All that a case's result depends on. The study file counts by its keys, so a comment changes nothing."""
    return {
        "program": program,
        "command": command,
        "options": dict(options),
        "settings": dict(dotted_settings(study.settings)),
        "inputs": dict(list(study.inputs.items())[1:]),
    }


def seal_case(folder: Path, summary: Mapping[str, Any], name: str, made_from: Mapping[str, Any]) -> None:
    """Complete a case's folder with its summary, which says what the other files must be."""
    sizes = {path.name: path.stat().st_size for path in sorted(folder.iterdir())}
    seal(folder, {**summary, "case": {"name": name, "recipe": made_from, "bytes": sizes}})


def reason_to_run(folder: Path, wanted: Mapping[str, Any], study: Study) -> str | None:
    """None if `folder` holds the whole result of this recipe. Else what differs, or "" for a new case."""
    if not folder.exists():
        return ""
    summary = read_summary(folder)
    if summary is None or "case" not in summary:
        return "the case folder contains no finished result"
    try:
        check_keys(summary, folder / SUMMARY)
        return _what_differs(folder, summary, wanted, study)
    except (InputError, LookupError, TypeError, AttributeError):
        return f"the saved {SUMMARY} is damaged"


def _what_differs(
    folder: Path, summary: Mapping[str, Any], wanted: Mapping[str, Any], study: Study
) -> str | None:
    for name, size in summary["case"]["bytes"].items():
        path = folder / stored_name(summary, name)
        if not path.is_file() or path.stat().st_size != size:
            return f"the saved {name} is missing or has been changed"
    had = summary["case"]["recipe"]
    is_of_a_release = had["program"] in RELEASED_BUILDS and had["program"] != wanted["program"]
    if is_of_a_release:
        had = had | {"program": wanted["program"]}
    changes = [
        f"the {key} was {had[key]} and is now {wanted[key]}"
        for key in ("program", "command")
        if had[key] != wanted[key]
    ]
    changes += [
        f"the input {name} has changed"
        for name in _differing(had["inputs"], wanted["inputs"])
        if name in wanted["inputs"]
    ]
    for kind in ("options", "settings"):
        before, now = had[kind], wanted[kind]
        changes += [
            f"{key} was {setting_text(before.get(key, 'not set'))} and is now "
            f"{setting_text(now.get(key, 'not set'))}"
            for key in _differing(before, now)
        ]
    changes += [f"{name} is no longer an input" for name in had["inputs"] if name not in wanted["inputs"]]
    if changes:
        return "; ".join(changes[:4]) + "; and there are more changes" * (len(changes) > 4)
    # The table is made from these two files, so their sizes alone will not do.
    if HASHES in summary and not owns(folder / SUMMARY):
        return f"the saved {SUMMARY} has been changed"
    name = stored_name(summary, DATASET)
    if file_sha256(folder / name) != (hashes(summary).get(name) or summary["case"]["sha256"]):
        return f"the saved {DATASET} is damaged"
    if is_of_a_release and not still_holds(folder, summary, study):
        return "the saved result is from an earlier release, and this release could not confirm it"
    return None


def _differing(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    return [key for key in {**before, **now} if before.get(key) != now.get(key)]


def check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Name a folder for the batch.")
    if folder.exists() and not (_holds_a_batch(folder) or is_as_good_as_empty(folder)):
        raise InputError(f"{folder} contains other files and no earlier batch. Name a new or empty folder.")


def _holds_a_batch(folder: Path) -> bool:
    """The names alone show nothing: the user may have a `batch.json` or a `.work` too."""
    work = folder / WORK
    if work.is_dir():
        names = [path.name for path in work.iterdir()]
        if "lock" in names or all(
            map(_STAGING.fullmatch, names)
        ):  # On Windows the lock's file comes and goes.
            return True
    return read_summary(folder, BATCH_SUMMARY) is not None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only batch in `folder`. The system frees the lock however the process ends."""
    check_folder(folder)
    lock = filelock.FileLock(folder / WORK / "lock", blocking=False)
    try:
        (folder / WORK).mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another batch is running in {folder}. Wait for it to end, or name another folder."
        ) from None
    except OSError as error:
        raise InputError(f"{folder} cannot be written ({error.strerror}). Name another folder.") from None
    try:
        _tidy(folder)
        yield
    finally:
        try:
            _discard_all(folder)
        finally:
            lock.release()


def _tidy(folder: Path) -> None:
    """Undo what a killed batch left half done. Its cases in progress are run again."""
    recover(folder)
    for name in {path.name for path in folder.iterdir()}:
        case = folder / (name[1:].removesuffix(".replaced") if name.startswith(".") else name)
        if name.endswith(".replaced") or (case.name == name and case.is_dir()):
            with suppress(OSError):  # Such as a case that is write-protected.
                recover(case, keep_new=False)
    _discard_all(folder)
    for name in TABLES:
        clear_partials(folder / name)


def _discard_all(folder: Path) -> None:
    for path in (folder / WORK).glob("case-*"):
        if _STAGING.fullmatch(path.name):
            discard(path)


def new_staging(folder: Path) -> Path:
    """Where a worker may write a case. Only the holder of the lock moves it to where it counts as finished."""
    return (folder / WORK / f"case-{uuid.uuid4().hex[:12]}").absolute()


def discard(staging: Path) -> None:
    shutil.rmtree(staging, ignore_errors=True)


def withdraw_tables(folder: Path) -> None:
    """The tables are made from the cases, and must not outlive what they say."""
    with suppress(OSError):  # On Windows, one that is open in a spreadsheet. That is no reason to stop.
        withdraw(folder, BATCH_SUMMARY)


def commit(staging: Path, target: Path) -> None:
    if os.path.lexists(target) and not target.is_dir():
        kept = first_free(earlier_names(target))
        move(target, kept)
        emit([f"The file {target} has the name that a case's folder needs, so it was kept as {kept}."])
    put_staged(staging, target)
