"""From `in_service`, `retired` and `outages.sampled` to when each resource, or line, is there."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from simulator.common.errors import Problems, listing
from simulator.loading.sections.checks import refuse_dates
from simulator.readers.series.dates import days_of, shown_order
from simulator.readers.series.stamps import parse_dates
from simulator.system.calendar import Calendar
from simulator.system.resources import Resources
from simulator.system.scenarios import Load
from simulator.system.table import NEVER, Table
from simulator.system.units import check_chain, two_state_chain

_COLUMNS = ("in_service", "retired")
_YEAR_OR_MONTH = re.compile(r"((?:18|19|2\d)\d\d)(?:\.0)?(?:[-/ ](\d\d?)(?:\.0)?)?")
_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T]00:00(?::00)?)?")


def with_dates(table: Table, problems: Problems) -> Table:
    """With its dates spelled as 2027-07-01. A year alone, or a year and a month, is its first day."""
    cells = np.concatenate([table[column] for column in _COLUMNS])
    if not any(cells):
        return table
    distinct, place = np.unique(cells, return_inverse=True)
    dates, is_doubtful = _as_dates(distinct)
    spelled = np.where(np.isnat(dates), "", dates.astype(str)).astype(object)
    for column, own in zip(_COLUMNS, np.split(place, 2), strict=True):
        refuse_dates(table, column, np.isnat(dates[own]) & (table[column] != ""), "is not a date", problems)
        refuse_dates(table, column, is_doubtful[own], "may be month first or day first", problems)
    first, end = np.split(dates[place], 2)
    table.refuse(
        problems,
        end <= first,
        lambda i: (
            f"column retired: {end[i]} is not after in_service, which is {first[i]}. Correct one of the two dates."
        ),
    )
    return table.with_columns(dict(zip(_COLUMNS, np.split(spelled[place], 2), strict=True)))


def _as_dates(cells: NDArray[np.object_]) -> tuple[NDArray[np.datetime64], NDArray[np.bool_]]:
    """And which of them no other cell settles the order of."""
    stamps = parse_dates(cells)
    order = shown_order([stamps]) or ("dmy" if stamps.separators == {"."} else None)
    days, is_valid = days_of(stamps, order or "mdy")
    is_valid &= np.nan_to_num(stamps.seconds) == 0
    is_valid &= np.array([bool(re.search(r"\d{4}|\d\W\d+\W\d", cell)) for cell in cells])
    dates = np.where(is_valid, days.astype("datetime64[D]"), np.datetime64("NaT"))
    is_doubtful = is_valid & stamps.open & (stamps.month != stamps.day) & (order is None)
    for i, cell in enumerate(cells):
        # These may lie outside the years of a series, as 9999-12-31 does.
        short, full = _YEAR_OR_MONTH.fullmatch(cell), _ISO_DATE.fullmatch(cell)
        if text := (short and f"{short[1]}-{int(short[2] or 1):02}-01") or (full and full[1]):
            try:
                dates[i], is_doubtful[i] = np.datetime64(text), False
            except ValueError:
                dates[i] = np.datetime64("NaT")
    return dates, is_doubtful


def with_service_hours(table: Table, calendar: Calendar, load: Load) -> Table:
    """With each row's hours of service, and whether it counts as installed."""
    if not any(any(table[column]) for column in _COLUMNS):
        return table
    days = calendar.date.to_numpy().astype("datetime64[D]")

    def hours(column: str, blank: int) -> NDArray[np.int64]:
        dates = table[column].astype("datetime64[D]")
        return np.where(np.isnat(dates), blank, np.searchsorted(days, dates)).astype(np.int64)

    first, end = hours("in_service", 0), hours("retired", NEVER)
    table = table.with_columns(
        {"_first_hour": first, "_end_hour": np.where(first < calendar.hours, end, first)}
    )
    return table.with_columns({"_is_counted": table.in_service(int(load.mean_mw.argmax()))})


def in_calendar(resources: Resources, calendar: Calendar, load: Load, notes: list[str]) -> Resources:
    resources = resources.each(lambda table: with_service_hours(table, calendar, load))
    tables = resources.tables.values()
    if never := [name for table in tables for name in table["name"][~table.is_ever_in_service]]:
        notes.append(
            "resources: a resource that is not in service in any hour of the calendar is left out. This applies "
            f"to {listing(never, 5)}."
        )
    if absent := [
        name for table in tables for name in table["name"][table.is_ever_in_service & ~table["_is_counted"]]
    ]:
        notes.append(
            "resources: installed capacity counts the resources that are in service on "
            f"{calendar.date[load.mean_mw.argmax()]:%Y-%m-%d}, the day on which the mean load peaks. That leaves "
            f"out {listing(absent, 5)}."
        )
    return resources


def with_sampled_outages(table: Table, problems: Problems) -> Table:
    """The rows that have both `eford` and `mttr_hours` get a chain."""
    is_sampled = (table["eford"] > 0) & ~np.isnan(table["mttr_hours"])
    check_chain(table, two_state_chain(table["eford"] * is_sampled, table["mttr_hours"]), problems)
    return table.with_columns({"_is_sampled": is_sampled})


def sample_tables(
    resources: Resources, sampled: Collection[str], place: str, problems: Problems
) -> Resources:
    tables = resources.tables
    for kind in ("storage", "combination", "demand"):
        table, can_fail = tables[kind], tables[kind]["eford"] > 0
        if kind not in sampled:
            if (can_fail & ~np.isnan(table["mttr_hours"])).any():
                problems.warn(
                    f"{table.place}: mttr_hours is not used, and eford is a constant derate. To sample these outages, "
                    f'add "{kind}" to outages.sampled.'
                )
            continue
        tables[kind] = table = with_sampled_outages(table, problems)
        if derated := list(table["name"][can_fail & ~table["_is_sampled"]]):
            problems.warn(
                f"{table.place}: mttr_hours is blank for {listing(derated, 3)}, so eford stays a constant derate. "
                "To sample these outages, fill in mttr_hours."
            )
        elif not can_fail.any():
            problems.warn(f"{place}: no {kind} resource has an eford above 0, so none has outages to sample.")
    return Resources(**tables)
