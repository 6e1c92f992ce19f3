"""Reading a study's hourly series, and laying them on its scenarios."""

from collections.abc import Mapping
from typing import NamedTuple

from simulator.loading.inputs import Inputs
from simulator.loading.sections.areas import load_options, warn_of_shared_columns, with_shared_scenarios
from simulator.loading.sections.checks import (
    check_load,
    check_megawatts,
    check_profile,
    check_temperature,
    refuse_values,
)
from simulator.loading.sections.scenarios import ColumnScenarios, Scenarios
from simulator.loading.sections.weather import WeatherYears
from simulator.loading.settings.load import AreaSection
from simulator.loading.settings.study import Settings
from simulator.readers.series import Series, SeriesOptions
from simulator.system.resources import Resources
from simulator.system.scenarios import ScenarioSeries
from simulator.system.table import Table

_UNITS = {"load": ("MW",), "imports": ("MW",), "temperature": ("C",), "profile": ("MW", "fractions")}


class _Wanted(NamedTuple):
    kind: str
    options: SeriesOptions | None


def read_scenarios(
    settings: Settings, areas: Mapping[str, AreaSection], resources: Resources, lines: Table, inputs: Inputs
) -> tuple[Scenarios, dict[str, ScenarioSeries]]:
    """The scenarios with their loads, and the other series laid on them, by study key."""
    problems, long_histories = inputs.problems, settings.weather is not None
    wanted, read = _wanted(settings, areas, inputs), dict[str, Series]()
    # A planned outage takes a rating to 0 from one hour to the next, and an outage rate may jump as well.
    stepped = {*resources.units["profile"], *resources.units["outage_profile"], *lines["profile"]}
    ratings = {f"profiles.{name}" for name in stepped}
    for key, (kind, options) in wanted.items():
        with problems.caught():
            shared = "load" if kind == "load" else None
            series = inputs.series(
                key,
                options,
                keep_gaps=long_histories,
                units=_UNITS[kind],
                default_data=shared,
                may_jump=key in ratings,
            )
            _check_values(key, kind, series, resources, lines, inputs)
            read[key] = series
    load_keys = [key for key, each in wanted.items() if each.kind == "load"]
    if not read.keys() >= set(wanted if long_histories else load_keys):
        problems.stop_if_any()

    loads, others = {key: read.pop(key) for key in load_keys}, read
    scenarios: Scenarios
    if areas:
        warn_of_shared_columns(loads, areas, inputs)
    if settings.weather:
        scenarios = WeatherYears(loads, others, settings.weather, settings, inputs)
    else:
        scenarios = ColumnScenarios(with_shared_scenarios(loads) if areas else loads, settings, problems)
    aligned = {}
    for key, series in others.items():
        with problems.caught():
            aligned[key] = scenarios.align(series)
    return scenarios, aligned


def _wanted(settings: Settings, areas: Mapping[str, AreaSection], inputs: Inputs) -> dict[str, _Wanted]:
    wanted = {f"areas.{name}": _Wanted("load", load_options(area, settings)) for name, area in areas.items()}
    wanted = wanted or {"load": _Wanted("load", settings.load)}
    wanted |= {f"profiles.{name}": _Wanted("profile", each) for name, each in settings.profiles.items()}
    for prefix, section in {"": settings, **{f"areas.{name}.": area for name, area in areas.items()}}.items():
        for kind in ("temperature", "imports"):
            if getattr(section, kind) is not None or inputs.has(prefix + kind, None):
                wanted[prefix + kind] = _Wanted(kind, getattr(section, kind))
    return wanted


def _check_values(
    key: str, kind: str, series: Series, resources: Resources, lines: Table, inputs: Inputs
) -> None:
    if kind == "load":
        check_load(series)
    elif kind == "temperature":
        check_temperature(series)
    elif kind == "imports":
        check_megawatts(series)
    else:
        _check_profile(key.removeprefix("profiles."), series, resources, lines, inputs)


def _check_profile(name: str, series: Series, resources: Resources, lines: Table, inputs: Inputs) -> None:
    values = series.frame.to_numpy()
    is_rate, is_refill = (
        name in resources.units["outage_profile"],
        name in resources.storage["refill_profile"],
    )
    is_factor = any(name in table["profile"] for table in (resources.variable, resources.units, lines))
    is_inflow = name in resources.combination["profile"]
    if is_rate:
        refuse_values(
            series,
            values >= 1,
            "is not a valid outage probability, which must be below 1",
            f"If the values are in percent, set {series.keys.set('divide_by', 100)}. For an outage that is "
            "certain, use the unit's profile or a maintenance schedule.",
        )
    if is_refill:
        refuse_values(
            series,
            values > 1,
            "is above 1, but a refill_profile is a share of mwh",
            f"Use shares from 0 to 1, or set {series.keys.name('divide_by')}.",
        )
    check_profile(series, is_inflow=is_inflow and not is_factor, problems=inputs.problems)
    if not (is_rate or is_refill or is_factor or is_inflow):
        inputs.problems.warn(
            f"{inputs.document.locate('profiles', name)}: no resource has this profile, so it is not used."
        )
