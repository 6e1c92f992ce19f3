"""Is the system adequate?"""

from collections.abc import Iterator

import numpy as np

from simulator.common.formatting import number, plus_minus, supported_value, undetected_note, weather_error
from simulator.report import weather
from simulator.report.blocks import Block, Picture, TableBlock, Tile, Tiles, Warnings
from simulator.report.charts.risk import adequacy
from simulator.report.intervals import rests_on_few, risk_interval
from simulator.report.stored import StoredResult
from simulator.report.verdict import judge
from simulator.report.wording import Summary, between, sample, unit
from simulator.results.metrics import METRICS, sampling_warnings


def draw_warnings(stored: StoredResult) -> list[str]:
    summary = stored.summary
    if (
        not stored.is_simulated
        or not summary.get("is_random", True)
        or summary.get("estimator") == "control-variate"
    ):
        return []
    return sampling_warnings(stored.dataset["year_eue_mwh"].values, stored.dataset["weight"].values)


def blocks(stored: StoredResult) -> Iterator[Block]:
    summary, metrics = stored.summary, stored.summary["metrics"]
    yield judge(summary)
    if not any(metric["value"] for metric in metrics.values()):
        return
    if warnings := draw_warnings(stored):
        yield Warnings("There are too few draws", warnings)

    values = {name: supported_value(metric) for name, metric in metrics.items()}
    spans = {
        name: between(risk_interval(summary, name), metric["std_error"]) for name, metric in metrics.items()
    }
    # A simulation counts every day with a loss, so the count at daily peaks alone is no headline there.
    shown = [name for name in metrics if not (name == "lole_peak_hour_days" and stored.is_simulated)]
    notes = {
        name: weather.tile_note(metrics[name])
        or (f"95% interval: {spans[name]}" if stored.is_simulated else "By convolution, with no sampling")
        for name in shown
        if METRICS[name].headline
    }
    yield (
        "The loss-of-load expectation (LOLE) is the expected number of days on which some load is not served. "
        "Loss-of-load hours (LOLH) are the expected number of such hours, and expected unserved energy (EUE) is the "
        "expected energy that is not served."
    )
    yield Tiles(
        [Tile(METRICS[name].headline, values[name], unit(name, summary), notes[name]) for name in notes]
    )
    has_weather = any(map(weather_error, metrics.values()))
    if has_weather and "solved_for" not in summary:  # A solve's own section has explained them.
        yield weather.TWO_ERRORS
    yield from undetected_note(map(weather_error, metrics.values()))
    if not stored.is_simulated:
        yield Picture("The result against the target", adequacy(stored), "")
        lolh_hours = stored.dataset["lolp"].values.sum(axis=1)
        yield from weather.sentences(
            stored, np.c_[lolh_hours, lolh_hours], "LOLH", unit("lolh_hours", summary)
        )
        return
    caption = (
        "The confidence interval covers sampling error only. It does not cover errors in the inputs, or weather "
        "that differs from the study's."
    )
    if rests_on_few(summary):
        caption += f" It has been widened, because few simulated {sample(summary)}s lose load."
    if "area" not in summary:  # One area's target says nothing of the whole system.
        yield Picture("The result against the target", adequacy(stored), caption)
    if has_weather:
        yield from weather.sentences(stored, stored.years("lole_days"), "LOLE", unit("lole_days", summary))
    rows = [
        [
            METRICS[name].label + " (plain)" * (metrics[name].get("estimator") == "plain"),
            METRICS[name].meaning.capitalize(),
            unit(name, summary),
            values[name],
            spans[name],
            *[weather_error(metrics[name]) or "-"] * has_weather,
        ]
        for name in metrics
    ]
    if summary.get("estimator") == "control-variate":
        yield _estimator_words(metrics)
    spread = summary["between_weather_years"]["lole_days"]
    caption = "CVaR is the conditional value at risk, and ppm means parts per million."
    if spread:
        caption += (
            f" From one weather year to another, LOLE has a standard deviation of {number(spread, 2)} "
            f"{unit('lole_days', summary)}. More draws do not reduce that spread."
        )
    headers = ["Metric", "What it measures", "Unit", "Mean", weather.interval_heading(has_weather)]
    yield TableBlock(
        "All reliability metrics", [*headers, *["Weather error"] * has_weather], rows, 3, caption
    )


def _estimator_words(metrics: Summary) -> str:
    plain = {
        name: plus_minus({key: metrics[name][f"plain_{key}"] for key in ("value", "std_error")})
        for name in ("lole_days", "eue_mwh")
    }
    return (
        "The means are estimated with a control variate. A simpler system, whose means are known exactly, is "
        "simulated with the same outages, and its sampling error is used to correct the estimates. Without that "
        f"correction, LOLE is {plain['lole_days']} days and EUE is {plain['eue_mwh']} MWh, each with its standard "
        "error. Metrics that are marked “(plain)”, and the figures for single events, are not corrected."
    )
