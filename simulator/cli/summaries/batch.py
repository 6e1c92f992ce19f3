"""What `batch` prints."""

from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import count, number, with_both_errors, with_error

_SHOWN_CASES, _RATINGS_ACROSS = 60, 4


def _duration(seconds: float) -> str:
    size, unit = next(
        each for each in ((3600, "h"), (60, "min"), (1, "s")) if seconds >= 2 * each[0] or each[0] == 1
    )
    return f"{number(seconds / size, 2)} {unit}"


def print_plan(plan: Summary) -> None:
    rows = [
        [
            case["case"],
            case["state"] + (f": {case['reason']}" if case["reason"] else ""),
            *(f"{case['years']:,}", _duration(case["seconds"]), number(case["megabytes"], 2)),
        ]
        for case in plan["cases"]
    ]
    print_table(
        f"{plan['name']}: `{plan['case_command']}` for each case",
        ["Case", "State", "Years", "On one core", "MB"],
        rows,
        left=2,
    )
    print(
        f"\nAll cases are valid. {plan['to_do']:,} of {len(rows):,} are to be run: about "
        f"{_duration(plan['seconds'])} on "
        f"{count(plan['jobs'], 'core')}, and {number(plan['megabytes'], 2)} MB of the "
        f"{plan['free_megabytes']:,.0f} MB free."
    )
    if plan["megabytes"] > plan["free_megabytes"]:
        print("That is more than the disk has. Make room, or lower output.hourly.")
    if "precision" in plan["options"]:
        print("That is for the first round of draws. Reaching the precision may take many times as long.")
    if plan["options"].get("method", "marginal") != "marginal":
        print("That is for marginal ratings. Rating whole classes takes many times as long.")


def print_batch(summary: Summary) -> None:
    from simulator.results.metrics import RATING, leading_figures, leading_ratings

    shown = leading_figures(summary)

    rows = []
    for case in summary["cases"][:_SHOWN_CASES]:
        figures = [
            text
            for name in shown
            for text in (
                with_both_errors(case, name),
                "baseline" if case["case"] == summary["baseline"] else with_error(case, f"{name}_difference"),
            )
        ]
        rows.append([case["case"], *(figures if case["status"] == "ok" else ["failed"])])
    total = len(summary["cases"])
    some = f", the first {len(rows)} shown" * (len(rows) < total)
    headers = ["Case", *(header for name in shown for header in (name, "Difference"))]
    print_table(f"{summary['name']}: {count(total, 'case')}{some}, with standard errors", headers, rows)
    finished = [case for case in summary["cases"] if case["status"] == "ok"][:_SHOWN_CASES]
    ratings = leading_ratings(summary)
    for first in range(0, len(ratings), _RATINGS_ACROSS):
        names = ratings[first : first + _RATINGS_ACROSS]
        rows = [[case["case"], *(with_error(case, name) for name in names)] for case in finished]
        print_table("Ratings" * (not first), ["Case", *(name.removeprefix(RATING) for name in names)], rows)
    print(f"\nDays are in {summary['timezone']}." if summary["timezone"] else "")
