"""What `limits` and `demand-side` print."""

from collections.abc import Mapping

from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import count, number, ucap_basis

_SHOWN_SITES = 30
_SIDE_BY_SIDE = (
    ("Nominal or nominated value, MW", "nominal_mw", "nominated_mw"),
    ("Auction MW", "auction_mw", "auction_mw"),
    ("Saved (PRD) or paid (DR), $ a day", "daily_value", "daily_value"),
    ("Charged as a load, $ a day", "daily_load_charge", "daily_load_charge"),
    ("Charged less paid, $ a day", "daily_net_charge", "daily_net_charge"),
    ("Worst shortfall, MW", "worst_shortfall_mw", ""),
    ("Shortfall, MWh", "", "shortfall_mwh"),
    ("Penalty rate, $ per MW (PRD) or MWh (DR)", "penalty_rate", "penalty_rate"),
    ("Penalty, $", "penalty", "penalty"),
    ("Penalty cap, $ a year", "penalty_cap", "penalty_cap"),
    ("Over-performance, MWh", "", "over_performance_mwh"),
    ("Bonus, $", "bonus", "bonus"),
)
_EVENT_COLUMNS = {
    "prd_shortfall_mw": "PRD shortfall, MW",
    "prd_penalty": "PRD penalty, $",
    "dr_shortfall_mwh": "DR shortfall, MWh",
    "dr_above_expected_mwh": "DR load above expected, MWh",
    "dr_penalty": "DR penalty, $",
    "dr_bonus": "DR bonus, $",
}
_SITE_COLUMNS = {
    "prd_nominal_mw": "PRD, MW",
    "prd_penalty": "PRD penalty, $",
    "dr_nominated_mw": "DR, MW",
    "dr_penalty": "DR penalty, $",
    "dr_bonus": "DR bonus, $",
}


def _print_area(summary: Summary) -> None:
    print(summary["name"])
    print(
        f"The study has {count(summary['scenarios'], 'scenario')} at a 50/50 peak of {summary['peak_mw']:,.0f} MW. "
        f"Days are in the time zone {summary['timezone']}."
    )
    if summary["area"] == "lda":
        print(
            "The area is a Locational Deliverability Area (LDA), with a Capacity Emergency Transfer Limit (CETL) of "
            f"{summary['cetl_mw']:,.0f} MW."
        )
        print(f"Shares of the peak refer to its coincident peak of {summary['fractions_of_mw']:,.0f} MW.")
        return
    print("The area is the whole regional transmission organization (RTO).")
    if summary["peak_from"] == "lole":
        print("The peak was set so that the loss-of-load expectation (LOLE) is 0.1 days.")
    if summary["irm"] is not None:
        firm = f" It leaves out {summary['firm_mw']:,.0f} MW of firm capacity." if summary["firm_mw"] else ""
        print(f"The reserve margin is {summary['irm']:.2%}, based on {summary['counted_mw']:,.0f} MW.{firm}")


def _print_notes(summary: Summary) -> None:
    for note in summary["notes"]:
        print(note)


def print_limited_dr(summary: Summary) -> None:
    _print_area(summary)
    tests = {
        "ten_interruption": f"At most {count(summary['calls'], 'interruption')}",
        "six_hour": f"Peak stays within {count(summary['call_hours'], 'hour')}",
    }
    rows = [
        [
            label,
            f"{summary[f'{key}_days']:,}",
            f"{summary[key]:.2%}",
            "sets the target" * (key == summary["set_by"]),
        ]
        for key, label in tests.items()
    ]
    print_table("", ["Test, met with 90% probability", "Days tested", "Most DR, share of peak", ""], rows)
    print(
        f"\nThe target for Limited demand response (DR) is {summary['target']:.2%} of the peak, or "
        f"{summary['ucap_mw']:,.1f} MW of UCAP (unforced capacity)."
    )
    print(ucap_basis(summary))
    print(
        f"The mean over the second test's days is {summary['six_hour_mean']:.2%}. An earlier wording of PJM's tariff "
        "used that mean."
    )
    _print_notes(summary)


def print_base_capacity(summary: Summary) -> None:
    _print_area(summary)
    rows = [
        [
            label,
            model,
            number(found["reference_lole_days"], 3),
            f"{found['lole_days'] / found['reference_lole_days'] - 1:.1%}",
            f"{found['mw']:,.0f}",
            f"{found['fraction']:.2%}",
        ]
        for label, model, found in (
            ("Base Capacity DR", "daily", summary["base_dr"]),
            ("Base Capacity Resource", "weekly", summary["base_resource"]),
        )
    ]
    print_table(
        "",
        ["Constraint", "Load model", "Reference LOLE", "Rise in LOLE", "MW", "Share of peak"],
        rows,
        left=2,
    )
    resource = summary["base_resource"]
    print(
        "\nThe second constraint includes the demand response (DR) of the first. It adds "
        f"{resource['beyond_dr_mw']:,.0f} MW that are unavailable in the peak winter week "
        f"(week {resource['winter_week']}, from {resource['winter_week_begins']})."
    )
    _print_notes(summary)


def _figure(figures: Summary | None, key: str) -> str:
    value = (figures or {}).get(key)
    return "-" if value is None else number(value, 6) if "_mw" in key else f"{value:,.0f}"


def _print_rows(title: str, label: str, rows: list[tuple[str, Summary]], columns: Mapping[str, str]) -> None:
    shown = [key for key in columns if any(row.get(key) is not None for _, row in rows)]
    cells = [[name, *(_figure(row, key) for key in shown)] for name, row in rows]
    print_table(title, [label, *(columns[key] for key in shown)], cells)


def print_demand_side(summary: Summary) -> None:
    prd, dr, sites, events = (summary[key] for key in ("prd", "dr", "sites", "events"))
    print(summary["name"])
    years = f" in {', '.join(summary['delivery_years'])} ({summary['timezone']})" if events else ""
    print(f"The file has {count(len(sites), 'site')} and {count(len(events), 'event')}{years}.")
    print("The tables compare Price Responsive Demand (PRD) with a Demand Resource (DR).")
    required = [[name, sides["prd"], sides["dr"]] for name, sides in summary["requirements"].items()]
    print_table("", ["Requirement", "As PRD", "As DR"], required, left=3)
    rows = [[label, _figure(prd, of_prd), _figure(dr, of_dr)] for label, of_prd, of_dr in _SIDE_BY_SIDE]
    if len(sites) > 1:
        rows.insert(0, ["Sites", _figure(prd, "sites"), _figure(dr, "sites")])
    print_table("", ["", "As PRD", "As DR"], rows)
    if events:
        _print_rows("", "Event", [(event["date"], event) for event in events], _EVENT_COLUMNS)
    if len(sites) > 1:
        title = f"The first {_SHOWN_SITES} sites (--json or --out lists them all)" * (
            len(sites) > _SHOWN_SITES
        )
        _print_rows(title, "Site", list(sites.items())[:_SHOWN_SITES], _SITE_COLUMNS)
