"""A batch's cases, side by side."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.common.formatting import setting_text
from simulator.report.cases import Cases, Measure
from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, GREY, INK, RED, SERIES, chart, nothing
from simulator.report.stored import StoredResult
from simulator.report.verdict import target_of

SHOWN_CASES, SHOWN_KEYS = 40, 4
_MOST_LINES, _MOST_LEGEND_ROWS = 40, 12
_KEY_UNITS = {"_mw": "MW", "_mwh": "MWh", "_hours": "hours"}


@chart
def cases_by_key(stored: StoredResult, figure: str | None = None) -> Figure:
    """Plot one result of a batch, such as a metric or a rating, against each study key that the cases vary.

    Each line joins the cases that differ only in the plotted key. At most four keys are shown.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `run_batch`, or its folder.
    figure : str, optional
        The column of `batch.csv` to plot, such as "eue_mwh". It can be any name in `summary["figures"]`. The
        default is the solved peak or firm capacity if the batch has one. Otherwise, it is the rating that
        varies most between the cases, with preference for a class that the batch scales. If the batch has no
        ratings either, the default is "lole_days".

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each key, with 95% intervals and the units on its axes.

    Examples
    --------
    >>> from pathlib import Path
    >>> import simulator
    >>> from simulator import report
    >>> _ = simulator.init("rts", "rts79")
    >>> _ = Path("batch.toml").write_text('''
    ... study = "rts/study.toml"
    ... [grid]
    ... "load.peak_mw" = [2850, 3000]
    ... ''')
    >>> result = simulator.run_batch("batch.toml", "results", {"study.draws": 1000}, jobs=1)
    >>> figure = report.cases_by_key(result, "eue_mwh")
    >>> figure.axes[0].get_xlabel()
    'load.peak_mw (MW)'
    """
    cases = Cases(stored)
    measure, keys = cases.measure(figure), cases.varied_keys()[:SHOWN_KEYS]
    if not keys or not cases.finished.any():
        return nothing("No setting varies among the cases that finished, so there is nothing to draw.")
    columns = min(len(keys), 2)
    letters = 42 * (3 - columns)
    groups = {key: _lines(cases, key, letters) for key in keys}
    named = max(map(_legend_rows, groups.values()))
    above = 0.15 + 0.18 * (named + 1 + (not cases.finished.all()))
    drawn, made = canvas.panels(
        [2.1] * -(-len(keys) // columns), columns, top=above, down=0.7 + above, bottom=0.7
    )
    for axes, key in zip(made, keys, strict=False):
        _against(axes, cases, key, groups[key], measure, letters)
    for axes in made[len(keys) :]:
        axes.remove()
    return drawn


def _lines(cases: Cases, key: str, letters: int) -> dict[str, list[str]]:
    """The finished cases that set `key`, under the values of their other keys."""
    lines: dict[str, list[str]] = {}
    for row in cases.rows:
        if row[key] is not None and row["status"] == "ok":
            others = [each for each in cases.summary["keys"] if each != key and row[each] is not None]
            label = ", ".join(f"{each}={setting_text(row[each])}" for each in others)
            lines.setdefault(canvas.wrapped(label, letters), []).append(row["case"])
    return lines


def _legend_rows(lines: dict[str, list[str]]) -> int:
    """0 if the lines need no names, or are too many to name."""
    rows = sum(1 + label.count("\n") for label in lines)
    return rows if 1 < len(lines) <= len(SERIES) and rows <= _MOST_LEGEND_ROWS else 0


def _against(
    axes: Axes, cases: Cases, key: str, lines: dict[str, list[str]], measure: Measure, letters: int
) -> None:
    settings = cases.table[key].dropna()
    is_number = all(type(value) in (int, float) for value in settings)
    mw_per_scale = cases.mw_per_scale(key) if is_number else None
    if is_number:
        x = settings.astype(float) * (mw_per_scale or 1)
        if x.nunique() <= 5 and np.diff(np.unique(x)).min() > np.ptp(x) / 6:
            axes.set_xticks(np.unique(x))
    else:
        codes, names = pd.factorize(settings.map(setting_text))
        x = pd.Series(codes, settings.index)
        axes.set_xticks(
            range(len(names)), [canvas.wrapped(name, max(letters // len(names), 6)) for name in names]
        )
        axes.set_xlim(-0.5, len(names) - 0.5)
    values, ends = cases.values(measure), cases.intervals(measure)
    named = _legend_rows(lines) > 0
    entries: list[tuple[Any, str]] = []
    joined = "-" if is_number else ":"
    for at, (label, members) in enumerate(
        lines.items() if len(lines) <= _MOST_LINES else [("", list(x.index))]
    ):
        colour, marker = SERIES[at] if named else (BLUE, "o")
        order = x[members].sort_values(kind="stable").index
        style = marker + joined * (len(lines) <= _MOST_LINES)
        (line,) = axes.plot(x[order], values[order], style, color=colour, linewidth=1.2, markersize=4.5)
        canvas.spans(axes, x[order], ends["low"][order], ends["high"][order], along="y", colour=colour)
        if named:
            entries.append((line, label or "no other key set"))
    if len(failed := x[~cases.finished[x.index]]):
        floor = axes.get_xaxis_transform()
        crosses = axes.plot(
            failed, [0] * len(failed), "X", color=RED, markersize=8, transform=floor, clip_on=False
        )
        entries.append((crosses[0], "A case failed"))
    if (target := _target(cases, measure)) is not None:
        entries.append((axes.axhline(target, **canvas.TARGET_LINE), f"Target, {target:g}"))
    if not measure.name.endswith("_mw") and values.min() >= 0:
        axes.set_ylim(0, 1.03 * axes.get_ylim()[1])
    unit = (
        "scale factor"
        if key.startswith("scale.")
        else next((unit for end, unit in _KEY_UNITS.items() if key.endswith(end)), "")
    )
    label = f"Installed {key.partition('.')[2]} (MW)" if mw_per_scale else key + f" ({unit})" * bool(unit)
    axes.set(
        xlabel=canvas.wrapped(label, letters),
        ylabel=canvas.wrapped(measure.heading, 36),
    )
    if not is_number:
        axes.xaxis.set_label_coords(0.5, -0.22)
    if entries:
        canvas.legend(axes, entries, 1)


def _target(cases: Cases, measure: Measure) -> float | None:
    """The target that all cases share for this figure, if there is one."""
    targets = {target_of(own) for row in cases.rows if (own := cases.own_summary(row))}
    target = targets.pop() if len(targets) == 1 else None
    return target.value if target and target.is_comparable and target.metric == measure.name else None


@chart
def case_differences(stored: StoredResult, figure: str | None = None) -> Figure:
    """Plot one result of a batch for each case, beside its paired difference from the baseline case.

    If there are more than 40 cases, only the first 40 are shown.

    Parameters
    ----------
    result : Result, str or path-like
        A result of `run_batch`, or its folder.
    figure : str, optional
        The column of `batch.csv` to plot, such as "eue_mwh". It can be any name in `summary["figures"]`. The
        default is the solved peak or firm capacity if the batch has one. Otherwise, it is the rating that
        varies most between the cases, with preference for a class that the batch scales. If the batch has no
        ratings either, the default is "lole_days".

    Returns
    -------
    matplotlib.figure.Figure
        A panel of values and a panel of differences, with 95% intervals and the units on their axes.

    Examples
    --------
    >>> from pathlib import Path
    >>> import simulator
    >>> from simulator import report
    >>> _ = simulator.init("rts", "rts79")
    >>> _ = Path("batch.toml").write_text('''
    ... study = "rts/study.toml"
    ... [grid]
    ... "load.peak_mw" = [2850, 3000]
    ... ''')
    >>> result = simulator.run_batch("batch.toml", "results", {"study.draws": 1000}, jobs=1)
    >>> figure = report.case_differences(result, "eue_mwh")
    >>> [axes.get_xlabel() for axes in figure.axes]
    ['EUE (MWh a year)', 'Difference (MWh a year)']
    """
    cases = Cases(stored)
    measure, baseline, names = (
        cases.measure(figure),
        cases.summary["baseline"],
        cases.table.index[:SHOWN_CASES],
    )
    if not cases.finished.any():
        return nothing("Every case failed.")
    drawn, (own, paired) = canvas.rows(list(names), 2, top=0.3, letters=46)
    rows = np.arange(len(names))
    for axes, suffix in ((own, ""), (paired, "_difference")):
        values = cases.values(measure, suffix)[names]
        axes.hlines(rows, 0, 1, canvas.PALE, linewidth=0.6, zorder=0, transform=axes.get_yaxis_transform())
        axes.plot(values.mask((names == baseline) & (axes is paired)), rows, "o", color=BLUE)
        ends = cases.intervals(measure, suffix).loc[names]
        canvas.spans(axes, rows, ends["low"], ends["high"], along="x", colour=BLUE)
        canvas.plain(axes.xaxis, 3)
    for row, name in enumerate(names):
        if not cases.finished[name]:
            own.text(
                0.02,
                row,
                "failed",
                color=RED,
                weight="bold",
                va="center",
                transform=own.get_yaxis_transform(),
            )
        elif name == baseline:
            paired.annotate(
                "baseline", (0, row), ha="center", va="center", color=GREY, backgroundcolor="white"
            )
    if (target := _target(cases, measure)) is not None:
        canvas.legend(own, [(own.axvline(target, **canvas.TARGET_LINE), f"Target, {target:g}")])
    paired.axvline(0, color=INK, linewidth=0.8)
    paired.margins(x=0.18)
    own.set_xlabel(canvas.wrapped(measure.heading, 36))
    unit = "points" if measure.unit == "%" else measure.unit
    paired.set_xlabel("Difference" + f" ({unit})" * bool(unit))
    return drawn
