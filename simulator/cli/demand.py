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

limits = typer.Typer(no_args_is_help=True, help="Find limits on capacity with limited availability.")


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


_add_limit(
    "limited_dr",
    summaries.print_limited_dr,
    "Find the Limited Demand Resource reliability target. This is the most Limited demand "
    "response (DR) that an area can rely on. It is given as a share of the peak load and in MW "
    "of unforced capacity (UCAP).",
)
_add_limit(
    "base_capacity",
    summaries.print_base_capacity,
    "Find the two Base Capacity constraints. They are the most Base Capacity demand response "
    "(DR), and the most Base Capacity Resources, that an area can rely on. Each is set by how "
    "much it raises the loss-of-load expectation (LOLE).",
)


def demand_side(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="The TOML file that describes the sites and their emergency events.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the results to this folder.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Override a key of the file, as in market.price=150. Repeat the option for several keys.",
        ),
    ] = None,
    no_report: UnusedNoReport = False,
    as_json: Json = False,
    draws: UnusedDraws = None,
    seed: UnusedSeed = None,
    jobs: UnusedJobs = None,
) -> None:
    """Compare Price Responsive Demand with Demand Resources.

    For each site, this computes the capacity value, the performance in emergency events and the penalties, as
    Price Responsive Demand (PRD) and as a Demand Resource (DR).
    """
    with shown_if_unsaved(summaries.print_demand_side, as_json):
        result = simulator.demand_side(file, settings, out=out)
    print_result(result, summaries.print_demand_side, as_json)
    if not as_json:
        hint = "Add --out DIR to save each site's expected and measured MW, hour by hour."
        print(f"\nResults are in {result.folder}." if out else f"\n{hint}")
    fail_if_elsewhere(result, out)
