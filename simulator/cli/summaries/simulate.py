"""What `check`, `run`, `exact`, `replay` and `windows` print."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import (
    binding_interfaces,
    count,
    interface_cells,
    number,
    plus_minus,
    riskiest_areas,
    sampling_error,
    supported_value,
    undetected_note,
    weather_error,
    with_error,
)

if TYPE_CHECKING:
    import xarray as xr


_SHOWN_WINDOWS = 40
_SHOWN_AREAS = 20
_AS_GOOD_AS_EXACT = 1e12


def print_check(overview: Summary) -> None:
    print(overview["name"])
    first, last = (overview[end][:16].replace("T", " ") for end in ("first", "last"))
    print(
        f"Calendar   {count(overview['hours'], 'hour')}, beginning {first} to {last} ({overview['timezone']})"
    )
    names = overview["scenario_names"]
    shown = ", ".join(names if len(names) <= 6 else [*names[:3], "...", names[-1]])
    print(f"Scenarios  {len(names):,} ({shown}), {count(overview['draws'], 'draw')} each")
    scaled = overview["peak_mw"] != overview["source_peak_mw"]
    source = f", scaled from {overview['source_peak_mw']:,.0f} MW" if scaled else ""
    energy = f"{number(overview['energy_mwh'] / 1e3)} GWh of energy"
    print(f"Load       50/50 peak {overview['peak_mw']:,.0f} MW{source}; {energy}")
    for season, peaks in overview["season_peak_mw"].items():
        span = " to ".join(dict.fromkeys(f"{peaks[end]:,.0f}" for end in ("lowest", "highest")))
        median = overview[f"{season}_peak_mw"]
        print(f"           {season} peak {span} MW" + (f"; 50/50 {median:,.0f} MW" if median else ""))
    if overview["added_mw"]:
        print(f"           {overview['added_mw']:,.0f} MW of each peak are added load, flat in all hours")
    for name, profile in overview["profiles"].items():
        print(f"Profile    {name}: mean output {profile['mean']:.3f} MW per installed MW")
    rows = [
        [
            *(row["class"], row["table"], f"{row['count']:,}", number(row["mw"])),
            number(row["mwh"]) if "mwh" in row else "",
            f"{row['eford']:.1%}" + " (history)" * row.get("is_historical", False) if "eford" in row else "",
        ]
        for row in overview["classes"]
    ]
    print_table("", ["Class", "Table", "Rows", "MW", "MWh", "EFORd"], rows, left=2)
    firm = f", plus {overview['firm_mw']:,.0f} MW of firm capacity" if overview["firm_mw"] else ""
    share = overview["installed_mw"] / overview["peak_mw"]
    print(f"\nInstalled  {overview['installed_mw']:,.0f} MW, {share:.1%} of the 50/50 peak{firm}")
    if (icap_mw := overview["icap_mw"]) != overview["installed_mw"]:
        print(
            f"ICAP       {icap_mw:,.0f} MW, {icap_mw / overview['peak_mw']:.1%} of the 50/50 peak "
            "(the installed capacity that the reserve margin counts)"
        )
    if areas := overview.get("areas"):
        sizes = {"peak_mw": "50/50 peak, MW", "installed_mw": "Installed MW", "firm_mw": "Firm MW"}
        sizes["import_limit_mw"] = "Import limit, MW"
        rows = [[name, *(f"{area[key]:,.0f}" for key in sizes)] for name, area in areas.items()]
        print_table("", ["Area", *sizes.values()], rows)
    print()
    for row in overview["classes"]:
        if row.get("off_peak_mw"):
            print(
                f"{number(row['off_peak_mw'])} MW of {row['class']} are not in service at the peak, and are not "
                "counted above."
            )
    for name, mw in overview["candidates"].items():
        print(f"{number(mw)} MW of {name} are candidates, which are not part of the system.")
    for note in overview["notes"]:
        print(note)
    print(f"The check found no errors and {count(len(overview['warnings']), 'warning')}.")


def print_heading(summary: Summary) -> None:
    from simulator.results.overview import size_words

    print(summary["name"])
    print(size_words(summary))
    if summary.get("estimator") == "control-variate":
        print("Means are estimated with a control variate.")
    if precision := summary.get("precision"):
        state = "was reached" if precision["reached"] else "was NOT reached"
        print(f"The requested precision of {precision['target']:g} in {precision['metric']} {state}.")


def has_plus_minus(*rows: Sequence[str]) -> bool:
    return any("\N{PLUS-MINUS SIGN}" in cell for row in rows for cell in row)


def print_error_key(weather_errors: Sequence[str], shows_plus_minus: bool) -> None:
    """`weather_errors` are those that were printed, as text."""
    also = ", also shown after \N{PLUS-MINUS SIGN}," * shows_plus_minus
    print(f"The sampling error{also} is the standard error from the random draws. More draws reduce it.")
    if any(weather_errors):
        print(
            "The weather error is the standard error from the choice of weather years. More draws do not reduce it."
        )
    for note in undetected_note(weather_errors):
        print(note)


def solved_weather_errors(summary: Summary) -> list[str]:
    from simulator.results.metrics import SOLVED

    return [weather_error(summary, name) for name in SOLVED]


def _print_metrics(summary: Summary) -> None:
    from simulator.results.metrics import METRICS
    from simulator.system.calendar import period_words

    metrics = summary["metrics"]
    optional = {
        "Weather error": [weather_error(metric) for metric in metrics.values()],
        "Plain estimate": [_plain(metric) for metric in metrics.values()],
        "Variance reduction": [_gain(metric) for metric in metrics.values()],
    }
    optional = {header: cells for header, cells in optional.items() if any(cells)}
    rows = [
        [METRICS[name].label, METRICS[name].unit, supported_value(metric), sampling_error(metric), *more]
        for (name, metric), *more in zip(metrics.items(), *optional.values(), strict=True)
    ]
    headers = ["Metric", "Unit", f"Mean {period_words(summary['hours'])}", "Sampling error", *optional]
    title = (
        f"Metrics of the whole system, and not of area {summary['area']} alone" if "area" in summary else ""
    )
    print_table(title, headers, rows, left=2)
    print(
        "\nLOLE is the loss-of-load expectation, LOLH the loss-of-load hours, and EUE the expected unserved energy."
    )
    if "cvar95_eue_mwh" in metrics:
        print("CVaR 95, the conditional value at risk, is the mean of the worst 5% of years.")
    if summary["draws"] or "Weather error" in optional:
        # The tables by season and by area follow only if some year lost load.
        later = [plus_minus(metrics["lole_days"])] if summary.get("years_with_loss") else []
        print_error_key(
            [*optional.get("Weather error", ()), *solved_weather_errors(summary)],
            has_plus_minus(*rows, later),
        )
    if "Plain estimate" in optional:
        print("A plain estimate is made without the control variate.")


def _plain(metric: Summary) -> str:
    if "plain_value" in metric:
        return plus_minus({"value": metric["plain_value"], "std_error": metric["plain_std_error"]})
    return "same" * ("estimator" in metric)


def _gain(metric: Summary) -> str:
    factor = metric.get("variance_factor") or 0
    is_exact = factor > _AS_GOOD_AS_EXACT or ("plain_value" in metric and metric["std_error"] == 0)
    return "complete" if is_exact else f"{number(float(f'{factor:.2g}'))} times" if factor else ""


def print_run(summary: Summary) -> None:
    print_heading(summary)
    print_risk(summary)


def print_risk(summary: Summary) -> None:
    from simulator.results.metrics import NO_LOSS

    _print_metrics(summary)
    if not summary["years_with_loss"]:
        if not any(warning.startswith(NO_LOSS) for warning in summary["warnings"]):
            bound = summary["chance_of_loss_upper_bound"]
            print(
                f"\n{NO_LOSS}. With 95% confidence, the probability that a year has any is below {bound:.2g}."
            )
        return
    total = summary["metrics"]["lole_days"]["value"]
    rows = [
        [season, f"{parts['lole_days']['value'] / total:.0%}", *map(plus_minus, parts.values())]
        for season, parts in summary["breakdowns"]["season"].items()
    ]
    print_table("", ["Season", "Share of LOLE", "LOLE, days", "LOLH, hours", "EUE, MWh"], rows)
    if years := summary["breakdowns"].get("year"):
        rows = [[year, *map(plus_minus, parts.values())] for year, parts in years.items()]
        print_table("", ["Year", "LOLE, days", "LOLH, hours", "EUE, MWh"], rows)
    if "unpaid_mwh" in summary:
        print(
            f"\nOf the EUE, {plus_minus(summary['unpaid_mwh'])} MWh are demand response that was not paid back in time."
        )
    if "areas" in summary:
        _print_areas(summary)
    print(f"\n{_windows_line(summary)}")
    if "suggestion" in summary:
        print(summary["suggestion"])


def _print_areas(summary: Summary) -> None:
    areas = riskiest_areas(summary)
    rows = [
        [
            name,
            number(area["peak_mw"]),
            *(plus_minus(area["metrics"][key]) for key in ("lole_days", "lolh_hours", "eue_mwh")),
        ]
        for name, area in areas[:_SHOWN_AREAS]
    ]
    title = "Areas in order of EUE, highest first"
    title += f": {len(rows)} of {len(areas)} (by_area.csv lists them all)" * (len(rows) < len(areas))
    print_table(title, ["Area", "50/50 peak, MW", "LOLE, days", "LOLH, hours", "EUE, MWh"], rows)
    binding = binding_interfaces(summary)
    if rows := [interface_cells(row) for row in binding[:_SHOWN_AREAS]]:
        title = "Interfaces that were at their limits while the importing side lost load"
        title += f": {len(rows)} of {len(binding)} (interfaces.csv lists them all)" * (
            len(rows) < len(binding)
        )
        print_table(
            title,
            ["From", "To", "Limit, MW", "Hours", "Whole system's EUE in those hours, MWh"],
            rows,
            left=2,
        )


def print_exact(summary: Summary) -> None:
    print_heading(summary)
    _print_metrics(summary)
    fit = (
        "Every unit's capacity lies on that grid."
        if summary["all_on_grid"]
        else "A unit whose capacity lies between two grid points keeps its mean capacity."
    )
    print(f"\nThe metrics were computed by convolution, on a grid of {summary['grid_step_mw']:g} MW. {fit}")


def print_replay(totals: Summary) -> None:
    print(
        f"Scenario {totals['scenario']}, draw {totals['draw']} has {count(totals['lolh_hours'], 'hour')} with a loss "
        f"of load, and {number(totals['eue_mwh'])} MWh of unserved energy. At most "
        f"{totals['highest_outage_mw']:,.0f} MW are on forced outage at once."
    )


def replay_totals(year: "xr.Dataset") -> dict[str, Any]:
    return {
        "scenario": year.attrs["scenario"],
        "draw": year.attrs["draw"],
        "hours": year.sizes["time"],
        "lolh_hours": int((year["unserved_mw"] > 0).sum()),
        "eue_mwh": float(year["unserved_mw"].sum()),
        "highest_outage_mw": float(year["outage_mw"].max()),
    }


def _windows_line(summary: Summary) -> str:
    from simulator.system.calendar import period_words

    windows = summary["windows"]
    level = f"a loss-of-load probability (LOLP) of {windows['threshold']:g} or more"
    if windows["hours"] is None:
        return f"There are no performance windows, because no hour has {level}."
    return (
        f"Performance windows are runs of hours with {level}.\nThey fall on {with_error(windows, 'per_year')} days "
        f"{period_words(summary['hours'])}, and last {with_error(windows, 'hours')} hours on average."
    )


def print_windows(summary: Summary) -> None:
    print(_windows_line(summary))
    print(f"Dates and hours are in {summary['timezone']}.")
    if summary["metrics"]["event_hours"]["value"] is not None:
        print(f"A loss-of-load event lasts {plus_minus(summary['metrics']['event_hours'])} hours on average.")
    rows = [
        [
            f"{row['threshold']:g}",
            *(with_error(row, name) for name in ("per_year", "hours")),
            "" if row["enough_draws"] else "too few draws",
        ]
        for row in summary["thresholds"]
    ]
    print_table(
        "At other thresholds", ["Threshold", "Days with a window", "Mean length, hours", ""], rows, left=0
    )
    listed = summary["list"]
    riskiest = sorted(range(len(listed)), key=lambda i: -listed[i]["highest_lolp"])[:_SHOWN_WINDOWS]
    if listed:
        some = f"The {len(riskiest)} riskiest of {len(listed):,} windows (--json or --out lists them all)"
        headers = ["Scenario", "Date", "Hours ending", "Hours", "Highest LOLP"]
        rows = [_window_row(listed[i]) for i in sorted(riskiest)]
        print_table("Each window" if len(rows) == len(listed) else some, headers, rows, left=3)


def _window_row(window: Summary) -> list[str]:
    last_day = "" if window["last_date"] == window["date"] else f" on {window['last_date']}"
    last = f" to {window['last_hour_ending']}{last_day}" * (window["hours"] > 1)
    span = f"{window['first_hour_ending']}{last}"
    return [window["scenario"], window["date"], span, str(window["hours"]), number(window["highest_lolp"], 3)]
