"""From `[areas]` and `[network]` to the system's areas and lines."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from simulator.common.errors import InputError, Problems, listing
from simulator.common.names import fold
from simulator.common.size_limits import MAX_AREAS
from simulator.loading.inputs import Inputs
from simulator.loading.sections.load import make_load
from simulator.loading.sections.scenarios import Scenarios
from simulator.loading.sections.service import with_dates, with_sampled_outages
from simulator.loading.settings.load import AreaSection, NetworkSection
from simulator.loading.settings.study import Settings
from simulator.readers.series import Series, SeriesOptions
from simulator.system.areas import Area, Network
from simulator.system.columns import TABLES
from simulator.system.resources import Resources, check_names
from simulator.system.scenarios import Load, ScenarioSeries
from simulator.system.table import Table, empty_table

LINES, INTERFACES = "network.lines", "network.interfaces"
SINGLE_SCENARIO = "base"


def area_sections(settings: Settings, inputs: Inputs) -> dict[str, AreaSection]:
    """By name, in the order of the names. Refuses the keys that cannot go with them, or without."""
    problems, sections = Problems(), settings.areas or {}
    if len(sections) > MAX_AREAS:
        raise InputError(
            f"{inputs.locate('areas')}: the study has {len(sections):,} areas, which is past the limit of "
            f"{MAX_AREAS}. Merge some of them."
        )
    if len({fold(name) for name in sections} - {""}) < len(sections):
        problems.add(
            f"{inputs.locate('areas')}: each area needs a name of its own, which is not blank and which differs "
            "from the others in more than letter case or spacing. Rename the areas that do not have one."
        )
    if not sections and (settings.network or inputs.has(LINES, None)):
        problems.add(
            f"{inputs.locate('network')}: the study has a network but no areas to join. Add an [areas.NAME] "
            "section for each area."
        )
    of_one_area = {
        "resources.firm_mw": settings.resources.firm_mw,
        "load.added_mw": settings.load.added_mw,
        "imports": settings.imports or inputs.has("imports", None),
    }
    for key in (key for key, given in of_one_area.items() if sections and given):
        problems.add(
            f"{inputs.locate(key)}: in a study with areas, this key must be set for a particular area. Move it to "
            f"areas.NAME.{key.rpartition('.')[2]}."
        )
    problems.stop_if_any()
    return {name: sections[name] for name in sorted(sections, key=fold)}


def load_options(area: AreaSection, settings: Settings) -> SeriesOptions:
    """Its series keys default to those of `[load]`."""
    keys = set(SeriesOptions.model_fields)
    own = {key: getattr(area, key) for key in area.model_fields_set & keys}
    inherited = settings.load.model_fields_set & keys - (
        {"file", "parts"} if area.file or area.parts else set()
    )
    return SeriesOptions.model_validate({key: getattr(settings.load, key) for key in inherited} | own)


def with_shared_scenarios(loads: Mapping[str, Series]) -> dict[str, Series]:
    """The areas' loads, by study key, with the same columns."""
    if all(series.frame.shape[1] == 1 for series in loads.values()):
        return {
            key: replace(series, frame=series.frame.set_axis([SINGLE_SCENARIO], axis="columns"))
            for key, series in loads.items()
        }
    (first_key, first), *others = loads.items()
    for key, series in others:
        if {fold(name) for name in series.frame} != {fold(name) for name in first.frame}:
            raise InputError(
                f"{series.place}: the scenarios of {key} are {listing(list(series.frame))}, but those of "
                f"{first_key} are {listing(list(first.frame))}. All areas must have the same scenario names. If "
                "the columns are zones, set column for each area, and set sum = true for an area that has several "
                "zones."
            )
    return dict(loads)


def warn_of_shared_columns(
    loads: Mapping[str, Series], sections: Mapping[str, AreaSection], inputs: Inputs
) -> None:
    """An area that names no load of its own takes the whole of `[load]`."""
    keys = set(SeriesOptions.model_fields)
    plain = [name for name, area in sections.items() if not area.model_fields_set & keys]
    plain = [name for name in plain if not inputs.has(f"areas.{name}", None) and f"areas.{name}" in loads]
    if plain and len(sections) > 1:
        inputs.problems.warn(
            f"{inputs.locate('areas')}: an area that names no load of its own takes all of [load]. This applies "
            f"to {listing(plain)}. Set column or file for each area."
        )


def make_areas(
    sections: Mapping[str, AreaSection],
    scenarios: Scenarios,
    series: Mapping[str, ScenarioSeries],
    settings: Settings,
    inputs: Inputs,
) -> tuple[tuple[Area, ...], Load]:
    """And the system's load, which is their sum, scaled to its own peaks."""
    areas = []
    for name, section in sections.items():
        key = f"areas.{name}"
        load = make_load(scenarios, scenarios.loads[key], section, key, settings, inputs)
        areas.append(Area(name, load, section.firm_mw, series.get(f"{key}.imports")))
    total_mw = np.array([sum(area.load.mw(i) for area in areas) for i in range(len(scenarios.names))])
    total = ScenarioSeries(total_mw, np.arange(len(total_mw)))
    return tuple(areas), make_load(scenarios, total, settings.load, "load", settings, inputs)


def in_areas(resources: Resources, names: list[str], problems: Problems) -> Resources:
    def placed(table: Table) -> Table:
        if len(table) and not any(table["area"]):
            problems.add(
                f"{table.place}: in a study with areas, every row needs an area. Add the column area, with one of "
                f'{listing(names)} in each row, or set defaults = {{ area = "..." }} for the table.'
            )
            return table
        table.refuse(
            problems,
            table["area"] == "",
            lambda _: f"column area: the cell is empty. Enter one of {listing(names)}.",
        )
        table = table.respelled("area", names, "among the study's [areas]", problems)
        return table.with_columns({"_area": _positions(table["area"], names)})

    return resources.each(placed)


def _positions(cells: np.ndarray, names: list[str]) -> np.ndarray:
    position = {name: i for i, name in enumerate(names)}
    return np.array([position.get(cell, 0) for cell in cells], np.int64)


def read_ties(key: str, names: list[str], settings: Settings, inputs: Inputs) -> Table:
    """The lines or the interfaces, with their limits scaled."""
    section, problems = settings.network or NetworkSection(), inputs.problems
    source, columns = getattr(section, key.rpartition(".")[2]), TABLES[key]
    table = inputs.table(key, source, columns) if inputs.has(key, source) else empty_table(columns)
    for end in ("from", "to"):
        table = table.respelled(end, names, "among the study's [areas]", problems)
    table.refuse(
        problems,
        (table["from"] == table["to"]) & (table["to"] != ""),
        lambda i: (
            f"column to: the row connects {table['to'][i]!r} to itself. Name another area, or remove the row."
        ),
    )
    table = table.with_columns({column: table[column] * section.scale for column in ("mw", "backward_mw")})
    if key == INTERFACES:
        return table
    check_names([table], problems, "line")
    table.refuse(
        problems,
        (table["eford"] > 0) & (table["eford"] < 1) & np.isnan(table["mttr_hours"]),
        lambda i: (
            f"column mttr_hours: a line with an eford of {table['eford'][i]:g} needs a mean time to repair. Enter "
            "one, in hours."
        ),
    )
    table = table.with_columns({"mttr_hours": np.where(table["eford"] == 1, np.inf, table["mttr_hours"])})
    table = with_sampled_outages(with_dates(table, problems).with_placing(), problems)
    table = table.respelled("profile", list(settings.profiles), "among the study's [profiles]", problems)
    return table.select(np.argsort(np.array([fold(name) for name in table["name"]], object), kind="stable"))


def make_network(areas: tuple[Area, ...], lines: Table, interfaces: Table, inputs: Inputs) -> Network:
    """An interface runs the way that its own row does, or else its first line."""
    names, problems = [area.name for area in areas], inputs.problems

    def ends_of(table: Table) -> list[tuple[int, int]]:
        return list(zip(*(_positions(table[end], names).tolist() for end in ("from", "to")), strict=True))

    ends = {frozenset(pair): pair for pair in reversed(ends_of(lines))}
    limits: dict[frozenset[int], tuple[float, float]] = {}
    for i, pair in enumerate(ends_of(interfaces)):
        between = f"between {names[pair[0]]!r} and {names[pair[1]]!r}"
        if frozenset(pair) in limits:
            problems.add(
                f"{interfaces.locate(i)}: the interface {between} already has a row. Keep one row, and use "
                "backward_mw for the limit in the opposite direction."
            )
        elif frozenset(pair) not in ends:
            problems.warn(
                f"{interfaces.locate(i)}: there is no line {between}, so no power flows across this interface. "
                f"Add a line to {LINES}."
            )
        else:
            ends[frozenset(pair)], limits[frozenset(pair)] = (
                pair,
                (interfaces["mw"][i], interfaces["backward_mw"][i]),
            )
    position = {pair: i for i, pair in enumerate(sorted(ends, key=sorted))}
    placing = {
        "_interface": np.array([position[frozenset(pair)] for pair in ends_of(lines)], np.int64),
        "_is_reversed": np.array([ends[frozenset(pair)] != pair for pair in ends_of(lines)], np.int64),
    }
    joined = {area for pair in ends for area in pair}
    if len(areas) > 1 and (alone := [name for i, name in enumerate(names) if i not in joined]):
        problems.warn(
            f"{inputs.locate('areas')}: no tie line reaches {listing(alone)}. An area with no tie line must serve "
            f"its own load. If you did not intend that, add a row to {LINES}."
        )
    peaks_mw = np.array([area.load.peak_mw for area in areas])
    return Network(
        areas=areas,
        lines=lines.with_columns(placing),
        ends=np.array([ends[pair] for pair in position], np.int64).reshape(-1, 2),
        limit_mw=np.array([limits.get(pair, (math.inf, math.inf)) for pair in position], float).reshape(
            -1, 2
        ),
        firm_shares=peaks_mw / peaks_mw.sum(),
    )
