"""Which classes and portfolios are rated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find
from simulator.studies.elcc.reference_system import check_method, check_step
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.resources import ClassPart, Portfolio, Resources
from simulator.system.study import Study
from simulator.system.table import Table


class Choice(NamedTuple):
    study: Study
    """In which a class that `[scale]` takes to 0 is a candidate of one step, so that its first MW can be rated."""
    parts: list[ClassPart]
    portfolios: list[Portfolio]
    scaled_away: list[str]
    warnings: list[str]


def choose(
    study: Study,
    classes: str | Sequence[str] | None = None,
    portfolios: Mapping[str, Sequence[str]] | None = None,
    method: str = "marginal",
    step_mw: float = 100.0,
    by_area: bool = False,
) -> Choice:
    """Raises `InputError` for options that cannot be used. With portfolios, the default classes are theirs alone."""
    check_method(method)
    check_step(step_mw)
    if portfolios and method == "marginal":
        raise InputError(
            "A portfolio is rated as a whole, so it cannot have a marginal rating. Use the method "
            "average or efc."
        )
    together = _portfolios(study.system.offered, portfolios or {})
    study, scaled_away = _with_first_steps(study, step_mw)
    if by_area:
        study = _rated_by_area(study, has_portfolios=bool(portfolios))
    names = [classes] if isinstance(classes, str) else list(classes or ())
    names += [name for members in (portfolios or {}).values() for name in members]
    parts, warnings = _chosen_parts(study.system.offered, names)
    return Choice(study, parts, [each for each in together if each.members], scaled_away, warnings)


def _rated_by_area(study: Study, *, has_portfolios: bool) -> Study:
    system = study.system
    if system.network is None:
        raise InputError(
            "The study has no [areas], so its classes cannot be rated by area. Leave out the by-area option."
        )
    if has_portfolios:
        raise InputError(
            "A portfolio is rated over all areas together, so it cannot be rated by area. Leave out either "
            "the portfolio or the by-area option."
        )

    def apart(table: Table) -> Table:
        return table.with_columns({"_rated_in": table["area"]})

    return replace(
        study,
        system=replace(system, resources=system.resources.each(apart), offered=system.offered.each(apart)),
    )


def _chosen_parts(offered: Resources, names: Sequence[str] | None) -> tuple[list[ClassPart], list[str]]:
    classes, part_mw = offered.classes, offered.part_mw
    unknown = [
        f"There is no class {name!r}. {suggest(name, classes)}"
        for name in names or ()
        if not find(name, classes)
    ]
    if unknown:
        raise InputError(unknown)
    chosen = [part for part in part_mw if not names or find(part.name, names)]
    rated = [part for part in chosen if part_mw[part] > 0]
    empty = sorted({part.name for part in chosen} - {part.name for part in rated})
    note = (
        f"{listing(empty)} cannot be rated with 0 MW installed. To rate a class that has nothing built, add "
        "a row for it with some MW and candidate = true."
    )
    if not rated:
        raise InputError(note)
    return rated, [note] * bool(empty)


def _portfolios(offered: Resources, given: Mapping[str, Sequence[str]]) -> list[Portfolio]:
    """Each class counts as it is built, or by its candidates where nothing of it is. One of 0 MW adds nothing."""
    classes, part_mw, problems, portfolios = offered.classes, offered.part_mw, Problems(), list[Portfolio]()
    for name, members in given.items():
        if not name.strip() or find(name, [*classes, *(each.name for each in portfolios)]):
            problems.add(f"The portfolio {name!r} needs a name that no class and no other portfolio has.")
        known = {
            member: find(member, classes) for member in ([members] if isinstance(members, str) else members)
        }
        for member in (member for member, spelling in known.items() if spelling is None):
            problems.add(
                f"In the portfolio {name!r}, there is no class {member!r}. {suggest(member, classes)}"
            )
        if len(set(known.values())) < 2 and None not in known.values():
            problems.add(
                f"The portfolio {name!r} needs two or more classes, as in {name}=solar,4-hour storage."
            )
        parts = [
            ClassPart(each, not part_mw.get(ClassPart(each)))
            for each in dict.fromkeys(known.values())
            if each
        ]
        portfolios.append(Portfolio(name.strip(), tuple(part for part in parts if part_mw.get(part))))
    problems.stop_if_any()
    return portfolios


def _with_first_steps(study: Study, step_mw: float) -> tuple[Study, list[str]]:
    offered, unscaled = study.system.offered, study.system.unscaled
    if unscaled is None:
        return study, []
    now, before = offered.class_mw, unscaled.class_mw
    gone = [name for name in now if not now[name] and before[name]]
    steps, tables = unscaled.scaled({name: step_mw / before[name] for name in gone}).tables, {}
    for kind, table in offered.tables.items():
        rows = np.isin(table["class"], gone)
        sizes = [column.name for column in RESOURCE_TABLES[kind] if column.scales]
        # What loading has blanked, such as a derated state on a temperature curve, stays blank.
        columns = {
            name: np.where(rows & ~np.isnan(table[name]), steps[kind][name], table[name]) for name in sizes
        }
        tables[kind] = table.with_columns(columns | {"candidate": table["candidate"] | rows})
    return (
        replace(study, system=replace(study.system, offered=Resources(**tables))) if gone else study
    ), gone
