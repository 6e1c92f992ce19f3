"""What `solve`, `elcc` and `accredit` print."""

import json
import re

from simulator.cli.summaries.simulate import (
    has_plus_minus,
    print_error_key,
    print_heading,
    print_risk,
    solved_weather_errors,
)
from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import (
    UNDETECTED,
    fixed,
    fixed_error,
    high_rating_note,
    irm_basis,
    joined,
    labelled_name,
    number,
    plus_minus,
    sampling_error,
    solved_range,
    supported_value,
    weather_error,
    with_both_errors,
    with_error,
)
from simulator.studies.elcc.methods import METHODS, SOURCE_METHOD

_SHOWN_RESOURCES = 30
_SHOWN_KEYS = 6


def _print_base(summary: Summary) -> None:
    print_heading(summary)
    if "solved_for" in summary:
        _print_solved(summary)
    elif metrics := summary["metrics"]:
        print(
            f"The loss-of-load expectation (LOLE) is {plus_minus(metrics['lole_days'])} days, and the expected "
            f"unserved energy (EUE) is {plus_minus(metrics['eue_mwh'])} MWh."
        )


def _print_solved(summary: Summary) -> None:
    from simulator.results.metrics import METRICS, SOLVED
    from simulator.system.calendar import period_words

    metric, where = METRICS[summary["metric"]], f" in area {summary['area']}" if "area" in summary else ""
    period = f" {period_words(summary['hours'])}" * metric.grows_with_calendar
    meets = f"{metric.label}{where} is at most {summary['target']:g} {metric.unit}{period}"
    if summary["solved_for"] == "peak":
        print(f"\nThe load was scaled to the highest peak at which {meets}.")
    else:
        print(f"\nThe search found the smallest firm capacity{where} at which {meets}.")
    has_weather = bool(weather_error(summary, f"{summary['solved_for']}_mw"))
    rows = [
        [
            f"{label}, {unit}" if unit else label,
            supported_value(summary, name, times),
            sampling_error(summary, name, times),
            *[weather_error(summary, name, times)] * has_weather,
        ]
        for name, (label, unit, times) in SOLVED.items()
        if f"{name}_std_error" in summary
    ]
    print_table("", ["Result", "Value", "Sampling error", *["Weather error"] * has_weather], rows)
    print()
    if summary["solved_for"] == "firm" and summary["firm_mw"] < 0:
        who = f"area {summary['area']}" if "area" in summary else "the system"
        spare_mw = supported_value(summary, "firm_mw").removeprefix("-")
        print(f"The answer is negative, which means that {who} has {spare_mw} MW of capacity to spare.")
    if trust := solved_range(summary):
        print(trust)
    if "irm" in summary:
        print(f"The reserve margin is {irm_basis(summary)}.")
    settings = [f"{key} = {mw:.7g}" for key, mw in _solved_settings(summary).items()]
    if len(settings) > _SHOWN_KEYS:
        print("The firm_mw of each area at which the search ended is in summary.json, under study.areas.")
    else:
        print(f"The search ended at {joined(settings)}.")


def _solved_settings(summary: Summary) -> dict[str, float]:
    """The keys to set, with their values, to run the study at the solved point."""
    if summary["solved_for"] == "peak":
        return {
            f"load.{key}": summary[key] for key in ("peak_mw", "winter_peak_mw", "added_mw") if key in summary
        }
    if not (areas := summary["study"].get("areas")):
        return {"resources.firm_mw": summary["firm_mw"]}
    names = [summary["area"]] if "area" in summary else areas
    return {f"areas.{_toml_key(name)}.firm_mw": areas[name]["firm_mw"] for name in names}


def _toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def print_solve(summary: Summary) -> None:
    _print_base(summary)
    print_risk(summary)


def _rating(row: Summary, ratings: Summary) -> list[str]:
    """To the same places as the other `ratings`, so that their points line up."""
    places = 4 if any(0 < (each["std_error"] or 0) < 0.002 for each in ratings.values()) else 3
    is_rough = any((each["weather_std_error"] or 0) >= 0.01 for each in ratings.values())
    cells = [fixed(row["value"], 3 if is_rough else places), fixed_error(row["std_error"], places)]
    if _has_weather(ratings):
        is_undetected = weather_error(row) == UNDETECTED
        cells.append(UNDETECTED if is_undetected else fixed_error(row["weather_std_error"], places))
    return cells


def _print_rating_notes(summary: Summary, rows: list[list[str]]) -> None:
    """`rows` are those of the table of ratings."""
    ratings = summary["ratings"]
    values = ((labelled_name(name, row), row["value"]) for name, row in ratings.items())
    for note in high_rating_note(values, "areas" in summary):
        print(note)
    base = [] if "solved_for" in summary else [plus_minus(metric) for metric in summary["metrics"].values()]
    weather_errors = [*map(weather_error, ratings.values()), *solved_weather_errors(summary)]
    print_error_key(weather_errors, has_plus_minus(base, *rows))


def _has_weather(ratings: Summary) -> bool:
    return any(row["weather_std_error"] is not None for row in ratings.values())


def _rating_headers(ratings: Summary) -> list[str]:
    return ["Rating", "Sampling error", *["Weather error"] * _has_weather(ratings)]


def print_elcc(summary: Summary) -> None:
    _print_base(summary)
    marginal = summary["method"] == "marginal"
    rows = [
        [
            labelled_name(name, row),
            number(row["installed_mw"]),
            *_rating(row, summary["ratings"]),
            *([] if marginal else [with_error(row, "mw"), with_error(row, "level")]),
        ]
        for name, row in sorted(summary["ratings"].items(), key=lambda item: -item[1]["value"])
    ]
    basis = (
        f"from adding {summary['step_mw']:g} MW to each class in turn"
        if marginal
        else f"at constant {summary['metric']}"
    )
    headers = [
        "Class",
        "Installed MW",
        *_rating_headers(summary["ratings"]),
        *([] if marginal else ["Capacity value, MW", f"{summary['metric']} held at"]),
    ]
    print_table(f"{METHODS[summary['method']]}, {basis}", headers, rows)
    print()
    for name, row in summary["ratings"].items():
        if row.get("diversity_benefit_mw") is not None:
            benefit = with_both_errors(row, "diversity_benefit_mw", unit="MW")
            print(
                f"The diversity benefit of the portfolio {name!r} is {benefit}. That is its capacity value, less the "
                "sum of those of its classes."
            )
    _print_rating_notes(summary, rows)
    print()


def print_accredit(summary: Summary) -> None:
    _print_base(summary)
    rows = [
        [
            labelled_name(name, row),
            row["source"],
            number(row["installed_mw"]),
            *_rating(row, summary["ratings"]),
            f"{row['accredited_mw']:,.1f}",
        ]
        for name, row in summary["ratings"].items()
    ]
    print_table(
        "",
        [
            "Class",
            "Rating from",
            "Installed MW",
            *_rating_headers(summary["ratings"]),
            "Accredited MW",
        ],
        rows,
        left=2,
    )
    if any(row["source"] == "elcc" for row in summary["ratings"].values()):
        print(f"\nThe simulated ratings use the method `{summary['method']}`. {SOURCE_METHOD}")
        _print_rating_notes(summary, rows)
    units = summary["units"]
    if len(units) <= _SHOWN_RESOURCES:
        rows = [
            [
                labelled_name(name, row),
                row["class"],
                number(row["mw"]),
                f"{row['rating']:.3f}",
                f"{row['adjustment']:.3f}",
                f"{row['accredited_mw']:,.2f}",
            ]
            for name, row in units.items()
        ]
        print_table("", ["Resource", "Class", "MW", "Rating", "Adjustment", "Accredited MW"], rows, left=2)
    if "adjustments" in summary:
        _print_adjustments(summary["adjustments"], summary["windows_used"])
    built_mw, planned_mw = (
        sum(row["accredited_mw"] for row in units.values() if row["candidate"] == is_planned)
        for is_planned in (False, True)
    )
    planned = f", and candidates would get {planned_mw:,.1f} MW" if planned_mw else ""
    print(f"\nIn all, {built_mw:,.1f} MW are accredited{planned}. units.csv lists every resource.")


def _print_adjustments(adjustments: Summary, used: Summary) -> None:
    kinds = [
        key.removesuffix("_adjustment")
        for key in next(iter(adjustments.values()))
        if key.endswith("_adjustment")
    ]
    rows = [
        [
            name,
            *(
                f"{fixed(row[f'{kind}_adjustment'], 3)} ({number(row[f'{kind}_spread'], 2)})"
                for kind in kinds
            ),
        ]
        for name, row in list(adjustments.items())[:_SHOWN_RESOURCES]
    ]
    years = f"{used['years'][0]} to {used['years'][-1]}"
    title = f"Adjustments from {years}, with the standard deviation between years in brackets"
    print_table(
        title, ["Variable resource", *(kind + " (used)" * (kind == used["name"]) for kind in kinds)], rows
    )
    print("\nadjustments.csv lists the adjustments of every variable resource.")
    if used["name"] == "model":
        rule = ", ".join(f"{key} = {used[key]}" for key in ("count", "hours", "winter_count"))
        print(f"To use these windows again, set accreditation.windows = {{ {rule} }}")
