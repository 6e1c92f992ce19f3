"""Finding a place for a finished result, so that it is never thrown away."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from simulator.common.errors import InputError, emit
from simulator.common.safe_files import is_disk_full, nearest_existing, numbered, reason
from simulator.results.placing import KeptElsewhere, put_result

Write = Callable[[Path], None]


def save_somewhere(
    folder: Path, write: Write, write_less: Write | None, may_replace: Callable[[], bool]
) -> Path:
    """Save to `folder`, or else beside it, within it or in the temporary folder, and return where.

    `write_less` leaves out the hourly states, which can be replayed, and is the last resort.
    If no place will do, the first failure is raised.
    """
    try:
        put_result(folder, write, may_replace=may_replace)
        return folder
    except KeptElsewhere as kept:
        _say(folder, kept.cause, kept.folder)
        return kept.folder
    except (OSError, InputError) as error:
        failure = error
    for writer in filter(None, (write, write_less)):
        for place in _other_places(folder.resolve()):
            with suppress(OSError, InputError):
                if writer is write and is_disk_full(failure) and _disk_of(place) == _disk_of(folder):
                    continue
                used = _put_in_new_folder(place, writer)
                _say(folder, failure, used, is_whole=writer is write)
                return used
    raise failure


def _other_places(folder: Path) -> Iterator[Path]:
    yield folder.parent / f"{folder.name}.new"
    if folder.is_dir():
        yield folder / "new"
    with suppress(OSError):
        yield Path(tempfile.gettempdir()) / f"rasim-{folder.name}"


def _disk_of(path: Path) -> int:
    return nearest_existing(path).stat().st_dev


def _put_in_new_folder(place: Path, write: Write) -> Path:
    for path in numbered(place):
        with suppress(FileExistsError):
            path.mkdir()  # Which two runs cannot both do.
            break
    try:
        put_result(path, write)
    except KeptElsewhere as kept:
        return kept.folder
    finally:
        with suppress(OSError):
            path.rmdir()
    return path


def _say(folder: Path, failure: BaseException, used: Path, *, is_whole: bool = True) -> None:
    less = (
        ""
        if is_whole
        else " Its hourly states were left out, and you can reproduce them with `rasim replay`."
    )
    emit(
        [
            f"The result could not be saved to {folder}: {reason(failure)}. The result is in {used} "
            f"instead.{less}"
        ]
    )
