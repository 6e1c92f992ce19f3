"""A batch's folder: a result folder for each finished case, and what each was made from."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from simulator.readers.batch import spelled
from simulator.results.folder import REPORT, put_in_place, read_summary, recover
from simulator.system.faults import InputError
from simulator.system.study import Study
from simulator.version import build

WORK = ".work"
TABLES = ("batch.csv", "batch.nc", "batch.json", REPORT)

_LONGEST_NAME = 80
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def folder_name(case: str) -> str:
    """The case's name where every system allows it, and else something like it that is still its own."""
    safe = re.sub(r"[^A-Za-z0-9 ,=+._()-]+", "_", case)[:_LONGEST_NAME].strip(" .")
    if safe == case and safe.lower() not in TABLES and not _WINDOWS_DEVICES.fullmatch(safe):
        return safe
    return f"{safe.replace('.', '_')}~{hashlib.sha256(case.encode()).hexdigest()[:8]}"


def recipe(study: Study, command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """All that a case's result depends on. The study file counts by its keys, so a comment changes nothing."""
    return {
        "program": build(),
        "command": command,
        "options": dict(options),
        "settings": dict(leaves(study.settings)),
        "inputs": dict(list(study.inputs.items())[1:]),
    }


def leaves(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings, by their dotted keys."""
    for name, value in table.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def reason_to_run(folder: Path, wanted: Mapping[str, Any]) -> str | None:
    """None if `folder` holds the whole result of this recipe. Else what differs, or "" for a new case."""
    if not folder.exists():
        return ""
    summary = read_summary(folder)
    if summary is None or "case" not in summary:
        return "its folder holds no finished case"
    for name, size in summary["case"]["bytes"].items():
        if not (folder / name).is_file() or (folder / name).stat().st_size != size:
            return f"its {name} is missing or has been changed"
    had = summary["case"]["recipe"]
    changes = [
        f"the {key} was {had[key]} and is {wanted[key]}"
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
            f"{key} was {spelled(before.get(key, 'not set'))} and is {spelled(now.get(key, 'not set'))}"
            for key in _differing(before, now)
        ]
    changes += [f"{name} is no longer an input" for name in had["inputs"] if name not in wanted["inputs"]]
    return "; ".join(changes[:4]) + "; and more" * (len(changes) > 4) if changes else None


def _differing(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    return [key for key in {**before, **now} if before.get(key) != now.get(key)]


def check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the batch.")
    if (
        folder.exists()
        and any(folder.iterdir())
        and not any((folder / name).exists() for name in (WORK, "batch.json"))
    ):
        raise InputError(f"{folder} holds other files and no earlier batch. Name a new or empty folder.")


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
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Name another folder.") from None
    try:
        _tidy(folder)
        yield
    finally:
        _tidy(folder)
        lock.release()


def _tidy(folder: Path) -> None:
    """Finish or undo what a killed batch left half done."""
    for path in folder.glob(".*.replaced"):
        recover(folder / path.name[1:].removesuffix(".replaced"))
    for path in (folder / WORK).glob("case-*"):
        shutil.rmtree(path, ignore_errors=True)
    for name in TABLES:
        for path in folder.glob(f".{name}.partial-*"):
            path.unlink()


def new_staging(folder: Path) -> Path:
    """Where a worker may write a case. Only the holder of the lock moves it to where it counts as finished."""
    return (folder / WORK / f"case-{uuid.uuid4().hex[:12]}").absolute()


def commit(staging: Path, target: Path, command: str) -> None:
    if os.path.lexists(target) and read_summary(target) is None:
        target.rename(target.with_name(f"{target.name}.damaged-{uuid.uuid4().hex[:6]}"))
    put_in_place(staging, target, command)
