"""What a loss of load looks like."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from simulator.common.formatting import number
from simulator.report.charts import canvas
from simulator.report.charts.canvas import (
    BLUE,
    GREY,
    HEAT,
    INK,
    PINK,
    RED,
    SKY,
    chart,
    nothing,
)
from simulator.report.stored import StoredResult
from simulator.report.wording import sample
from simulator.results.provenance import firm_mw
from simulator.system.calendar import MONTHS

MOST_DOTS = 1000
"""More events than this are counted in cells, so that the figure's size does not grow with the run."""
_CURVE_POINTS = 300


@chart
def event_sizes(stored: StoredResult) -> Figure:
    """Plot each loss-of-load event's length against its deepest shortfall.

    With more than 1,000 events, a heat map of their counts replaces the dots.

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        Shortfall in MW against length in hours, with a ring around the event that has the most unserved
        energy.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.event_sizes(simulator.run(study))
    >>> figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()
    ('Length (hours)', 'Deepest shortfall (MW)')
    """
    stored.require(stored.is_simulated, "simulated years")
    dataset = stored.dataset
    hours, depth_mw = dataset["event_hours"].values, dataset["event_deepest_mw"].values
    if not len(hours):
        return nothing()
    dense = len(hours) > MOST_DOTS
    figure, (axes,) = canvas.panels([2.3], top=0.3, right=1.3 if dense else 0.25)
    entries: list[tuple[Any, str]] = []
    if dense:
        step = -(-int(hours.max()) // 60)
        edges = np.arange(0.5, hours.max() + step, step), np.linspace(0, depth_mw.max(), 31)
        counts = np.ma.masked_equal(np.histogram2d(hours, depth_mw, edges)[0].T, 0)
        cells = axes.pcolormesh(
            *edges, counts, cmap=HEAT, norm=LogNorm(1, max(counts.max(), 10)), rasterized=True
        )
        canvas.colour_bar(axes, cells, "Simulated events")
    else:
        # Lengths are whole hours, so dots are spread a little lest they hide each other.
        spread = 0.5 * ((np.arange(len(hours)) * 0.618034 + 0.5) % 1 - 0.5)
        dots = axes.plot(
            hours + spread, depth_mw, "o", color=BLUE, alpha=0.45, markersize=4, markeredgewidth=0
        )
        entries.append((dots[0], "One simulated event"))
    if "worst_event" in dataset:
        worst = dataset["worst_event"].item()
        at = hours[worst] + (0 if dense else spread[worst])
        ring = axes.plot(at, depth_mw[worst], "o", color=INK, markersize=10, fillstyle="none")
        entries.append((ring[0], "Event with the most unserved energy"))
    canvas.plain(axes.xaxis, 10, whole=True)
    axes.set(xlim=(0.4, 1.02 * hours.max() + 0.6), ylim=(0, 1.08 * depth_mw.max()))
    axes.set(xlabel="Length (hours)", ylabel="Deepest shortfall (MW)")
    if entries:
        canvas.legend(axes, entries)
    return figure


@chart
def unserved_energy_tail(stored: StoredResult) -> Figure:
    """Plot the probability that a year's unserved energy equals or exceeds each amount.

    Lines mark the expected unserved energy (EUE) and the mean of the worst 5% of years.

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        Probability in percent, on a logarithmic scale, against unserved energy in MWh.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.unserved_energy_tail(simulator.run(study))
    >>> figure.axes[0].get_xlabel()
    'Unserved energy in one year (MWh)'
    """
    stored.require(stored.is_simulated, "simulated years")
    summary, years = stored.summary, stored.dataset["year_eue_mwh"].values
    if not summary["years_with_loss"]:
        return nothing()
    weights = stored.dataset["weight"].values
    scenario, draw = np.nonzero(years * weights[:, None])
    order = np.argsort(-years[scenario, draw], kind="stable")
    mwh, percent = years[scenario, draw][order], 100 * np.cumsum(weights[scenario[order]]) / years.shape[1]
    kept = np.unique(np.geomspace(1, len(mwh), _CURVE_POINTS).round().astype(int)) - 1

    figure, (axes,) = canvas.panels([2.1], top=0.3)
    least = percent[0] / 2
    curve = [mwh[0], *mwh[kept], 0], [least, *percent[kept], percent[-1]]
    axes.plot(*curve, color=BLUE, drawstyle="steps-post")
    entries = []
    for name, words, colour, dashes in (
        ("eue_mwh", "Mean (EUE)", INK, ":"),
        ("cvar95_eue_mwh", f"Mean of the worst 5% of {sample(summary)}s", RED, "--"),
    ):
        value = summary["metrics"][name]["value"]
        entries.append(
            (
                axes.axvline(value, color=colour, linestyle=dashes, linewidth=1.2),
                f"{words}, {number(value, 3)} MWh",
            )
        )
    canvas.logarithmic(axes, "y", least, min(max(2 * percent[-1], 10 * least), 120))
    axes.set(xlim=(0, None), xlabel=f"Unserved energy in one {sample(summary)} (MWh)")
    axes.set_ylabel("Probability of this or more (%)")
    canvas.legend(axes, entries)
    return figure


@chart
def worst_event(stored: StoredResult) -> Figure:
    """Plot the event with the most unserved energy, hour by hour.

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        Three panels in MW, which show load and capacity, outages, and the output of demand response and
        storage. If the system has storage, a fourth panel shows its state of charge in percent.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.worst_event(simulator.run(study))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['Balance (MW)', 'Outages (MW)', 'Response (MW)']
    """
    stored.require(stored.is_simulated, "simulated years")
    dataset, summary = stored.dataset, stored.summary
    if not summary["years_with_loss"]:
        return nothing()
    stored.require("worst_event" in dataset, "hourly states of its worst event. Run the study again")
    edges = np.arange(dataset.sizes["worst_hour"] + 1)

    def state(name: str) -> Any:
        values = dataset[f"worst_{name}"].values
        return np.append(values, values[-1])

    def line(axes: Axes, values: Any, colour: str, dashes: str = "-") -> Any:
        return axes.plot(
            edges, values, color=colour, linestyle=dashes, linewidth=1.4, drawstyle="steps-post"
        )[0]

    def band(axes: Axes, low: Any, high: Any, colour: str) -> Any:
        return axes.fill_between(edges, low, high, step="post", color=colour, linewidth=0)

    capacity_mwh = {
        kind: mwh
        for kind in ("storage", "combination")
        if (mwh := sum(row["mwh"] for row in summary["fleet"]["classes"] if row["table"] == kind))
    }
    figure, made = canvas.panels(
        [1.8, 0.8, 1.1, *[0.8] * bool(capacity_mwh)], left=1.0, top=0.3, down=0.4, bottom=0.7
    )
    balance, outages, response = made[:3]

    load, unserved, demand = state("load_mw"), state("unserved_mw"), state("demand_response_mw")
    supply = state("available_mw") + state("variable_mw") + state("direct_mw")
    supply += firm_mw(summary) + (state("imports_mw") if "worst_imports_mw" in dataset else 0)
    entries = [(line(balance, load, INK), "Load"), (line(balance, supply, BLUE, "--"), "Available capacity")]
    if demand.any() or capacity_mwh:
        met = band(balance, np.minimum(supply, load), load - unserved, SKY)
        entries.append((met, "Met by demand response and storage"))
    entries.append((band(balance, load - unserved, load, RED), "Unserved"))
    # Other events of the same days show too, so this one is shaded.
    event = dataset.isel(event=dataset["worst_event"].item())
    first = float((event["event_start"].values - dataset["worst_time"].values[0]) / np.timedelta64(1, "h"))
    shades = [
        axes.axvspan(first, first + event["event_hours"].item(), color="#fdf0c8", zorder=0) for axes in made
    ]
    canvas.legend(balance, [*entries, (shades[0], "The event")])
    balance.set_ylabel("Balance (MW)")

    planned = state("maintenance_mw")
    entries = [(band(outages, planned, planned + state("outage_mw"), GREY), "Forced outages")]
    if planned.max() > 1e-6:
        entries.append((band(outages, 0, planned, canvas.PALE), "Maintenance"))
    canvas.legend(outages, entries)
    outages.set(ylim=(0, None if (planned + state("outage_mw")).any() else 1), ylabel="Outages (MW)")

    entries = [(band(response, 0, unserved, RED), "Unserved")]
    if any(row["table"] == "demand" for row in summary["fleet"]["classes"]):
        entries.append((line(response, demand, INK, "--"), "Demand response"))
    if capacity_mwh:
        entries.append((line(response, state("storage_mw"), BLUE), "Storage output (below 0: charging)"))
        kinds = {"storage": ("Storage", BLUE, "-"), "combination": ("Hybrids and ponds", PINK, "--")}
        held = []
        for kind, mwh in capacity_mwh.items():
            name, colour, dashes = kinds[kind]
            (drawn,) = made[3].plot(
                edges[1:], 100 * state(f"{kind}_mwh")[:-1] / mwh, color=colour, linestyle=dashes
            )
            held.append((drawn, f"{name} ({number(mwh)} MWh when full)"))
        canvas.legend(made[3], held)
        made[3].set(ylim=(-3, 105), ylabel="State of\ncharge (%)")
    canvas.legend(response, entries)
    response.set_ylabel("Response (MW)")

    _clock_axis(
        made, pd.DatetimeIndex(dataset["worst_time"].values, tz="UTC").tz_convert(stored.calendar.zone)
    )
    made[-1].set_xlabel(f"Local time ({stored.calendar.timezone})")
    made[-1].xaxis.set_label_coords(0.5, -0.45 / (made[-1].get_position().height * figure.get_figheight()))
    return figure


def _clock_axis(made: list[Axes], times: pd.DatetimeIndex) -> None:
    step = next(step for step in (1, 3, 6, 12, 24) if len(times) <= 12 * step)
    ticks = np.flatnonzero(times.hour % step == 0)
    labels = [
        f"{time:%H:%M}" + f"\n{time.day} {MONTHS[time.month - 1][:3]}" * (time.hour == 0 or at == 0)
        for at, time in enumerate(times[ticks])
    ]
    for axes in made:
        axes.set_xlim(0, len(times))
        axes.set_xticks(*((ticks, labels) if axes is made[-1] else ([],)))
        axes.vlines(ticks, 0, 1, canvas.PALE, linewidth=0.6, zorder=0, transform=axes.get_xaxis_transform())
