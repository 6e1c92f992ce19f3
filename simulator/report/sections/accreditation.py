"""What `solve`, `elcc` and `accredit` found."""

from collections.abc import Iterator

from simulator.common.formatting import count, fixed, irm_basis, labelled_name, number, weather_error
from simulator.report import weather
from simulator.report.blocks import Block, PageSection, Picture, TableBlock, Tile, Tiles, first_of
from simulator.report.charts import accreditation as charts
from simulator.report.stored import StoredResult
from simulator.report.verdict import target_of
from simulator.report.wording import Summary, with_interval
from simulator.results.formats import by_label
from simulator.results.metrics import METRICS, SOLVED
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
            "How much load can it carry?"
            if summary["solved_for"] == "peak"
            else "How much firm capacity does it need?"
        )
        yield PageSection(question, _solved(stored))


def _solved(stored: StoredResult) -> Iterator[Block]:
    summary, target = stored.summary, target_of(stored.summary)
    tiles = []
    for name, (label, unit, times) in SOLVED.items():
        if f"{name}_std_error" in summary:
            value, span = with_interval(summary[name], summary[f"{name}_std_error"], times)
            tiles.append(
                Tile(label, value, unit, f"95% interval: {span}{weather.note(summary, name, times)}")
            )
    yield Tiles(tiles)
    meets = f"{METRICS[target.metric].label} is within {target.words}"
    if summary["solved_for"] == "peak":
        said = (
            f"This is the highest peak load at which {meets}. The reserve margin is by how much capacity "
            f"exceeds that peak, {irm_basis(summary)}."
        )
    else:
        said = f"This is the least firm capacity, such as imports, with which {meets}."
        said += " It is negative: the area has that much to spare." * (summary["firm_mw"] < 0)
    if "fpr" in summary:
        said += (
            " The pool factor is accredited MW over that capacity, and the pool requirement is "
            "accredited MW over the peak."
        )
    yield f"{said} The whole report describes the system at that point."
    if weather_error(summary, name := f"{summary['solved_for']}_mw"):
        yield from weather.sentences(stored, stored.dataset[f"influence_{name}"].values, "the answer", "MW")
    caption = "All points use common random numbers. Whiskers are 95% intervals. search.csv has all the points tried."
    yield Picture("The search", charts.search_curve(stored), caption)


def _rating_basis(summary: Summary) -> str:
    if summary["command"] == "accredit":
        method = summary.get("method", "marginal")
        return f"A rating is either given by the study, or simulated by the method {method}. {SOURCE_METHOD}".replace(
            "`", ""
        )
    if summary["method"] == "marginal":
        return (
            f"A class's marginal effective load-carrying capability (ELCC) is the unserved energy that "
            f"{summary['step_mw']:g} MW more of it would save, as a share of what as much perfect capacity would save."
        )
    held = METRICS[summary["metric"]].label
    if summary["method"] == "average":
        return (
            "A class's rating is the constant load that the whole class lets the system add at the "
            f"same {held}, per installed MW."
        )
    return (
        "A class's rating is the perfect capacity that could stand in for the whole class at the "
        f"same {held}, per installed MW."
    )


def _ratings(stored: StoredResult) -> Iterator[Block]:
    summary = stored.summary
    ratings = by_label(charts.ratings_of(summary))
    yield _rating_basis(summary)
    caption = "Whiskers are 95% intervals, and some are too short to see. "
    caption += "A class can pass 100% if it gives more than its nominal MW in the riskiest hours. " * any(
        row["value"] > 1 for row in ratings.values()
    )
    caption += first_of(len(ratings), charts.SHOWN_CLASSES, "classes, the largest", "ratings.csv")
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
        value, span = with_interval(row["value"], row["std_error"], 100)
        worth = with_interval(row["mw"], row["mw_std_error"]) if whole else ()
        rows.append(
            [
                name,
                number(row["installed_mw"]),
                value,
                _UNSAMPLED.get(row.get("source", ""), span),
                *worth,
                *[weather_error(row, times=100) or "-"] * has_weather,
                *([influential[name]] if influential else []),
            ]
        )
    headers = ["Class", "Installed MW", "Rating (%)", "95% interval", *["Worth (MW)", "95% interval"] * whole]
    headers += ["Weather error"] * has_weather + ["Change without the most influential year"] * bool(
        influential
    )
    yield TableBlock(
        "The ratings", headers, rows, 1, first_of(len(ratings), _SHOWN_RATINGS, "classes", "ratings.csv")
    )
    for name, row in ratings.items():
        if row.get("diversity_benefit_mw") is not None:
            value, span = with_interval(row["diversity_benefit_mw"], row["diversity_benefit_mw_std_error"])
            yield (
                f"The diversity benefit of “{name}” is {value} MW (95% interval: {span}). That is what its classes are "
                "worth together, less the sum of what each is worth with the others in place."
            )


def _influential_years(stored: StoredResult) -> dict[str, str]:
    found = {}
    for (name, row), years in zip(
        stored.summary["ratings"].items(), stored.dataset["influence_rating"].values, strict=True
    ):
        year, change = weather.contributions(stored, years).most_influential()
        found[labelled_name(name, row)] = f"{100 * change:+.1f} ({year})"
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
        "Whiskers are the 95% intervals of simulated ratings.",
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
        caption += " Storage is rated above its class here, since its adjustment includes its derating."
    yield TableBlock("Resources, largest first", headers, rows, 2, caption)
    if "adjustments" in summary:
        yield from _adjustments(stored)


def _adjustments(stored: StoredResult) -> Iterator[Block]:
    summary, years = stored.summary, stored.summary["windows_used"]["years"]
    names, kinds = charts.largest_adjusted(summary), charts.window_kinds(summary)
    caption = (
        f"Output in the windows from {years[0]} to {years[-1]}, over that of the class. Lines show one standard "
        "deviation from year to year. Where the marks of a resource differ, the choice of windows matters to it."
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
