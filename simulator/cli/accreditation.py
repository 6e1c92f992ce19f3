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
    str,
    typer.Option(
        metavar="NAME",
        help="The reliability metric to use, by its name in summary.json. Examples are lole_days "
        "(loss-of-load expectation), lolh_hours (loss-of-load hours) and eue_mwh (expected unserved "
        "energy).",
    ),
]
Target = Annotated[
    float,
    typer.Option(
        metavar="VALUE", help="The reliability target, which is the highest value that the metric may have."
    ),
]
Step = Annotated[
    float,
    typer.Option("--step", metavar="MW", help="The MW added to each class to find its marginal rating."),
]
Solve = Annotated[
    bool,
    typer.Option(
        "--solve", help="Scale the peak load to meet the reliability target before rating the classes."
    ),
]


def solve(
    study: StudyFile,
    solve_for: Annotated[
        Literal["peak", "firm"],
        typer.Option(
            "--for",
            help="Choose what to solve for: the 50/50 (median) peak load, or the firm capacity in MW.",
        ),
    ] = "peak",
    area: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Apply the target to this area, and add any firm capacity there."),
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
    """Find the peak load or firm MW that meets a target.

    The default target is a loss-of-load expectation (LOLE) of 0.1 days a year.
    """
    options: dict[str, Any] = {"solve_for": solve_for, "metric": metric, "target": target, "jobs": jobs}
    options |= {"area": area, "precision": precision, "max_draws": max_draws}
    keys = overrides(settings, draws, seed)
    carry_out(simulator.solve, study, keys, out, summaries.print_solve, as_json, no_report, **options)


def elcc(
    study: StudyFile,
    step_mw: Step = 100.0,
    solve: Solve = False,
    method: Annotated[
        Literal["marginal", "average", "efc"],
        typer.Option(
            help="Rate each class by its marginal ELCC, by the average ELCC of the whole class, or by the "
            "equivalent firm capacity (efc) of the whole class."
        ),
    ] = "marginal",
    classes: Annotated[
        list[str] | None,
        typer.Option(
            "--class",
            metavar="NAME",
            help="Rate this class. Repeat the option for several classes. [default: all]",
        ),
    ] = None,
    portfolios: Annotated[
        list[str] | None,
        typer.Option(
            "--portfolio",
            metavar="NAME=CLASS,CLASS",
            help="Rate these classes together as one portfolio. This needs --method average or efc. Repeat "
            "the option for several portfolios.",
        ),
    ] = None,
    by_area: Annotated[
        bool, typer.Option("--by-area", help="Rate each class separately in each area.")
    ] = False,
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
    """Rate classes by effective load-carrying capability.

    The effective load-carrying capability (ELCC) of a resource class measures its contribution to reliability
    against that of perfect capacity, which is always available.
    """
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
                f"--portfolio {text!r}: Each portfolio needs a name of its own, followed by = and its classes. "
                'Write it as "both=solar,4-hour storage".'
            )
        # A class whose name has a comma goes in double quotes.
        portfolios[name] = [each.strip() for each in next(csv.reader([classes], skipinitialspace=True), [])]
    return portfolios


def accredit(
    study: StudyFile,
    method: Annotated[
        Literal["marginal", "average", "efc"],
        typer.Option(
            help="Rate the classes by marginal ELCC, by average ELCC, or by equivalent firm "
            f"capacity (efc). {SOURCE_METHOD}"
        ),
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
    """Compute the accredited MW of each resource.

    A resource's accredited MW is its installed MW, times the effective load-carrying capability (ELCC) rating
    of its class, times an adjustment for its own performance.
    """
    options = {"step_mw": step_mw, "solve": solve, "metric": metric, "target": target, "jobs": jobs}
    keys = overrides(settings, draws, seed)
    show = summaries.print_accredit
    carry_out(simulator.accredit, study, keys, out, show, as_json, no_report, method=method, **options)
