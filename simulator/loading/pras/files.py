"""The text of an imported study's files."""

import csv
import io
import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from simulator.common.arrays import Floats
from simulator.loading.pras.draft import Draft, Row
from simulator.loading.pras.names import Keys, printable
from simulator.system.columns import RESOURCE_TABLES, TABLES

STUDY = "study.toml"
LOLE_NOTE = "PRAS's LOLE counts hours, so compare it with lolh_hours here, and not with lole_days."

_TIME = "hour_beginning"
_SERIES_PER_FILE = 12
"""A file is parsed once for each series in it, so one wide file would load many times more slowly."""
_FIRST_COLUMNS = ("name", "class", "area")
_TABLE_COMMENTS = {
    "units": "These are the generators. eford = failure / (failure + repair), and mttr_hours = 1 / repair.",
    "variable": "These are the generators that never fail and whose capacity varies.",
    "storage": "mwh is the energy that can be delivered, and efficiency is the round-trip efficiency.",
    "combination": "These are the generator-storages. The inflow is generation_mw times the profile.",
    "demand": "Rows without payback_hours had borrowedenergyinterest of -0.99 or less, so they repay nothing.",
    "lines": "The transfer limit between two areas is the sum over the lines that are in service.",
    "interfaces": "Each interface limits the total flow on all the lines between two areas.",
}

Places = dict[str, tuple[str, str]]
"""The file and the column of each series."""


def study_files(draft: Draft) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content, one at a time. The study file comes last."""
    source, keys = draft.source, Keys()
    stamps = [
        (source.start + timedelta(hours=hour)).isoformat(timespec="minutes") for hour in range(source.hours)
    ]
    # Headers are plain and end in their unit, so that no name can be taken for a time or for another unit.
    headers = {area: f"{keys.take(area)}_mw" for area in draft.areas.values()} or {"": "base"}
    load_mw = source.groups["regions"].values["load"].T
    loads = {area: (header, mw) for (area, header), mw in zip(headers.items(), load_mw, strict=True)}
    profiles = {
        name: (f"{name}_{'mw' if each.divide_by else 'probability'}", each.values)
        for name, each in draft.profiles.items()
    }
    places: dict[str, Places] = {"load": {}, "profiles": {}}
    for stem, series in (("load", loads), ("profiles", profiles)):
        names = list(series)
        for number, first in enumerate(range(0, len(names), _SERIES_PER_FILE), 1):
            file = f"{stem}-{number}.csv" if len(names) > _SERIES_PER_FILE else f"{stem}.csv"
            own = names[first : first + _SERIES_PER_FILE]
            places[stem] |= {name: (file, series[name][0]) for name in own}
            yield file, _series_csv(stamps, dict(series[name] for name in own))
    for kind, rows in draft.tables.items():
        yield f"{kind}.csv", _table_csv(kind, rows)
    yield STUDY, "\n".join(_study_lines(draft, places["load"], places["profiles"])).encode()


def _number(value: float) -> str:
    """With every digit that it needs, and no more."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula. Our reader takes it off again."""
    return f"'{cell}" if cell.startswith(tuple("=+-@")) else cell


def _series_csv(stamps: Sequence[str], columns: Mapping[str, Floats]) -> bytes:
    cells = [stamps]
    for values in columns.values():
        distinct, place = np.unique(values, return_inverse=True)
        cells.append(np.array([_number(value) for value in distinct.tolist()], object)[place].tolist())
    return "\n".join([",".join([_TIME, *columns]), *map(",".join, zip(*cells, strict=True)), ""]).encode()


def _table_csv(kind: str, rows: Sequence[Row]) -> bytes:
    known = [column.name for column in TABLES[kind if kind in RESOURCE_TABLES else f"network.{kind}"]]
    columns = [
        name
        for name in dict.fromkeys([*_FIRST_COLUMNS, *known])
        if any(row.get(name, "") != "" for row in rows)
    ]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = (row.get(name, "") for name in columns)
        writer.writerow(_text(cell) if isinstance(cell, str) else _number(cell) for cell in cells)
    # Excel needs a byte-order mark to read UTF-8.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _quoted(text: str) -> str:
    return json.dumps(printable(text), ensure_ascii=False)


def _comment(text: str, bullet: str = "") -> list[str]:
    first, rest = f"# {bullet}", f"# {' ' * len(bullet)}"
    return textwrap.wrap(
        printable(text), 110, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _series_keys(file: str, column: str) -> list[str]:
    return [f'file = "{file}"', f'time_column = "{_TIME}"', f'column = "{column}"']


def _heading(draft: Draft) -> Iterator[str]:
    source, not_kept = draft.source, draft.not_kept(1000)
    yield from _comment(
        f"This study was imported by `rasim import` from {Path(source.place).name} (PRAS {source.version})."
    )
    yield from _comment(LOLE_NOTE)
    yield "# PRAS rounds to whole units of power and energy. rasim does not."
    attributes = [f"{key[:100]}: {value[:1000]}" for key, value in source.attributes.items()]
    for title, items in (
        ("The PRAS file has these attributes of its own:", attributes),
        ("The import changed or left out these parts of the PRAS file:", not_kept),
    ):
        if items:
            yield from ("#", f"# {title}", *(line for item in items for line in _comment(item, "- ")))
    if not not_kept:
        yield from ("#", "# Everything in the file was kept.")


def _study_lines(draft: Draft, loads: Places, profiles: Places) -> Iterator[str]:
    source, tables = draft.source, draft.tables
    yield from _heading(draft)
    yield from ("", "format = 1", "", "[study]", f"name = {_quoted(Path(source.place).stem)}")
    yield (
        f'timezone = "{source.start.tzname()}"  # This is the PRAS file\'s fixed UTC offset. Days begin at '
        "midnight in this zone."
    )
    yield from ("draws = 1000  # PRAS calls these samples.", "seed = 1", "")
    if not draft.areas:
        yield from _comment(
            f"This is the load of the only region, {source.groups['regions'].core['name'][0]!r}."
        )
        yield from ("[load]", *_series_keys(*loads[""]), "")
    else:
        yield "# Each region is an area. To add or remove firm capacity in an area, set firm_mw in its table."
        for area in draft.areas.values():
            yield from (f"[areas.{_quoted(area)}]", *_series_keys(*loads[area]), "")
    for section, kinds in (("resources", list(RESOURCE_TABLES)), ("network", ["lines", "interfaces"])):
        if lines := [f'{kind} = "{kind}.csv"  # {_TABLE_COMMENTS[kind]}' for kind in kinds if kind in tables]:
            yield from (f"[{section}]", *lines, "")
    limited = [kind for kind in ("storage", "combination", "demand") if kind in tables]
    if sampled := [kind for kind in limited if any(row.get("eford") for row in tables[kind])]:
        yield from (
            "[outages]",
            f"sampled = {json.dumps(sampled)}  # These resources have random forced outages, as they do in "
            "PRAS.",
            "",
        )
    yield (
        "# As in PRAS, storage is dispatched before demand response, and the storage with the most hours "
        "left goes first."
    )
    yield from ("[dispatch]", 'order = ["storage", "demand"]', 'storage_policy = "time-to-go"', "")
    if profiles:
        yield (
            "# Each profile is named after the first row that uses it. Rows with the same hourly shape "
            "share a profile."
        )
    for name, place in profiles.items():
        divide_by = draft.profiles[name].divide_by
        yield from (f"[profiles.{name}]", *_series_keys(*place))
        yield from ([f"divide_by = {_number(divide_by)}", ""] if divide_by else [""])
