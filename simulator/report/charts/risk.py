"""How much risk there is, and when."""

import numpy as np
from matplotlib.figure import Figure

from simulator.common.formatting import number
from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, HEAT, INK, ORANGE, RED, SKY, chart, nothing
from simulator.report.intervals import risk_interval
from simulator.report.shares import by_month_and_hour, by_weather_year
from simulator.report.stored import StoredResult
from simulator.report.verdict import target_of
from simulator.report.wording import axis_label, share
from simulator.results.metrics import METRICS
from simulator.system.calendar import MONTHS, season_words

SHOWN_WEATHER_YEARS = 15


@chart
def adequacy(stored: StoredResult) -> Figure:
    """Plot the headline reliability metric and its 95% interval against the target.

    For a solved result, the plot shows the metric and the target of the solve. For any other result, it shows
    the loss-of-load expectation (LOLE) against a target of 0.1 days a year. A result of `exact` shows the
    LOLE at the daily peak.

    Parameters
    ----------
    result : Result, str or path-like
        A result with reliability metrics, such as that of `run`, `solve` or `exact`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The estimate and the target on one axis, in the metric's unit.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.adequacy(simulator.run(study))
    >>> figure.axes[0].get_xlabel()
    'LOLE (days a year)'
    """
    summary = stored.summary
    stored.require(stored.is_simulated or stored.command == "exact", "reliability metrics")
    target = target_of(summary)
    value, ends = summary["metrics"][target.metric]["value"], risk_interval(summary, target.metric)
    figure, (axes,) = canvas.panels([0.5], left=0.25, top=0.3)
    (dot,) = axes.plot(value, 0, "o", color=BLUE, markersize=8, zorder=4, clip_on=False)
    entries: list[tuple[object, str]] = [(dot, "Estimate")]
    if ends and ends[1] > ends[0]:
        entries.append((axes.barh(0, ends[1] - ends[0], 0.7, ends[0], color=SKY, alpha=0.6), "95% interval"))
    scope = f" for area {summary['area']} alone" if "area" in summary else " for a whole year"
    name = f"Target, {number(target.value, 3)}" + ("" if target.is_comparable else scope)
    entries.append((axes.axvline(target.value, color=RED, linestyle="--"), name))
    most = max(value, target.value, *(ends or ()))
    axes.set(xlim=(0, 1.2 * most or 1), ylim=(-1, 1), yticks=[], xlabel=axis_label(target.metric, summary))
    axes.spines["left"].set_visible(False)
    canvas.legend(axes, entries)
    return figure


@chart
def risk_heat_map(stored: StoredResult) -> Figure:
    """Plot the loss-of-load hours (LOLH) by month and local clock hour.

    Parameters
    ----------
    result : Result, str or path-like
        A result with hourly risk, such as that of `run` or `exact`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A heat map of the expected hours with a loss of load.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.risk_heat_map(simulator.run(study))
    >>> figure.axes[0].get_xlabel()
    'Local time (UTC)'
    """
    stored.require("lolp" in stored.dataset, "hourly risk")
    cells = by_month_and_hour(stored)
    if not cells.to_numpy().any():
        return nothing()
    figure, (axes,) = canvas.panels([max(0.21 * len(cells), 1.3)], right=1.3, top=0.1)
    edges = np.arange(25), np.arange(len(cells) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, np.ma.masked_equal(cells.to_numpy(), 0), cmap=HEAT, vmin=0)
    axes.set_xticks(range(0, 25, 3), [f"{each:02d}:00" for each in range(0, 25, 3)])
    axes.set_yticks(range(len(cells)), [MONTHS[each - 1] for each in cells.index])
    axes.set(xlim=(0, 24), ylim=(len(cells) - 0.5, -0.5), xlabel=f"Local time ({stored.calendar.timezone})")
    axes.grid(False, axis="y")
    axes.grid(axis="x")
    axes.hlines(np.arange(len(cells)) - 0.5, 0, 24, canvas.PALE, linewidth=0.6, zorder=0)
    canvas.colour_bar(axes, mesh, canvas.wrapped(axis_label("lolh_hours", stored.summary), 24))
    return figure


@chart
def risk_by_season(stored: StoredResult) -> Figure:
    """Plot the summer and winter shares of the risk.

    The plot shows each season's share of the loss-of-load expectation (LOLE), the loss-of-load hours (LOLH)
    and the expected unserved energy (EUE).

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A stacked bar for each metric, in percent.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.risk_by_season(simulator.run(study))
    >>> figure.axes[0].get_xlabel()
    'Share of the total (%)'
    """
    stored.require(stored.is_simulated, "simulated years")
    if not stored.summary["years_with_loss"]:
        return nothing()
    seasons, names = stored.summary["breakdowns"]["season"], ("lole_days", "lolh_hours", "eue_mwh")
    figure, (axes,) = canvas.rows([METRICS[name].label for name in names], top=0.3, left=0.85)
    parts = np.array([[seasons[season][name]["value"] for name in names] for season in ("summer", "winter")])
    months = season_words(stored.calendar.winter_months)
    summer, winter = 100 * parts / parts.sum(axis=0)
    entries = [
        (axes.barh(range(3), summer, 0.75, color=ORANGE), f"Summer, {months['summer']}"),
        (axes.barh(range(3), winter, 0.75, summer, color=BLUE), f"Winter, {months['winter']}"),
    ]
    for row in range(3):
        for size, middle, colour in (
            (summer[row], summer[row] / 2, INK),
            (winter[row], 100 - winter[row] / 2, "white"),
        ):
            if size >= 5:
                axes.text(middle, row, share(size / 100), ha="center", va="center", color=colour)
    axes.set(xlim=(0, 100), xlabel="Share of the total (%)")
    canvas.legend(axes, entries)
    return figure


@chart
def risk_by_weather_year(stored: StoredResult) -> Figure:
    """Plot the weather years that carry the most risk.

    Each bar shows the loss-of-load expectation (LOLE) in one weather year, and is labelled with that year's
    share of the study's LOLE. For a result of `exact`, the bars show loss-of-load hours (LOLH) instead. If
    there are more than 15 weather years, the 14 that contribute the most risk have their own bars, and the
    last bar combines the rest.

    Parameters
    ----------
    result : Result, str or path-like
        A result with hourly risk, such as that of `run` or `exact`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        Bars in days (LOLE) or hours (LOLH), with 95% intervals.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.risk_by_weather_year(simulator.run(study))
    >>> figure.axes[0].get_xlabel()
    'LOLE (days a year), in that weather'
    """
    stored.require("lolp" in stored.dataset, "hourly risk")
    metric, years = by_weather_year(stored)
    if not years["value"].any():
        return nothing()
    if len(years) > SHOWN_WEATHER_YEARS:
        years, rest = years.iloc[: SHOWN_WEATHER_YEARS - 1].copy(), years.iloc[SHOWN_WEATHER_YEARS - 1 :]
        total = rest.sum(min_count=1)
        total["value"], total["std_error"] = (
            total["part"] / total["weight"],
            total["variance"] ** 0.5 / total["weight"],
        )
        years.loc[f"the other {len(rest):,}"] = total
    figure, (axes,) = canvas.rows(list(years.index), right=1.2, top=0.3)
    axes.barh(range(len(years)), years["value"], 0.7, color=SKY)
    canvas.whiskers(axes, years["value"], range(len(years)), years["std_error"], along="x")
    mean = axes.axvline(years["part"].sum(), **canvas.GUIDE_LINE)
    axes.set(xlim=(0, None), xlabel=f"{axis_label(metric, stored.summary)}, in that weather")
    canvas.notes_beside(axes, "Share of the risk", [share(each) for each in years["share"]])
    canvas.legend(axes, [(mean, "Weighted mean of all weather years")])
    return figure
