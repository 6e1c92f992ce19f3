"""Small results, and the failures that can befall their folders."""

import errno
import itertools
import os
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import simulator


def small_result(text, command="other", tables=("table",), inputs=None):
    """It needs no simulation, and each of its files tells it from another."""
    summary = {"format": 1, "command": command, "name": text, "version": "0", "study": {}, "warnings": []}
    frames = {name: pd.DataFrame({"name": [text]}) for name in tables}
    return simulator.Result(summary | {"inputs": inputs or {}}, xr.Dataset(attrs={"text": text}), frames)


def opened(folder):
    """The text of the small result in `folder`, all of whose files must agree."""
    result = simulator.load_result(folder)
    texts = {result.dataset.attrs["text"], *(table["name"][0] for table in result.tables.values())}
    assert texts == {result.summary["name"]}
    return texts.pop()


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def visible(root):
    """The content of each file that is in no hidden folder."""
    files = (path for path in Path(root).rglob("*") if path.is_file())
    return [
        path.read_bytes()
        for path in files
        if not any(part.startswith(".") for part in path.relative_to(root).parts)
    ]


class Killed(BaseException):
    pass


FAILURES = {
    "kill": Killed,
    "ctrl-c": KeyboardInterrupt,
    "full disk": lambda: OSError(errno.ENOSPC, "No space left on device"),
    "i/o": lambda: OSError(errno.EIO, "Input/output error"),
}


@contextmanager
def failing(kind, step):
    """Fail at that change to the disk, and yield a list that then has an item. After a kill, nothing changes."""
    steps, happened = itertools.count(), []

    def guarded(change):
        def call(*arguments, **options):
            if next(steps) == step or (happened and kind == "kill"):
                happened.append(True)
                raise FAILURES[kind]()
            return change(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "unlink", "rmdir", "mkdir"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        try:
            yield happened
        except (Killed, KeyboardInterrupt):
            if not happened:
                raise


@contextmanager
def open_in_excel(path, refusals=None):
    """As on Windows: neither the file nor a folder that holds it can be renamed, replaced or removed."""
    held, count = Path(path).resolve(), itertools.count()

    def guarded(change):
        def call(*paths, **options):
            is_held = not options and any(held.is_relative_to(Path(each).resolve()) for each in paths)
            if is_held and held.exists() and (refusals is None or next(count) < refusals):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return change(*paths, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "replace", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        yield
