"""What `batch` prints."""

from simulator.cli.summaries.simulate import has_plus_minus, print_error_key
from simulator.cli.terminal import Summary, print_table
from simulator.common.formatting import (
    count,
    number,
    sampling_error,
    supported_value,
    weather_error,
    with_error,
)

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
        ["Case", "State", "Simulated years", "Time on one core", "Disk space, MB"],
        rows,
        left=2,
    )
    print(
        f"\nAll cases are valid. Running {plan['to_do']:,} of the {len(rows):,} will take about "
        f"{_duration(plan['seconds'])} on {count(plan['jobs'], 'core')}, and will use "
        f"{number(plan['megabytes'], 2)} MB of the {plan['free_megabytes']:,.0f} MB that are free."
    )
    if plan["megabytes"] > plan["free_megabytes"]:
        print("The results would not fit on the disk. Free some space, or lower output.hourly.")
    if "precision" in plan["options"]:
        print(
            "The estimate covers only the first round of draws. Reaching the precision may take many times as long."
        )
    if plan["options"].get("method", "marginal") != "marginal":
        print("The estimate assumes marginal ratings. Rating whole classes takes many times as long.")


def _cells(case: Summary, name: str, baseline: str, has_weather: bool) -> list[str]:
    difference = "baseline" if case["case"] == baseline else with_error(case, f"{name}_difference")
    if not has_weather:
        return [with_error(case, name), difference]
    return [supported_value(case, name), sampling_error(case, name), weather_error(case, name), difference]


def print_batch(summary: Summary) -> None:
    from simulator.results.metrics import RATING, batch_rating_note, leading_figures, leading_ratings

    shown = leading_figures(summary)
    weather_errors = [weather_error(case, name) for case in summary["cases"][:_SHOWN_CASES] for name in shown]
    has_weather = any(weather_errors)
    rows = []
    for case in summary["cases"][:_SHOWN_CASES]:
        figures = [cell for name in shown for cell in _cells(case, name, summary["baseline"], has_weather)]
        rows.append([case["case"], *(figures if case["status"] == "ok" else ["failed"])])
    total = len(summary["cases"])
    some = f", of which the first {len(rows)} are shown" * (len(rows) < total)
    headers = [
        "Case",
        *(
            header
            for name in shown
            for header in (name, *["Sampling error", "Weather error"] * has_weather, "Difference")
        ),
    ]
    print_table(f"{summary['name']}: {count(total, 'case')}{some}", headers, rows)
    shows_plus_minus = has_plus_minus(*rows)
    finished = [case for case in summary["cases"] if case["status"] == "ok"][:_SHOWN_CASES]
    ratings = leading_ratings(summary)
    for first in range(0, len(ratings), _RATINGS_ACROSS):
        names = ratings[first : first + _RATINGS_ACROSS]
        rows = [[case["case"], *(with_error(case, name) for name in names)] for case in finished]
        print_table("Ratings" * (not first), ["Case", *(name.removeprefix(RATING) for name in names)], rows)
        shows_plus_minus |= has_plus_minus(*rows)
    print("\nEach difference is the case's figure less the baseline's.")
    for note in batch_rating_note(summary):
        print(note)
    print_error_key(weather_errors, shows_plus_minus)
    if summary["timezone"]:
        print(f"Days are in the time zone {summary['timezone']}.")
