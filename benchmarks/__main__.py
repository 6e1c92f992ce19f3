"""The command line: which sections to run, and where their measurements go."""

import os
import time
import warnings
from pathlib import Path
from typing import Annotated

import joblib
import typer

import simulator
from benchmarks import printing, record
from benchmarks.measurements import BenchmarkError, Options, Row
from benchmarks.plot import plot_scaling
from benchmarks.sections import SECTIONS


def main(
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help=f"Run this section alone. Repeatable: {', '.join(SECTIONS)}."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Tiny sizes, to show that it all works.")] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cores for the all-cores figures. Default: all.")
    ] = None,
    json_file: Annotated[
        Path | None,
        typer.Option("--json", metavar="FILE", dir_okay=False, help="Save the figures and what they ran on."),
    ] = None,
    compare: Annotated[
        Path | None, typer.Option(metavar="SAVED.json", help="Show each figure beside a saved one.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", dir_okay=False, help="Draw the section `scaling`.")
    ] = None,
) -> None:
    """Measure rasim. The exit status is 1 if a result is wrong; a missed target is only printed."""
    if unknown := [name for name in only or [] if name not in SECTIONS]:
        raise typer.BadParameter(f"there is no section {unknown[0]!r}. Choose from {', '.join(SECTIONS)}.")
    if plot and only and "scaling" not in only:
        raise typer.BadParameter("--plot draws the section scaling, which --only leaves out.")
    for file in filter(None, (json_file, plot)):
        if not os.access(file.parent, os.W_OK):
            raise typer.BadParameter(f"{file.parent} is not a folder that can be written to.")
    try:
        saved = record.load(compare) if compare else None
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None

    warnings.simplefilter("ignore", simulator.StudyWarning)  # Of few draws, which timings do not mind.
    options = Options(quick=quick, cores=jobs or joblib.cpu_count())
    setting = record.setting(options)
    printing.print_setting(setting, saved)
    measured = {}
    for name in dict.fromkeys(only or SECTIONS):
        began = time.perf_counter()
        try:
            measured[name] = list(SECTIONS[name](options))
        except BenchmarkError as error:
            typer.echo(f"{name}: {error}", err=True)
            raise typer.Exit(1) from None
        printing.print_section(name, measured[name], time.perf_counter() - began, saved)
        if json_file:
            # After each section, so that a later failure loses no earlier figure.
            record.save(json_file, setting, measured)
    rows = [row for findings in measured.values() for row in findings if isinstance(row, Row)]
    printing.print_targets(rows)
    if plot:
        plot_scaling(rows, plot)


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(main)
    app(prog_name="python -m benchmarks")
