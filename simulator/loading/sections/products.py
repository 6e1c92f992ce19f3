"""From `[products]` and `[demand_response]` to the demand products and their winter factors."""

from dataclasses import replace
from typing import Any

from simulator.common.errors import InputError, listing
from simulator.common.names import find
from simulator.loading.inputs import Inputs
from simulator.loading.sections.registrations import read_winter_factors
from simulator.loading.settings.study import Settings
from simulator.system.calendar import Calendar, season_words
from simulator.system.products import CallWindow, Product, pjm_products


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


def winter_factors(
    settings: Settings, in_use: dict[str, Product], calendar: Calendar, inputs: Inputs
) -> tuple[float, ...] | None:
    factors, place = read_winter_factors(settings.demand_response, calendar, inputs)
    needing = [name for name, product in in_use.items() if product.winter_factor_hours(calendar).any()]
    if needing and factors is None:
        raise InputError(
            f"{place}: the product {listing(needing)} has winter hours "
            f"({season_words(calendar.winter_months)['winter']}), in which its available MW (the factor F) come "
            "from winter factors, but the study has none. Under [demand_response], set winter_factors to 24 "
            "values, starting with the hour beginning at midnight. You can instead set registrations and add the "
            "series [demand_response.metered]."
        )
    if factors is not None and not needing:
        inputs.problems.warn(
            f"{place}: the winter factors are not used, because no demand resource depends on them in the study's "
            "hours."
        )
    return None if factors is None else tuple(factors)
