"""What `solve`, `elcc` and `accredit` print."""

from simulator.cli.summaries.simulate import print_heading, print_risk
from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import (
    fixed,
    irm_basis,
    labelled_name,
    number,
    plus_minus,
    value_and_error,
    weather_error,
    with_both_errors,
    with_error,
)
from simulator.studies.elcc.methods import METHODS, SOURCE_METHOD

_SHOWN_RESOURCES = 30


def _print_base(summary: Summary) -> None:
    print_heading(summary)
    if "solved_for" not in summary:
        if summary["metrics"]:
            print(
                f"LOLE {plus_minus(summary['metrics']['lole_days'])} days, EUE "
                f"{plus_minus(summary['metrics']['eue_mwh'])} MWh"
            )
        return
    name = f"{summary['solved_for']}_mw"
    what = "Highest 50/50 peak" if name == "peak_mw" else "Least firm capacity"
    where = f" in {summary['area']}" if "area" in summary else ""
    error = value_and_error(summary[name], summary[f"{name}_std_error"])[1]
    weather = f", and {found} from the weather" if (found := weather_error(summary, name)) else ""
    print(
        f"\n{what}{where * (name == 'firm_mw')} with {summary['metric']}{where * (name == 'peak_mw')} at most "
        f"{summary['target']:g}: {number(summary[name], 7)} MW (standard error {error}{weather})"
    )
    if name == "peak_mw" and (others := [key for key in ("winter_peak_mw", "added_mw") if key in summary]):
        print("With " + " and ".join(f"load.{key} = {summary[key]:.7g}" for key in others))
    if "irm" in summary:
        print(f"Installed reserve margin: {with_both_errors(summary, 'irm', 100, '%')}, {irm_basis(summary)}")
    if "fpr" in summary:
        print(
            f"Pool factor: {with_both_errors(summary, 'pool_factor')}; forecast pool requirement: "
            f"{with_both_errors(summary, 'fpr')}"
        )


def print_solve(summary: Summary) -> None:
    _print_base(summary)
    print_risk(summary)


def _rating(row: Summary, ratings: Summary) -> list[str]:
    """To the same places as the other `ratings`, so that their points line up."""
    places = 4 if any(0 < (each["std_error"] or 0) < 0.002 for each in ratings.values()) else 3
    return [fixed(row[key], places) for key in _rating_columns(ratings)]


def _rating_columns(ratings: Summary) -> dict[str, str]:
    has_weather = any(row["weather_std_error"] is not None for row in ratings.values())
    return {"value": "Rating", "std_error": "Std error"} | (
        {"weather_std_error": "Weather error"} if has_weather else {}
    )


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
    basis = f"for a step of {summary['step_mw']:g} MW" if marginal else f"at constant {summary['metric']}"
    headers = [
        "Class",
        "Installed MW",
        *_rating_columns(summary["ratings"]).values(),
        *([] if marginal else ["Worth, MW", "Level held"]),
    ]
    print_table(f"{METHODS[summary['method']]}, {basis}", headers, rows)
    for name, row in summary["ratings"].items():
        if row.get("diversity_benefit_mw") is not None:
            benefit = with_both_errors(row, "diversity_benefit_mw", unit="MW")
            print(f"Diversity benefit of {name}, its worth less that of its classes one by one: {benefit}")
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
            *_rating_columns(summary["ratings"]).values(),
            "Accredited MW",
        ],
        rows,
        left=2,
    )
    if any(row["source"] == "elcc" for row in summary["ratings"].values()):
        print(f"\nClasses are rated by the method `{summary['method']}`. {SOURCE_METHOD}")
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
    print(f"\n{built_mw:,.1f} MW are accredited{planned}. units.csv has each resource.")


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
    title = f"Adjustments over {years}, with their SD from year to year (adjustments.csv has all)"
    print_table(
        title, ["Variable resource", *(kind + " (used)" * (kind == used["name"]) for kind in kinds)], rows
    )
    if used["name"] == "model":
        rule = ", ".join(f"{key} = {used[key]}" for key in ("count", "hours", "winter_count"))
        print(f"To use these windows again, set accreditation.windows = {{ {rule} }}")
