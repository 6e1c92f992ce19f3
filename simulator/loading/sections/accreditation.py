"""From `[accreditation]` to its ratings and histories."""

import pandas as pd

from simulator.common.errors import suggest
from simulator.common.names import fold
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import by_known_class, check_one_column
from simulator.loading.settings.accreditation import WindowRuleSection
from simulator.loading.settings.study import Settings
from simulator.readers.series import SeriesOptions
from simulator.system.accreditation import Accreditation, HourlyHistory, WindowRule
from simulator.system.resources import Resources

_MOST_PER_MW = 1.5


def read_accreditation(settings: Settings, resources: Resources, inputs: Inputs) -> Accreditation:
    section = settings.accreditation
    ratings = by_known_class(
        section.class_ratings, resources.classes, "accreditation.class_ratings", "rated", inputs
    )

    histories: dict[str, HourlyHistory] = {}
    for key in ("output", "backcast", "load"):
        options = getattr(section, key)
        if inputs.has(f"accreditation.{key}", options) or options is not None:
            with inputs.problems.caught():
                histories[key] = (
                    _load(options, inputs)
                    if key == "load"
                    else _output(key, options, settings, resources, inputs)
                )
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
                f"{series.locate(int(values.argmax()))}, column {header}: {series.frame[header].max():g} MW is "
                "far above the resource's size. Check the unit of the series, or exclude spikes with valid_range."
            )
        elif variable["mw"][i] > 10 and 0 < values.max() <= 1:
            inputs.problems.warn(
                f"{series.place}: the column {header!r} never exceeds 1. This series must be in MW, not per MW, "
                "so check its unit."
            )
    return HourlyHistory(series.place, pd.DataFrame(columns, series.frame.index))
