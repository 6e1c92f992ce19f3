"""How a batch's cases compare."""

from collections import Counter
from collections.abc import Iterator

from simulator.common.formatting import count, supported_value, undetected_note, weather_error
from simulator.report import weather
from simulator.report.blocks import Block, Picture, TableBlock, Tile, Tiles, Warnings, cut_short, first_of
from simulator.report.cases import Cases, Measure
from simulator.report.charts.batch import SHOWN_CASES, SHOWN_KEYS, case_differences, cases_by_key
from simulator.report.intervals import risk_interval
from simulator.report.stored import StoredResult
from simulator.report.verdict import CUSTOMARY_DAYS, judge, target_of
from simulator.report.wording import WHISKERS, between, in_full, with_interval
from simulator.results.metrics import METRICS, RATING, batch_rating_note

_SHOWN_ROWS, _SHOWN_FAILURES, _CASES_ACROSS = 300, 20, 6
_STATES = {"meets": "Meets", "fails": "Misses", "unsure": "No verdict", "solved": "Solved to meet it"}


def blocks(stored: StoredResult) -> Iterator[Block]:
    cases, summary = Cases(stored), stored.summary
    states = {row["case"]: judge(own).state for row in cases.rows if (own := cases.own_summary(row))}
    tally = Counter(states.values())
    ended = f"{summary['failed']:,} failed to run" if summary["failed"] else "All finished"
    tiles = [Tile("Cases", f"{len(cases.rows):,}", "", ended)]
    if states and "solved" not in tally:
        tiles += [
            Tile("Meet the target", f"{tally['meets']:,}", "", "With 95% confidence"),
            Tile("Miss the target", f"{tally['fails']:,}", "", "With 95% confidence"),
            Tile(
                "Have no verdict",
                f"{tally['unsure']:,}",
                "",
                "Too close to the target, too few draws, or less than a year",
            ),
        ]
    yield Tiles(tiles)
    if "solved" in tally:
        own = next(filter(None, map(cases.own_summary, cases.rows)))
        target = target_of(own)
        yield f"Each case was solved so that {in_full(target.metric)} just meets {target.words}."
    elif states:
        yield (
            f"The target is the customary loss-of-load expectation (LOLE) of {CUSTOMARY_DAYS:g} days a year. The "
            "verdicts allow for sampling error only."
        )
    failures = [f"{row['case']}: {row['error']}" for row in cases.rows if row["status"] != "ok"]
    if failures:
        shown = cut_short(failures, _SHOWN_FAILURES, "failures", "batch.csv")
        yield Warnings(f"{count(len(failures), 'case')} failed to run", shown)
    if not cases.finished.any():
        return
    yield (
        f"The baseline case is “{summary['baseline']}”. Cases with the same seed are simulated with the same outages "
        "(common random numbers). A difference from the baseline is therefore usually much more precise than either "
        "of the two values."
    )
    weather_errors = [weather_error(row, measure.name) for row in cases.rows for measure in cases.leading()]
    if any(weather_errors):
        yield weather.TWO_ERRORS
    yield from undetected_note(weather_errors)
    keys = cases.varied_keys()
    for measure in cases.leading():
        if measure.name in METRICS:
            yield f"The following charts and table compare {in_full(measure.name)}."
        elif measure.name.startswith(RATING):
            yield "A rating is the capacity value of a class of resources, as a percentage of its installed MW."
        if keys:
            caption = (
                f"Each line joins cases that differ only in the setting on the horizontal axis. {WHISKERS} "
            )
            caption += first_of(len(keys), SHOWN_KEYS, "settings", "batch.csv")
            yield Picture(
                f"{measure.label} against the settings that were varied",
                cases_by_key(stored, measure.name),
                caption,
            )
        caption = (
            "If the whisker of a difference crosses 0, the difference may be due to sampling error alone. "
        )
        caption += first_of(len(cases.rows), SHOWN_CASES, "cases", "batch.csv")
        yield Picture(
            f"{measure.label} by case, and its difference from the baseline",
            case_differences(stored, measure.name),
            caption,
        )
        judged = measure.name == "lole_days"
        yield _table(
            cases, measure, {name: _STATES[state] for name, state in states.items()} if judged else {}
        )
    yield from _ratings(cases)
    yield from batch_rating_note(summary, "100%")


def _table(cases: Cases, measure: Measure, verdicts: dict[str, str]) -> TableBlock:
    rows, has_weather = [], any(weather_error(row, measure.name) for row in cases.rows)
    for row in cases.rows[:_SHOWN_ROWS]:
        (_, span), paired = (
            with_interval(row[name], row[f"{name}_std_error"], measure.times)
            for name in (measure.name, f"{measure.name}_difference")
        )
        if (run := cases.own_summary(row)) and measure.name in run["metrics"]:
            span = between(risk_interval(run, measure.name), row[f"{measure.name}_std_error"])
        own_weather = [weather_error(row, measure.name, measure.times) or "-"] * has_weather
        cells = [
            supported_value(row, measure.name, measure.times),
            span,
            *own_weather,
            *(("baseline", "") if row["case"] == cases.summary["baseline"] else paired),
        ]
        cells = cells if row["status"] == "ok" else ["failed", *[""] * (len(cells) - 1)]
        rows.append([row["case"], *cells, *[verdicts.get(row["case"], "")] * bool(verdicts)])
    headers = [
        "Case",
        "Value",
        weather.interval_heading(has_weather),
        *["Weather error"] * has_weather,
        "Difference",
        weather.interval_heading(has_weather),
        *["Target"] * bool(verdicts),
    ]
    return TableBlock(
        measure.heading, headers, rows, 1, first_of(len(cases.rows), _SHOWN_ROWS, "cases", "batch.csv")
    )


def _ratings(cases: Cases) -> Iterator[TableBlock]:
    names = [name for name in cases.summary["figures"] if name.startswith(RATING)]
    shown = [row for row in cases.rows if row["status"] == "ok"][:_CASES_ACROSS]
    rows = [
        [
            name.removeprefix(RATING),
            *("-" if row[name] is None else f"{100 * row[name]:.1f}" for row in shown),
        ]
        for name in names
    ]
    if rows:
        cut = first_of(int(cases.finished.sum()), _CASES_ACROSS, "cases", "batch.csv")
        yield TableBlock("Every class's rating (%)", ["Class", *(row["case"] for row in shown)], rows, 1, cut)
