"""From tables and study keys to the system's resources and demand products."""

from dataclasses import replace
from typing import Any

import numpy as np

from simulator.common.errors import InputError, Problems, listing, suggest
from simulator.common.names import find
from simulator.common.size_limits import MAX_MW
from simulator.loading.inputs import Inputs
from simulator.loading.sections.registrations import read_winter_factors
from simulator.loading.sections.service import sample_tables, with_dates
from simulator.loading.settings.study import Settings
from simulator.system.calendar import Calendar, season_words
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.products import CallWindow, Product, pjm_products
from simulator.system.resources import Resources, gather_resources


def make_products(settings: Settings) -> dict[str, Product]:
    products = pjm_products(settings.study.first_year)
    for given, section in settings.products.items():
        name = find(given, products) or given
        changes: dict[str, Any] = {
            key: None if value == "any" else value for key, value in section if value is not None
        }
        if section.windows is not None:
            changes["windows"] = tuple(
                CallWindow(tuple(each.months), *each.hours) for each in section.windows
            )
        products[name] = replace(products.get(name, Product()), **changes)
    return products


def read_resources(
    settings: Settings, products: dict[str, Product], inputs: Inputs, *, has_history: bool
) -> tuple[Resources, Resources]:
    """With `[scale]` and without. Errors go to `inputs.errors`; the resources are whole only if there are none."""
    problems, tables = inputs.problems, {}
    given = {
        kind: file for kind, file in settings.resources.files.items() if inputs.has(f"resources.{kind}", file)
    }
    if not given:
        problems.add(
            f'{inputs.locate("resources")}: names no table. Under [resources], add units = "units.csv".'
        )
    for kind, file in given.items():
        with problems.caught():
            columns = [each.as_optional() if has_history else each for each in RESOURCE_TABLES[kind]]
            tables[kind] = with_dates(inputs.table(f"resources.{kind}", file, columns), problems)
            if not len(tables[kind]):
                problems.warn(f"{tables[kind].place}: the table has no rows.")
    resources = gather_resources(tables, list(products), problems)
    if len(tables) < len(given):
        return resources, resources
    resources = sample_tables(
        resources, settings.outages.sampled or (), inputs.locate("outages.sampled"), problems
    )
    _check_columns_in_use(resources, problems)
    if given and not any(map(len, tables.values())):
        problems.add(
            f"{listing([table.place for table in tables.values()])}: no rows below the header. Add them."
        )

    in_use = set(resources.demand["product"])
    if settings.limits.model_fields_set:
        in_use.add("limited")  # The Limited DR target follows this product's rules.
    for name in settings.products:
        if find(name, in_use) is None:
            problems.warn(f"{inputs.document.locate('products', name)}: no demand resource has this product.")
    return _scaled(resources, settings, inputs), resources


def with_profiles(
    resources: Resources, settings: Settings, historical: list[str], problems: Problems
) -> Resources:
    """With each row's profile in the study's spelling. A class that takes historical days needs none."""
    known, what = list(settings.profiles), "among the study's [profiles]"
    follows_profile = ~np.isin(resources.variable["class"], historical)
    units = resources.units.respelled("profile", known, what, problems)
    units.refuse(
        problems,
        (units["outage_profile"] != "") & np.isin(units["class"], historical),
        lambda i: (
            f"column outage_profile: the class {units['class'][i]!r} takes historical days, so the unit has no outages "
            "of its own. Clear the cell, or give the unit another class."
        ),
    )
    of_history = [
        name for name in historical if name in resources.variable["class"] and not find(name, known)
    ]
    return replace(
        resources,
        units=units.respelled("outage_profile", known, what, problems),
        variable=resources.variable.respelled("profile", known, what, problems, follows_profile),
        storage=resources.storage.respelled("refill_profile", known, what, problems),
        combination=resources.combination.respelled("profile", known + of_history, what, problems),
    )


def _check_columns_in_use(resources: Resources, problems: Problems) -> None:
    """Some columns mean something only beside another."""
    storage, combination, demand = resources.storage, resources.combination, resources.demand
    storage.refuse(
        problems,
        (storage["refill_profile"] != "") & (storage["refill"] == ""),
        lambda _: "column refill: it has a refill_profile but no period. Give day, week, month or year.",
    )
    is_open, has_limit = combination["loop"] == "open", np.isfinite(combination["withdrawal_mw"])
    draws_more = is_open & ~has_limit & (combination["charge_mw"] > combination["mw"])
    sheds = np.isnan(demand["payback_hours"]) & (
        np.isfinite(demand["mwh"]) | (demand["payback_mw"] != demand["mw"])
    )
    for table, rows, words in (
        (
            combination,
            draws_more,
            "can charge from the grid at more than the facility's mw. If the interconnection limits that too, set "
            "withdrawal_mw.",
        ),
        (
            combination,
            ~is_open & has_limit & (combination["withdrawal_mw"] > 0),
            "never charge from the grid, as their loop is closed, so withdrawal_mw is not used.",
        ),
        (
            demand,
            sheds,
            "have no payback_hours, so they shed load and do not pay it back, and mwh and payback_mw "
            "are not used. For a cap on curtailed energy, use a storage row with refill.",
        ),
        (
            storage,
            (storage["refill"] != "") & (storage["initial_charge"] != 1),
            "are refilled in their first hour, so initial_charge is not used. Use refill_profile for that.",
        ),
    ):
        if rows.any():
            problems.warn(f"{table.place}: {listing(list(table['name'][rows]), 3)} {words}")


def _scaled(resources: Resources, settings: Settings, inputs: Inputs) -> Resources:
    classes, factors = resources.classes, {}
    for given, factor in settings.scale.items():
        name, place = find(given, classes), inputs.document.locate("scale", given)
        if name is None:
            inputs.problems.add(f"{place}: no resource is of the class {given!r}. {suggest(given, classes)}")
        elif name in factors:
            inputs.problems.add(f"{place}: the class {name!r} is scaled twice. Keep one factor.")
        else:
            factors[name] = factor
    resources = resources.scaled(factors)
    largest_mw = max(resources.installed_mw, resources.units["winter_mw"].sum())
    if largest_mw > MAX_MW:
        inputs.problems.add(
            f"{inputs.locate('resources')}: {largest_mw:g} MW in all are past the limit of {MAX_MW:g}. "
            "Check that the tables hold MW, not kW, and any [scale]."
        )
    return resources


def winter_factors(
    settings: Settings, in_use: dict[str, Product], calendar: Calendar, inputs: Inputs
) -> tuple[float, ...] | None:
    factors, place = read_winter_factors(settings.demand_response, calendar, inputs)
    needing = [name for name, product in in_use.items() if product.winter_factor_hours(calendar).any()]
    if needing and factors is None:
        raise InputError(
            f"{place}: the product {listing(needing)} has winter hours "
            f"({season_words(calendar.winter_months)['winter']}), in which its available MW (the factor "
            "F) come from winter factors. Under [demand_response] give winter_factors, 24 values from "
            "the hour beginning at midnight; or give registrations, with the series "
            "[demand_response.metered]."
        )
    if factors is not None and not needing:
        inputs.problems.warn(
            f"{place}: not used, as no demand resource depends on winter factors in these hours."
        )
    return None if factors is None else tuple(factors)
