"""`rasim solve`, `elcc` and `accredit`."""

import csv
from typing import Annotated, Any, Literal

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
    Seed,
    Set,
    StudyFile,
    carry_out,
    overrides,
)
from simulator.cli.summaries import accreditation as summaries
from simulator.studies.elcc.methods import SOURCE_METHOD

Metric = Annotated[
    str, typer.Option(metavar="NAME", help="The metric to meet or to hold, as summary.json names it.")
]
Target = Annotated[float, typer.Option(metavar="VALUE", help="The most that the metric may be.")]
Step = Annotated[float, typer.Option("--step", metavar="MW", help="The increment of a marginal rating.")]
Solve = Annotated[bool, typer.Option("--solve", help="First move the peak to the target.")]


def solve(
    study: StudyFile,
    solve_for: Annotated[
        Literal["peak", "firm"], typer.Option("--for", help="The 50/50 peak, or firm MW.")
    ] = "peak",
    area: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Hold the target in this area, and add any firm MW there."),
    ] = None,
    metric: Metric = "lole_days",
    target: Target = 0.1,
    precision: Precision = None,
    max_draws: MaxDraws = None,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Find the peak, or the firm MW, that just meets a reliability target."""
    options: dict[str, Any] = {"solve_for": solve_for, "metric": metric, "target": target, "jobs": jobs}
    options |= {"area": area, "precision": precision, "max_draws": max_draws}
    keys = overrides(settings, draws, seed)
    carry_out(simulator.solve, study, keys, out, summaries.print_solve, as_json, no_report, **options)


def elcc(
    study: StudyFile,
    step_mw: Step = 100.0,
    solve: Solve = False,
    method: Annotated[Literal["marginal", "average", "efc"], typer.Option(help="How to rate.")] = "marginal",
    classes: Annotated[
        list[str] | None,
        typer.Option("--class", metavar="NAME", help="A class to rate. Repeatable. [default: all]"),
    ] = None,
    portfolios: Annotated[
        list[str] | None,
        typer.Option(
            "--portfolio",
            metavar="NAME=CLASS,CLASS",
            help="Classes to rate together, by average or efc. Repeatable.",
        ),
    ] = None,
    by_area: Annotated[bool, typer.Option("--by-area", help="Rate each class in each area apart.")] = False,
    metric: Metric = "lole_days",
    target: Target = 0.1,
    precision: Precision = None,
    max_draws: MaxDraws = None,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Rate each class of resources against perfect capacity."""
    options: dict[str, Any] = {"method": method, "classes": classes, "step_mw": step_mw, "solve": solve}
    options |= {"portfolios": _portfolios(portfolios or []), "metric": metric, "target": target, "jobs": jobs}
    options |= {"by_area": by_area, "precision": precision, "max_draws": max_draws}
    keys = overrides(settings, draws, seed)
    carry_out(simulator.elcc, study, keys, out, summaries.print_elcc, as_json, no_report, **options)


def _portfolios(given: list[str]) -> dict[str, list[str]]:
    portfolios: dict[str, list[str]] = {}
    for text in given:
        name, equals, classes = (part.strip() for part in text.partition("="))
        if not equals or name in portfolios:
            raise simulator.InputError(
                f'--portfolio {text!r}: give each a name of its own and its classes, as "both=solar,4-hour storage".'
            )
        # A class whose name has a comma goes in double quotes.
        portfolios[name] = [each.strip() for each in next(csv.reader([classes], skipinitialspace=True), [])]
    return portfolios


def accredit(
    study: StudyFile,
    method: Annotated[
        Literal["marginal", "average", "efc"], typer.Option(help=f"How to rate the classes. {SOURCE_METHOD}")
    ] = "marginal",
    step_mw: Step = 100.0,
    solve: Solve = False,
    metric: Metric = "lole_days",
    target: Target = 0.1,
    out: Out = None,
    draws: Draws = None,
    seed: Seed = None,
    jobs: Jobs = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Give each resource its accredited MW."""
    options = {"step_mw": step_mw, "solve": solve, "metric": metric, "target": target, "jobs": jobs}
    keys = overrides(settings, draws, seed)
    show = summaries.print_accredit
    carry_out(simulator.accredit, study, keys, out, show, as_json, no_report, method=method, **options)
