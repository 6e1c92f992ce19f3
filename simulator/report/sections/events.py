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
        yield "There was no event to show."
        return
    metrics, year = {name: each["value"] for name, each in summary["metrics"].items()}, sample(summary)
    yield (
        f"An event is a run of hours in which some load goes unserved. The simulation had "
        f"{count(dataset.sizes['event'], 'event')} in {count(summary['scenarios'] * summary['draws'], year)}. "
        f"On average one lasts {number(metrics['event_hours'], 2)} h and leaves "
        f"{number(metrics['eue_mwh'] / metrics['events'], 3)} MWh unserved."
    )
    caption = "Each event counts once here, whatever the weight of its scenario."
    unequal = dataset["weight"].values.std() > 1e-12
    yield Picture("Length against depth", event_sizes(stored), caption * bool(unequal))
    chance = mean((dataset["year_eue_mwh"].values > 0).astype(float), dataset["weight"].values)
    caption = (
        f"{share(chance).capitalize()} of {year}s lose some load. The scale of chance is logarithmic, and the "
        f"curve's far end rests on a handful of {year}s."
    )
    yield Picture(f"How bad a {year} can be", unserved_energy_tail(stored), caption)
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
        f"It began at {start:%H:%M} on {day(start)}, in draw {draw} of scenario {scenario}. It lasted "
        f"{count(hours, 'hour')} and left {number(mwh)} MWh unserved, {number(deepest_mw)} MW at its deepest.{part} "
        "Available capacity is that of units in service, variable output, hybrids' direct output and firm MW."
    )
