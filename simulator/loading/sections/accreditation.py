"""From `[accreditation]` to its ratings and histories."""

import pandas as pd

from simulator.common.errors import suggest
from simulator.common.names import find, fold
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import check_one_column
from simulator.loading.settings.accreditation import WindowRuleSection
from simulator.loading.settings.study import Settings
from simulator.readers.series import SeriesOptions
from simulator.system.accreditation import Accreditation, HourlyHistory, WindowRule
from simulator.system.resources import Resources

_MOST_PER_MW = 1.5


def read_accreditation(settings: Settings, resources: Resources, inputs: Inputs) -> Accreditation:
    section, classes, ratings = settings.accreditation, resources.classes, dict[str, float]()
    for given, rating in section.class_ratings.items():
        name, place = find(given, classes), inputs.document.locate("accreditation", "class_ratings", given)
        if name in ratings:
            inputs.problems.add(f"{place}: the class {name!r} is rated twice. Keep one rating.")
        elif name:
            ratings[name] = rating
        else:
            inputs.problems.add(f"{place}: no resource is of the class {given!r}. {suggest(given, classes)}")

    histories: dict[str, HourlyHistory] = {}
    for key in ("output", "backcast", "load"):
        options = getattr(section, key)
        if inputs.has(f"accreditation.{key}", options) or options is not None:
            with inputs.problems.caught():
                read = (
                    _load(options, inputs)
                    if key == "load"
                    else _output(key, options, settings, resources, inputs)
                )
                histories[key] = read
    windows = section.windows
    return Accreditation(
        cbot=section.cbot,
        class_ratings=ratings,
        windows=WindowRule(**dict(windows)) if isinstance(windows, WindowRuleSection) else windows,
        recency=section.recency,
        years=tuple(sorted(set(section.years))) if section.years else None,
        **histories,
    )


def _load(options: SeriesOptions | None, inputs: Inputs) -> HourlyHistory:
    series = inputs.series("accreditation.load", options)
    check_one_column(series, "accreditation.load")
    return HourlyHistory(series.place, series.frame)


def _output(
    key: str, options: SeriesOptions | None, settings: Settings, resources: Resources, inputs: Inputs
) -> HourlyHistory:
    series = inputs.series(f"accreditation.{key}", options, keep_gaps=True)
    variable = resources.variable
    position = {fold(name): i for i, name in enumerate(variable["name"])}
    columns = {}
    for header, values in series.frame.items():
        if (i := position.get(fold(header))) is None:
            fix = suggest(header, list(variable["name"]))
            inputs.problems.warn(
                f"{series.place}: the column {header!r} is not a variable resource, and is not used. {fix}"
            )
            continue
        # The history is of the resource as it was built, so it grows with the resource.
        values = columns[variable["name"][i]] = values * settings.scale_of(variable["class"][i])
        if values.max() > _MOST_PER_MW * variable["mw"][i]:
            inputs.problems.warn(
                f"{series.locate(int(values.argmax()))}, column {header}: {series.frame[header].max():g} "
                "MW is far above "
                "the resource's size. Check its unit, or leave spikes out with valid_range."
            )
        elif variable["mw"][i] > 10 and 0 < values.max() <= 1:
            inputs.problems.warn(
                f"{series.place}: {header!r} never passes 1. This series must be in MW, not per MW."
            )
    return HourlyHistory(series.place, pd.DataFrame(columns, series.frame.index))
