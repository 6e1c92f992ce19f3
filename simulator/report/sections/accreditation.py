"""What `solve`, `elcc` and `accredit` found."""

import re
from collections.abc import Iterator

from simulator.common.formatting import (
    count,
    fixed,
    high_rating_note,
    irm_basis,
    labelled_name,
    number,
    solved_range,
    supported_value,
    undetected_note,
    weather_error,
)
from simulator.report import weather
from simulator.report.blocks import Block, PageSection, Picture, TableBlock, Tile, Tiles, first_of
from simulator.report.charts import accreditation as charts
from simulator.report.stored import StoredResult
from simulator.report.verdict import target_of
from simulator.report.wording import WHISKERS, Summary, in_full, with_interval
from simulator.results.formats import by_label
from simulator.results.metrics import SOLVED
from simulator.studies.elcc.methods import METHODS, SOURCE_METHOD

_SHOWN_RATINGS = 200
_UNSAMPLED = {"given": "given", "none": "not rated"}


def sections(stored: StoredResult) -> Iterator[PageSection]:
    summary = stored.summary
    if "units" in summary:
        yield PageSection("How much capacity is accredited?", _accredited(stored))
    if "ratings" in summary:
        yield PageSection("What is each class of resource worth?", _ratings(stored))
    if "solved_for" in summary:
        question = (
            "How much load can the system carry?"
            if summary["solved_for"] == "peak"
            else f"How much firm capacity does {'the area' if 'area' in summary else 'the system'} need?"
        )
        yield PageSection(question, _solved(stored))


def _solved(stored: StoredResult) -> Iterator[Block]:
    summary, target = stored.summary, target_of(stored.summary)
    tiles = []
    for name, (label, unit, times) in SOLVED.items():
        if f"{name}_std_error" in summary:
            span = with_interval(summary[name], summary[f"{name}_std_error"], times)[1]
            note = weather.tile_note(summary, name, times) or f"95% interval: {span}"
            tiles.append(Tile(label, supported_value(summary, name, times), unit, note))
    meets = f"{in_full(target.metric)} meets {target.words}"
    if summary["solved_for"] == "peak":
        said = f"The load was scaled to the highest peak at which {meets}."
    else:
        said = f"The search found the smallest firm capacity, such as firm imports, at which {meets}."
        said += " The answer is negative, which means that there is that much capacity to spare." * (
            summary["firm_mw"] < 0
        )
    yield f"{said} The whole report describes the system at that point."
    yield Tiles(tiles)
    if summary["solved_for"] == "peak":
        yield _margin_words(summary)
    if weather_error(summary, name := f"{summary['solved_for']}_mw"):
        yield f"{weather.TWO_ERRORS} {solved_range(summary)}"
        yield from undetected_note(weather_error(summary, each) for each in SOLVED)
        what = "the peak" if name == "peak_mw" else "the firm capacity"
        yield from weather.sentences(stored, stored.dataset[f"influence_{name}"].values, what, "MW")
    caption = (
        f"Every point is simulated with the same outages (common random numbers). {WHISKERS} search.csv lists all the "
        "points that were tried."
    )
    yield Picture("The search for the target", charts.search_curve(stored), caption)


def _margin_words(summary: Summary) -> str:
    said = (
        "The installed reserve margin (IRM) is the percentage by which installed capacity exceeds the solved 50/50 "
        f"peak. It is {irm_basis(summary)}."
    )
    if "fpr" in summary:
        said += (
            " The pool factor is the accredited capacity of all resources divided by that installed capacity. The "
            "forecast pool requirement (FPR) is the accredited capacity that is needed for each MW of peak load."
        )
    return said


def _rating_basis(summary: Summary) -> Iterator[str]:
    method = summary.get("method", "marginal")
    if summary["command"] == "accredit":
        if not any(row["source"] == "elcc" for row in summary["ratings"].values()):
            yield "No rating was simulated. The ratings shown here were given in the study."
            return
        yield "A class is rated by simulation, as follows, unless the study gives its rating."
    # An accreditation does not record the step or the metric of its ratings.
    step = f"{summary['step_mw']:g} MW" if "step_mw" in summary else "a small amount"
    held = in_full(summary["metric"]) if "metric" in summary else "reliability"
    if method == "marginal":
        yield (
            "Each class is rated by its marginal effective load-carrying capability (ELCC). The rating is the unserved "
            f"energy that is avoided by adding {step} of the class, as a percentage of that avoided by the same amount "
            "of perfect capacity. Perfect capacity is available in every hour."
        )
    elif method == "average":
        yield (
            "Each class is rated by its average effective load-carrying capability (ELCC). That is the constant load "
            f"that the whole class allows the system to add, with no change in {held}. The "
            "rating is that load as a percentage of the class's installed MW."
        )
    else:
        yield (
            "Each class is rated by its equivalent firm capacity, an alternative to effective load-carrying "
            "capability (ELCC). That is the perfect (always available) capacity that could replace the whole class, "
            f"with no change in {held}. The rating is that capacity as a percentage of the "
            "class's installed MW."
        )
    if summary["command"] == "accredit":
        yield re.sub("`(.*?)`", r"“\1”", SOURCE_METHOD)


def _ratings(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    ratings = by_label(charts.ratings_of(summary))
    yield from _rating_basis(summary)
    caption = f"{WHISKERS} Some may be too short to see. "
    caption += first_of(len(ratings), charts.SHOWN_CLASSES, "classes", "ratings.csv")
    caption += " The chart keeps the classes with the most installed MW." * (
        len(ratings) > charts.SHOWN_CLASSES
    )
    yield Picture(
        METHODS[summary["method"]] if summary["command"] == "elcc" else "Class ratings",
        charts.class_ratings(stored),
        caption,
    )
    whole = summary["command"] == "elcc" and summary["method"] != "marginal"
    has_weather = any(map(weather_error, ratings.values()))
    influential = _influential_years(stored) if has_weather and "influence_rating" in stored.dataset else {}
    rows = []
    for name, row in list(ratings.items())[:_SHOWN_RATINGS]:
        span = with_interval(row["value"], row["std_error"], 100)[1]
        worth = with_interval(row["mw"], row["mw_std_error"]) if whole else ()
        rows.append(
            [
                name,
                number(row["installed_mw"]),
                supported_value(row, times=100),
                _UNSAMPLED.get(row.get("source", ""), span),
                *worth,
                *[weather_error(row, times=100) or "-"] * has_weather,
                *([influential[name]] if influential else []),
            ]
        )
    span_heading = weather.interval_heading(has_weather)
    headers = [
        "Class",
        "Installed MW",
        "Rating (%)",
        span_heading,
        *["Capacity value (MW)", span_heading] * whole,
    ]
    headers += ["Weather error\n(points)"] * has_weather + ["Most influential\nyear (points)"] * bool(
        influential
    )
    caption = (
        "The weather error is the standard error, in percentage points, that comes from the choice of weather years. "
        "More draws narrow the interval, but do not reduce the weather error. "
    ) * has_weather
    caption += (
        "The last column names the weather year whose removal would change the rating most, and gives that change. "
    ) * bool(influential)
    caption += first_of(len(ratings), _SHOWN_RATINGS, "classes", "ratings.csv")
    yield TableBlock("Ratings and their uncertainty", headers, rows, 1, caption)
    yield from undetected_note(map(weather_error, ratings.values()))
    values = ((name, row["value"]) for name, row in ratings.items())
    yield from high_rating_note(values, "areas" in summary, "100%")
    for name, row in ratings.items():
        if row.get("diversity_benefit_mw") is not None:
            value, span = with_interval(row["diversity_benefit_mw"], row["diversity_benefit_mw_std_error"])
            yield (
                f"The diversity benefit of “{name}” is {value} MW (95% interval: {span}). That is the capacity "
                "value of its classes together, less the sum of their separate values. Each class is rated with the "
                "others in the system."
            )


def _influential_years(stored: StoredResult) -> dict[str, str]:
    found = {}
    for (name, row), years in zip(
        stored.summary["ratings"].items(), stored.dataset["influence_rating"].values, strict=True
    ):
        year, change = weather.contributions(stored, years).most_influential()
        found[labelled_name(name, row)] = f"{year}: {100 * change:+.1f}"
    return found


def _accredited(stored: StoredResult) -> Iterator[Block]:
    summary, units = stored.summary, stored.summary["units"]
    built = [row for row in units.values() if not row.get("candidate")]
    accredited_mw, installed_mw = (sum(row[key] for row in built) for key in ("accredited_mw", "mw"))
    part = f"{accredited_mw / installed_mw:.1%} of installed capacity" if installed_mw else ""
    yield Tiles(
        [
            Tile("Accredited capacity", number(accredited_mw), "MW", part),
            Tile("Installed capacity", number(installed_mw), "MW", count(len(built), "resource")),
        ]
    )
    yield (
        "A resource's accredited MW is its installed MW, times its class's rating, times an "
        "adjustment for its own performance."
    )
    yield Picture(
        "Accredited and installed capacity",
        charts.accredited_capacity(stored),
        f"{WHISKERS} Only classes with a simulated rating have them.",
    )
    largest = sorted(units.items(), key=lambda item: -item[1]["accredited_mw"])[: charts.SHOWN_RESOURCES]
    rows = [
        [
            labelled_name(name, row),
            row["class"],
            number(row["mw"]),
            f"{100 * row['rating']:.1f}",
            f"{row['adjustment']:.3f}",
            f"{row['accredited_mw']:,.2f}",
        ]
        for name, row in largest
    ]
    headers = ["Resource", "Class", "Installed MW", "Rating (%)", "Adjustment", "Accredited MW"]
    caption = first_of(len(units), len(rows), "resources", "units.csv")
    if any(
        row["table"] == "storage" and summary["ratings"][row["class"]]["source"] == "elcc"
        for _, row in largest
    ):
        caption += (
            " A storage resource may show a higher rating than its class. The class's mean derating is taken out of "
            "the rating, because the resource's adjustment already includes its own derating."
        )
    yield TableBlock("Resources, largest first", headers, rows, 2, caption)
    if "adjustments" in summary:
        yield from _adjustments(stored)


def _adjustments(stored: StoredResult) -> Iterator[Block]:
    summary, years = stored.summary, stored.summary["windows_used"]["years"]
    names, kinds = charts.largest_adjusted(summary), charts.window_kinds(summary)
    caption = (
        f"An adjustment is a resource's output per MW in the performance windows of {years[0]} to {years[-1]}, divided "
        "by that of its class. The windows are the hours in which output is measured. Lines show one standard "
        "deviation between years. If a resource's markers are far apart, its adjustment depends on the "
        "choice of windows."
    )
    yield Picture(
        "Variable resources' adjustments, under each kind of window", charts.adjustments(stored), caption
    )
    rows = [
        [
            name,
            summary["adjustments"][name]["class"],
            *(fixed(summary["adjustments"][name][f"{kind}_adjustment"], 3) for kind in kinds),
        ]
        for name in names
    ]
    cut = first_of(len(summary["adjustments"]), len(names), "variable resources", "adjustments.csv")
    yield TableBlock("The adjustments", ["Resource", "Class", *kinds.values()], rows, 2, cut)
