"""What becomes of each file in a folder when a new result, or a single file, is put there."""

import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from simulator.common.safe_files import file_sha256, flush_file, numbered
from simulator.results.folder import DATASET, REPORT, SUMMARY, read_summary
from simulator.results.journal import Journal, Move, earlier_names
from simulator.results.ownership import HASHES, STORED_AS, hashes, owns, stored_name, write_signed


def files_of(folder: Path, summary: Mapping[str, Any], name: str = SUMMARY) -> list[str]:
    """Those that are there of a result's files, the summary first and the report too."""
    listed = [name, *(stored_name(summary, file) for file in summary["files"]), *hashes(summary), REPORT]
    return [file for file in dict.fromkeys(listed) if os.path.lexists(folder / file)]


def can_write_beside(folder: Path) -> bool:
    return os.access(folder.parent, os.W_OK) and not os.path.ismount(folder)


def beside(folder: Path, suffix: str) -> Path:
    """`<folder>.<suffix>`, or `<folder>/<suffix>` where nothing can be moved to the parent."""
    return folder.with_name(f"{folder.name}.{suffix}") if can_write_beside(folder) else folder / suffix


class Replacement:
    """A plan of moves, and what to tell the user once they are made."""

    def __init__(self, journal: Journal) -> None:
        self._journal, self._folder = journal, journal.folder
        self.moves: list[Move] = []
        self.messages: list[str] = []

    def of_file(self, name: str) -> None:
        self._clear([name], None)
        self.moves.append(Move(self._journal.new / name, self._folder / name))

    def of_nothing(self, summary_name: str) -> None:
        """Take a result away, with none in its place."""
        if earlier := read_summary(self._folder, summary_name):
            self._retire(earlier, summary_name, earlier["command"], ())

    def of_result(self, summary_name: str, *, announce_aside: bool = True) -> None:
        """The summary leaves first and arrives last, so that it never stands beside another result's files."""
        folder, staged = self._folder, self._journal.new
        summary = read_summary(staged, summary_name)
        assert summary is not None
        earlier = read_summary(folder, summary_name)
        if earlier is None and (folder / summary_name).exists() and (folder / DATASET).exists():
            earlier = {"command": "result", "files": summary["files"]}  # Its own summary is damaged.
        listed = files_of(folder, earlier, summary_name) if earlier else []
        inputs = [
            name
            for name in dict.fromkeys([*listed, *hashes(summary)])
            if name != summary_name and is_input(folder / name, summary.get("inputs") or {})
        ]
        self._spare(inputs, summary, summary_name)
        if earlier:
            self._retire(earlier, summary_name, summary["command"], inputs, announce_aside)
        self._clear([summary_name, *hashes(summary)], None)
        self.moves += [Move(staged / name, folder / name, digest) for name, digest in hashes(summary).items()]
        self.moves.append(Move(staged / summary_name, folder / summary_name))

    def _spare(self, inputs: Iterable[str], summary: dict[str, Any], summary_name: str) -> None:
        """An input stays as it is, and is the user's from now on. A new file of its name takes another."""
        staged, clashing = self._journal.new, [name for name in inputs if name in summary[HASHES]]
        for name in clashing:
            digest = summary[HASHES].pop(name)
            if digest != file_sha256(self._folder / name):
                other = f"result-{name}"
                (staged / name).rename(staged / other)
                summary[HASHES][other] = digest
                summary.setdefault(STORED_AS, {})[name] = other
                self.messages.append(
                    f"{self._folder / name} is an input of the study, so it was left unchanged. The result's "
                    f"own {name} was saved as {other}."
                )
        if clashing:
            write_signed(summary, staged / summary_name)
            flush_file(staged / summary_name)

    def _retire(
        self,
        earlier: Mapping[str, Any],
        summary_name: str,
        command: str,
        inputs: Collection[str],
        announce: bool = True,
    ) -> None:
        names = files_of(self._folder, earlier, summary_name)
        if earlier["command"] == command and HASHES in earlier:
            self._clear([name for name in names if name not in inputs], earlier)
            return
        aside = self._make_room_aside(earlier["command"], summary_name, names)
        for name in names:
            source = self._folder / name
            if name in inputs:
                source = Path(shutil.copyfile(source, self._journal.work / f"copy-{name}"))
                self.moves.append(Move(source, aside / name, file_sha256(source)))
            else:
                self.moves.append(Move(source, aside / name))
        if HASHES not in earlier:
            self.messages.append(
                f"{self._folder} contained an earlier result with no record of its files' hashes, so rasim "
                f"cannot tell whether you changed them. That result was moved to {aside}."
            )
        elif announce:
            self.messages.append(
                f"{self._folder} contained a result of `{earlier['command']}`, which was moved to {aside}."
            )

    def _make_room_aside(self, command: str, summary_name: str, names: Collection[str]) -> Path:
        """A result that was set aside before gives way only if all of it is rasim's own."""
        for aside in numbered(beside(self._folder, f"earlier-{command}")):
            if not os.path.lexists(aside):
                break
            there = None if aside.is_symlink() else read_summary(aside, summary_name)
            if there and there["command"] == command and not is_write_protected(aside):
                old = files_of(aside, there, summary_name)
                clashes = [name for name in names if name not in old and os.path.lexists(aside / name)]
                if not clashes and all(_is_disposable(aside / name, there) for name in old):
                    self.moves += [Move(aside / name, self._journal.old / f"aside-{name}") for name in old]
                    break
        return aside

    def _clear(self, names: Iterable[str], summary: Mapping[str, Any] | None) -> None:
        """Free these names: rasim's own files go, and any other gets a visible name that nothing has."""
        for path in (self._folder / name for name in names):
            if not os.path.lexists(path) or any(each.source == path for each in self.moves):
                continue
            if owns(path, summary):
                self.moves.append(Move(path, self._journal.old / path.name))
                continue
            taken = {each.target for each in self.moves}
            kept = next(
                name for name in earlier_names(path) if not os.path.lexists(name) and name not in taken
            )
            self.moves.append(Move(path, kept))
            self.messages.append(f"{path} was edited or was not written by rasim, so it was kept as {kept}.")


def is_write_protected(path: Path) -> bool:
    """By its mode, which says what the user wants even where, as for root, it does not bind.

    Windows sets the flag on any folder that has an icon of its own, so there it counts only for files.
    """
    if path.is_symlink() or not path.exists() or (os.name == "nt" and path.is_dir()):
        return False
    return not path.stat().st_mode & 0o222


def _is_disposable(path: Path, summary: Mapping[str, Any]) -> bool:
    return owns(path, summary) and not is_write_protected(path)


def is_input(path: Path, inputs: Mapping[str, str]) -> bool:
    """Whether a study with these `inputs` may read the file. Their names are relative to a folder not known here.

    So it goes by content, or, for a file that was edited since it was read, by its own and its folder's name.
    """
    if not path.is_file():
        return False
    tail = [part.casefold() for part in path.parts[-2:]]
    if any([part.casefold() for part in PurePosixPath(name).parts[-2:]] == tail for name in inputs):
        return True
    suffixes = {PurePosixPath(name).suffix.casefold() for name in inputs}
    return path.suffix.casefold() in suffixes and file_sha256(path) in inputs.values()
