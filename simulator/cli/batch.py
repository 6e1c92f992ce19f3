"""`rasim batch`."""

import time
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
    print_result,
    shown_if_unsaved,
    try_report,
)
from simulator.cli.summaries import batch as summaries
from simulator.cli.terminal import print_json, progress_display, say
from simulator.common.formatting import count


def batch(
    file: Annotated[Path, typer.Argument(metavar="BATCH", help="The batch file (TOML).")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Write the results to this folder. [default: outputs/<batch file name without extension>]",
        ),
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run",
            help="Check and list the cases, and estimate their run time and disk space, without running the "
            "batch.",
        ),
    ] = False,
    precision: Precision = None,
    metric: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The metric used for --precision and for the solve target, such as lole_days (loss-of-load "
            "expectation) or eue_mwh (expected unserved energy).",
        ),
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
    """Run many cases of a study and compare them in a table.

    If a batch is interrupted, run the same command again to resume it. Finished cases are skipped.
    """
    began, folder, keys = (
        time.perf_counter(),
        out or Path("outputs") / file.stem,
        overrides(settings, draws, seed),
    )
    options: dict[str, Any] = {"precision": precision, "metric": metric, "max_draws": max_draws, "jobs": jobs}
    if dry_run and scheduler is not None:
        say(
            "warning: A dry run does not contact the scheduler, so it estimates the run time for this computer's cores."
        )
    if dry_run:
        with progress_display() as progress:
            plan = simulator.plan_batch(file, folder, keys, progress=progress, **options)
        (print_json if as_json else summaries.print_plan)(plan)
        return
    with shown_if_unsaved(summaries.print_batch, as_json), progress_display() as progress:
        result = simulator.run_batch(file, folder, keys, scheduler=scheduler, progress=progress, **options)
    page = None if no_report else try_report(folder, folder)
    print_result(result, summaries.print_batch, as_json)
    if not as_json:
        print(
            f"Results are in {folder}, and batch.csv there compares the cases ({time.perf_counter() - began:.1f} s)."
        )
        point_to(page)
    if failed := result.summary["failed"]:
        say(f"error: {count(failed, 'case')} failed. Run the batch again to retry only the failed cases.")
        raise typer.Exit(1)
