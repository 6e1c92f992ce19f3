"""The one way that finished files get into a folder: a result's, a case's, a batch's tables, a report, a replay.

They are written in a hidden folder within it, and then moved into place under its lock. The folder itself is never
renamed, so it keeps its mode, its group and the user's files, and its parent need not be writable.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simulator.common.errors import InputError, emit
from simulator.common.folder_lock import LOCK, FolderBusy, folder_lock
from simulator.common.safe_files import (
    first_free,
    flush_file,
    flush_names,
    is_disk_full,
    move,
    naming_full_disk,
    nearest_existing,
    numbered,
    reason,
)
from simulator.results.folder import BATCH_SUMMARY, DATASET, SUMMARY, read_summary
from simulator.results.journal import WORK, Journal
from simulator.results.leftovers import clear_partials, restore_replaced
from simulator.results.ownership import hashes, owns, sign
from simulator.results.replacement import Replacement, beside, files_of, is_write_protected

_NOT_THE_USERS = (LOCK, WORK, ".ds_store", "thumbs.db", "desktop.ini", ".directory")


class KeptElsewhere(OSError):
    """A result was written whole, but could not take its place."""

    def __init__(self, cause: BaseException, folder: Path) -> None:
        super().__init__(f"{reason(cause)}. The finished result is in {folder}")
        self.cause, self.folder = cause, folder


def is_as_good_as_empty(folder: Path) -> bool:
    """File managers leave their own files in any folder that they show."""
    return all(path.name.lower() in _NOT_THE_USERS or path.name.startswith("._") for path in folder.iterdir())


def check_destination(folder: Path) -> None:
    """Refuse, before any work is done, a place where a result could not be put or would do harm."""
    target = folder.resolve()
    with _as_bad_input(folder, "folder"):
        recover(target, wait=False)
        with suppress(OSError):
            clear_partials(target)
        if target.exists():
            if not target.is_dir():
                raise InputError(f"{folder} is a file, not a folder. Name a folder for the results.")
            # With a journal, another command is saving at this moment, and the summary may be on its way.
            is_result = read_summary(target) or Journal(target).is_pending
            is_damaged = (target / SUMMARY).exists() and (target / DATASET).exists()
            if not (is_result or is_damaged or is_as_good_as_empty(target)):
                raise InputError(
                    f"{folder} contains other files and no earlier result. Name a new or empty folder, "
                    "either inside it or elsewhere."
                )
            _refuse_if_protected(target, SUMMARY)
        tempfile.TemporaryFile(dir=nearest_existing(target)).close()


@contextmanager
def _as_bad_input(path: Path, kind: str) -> Iterator[None]:
    try:
        with naming_full_disk(path):
            yield
    except OSError as error:
        if is_disk_full(error):
            raise
        raise InputError(f"{path} cannot be written ({reason(error)}). Name another {kind}.") from None


def _refuse_if_protected(folder: Path, summary_name: str) -> None:
    earlier = read_summary(folder, summary_name)
    names = files_of(folder, earlier, summary_name) if earlier else []
    for path in (folder, *(folder / name for name in names)):
        if is_write_protected(path):
            raise PermissionError(f"{path} is write-protected")


def put_result(
    folder: Path,
    write: Callable[[Path], None],
    summary_name: str = SUMMARY,
    *,
    may_replace: Callable[[], bool] = lambda: True,
    announce_aside: bool = True,
) -> None:
    """Have `write` fill and seal an empty folder, whose files then replace the result in `folder`.

    On any failure the earlier result stays whole. If the new one was complete, `KeptElsewhere` says where it is.
    `may_replace` is asked under the lock.
    """
    with _saving(folder) as journal:
        with naming_full_disk(folder):
            write(journal.new)
        plan = Replacement(journal)
        try:
            with naming_full_disk(folder):
                _refuse_if_protected(journal.folder, summary_name)
                if not may_replace():
                    raise FileExistsError("another run saved its result there while this run was in progress")
                plan.of_result(summary_name, announce_aside=announce_aside)
                journal.commit(plan.moves)
        except (OSError, InputError) as error:
            journal.settle()
            if kept := _keep_staged(journal):
                raise KeptElsewhere(error, kept) from None
            raise
    emit(plan.messages)


def put_staged(staged: Path, folder: Path) -> None:
    """Likewise for a result that another process has written and sealed, such as a batch's case."""
    if not os.path.lexists(folder):
        move(staged, folder)
        flush_names(folder.parent)
        return

    def write(empty: Path) -> None:
        empty.rmdir()
        shutil.move(staged, empty)

    try:
        # That the command has changed is said once for a batch, and not again for each case.
        put_result(folder, write, announce_aside=False)
    except (OSError, InputError) as error:
        if not staged.exists():
            raise
        kept = first_free(numbered(folder.with_name(f"{folder.name}.new")))
        move(staged, kept)
        raise KeptElsewhere(error, kept) from None


def withdraw(folder: Path, summary_name: str) -> None:
    """Take away a result that no longer holds."""
    if read_summary(folder, summary_name):
        with _saving(folder) as journal:
            _refuse_if_protected(journal.folder, summary_name)
            plan = Replacement(journal)
            plan.of_nothing(summary_name)
            journal.commit(plan.moves)
        emit(plan.messages)


def put_file(path: Path, write: Callable[[Path], object]) -> None:
    """Have `write` make an HTML or NetCDF file, which is signed and then takes the place of `path`."""
    folder = path.parent.resolve()
    with _as_bad_input(path, "location"):
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file. Name a file to write to.")
        folder.mkdir(parents=True, exist_ok=True)
        if is_write_protected(path) or is_write_protected(folder):
            raise PermissionError("the file or its folder is write-protected")
        tempfile.TemporaryFile(dir=folder).close()
    with _saving(folder) as journal, naming_full_disk(path.parent):
        for name in (SUMMARY, BATCH_SUMMARY):
            summary = read_summary(folder, name)
            if summary and path.name.lower() in map(str.lower, (*summary["files"], *hashes(summary))):
                raise InputError(
                    f"{path} is part of the result in {path.parent}, so it cannot be overwritten. Choose "
                    "another file name."
                )
        draft = journal.work / "draft"  # In ASCII, for the sake of the NetCDF library.
        write(draft)
        sign(draft)
        flush_file(draft)
        move(draft, journal.new / path.name)
        plan = Replacement(journal)
        plan.of_file(path.name)
        journal.commit(plan.moves)
    emit(plan.messages)
    with suppress(OSError):
        clear_partials(folder / path.name)


def recover(folder: Path, *, wait: bool = True, keep_new: bool = True) -> None:
    """Undo a save that was cut short, and remove what it left. A save that is under way is left alone."""
    target = folder.resolve()
    with suppress(OSError):
        restore_replaced(target)
    journal = Journal(target)
    if os.path.lexists(journal.work) or os.path.lexists(target / LOCK):
        # Until its moves begin, a save does not disturb the earlier result, so there is no need to wait for it.
        with suppress(FolderBusy), folder_lock(target, wait=wait and journal.is_pending):
            _clear(journal, keep_new)


@contextmanager
def _saving(folder: Path) -> Iterator[Journal]:
    target = folder.resolve()
    is_new, journal = not target.exists(), Journal(target)
    try:
        with naming_full_disk(folder):
            target.mkdir(parents=True, exist_ok=True)
        with folder_lock(target):
            _clear(journal)
            try:
                with naming_full_disk(folder):
                    journal.begin()
                yield journal
            finally:
                _clear(journal)
    finally:
        if is_new:
            with suppress(OSError):
                target.rmdir()  # Which succeeds only if nothing came of it.
            flush_names(target.parent)


def _clear(journal: Journal, keep_new: bool = True) -> None:
    if journal.work.is_symlink():
        raise FileExistsError(f"{journal.work} is a link that rasim did not create")
    journal.settle()
    if keep_new and (kept := _keep_staged(journal)):
        emit(
            [
                f"An earlier save to {journal.folder} was interrupted. The finished result of that run is in "
                f"{kept}."
            ]
        )
    journal.discard()


def _keep_staged(journal: Journal) -> Path | None:
    """Give a visible name to a new result that is whole. A batch's tables are cheap to make again."""
    summary = read_summary(journal.new)
    if summary is None or not owns(journal.new / SUMMARY):
        return None
    if not all(owns(journal.new / name, summary) for name in hashes(summary)):
        return None
    kept = first_free(numbered(beside(journal.folder, "new")))
    try:
        move(journal.new, kept)
    except OSError:
        kept = first_free(numbered(journal.folder / "new"))
        move(journal.new, kept)
    return kept
