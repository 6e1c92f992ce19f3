"""Has the simulation converged, and what exactly was run?"""

from collections.abc import Iterator

from simulator.common.formatting import advised_draws, count, dotted_settings, joined, number, setting_text
from simulator.report.blocks import Block, Picture, TableBlock, first_of
from simulator.report.charts.convergence import convergence
from simulator.report.intervals import Z
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, day, sample
from simulator.results.metrics import METRICS
from simulator.results.provenance import firm_mw

_GOOD_PRECISION = 0.05
"""Of LOLE, as the half-width of its 95% interval."""
_SHOWN_CLASSES = 100
_KINDS = {
    "units": "Generating units",
    "variable": "Variable",
    "combination": "Hybrid or pond",
    "demand": "Demand response",
}


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    if stored.is_simulated:
        yield from _convergence(stored)
    if "fleet" in summary:
        yield _fleet(summary)
    if stored.is_simulated or stored.command == "exact":
        yield TableBlock("Assumptions", [], list(_assumptions(stored)), 2)
    software = [f"{name} {version}" for name, version in summary.get("software", {}).items()]
    made = [["Command", stored.command], ["Versions", ", ".join([f"rasim {summary['version']}", *software])]]
    if summary.get("draws"):
        made += [["Draws", f"{summary['draws']:,} for each scenario"], ["Seed", str(summary["seed"])]]
    yield TableBlock("How the result was computed", [], made, 2)
    if inputs := summary.get("inputs"):
        yield TableBlock("Input files", ["File", "SHA-256"], list(inputs.items()), 2, is_literal=True)
    if settings := summary.get("study"):
        rows = [[key, setting_text(value)] for key, value in dotted_settings(settings)]
        yield TableBlock("Every setting, with defaults filled in", ["Key", "Value"], rows, 2, is_literal=True)


def _convergence(stored: StoredResult) -> Iterator[Block]:
    summary, year = stored.summary, sample(stored.summary)
    if not summary.get("is_random", True):
        yield "Nothing in this system is random, so every draw is the same and the figures are exact."
        return
    said = (
        f"Of {count(summary['scenarios'] * summary['draws'], f'simulated {year}')}, "
        f"{summary['years_with_loss']:,} lost load."
    )
    lole, eue = (summary["metrics"][name] for name in ("lole_days", "eue_mwh"))
    if lole["std_error"] and eue["std_error"]:
        widths = [Z * each["std_error"] / each["value"] for each in (lole, eue)]
        said += (
            f" The 95% confidence interval from sampling is about ±{number(100 * widths[0], 2)}% for LOLE and "
            f"±{number(100 * widths[1], 2)}% for EUE."
        )
        if widths[0] > _GOOD_PRECISION:
            draws = advised_draws(summary["draws"] * (widths[0] / _GOOD_PRECISION) ** 2)
            said += f" About {draws} draws for each scenario would narrow LOLE's interval to ±{_GOOD_PRECISION:.0%}."
    if precision := summary.get("precision"):
        said += (
            f" The run aimed at a relative standard error of {100 * precision['target']:g}% in "
            f"{METRICS[precision['metric']].label}, and {'reached' if precision['reached'] else 'did not reach'} it."
        )
    yield said
    if summary["years_with_loss"] and summary["draws"] > 2:
        caption = (
            "A run has converged when the line has levelled off and the band is narrow enough for "
            "the decision at hand."
        )
        yield Picture("The estimates as draws were added", convergence(stored), caption)


def _fleet(summary: Summary) -> TableBlock:
    classes, installed_mw = summary["fleet"]["classes"], summary["fleet"]["installed_mw"]
    rows = [
        [
            *(
                row["class"],
                _KINDS.get(row["table"], row["table"].capitalize()),
                f"{row['count']:,}",
                number(row["mw"]),
            ),
            number(row["mwh"]) if "mwh" in row else "",
            f"{row['eford']:.1%}" if "eford" in row else "",
        ]
        for row in classes[:_SHOWN_CLASSES]
    ]
    rows.append(["All", "", f"{sum(row['count'] for row in classes):,}", number(installed_mw), "", ""])
    caption = (
        f"Nameplate capacity is {installed_mw / summary['peak_mw']:.1%} of the 50/50 peak. EFORd is the equivalent "
        "demand forced outage rate. It comes from the resource tables, or from the outage history of a "
        "class that has one. "
        f"{first_of(len(classes), _SHOWN_CLASSES, 'classes', 'summary.json')}"
    )
    return TableBlock("The fleet", ["Class", "Kind", "Resources", "MW", "MWh", "EFORd"], rows, 2, caption)


def _assumptions(stored: StoredResult) -> Iterator[list[str]]:
    summary, calendar, settings = stored.summary, stored.calendar, stored.summary["study"]
    span = f"{day(calendar.local[0])} to {day(calendar.local[-1])}"
    yield ["Calendar", f"{span}: {count(calendar.hours, 'hour')}, in the time zone {calendar.timezone}"]
    weather = len(set(stored.dataset["weather_year"].values))
    source = f" from {count(weather, 'weather year')}" * (weather != summary["scenarios"])
    weights = ", with unequal weights" * bool(stored.dataset["weight"].values.std() > 1e-12)
    yield ["Weather", f"{count(summary['scenarios'], 'load scenario')}{source}{weights}"]
    yield [
        "50/50 peak",
        f"{number(summary['peak_mw'], 6)} MW, which is the median of the scenarios' peak loads",
    ]
    if "winter_peak_mw" in summary:
        yield [
            "Winter 50/50 peak",
            f"{number(summary['winter_peak_mw'], 6)} MW (the 50/50 peak above is for summer)",
        ]
    if "added_mw" in summary:
        yield ["Added load", f"{number(summary['added_mw'], 6)} MW in every hour, included in each peak"]
    error = settings["load"]["uncertainty"]
    yield ["Load forecast error", f"A standard deviation of {100 * error:g}%" if error else "None"]
    models = {
        "temperature_curves": "at rates that follow the temperature",
        "history": "taken from historical days with similar weather",
    }
    special = [words for key, words in models.items() if settings["outages"].get(key)]
    outages = "Independent of each other, at each unit's own rate or outage profile"
    yield [
        "Forced outages",
        f"{joined(special).capitalize()}, for the classes with such data. Other units fail independently"
        if special
        else outages,
    ]
    if sampled := settings["outages"].get("sampled"):
        yield [
            "Outages of other resources",
            f"Sampled for {joined(sampled)} resources. The others have a constant derate",
        ]
    yield ["Maintenance", "Planned, as in maintenance.csv" if stored.has("maintenance") else "None"]
    has_imports = any("imports" in each for each in (settings, *settings.get("areas", {}).values()))
    yield [
        "Firm capacity, such as imports",
        f"{number(firm_mw(stored.summary), 6)} MW" + ", plus an hourly series of imports" * has_imports,
    ]
    transport = (
        "Transfer limits between areas, with no losses or impedances. No area sheds load to help another"
    )
    yield ["Transmission", transport if "areas" in settings else "One area, with no internal transfer limits"]
    if stored.is_simulated:
        order = ", then ".join(settings["dispatch"]["order"]).replace("demand", "demand response")
        policy = {
            "duration": "Storage with the longest duration discharges first",
            "time-to-go": "Storage with the most hours of energy left discharges first",
        }
        yield [
            "Dispatch order in a shortfall",
            f"{order.capitalize()}. {policy[settings['dispatch']['storage_policy']]}, and dispatch has no foresight",
        ]
