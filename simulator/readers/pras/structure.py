"""Finds a .pras file's datasets, and checks their types and sizes before any data is read."""

import math
from typing import Any

import h5py

from simulator.common.errors import InputError, Problems
from simulator.common.size_limits import MAX_AREAS, MAX_SERIES_VALUES, MAX_TABLE_FILE_BYTES, MAX_TABLE_ROWS
from simulator.readers.pras.contents import INITIAL_SOC, LAYOUTS
from simulator.readers.pras.header import SAVE_AGAIN, as_text


def find_datasets(file: h5py.File, hours: int, place: str) -> dict[str, dict[str, h5py.Dataset]]:
    """By group and name, for the groups that have rows."""
    problems, found = Problems(), {}
    for name in LAYOUTS:
        if _has(file, name):
            with problems.caught():
                found[name] = _datasets_of(_member(file, name, h5py.Group, place), hours, place, problems)
    problems.stop_if_any()
    found = {name: datasets for name, datasets in found.items() if datasets}
    if "regions" not in found:
        problems.add(f"{place}, /regions: the group is missing or empty. {SAVE_AGAIN}")
    if not found.keys() - {"regions", "interfaces", "lines"}:
        problems.add(f"{place}, /generators: the group is missing or empty. {SAVE_AGAIN}")
    for one, other in (("lines", "interfaces"), ("interfaces", "lines")):
        if one in found and not _has(file, other):
            problems.add(f"{place}, /{other}: the group is missing, though the file has {one}. {SAVE_AGAIN}")
    problems.stop_if_any()
    return found


def unread_members(file: h5py.File) -> list[str]:
    """Call this after `find_datasets`, which refuses groups that are links."""
    unread = [f"/{as_text(name)}" for name in file if name not in LAYOUTS]
    for group, layout in LAYOUTS.items():
        names = file[group] if _has(file, group) else ()
        unread += [f"/{group}/{as_text(name)}" for name in names if name not in ("_core", *layout.datasets)]
    return unread


def _has(group: h5py.Group, name: str) -> bool:
    """Unlike `in`, this does not look at where a link leads."""
    return group.id.links.exists(name.encode())


def _member(group: h5py.Group, name: str, kind: type, place: str) -> Any:
    where = f"{place}, {group.name.rstrip('/')}/{name}"
    if not _has(group, name):
        raise InputError(f"{where}: the dataset is missing. {SAVE_AGAIN}")
    is_link = group.id.links.get_info(name.encode()).type != h5py.h5l.TYPE_HARD
    member = None if is_link else group[name]
    if member is None or (isinstance(member, h5py.Dataset) and (member.is_virtual or member.external)):
        raise InputError(
            f"{where}: this entry links to data elsewhere, and links are not followed. {SAVE_AGAIN}"
        )
    if not isinstance(member, kind):
        raise InputError(
            f"{where}: this entry should be a {kind.__name__.lower()}, but it is not. {SAVE_AGAIN}"
        )
    if isinstance(member, h5py.Dataset) and math.prod(member.chunks or ()) > MAX_SERIES_VALUES:
        raise InputError(
            f"{where}: the dataset's chunks exceed the limit of {MAX_SERIES_VALUES:,} values. {SAVE_AGAIN}"
        )
    return member


def _datasets_of(group: h5py.Group, hours: int, place: str, problems: Problems) -> dict[str, h5py.Dataset]:
    layout, core = LAYOUTS[group.name[1:]], _member(group, "_core", h5py.Dataset, place)
    if core.shape == (0,):
        return {}
    _check_core(core, layout.fields, hours, place)
    found, rows = {"_core": core}, len(core)
    for name in layout.datasets:
        if name == INITIAL_SOC and not _has(group, name):
            continue
        with problems.caught():
            found[name] = dataset = _member(group, name, h5py.Dataset, place)
            shapes = [(rows,), (1, rows), (rows, 1)] if name == INITIAL_SOC else [(hours, rows)]
            if dataset.shape not in shapes:
                raise InputError(
                    f"{place}, {dataset.name}: the dataset's shape is {dataset.shape}, but {hours:,} steps "
                    f"and {rows:,} rows in _core need {shapes[0]}. {SAVE_AGAIN}"
                )
            if dataset.dtype.kind not in "iuf":
                raise InputError(
                    f"{place}, {dataset.name}: the dataset does not contain numbers. {SAVE_AGAIN}"
                )
    return found


def _check_core(core: h5py.Dataset, fields: tuple[str, ...], hours: int, place: str) -> None:
    where = f"{place}, {core.name}"
    if core.ndim != 1:
        raise InputError(
            f"{where}: the dataset's shape is {core.shape}, but it should be one list of rows. {SAVE_AGAIN}"
        )
    for field in fields:
        if field not in (core.dtype.names or ()) or not h5py.check_string_dtype(core.dtype[field]):
            raise InputError(f"{where}: the dataset has no text field {field!r}. {SAVE_AGAIN}")
    rows = len(core)
    if core.name == "/regions/_core" and rows > MAX_AREAS:
        raise InputError(
            f"{where}: {rows:,} regions exceed the limit of {MAX_AREAS} areas. Merge some of them."
        )
    if rows > MAX_TABLE_ROWS:
        raise InputError(
            f"{where}: {rows:,} rows exceed the limit of {MAX_TABLE_ROWS:,}. Merge small resources."
        )
    if rows * core.dtype.itemsize > MAX_TABLE_FILE_BYTES:
        raise InputError(
            f"{where}: the names exceed the limit of {MAX_TABLE_FILE_BYTES >> 20} MB. Shorten them."
        )
    if rows * hours > MAX_SERIES_VALUES:
        raise InputError(
            f"{where}: {rows:,} rows of {hours:,} steps exceed the limit of {MAX_SERIES_VALUES:,} values. "
            "Save a shorter period, or merge small resources."
        )
