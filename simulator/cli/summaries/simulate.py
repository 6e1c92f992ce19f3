"""What `check`, `run`, `exact`, `replay` and `windows` print."""

from typing import TYPE_CHECKING, Any

from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import count, number, plus_minus, value_and_error, weather_error, with_error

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
    print(
        f"Load       50/50 peak {overview['peak_mw']:,.0f} MW{source}; {number(overview['energy_mwh'] / 1e3)} GWh"
    )
    for season, peaks in overview["season_peak_mw"].items():
        span = " to ".join(dict.fromkeys(f"{peaks[end]:,.0f}" for end in ("lowest", "highest")))
        median = overview[f"{season}_peak_mw"]
        print(f"           {season} peak {span} MW" + (f"; 50/50 {median:,.0f} MW" if median else ""))
    if overview["added_mw"]:
        print(f"           {overview['added_mw']:,.0f} MW of each peak are flat, added load")
    for name, profile in overview["profiles"].items():
        print(f"Profile    {name}: mean {profile['mean']:.3f} per MW")
    rows = [
        [
            *(row["class"], row["table"], f"{row['count']:,}", number(row["mw"])),
            number(row["mwh"]) if "mwh" in row else "",
            f"{row['eford']:.1%}" + " (history)" * row.get("is_historical", False) if "eford" in row else "",
        ]
        for row in overview["classes"]
    ]
    print_table("", ["Class", "Table", "Rows", "MW", "MWh", "EFORd"], rows, left=2)
    firm = f", and {overview['firm_mw']:,.0f} MW firm" if overview["firm_mw"] else ""
    share = overview["installed_mw"] / overview["peak_mw"]
    print(f"\nInstalled  {overview['installed_mw']:,.0f} MW, {share:.1%} of the 50/50 peak{firm}")
    if (icap_mw := overview["icap_mw"]) != overview["installed_mw"]:
        print(f"ICAP       {icap_mw:,.0f} MW, {icap_mw / overview['peak_mw']:.1%} of the 50/50 peak")
    if areas := overview.get("areas"):
        sizes = {"peak_mw": "50/50 peak, MW", "installed_mw": "Installed MW", "firm_mw": "Firm MW"}
        sizes["import_limit_mw"] = "Import limit, MW"
        rows = [[name, *(f"{area[key]:,.0f}" for key in sizes)] for name, area in areas.items()]
        print_table("", ["Area", *sizes.values()], rows)
    print()
    for row in overview["classes"]:
        if row.get("off_peak_mw"):
            print(
                f"Not in service at the peak, and not counted above: {number(row['off_peak_mw'])} MW of {row['class']}"
            )
    for name, mw in overview["candidates"].items():
        print(f"Candidates, not in the system: {number(mw)} MW of {name}")
    for note in overview["notes"]:
        print(note)
    print(f"No errors found, and {count(len(overview['warnings']), 'warning')}.")


def print_heading(summary: Summary) -> None:
    from simulator.results.overview import size_words

    print(summary["name"])
    print(size_words(summary))
    if summary.get("estimator") == "control-variate":
        print("Means are estimated with a control variate.")
    if precision := summary.get("precision"):
        state = "reached" if precision["reached"] else "NOT reached"
        print(f"Precision of {precision['target']:g} in {precision['metric']}: {state}")


def print_metrics(summary: Summary) -> None:
    from simulator.results.metrics import METRICS
    from simulator.system.calendar import period_words

    metrics = summary["metrics"]
    optional = {
        "Weather error": [weather_error(metric) for metric in metrics.values()],
        "Plain estimate": [_plain(metric) for metric in metrics.values()],
        "Variance cut by": [_gain(metric) for metric in metrics.values()],
    }
    optional = {header: cells for header, cells in optional.items() if any(cells)}
    rows = [
        [
            METRICS[name].label,
            METRICS[name].unit,
            *value_and_error(metric["value"], metric["std_error"]),
            *more,
        ]
        for (name, metric), *more in zip(metrics.items(), *optional.values(), strict=True)
    ]
    print_table(
        "", ["Metric", "Unit", f"Mean {period_words(summary['hours'])}", "Std error", *optional], rows, left=2
    )


def _plain(metric: Summary) -> str:
    if "plain_value" in metric:
        return plus_minus({"value": metric["plain_value"], "std_error": metric["plain_std_error"]})
    return "plain" * ("estimator" in metric)


def _gain(metric: Summary) -> str:
    factor = metric.get("variance_factor") or 0
    is_exact = factor > _AS_GOOD_AS_EXACT or ("plain_value" in metric and metric["std_error"] == 0)
    return "all" if is_exact else f"{number(float(f'{factor:.2g}'))} times" if factor else ""


def print_run(summary: Summary) -> None:
    print_heading(summary)
    print_risk(summary)


def print_risk(summary: Summary) -> None:
    print_metrics(summary)
    if not summary["years_with_loss"]:
        bound = summary["chance_of_loss_upper_bound"]
        print(f"\nNo loss of load. The chance of any in a year is below {bound:.2g}, with 95% confidence.")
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
    print(f"\n{_windows_line(summary['windows'])}")
    if "suggestion" in summary:
        print(summary["suggestion"])


def _print_areas(summary: Summary) -> None:
    areas = sorted(summary["areas"].items(), key=lambda item: -item[1]["metrics"]["eue_mwh"]["value"])
    rows = [
        [
            name,
            number(area["peak_mw"]),
            *(plus_minus(area["metrics"][key]) for key in ("lole_days", "lolh_hours", "eue_mwh")),
        ]
        for name, area in areas[:_SHOWN_AREAS]
    ]
    title = f"The {len(rows)} riskiest of {len(areas)} areas (by_area.csv has all)" * (len(rows) < len(areas))
    print_table(title, ["Area", "50/50 peak, MW", "LOLE, days", "LOLH, hours", "EUE, MWh"], rows)
    binding = sorted(
        (row for row in summary["interfaces"] if row["binding_hours"]), key=lambda row: -row["eue_mwh"]
    )
    rows = [
        [
            row["from"],
            row["to"],
            number(row["limit_mw"]),
            with_error(row, "binding_hours"),
            with_error(row, "eue_mwh"),
        ]
        for row in binding[:_SHOWN_AREAS]
    ]
    if rows:
        title = "Interfaces at their limits with load lost behind them"
        title += f": {len(rows)} of {len(binding)} (interfaces.csv has all)" * (len(rows) < len(binding))
        print_table(title, ["From", "To", "Limit, MW", "Hours", "EUE of those hours, MWh"], rows, left=2)


def print_exact(summary: Summary) -> None:
    print_heading(summary)
    print_metrics(summary)
    fit = "every unit lies on it" if summary["all_on_grid"] else "units between its points keep their mean"
    print(f"\nBy convolution, on a grid of {summary['grid_step_mw']:g} MW; {fit}.")


def print_replay(totals: Summary) -> None:
    print(
        f"Scenario {totals['scenario']}, draw {totals['draw']}: {count(totals['lolh_hours'], 'unserved hour')}, "
        f"{number(totals['eue_mwh'])} MWh; at most {totals['highest_outage_mw']:,.0f} MW on forced outage."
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


def _windows_line(windows: Summary) -> str:
    start = f"Performance windows (LOLP of {windows['threshold']:g} or more):"
    if windows["hours"] is None:
        return f"{start} none."
    return f"{start} {with_error(windows, 'per_year')} a year, of {with_error(windows, 'hours')} hours."


def print_windows(summary: Summary) -> None:
    print(_windows_line(summary["windows"]))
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
    print_table("At other thresholds", ["Threshold", "Windows a year", "Hours", ""], rows, left=0)
    listed = summary["list"]
    riskiest = sorted(range(len(listed)), key=lambda i: -listed[i]["highest_lolp"])[:_SHOWN_WINDOWS]
    if listed:
        some = f"The {len(riskiest)} riskiest of {len(listed):,} windows (--json or --out gives all)"
        headers = ["Scenario", "Date", "Hours ending", "Hours", "Highest LOLP"]
        rows = [_window_row(listed[i]) for i in sorted(riskiest)]
        print_table("Each window" if len(rows) == len(listed) else some, headers, rows, left=3)


def _window_row(window: Summary) -> list[str]:
    last_day = "" if window["last_date"] == window["date"] else f" on {window['last_date']}"
    span = f"{window['first_hour_ending']} to {window['last_hour_ending']}{last_day}"
    return [window["scenario"], window["date"], span, str(window["hours"]), number(window["highest_lolp"], 3)]
