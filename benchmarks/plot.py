"""Time against size, for the rows that have one."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from benchmarks.measurements import Row


def plot_scaling(rows: Sequence[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    series = {
        group: list(own) for group, own in groupby((row for row in rows if row.size), lambda row: row.group)
    }
    figure = Figure(figsize=(2.8 * len(series), 3), layout="constrained")
    for axes, (group, own) in zip(
        figure.subplots(1, len(series), squeeze=False)[0], series.items(), strict=True
    ):
        sizes, last = [row.size or 0 for row in own], own[-1]
        in_proportion = [last.value * size / sizes[-1] for size in sizes]
        axes.loglog(sizes, in_proportion, "--", color="0.6", label="in proportion")
        axes.loglog(sizes, [row.value for row in own], "o-", color="#0072B2", label="measured")
        axes.set_title(group, fontsize="medium")
        axes.set(xlabel=last.name.split(maxsplit=1)[-1], ylabel="seconds")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=110)
