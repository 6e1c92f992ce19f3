"""What `limits limited-dr` and `limits base-capacity` found."""

from collections.abc import Iterator

import pandas as pd

from simulator.common.formatting import count, number, ucap_basis
from simulator.report.blocks import Block, PageSection, Picture, TableBlock, Tile, Tiles
from simulator.report.charts.limits import curve_names, limit_curve
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, day

_CURVES = {
    "ten_interruption": (
        "The test of interruptions",
        "More Limited DR displaces more generation, so the DR is called more often.",
    ),
    "six_hour": (
        "The test of duration",
        "With too much Limited DR, a call only moves the day's peak to an hour outside the call.",
    ),
    "base_dr": (
        "Base Capacity DR",
        "Base Capacity DR is available only from June to September, but displaces capacity that is available all year.",
    ),
    "base_resource": (
        "Other Base Capacity Resources",
        "These resources are unavailable in the peak week of winter. Base Capacity DR is included at its own limit.",
    ),
    "peak": (
        "The peak load at which the limits were found",
        "The study gives no reserve margin, so the load was scaled to the customary loss-of-load "
        "expectation (LOLE) of 0.1 days a year.",
    ),
}


def sections(stored: StoredResult) -> Iterator[PageSection]:
    if stored.command == "limited-dr":
        yield PageSection(
            "How much Limited DR can the area rely on?", [*_limited_dr(stored.summary), *_curves(stored)]
        )
    elif stored.command == "base-capacity":
        yield PageSection(
            "How much Base Capacity can the area rely on?",
            [*_base_capacity(stored.summary), *_curves(stored)],
        )


def _limited_dr(summary: Summary) -> Iterator[Block]:
    yield Tiles(
        [
            Tile(
                "Limited DR target",
                f"{100 * summary['target']:.2f}",
                "% of peak",
                "The lower of the two tests",
            ),
            Tile("As unforced capacity (UCAP)", f"{summary['ucap_mw']:,.1f}", "MW"),
        ]
    )
    calls, hours = count(summary["calls"], "time"), count(summary["call_hours"], "hour")
    yield (
        f"Limited demand response (DR) can be called at most {calls} in a summer, for up to {hours} a call. The "
        "target is the largest amount that the area can rely on before either limit is likely to be reached."
    )
    tests = {
        "ten_interruption": f"The DR is called at most {calls}",
        "six_hour": f"The day's peak stays within the {hours} of the call",
    }
    rows = [
        [
            words + " (sets the target)" * (name == summary["set_by"]),
            f"{summary[f'{name}_days']:,}",
            f"{summary[name]:.2%}",
        ]
        for name, words in tests.items()
    ]
    caption = f"{ucap_basis(summary)} The mean over the second test's days is {summary['six_hour_mean']:.2%}."
    chance = summary["curves"]["six_hour"]["threshold"]
    yield TableBlock(
        "The two tests",
        [f"Test, met with {chance:.0%} probability", "Days tested", "Most DR (share of peak)"],
        rows,
        1,
        caption,
    )


def _base_capacity(summary: Summary) -> Iterator[Block]:
    limits = {
        "Base Capacity DR": ("daily", summary["base_dr"]),
        "All Base Capacity": ("weekly", summary["base_resource"]),
    }
    resource = summary["base_resource"]
    yield (
        "Base Capacity is not available all year, so relying on it raises the loss-of-load expectation (LOLE). Each "
        "limit is the largest amount that keeps that rise within its threshold. The first limit is for demand response "
        f"(DR). The second includes that DR, and adds {resource['beyond_dr_mw']:,.1f} MW that are unavailable in the "
        f"peak week of winter, which begins on {day(pd.Timestamp(resource['winter_week_begins']))}."
    )
    yield Tiles(
        [
            Tile(name, f"{found['mw']:,.1f}", "MW", f"{found['fraction']:.2%} of peak")
            for name, (_, found) in limits.items()
        ]
    )
    rows = [
        [
            *(name, model, number(found["reference_lole_days"]), number(found["lole_days"])),
            f"{found['lole_days'] / found['reference_lole_days'] - 1:.1%}",
        ]
        for name, (model, found) in limits.items()
    ]
    yield TableBlock(
        "The risk at each limit",
        ["Limit", "Load model", "LOLE with no Base Capacity (days)", "LOLE at the limit (days)", "Rise"],
        rows,
        2,
    )


def _curves(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    for name in curve_names(summary):
        title, caption = _CURVES[name]
        yield Picture(title, limit_curve(stored, name), caption)
    area = [["Method", "Convolution, with no sampling"], ["50/50 peak", f"{summary['peak_mw']:,.0f} MW"]]
    if summary["area"] == "lda":
        area.append(["Area", "One Locational Deliverability Area (LDA)"])
        area.append(["Capacity Emergency Transfer Limit (CETL) on imports", f"{summary['cetl_mw']:,.0f} MW"])
        area.append(["Coincident peak, to which the shares refer", f"{summary['fractions_of_mw']:,.0f} MW"])
    elif summary["irm"] is not None:
        area.append(["Reserve margin", f"{summary['irm']:.2%}, based on {summary['counted_mw']:,.0f} MW"])
    yield TableBlock("Assumptions", [], area, 2, " ".join(summary["notes"]))
