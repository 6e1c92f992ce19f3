"""From `[maintenance]` and `maintenance_weeks` to the system's planned outages."""

import re

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems
from simulator.common.formatting import count
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import of_the_calendar, refuse_dates
from simulator.loading.settings.study import Settings
from simulator.readers.series.clock import both_instants
from simulator.readers.series.context import DAY, HOUR
from simulator.readers.series.dates import days_of, shown_order
from simulator.readers.series.stamps import parse_dates
from simulator.system.calendar import Calendar
from simulator.system.columns import TABLES
from simulator.system.outages import Maintenance
from simulator.system.power_system import System
from simulator.system.table import Table
from simulator.weather.maintenance import ClassWeek, PlannedOutage, plan_maintenance

KEY = "maintenance.schedule"


def read_maintenance(settings: Settings, system: System, inputs: Inputs) -> Maintenance | None:
    units, calendar = system.offered.units, system.calendar
    outages: list[PlannedOutage] = []
    weeks: list[ClassWeek] = []
    if has_schedule := inputs.has(KEY, settings.maintenance.schedule):
        table = inputs.table(KEY, settings.maintenance.schedule, TABLES["maintenance"])
        inputs.problems.stop_if_any()  # A bad cell would only be reported again, as a missing one.
        of_unit, of_class = _kinds_of_row(table, inputs.problems)
        outages = _planned_outages(table.select(of_unit), units, calendar, settings, inputs.problems)
        weeks = _class_weeks(table.select(of_class), units, calendar, settings, inputs.problems)
    elif not (units["maintenance_weeks"] > 0).any():
        return None
    maintenance = plan_maintenance(system, outages, weeks, inputs.problems)
    levelled = len(maintenance.schedule) - len(outages) - len(weeks)
    own = (
        f"the study's own schedule has {count(len(outages) + len(weeks), 'row')}."
        if has_schedule
        else "the study gives no maintenance schedule."
    )
    placed = (
        f" The planned outages of {count(levelled, 'unit')} are placed automatically to level weekly reserves over "
        "net load."
    )
    inputs.notes.append(
        f"maintenance: {own}{placed if levelled else ''}"
        + (" An end that is a date with no time is the last day of the outage." if outages else "")
    )
    return maintenance


def _kinds_of_row(table: Table, problems: Problems) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """A row that names a unit is that unit's, whatever else describes it."""
    of_unit = (table["unit"] != "") & (table["start"] != "") & (table["end"] != "")
    of_class = (table["unit"] == "") & (table["class"] != "") & ~np.isnan(table["week"] + table["mw"])
    incomplete = np.flatnonzero(~of_unit & ~of_class).tolist()
    errors = (
        f"{table.locate(i)}: the row is incomplete. Each row needs unit, start and end, or class, week and mw. "
        "Fill in one of those two sets of columns."
        for i in incomplete
    )
    problems.add_many(errors, len(incomplete), table.place)
    return of_unit, of_class


def _planned_outages(
    table: Table, units: Table, calendar: Calendar, settings: Settings, problems: Problems
) -> list[PlannedOutage]:
    if not len(table):
        return []
    table = table.respelled("unit", list(units["name"]), "in the units table", problems)
    start, end = _hours(table, calendar, settings.maintenance.date_order, problems)
    table.refuse(
        problems,
        end <= start,
        lambda i: (
            f"column end: {table['end'][i]!r} is not after the start, {table['start'][i]!r}. Correct one of the "
            "two."
        ),
    )
    start, end = start.clip(0, calendar.hours), end.clip(0, calendar.hours)
    outside = np.flatnonzero(start == end)
    if len(outside):
        problems.warn(
            f"{table.locate(int(outside[0]))}: this outage is outside the calendar ({calendar.span()}), and is "
            "not used." + f" The same is true of {count(len(outside) - 1, 'more row')}." * (len(outside) > 1)
        )
    position = {name: i for i, name in enumerate(units["name"])}
    outages = []
    for i in np.flatnonzero(np.isin(table["unit"], list(position)) & (start < end)).tolist():
        unit, given_mw = position[table["unit"][i]], float(table["mw"][i])
        scale, most_mw = (
            settings.scale_of(units["class"][unit]),
            max(units["mw"][unit], units["winter_mw"][unit]),
        )
        if given_mw * scale > most_mw * (1 + 1e-9):
            problems.add(
                f"{table.locate(i)}, column mw: {given_mw:g} is more than the unit's capacity. Enter at most "
                f"{most_mw / scale:g}, or leave the cell blank for an outage of the whole unit."
            )
        outages.append(PlannedOutage(unit, int(start[i]), int(end[i]), given_mw * scale, given_mw))
    return outages


def _hours(table: Table, calendar: Calendar, date_order: str | None, problems: Problems) -> Floats:
    """Each row's first hour out and first hour back, as positions in the calendar. NaN for what is no date."""
    cells = np.concatenate([table["start"], table["end"]])
    stamps = parse_dates(cells)
    order = date_order or shown_order([stamps]) or ("dmy" if stamps.separators == {"."} else None)
    doubtful = np.flatnonzero(stamps.open & (stamps.month != stamps.day))
    if order is None and len(doubtful):
        raise InputError(
            f"{table.locate(doubtful[0] % len(table))}: the date {cells[doubtful[0]]!r} may be month first or day "
            'first, and no other row shows which. Set maintenance.date_order to "mdy" or "dmy".'
        )
    days, valid = days_of(stamps, order or "mdy")
    is_end = np.arange(len(cells)) >= len(table)
    valid &= np.array(
        [cell.isdigit() or len(re.findall(r"\d+|[^\W\d]+", cell)) > 2 or _is_serial(cell) for cell in cells]
    )
    whole_day = np.isnan(stamps.seconds) | (
        np.array([_is_serial(cell) for cell in cells]) & (stamps.seconds == 0)
    )
    mixed = np.flatnonzero(~whole_day[~is_end] & (stamps.seconds[~is_end] > 0) & whole_day[is_end])
    if len(mixed):
        problems.warn(
            f"{table.locate(int(mixed[0]))}: start has a time, but end is only a date, so the unit is out for all "
            "of that last day. If the unit returns at the start of that day, set end to 23:59 on the day before."
        )
    local = (days + (is_end & whole_day)) * DAY + np.nan_to_num(stamps.seconds).astype(np.int64)
    seconds = np.where(np.isnan(stamps.offset), both_instants(local, calendar.zone)[0], local - stamps.offset)
    hours = np.where(valid, (seconds - calendar.start.timestamp()) / HOUR, np.nan)
    for column, wrong in zip(("start", "end"), np.split(~valid, 2), strict=True):
        refuse_dates(table, column, wrong, "is not a date", problems)
    return np.where(is_end, np.ceil(hours), np.floor(hours)).reshape(2, -1)


def _is_serial(cell: str) -> bool:
    """A spreadsheet's number of days, which does not tell midnight from a date."""
    return re.fullmatch(r"\d{5}(\.\d*)?", cell) is not None


def _class_weeks(
    table: Table, units: Table, calendar: Calendar, settings: Settings, problems: Problems
) -> list[ClassWeek]:
    classes = sorted(set(units["class"]))
    table = of_the_calendar(
        table.respelled("class", classes, "a class of units", problems), calendar, problems
    )
    weeks: dict[tuple[str, int], ClassWeek] = {}
    for i in np.flatnonzero(np.isin(table["class"], classes)).tolist():
        name, week, mw = table["class"][i], int(table["week"][i]) - 1, float(table["mw"][i])
        if (name, week) in weeks:
            problems.add(
                f"{table.locate(i)}: the class {name!r} already has a row for week {week + 1}, at "
                f"{weeks[name, week].place}. Replace the two rows with one that has their total MW."
            )
        weeks[name, week] = ClassWeek(name, week, mw * settings.scale_of(name), mw, table.locate(i))
    return [weeks[key] for key in sorted(weeks)]
