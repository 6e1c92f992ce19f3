"""Importing a .pras file: reading it, converting it, and writing the study into a new folder."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from simulator.common.errors import IS_MUTED, InputError, emit, listing
from simulator.common.safe_files import is_disk_full, reason
from simulator.loading.pras.draft import Draft
from simulator.loading.pras.files import STUDY, study_files
from simulator.loading.pras.network import add_network
from simulator.loading.pras.resources import add_resources
from simulator.loading.study import load_study
from simulator.readers.pras import PrasFile, read_pras

_MOST_NAMES_IN_A_WARNING = 5


@dataclass(frozen=True)
class Imported:
    study: Path
    files: list[str]
    hours: int
    areas: list[str]
    rows: dict[str, int]
    """By table."""
    profiles: int
    not_kept: list[str]
    """With every name."""
    warnings: list[str]
    """The same, with the first few names of each."""


def import_pras(file: str | PathLike[str], folder: str | PathLike[str]) -> Path:
    """Convert a system that was saved by NREL's PRAS into a commented study in a new folder.

    Anything in the PRAS system that a study cannot represent is reported in a `StudyWarning`, and is listed
    at the top of `study.toml`. The loss-of-load expectation (LOLE) that PRAS reports counts hours, so compare
    it with rasim's `lolh_hours`.

    Parameters
    ----------
    file : str or path-like
        A .pras file with hourly time steps. Versions 0.5 to 0.9 of the file format are supported.
    folder : str or path-like
        A new or empty folder. If the import fails, nothing is left behind.

    Returns
    -------
    pathlib.Path
        The path of `study.toml`.

    Raises
    ------
    InputError
        If the file is not a valid hourly PRAS system, or the folder is not empty or cannot be written.

    Examples
    --------
    Write a system of one region and one generator, as PRAS would, and import it:

    >>> import h5py
    >>> import numpy as np
    >>> import simulator
    >>> with h5py.File("tiny.pras", "w") as file:
    ...     file.attrs.update(pras_dataversion="v0.8.0", start_timestamp="2030-01-01T00:00:00-05:00")
    ...     file.attrs.update(timestep_count=2, timestep_length=1, timestep_unit="h")
    ...     file.attrs.update(power_unit="MW", energy_unit="MWh")
    ...     file["regions/_core"] = np.array([("East",)], [("name", "S128")])
    ...     file["regions/load"] = [[80], [90]]
    ...     fields = [("name", "S128"), ("category", "S128"), ("region", "S128")]
    ...     file["generators/_core"] = np.array([("Unit 1", "Gas", "East")], fields)
    ...     file["generators/capacity"] = [[100], [100]]
    ...     file["generators/failureprobability"] = [[0.1], [0.1]]
    ...     file["generators/repairprobability"] = [[0.9], [0.9]]
    >>> path = simulator.import_pras("tiny.pras", "tiny")
    >>> result = simulator.exact(simulator.load_study(path))
    >>> round(result.summary["metrics"]["lolh_hours"]["value"], 6)
    0.2
    """
    imported = write_study(Path(file), Path(folder))
    emit(imported.warnings)
    return imported.study


def write_study(file: Path, folder: Path) -> Imported:
    """As `import_pras`, but it returns what was written and what was not kept, and warns of nothing."""
    with _naming_folder(folder):
        _check_folder(folder)
    draft, written = _convert(read_pras(file)), []
    with _naming_folder(folder), ExitStack() as undo:
        for path in reversed([folder, *folder.parents]):
            if not path.exists():
                path.mkdir()
                undo.callback(_remove, path)
        for name, content in study_files(draft):
            with (folder / name).open("xb") as stream:
                undo.callback(_remove, folder / name)
                stream.write(content)
            written.append(name)
        _check_study(file, folder)
        undo.pop_all()
    return Imported(
        study=folder / STUDY,
        files=written,
        hours=draft.source.hours,
        areas=list(draft.areas.values()),
        rows={kind: len(rows) for kind, rows in draft.tables.items()},
        profiles=len(draft.profiles),
        not_kept=draft.not_kept(),
        warnings=draft.not_kept(_MOST_NAMES_IN_A_WARNING),
    )


def _convert(source: PrasFile) -> Draft:
    if not source.groups["regions"].values["load"].any():
        raise InputError(
            f"{source.place}, /regions/load: the load is 0 in every hour. Add load to the system, and save "
            "it again."
        )
    draft = Draft(source)
    add_resources(draft)
    if not draft.tables:
        raise InputError(
            f"{source.place}, /generators/capacity: no resource has any capacity. Add capacity to the "
            "system, and save it again."
        )
    add_network(draft)
    for name in source.unread:
        draft.note(
            "data", name, "this data is not read, because versions 0.5 to 0.9 of the format do not define it."
        )
    return draft


def _check_folder(folder: Path) -> None:
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name a new or empty folder.")
    if folder.is_dir() and (taken := sorted(path.name for path in folder.iterdir())):
        raise InputError(f"{folder} already contains {listing(taken, 5)}. Name a new or empty folder.")


def _check_study(file: Path, folder: Path) -> None:
    """The loader has the last word on limits, so an import that succeeds gives a study that loads."""
    token = IS_MUTED.set(True)
    try:
        load_study(folder / STUDY)
    except InputError as error:
        raise InputError(
            f"{file}: the imported study failed to load, so it was not kept. "
            f"{each.removeprefix(f'{folder}{os.sep}')}"
            for each in error.errors
        ) from None
    finally:
        IS_MUTED.reset(token)


@contextmanager
def _naming_folder(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if is_disk_full(error):
            raise
        raise InputError(
            f"{folder}: the folder cannot be written ({reason(error)}). Name another folder."
        ) from None


def _remove(path: Path) -> None:
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()
