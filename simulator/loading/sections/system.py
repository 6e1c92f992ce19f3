"""From a study's settings and inputs to its system."""

from dataclasses import replace

import numpy as np

from simulator.common.errors import InputError, listing
from simulator.loading.inputs import Inputs
from simulator.loading.sections import history, outages
from simulator.loading.sections.checks import check_load, check_profile, check_temperature
from simulator.loading.sections.load import make_load, warn_if_zones
from simulator.loading.sections.maintenance import read_maintenance
from simulator.loading.sections.resources import make_products, read_resources, winter_factors, with_profiles
from simulator.loading.sections.scenarios import ColumnScenarios, Scenarios
from simulator.loading.sections.weather import WeatherYears
from simulator.loading.settings.study import HistorySection, Settings
from simulator.readers.series import Series
from simulator.system.outages import TemperatureCurve, TemperatureCurves
from simulator.system.resources import Resources
from simulator.system.scenarios import ScenarioSeries
from simulator.system.study import System
from simulator.weather.history import HistoryRecord, bin_history


def read_system(settings: Settings, inputs: Inputs) -> System:
    """Every file is read even when an earlier one is bad, so that one pass lists all the errors."""
    problems = inputs.problems
    products = make_products(settings)
    has_history = inputs.has(history.HISTORY_KEY, None) or settings.outages.history is not None
    resources, unscaled = read_resources(settings, products, inputs, has_history=has_history)
    curves, record = _read_outage_models(settings, resources, inputs) if not problems.errors else ({}, None)
    if record:
        history.refuse_blanks(resources, list(record.availability), problems)
    if record or not has_history:
        resources = with_profiles(resources, settings, list(record.availability) if record else [], problems)
    scenarios, series = _read_scenarios(settings, resources, inputs)
    with problems.caught():
        load = make_load(scenarios, settings, inputs)
    with problems.caught():
        in_use = {name: products[name] for name in products if name in resources.demand["product"]}
        factors = winter_factors(settings, in_use, scenarios.calendar, inputs)
    problems.stop_if_any()

    profiles = {name: series[f"profiles.{name}"] for name in settings.profiles}
    system = System(
        calendar=scenarios.calendar,
        load=load,
        profiles={
            name: replace(each, values=np.maximum(each.values, 0.0)) for name, each in profiles.items()
        },
        resources=resources,
        offered=resources,
        unscaled=unscaled,
        firm_mw=settings.resources.firm_mw,
        products=products,
        winter_factors=factors,
        demand_first=settings.dispatch.order[0] == "demand",
        storage_policy=settings.dispatch.storage_policy,
    )
    system = _with_outage_models(system, curves, record, series.get("temperature"), settings, inputs)
    system = replace(system, resources=system.resources.sized({}), offered=system.resources)
    if not settings.weather:
        warn_if_zones(system, inputs)
    return replace(system, maintenance=read_maintenance(settings, system, inputs))


def _read_scenarios(
    settings: Settings, resources: Resources, inputs: Inputs
) -> tuple[Scenarios, dict[str, ScenarioSeries]]:
    """The scenarios, and the other series laid on them, by study key."""
    problems, long_histories = inputs.problems, settings.weather is not None
    wanted = {"load": settings.load} | {f"profiles.{name}": each for name, each in settings.profiles.items()}
    read: dict[str, Series] = {}
    with_temperature = settings.temperature is not None or inputs.has("temperature", None)
    for key in [*wanted, *["temperature"] * with_temperature]:
        units = {"load": ("MW",), "temperature": ("C",)}.get(key, ("MW", "fractions"))
        with problems.caught():
            series = inputs.series(
                key, wanted.get(key, settings.temperature), keep_gaps=long_histories, units=units
            )
            _check_values(key, series, resources, inputs)
            read[key] = series
    if "load" not in read or (long_histories and len(read) < len(wanted) + with_temperature):
        problems.stop_if_any()

    scenarios: Scenarios
    if settings.weather:
        scenarios = WeatherYears(read, settings.weather, settings, inputs)
    else:
        scenarios = ColumnScenarios(read["load"], settings, problems)
    aligned = {}
    for key, series in read.items():
        if key != "load":
            with problems.caught():
                aligned[key] = scenarios.align(series)
    return scenarios, aligned


def _check_values(key: str, series: Series, resources: Resources, inputs: Inputs) -> None:
    if key == "load":
        check_load(series)
    elif key == "temperature":
        check_temperature(series)
    else:
        name = key.removeprefix("profiles.")
        is_output, is_inflow = (
            name in table["profile"] for table in (resources.variable, resources.combination)
        )
        check_profile(series, is_inflow=is_inflow and not is_output, problems=inputs.problems)
        if not (is_output or is_inflow):
            inputs.problems.warn(f"{inputs.document.locate('profiles', name)}: no resource has this profile.")


def _read_outage_models(
    settings: Settings, resources: Resources, inputs: Inputs
) -> tuple[dict[str, TemperatureCurve], HistoryRecord | None]:
    section, curves, record = settings.outages, {}, None
    if inputs.has(outages.CURVES_KEY, section.temperature_curves):
        with inputs.problems.caught():
            curves = outages.read_curves(section.temperature_curves, resources.units, inputs)
    if inputs.has(history.HISTORY_KEY, section.history) or section.history:
        with inputs.problems.caught():
            record = history.read_history(
                section.history or HistorySection(), resources, settings.study.zone, inputs
            )
    both = [name for name in curves if record and name in record.availability]
    if both:
        inputs.problems.add(
            f"{inputs.locate('outages')}: {listing(both)} have both a temperature curve and historical days. "
            "Take each out of one of the two files."
        )
    return curves, record


def _with_outage_models(
    system: System,
    by_class: dict[str, TemperatureCurve],
    record: HistoryRecord | None,
    temperature_c: ScenarioSeries | None,
    settings: Settings,
    inputs: Inputs,
) -> System:
    if not by_class and not record:
        if temperature_c is not None:
            inputs.problems.warn(
                f"{inputs.locate('temperature')}: not used, as [outages] names no model that follows it."
            )
        return system
    if temperature_c is None:
        raise InputError(
            f"{inputs.locate('outages')}: these outages follow the temperature, and the study has none. Add "
            '[temperature] with file = "...".'
        )
    if by_class:
        units = system.resources.units
        curves = TemperatureCurves(temperature_c, by_class)
        outages.check_chains(curves, units, system.calendar, system.load.names, inputs.problems)
        on_curve = np.isin(units["class"], list(by_class))
        plain = {column: np.where(on_curve, np.nan, units[column]) for column in ("derate_mw", "derate_rate")}
        system = replace(
            system, curves=curves, resources=replace(system.resources, units=units.with_columns(plain))
        )
    if record:
        section = settings.outages.history or HistorySection()
        record = record._replace(calendar=system.calendar.over(record.calendar.start, record.calendar.hours))
        edges = section.bin_edges.model_dump(exclude_none=True) if section.bin_edges else {}
        days = bin_history(record, temperature_c, system.calendar, section.least_days, edges, inputs.problems)
        inputs.notes.append(
            f"outages: {len(days.dates):,} historical days are in every series, from {days.dates.min():%Y-%m-%d} to "
            f"{days.dates.max():%Y-%m-%d}, and are put in {len(days.bins):,} bins."
        )
        units = history.with_historical_rates(system.resources.units, days, inputs.problems)
        system = replace(system, history=days, resources=replace(system.resources, units=units))
    return system
