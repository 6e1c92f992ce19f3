"""The performance windows."""

import numpy as np
from matplotlib.figure import Figure

from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, HEAT, chart, nothing
from simulator.report.stored import StoredResult
from simulator.report.wording import period
from simulator.system.calendar import MONTHS

_SPARE_DAYS = 3


@chart
def window_calendar(stored: StoredResult) -> Figure:
    """Plot the hours that lie in a performance window, by date and local clock hour.

    Parameters
    ----------
    result : Result, str or path-like
        A result with performance windows, such as that of `run` or `windows`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A heat map whose colour shows the weighted percentage of scenarios that have a window in each hour.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.window_calendar(simulator.run(study))
    >>> figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()
    ('Date', 'Local time')
    """
    stored.require("windows" in stored.summary, "performance windows")
    dataset, calendar, threshold = stored.dataset, stored.calendar, stored.summary["windows"]["threshold"]
    percent = 100 * dataset["weight"].values @ (dataset["lolp"].values >= threshold)
    if not percent.any():
        return nothing(f"No hour has a loss-of-load probability of {threshold:g} or more.")
    cells = np.zeros((24, calendar.day[-1] + 1))
    np.maximum.at(cells, (calendar.clock_hour, calendar.day), percent)
    used = calendar.day[percent > 0]
    days = np.arange(max(used[0] - _SPARE_DAYS, 0), min(used[-1] + _SPARE_DAYS + 1, cells.shape[1]))

    figure, (axes,) = canvas.panels([1.9], right=1.3, top=0.15)
    shown = np.ma.masked_equal(cells[:, days], 0)
    extent = (-0.5, len(days) - 0.5, 24, 0)
    image = axes.imshow(shown, HEAT, aspect="auto", interpolation="nearest", vmin=0, extent=extent, zorder=2)
    dates = calendar.date[calendar.day_bounds[days]]
    ticks = np.flatnonzero(dates.day == 1) if len(days) > 100 else np.arange(len(days))
    ticks = ticks[:: -(-len(ticks) // 10)]
    years = len(days) > 366
    labels = [f"{date.day} {MONTHS[date.month - 1][:3]}" + f" {date:%y}" * years for date in dates[ticks]]
    axes.set_xticks(ticks, labels)
    axes.set_yticks(range(0, 25, 6), [f"{hour:02d}:00" for hour in range(0, 25, 6)])
    axes.set(xlabel="Date", ylabel="Local time")
    canvas.colour_bar(axes, image, "Scenarios with a\nwindow (% of weight)")
    return figure


@chart
def window_thresholds(stored: StoredResult) -> Figure:
    """Plot how the number and the length of performance windows vary with the threshold.

    Parameters
    ----------
    result : Result, str or path-like
        A result with performance windows, such as that of `run` or `windows`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The number of windows, and their mean length in hours, against the threshold of hourly loss-of-load
        probability.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.window_thresholds(simulator.run(study))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['Windows a year', 'Mean length (hours)']
    """
    table = stored.table("window_thresholds")
    if not table["per_year"].any():
        return nothing(f"No hour has a loss-of-load probability of {table['threshold'].min():g} or more.")
    figure, made = canvas.panels([1.8], 2, top=0.3)
    levels, enough = table["threshold"].to_numpy(), table["enough_draws"].to_numpy(bool)
    labels = {"per_year": f"Windows {period(stored.summary)}", "hours": "Mean length (hours)"}
    for axes, (name, label) in zip(made, labels.items(), strict=True):
        values = table[name].to_numpy(float)
        axes.plot(levels, values, color=BLUE)
        canvas.whiskers(axes, levels, values, table[f"{name}_std_error"], along="y", colour=BLUE)
        entries = [
            (
                axes.plot(levels[rows], values[rows], "o", color=BLUE, markerfacecolor=face, clip_on=False)[
                    0
                ],
                words,
            )
            for rows, face, words in ((enough, BLUE, "Enough draws"), (~enough, "white", "Too few draws"))
            if rows.any()
        ]
        chosen = axes.axvline(stored.summary["windows"]["threshold"], **canvas.TARGET_LINE)
        canvas.logarithmic(axes, "x", levels[0] / 1.3, levels[-1] * 1.3)
        axes.set(ylim=(0, 1.05 * axes.get_ylim()[1]), xlabel="Threshold (hourly LOLP)", ylabel=label)
        if axes is made[0]:
            canvas.legend(axes, [(chosen, "Threshold used"), *(entries if not enough.all() else [])])
    return figure
