"""PRD and DR side by side, for one site or a table of registrations."""

import copy
import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.errors import Problems, emit, listing
from simulator.demand.settlement import formulas, ledger
from simulator.demand.settlement.loading import read_demand_side
from simulator.demand.settlement.terms import DemandSide, DrTerms, Site
from simulator.readers.document import Overrides
from simulator.results.dataset import labelled
from simulator.results.formats import by_label, records
from simulator.results.provenance import RESULT_FORMAT
from simulator.results.result import Result
from simulator.version import __version__

REQUIREMENTS = {
    "Interval metering": {"prd": "Required", "dr": "Required"},
    "Supervisory control": {"prd": "Required, so that the committed reduction happens", "dr": "Not required"},
    "Dynamic retail rates": {
        "prd": "Required: the load responds to price",
        "dr": "Not required: the load responds to a declared emergency",
    },
    "Energy market bid": {
        "prd": "Required, with the price above which load falls to its committed level",
        "dr": "Not required, but its offer states a strike price for settlement",
    },
}
"""Source: the comparison, Basic Requirements and Energy Market Participation."""
_MEANINGS = {
    "nominal_mw": ("MW", "nominal reduction"),
    "summer_plc_mw": ("MW", "summer peak load contribution, with add-backs"),
    "winter_plc_mw": ("MW", "winter peak load contribution, with add-backs"),
    "adjusted_winter_peak_mw": ("MW", "Adjusted Winter Peak Load"),
    "nominated_mw": ("MW", "nominated value"),
    "auction_mw": ("MW", "amount in the auction"),
    "daily_value": ("USD/d", "saving or payment"),
    "daily_load_charge": ("USD/d", "capacity charge as a load"),
    "daily_net_charge": ("USD/d", "capacity charge less any payment"),
    "penalty_cap": ("USD", "highest penalty of a year"),
    "worst_shortfall_mw": ("MW", "worst shortfall of any event"),
    "shortfall_mwh": ("MWh", "shortfall over all events"),
    "over_performance_mwh": ("MWh", "over-performance over all events"),
    "penalty": ("USD", "penalties"),
    "bonus": ("USD", "bonuses"),
}


def demand_side(
    path: str | PathLike[str], overrides: Overrides | None = None, *, out: str | PathLike[str] | None = None
) -> Result:
    """Settle each site of a demand-side file as Price Responsive Demand (PRD) and as a Demand Resource (DR).

    The settlement uses the formulas in `simulator.demand`.

    Parameters
    ----------
    path : str or path-like
        The demand-side TOML file.
    overrides : mapping or iterable of str, optional
        Keys to set, as if they were written in the file. They can take any of the forms that `load_study`
        accepts.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.

    Returns
    -------
    Result
        `summary["prd"]` and `summary["dr"]` are the totals over all sites as PRD and as DR. Either is None if
        no site is registered in that way. `tables` has the keys "sites", "events", "prd_events" and
        "dr_hours". Daily values and charges are in $/day, and penalties and bonuses are in $. The names of
        other quantities include their units.

    Raises
    ------
    InputError
        If the input is invalid. The exception lists every error that was found.

    References
    ----------
    "PJM PRD vs DR Table Comparison", which summarises PJM Manual 18, revision 37.

    Examples
    --------
    >>> import simulator
    >>> summary = simulator.demand_side(simulator.init("site", "demand-side")).summary
    >>> round(summary["prd"]["auction_mw"], 1), round(summary["dr"]["daily_value"])
    (32.4, 3240)
    """
    portfolio, problems = read_demand_side(Path(path), overrides), Problems()
    market = portfolio.market
    prd, prd_events = _as_prd(portfolio)
    dr, dr_hours = _as_dr(portfolio, problems)
    problems.stop_if_any()
    years = sorted({ledger.delivery_year(event) for event in portfolio.events})
    if len(years) > 1:
        problems.warn(
            f"{path}: the events are in the delivery years {listing(years)}. Each year has its own penalty "
            "cap and its own worst shortfall. All years use the same prices, and their penalties are added "
            "together."
        )

    names = pd.Index([site.name for site in portfolio.sites], name="name")
    sites = pd.concat([prd.add_prefix("prd_"), dr.add_prefix("dr_")], axis="columns").reindex(names)
    record = {
        "version": __version__,
        "seed": None,
        "study": dict(portfolio.settings),
        "inputs": dict(portfolio.inputs),
    }
    events = _by_event(portfolio, prd_events, dr_hours)
    summary: dict[str, Any] = {
        "format": RESULT_FORMAT,
        "command": "demand-side",
        "name": portfolio.name,
        "timezone": portfolio.settings["timezone"],
        "delivery_years": years,
        "requirements": copy.deepcopy(REQUIREMENTS),
        "prd": _totals(prd, formulas.prd_penalty_rate(market.price, market.fpr)),
        "dr": _totals(dr, formulas.dr_penalty_rate(market.net_cone or 0.0)),
        "sites": by_label(sites),
        "events": records(events),
        "warnings": [*portfolio.warnings, *problems.warnings],
        **record,
    }
    attributes = {"format": RESULT_FORMAT, "title": portfolio.name, "version": __version__}
    attributes |= {key: json.dumps(record[key]) for key in ("study", "inputs")}
    tables = {"sites": sites, "events": events, "prd_events": prd_events, "dr_hours": dr_hours}
    result = Result(summary, _dataset(sites).assign_attrs(attributes), tables)
    emit(summary["warnings"])
    if out is not None:
        result.save(out)
    return result


def _as_prd(portfolio: DemandSide) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each site, and one for each of its events."""
    sites, rows = {}, []
    for site in portfolio.sites:
        if site.prd:
            position = ledger.prd_position(site.prd, portfolio.market)
            own = ledger.prd_events(site, site.prd, position, portfolio)
            sites[site.name] = position | {
                "worst_shortfall_mw": max((row["shortfall_mw"] for row in own), default=0.0),
                "penalty": sum(row["penalty"] for row in own),
                "bonus": 0.0,
            }
            rows += own
    return pd.DataFrame.from_dict(sites, "index", float), pd.DataFrame(rows, columns=ledger.PRD_COLUMNS)


def _as_dr(portfolio: DemandSide, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each site, and one for each hour of its events."""
    positions, rows = {}, []
    for site in portfolio.sites:
        if site.dr:
            positions[site.name] = position = ledger.dr_position(site.dr, portfolio)
            _check_nomination(site, site.dr, position, problems)
            rows += ledger.dr_hours(site, site.dr, position, portfolio)
    sites, hours = (
        pd.DataFrame.from_dict(positions, "index", float),
        pd.DataFrame(rows, columns=ledger.DR_COLUMNS),
    )
    hours["bonus"] = ledger.bonuses(hours, portfolio, problems)
    if positions:
        sites = sites.join(_summed(hours, "name").reindex(sites.index, fill_value=0.0))
    return sites, hours


def _summed(hours: pd.DataFrame, by: str) -> pd.DataFrame:
    sums = hours.groupby(by)[["shortfall_mw", "over_performance_mw", "penalty", "bonus"]].sum().astype(float)
    return sums.rename(
        columns={"shortfall_mw": "shortfall_mwh", "over_performance_mw": "over_performance_mwh"}
    )


def _check_nomination(site: Site, terms: DrTerms, position: ledger.Row, problems: Problems) -> None:
    lower_mw = min(position["summer_plc_mw"], position["winter_plc_mw"])
    if terms.kind == "fsl" and terms.promised_mw >= lower_mw:
        problems.warn(
            f"{site.place}: fsl_mw is not below the lower PLC (Peak Load Contribution) of {lower_mw:g} MW, "
            "so nothing is nominated."
        )
    if terms.kind == "gld" and terms.promised_mw > lower_mw:
        problems.warn(
            f"{site.place}: drop_mw is more than the lower PLC (Peak Load Contribution), so only "
            f"{lower_mw:g} MW is nominated."
        )


def _totals(sites: pd.DataFrame, penalty_rate: float) -> dict[str, Any] | None:
    return (
        None if sites.empty else {"sites": len(sites), **sites.sum().to_dict(), "penalty_rate": penalty_rate}
    )


def _by_event(portfolio: DemandSide, prd_events: pd.DataFrame, dr_hours: pd.DataFrame) -> pd.DataFrame:
    """Sums over the sites."""
    events = pd.DataFrame(
        [
            (number, str(event.date), len(next(iter(event.metered_mw.values()))))
            for number, event in enumerate(portfolio.events, 1)
        ],
        columns=["event", "date", "hours"],
    )
    prd = prd_events.groupby("event")[["shortfall_mw", "penalty"]].sum()
    dr = _summed(dr_hours, "event").assign(
        above_expected_mwh=dr_hours.groupby("event")["above_expected_mw"].sum()
    )
    for side, sums in (("prd", prd), ("dr", dr)):
        for column, values in sums.items():
            events[f"{side}_{column}"] = values.reindex(events["event"]).to_numpy(float)
    return events


def _dataset(sites: pd.DataFrame) -> xr.Dataset:
    variables = {}
    for column, values in sites.items():
        side, _, figure = column.partition("_")
        unit, meaning = _MEANINGS[figure]
        variables[column] = labelled("site", values.to_numpy(float), unit, f"{meaning}, as {side.upper()}")
    return xr.Dataset(
        variables, {"site": labelled("site", np.array(sites.index, str), "1", "site or registration")}
    )
