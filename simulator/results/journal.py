"""Renaming several files as one step: all of them move, or, even after a kill, none has.

The moves are written down before the first is made, and the last one commits them. Whoever next holds the
folder's lock undoes a list that was cut short. Only rasim's own files ever enter the hidden work folder.
"""

import itertools
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from simulator.common.errors import InputError, emit
from simulator.common.safe_files import flush_file, flush_names, move
from simulator.results.folder import read_document
from simulator.results.ownership import HASHES, owns

WORK = ".rasim-saving"


class Move(NamedTuple):
    source: Path
    target: Path
    sha256: str | None = None
    """Of a new file that is not signed."""


def earlier_names(path: Path) -> Iterator[Path]:
    """Visible names for a file that is in the way. They keep its suffix, so that it still opens."""
    yield path.with_name(f"earlier-{path.name}")
    yield from (path.with_name(f"earlier-{number}-{path.name}") for number in itertools.count(2))


class Journal:
    """Use it only under the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.work = folder, folder / WORK
        self.new, self.old = self.work / "new", self.work / "old"
        self._record = self.work / "moves.json"

    def begin(self) -> None:
        self.new.mkdir(parents=True)
        self.old.mkdir()

    @property
    def is_pending(self) -> bool:
        return os.path.lexists(self._record)

    def commit(self, moves: Sequence[Move]) -> None:
        """If this raises, or the process dies in it, `settle` puts everything back."""
        rows = [
            [*(Path(os.path.relpath(path, self.folder)).as_posix() for path in each[:2]), each.sha256]
            for each in moves
        ]
        draft = self._record.with_suffix(".draft")
        draft.write_text(json.dumps({"moves": rows}), encoding="utf-8")
        flush_file(draft)
        move(draft, self._record)
        flush_names(self.work)
        flush_names(self.folder)
        for position, each in enumerate(moves, start=1):
            if position == len(moves):
                self._flush(moves)
            each.target.parent.mkdir(exist_ok=True)
            move(each.source, each.target)
        self._flush(moves)
        self._record.unlink()

    def settle(self) -> None:
        """Undo a commit that was cut short, which leaves the new files in `new`. This too may be cut short."""
        if not self.is_pending:
            return
        moves = self._read()
        if moves and not self._is_made(moves[-1]):
            for each in reversed(moves):
                self._undo(each)
            self._flush(moves)
        self._record.unlink()

    def discard(self) -> None:
        shutil.rmtree(self.work, ignore_errors=True)

    def _is_new(self, each: Move) -> bool:
        return each.source.is_relative_to(self.work)

    def _is_made(self, each: Move) -> bool:
        """Judged by the hidden end, if it has one, since the user may have changed the other."""
        return not os.path.lexists(each.source) if self._is_new(each) else os.path.lexists(each.target)

    def _undo(self, each: Move) -> None:
        if self._is_new(each):
            if self._is_made(each):
                self._take_back(each)
        elif self._is_made(each):
            if each.target.is_relative_to(self.work):
                self._make_way(each.source)
            if not os.path.lexists(each.source):
                each.source.parent.mkdir(exist_ok=True)
                move(each.target, each.source)
        if each.target.parent != self.folder and not each.target.is_relative_to(self.work):
            with suppress(OSError):
                each.target.parent.rmdir()

    def _take_back(self, each: Move) -> None:
        if owns(each.target, {HASHES: {each.target.name: each.sha256}}):
            move(each.target, each.source)
        else:
            self._make_way(each.target)
            each.source.touch()  # So that a second attempt leaves alone what is put back under that name.

    def _make_way(self, path: Path) -> None:
        if os.path.lexists(path):
            kept = next(name for name in earlier_names(path) if not os.path.lexists(name))
            move(path, kept)
            emit([f"{path} was changed during an interrupted save, so it was kept as {kept}."])

    def _flush(self, moves: Sequence[Move]) -> None:
        for folder in {path.parent for each in moves for path in each[:2]}:
            flush_names(folder)

    def _read(self) -> list[Move]:
        try:
            rows = read_document(self._record)["moves"]
            return [Move(self._path(source), self._path(target), digest) for source, target, digest in rows]
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{self._record} is damaged, so an interrupted save cannot be undone. Name another folder "
                f"for the results. Files of the earlier result may be in {self.old}."
            ) from None

    def _path(self, name: str) -> Path:
        """A folder may come from anyone, so its record moves nothing but in it and in its `.earlier-` folders."""
        path = Path(os.path.normpath(self.folder / name))
        parent = path.parent.resolve()
        is_aside = parent.parent == self.folder.parent and ".earlier-" in parent.name
        if not (is_aside or parent.is_relative_to(self.folder)):
            raise ValueError(name)
        return path
