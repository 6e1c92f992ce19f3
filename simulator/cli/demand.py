"""`rasim limits` and `rasim demand-side`."""

from collections.abc import Callable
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
    fail_if_elsewhere,
    overrides,
    print_result,
    shown_if_unsaved,
)
from simulator.cli.summaries import demand as summaries
from simulator.cli.terminal import Summary

limits = typer.Typer(
    no_args_is_help=True, help="Find how much limited-availability capacity an area can take."
)


def _add_limit(name: str, show: Callable[[Summary], None], purpose: str) -> None:
    @limits.command(name.replace("_", "-"), help=purpose)
    def limit(
        study: StudyFile,
        out: Out = None,
        settings: Set = None,
        no_report: NoReport = False,
        as_json: Json = False,
        draws: UnusedDraws = None,
        seed: UnusedSeed = None,
        jobs: UnusedJobs = None,
    ) -> None:
        keys = overrides(settings, draws, seed)
        carry_out(getattr(simulator, name), study, keys, out, show, as_json, no_report)


_add_limit("limited_dr", summaries.print_limited_dr, "The Limited DR reliability target, and its UCAP.")
_add_limit("base_capacity", summaries.print_base_capacity, "The Base Capacity DR and resource constraints.")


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
    with shown_if_unsaved(summaries.print_demand_side, as_json):
        result = simulator.demand_side(file, settings, out=out)
    print_result(result, summaries.print_demand_side, as_json)
    if not as_json:
        hint = "--out DIR writes each site's expected and measured MW, hour by hour."
        print(f"\nResults are in {result.folder}." if out else f"\n{hint}")
    fail_if_elsewhere(result, out)
