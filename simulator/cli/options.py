"""The arguments that commands share, and the steps that they all take with them."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import simulator
from simulator.cli.terminal import Summary, print_json, progress_display, say
from simulator.common.errors import SaveError

if TYPE_CHECKING:
    from simulator import Result, Study

StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="The study file (TOML).", show_default=False)
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Write the results to this folder. [default: outputs/<study file name without extension>]",
    ),
]
Draws = Annotated[
    int | None,
    typer.Option(
        "--draws",
        metavar="N",
        help="The number of years to simulate for each load scenario. It overrides study.draws.",
    ),
]
Seed = Annotated[
    int | None,
    typer.Option(
        "--seed",
        metavar="N",
        help="The random seed. The same seed gives the same outages. It overrides study.seed.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", help="The number of processor cores to use. [default: all]"),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a key of the study file, as in load.peak_mw=165000. Repeat the option for several "
        "keys.",
    ),
]
Precision = Annotated[
    float | None,
    typer.Option(
        metavar="P",
        help="Add draws until the relative standard error of the metric is at most P. For example, 0.01 "
        "means 1%.",
    ),
]
MaxDraws = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="The maximum number of draws for each scenario when --precision is used. [default: a "
        "million simulated years in total]",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on a Dask cluster, through the scheduler at this address."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Do not write report.html.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object, and nothing else.")]

# Scripts pass the common options to every command, so those that mean nothing to one are accepted there too.
UnusedOut = Annotated[Path | None, typer.Option("--out", hidden=True)]
UnusedJobs = Annotated[int | None, typer.Option("--jobs", hidden=True)]
UnusedNoReport = Annotated[bool, typer.Option("--no-report", hidden=True)]
UnusedDraws = Annotated[int | None, typer.Option("--draws", hidden=True)]
UnusedSeed = Annotated[int | None, typer.Option("--seed", hidden=True)]


def overrides(settings: list[str] | None, draws: int | None, seed: int | None) -> list[str]:
    keys = {"study.draws": draws, "study.seed": seed}
    return [*(settings or []), *(f"{key}={value}" for key, value in keys.items() if value is not None)]


def open_study(path: Path, keys: list[str]) -> "Study":
    """A command changes no setting later, so the files that were read need not stay in memory."""
    return replace(simulator.load_study(path, keys), _rebuild=None)


def carry_out(
    work: Callable[..., "Result"],
    study_file: Path,
    keys: list[str],
    out: Path | None,
    show: Callable[[Summary], None],
    as_json: bool,
    no_report: bool,
    **options: Any,
) -> None:
    """Read a study, do the work into its result folder, and `show` the summary, or print it as JSON."""
    began, folder = time.perf_counter(), out or Path("outputs") / study_file.stem
    study = open_study(study_file, keys)
    with shown_if_unsaved(show, as_json), progress_display() as progress:
        result = work(study, out=folder, progress=progress, **options)
    page = None if no_report else try_report(result, result.folder or folder)
    print_result(result, show, as_json)
    if not as_json:
        print(f"Results are in {result.folder} ({time.perf_counter() - began:.1f} s).")
        point_to(page)
    fail_if_elsewhere(result, folder)


def print_result(result: "Result", show: Callable[[Summary], None], as_json: bool) -> None:
    from simulator.results.result import stored_summary

    if as_json:
        print_json(stored_summary(result))
    else:
        show(result.summary)


@contextmanager
def shown_if_unsaved(show: Callable[[Summary], None], as_json: bool) -> Iterator[None]:
    """The figures of a result that no disk would take are still printed."""
    try:
        yield
    except SaveError as error:
        print_result(error.result, show, as_json)
        raise


def fail_if_elsewhere(result: "Result", asked: Path | None) -> None:
    """A script that went on would read the earlier result, and take it for this one."""
    if asked is not None and result.folder != asked:
        say(
            f"error: The result is in {result.folder}, and not in {asked} as you asked. No finished result was lost."
        )
        raise typer.Exit(1)


def try_report(source: "Result | Path", folder: Path) -> Path | None:
    """The results are in place by now, so whatever goes wrong in drawing them is only a warning."""
    try:
        from simulator.results.folder import REPORT

        return simulator.write_report(source, folder / REPORT)
    except Exception as error:
        say(
            f"warning: The report could not be made ({type(error).__name__}: {error}). The results are "
            "complete. To try again, run `rasim report` on their folder."
        )
        return None


def point_to(page: Path | None) -> None:
    if page:
        print(f"The report is {page}.")
