"""What a result shows of itself in a notebook or a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from simulator.common.display import Overview, first_warnings
from simulator.common.formatting import (
    count,
    irm_basis,
    labelled_name,
    number,
    plus_minus,
    undetected_note,
    value_and_error,
    weather_error,
    with_both_errors,
    with_error,
)
from simulator.results.metrics import METRICS, SOLVED, leading_figures
from simulator.results.provenance import timezone_of
from simulator.system.calendar import period_words

Summary = Mapping[str, Any]
_FIGURES = ("value", "std_error", "weather_std_error")


def metrics_table(summary: Summary) -> pd.DataFrame:
    """By metric, or for a batch by case and metric."""
    rows: list[tuple[Any, ...]]
    if summary["command"] == "batch":
        index, names = ["case", "metric"], [name for name in summary["figures"] if name in METRICS]
        rows = [
            (
                case["case"],
                name,
                case[name],
                case[f"{name}_std_error"],
                case.get(f"{name}_weather_std_error"),
                METRICS[name].unit,
            )
            for case in summary["cases"]
            for name in names
        ]
    else:
        index = ["metric"]
        rows = [
            (name, metric["value"], metric["std_error"], metric.get("weather_std_error"), METRICS[name].unit)
            for name, metric in summary.get("metrics", {}).items()
        ]
    table = pd.DataFrame(rows, columns=[*index, *_FIGURES, "unit"])
    return table.astype(dict.fromkeys(_FIGURES, float)).set_index(index)


def result_overview(summary: Summary, tables: list[str]) -> Overview:
    parts = [*_size(summary), *_answers(summary), *_metrics(summary)]
    figures = [*summary.get("metrics", {}).values(), *summary.get("ratings", {}).values()]
    parts += undetected_note(
        [*map(weather_error, figures), *(weather_error(summary, name) for name in SOLVED)]
    )
    parts += first_warnings([*summary["warnings"], *summary.get("case_warnings", ())])
    return Overview(
        f"Result of {summary['command']}: {summary['name']}", [*parts, f"Tables: {', '.join(tables)}"]
    )


def size_words(summary: Summary) -> str:
    draws = (
        f", and {count(summary['draws'], 'draw')} per scenario (seed {summary['seed']})"
        if summary["draws"]
        else ""
    )
    size = f"{count(summary['scenarios'], 'scenario')} of {count(summary['hours'], 'hour')}{draws}"
    winter = (
        f" in summer and {summary['winter_peak_mw']:,.0f} MW in winter" if "winter_peak_mw" in summary else ""
    )
    return (
        f"The study has {size}.\nIts 50/50 peak is {summary['peak_mw']:,.0f} MW{winter}, and days are counted in "
        f"{timezone_of(summary)}."
    )


def _size(summary: Summary) -> Iterator[str]:
    if "scenarios" in summary:
        yield from size_words(summary).splitlines()
    elif "cases" in summary:
        cases = count(len(summary["cases"]), "case")
        yield f"The batch ran {summary['case_command']} on {cases}, of which {summary['failed']:,} failed."
        if summary.get("timezone"):
            yield f"Days are counted in {summary['timezone']}."


def _answers(summary: Summary) -> Iterator[str | pd.DataFrame]:
    """What the command was run for, beyond the metrics."""
    command = summary["command"]
    for name, (label, unit, times) in SOLVED.items():
        if f"{name}_std_error" in summary:
            yield f"{label}: {with_both_errors(summary, name, times, unit)}" + (
                f", {irm_basis(summary)}" if name == "irm" else ""
            )
    if "ratings" in summary:
        columns = ["installed_mw", *["accredited_mw"] * (command == "accredit")]
        rows = {
            labelled_name(name, row): [
                plus_minus(row),
                weather_error(row) or "-",
                *(number(row[column]) for column in columns),
            ]
            for name, row in summary["ratings"].items()
        }
        yield pd.DataFrame.from_dict(
            rows, "index", columns=["rating", "weather_std_error", *columns]
        ).rename_axis("class")
    if command == "windows":
        found = summary["windows"]
        yield (
            f"Performance windows at an LOLP of {found['threshold']:g}: {with_error(found, 'per_year')} "
            f"{period_words(summary['hours'])}, of {with_error(found, 'hours')} hours"
        )
    elif command == "limited-dr":
        yield f"Limited DR target: {summary['target']:.2%} of peak, or {summary['ucap_mw']:,.1f} MW of UCAP"
    elif command == "base-capacity":
        for name, label in (("base_dr", "Base Capacity DR"), ("base_resource", "Base Capacity Resource")):
            yield f"{label} constraint: {summary[name]['mw']:,.0f} MW, or {summary[name]['fraction']:.2%} of peak"
    elif command == "demand-side":
        names = ["sites", "auction_mw", "daily_value", "penalty", "bonus"]
        sides = {side.upper(): summary[side] for side in ("prd", "dr") if summary[side]}
        yield pd.DataFrame(
            {side: [number(own[name]) for name in names] for side, own in sides.items()}, names
        )
    elif command == "batch":
        names = leading_figures(summary)
        rows = {case["case"]: [with_error(case, name) for name in names] for case in summary["cases"]}
        yield pd.DataFrame.from_dict(rows, "index", columns=names).rename_axis("case")


def _metrics(summary: Summary) -> Iterator[str | pd.DataFrame]:
    rows = {
        name: [
            *value_and_error(metric["value"], metric["std_error"]),
            weather_error(metric) or "-",
            METRICS[name].unit,
        ]
        for name, metric in summary.get("metrics", {}).items()
    }
    if rows:
        columns = [f"mean {period_words(summary['hours'])}", "std_error", "weather_std_error", "unit"]
        yield pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("metric")
