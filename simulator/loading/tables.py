"""From a table as it was published to one with our columns: the keys `columns`, `where` and `defaults`."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import fold
from simulator.loading.settings.keys import TableFile
from simulator.loading.unread_rows import LeftOut
from simulator.readers.files.headed import fold as fold_header
from simulator.system.columns import Column
from simulator.system.table import parse_table, text_cells

_MOST_HEADERS = 60
_OTHER_POWER_UNIT = re.compile(r"(?<![a-z])[kgt]wh?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table that is laid out as we do. A subclass knows another layout too."""

    numeric_headers: tuple[str, ...] = ()

    def reshape(self, frame: pd.DataFrame, keys: TableFile) -> pd.DataFrame:
        return frame


def _ours(name: str, columns: Sequence[Column]) -> Column | None:
    return next((column for column in columns if fold_header(column.name) == fold_header(name)), None)


def _mapped(keys: TableFile, columns: Sequence[Column], key: str) -> dict[str, list[str]]:
    """The file's headers for each of our columns that `columns` names."""
    known, mapped, problems = [column.name for column in columns], {}, Problems()
    given: list[tuple[str, Mapping[str, object]]] = [
        ("columns", keys.columns or {}),
        ("defaults", keys.defaults or {}),
    ]
    given += [
        (f"defaults_by_class.{name}", values) for name, values in (keys.defaults_by_class or {}).items()
    ]
    for part, names in given:
        for name in names:
            if not _ours(name, columns):
                problems.add(f"{key}.{part}: {name!r} is not a column of this table. {suggest(name, known)}")
    for name, headers in (keys.columns or {}).items():
        if column := _ours(name, columns):
            mapped[column.name] = [headers] if isinstance(headers, str) else headers
            if len(mapped[column.name]) > 1 and column.kind not in ("text", "date"):
                problems.add(
                    f"{key}.columns: only text and dates can be joined from several columns. Name one column for "
                    f"{name}."
                )
    problems.stop_if_any()
    return mapped


def headers_to_read(keys: TableFile, columns: Sequence[Column], key: str) -> tuple[list[str], list[str]]:
    """The headers that the file may have, and those of them that hold numbers."""
    mapped = _mapped(keys, columns, key)
    headers = {column: mapped.get(column.name, [column.name]) for column in columns}
    numeric = [each[0] for column, each in headers.items() if column.kind in ("number", "rate")]
    # Of two spellings of one header, the reader keeps the last.
    return [*(keys.where or {}), *(name for each in headers.values() for name in each), *numeric], numeric


def with_our_columns(
    frame: pd.DataFrame, keys: TableFile, columns: Sequence[Column], place: str, key: str, problems: Problems
) -> tuple[pd.DataFrame, LeftOut]:
    """The rows that `where` keeps, under our headers and with the given defaults filled in, and the other rows."""
    headers, mapped = [str(header) for header in frame.columns], _mapped(keys, columns, key)
    used: set[int] = set()

    def cells_of(header: str, asked_by: str | None = None) -> np.ndarray | None:
        found = [at for at, each in enumerate(headers) if fold_header(each) == fold_header(header)]
        if len(found) > 1:
            raise InputError(
                f"{place}: the column {header!r} appears {len(found)} times. Keep only one of them."
            )
        if not found and asked_by:
            raise InputError(
                f"{place}: the table has no column {header!r}, which {key}.{asked_by} names. "
                f"{suggest(header, headers) if get_close_matches(header, headers) else _the_header(headers)}"
            )
        used.update(found)
        return text_cells(frame.iloc[:, found[0]]) if found else None

    left_out: LeftOut = {}
    for header, wanted in (keys.where or {}).items():
        cells = np.asarray(cells_of(header, "where"))
        for row in np.flatnonzero(~_kept(cells, header, wanted, place, key)).tolist():
            left_out.setdefault(row, []).append((header, cells[row]))
    if left_out:
        frame = frame[~np.isin(np.arange(len(frame)), list(left_out))]
        if frame.empty:
            raise InputError(
                f"{place}: no row meets all the conditions of {key}.where. Correct or remove one of the "
                "conditions."
            )
    ours: dict[str, np.ndarray] = {}
    for column in columns:
        parts = [cells_of(header, "columns") for header in mapped.get(column.name, ())] or [
            cells_of(column.name)
        ]
        if parts[0] is not None:
            ours[column.name] = np.array(
                [" ".join(filter(None, row)) for row in zip(*parts, strict=True)], object
            )
        if column.scales and (unit := _OTHER_POWER_UNIT.search(" ".join(mapped.get(column.name, ())))):
            problems.add(
                f"{place}: the column {mapped[column.name][0]!r} is in {unit[0]}, but {column.name} must be in "
                f"{column.unit}. Convert the values in the file."
            )
    _fill_defaults(ours, len(frame), keys, columns, key, problems)

    unused = [header for at, header in enumerate(headers) if at not in used]
    if missing := [column for column in columns if column.required and column.name not in ours]:
        raise InputError(_missing_columns(missing, mapped, headers, unused, place, key))
    if unused and not keys.columns:
        problems.warn(
            _unused_columns(unused, [column.name for column in columns if column.name not in ours], place)
        )
    return pd.DataFrame(ours, frame.index, dtype=object), left_out


def _kept(cells: np.ndarray, header: str, wanted: Sequence[str], place: str, key: str) -> np.ndarray:
    folded = np.array([_as_compared(cell) for cell in cells], object)
    for value in wanted:
        if _as_compared(value) not in folded:
            raise InputError(
                f"{place}, column {header!r}: no row has {value!r}, which {key}.where asks for. "
                f"{suggest(value, sorted(set(cells)))}"
            )
    return np.isin(folded, [_as_compared(value) for value in wanted])


def _as_compared(cell: str) -> str:
    return re.sub(r"^(-?\d+)\.0*$", r"\1", fold(cell))


def _fill_defaults(
    ours: dict[str, np.ndarray],
    size: int,
    keys: TableFile,
    columns: Sequence[Column],
    key: str,
    problems: Problems,
) -> None:
    blank = np.full(size, "", object)

    def checked(values: Mapping[str, str], place: str) -> dict[str, str]:
        given = {column: value for name, value in values.items() if (column := _ours(name, columns))}
        found = Problems()
        for column, value in given.items():
            alone = replace(column, default=None, default_from=None)
            parse_table(pd.DataFrame({column.name: [value]}), [alone], place, found)
        if found.errors:
            raise InputError([error.replace(", row 0, column ", ".") for error in found.errors])
        return {column.name: value for column, value in given.items()}

    def fill(values: Mapping[str, str], rows: np.ndarray | bool) -> None:
        for name, value in values.items():
            cells = ours.get(name, blank)
            ours[name] = np.where(rows & (cells == ""), value, cells)

    defaults = checked(keys.defaults or {}, f"{key}.defaults")
    fill({name: value for name, value in defaults.items() if name == "class"}, True)
    classes = ours.get("class", blank)
    for name, values in (keys.defaults_by_class or {}).items():
        rows = np.array([fold(each) == fold(name) for each in classes], bool)
        if not rows.any():
            known = sorted(set(classes) - {""})
            problems.warn(f"{key}.defaults_by_class: no row has the class {name!r}. {suggest(name, known)}")
        fill(checked(values, f"{key}.defaults_by_class.{name}"), rows)
    fill(defaults, True)


def _the_header(headers: list[str]) -> str:
    return f"The header has {listing(headers, _MOST_HEADERS) or 'no names'}."


def _missing_columns(
    missing: list[Column],
    mapped: Mapping[str, list[str]],
    headers: list[str],
    unused: list[str],
    place: str,
    key: str,
) -> str:
    """It guesses no header, since a wrong guess that was followed would give a wrong answer."""
    named = {name: each[0] if len(each) == 1 else each for name, each in mapped.items()}
    named |= {column.name: "..." for column in missing}
    line = ", ".join(f"{name} = {json.dumps(header, ensure_ascii=False)}" for name, header in named.items())
    which = ", and ".join(f"the column {column.name!r} ({column.gloss}) is missing" for column in missing)
    file = json.dumps(place.partition(", sheet")[0].replace("\\", "/").rpartition("/")[2], ensure_ascii=False)
    what = "the missing column" if len(missing) == 1 else "each missing column"
    mapping = f"{key} = {{ file = {file}, columns = {{ {line} }} }}"
    return (
        f"{place}: {which}. {_the_header(headers)} "
        + f"If the file has {what} under another name, write {mapping}. " * bool(unused)
        + f"{'Otherwise add' if unused else 'Add'} {what}, or set one value for all rows in {key}.defaults."
    )


def _unused_columns(unused: list[str], absent: list[str], place: str) -> str:
    guesses = {
        header: found[0] for header in unused if (found := get_close_matches(header.casefold(), absent, 1))
    }
    if len(unused) == 1:
        warning = f"{place}: the column {unused[0]!r} is unknown, and is not used."
        if guesses:
            return f"{warning} Did you mean {guesses[unused[0]]!r}?"
        return warning + f" The table may also have the columns {listing(absent, 30)}." * bool(absent)
    hints = [f" For {header!r}, did you mean {ours!r}?" for header, ours in guesses.items()]
    return f"{place}: the columns {listing(unused)} are unknown, and are not used.{''.join(hints[:5])}"
