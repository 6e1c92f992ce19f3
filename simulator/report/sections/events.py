"""What does an event look like?"""

from collections.abc import Iterator

import pandas as pd

from simulator.common.formatting import count, number
from simulator.report.blocks import Block, Picture
from simulator.report.charts.events import event_sizes, unserved_energy_tail, worst_event
from simulator.report.stored import StoredResult
from simulator.report.wording import day, sample, share
from simulator.results.estimates import mean


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary, dataset = stored.summary, stored.dataset
    if not summary["years_with_loss"]:
        yield "No load was lost, so there is no event to show."
        return
    metrics, year = {name: each["value"] for name, each in summary["metrics"].items()}, sample(summary)
    yield (
        f"An event is a run of consecutive hours in which some load is not served. The simulation had "
        f"{count(dataset.sizes['event'], 'event')} in {count(summary['scenarios'] * summary['draws'], year)}. "
        f"The average event lasts {number(metrics['event_hours'], 2)} hours and leaves "
        f"{number(metrics['eue_mwh'] / metrics['events'], 3)} MWh unserved."
    )
    caption = "Each event counts once here, whatever the weight of its scenario."
    unequal = dataset["weight"].values.std() > 1e-12
    yield Picture("Length and deepest shortfall of each event", event_sizes(stored), caption * bool(unequal))
    chance = mean((dataset["year_eue_mwh"].values > 0).astype(float), dataset["weight"].values)
    caption = (
        f"{share(chance).capitalize()} of {year}s lose some load. The probability scale is logarithmic. The "
        f"right end of the curve is uncertain, because it is based on only a few simulated {year}s."
    )
    yield Picture(f"Distribution of the unserved energy in a {year}", unserved_energy_tail(stored), caption)
    if "worst_event" in dataset:
        yield Picture("The worst event, hour by hour", worst_event(stored), _worst(stored))


def _worst(stored: StoredResult) -> str:
    event = stored.dataset.isel(event=stored.dataset["worst_event"].item())
    scenario, draw, hours, mwh, deepest_mw = (
        event[f"event_{name}"].item() for name in ("scenario", "draw", "hours", "mwh", "deepest_mw")
    )
    start = pd.Timestamp(event["event_start"].values[()], tz="UTC").tz_convert(stored.calendar.zone)
    part = " Only the days around its deepest hour are shown." * (hours > event.sizes["worst_hour"])
    return (
        f"The event with the most unserved energy began at {start:%H:%M} on {day(start)}, "
        f"in draw {draw} of scenario “{scenario}”. It lasted "
        f"{count(hours, 'hour')} and left {number(mwh)} MWh unserved. Its deepest shortfall was "
        f"{number(deepest_mw)} MW.{part} Available capacity is the sum of the available generating units, the output "
        "of variable resources, the direct output of hybrids, and firm capacity and imports."
    )
