"""From a study's settings and inputs to its system."""

import math
from dataclasses import replace

import numpy as np

from simulator.loading.inputs import Inputs
from simulator.loading.sections import areas, history, outages
from simulator.loading.sections.load import make_load
from simulator.loading.sections.maintenance import read_maintenance
from simulator.loading.sections.products import make_products, winter_factors
from simulator.loading.sections.resources import read_resources, with_profiles
from simulator.loading.sections.series import read_scenarios
from simulator.loading.sections.service import in_calendar, with_service_hours
from simulator.loading.sections.zones import warn_if_zones
from simulator.loading.settings.study import Settings
from simulator.system.columns import TABLES
from simulator.system.power_system import System
from simulator.system.table import empty_table


def read_system(settings: Settings, inputs: Inputs) -> System:
    """Every file is read even when an earlier one is bad, so that one pass lists all the errors."""
    problems, sections = inputs.problems, areas.area_sections(settings, inputs)
    products = make_products(settings)
    has_history = inputs.has(history.HISTORY_KEY, None) or settings.outages.history is not None
    resources, unscaled = read_resources(settings, products, inputs, has_history=has_history)
    curves, record = outages.read_models(settings, resources, inputs) if not problems.errors else ({}, None)
    if record:
        history.refuse_blanks(resources, list(record.availability), problems)
    if record or not has_history:
        resources = with_profiles(resources, settings, list(record.availability) if record else [], problems)
    ties = {key: empty_table(TABLES[key]) for key in (areas.LINES, areas.INTERFACES)}
    if sections:
        resources = areas.in_areas(resources, list(sections), problems)
        for key in ties:
            with problems.caught():
                ties[key] = areas.read_ties(key, list(sections), settings, inputs)

    scenarios, series = read_scenarios(settings, sections, resources, ties[areas.LINES], inputs)
    calendar, network = scenarios.calendar, None
    with problems.caught():
        if sections:
            own, load = areas.make_areas(sections, scenarios, series, settings, inputs)
        else:
            load = make_load(scenarios, scenarios.loads["load"], settings.load, "load", settings, inputs)
    with problems.caught():
        in_use = {name: products[name] for name in products if name in resources.demand["product"]}
        factors = winter_factors(settings, in_use, calendar, inputs)
    problems.stop_if_any()

    if sections:
        network = areas.make_network(
            own, with_service_hours(ties[areas.LINES], calendar, load), ties[areas.INTERFACES], inputs
        )
    resources = in_calendar(resources, calendar, load, inputs.notes)
    profiles = {name: series[f"profiles.{name}"] for name in settings.profiles}
    system = System(
        calendar=calendar,
        load=load,
        profiles={
            name: replace(each, values=np.maximum(each.values, 0.0)) for name, each in profiles.items()
        },
        resources=resources,
        offered=resources,
        unscaled=in_calendar(unscaled, calendar, load, []),
        firm_mw=math.fsum(area.firm_mw for area in sections.values())
        if sections
        else settings.resources.firm_mw,
        products=products,
        winter_factors=factors,
        demand_first=settings.dispatch.order[0] == "demand",
        storage_policy=settings.dispatch.storage_policy,
        imports=series.get("imports"),
        network=network,
    )
    system = outages.with_models(system, curves, record, series, settings, inputs)
    system = replace(system, resources=system.resources.sized({}), offered=system.resources)
    if not settings.weather:
        warn_if_zones(system, inputs)
    return replace(system, maintenance=read_maintenance(settings, system, inputs))
