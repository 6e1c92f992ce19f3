"""How the estimates settled as draws were added."""

import numpy as np
from matplotlib.figure import Figure

from simulator.common.arrays import Floats
from simulator.report.charts import canvas
from simulator.report.charts.canvas import BLUE, SKY, chart, nothing
from simulator.report.intervals import Z
from simulator.report.stored import StoredResult
from simulator.report.verdict import target_of
from simulator.report.wording import axis_label
from simulator.results.estimates import variance_of_mean

_POINTS = 80


def running_estimate(years: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Counts of draws from 2 up, with the mean and the standard error that a run of each would have given."""
    draws = np.unique(np.linspace(0, years.shape[1], _POINTS + 1).round().astype(int).clip(2))
    starts = np.append(0, draws[:-1])
    sums, squares = (np.add.reduceat(each, starts, axis=1).cumsum(axis=1) for each in (years, years**2))
    variances = [
        weights**2 @ variance_of_mean(sums[:, i], squares[:, i], n) for i, n in enumerate(draws.tolist())
    ]
    return draws, weights @ sums / draws, np.sqrt(variances)


@chart
def convergence(stored: StoredResult) -> Figure:
    """Plot how the estimates converged as draws were added.

    Parameters
    ----------
    result : Result, str or path-like
        A result with simulated years, such as that of `run`, or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The loss-of-load expectation (LOLE) in days and the expected unserved energy (EUE) in MWh, with their
        95% intervals, against the number of draws for each scenario.

    Examples
    --------
    >>> import simulator
    >>> from simulator import report
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> figure = report.convergence(simulator.run(study))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['LOLE (days a year)', 'EUE (MWh a year)']
    """
    stored.require(stored.is_simulated, "simulated years")
    summary, dataset = stored.summary, stored.dataset
    if not summary["years_with_loss"]:
        return nothing()
    if summary["draws"] < 3:
        return nothing("With fewer than three draws, there is no trend to show.")
    figure, made = canvas.panels([1.8], 2, top=0.3)
    target = target_of(summary)
    for axes, name in zip(made, ("lole_days", "eue_mwh"), strict=True):
        draws, mean, error = running_estimate(stored.years(name), dataset["weight"].values)
        band = axes.fill_between(draws, mean - Z * error, mean + Z * error, color=SKY, alpha=0.4, linewidth=0)
        entries = [(axes.plot(draws, mean, color=BLUE)[0], "Estimate"), (band, "95% interval")]
        # The first few draws swing so widely that they would flatten the rest.
        most = 1.25 * (mean + Z * error)[len(draws) // 8 :].max()
        if name == target.metric and target.is_comparable and target.value < 3 * most:
            entries.append((axes.axhline(target.value, **canvas.TARGET_LINE), "Target"))
            most = max(most, 1.15 * target.value)
        canvas.plain(axes.xaxis, 4, whole=True)
        axes.set(
            xlim=(0, draws[-1]),
            ylim=(0, most),
            xlabel="Draws for each scenario",
            ylabel=axis_label(name, summary),
        )
        canvas.legend(axes, entries if axes is made[0] or len(entries) > 2 else entries[:2])
    return figure
