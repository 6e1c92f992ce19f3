"""From a batch file to its cases."""

import itertools
import math
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simulator.batch.settings import OPTIONS_OF, BatchSettings
from simulator.common.errors import InputError, Problems, suggest
from simulator.common.formatting import setting_text
from simulator.common.names import find, fold
from simulator.common.size_limits import MAX_CASES
from simulator.readers.document import Document, read_document, split_key


@dataclass(frozen=True)
class Case:
    name: str
    keys: Mapping[str, Any]


@dataclass(frozen=True)
class Batch:
    path: Path
    study_file: Path
    command: str
    options: Mapping[str, Any]
    common: Mapping[str, Any]
    cases: tuple[Case, ...]
    baseline: str
    grid_keys: tuple[str, ...]
    warnings: tuple[str, ...]


def read_batch(path: Path) -> Batch:
    document = read_document(path)
    if isinstance(document.values.get("study"), dict) or "load" in document.values:
        raise InputError(
            f"{path}: this is a study file, not a batch file. Write a batch file that names the study, as in "
            f'study = "{path.name}", and lists its cases in a [grid].'
        )
    settings, problems = document.validate(BatchSettings), Problems()
    spellings: dict[tuple[str, ...], str] = {}
    grid = _keys(settings.grid, spellings, document, ("grid",), problems)
    named = [
        Case(case.name.strip(), _keys(case.set, spellings, document, ("cases", i, "set"), problems))
        for i, case in enumerate(settings.cases)
    ]
    common = _keys(settings.set, spellings, document, ("set",), problems)
    for i, case in enumerate(named):
        if not case.name or any(unicodedata.category(letter) == "Cc" for letter in case.name):
            problems.add(
                f"{document.locate('cases', i, 'name')}: the name {settings.cases[i].name!r} is blank or has "
                "a control character. Write the name as one line of text."
            )
    for key, values in grid.items():
        if not isinstance(values, list) or not values:
            problems.add(
                f"{document.locate('grid', key)}: {values!r} is not a list of values. Write one or more "
                "values in brackets, such as [1, 2, 4]."
            )
    options = settings.options.model_dump(exclude_none=True)
    for name in sorted(options.keys() - {"precision", "max_draws", *OPTIONS_OF[settings.command]}):
        problems.add(
            f"{document.locate('options', name)}: this key is not an option of the command "
            f"{settings.command}. Remove it."
        )
    problems.stop_if_any()

    count = len(settings.cases) + (math.prod(map(len, grid.values())) if grid else 0)
    if not 0 < count <= MAX_CASES:
        raise InputError(
            f"{path}: the batch has {count:,} cases, but it must have from 1 to {MAX_CASES:,}. Cases are "
            "defined in a [grid] or as [[cases]]."
        )
    combinations = (
        [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())] if grid else []
    )
    cases = [
        Case(", ".join(f"{key}={setting_text(value)}" for key, value in keys.items()), keys)
        for keys in combinations
    ]
    cases += named
    seen = set()
    for case in cases:
        if fold(case.name) in seen:
            problems.add(
                f"{path}: two cases are called {case.name!r}. Rename one, or remove a repeated value from "
                "the grid."
            )
        seen.add(fold(case.name))
    names = [case.name for case in cases]
    baseline = names[0] if settings.baseline is None else find(settings.baseline, names)
    if baseline is None:
        problems.add(
            f"{document.locate('baseline')}: there is no case {settings.baseline!r}. "
            f"{suggest(settings.baseline or '', names)}"
        )
    problems.stop_if_any()
    return Batch(
        path=path,
        study_file=path.parent / settings.study.replace("\\", "/"),
        command=settings.command,
        options=options,
        common=common,
        cases=tuple(cases),
        baseline=baseline or "",
        grid_keys=tuple(grid),
        warnings=tuple(document.warnings),
    )


def key_identity(key: str) -> tuple[str, ...]:
    """The same for every spelling of a dotted key."""
    return tuple(map(fold, split_key(key)))


def _keys(
    table: Mapping[str, Any],
    spellings: dict[tuple[str, ...], str],
    document: Document,
    place: tuple[str | int, ...],
    problems: Problems,
) -> dict[str, Any]:
    """By dotted key. Each key has one plain spelling in the whole batch, since it names a column."""
    keys = {}
    for written, value in _dotted(table):
        plain = ".".join(f'"{part}"' if "." in part else part.strip() for part in split_key(written))
        key = spellings.setdefault(key_identity(written), plain)
        if key in keys:
            problems.add(f"{document.locate(*place)}: the key {key} is set twice. Remove one of the two.")
        keys[key] = value
    return keys


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `load.peak_mw = 1` as nested tables, and `"load.peak_mw" = 1` as one key. Both mean the same."""
    for name, value in table.items():
        is_path = "." in name and not prefix
        key = prefix + (f'"{name}"' if "." in name and prefix else name)
        if isinstance(value, dict) and value and not is_path:
            yield from _dotted(value, f"{key}.")
        else:
            yield key, value
