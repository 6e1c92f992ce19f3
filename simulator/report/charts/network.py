"""The diagram of a network: where the risk is, and which ties bind."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.sparse.csgraph import shortest_path

from simulator.common.arrays import Floats
from simulator.common.formatting import number
from simulator.report.charts import canvas
from simulator.report.charts.canvas import GREY, HEAT, INK, RED, chart
from simulator.report.stored import StoredResult

_MOST_LABELS = 30
_MOST_LIMITS_SHOWN = 12
_LAYOUT_STEPS = 300


@chart
def network(stored: StoredResult) -> Figure:
    """Draw a diagram of the areas and the interfaces between them.

    Each area is coloured by its loss-of-load expectation (LOLE). Arrows show the directions in which an
    interface is at its limit while load is lost behind it.

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years for a multi-area study, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The diagram. The positions of the areas reflect how they are connected, and not their geography.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts96"), {"study.draws": 1000})
    >>> simulator.report.network(simulator.run(study)).savefig("network.png")
    """
    stored.require("areas" in stored.summary, "areas")
    areas = stored.summary["areas"]
    names, arcs = (
        list(areas),
        pd.DataFrame(stored.summary["interfaces"], columns=["from", "to", "limit_mw", "binding_hours"]),
    )
    ends = np.array([[names.index(name) for name in arcs[end]] for end in ("from", "to")], np.int64).T
    height = 2.2 if len(names) < 3 else min(3.2 + 0.12 * len(names), 7.0)
    figure, (axes,) = canvas.panels([height], left=0.2, right=1.3, top=0.35, bottom=0.1)
    size = np.array([canvas.WIDTH - 1.5, height])
    points = 0.6 + _layout(len(names), ends) * (size - 1.2)
    axes.set(xlim=(0, size[0]), ylim=(0, size[1]))
    axes.set_axis_off()

    peaks_mw = np.array([area["peak_mw"] for area in areas.values()])
    widths = min(46, 130 / np.sqrt(len(names))) * (0.4 + 0.6 * np.sqrt(peaks_mw / peaks_mw.max()))
    _draw_interfaces(axes, points, ends, arcs, widths)
    lole_days = np.array([area["metrics"]["lole_days"]["value"] for area in areas.values()])
    dots = axes.scatter(
        x=points[:, 0],
        y=points[:, 1],
        s=widths**2,
        c=lole_days,
        cmap=HEAT,
        norm=Normalize(0, lole_days.max() or 1),
        edgecolors=INK,
        zorder=3,
    )
    for area in np.argsort(-lole_days, kind="stable")[:_MOST_LABELS].tolist():
        side = 1 if points[area, 1] > height / 2 + 0.01 else -1
        axes.annotate(
            canvas.wrapped(names[area], 22),
            points[area],
            (0, side * (widths[area] / 2 + 3)),
            textcoords="offset points",
            ha="center",
            va="bottom" if side > 0 else "top",
            weight="bold",
            zorder=5,
        )
    bar = figure.colorbar(
        dots, figure.add_axes((1 - 1.0 / canvas.WIDTH, 0.15, 0.015, 0.6)), label="LOLE (days)"
    )
    bar.solids.set(rasterized=False, edgecolor="face")  # type: ignore[union-attr]
    canvas.plain(bar.ax.yaxis, 4)
    entries = [(Line2D([], [], color=GREY, linewidth=2), "Interface (wider for a higher limit)")]
    if arcs["binding_hours"].any():
        entries.append((Line2D([], [], color=RED, linewidth=2, marker=">"), "Direction in which it binds"))
    canvas.legend(axes, entries)
    return figure


def _draw_interfaces(
    axes: Axes, points: Floats, ends: np.ndarray, arcs: pd.DataFrame, widths: Floats
) -> None:
    limit_mw, hours = arcs["limit_mw"].to_numpy(float), arcs["binding_hours"].to_numpy(float)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for arc in range(0, len(ends), 2):
        both_mw, line = limit_mw[arc : arc + 2], points[ends[arc]]
        axes.plot(
            *line.T, color=GREY, linewidth=0.8 + 4 * np.sqrt(both_mw.max() / (limit_mw.max() or 1)), alpha=0.5
        )
        if len(ends) <= 2 * _MOST_LIMITS_SHOWN:
            words = " or ".join(dict.fromkeys(map(number, both_mw)))
            axes.annotate(
                f"{words} MW", line.mean(axis=0), ha="center", va="center", color=GREY, bbox=box, size=8
            )
    worst = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours)]
    for rank, arc in enumerate(worst.tolist()):
        start, end = points[ends[arc]]
        along = (end - start) / np.hypot(*(end - start))
        aside = 0.13 * np.array([along[1], -along[0]])
        tail, tip = (
            start + 0.58 * (end - start) + aside,
            end - along * (widths[ends[arc, 1]] / 144 + 0.03) + aside,
        )
        arrow = {
            "arrowstyle": "-|>",
            "color": RED,
            "linewidth": 0.8 + 2.5 * np.sqrt(hours[arc] / hours.max()),
        }
        axes.annotate("", tip, tail, arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0}, zorder=4)
        if rank < _MOST_LIMITS_SHOWN:
            place = (tail + tip) / 2 + 1.7 * aside
            axes.annotate(
                f"{number(hours[arc], 2)} h", place, ha="center", va="center", color=RED, size=8, zorder=5
            )


def _layout(count: int, ends: np.ndarray) -> Floats:
    """In the unit square, about as far apart as the fewest interfaces between them, by stress majorisation."""
    joined = np.zeros((count, count))
    joined[ends[:, 0], ends[:, 1]] = 1
    apart = shortest_path(joined, unweighted=True)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    turns = np.pi * (2 * np.arange(count) / count + (0.5 if count > 2 else 1))
    points = np.column_stack([np.cos(turns), np.sin(turns)]) * apart.max()
    weights = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
    for _ in range(_LAYOUT_STEPS if count > 3 else 0):
        gaps = points[:, None] - points
        wanted = points + apart[..., None] * gaps / np.maximum(np.hypot(*gaps.T).T, 1e-9)[..., None]
        points = (points + np.einsum("ij,ijk->ik", weights, wanted) / weights.sum(axis=1)[:, None]) / 2
    if count > 3:
        points = (points - points.mean(axis=0)) @ np.linalg.eigh(np.cov(points.T))[1][:, ::-1]
    spread = np.ptp(points, axis=0)
    is_flat = spread < 0.05 * spread.max() + 1e-9
    return np.where(is_flat, 0.5, (points - points.min(axis=0)) / np.maximum(spread, 1e-9))
