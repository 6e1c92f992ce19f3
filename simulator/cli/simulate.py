"""The commands that read and simulate one study."""

import time
from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli import summaries
from simulator.cli.options import (
    Draws,
    Jobs,
    Json,
    NoReport,
    Out,
    Seed,
    Set,
    StudyFile,
    open_study,
    result_folder,
)
from simulator.cli.terminal import print_json, progress_display
from simulator.readers.examples import DEFAULT_EXAMPLE, example_names

# Scripts pass the common options to every command, so those that mean nothing to one are accepted there too.
UnusedOut = Annotated[Path | None, typer.Option("--out", hidden=True)]
UnusedJobs = Annotated[int | None, typer.Option("--jobs", hidden=True)]
UnusedNoReport = Annotated[bool, typer.Option("--no-report", hidden=True)]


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
        print(f"Wrote {path} and its data. Next:\n\n  rasim check {quoted}\n  rasim run {quoted}")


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
    overview = simulator.check(open_study(study, settings, draws, seed))
    (print_json if as_json else summaries.print_check)(overview)


def run(
    study: StudyFile,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Simulate a study: LOLE, EUE, events and performance windows."""
    began, folder = time.perf_counter(), result_folder(out, study)
    loaded = open_study(study, settings, draws, seed)
    with progress_display() as progress:
        result = simulator.run(loaded, jobs=jobs, out=folder, progress=progress)
    if as_json:
        print_json(result.summary)
    else:
        summaries.print_run(result.summary)
        print(f"Results are in {folder} ({time.perf_counter() - began:.1f} s).")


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
    year = simulator.replay(open_study(study, settings, draws, seed), scenario, draw, out=out)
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
    as_json: Json = False,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """List a run's performance windows, at any threshold."""
    result = simulator.windows(folder, threshold, out=out)
    if as_json:
        print_json(result.summary)
    else:
        summaries.print_windows(result.summary)


def exact(
    study: StudyFile,
    out: Out = None,
    settings: Set = None,
    as_json: Json = False,
    draws: Annotated[int | None, typer.Option(hidden=True)] = None,
    seed: Annotated[int | None, typer.Option(hidden=True)] = None,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Compute LOLE, LOLH and EUE by convolution, with no sampling."""
    folder = result_folder(out, study)
    loaded = open_study(study, settings, draws, seed)
    with progress_display() as progress:
        result = simulator.exact(loaded, out=folder, progress=progress)
    if as_json:
        print_json(result.summary)
    else:
        summaries.print_exact(result.summary)
        print(f"Results are in {folder}.")
