"""`rasim report`."""

from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli.options import Json, point_to
from simulator.cli.simulate import UnusedJobs
from simulator.cli.terminal import print_json


def report(
    folder: Annotated[
        Path,
        typer.Argument(metavar="RESULT_DIR", help="The folder of a result, a batch or one of its cases."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="An .html file, or a folder for report.html. [default: RESULT_DIR]"
        ),
    ] = None,
    as_json: Json = False,
    jobs: UnusedJobs = None,
) -> None:
    """Make the HTML report again, from stored results alone."""
    page = simulator.write_report(folder, out)
    if as_json:
        print_json({"report": str(page)})
    else:
        point_to(page)
