"""The curves that `rasim limits` searched."""

from matplotlib.figure import Figure

from simulator.common.errors import InputError, suggest
from simulator.common.formatting import number
from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, INK, chart
from simulator.report.stored import StoredResult
from simulator.report.wording import Summary, capitalised, period


def curve_names(summary: Summary) -> list[str]:
    """The limits first, and then any search for the peak that they were found at."""
    return sorted(summary["curves"], key=lambda name: name == "peak")


@chart
def limit_curve(stored: StoredResult, curve: str | None = None) -> Figure:
    """Plot the curve from which a limit on demand resources was found, with the threshold and the limit.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `limited_dr` or `base_capacity`, or its folder.
    curve : str, optional
        The curve to plot, which is a key of `summary["curves"]`. A result of `limited_dr` has
        "ten_interruption" and "six_hour", and a result of `base_capacity` has "base_dr" and "base_resource".
        Either also has "peak" if the peak load was solved for. The default is the first curve other than
        "peak".

    Returns
    -------
    matplotlib.figure.Figure
        A line chart. Depending on the curve, the vertical axis is a probability in percent or the
        loss-of-load expectation (LOLE) in days, and the horizontal axis is in MW or in percent of the peak
        load.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> result = simulator.limited_dr(simulator.load_study(simulator.init("dr", "limited-dr")))
    >>> report.limit_curve(result, "six_hour").axes[0].get_xlabel()
    'Limited DR over the forecast peak (%)'
    """
    summary = stored.summary
    stored.require("curves" in summary, "curves of limits")
    names = curve_names(summary)
    curve = curve or names[0]
    if curve not in names:
        raise InputError(f"The result has no curve {curve!r}. {suggest(curve, names)}")
    about, table = summary["curves"][curve], stored.table(f"{curve}_curve")
    units = {"1": ("%", 100), "d": (f"days {period(summary)}", 1)}
    (x_unit, x_times), (y_unit, y_times) = (
        units.get(about[key]["unit"], (about[key]["unit"], 1)) for key in "xy"
    )
    x, y = table[about["x"]["column"]] * x_times, table[about["y"]["column"]] * y_times
    answer, threshold = about["answer"] * x_times, about["threshold"] * y_times

    def amount(value: float, unit: str) -> str:
        return number(value) + (unit if unit == "%" else f" {unit}")

    def label(key: str, unit: str, gap: str) -> str:
        return f"{capitalised(about[key]['meaning'])}{gap}({unit})"

    figure, (axes,) = canvas.panels([2.3], top=0.3, left=1.05, right=0.4)
    axes.plot(x, y, color=BLUE)
    entries = [
        (
            axes.axhline(threshold, **canvas.TARGET_LINE),
            f"Threshold, {amount(threshold, y_unit)}",
        ),
        (axes.axvline(answer, color=INK, linewidth=1), f"Answer, {amount(answer, x_unit)}"),
    ]
    axes.set(xlabel=label("x", x_unit, " "), ylabel=label("y", y_unit, "\n"))
    canvas.legend(axes, entries)
    return figure
