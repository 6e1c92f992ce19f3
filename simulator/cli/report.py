"""`rasim report`."""

from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli.options import Json, UnusedJobs, point_to
from simulator.cli.terminal import print_json, say


def report(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT_DIR", help="The result folder of a study, of a batch or of one case in a batch."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="Write the report to this .html file, or to report.html in this folder. [default: "
            "RESULT_DIR]",
        ),
    ] = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
) -> None:
    """Rebuild the HTML report from stored results.

    Nothing is simulated again.
    """
    try:
        page = simulator.write_report(folder, out)
    except (KeyError, TypeError, IndexError) as error:
        say(
            f"error: The report could not be made ({type(error).__name__}: {error}). If a file in {folder} was "
            "changed by hand, run the study again."
        )
        raise typer.Exit(1) from None
    if as_json:
        print_json({"report": str(page)})
    else:
        point_to(page)
