"""Reads a .pras file's names and values, and checks them."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, suggest
from simulator.common.safe_files import reason
from simulator.common.size_limits import MAX_FILE_BYTES, MAX_MW
from simulator.readers.pras.contents import INITIAL_SOC, LAYOUTS, NO_LIMIT, Group, PrasFile, Quantity
from simulator.readers.pras.header import Header, as_text, read_header
from simulator.readers.pras.structure import find_datasets, unread_members

_RULES: dict[Quantity, str] = {
    "load": f"The load must be from 0 to {MAX_MW:g} MW.",
    "power": "The capacity must be 0 or more.",
    "energy": "The capacity must be 0 or more.",
    "fraction": "The value must be a fraction from 0 to 1.",
    "steps": "The value must be a whole number of steps, 0 or more.",
    "interest": "The value must be a finite number.",
}


def read_pras(path: Path) -> PrasFile:
    """Read an hourly system, or raise an InputError that lists what is wrong with the file."""
    place, problems = str(path), Problems()
    _check_file(path)
    # Network disks may refuse locks, and reading needs none.
    with _naming_damage(place), h5py.File(path, "r", locking=False) as file:
        header = read_header(file.attrs, place)
        found = find_datasets(file, header.hours, place)
        groups = {name: _read_group(name, found.get(name, {}), header, place, problems) for name in LAYOUTS}
        unread = unread_members(file)
    _check_regions(groups, place, problems)
    problems.stop_if_any()
    _check_ties(groups, place, problems)
    problems.stop_if_any()
    return PrasFile(place, header.version, header.start, header.hours, groups, header.others, unread)


def _check_file(path: Path) -> None:
    try:
        if not path.is_file():
            raise InputError(
                f"{path}: {'this is not a' if path.exists() else 'there is no such'} file. Name a .pras file."
            )
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20:,} MB. Save a shorter "
                "period."
            )
        with path.open("rb") as file:
            is_pointer = file.read(24).startswith(b"version https://git-lfs")
        if not h5py.is_hdf5(path):
            fix = (
                "It is a Git LFS pointer. Run git lfs pull to download the real file."
                if is_pointer
                else "Name a file that PRAS saved."
            )
            raise InputError(f"{path}: this is not an HDF5 file, so it cannot be a .pras file. {fix}")
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be read ({reason(error)}). Check its path and permissions."
        ) from None


@contextmanager
def _naming_damage(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError) as error:
        # h5py raises each of these, depending on which part of the file is broken.
        raise InputError(
            f"{place}: the file is truncated or damaged ({reason(error)}). Copy the file again, or save it "
            "again from PRAS."
        ) from None


def _read_group(
    name: str, datasets: dict[str, h5py.Dataset], header: Header, place: str, problems: Problems
) -> Group:
    layout = LAYOUTS[name]
    if not datasets:
        return Group(name, {field: [] for field in layout.fields}, {})
    with _naming_damage(f"{place}, /{name}/_core"):
        rows = datasets["_core"][()]
    core, values = {field: [as_text(cell) for cell in rows[field]] for field in layout.fields}, {}
    labels = core.get("name") or [f"{one} to {other}" for one, other in zip(*core.values(), strict=True)]
    for key in filter(datasets.__contains__, layout.datasets):
        where = f"{place}, /{name}/{key}"
        with problems.caught(), _naming_damage(where):
            raw = datasets[key][()].reshape(1 if key == INITIAL_SOC else header.hours, len(rows))
            if (raw == raw[0]).all():  # Most datasets never change, and then need the memory of one step.
                raw = raw[:1].copy()
            converted = _converted(raw, layout.datasets[key], header, labels, where)
            values[key] = np.broadcast_to(converted, (header.hours, len(rows)))
    return Group(name, core, values)


def _converted(raw: np.ndarray, quantity: Quantity, header: Header, labels: list[str], place: str) -> Floats:
    values = raw.astype(float, order="F")  # An asset's hours are used together.
    if quantity in ("load", "power", "energy"):
        if quantity != "load":
            values[(values == NO_LIMIT) | (values >= np.iinfo(np.int64).max)] = np.inf
        if (size := header.energy_kwh if quantity == "energy" else header.power_kw) != 1e3:
            values *= size
            values /= 1e3
    valid = np.isfinite(values) if quantity == "interest" else values >= 0
    if quantity in ("load", "fraction"):
        valid &= values <= (MAX_MW if quantity == "load" else 1)
    elif quantity == "steps":
        valid &= values == np.floor(values)
    if not valid.all():
        problems, rows = Problems(), np.flatnonzero(~valid.all(axis=0))
        errors = (
            f"{place}, row {row + 1} ({labels[row]!r}), step {step + 1}: {_shown(raw[step, row])} is not valid. "
            f"{_RULES[quantity]}"
            for row in rows
            for step in [valid[:, row].argmin()]
        )
        problems.add_many(errors, len(rows), place)
        problems.stop_if_any()
    return values


def _shown(value: float) -> str:
    return "NaN" if np.isnan(value) else f"the negative value {value:.12g}" if value < 0 else f"{value:.12g}"


def _check_regions(groups: dict[str, Group], place: str, problems: Problems) -> None:
    regions = Counter(groups["regions"].core["name"])
    for name, times in regions.items():
        if times > 1:
            problems.add(
                f"{place}, /regions/_core: {times} regions are named {name!r}. Give each region its own name."
            )
    for group in groups.values():
        where = f"{place}, /{group.name}/_core"
        unknown = [
            (row, field, cell)
            for field, cells in group.core.items()
            for row, cell in enumerate(cells)
            if field.startswith("region") and cell not in regions
        ]
        errors = (
            f"{where}, row {row + 1}, field {field}: {cell!r} is not a region in /regions. "
            f"{suggest(cell, list(regions))}"
            for row, field, cell in unknown
        )
        problems.add_many(errors, len(unknown), where)


def _check_ties(groups: dict[str, Group], place: str, problems: Problems) -> None:
    joined: set[frozenset[str]] = set()
    for name in ("interfaces", "lines"):
        core, where, errors = groups[name].core, f"{place}, /{name}/_core", []
        for row, (one, other) in enumerate(zip(core["region_from"], core["region_to"], strict=True), 1):
            pair, here = frozenset((one, other)), f"{where}, row {row}"
            if one == other:
                errors.append(
                    f"{here}: this row connects {one!r} to itself. Name two different regions, or remove "
                    "the row."
                )
            elif name == "lines" and pair not in joined:
                errors.append(f"{here}: no interface joins {one!r} and {other!r}. Add one to /interfaces.")
            elif name == "interfaces" and pair in joined:
                errors.append(
                    f"{here}: {one!r} and {other!r} already have an interface. Keep only one interface "
                    "between them."
                )
            joined.add(pair)
        problems.add_many(errors, len(errors), where)
