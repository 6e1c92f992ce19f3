"""From tables and study keys to the system's resources."""

from dataclasses import replace

import numpy as np

from simulator.common.errors import Problems, listing
from simulator.common.names import find
from simulator.common.size_limits import MAX_MW
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import by_known_class
from simulator.loading.sections.service import sample_tables, with_dates
from simulator.loading.settings.study import Settings
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.products import Product
from simulator.system.resources import Resources, gather_resources


def read_resources(
    settings: Settings, products: dict[str, Product], inputs: Inputs, *, has_history: bool
) -> tuple[Resources, Resources]:
    """With `[scale]` and without. Errors go to `inputs.problems`; the resources are whole only if there are none."""
    problems, tables = inputs.problems, {}
    given = {
        kind: file for kind, file in settings.resources.files.items() if inputs.has(f"resources.{kind}", file)
    }
    if not given:
        problems.add(
            f"{inputs.locate('resources')}: the study names no table of resources. Under [resources], add a table "
            'such as units = "units.csv".'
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
            f"{listing([table.place for table in tables.values()])}: there are no rows below the header. Add at "
            "least one resource."
        )

    in_use = set(resources.demand["product"])
    if settings.limits.model_fields_set:
        in_use.add("limited")  # The Limited DR target follows this product's rules.
    for name in settings.products:
        if find(name, in_use) is None:
            problems.warn(
                f"{inputs.document.locate('products', name)}: no demand resource has this product, so this "
                "section has no effect."
            )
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
            f"column outage_profile: the class {units['class'][i]!r} draws its outages from historical days, so "
            "the unit has no outages of its own. Clear the cell, or move the unit to another class."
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
        lambda _: (
            "column refill: the row has a refill_profile but no refill period. Enter day, week, month or year."
        ),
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
            "can charge from the grid at more than the facility's mw. If the interconnection also limits "
            "charging, set withdrawal_mw.",
        ),
        (
            combination,
            ~is_open & has_limit & (combination["withdrawal_mw"] > 0),
            "cannot charge from the grid, because the loop is closed, so withdrawal_mw is not used.",
        ),
        (
            demand,
            sheds,
            "will shed load without paying it back, because payback_hours is blank, so mwh and payback_mw are not "
            "used. To cap curtailed energy, use a storage row with refill.",
        ),
        (
            storage,
            (storage["refill"] != "") & (storage["initial_charge"] != 1),
            "will be refilled in the first hour, so initial_charge is not used. To set the state of charge after "
            "a refill, use refill_profile.",
        ),
    ):
        if rows.any():
            problems.warn(f"{table.place}: {listing(list(table['name'][rows]), 3)} {words}")


def _scaled(resources: Resources, settings: Settings, inputs: Inputs) -> Resources:
    resources = resources.scaled(by_known_class(settings.scale, resources.classes, "scale", "scaled", inputs))
    largest_mw = max(resources.installed_mw, resources.units["winter_mw"].sum())
    if largest_mw > MAX_MW:
        inputs.problems.add(
            f"{inputs.locate('resources')}: the resources total {largest_mw:g} MW, which is past the limit of "
            f"{MAX_MW:g} MW. Check that the tables are in MW, not kW, and check any factors in [scale]."
        )
    return resources
