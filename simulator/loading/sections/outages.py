"""From `[outages]` to the models that take the place of a unit's own outage rate."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find, fold
from simulator.common.size_limits import MAX_CHAIN_HOURS
from simulator.loading.inputs import Inputs
from simulator.loading.sections import history
from simulator.loading.sections.checks import require_rows
from simulator.loading.settings.keys import TableFile
from simulator.loading.settings.outages import HistorySection
from simulator.loading.settings.study import Settings
from simulator.loading.tables import Layout
from simulator.readers.files.headed import fold as fold_header
from simulator.system.columns import TABLES
from simulator.system.outages import RateSource, TemperatureCurve, TemperatureCurves
from simulator.system.power_system import System
from simulator.system.resources import Resources
from simulator.system.scenarios import ScenarioSeries
from simulator.system.table import Table, text_cells
from simulator.weather.history import HistoryRecord, bin_history

CURVES_KEY = "outages.temperature_curves"


_TEMPERATURE_HEADERS = ("temperature", "temp", "temp_c", "degc", "celsius")


class _ColumnForEachClass(Layout):
    def reshape(self, frame: pd.DataFrame, keys: TableFile) -> pd.DataFrame:
        named = {fold_header(name): header for name, header in (keys.columns or {}).items()}
        headers = {fold_header(str(header)): header for header in frame.columns}
        spellings = map(fold_header, (str(named.get("temperaturec", "temperature_c")), *_TEMPERATURE_HEADERS))
        temperature = next((headers[each] for each in spellings if each in headers), None)
        if temperature is None or {"class", "eford"} & {*headers, *named}:
            return frame
        long = frame.melt([temperature], var_name="class", value_name="eford", ignore_index=False)
        long = long[text_cells(long["eford"]) != ""]
        return long if "temperaturec" in named else long.rename(columns={temperature: "temperature_c"})


def read_models(
    settings: Settings, resources: Resources, inputs: Inputs
) -> tuple[dict[str, TemperatureCurve], HistoryRecord | None]:
    section, curves, record = settings.outages, {}, None
    if inputs.has(CURVES_KEY, section.temperature_curves):
        with inputs.problems.caught():
            curves = _read_curves(section.temperature_curves, resources.units, inputs)
    if inputs.has(history.HISTORY_KEY, section.history) or section.history:
        with inputs.problems.caught():
            record = history.read_history(
                section.history or HistorySection(), resources, settings.study.zone, inputs
            )
    both = [name for name in curves if record and name in record.availability]
    if both:
        inputs.problems.add(
            f"{inputs.locate('outages')}: both a temperature curve and historical days are given for "
            f"{listing(both)}, but a class can use only one. Remove each such class from one of the two files."
        )
    return curves, record


def with_models(
    system: System,
    by_class: dict[str, TemperatureCurve],
    record: HistoryRecord | None,
    series: Mapping[str, ScenarioSeries],
    settings: Settings,
    inputs: Inputs,
) -> System:
    """`series` has the temperatures, by study key."""
    units, shared = system.resources.units, series.get("temperature")
    keys = [f"areas.{area.name}.temperature" for area in system.areas]
    on_curve = {keys[area] for area in units["_area"][np.isin(units["class"], list(by_class))]}
    needs_shared = record or on_curve - series.keys()
    if needs_shared and shared is None:
        raise InputError(
            f"{inputs.locate('outages')}: these outages depend on temperature, but the study has no temperature "
            'series. Add [temperature] with file = "...".'
        )
    for key in ("temperature", *keys):
        if key in series and key not in on_curve and not (key == "temperature" and needs_shared):
            inputs.problems.warn(
                f"{inputs.locate(key)}: this series is not used, because no model in [outages] depends on it."
            )
    if by_class:
        spare = shared or series[min(on_curve)]
        system = replace(
            system, curves=TemperatureCurves(tuple(series.get(key, spare) for key in keys), by_class)
        )
    system = _with_hourly_rates(system, inputs.problems)
    if record and shared:
        section = settings.outages.history or HistorySection()
        record = record._replace(calendar=system.calendar.over(record.calendar.start, record.calendar.hours))
        edges = section.bin_edges.model_dump(exclude_none=True) if section.bin_edges else {}
        days = bin_history(record, shared, system.calendar, section.least_days, edges, inputs.problems)
        inputs.notes.append(
            f"outages: {len(days.dates):,} historical days are in every series, from {days.dates.min():%Y-%m-%d} to "
            f"{days.dates.max():%Y-%m-%d}, and are put in {len(days.bins):,} bins."
        )
        units = history.with_historical_rates(system.resources.units, days, inputs.problems)
        system = replace(system, history=days, resources=replace(system.resources, units=units))
    return system


def _read_curves(source: TableFile | None, units: Table, inputs: Inputs) -> dict[str, TemperatureCurve]:
    """The curves of the classes that have units."""
    problems = inputs.problems
    layout = _ColumnForEachClass((*_TEMPERATURE_HEADERS, *sorted(set(units["class"]))))
    table = inputs.table(CURVES_KEY, source, TABLES["temperature_curves"], layout)
    require_rows(table)
    table.refuse(
        problems,
        table["eford"] == 1,
        lambda _: "column eford: a temperature curve may not reach 1. Enter a rate below 1.",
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
            f"{table.place}: no unit has the class {name!r}, so that curve is not used. {suggest(name, classes)}"
        )
    plain = [name for name in classes if name not in curves]
    inputs.notes.append(
        f"outages: the units of {listing(list(curves))} follow temperature curves"
        + (f", and those of {listing(plain)} do not." if plain else ".")
    )
    return curves


def _refuse_repeats(rows: Table, problems: Problems) -> None:
    temperature_c = rows["temperature_c"]
    rows.refuse(
        problems,
        np.diff(temperature_c, prepend=np.nan) == 0,
        lambda i: (
            f"column temperature_c: this class also has a rate for {temperature_c[i]:g} in row "
            f"{rows.rows[i - 1]}. Keep only one of the rows."
        ),
    )


def _with_hourly_rates(system: System, problems: Problems) -> System:
    """Check the units whose outage rate changes by the hour, and take away their derated states."""
    units, sources, hours = system.resources.units, system.rate_sources, system.calendar.hours
    is_hourly, mttr = np.array([source is not None for source in sources], bool), units["mttr_hours"]
    units.refuse(
        problems,
        is_hourly & (mttr < 1),
        lambda i: (
            f"column mttr_hours: {mttr[i]:g} is too short for a unit that follows a temperature curve or an "
            "outage_profile. Enter 1 or more."
        ),
    )
    if derated := list(units["name"][is_hourly & (units["derate_rate"] > 0)]):
        problems.warn(
            f"{units.place}: a unit that follows a temperature curve or an outage_profile has no derated state, "
            f"so derate_mw and derate_rate are not used for {listing(derated, 3)}."
        )
    chains = {(source, mttr[unit]): unit for unit, source in enumerate(sources) if source}
    if len(chains) * hours > MAX_CHAIN_HOURS:
        problems.add(
            f"{units.place}: {len(chains):,} different pairs of class and mttr_hours follow a temperature curve "
            f"or an outage_profile. That number multiplied by {hours:,} hours is past the limit of "
            f"{MAX_CHAIN_HOURS:,}. Round mttr_hours, so that more units share the same value."
        )
    quickest = {source: unit for (source, _), unit in sorted(chains.items(), reverse=True)}
    for source, unit in sorted(quickest.items()):
        _check_repair_time(system, source, unit, problems)
    plain = {column: np.where(is_hourly, np.nan, units[column]) for column in ("derate_mw", "derate_rate")}
    return replace(system, resources=replace(system.resources, units=units.with_columns(plain)))


def _check_repair_time(system: System, source: RateSource, unit: int, problems: Problems) -> None:
    """Refuse a unit whose outages are too short for it to be out as often as its hourly rates say."""
    units, scenarios, curves = system.resources.units, system.load.names, system.curves
    mttr, on_curve = units["mttr_hours"][unit], curves and not source.profile
    highest = (
        curves.by_class[source.curve].eford.max()
        if curves and on_curve
        else system.profiles[source.profile].highest
    )
    if not mttr >= 1 or highest * (1 + 1 / mttr) <= 1:
        return
    needs = (_least_mttr(system.outage_rates(source, i)) for i in range(len(scenarios)))
    scenario, (least_mttr, hour, out) = max(enumerate(needs), key=lambda need: need[1][0])
    if least_mttr > mttr * (1 + 1e-9):
        enough, kind = math.ceil(least_mttr * (1000 - 1e-7)) / 1000, "curve" if on_curve else "profile"
        problems.add(
            f"{units.locate(unit)}, column mttr_hours: {mttr:g} is too short for the {kind} "
            f"{'of ' * bool(on_curve)}{source.profile or source.curve!r}. The unit would need a failure "
            f"probability above 1 to reach an outage rate of {out:g} at {system.calendar.label(hour)} in scenario "
            f"{scenarios[scenario]!r}. Enter at least {enough:.12g}, or lower the {kind}."
        )


def _least_mttr(out: Floats) -> tuple[float, int, float]:
    """The shortest repair time that can follow these hourly rates, with the hour that sets it and its rate."""
    needed = np.append(0.0, out[:-1] / (1 - out[1:]))
    hour = int(needed.argmax())
    return needed[hour], hour, out[hour]
