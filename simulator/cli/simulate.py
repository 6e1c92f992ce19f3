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
from simulator.cli.terminal import print_json, quoted
from simulator.loading.examples import DEFAULT_EXAMPLE, example_commands, example_names


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder to write the study to. It must be new or empty.")
    ],
    example: Annotated[
        str,
        typer.Option(metavar="NAME", help=f"The example to write. Choose from {', '.join(example_names())}."),
    ] = DEFAULT_EXAMPLE,
    as_json: Json = False,
) -> None:
    """Write a commented example study to start from."""
    path = simulator.init(folder, example)
    if as_json:
        print_json({"study": str(path)})
    else:
        print(f"The example was written to {path}, with its data. To try it, type:\n")
        for command in example_commands(example):
            print(f"  rasim {command} {quoted(path)}")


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
    """Validate a study and show what was read."""
    overview = simulator.check(open_study(study, overrides(settings, draws, seed)))
    (print_json if as_json else summaries.print_check)(overview)


def run(
    study: StudyFile,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    precision: Precision = None,
    metric: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The metric that --precision applies to, such as lole_days (LOLE) or eue_mwh (EUE).",
        ),
    ] = "lole_days",
    max_draws: MaxDraws = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Simulate a study and report its reliability metrics.

    The results include the loss-of-load expectation (LOLE), loss-of-load hours (LOLH), expected unserved
    energy (EUE), loss-of-load events and performance windows.
    """
    options = {"precision": precision, "metric": metric, "max_draws": max_draws, "scheduler": scheduler}
    keys = overrides(settings, draws, seed)
    carry_out(simulator.run, study, keys, out, summaries.print_run, as_json, no_report, jobs=jobs, **options)


def replay(
    study: StudyFile,
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The name of the load scenario to replay.")],
    draw: Annotated[int, typer.Option(metavar="K", help="The number of the draw to replay, counted from 0.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE.nc", help="Write the hourly states to this NetCDF file.")
    ],
    draws: Draws = None,
    seed: Seed = None,
    settings: Set = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Write the hourly states of one simulated year."""
    year = simulator.replay(open_study(study, overrides(settings, draws, seed)), scenario, draw, out=out)
    totals = summaries.replay_totals(year)
    if as_json:
        print_json(totals)
    else:
        summaries.print_replay(totals)
        print(f"The hourly states of that year are in {out}.")


def windows(
    folder: Annotated[Path, typer.Argument(metavar="RESULT_DIR", help="The result folder of a run.")],
    threshold: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Count an hour if its loss-of-load probability (LOLP) is at least P. [default: the "
            "threshold of the run]",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the windows to this folder.")
    ] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", hidden=True)] = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """List the performance windows of a finished run.

    A performance window is a period of consecutive hours whose loss-of-load probability is at or above a
    threshold. You can try any threshold without simulating again.
    """
    for setting in settings or ():
        given = re.fullmatch(r"output\.window_threshold *= *([0-9]*\.?[0-9]+(?:e-?[0-9]+)?)", setting.strip())
        if given is None:
            raise simulator.InputError(
                f"--set {setting}: Only output.window_threshold=P can be set for a finished run, where P is "
                "a number. To change any other key, run the study again."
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
    """Compute reliability metrics by convolution.

    This gives the loss-of-load expectation (LOLE), loss-of-load hours (LOLH) and expected unserved energy
    (EUE) with no sampling error. It cannot model resources that depend on earlier hours, such as storage.
    """
    keys = overrides(settings, draws, seed)
    carry_out(simulator.exact, study, keys, out, summaries.print_exact, as_json, no_report=True)
