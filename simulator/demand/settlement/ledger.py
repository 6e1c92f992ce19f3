"""The comparison's formulas applied to each site and each of its events."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.errors import Problems
from simulator.demand.settlement import formulas
from simulator.demand.settlement.terms import DemandSide, DrTerms, Event, Market, PrdTerms, Site
from simulator.system.calendar import DELIVERY_YEAR_FIRST_MONTH, WINTER_MONTHS, delivery_year_label

Row = dict[str, Any]

_WHEN = ("name", "event", "date", "delivery_year", "season")
PRD_COLUMNS = (
    *_WHEN,
    "adjustment_factor",
    "expected_load_mw",
    "highest_metered_mw",
    "shortfall_mw",
    "penalty",
)
DR_COLUMNS = (
    *_WHEN,
    *("hour", "peak_mw", "comparison_mw", "expected_load_mw", "metered_mw", "above_expected_mw"),
    *("performance_mw", "shortfall_mw", "over_performance_mw", "penalty", "bonus"),
)


def prd_position(terms: PrdTerms, market: Market) -> Row:
    """What a site has as PRD before any event."""
    nominal_mw = formulas.prd_nominal_mw(terms.expected_peak_mw, terms.mesl_mw)
    return {
        "nominal_mw": nominal_mw,
        **_settlement(nominal_mw, terms.mesl_mw, market, is_paid=False),
        "penalty_cap": formulas.prd_penalty_cap(nominal_mw, market.price, market.fpr),
    }


def dr_position(terms: DrTerms, portfolio: DemandSide) -> Row:
    """What a site has as DR before any event."""
    summer_mw = formulas.peak_load_contribution_mw(terms.summer_plc_mw, terms.summer_add_back_mw)
    winter_mw = formulas.peak_load_contribution_mw(terms.winter_plc_mw, terms.winter_add_back_mw)
    nominate = formulas.fsl_nominated_mw if terms.kind == "fsl" else formulas.gld_nominated_mw
    nominated_mw = nominate(summer_mw, winter_mw, terms.promised_mw)
    settlement = _settlement(nominated_mw, summer_mw, portfolio.market, is_paid=True)
    return {
        "summer_plc_mw": summer_mw,
        "winter_plc_mw": winter_mw,
        "adjusted_winter_peak_mw": formulas.adjusted_winter_peak_mw(winter_mw, *portfolio.winter)
        if portfolio.winter
        else winter_mw,
        "nominated_mw": nominated_mw,
        **settlement,
        "penalty_cap": formulas.dr_penalty_cap(portfolio.market.net_cone or 0.0, settlement["auction_mw"]),
    }


def _settlement(reduction_mw: float, charged_mw: float, market: Market, *, is_paid: bool) -> Row:
    auction_mw = formulas.auction_mw(reduction_mw, market.fpr)
    value = formulas.daily_value(auction_mw, market.price)
    charge = formulas.daily_load_charge(charged_mw, market.price)
    return {
        "auction_mw": auction_mw,
        "daily_value": value,
        "daily_load_charge": charge,
        "daily_net_charge": charge - value * is_paid,
    }


def delivery_year(event: Event) -> str:
    return delivery_year_label(event.date.year - (event.date.month < DELIVERY_YEAR_FIRST_MONTH))


def _calls(site: Site, portfolio: DemandSide) -> list[tuple[Event, Row]]:
    """The events in which the site was called, each with the columns that say which it is."""
    calls = []
    for number, event in enumerate(portfolio.events, start=1):
        if site.name in event.metered_mw:
            season = "winter" if event.date.month in WINTER_MONTHS else "summer"
            when = site.name, number, event.date, delivery_year(event), season
            calls.append((event, dict(zip(_WHEN, when, strict=True))))
    return calls


def _by_year(rows: Sequence[Row]) -> list[list[Row]]:
    years: dict[str, list[Row]] = {}
    for row in rows:
        years.setdefault(row["delivery_year"], []).append(row)
    return list(years.values())


def prd_events(site: Site, terms: PrdTerms, position: Row, portfolio: DemandSide) -> list[Row]:
    rows = []
    for event, when in _calls(site, portfolio):
        factor = formulas.prd_adjustment_factor(*event.zone) if event.zone else 1.0
        expected_mw, metered_mw = (
            formulas.prd_expected_load_mw(terms.mesl_mw, factor),
            event.metered_mw[site.name],
        )
        rows.append(
            when
            | {
                "adjustment_factor": factor,
                "expected_load_mw": expected_mw,
                "highest_metered_mw": metered_mw.max(),
                "shortfall_mw": formulas.prd_shortfall_mw(metered_mw, expected_mw),
            }
        )
    for year in _by_year(rows):
        shortfalls_mw = [row["shortfall_mw"] for row in year]
        penalties = formulas.prd_penalties(
            shortfalls_mw, position["nominal_mw"], portfolio.market.price, portfolio.market.fpr
        )
        for row, penalty in zip(year, penalties, strict=True):
            row["penalty"] = penalty
    return rows


def dr_hours(site: Site, terms: DrTerms, position: Row, portfolio: DemandSide) -> list[Row]:
    rows, nominated_mw = [], position["nominated_mw"]
    for event, when in _calls(site, portfolio):
        peak_mw = position["adjusted_winter_peak_mw" if when["season"] == "winter" else "summer_plc_mw"]
        metered_mw = event.metered_mw[site.name]
        comparison_mw = event.comparison_mw.get(site.name, np.full(len(metered_mw), np.nan))
        if terms.kind == "fsl":
            expected_mw = formulas.fsl_expected_load_mw(terms.promised_mw)
            performance_mw = formulas.fsl_performance_mw(peak_mw, metered_mw)
        else:
            expected_mw = formulas.gld_expected_load_mw(peak_mw, nominated_mw)
            performance_mw = formulas.gld_performance_mw(
                peak_mw, np.nan_to_num(comparison_mw, nan=peak_mw), metered_mw
            )
        hourly = {
            "comparison_mw": comparison_mw,
            "metered_mw": metered_mw,
            "above_expected_mw": np.maximum(metered_mw - expected_mw, 0.0),
            "performance_mw": performance_mw,
            "shortfall_mw": formulas.dr_shortfall_mw(nominated_mw, performance_mw),
            # A site does better than is expected of it only by going below its expected load.
            "over_performance_mw": np.minimum(
                formulas.dr_over_performance_mw(nominated_mw, performance_mw),
                np.maximum(expected_mw - metered_mw, 0.0),
            ),
        }
        rows += [
            {**when, "hour": hour + 1, "peak_mw": peak_mw, "expected_load_mw": expected_mw}
            | {column: values[hour] for column, values in hourly.items()}
            for hour in range(len(metered_mw))
        ]
    for year in _by_year(rows):
        shortfalls_mw = [row["shortfall_mw"] for row in year]
        penalties = formulas.dr_penalties(
            shortfalls_mw, portfolio.market.net_cone or 0.0, position["auction_mw"]
        )
        for row, penalty in zip(year, penalties, strict=True):
            row["penalty"] = penalty
    return rows


def bonuses(hours: pd.DataFrame, portfolio: DemandSide, problems: Problems) -> pd.Series:
    """$ for each row of `hours`, out of the market's charges if the event gives them, else out of these rows'."""
    paid, net_cone = pd.Series(0.0, hours.index), portfolio.market.net_cone or 0.0
    for number, rows in hours.groupby("event"):
        event, over_mwh = portfolio.events[number - 1], rows["over_performance_mw"]
        if event.charges_collected is None:
            # Hour by hour, or a site's good hour would win back the penalty of its bad one.
            for _, alike in rows.groupby("hour"):
                own_mwh = alike["over_performance_mw"]
                paid[alike.index] = formulas.dr_bonuses(
                    own_mwh, net_cone, alike["penalty"].sum(), own_mwh.sum()
                )
            continue
        all_mwh = over_mwh.sum() if event.over_performance_mwh is None else event.over_performance_mwh
        if all_mwh < over_mwh.sum() - 1e-9:
            problems.add(
                f"{event.place}: over_performance_mwh is {all_mwh:g}, but the sites in this file alone have "
                f"{over_mwh.sum():g} MWh. Enter the over-performance of the whole market, including these "
                "sites."
            )
        paid[rows.index] = formulas.dr_bonuses(over_mwh, net_cone, event.charges_collected, all_mwh)
    return paid
