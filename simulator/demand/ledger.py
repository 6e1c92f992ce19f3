"""The comparison's formulas applied to each site and each of its events."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from simulator.demand import comparison
from simulator.system.calendar import DELIVERY_YEAR_FIRST_MONTH, WINTER_MONTHS, delivery_year_label
from simulator.system.demand_side import DemandSide, DrTerms, Event, Market, PrdTerms, Site
from simulator.system.faults import Faults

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
    nominal_mw = comparison.prd_nominal_mw(terms.expected_peak_mw, terms.mesl_mw)
    return {
        "nominal_mw": nominal_mw,
        **_settlement(nominal_mw, terms.mesl_mw, market, is_paid=False),
        "penalty_cap": comparison.prd_penalty_cap(nominal_mw, market.price, market.fpr),
    }


def dr_position(terms: DrTerms, book: DemandSide) -> Row:
    """What a site has as DR before any event."""
    summer_mw = comparison.peak_load_contribution_mw(terms.summer_plc_mw, terms.summer_add_back_mw)
    winter_mw = comparison.peak_load_contribution_mw(terms.winter_plc_mw, terms.winter_add_back_mw)
    nominate = comparison.fsl_nominated_mw if terms.kind == "fsl" else comparison.gld_nominated_mw
    nominated_mw = nominate(summer_mw, winter_mw, terms.promised_mw)
    settlement = _settlement(nominated_mw, summer_mw, book.market, is_paid=True)
    return {
        "summer_plc_mw": summer_mw,
        "winter_plc_mw": winter_mw,
        "adjusted_winter_peak_mw": comparison.adjusted_winter_peak_mw(winter_mw, *book.winter)
        if book.winter
        else winter_mw,
        "nominated_mw": nominated_mw,
        **settlement,
        "penalty_cap": comparison.dr_penalty_cap(book.market.net_cone or 0.0, settlement["auction_mw"]),
    }


def _settlement(reduction_mw: float, charged_mw: float, market: Market, *, is_paid: bool) -> Row:
    auction_mw = comparison.auction_mw(reduction_mw, market.fpr)
    value = comparison.daily_value(auction_mw, market.price)
    charge = comparison.daily_load_charge(charged_mw, market.price)
    return {
        "auction_mw": auction_mw,
        "daily_value": value,
        "daily_load_charge": charge,
        "daily_net_charge": charge - value * is_paid,
    }


def delivery_year(event: Event) -> str:
    return delivery_year_label(event.date.year - (event.date.month < DELIVERY_YEAR_FIRST_MONTH))


def _calls(site: Site, book: DemandSide) -> list[tuple[Event, Row]]:
    """The events in which the site was called, each with the columns that say which it is."""
    calls = []
    for number, event in enumerate(book.events, start=1):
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


def prd_events(site: Site, terms: PrdTerms, position: Row, book: DemandSide) -> list[Row]:
    rows = []
    for event, when in _calls(site, book):
        factor = comparison.prd_adjustment_factor(*event.zone) if event.zone else 1.0
        expected_mw, metered_mw = (
            comparison.prd_expected_load_mw(terms.mesl_mw, factor),
            event.metered_mw[site.name],
        )
        rows.append(
            when
            | {
                "adjustment_factor": factor,
                "expected_load_mw": expected_mw,
                "highest_metered_mw": metered_mw.max(),
                "shortfall_mw": comparison.prd_shortfall_mw(metered_mw, expected_mw),
            }
        )
    for year in _by_year(rows):
        shortfalls_mw = [row["shortfall_mw"] for row in year]
        penalties = comparison.prd_penalties(
            shortfalls_mw, position["nominal_mw"], book.market.price, book.market.fpr
        )
        for row, penalty in zip(year, penalties, strict=True):
            row["penalty"] = penalty
    return rows


def dr_hours(site: Site, terms: DrTerms, position: Row, book: DemandSide) -> list[Row]:
    rows, nominated_mw = [], position["nominated_mw"]
    for event, when in _calls(site, book):
        peak_mw = position["adjusted_winter_peak_mw" if when["season"] == "winter" else "summer_plc_mw"]
        metered_mw = event.metered_mw[site.name]
        comparison_mw = event.comparison_mw.get(site.name, np.full(len(metered_mw), np.nan))
        if terms.kind == "fsl":
            expected_mw = comparison.fsl_expected_load_mw(terms.promised_mw)
            performance_mw = comparison.fsl_performance_mw(peak_mw, metered_mw)
        else:
            expected_mw = comparison.gld_expected_load_mw(peak_mw, nominated_mw)
            performance_mw = comparison.gld_performance_mw(
                peak_mw, np.nan_to_num(comparison_mw, nan=peak_mw), metered_mw
            )
        hourly = {
            "comparison_mw": comparison_mw,
            "metered_mw": metered_mw,
            "above_expected_mw": np.maximum(metered_mw - expected_mw, 0.0),
            "performance_mw": performance_mw,
            "shortfall_mw": comparison.dr_shortfall_mw(nominated_mw, performance_mw),
            "over_performance_mw": comparison.dr_over_performance_mw(nominated_mw, performance_mw),
        }
        rows += [
            {**when, "hour": hour + 1, "peak_mw": peak_mw, "expected_load_mw": expected_mw}
            | {column: values[hour] for column, values in hourly.items()}
            for hour in range(len(metered_mw))
        ]
    for year in _by_year(rows):
        shortfalls_mw = [row["shortfall_mw"] for row in year]
        penalties = comparison.dr_penalties(
            shortfalls_mw, book.market.net_cone or 0.0, position["auction_mw"]
        )
        for row, penalty in zip(year, penalties, strict=True):
            row["penalty"] = penalty
    return rows


def bonuses(hours: pd.DataFrame, book: DemandSide, faults: Faults) -> pd.Series:
    """$ for each row of `hours`, out of the market's charges if the event gives them, else out of these rows'."""
    paid, net_cone = pd.Series(0.0, hours.index), book.market.net_cone or 0.0
    for number, rows in hours.groupby("event"):
        event, over_mwh = book.events[number - 1], rows["over_performance_mw"]
        if event.charges_collected is None:
            # Hour by hour, or a site's good hour would win back the penalty of its bad one.
            for _, alike in rows.groupby("hour"):
                own_mwh = alike["over_performance_mw"]
                paid[alike.index] = comparison.dr_bonuses(
                    own_mwh, net_cone, alike["penalty"].sum(), own_mwh.sum()
                )
            continue
        all_mwh = over_mwh.sum() if event.over_performance_mwh is None else event.over_performance_mwh
        if all_mwh < over_mwh.sum() - 1e-9:
            faults.add(
                f"{event.place}: over_performance_mwh is {all_mwh:g}, and these sites alone have {over_mwh.sum():g}. "
                "Give the whole market's, theirs included."
            )
        paid[rows.index] = comparison.dr_bonuses(over_mwh, net_cone, event.charges_collected, all_mwh)
    return paid
