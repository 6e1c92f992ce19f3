"""From `[outages]` to temperature curves."""

import math

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find, fold
from simulator.common.size_limits import MAX_CHAIN_HOURS
from simulator.loading.inputs import Inputs
from simulator.loading.settings.keys import TableFile
from simulator.system.calendar import Calendar
from simulator.system.columns import TABLES
from simulator.system.outages import TemperatureCurve, TemperatureCurves
from simulator.system.table import Table

CURVES_KEY = "outages.temperature_curves"


def read_curves(source: TableFile | None, units: Table, inputs: Inputs) -> dict[str, TemperatureCurve]:
    """The curves of the classes that have units."""
    problems = inputs.problems
    table = inputs.table(CURVES_KEY, source, TABLES["temperature_curves"])
    if not len(table):
        raise InputError(f"{table.place}: no rows below the header. Add them.")
    table.refuse(
        problems,
        table["eford"] == 1,
        lambda _: "column eford: a curve may not reach 1. Give a rate below it.",
    )
    folded = np.array([fold(name) for name in table["class"]], object)
    classes, curves, unused = sorted(set(units["class"])), {}, []
    for name in sorted(set(folded)):
        rows = table.select(folded == name)
        rows = rows.select(np.argsort(rows["temperature_c"], kind="stable"))
        _refuse_repeats(rows, problems)
        if known := find(name, classes):
            curves[known] = TemperatureCurve(rows["temperature_c"], rows["eford"])
        else:
            unused.append(rows["class"][0])
    if not curves:
        raise InputError(
            f"{table.place}: none of its classes ({listing(unused)}) is a class of units ({listing(classes)}). "
            "Use the names in the units table's class column."
        )
    for name in unused:
        problems.warn(
            f"{table.place}: no unit is of the class {name!r}, so its curve is not used. {suggest(name, classes)}"
        )
    plain = [name for name in classes if name not in curves]
    inputs.notes.append(
        f"outages: {listing(list(curves))} follow temperature curves"
        + (f"; {listing(plain)} do not." if plain else ".")
    )

    on_curve = np.isin(units["class"], list(curves))
    mttr = units["mttr_hours"]
    units.refuse(
        problems,
        on_curve & (mttr < 1),
        lambda i: f"column mttr_hours: {mttr[i]:g} is too short. Give 1 or more.",
    )
    derated = units["name"][on_curve & (units["derate_rate"] > 0)]
    if len(derated):
        problems.warn(
            f"{units.place}: on a temperature curve, {listing(list(derated), 3)} have no derated state."
        )
    return curves


def _refuse_repeats(rows: Table, problems: Problems) -> None:
    temperature_c = rows["temperature_c"]
    rows.refuse(
        problems,
        np.diff(temperature_c, prepend=np.nan) == 0,
        lambda i: (
            f"column temperature_c: its class has {temperature_c[i]:g} in row {rows.rows[i - 1]} too. Keep one."
        ),
    )


def check_chains(
    curves: TemperatureCurves,
    units: Table,
    calendar: Calendar,
    scenarios: tuple[str, ...],
    problems: Problems,
) -> None:
    """Refuse a unit whose outages are too short for it to be out as often as its curve says."""
    on_curve = units.select(np.isin(units["class"], list(curves.by_class)))
    chains = len(set(zip(on_curve["class"], on_curve["mttr_hours"], strict=True)))
    if chains * calendar.hours > MAX_CHAIN_HOURS:
        problems.add(
            f"{units.place}: {chains:,} different pairs of class and mttr_hours follow a curve for {calendar.hours:,} "
            f"hours, which is past the limit of {MAX_CHAIN_HOURS:,}. Round mttr_hours, so that more units share one."
        )
    for name, curve in curves.by_class.items():
        members = np.flatnonzero(units["class"] == name)
        unit = int(members[units["mttr_hours"][members].argmin()])
        mttr = units["mttr_hours"][unit]
        if not mttr >= 1 or curve.eford.max() * (1 + 1 / mttr) <= 1:
            continue
        needs = (_least_mttr(curve.at(curves.temperature_c[i])) for i in range(len(scenarios)))
        scenario, (least_mttr, hour, out) = max(enumerate(needs), key=lambda need: need[1][0])
        if least_mttr > mttr * (1 + 1e-9):
            enough = math.ceil(least_mttr * (1000 - 1e-7)) / 1000
            problems.add(
                f"{units.locate(unit)}, column mttr_hours: with {mttr:g}, the curve of {name!r} needs a failure "
                f"probability above 1 to reach {out:g} at {calendar.label(hour)} in scenario "
                f"{scenarios[scenario]!r}. Give at least {enough:.12g}, or lower the curve."
            )


def _least_mttr(out: Floats) -> tuple[float, int, float]:
    """The shortest repair time that can follow these hourly rates, with the hour that sets it and its rate."""
    needed = np.append(0.0, out[:-1] / (1 - out[1:]))
    hour = int(needed.argmax())
    return needed[hour], hour, out[hour]
