"""`rasim batch`."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import simulator
from simulator.cli.options import (
    Draws,
    Jobs,
    Json,
    MaxDraws,
    NoReport,
    Precision,
    Scheduler,
    Seed,
    Set,
    overrides,
    point_to,
    try_report,
)
from simulator.cli.terminal import print_json, print_table, progress_display, say
from simulator.results.numerals import count, number, plus_minus

Summary = Mapping[str, Any]

_SHOWN_CASES = 60


def batch(
    file: Annotated[Path, typer.Argument(metavar="BATCH", help="The batch file (TOML).")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The batch's folder. [default: outputs/<batch file's stem>]"),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the cases, with their time and disk.")
    ] = False,
    precision: Precision = None,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the precision and any target.")
    ] = None,
    max_draws: MaxDraws = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Run many cases into one table. Run it again to resume."""
    began, folder, keys = (
        time.perf_counter(),
        out or Path("outputs") / file.stem,
        overrides(settings, draws, seed),
    )
    options: dict[str, Any] = {"precision": precision, "metric": metric, "max_draws": max_draws, "jobs": jobs}
    if dry_run and scheduler is not None:
        say("warning: A dry run does not call the scheduler, and its time is for this machine's cores.")
    with progress_display() as progress:
        if dry_run:
            summary = simulator.plan_batch(file, folder, keys, progress=progress, **options)
        else:
            summary = simulator.run_batch(
                file, folder, keys, scheduler=scheduler, progress=progress, **options
            ).summary
    page = None if dry_run or no_report else try_report(folder, folder)
    if as_json:
        print_json(summary)
    elif dry_run:
        _print_plan(summary)
    else:
        _print_batch(summary)
        print(
            f"Results are in {folder}, and the table in its batch.csv ({time.perf_counter() - began:.1f} s)."
        )
        point_to(page)
    if summary.get("failed"):
        say(f"error: {count(summary['failed'], 'case')} failed. Run the batch again to retry only those.")
        raise typer.Exit(1)


def _duration(seconds: float) -> str:
    size, unit = next(
        each for each in ((3600, "h"), (60, "min"), (1, "s")) if seconds >= 2 * each[0] or each[0] == 1
    )
    return f"{number(seconds / size, 2)} {unit}"


def _print_plan(plan: Summary) -> None:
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


def _print_batch(summary: Summary) -> None:
    solved = [name for name in ("peak_mw", "firm_mw", "fpr") if name in summary["figures"]]
    ratings = [name for name in summary["figures"] if name.startswith("rating.")]
    shown = [*solved, *ratings, "lole_days", "eue_mwh"][: 1 if solved and not ratings else 2]

    def cell(case: Summary, name: str) -> str:
        return plus_minus({"value": case[name], "std_error": case[f"{name}_std_error"]})

    rows = []
    for case in summary["cases"][:_SHOWN_CASES]:
        figures = [
            text
            for name in shown
            for text in (
                cell(case, name),
                "baseline" if case["case"] == summary["baseline"] else cell(case, f"{name}_difference"),
            )
        ]
        rows.append([case["case"], *(figures if case["status"] == "ok" else ["failed"])])
    total = len(summary["cases"])
    some = f", the first {len(rows)} shown" * (len(rows) < total)
    headers = ["Case", *(header for name in shown for header in (name, "Difference"))]
    print_table(f"{summary['name']}: {count(total, 'case')}{some}, with standard errors", headers, rows)
    print()
