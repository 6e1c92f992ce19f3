"""From `[outages]` to temperature curves and historical days."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find, fold
from simulator.common.size_limits import MAX_CHAIN_HOURS
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import STATION_USE, check_one_column, check_temperature, refuse_values
from simulator.loading.settings.keys import TableFile
from simulator.loading.settings.study import HistorySection
from simulator.readers.series import Series, SeriesOptions
from simulator.readers.series.columns import names_in
from simulator.system.calendar import Calendar
from simulator.system.columns import TABLES
from simulator.system.outages import TemperatureCurve, TemperatureCurves
from simulator.system.resources import Resources
from simulator.system.table import Table
from simulator.weather.history import HistoryRecord

CURVES_KEY, HISTORY_KEY = "outages.temperature_curves", "outages.history"

_INDEX_KEY = f"{HISTORY_KEY}.index"
_INDEX_COLUMNS = ("index", "weather_index", "temperature", "temperature_c", "temperature_f")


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


def read_history(
    section: HistorySection, resources: Resources, timezone: str, inputs: Inputs
) -> HistoryRecord:
    series, own = _availability_and_index(section, inputs)
    check_temperature(own)
    frame = series.frame
    index = own.frame.iloc[:, 0].reindex(frame.index)
    if index.isna().all():
        raise InputError(
            f"{own.place}: the index has no value in any hour of {series.place}. Give one for the same dates."
        )
    by_class = _classes_of(series, resources, inputs.problems)
    values, used = frame.to_numpy(), frame.columns.isin(by_class.values())
    wrong = used & ((values < -STATION_USE) | (values > 1 + STATION_USE))
    refuse_values(series, wrong, "is no availability per MW. Give fractions from 0 to 1.")
    inputs.notes.append(f"outages: {listing(list(by_class))} take their availability from historical days.")
    availability = {name: frame[column].to_numpy().clip(0, 1) for name, column in by_class.items()}
    return HistoryRecord(
        series.place, Calendar(frame.index[0], len(frame), timezone), availability, index.to_numpy()
    )


def _availability_and_index(section: HistorySection, inputs: Inputs) -> tuple[Series, Series]:
    def read(**keys: Any) -> Series:
        return inputs.series(
            HISTORY_KEY, section.model_copy(update=keys), keep_gaps=True, units=("MW", "fractions", "C")
        )

    options = section.index if isinstance(section.index, SeriesOptions) else None
    if options or (section.index is None and inputs.has(_INDEX_KEY, None)):
        series, own = read(), inputs.series(_INDEX_KEY, options, keep_gaps=True, units=("C",))
        check_one_column(own, _INDEX_KEY)
        return series, own

    # The index is a column beside the classes, and a key that suits the one would spoil the other.
    names = [section.index] if isinstance(section.index, str) else _INDEX_COLUMNS
    wanted = names_in(section.column)
    if wanted and section.index and not find(names[0], wanted):
        wanted = [*wanted, names[0]]
    series = own = read(column=wanted or None, unit=None, valid_range=None, divide_by=None)
    columns = list(series.frame.columns)
    column = next(filter(None, (find(name, columns) for name in names)), None)
    if column is None:
        raise InputError(
            f"{series.place}: has no weather index called {listing(names)}; it has {listing(columns)}. Set "
            f"{_INDEX_KEY} to its column, or give it as the series [{_INDEX_KEY}]."
        )
    columns.remove(column)
    in_degrees = section.unit in ("C", "F", "K")
    if in_degrees:
        own = read(column=column, valid_range=None)
    if columns and (section.valid_range or section.divide_by or (section.unit and not in_degrees)):
        series = read(column=columns, unit=None if in_degrees else section.unit)
    return replace(series, frame=series.frame[columns]), replace(own, frame=own.frame[[column]])


def _classes_of(series: Series, resources: Resources, problems: Problems) -> Mapping[str, str]:
    """The column of each class that has one."""
    classes = sorted({*resources.units["class"], *resources.variable["class"]})
    by_class: dict[str, str] = {}
    for column in series.frame.columns:
        if name := find(column, classes):
            if by_class.setdefault(name, column) != column:
                problems.add(f"{series.place}: {by_class[name]!r} and {column!r} name one class. Keep one.")
        else:
            problems.warn(
                f"{series.place}: the column {column!r} is no class of units or of variable resources, and is not "
                f"used. {suggest(column, classes)}"
            )
    if not by_class:
        raise InputError(
            f"{series.place}: no column is named for a class. Name them from {listing(classes)}."
        )
    return dict(sorted(by_class.items()))
