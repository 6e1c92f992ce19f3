"""`rasim limits` and `rasim demand-side`."""

from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli.options import (
    Json,
    NoReport,
    Out,
    Set,
    StudyFile,
    UnusedDraws,
    UnusedJobs,
    UnusedNoReport,
    UnusedSeed,
    carry_out,
    overrides,
)
from simulator.cli.summaries import demand as summaries
from simulator.cli.terminal import print_json

limits = typer.Typer(
    no_args_is_help=True, help="Find how much limited-availability capacity an area can take."
)


@limits.command()
def limited_dr(
    study: StudyFile,
    out: Out = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
    draws: UnusedDraws = None,
    seed: UnusedSeed = None,
    jobs: UnusedJobs = None,
) -> None:
    """The Limited DR reliability target, and its UCAP."""
    show = None if as_json else summaries.print_limited_dr
    carry_out(
        simulator.limited_dr, study, overrides(settings, draws, seed), out, show, {}, report=not no_report
    )


@limits.command()
def base_capacity(
    study: StudyFile,
    out: Out = None,
    settings: Set = None,
    no_report: NoReport = False,
    as_json: Json = False,
    draws: UnusedDraws = None,
    seed: UnusedSeed = None,
    jobs: UnusedJobs = None,
) -> None:
    """The Base Capacity DR and resource constraints."""
    show = None if as_json else summaries.print_base_capacity
    carry_out(
        simulator.base_capacity, study, overrides(settings, draws, seed), out, show, {}, report=not no_report
    )


def demand_side(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The sites and their events (TOML).", show_default=False)
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a result folder too.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set a key, as market.price=150. Repeatable."),
    ] = None,
    no_report: UnusedNoReport = False,
    as_json: Json = False,
    draws: UnusedDraws = None,
    seed: UnusedSeed = None,
    jobs: UnusedJobs = None,
) -> None:
    """Compare Price Responsive Demand with Demand Resources."""
    result = simulator.demand_side(file, settings, out=out)
    if as_json:
        print_json(result.summary)
        return
    summaries.print_demand_side(result.summary)
    print(
        f"\nResults are in {out}."
        if out
        else "\n--out DIR writes each site's expected and measured MW, hour by hour."
    )
