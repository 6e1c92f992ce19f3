"""The commands that read and simulate one study."""

import re
from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli.options import (
    Draws,
    Jobs,
    Json,
    MaxDraws,
    NoReport,
    Out,
    Precision,
    Scheduler,
    Seed,
    Set,
    StudyFile,
    UnusedDraws,
    UnusedJobs,
    UnusedNoReport,
    UnusedOut,
    UnusedSeed,
    carry_out,
    fail_if_elsewhere,
    open_study,
    overrides,
    print_result,
    shown_if_unsaved,
)
from simulator.cli.summaries import simulate as summaries
from simulator.cli.terminal import print_json
from simulator.loading.examples import DEFAULT_EXAMPLE, example_commands, example_names


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(example_names())}.")
    ] = DEFAULT_EXAMPLE,
    as_json: Json = False,
) -> None:
    """Write a working, commented study to start from."""
    path = simulator.init(folder, example)
    if as_json:
        print_json({"study": str(path)})
    else:
        quoted = f'"{path}"' if " " in str(path) else path
        print(f"Wrote {path} and its data. Next:\n")
        for command in example_commands(example):
            print(f"  rasim {command} {quoted}")


def check(
    study: StudyFile,
    draws: Draws = None,
    seed: Seed = None,
    settings: Set = None,
    as_json: Json = False,
    out: UnusedOut = None,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Read and validate a study, and show what was read."""
    overview = simulator.check(open_study(study, overrides(settings, draws, seed)))
    (print_json if as_json else summaries.print_check)(overview)


def run(
    study: StudyFile,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    precision: Precision = None,
    metric: Annotated[str, typer.Option(metavar="NAME", help="The metric for --precision.")] = "lole_days",
    max_draws: MaxDraws = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Simulate a study: LOLE, EUE, events and performance windows."""
    options = {"precision": precision, "metric": metric, "max_draws": max_draws, "scheduler": scheduler}
    keys = overrides(settings, draws, seed)
    carry_out(simulator.run, study, keys, out, summaries.print_run, as_json, no_report, jobs=jobs, **options)


def replay(
    study: StudyFile,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The load scenario.")],
    draw: Annotated[int, typer.Option(metavar="K", help="The draw, counted from 0.")],
    out: Annotated[Path, typer.Option(metavar="FILE.nc", help="Where to write the year.")],
    draws: Draws = None,
    seed: Seed = None,
    settings: Set = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Write every hourly state of one simulated year."""
    year = simulator.replay(open_study(study, overrides(settings, draws, seed)), scenario, draw, out=out)
    totals = summaries.replay_totals(year)
    if as_json:
        print_json(totals)
    else:
        summaries.print_replay(totals)
        print(f"Its hourly states are in {out}.")


def windows(
    folder: Annotated[Path, typer.Argument(metavar="RESULT_DIR", help="The result folder of a run.")],
    threshold: Annotated[
        float | None,
        typer.Option(metavar="P", help="The LOLP from which an hour counts. [default: the run's]"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the windows to this folder too.")
    ] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", hidden=True)] = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """List a run's performance windows, at any threshold."""
    for setting in settings or ():
        given = re.fullmatch(r"output\.window_threshold *= *([0-9]*\.?[0-9]+(?:e-?[0-9]+)?)", setting.strip())
        if given is None:
            raise simulator.InputError(
                f"--set {setting}: a stored run takes only output.window_threshold=P. Run the study again "
                "to set others."
            )
        threshold = float(given[1]) if threshold is None else threshold
    with shown_if_unsaved(summaries.print_windows, as_json):
        result = simulator.windows(folder, threshold, out=out)
    print_result(result, summaries.print_windows, as_json)
    fail_if_elsewhere(result, out)


def exact(
    study: StudyFile,
    out: Out = None,
    settings: Set = None,
    as_json: Json = False,
    draws: UnusedDraws = None,
    seed: UnusedSeed = None,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Compute LOLE, LOLH and EUE by convolution, with no sampling."""
    keys = overrides(settings, draws, seed)
    carry_out(simulator.exact, study, keys, out, summaries.print_exact, as_json, no_report=True)
