"""What all figures share: style, colours, layout and the way to SVG.

Margins are set by hand, since matplotlib's layout engines draw each figure twice and would double a report's time.
"""

import inspect
import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator
from numpy.typing import ArrayLike

from simulator.common.formatting import number
from simulator.report.intervals import Z
from simulator.report.stored import ResultSource, StoredResult

Options = ParamSpec("Options")

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PINK = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
INK, GREY, PALE = "#1c2733", "#66727f", "#dde3e9"
SERIES = tuple(zip((BLUE, ORANGE, GREEN, PINK, SKY, INK), "os^Dvp", strict=True))
"""Each colour has a marker of its own, for print in grey."""
HEAT = LinearSegmentedColormap.from_list("heat", ["#fdf0c8", "#f5b041", RED, "#7a1f3d", "#22092c"])
"""Darker all the way, so its order survives any colour vision."""

TARGET_LINE: dict[str, Any] = {"color": RED, "linestyle": "--", "linewidth": 1.2}
"""Of a target or a threshold."""
GUIDE_LINE: dict[str, Any] = {"color": INK, "linestyle": ":", "linewidth": 1.2}
"""Of a level to compare with, such as a mean."""

WIDTH = 8.4
"""In inches, as are all margins."""
_LETTER = 0.072
_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # A name such as $x^2$ is shown as typed.
    "svg.fonttype": "none",  # Text stays text: small, searchable and in any script.
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.left": False,  # Grid lines or names mark the places.
    "xtick.labelcolor": INK,
    "ytick.color": INK,
    "ytick.major.size": 0,
    "lines.markersize": 5,
    "legend.frameon": False,
}


@contextmanager
def styled(**more: Any) -> Iterator[None]:
    """Ours on top of matplotlib's defaults, whatever the user's own settings are."""
    # Setting all the defaults anew, for each figure, would be a tenth of a report's time.
    current = dict(dict.items(matplotlib.rcParams))
    defaults: Any = {
        key: value
        for key, value in dict.items(matplotlib.rcParamsDefault)
        if key != "backend" and current[key] != value
    }
    with matplotlib.rc_context(defaults | _STYLE | more):
        yield


class Chart(Figure):
    """A figure that shows itself in a notebook with no need of pyplot."""

    def _repr_svg_(self) -> str:
        return svg(self, "chart")


def chart(
    draw: Callable[Concatenate[StoredResult, Options], Figure],
) -> Callable[Concatenate[ResultSource | StoredResult, Options], Figure]:
    """Let a figure's function take a `Result` or a folder, and draw in our style."""

    @wraps(draw)
    def public(
        result: ResultSource | StoredResult, /, *arguments: Options.args, **options: Options.kwargs
    ) -> Figure:
        with styled():
            return draw(
                result if isinstance(result, StoredResult) else StoredResult(result), *arguments, **options
            )

    signature = inspect.signature(draw)
    first, *rest = signature.parameters.values()
    first = first.replace(name="result", annotation=ResultSource, kind=first.POSITIONAL_ONLY)
    public.__signature__ = signature.replace(parameters=[first, *rest])  # type: ignore[attr-defined]
    return public


def svg(figure: Figure, salt: str) -> str:
    """To be set inside a page. `salt` keeps its ids apart from other figures', and the same from run to run."""
    text = io.StringIO()
    with styled(**{"svg.hashsalt": salt}), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support"
        )  # The browser draws them.
        figure.savefig(
            text, format="svg", dpi=150, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    drawn = text.getvalue()
    return re.sub(r'<g id="[^"]*"', "<g", drawn[drawn.index("<svg") :])


class _Plain(Formatter):
    """Thousands apart, and neither offsets nor powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(round(x, 12) + 0.0, 8).replace("-", "\N{MINUS SIGN}")


def plain(axis: Any, ticks: int = 5, *, whole: bool = False) -> None:
    axis.set_major_locator(
        MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
    )
    axis.set_major_formatter(_Plain())


def logarithmic(axes: Axes, side: str, least: float, most: float) -> None:
    getattr(axes, f"set_{side}scale")("log")
    getattr(axes, f"set_{side}lim")(least, most)
    log_ticks(getattr(axes, f"{side}axis"), least, most)


def log_ticks(axis: Any, least: float, most: float) -> None:
    powers = range(int(np.floor(np.log10(least))), int(np.ceil(np.log10(most))) + 1)
    steps = (1, 2, 5) if most / least < 300 else (1,)
    ticks = [step * 10.0**power for power in powers for step in steps if least <= step * 10.0**power <= most]
    axis.set_ticks(ticks[:: 1 + len(ticks) // 9])
    axis.set_ticks([], minor=True)
    axis.set_major_formatter(_Plain())


def panels(
    heights: Sequence[float],
    columns: int = 1,
    *,
    left: float = 0.85,
    right: float = 0.25,
    top: float = 0.2,
    across: float = 0.95,
    down: float = 0.35,
    bottom: float = 0.55,
) -> tuple[Figure, list[Axes]]:
    """A figure, and its axes row by row. `across` and `down` are the gaps between them."""
    height = top + sum(heights) + down * (len(heights) - 1) + bottom
    width = (WIDTH - left - right - across * (columns - 1)) / columns
    figure, made = Chart((WIDTH, height)), []
    for row, tall in enumerate(heights):
        floor = height - top - sum(heights[: row + 1]) - down * row
        for column in range(columns):
            edge = left + column * (width + across)
            axes = figure.add_axes((edge / WIDTH, floor / height, width / WIDTH, tall / height))
            plain(axes.xaxis, 6 if width > 4 else 4)
            plain(axes.yaxis, 5 if tall > 1.5 else 3)
            axes.xaxis.set_label_coords(0.5, -0.3 / tall)
            axes.yaxis.set_label_coords(-0.68 / width, 0.5)
            axes.grid(axis="y")
            made.append(axes)
    return figure, made


def wrapped(name: str, letters: int) -> str:
    return textwrap.fill(name, letters, break_on_hyphens=False) if len(name) > letters else name


def rows(
    names: Sequence[str], columns: int = 1, *, row: float = 0.26, letters: int = 34, **margins: float
) -> tuple[Figure, list[Axes]]:
    """Panels side by side, with a named row for each of `names`, from the top. Row `i` is at y = i."""
    labels = [wrapped(name, letters) for name in names]
    lines = [label.split("\n") for label in labels]
    left = 0.3 + _LETTER * max(len(line) for each in lines for line in each)
    height = max(row, 0.06 + 0.15 * max(map(len, lines))) * (len(names) + 0.2)
    figure, made = panels([height], columns, **{"left": left, "across": 0.45} | margins)
    made[0].set_yticks(range(len(names)), labels)
    for axes in made[1:]:
        axes.set_yticks([])
    for axes in made:
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.grid(False, axis="y")
        axes.grid(axis="x")
    return figure, made


def whiskers(
    axes: Axes, x: ArrayLike, y: ArrayLike, errors: ArrayLike, *, along: str, colour: str = INK
) -> None:
    """95% intervals, from standard errors. One that is not known is left out."""
    middle, at = (x, y) if along == "x" else (y, x)
    middle, half = np.asarray(middle, float), Z * np.asarray(errors, float)
    spans(axes, at, middle - half, middle + half, along=along, colour=colour)


def spans(axes: Axes, at: ArrayLike, lows: ArrayLike, highs: ArrayLike, *, along: str, colour: str) -> None:
    """Whiskers between given ends, as one broken line."""
    gaps = np.full(np.shape(at), np.nan)
    ends, beside = np.column_stack([lows, highs, gaps]), np.column_stack([at, at, gaps])
    ends[~(ends[:, 1] > ends[:, 0])] = np.nan
    line = (ends.ravel(), beside.ravel()) if along == "x" else (beside.ravel(), ends.ravel())
    axes.plot(*line, color=colour, linewidth=1, marker="|" if along == "x" else "_", markersize=5)


def notes_beside(axes: Axes, heading: str, notes: Sequence[str]) -> None:
    """A column of text to the right of named rows."""
    axes.annotate(heading, (1, 1), (8, 3), "axes fraction", "offset points", color=GREY)
    for row, note in enumerate(notes):
        axes.annotate(note, (1, row), (8, 0), ("axes fraction", "data"), "offset points", va="center")


def legend(axes: Axes, entries: Sequence[tuple[Any, str]], columns: int | None = None) -> None:
    """Above the axes. Labels are set afterwards, since matplotlib drops one that starts with an underscore."""
    box = axes.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns or len(entries),
        borderaxespad=0.2,
        borderpad=0,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.3,
    )
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set_text(label)


def nothing(message: str = "No load was lost, so there is nothing to draw.") -> Figure:
    figure = Chart((WIDTH, 0.8))
    figure.text(0.5, 0.5, message, ha="center", va="center", color=GREY)
    return figure


def colour_bar(axes: Axes, colours: ScalarMappable, label: str) -> None:
    """To the right of axes that leave a margin of 1.3 inches."""
    box = axes.get_position()
    bar = axes.figure.add_axes((box.x1 + 0.15 / WIDTH, box.y0, 0.13 / WIDTH, box.height))
    axes.figure.colorbar(colours, bar).outline.set_visible(False)
    if isinstance(colours.norm, LogNorm):
        log_ticks(bar.yaxis, *bar.get_ylim())
    else:
        plain(bar.yaxis, 4)
    bar.set_ylabel(label)
    bar.yaxis.set_label_coords(6.2, 0.5)
