"""What `limits limited-dr` and `limits base-capacity` found."""

from collections.abc import Iterator

import pandas as pd

from simulator.common.formatting import count, number
from simulator.report.blocks import Block, PageSection, Picture, TableBlock, Tile, Tiles
from simulator.report.charts.limits import curve_names, limit_curve
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, day

_CURVES = {
    "ten_interruption": (
        "The test of interruptions",
        "More of it displaces more generation, so it is called more often.",
    ),
    "six_hour": (
        "The test of duration",
        "With too much of it, the day's peak only moves to an hour outside the call.",
    ),
    "base_dr": (
        "Base Capacity DR",
        "It displaces capacity that is there all year, and is itself there only from June to September.",
    ),
    "base_resource": (
        "Other Base Capacity Resources",
        "They are absent in the peak week of winter. The DR is already in place, at its own limit.",
    ),
    "peak": (
        "The peak that the limits were found at",
        "The study gives no reserve margin, so load was scaled to just meet the customary LOLE.",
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
        "target is the most that the area can take before either limit is likely to bind."
    )
    tests = {
        "ten_interruption": f"It is called at most {calls}",
        "six_hour": f"The peak stays within the {hours}",
    }
    rows = [
        [
            words + " (sets the target)" * (name == summary["set_by"]),
            f"{summary[f'{name}_days']:,}",
            f"{summary[name]:.2%}",
        ]
        for name, words in tests.items()
    ]
    caption = (
        f"UCAP is the target, times a pool requirement of {summary['fpr']:g}, a DR factor of "
        f"{summary['dr_factor']:g} and a forecast peak of {summary['forecast_peak_mw']:,.0f} MW (less "
        f"{summary['frr_load_mw']:,.0f} MW of load under a Fixed Resource Requirement). The mean of the "
        f"second test's days is {summary['six_hour_mean']:.2%}."
    )
    chance = summary["curves"]["six_hour"]["threshold"]
    yield TableBlock(
        "The two tests", [f"With a {chance:.0%} chance", "Days tested", "Most DR, of peak"], rows, 1, caption
    )


def _base_capacity(summary: Summary) -> Iterator[Block]:
    limits = {
        "Base Capacity DR": ("daily", summary["base_dr"]),
        "All Base Capacity": ("weekly", summary["base_resource"]),
    }
    yield Tiles(
        [
            Tile(name, f"{found['mw']:,.1f}", "MW", f"{found['fraction']:.2%} of peak")
            for name, (_, found) in limits.items()
        ]
    )
    resource = summary["base_resource"]
    yield (
        "Base Capacity is not there all year, so it adds to the expected days with a loss of load (LOLE). Each limit "
        f"is the most that keeps the rise within its threshold. The second is the demand response (DR), and "
        f"{resource['beyond_dr_mw']:,.1f} MW more that are absent in the peak week of winter, from "
        f"{day(pd.Timestamp(resource['winter_week_begins']))}."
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
        ["Limit", "Load model", "LOLE without (days)", "LOLE with (days)", "Rise"],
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
        area.append(["Import limit (CETL)", f"{summary['cetl_mw']:,.0f} MW"])
        area.append(["Shares are of", f"The coincident peak, {summary['fractions_of_mw']:,.0f} MW"])
    elif summary["irm"] is not None:
        area.append(["Reserve margin", f"{summary['irm']:.2%}, with {summary['counted_mw']:,.0f} MW counted"])
    yield TableBlock("Assumptions", [], area, 2, " ".join(summary["notes"]))
