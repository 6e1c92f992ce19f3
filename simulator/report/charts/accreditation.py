"""A solve's search, class ratings and accredited MW."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulator.common.formatting import labelled_name, number
from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, INK, PALE, SERIES, SKY, chart
from simulator.report.intervals import Z
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, axis_label, rounded

SHOWN_CLASSES, SHOWN_RESOURCES = 60, 25
WINDOW_KINDS = {
    "model": "This study's windows",
    "given": "The given windows",
    "pjm-summer": "PJM summer afternoons",
    "miso-peaks": "MISO peak hours",
}
_NEAR = 10
"""A point is drawn if its metric is within this factor of the target. The others only led the search here."""


@chart
def search_curve(stored: StoredResult) -> Figure:
    """Plot the metric at each point that a solve tried, together with the target and the solution.

    Points whose metric differs from the target by more than a factor of 10 are omitted, provided that enough
    other points remain.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `solve`, or of `elcc` or `accredit` with `solve=True`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The metric, in its own unit, against the 50/50 peak or the firm capacity in MW.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.search_curve(simulator.solve(study))
    >>> figure.axes[0].get_xlabel()
    '50/50 peak load (MW)'
    """
    table, summary = stored.table("search"), stored.summary
    metric, target, name = summary["metric"], summary["target"], f"{summary['solved_for']}_mw"
    table = table.sort_values(name)
    near = table[table[metric].between(target / _NEAR, target * _NEAR)]
    table = near if len(near) > 3 and near[metric].min() <= target < near[metric].max() else table

    figure, (axes,) = canvas.panels([2.6], top=0.3, right=0.4)
    entries: list[tuple[object, str]] = [
        (axes.plot(table[name], table[metric], "o-", color=BLUE, markersize=4)[0], "Points tried")
    ]
    canvas.whiskers(axes, table[name], table[metric], table[f"{metric}_std_error"], along="y", colour=BLUE)
    entries.append((axes.axhline(target, **canvas.TARGET_LINE), f"Target, {target:g}"))
    answer, error = summary[name], summary[f"{name}_std_error"]
    entries.append((axes.axvline(answer, color=INK, linewidth=1), f"Answer, {rounded(answer, error)} MW"))
    if error:
        span = axes.axvspan(
            answer - Z * error, answer + Z * error, color=SKY, alpha=0.3, linewidth=0, zorder=0
        )
        entries.append((span, "95% sampling interval"))
    xlabel = "50/50 peak load (MW)" if name == "peak_mw" else "Firm capacity (MW)"
    axes.set(ylim=(0, None), xlabel=xlabel, ylabel=axis_label(metric, summary))
    canvas.legend(axes, entries)
    return figure


def ratings_of(summary: Summary) -> pd.DataFrame:
    """Highest first, with candidates named as such."""
    table = pd.DataFrame.from_dict(summary["ratings"], orient="index").astype({"std_error": float})
    table.index = [labelled_name(name, row) for name, row in summary["ratings"].items()]
    return table.sort_values("value", ascending=False, kind="stable")


def _largest(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["installed_mw"].rank(method="first", ascending=False) <= SHOWN_CLASSES]


@chart
def class_ratings(stored: StoredResult) -> Figure:
    """Plot each resource class's rating with its 95% interval.

    If there are more than 60 classes, only the 60 with the most installed MW are shown.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `elcc` or `accredit`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A bar chart of the ratings, each as a percentage of the class's installed MW.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.class_ratings(simulator.elcc(study, classes=["U12", "U50"], step_mw=10))
    >>> figure.axes[0].get_xlabel()
    'Rating (% of installed MW)'
    """
    stored.require("ratings" in stored.summary, "class ratings")
    table = _largest(ratings_of(stored.summary))
    figure, (axes,) = canvas.rows(list(table.index), right=0.9, top=0.3)
    percent, errors = 100 * table["value"], 100 * table["std_error"]
    axes.barh(range(len(table)), percent, 0.7, color=SKY)
    canvas.whiskers(axes, percent, range(len(table)), errors, along="x")
    perfect = axes.axvline(100, **canvas.GUIDE_LINE)
    axes.set_xlabel("Rating (% of installed MW)")
    canvas.notes_beside(axes, "Rating", [f"{each:.1f}%" for each in percent])
    canvas.legend(axes, [(perfect, "Perfect capacity")])
    return figure


@chart
def accredited_capacity(stored: StoredResult) -> Figure:
    """Plot each resource class's accredited capacity beside its installed capacity.

    If there are more than 60 classes, only the 60 with the most installed MW are shown.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `accredit`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A bar chart of the accredited MW and the installed MW of each class.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.accredited_capacity(simulator.accredit(study, step_mw=10))
    >>> figure.axes[0].get_xlabel()
    'Capacity (MW)'
    """
    stored.require("units" in stored.summary, "accredited resources")
    table = _largest(ratings_of(stored.summary)).astype({"accredited_mw": float}).fillna({"accredited_mw": 0})
    table = table.sort_values("accredited_mw", ascending=False, kind="stable")
    figure, (axes,) = canvas.rows(list(table.index), right=1.5, top=0.3)
    rows = range(len(table))
    installed = axes.barh(rows, table["installed_mw"], 0.75, color=PALE, edgecolor=canvas.GREY, linewidth=0.5)
    accredited = axes.barh(rows, table["accredited_mw"], 0.45, color=BLUE)
    errors = table["accredited_mw"] * table["std_error"] / table["value"].abs().replace(0, np.nan)
    canvas.whiskers(axes, table["accredited_mw"], rows, errors, along="x")
    axes.set_xlabel("Capacity (MW)")
    notes = [f"{number(row.accredited_mw)} of {number(row.installed_mw)}" for row in table.itertuples()]
    canvas.notes_beside(axes, "MW", notes)
    canvas.legend(axes, [(accredited, "Accredited"), (installed, "Installed")])
    return figure


def window_kinds(summary: Summary) -> dict[str, str]:
    """The kinds of window that adjustments were worked out for, each with its name on the page."""
    columns, used = next(iter(summary["adjustments"].values())), summary["windows_used"]["name"]
    return {
        kind: name + " (used)" * (kind == used)
        for kind, name in WINDOW_KINDS.items()
        if f"{kind}_adjustment" in columns
    }


def largest_adjusted(summary: Summary) -> list[str]:
    return sorted(summary["adjustments"], key=lambda name: -summary["units"][name]["mw"])[:SHOWN_RESOURCES]


@chart
def adjustments(stored: StoredResult) -> Figure:
    """Plot the performance adjustment of each variable resource, for each kind of measurement window.

    If there are more than 25 resources, only the 25 largest are shown. An adjustment of 1 means that the
    resource performs as well as the mean of its class.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `accredit` for a study with metered or backcast output, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        A marker for each resource and kind of window, with a line for the standard deviation between years.

    Examples
    --------
    >>> import pandas as pd
    >>> import simulator
    >>> from simulator import report
    >>> hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    >>> metered_mw = pd.DataFrame({"East": 20.0, "West": 40.0}, hours)
    >>> study = simulator.build_study(
    ...     pd.DataFrame({"load": 50.0}, hours),
    ...     variable=pd.DataFrame({"name": ["East", "West"], "class": "wind", "mw": 100, "profile": "wind"}),
    ...     profiles={"wind": pd.DataFrame({"wind": 0.3}, hours)},
    ...     data={"accreditation.output": metered_mw},
    ...     settings={"accreditation": {"class_ratings": {"wind": 0.3}, "windows": "pjm-summer"}},
    ... )
    >>> figure = report.adjustments(simulator.accredit(study))
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['East', 'West']
    """
    summary = stored.summary
    stored.require("adjustments" in summary, "adjustments from metered output")
    names, kinds = largest_adjusted(summary), window_kinds(summary)
    figure, (axes,) = canvas.rows(names, top=0.3, row=0.4)
    entries = []
    for at, ((kind, words), (colour, marker)) in enumerate(zip(kinds.items(), SERIES, strict=False)):
        values, spread = (
            np.array([summary["adjustments"][name][f"{kind}_{column}"] for name in names], float)
            for column in ("adjustment", "spread")
        )
        y = np.arange(len(names)) + 0.24 * (at - (len(kinds) - 1) / 2)
        axes.hlines(y, values - spread, values + spread, colour, linewidth=1)
        entries.append((axes.plot(values, y, marker, color=colour)[0], words))
    axes.hlines(np.arange(len(names)) - 0.5, 0, 1, PALE, linewidth=0.6, transform=axes.get_yaxis_transform())
    axes.axvline(1, **canvas.GUIDE_LINE)
    axes.set_xlabel("Adjustment (1 is the mean of the resource's class)")
    canvas.legend(axes, entries)
    return figure
