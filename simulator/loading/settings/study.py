"""The keys of a study file."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Field, field_validator, model_validator

from simulator.common.names import find
from simulator.common.size_limits import MAX_MW, MAX_YEARS
from simulator.loading.settings.accreditation import AccreditationSection
from simulator.loading.settings.keys import (
    PJM_TIMEZONE,
    AnyCase,
    Day,
    Fraction,
    Megawatts,
    Number,
    PeakMegawatts,
    Section,
    TableFile,
    Whole,
    lowered,
    whole,
)
from simulator.loading.settings.limits import LimitsSection
from simulator.readers.series import SeriesOptions
from simulator.readers.series.zone_names import check_zone, find_zone
from simulator.system.calendar import DELIVERY_YEAR_FIRST_MONTH, WINTER_MONTHS, Calendar, delivery_year_label
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.products import MAX_WINTER_FACTOR, CallDays, Factor
from simulator.system.study import Estimator, StoragePolicy

STUDY_FORMAT = 1
Year = Annotated[Whole, Field(ge=1800, le=2200)]
Month = Annotated[Whole, Field(ge=1, le=12)]


def _count_or(*words: str, least: int) -> BeforeValidator:
    """For a key that takes a whole number or a word: one error for a mistake, where a union gives two."""

    def check(value: Any) -> Any:
        value = whole(lowered(value))
        if value in words or (type(value) is int and least <= value <= MAX_YEARS):
            return value
        raise ValueError(f"must be a whole number from {least}, or {' or '.join(map(repr, words))}")

    return BeforeValidator(check)


class StudySection(Section):
    name: str | None = Field(None, description="Shown with the results. Default: the file's name.")
    delivery_year: str | None = Field(None, description='Such as `"2027/28"`. Selects PJM\'s rules.')
    year: Year | None = Field(
        None,
        description="For a system outside PJM: the year on whose twelve months `[weather]` lays its years.",
    )
    first_month: Month | None = Field(None, description="The month in which `year` begins. Default: 1.")
    winter_months: list[Month] | None = Field(
        None,
        description="The others are summer. Default: November to April. PJM's product windows do not follow it.",
    )
    timezone: str | None = Field(
        None,
        description=f"Of days and clock hours. Default: `{PJM_TIMEZONE}` with a delivery year, else the zone that "
        "the load states, else UTC.",
    )
    draws: Whole = Field(100, ge=1, le=MAX_YEARS, description="Sampled years for each load scenario.")
    seed: Whole = Field(1, ge=0, lt=2**63, description="The same seed gives the same outages.")
    estimator: Annotated[Estimator, AnyCase] | None = Field(
        None,
        description='`"control-variate"` gives far smaller errors from the same years. Default: `"plain"`.',
    )

    @field_validator("delivery_year")
    @classmethod
    def _two_years(cls, value: str | None) -> str | None:
        if value is None:
            return None
        years = re.fullmatch(r"\s*((?:19|20|21)\d\d)\s*[/-]\s*(?:19|20|21)?(\d\d)\s*", value)
        if years is None or (int(years[1]) + 1) % 100 != int(years[2]):
            raise ValueError('must be two consecutive years, such as "2027/28"')
        return delivery_year_label(int(years[1]))

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str | None) -> str | None:
        return None if value is None else str(find_zone(check_zone(value)))

    @model_validator(mode="after")
    def _one_kind_of_year(self) -> Self:
        if self.delivery_year and (self.year or self.first_month):
            raise ValueError(
                "a delivery_year is from June to May, so year and first_month cannot go with it. Keep one"
            )
        return self

    def calendar(self, start: pd.Timestamp, hours: int, zone: str) -> Calendar:
        """Of these hours, with the study's seasons and years."""
        months = set(WINTER_MONTHS if self.winter_months is None else self.winter_months)
        winter = WINTER_MONTHS if months == set(WINTER_MONTHS) else tuple(sorted(months))
        first_month = (
            DELIVERY_YEAR_FIRST_MONTH if self.delivery_year else self.first_month or (self.year and 1)
        )
        return Calendar(start, hours, zone, winter, first_month)

    @property
    def first_year(self) -> int | None:
        return None if self.delivery_year is None else int(self.delivery_year[:4])

    @property
    def sets_zone(self) -> bool:
        return bool(self.timezone or self.delivery_year)

    @property
    def zone(self) -> str:
        """Of stamps that state none. Unless the study `sets_zone`, its days may follow the load's own."""
        return self.timezone or (PJM_TIMEZONE if self.delivery_year else "UTC")


class PeakSection(SeriesOptions):
    source_peak_mw: PeakMegawatts | None = Field(
        None,
        description="The 50/50 peak that the file stands for. Default: the median peak of the scenarios that "
        "have weight, from June to August with a delivery year.",
    )
    peak_mw: PeakMegawatts | None = Field(
        None,
        description="Scale the load so that the 50/50 peak is this. With `winter_peak_mw`, it is the summer's. "
        "Default: the file's own, plus `added_mw`.",
    )
    winter_peak_mw: PeakMegawatts | None = Field(
        None, description="Scale the winter's hours on their own, so that their 50/50 peak is this."
    )
    added_mw: Megawatts | None = Field(
        None,
        description="Flat load, such as data centres. It is part of both peaks, and does not follow the weather.",
    )


FirmMegawatts = Annotated[Number, Field(ge=-MAX_MW, le=MAX_MW)]


class AreaSection(PeakSection):
    """An area and its load. Its series keys default to those of `[load]`, whose peaks then scale all areas alike."""

    firm_mw: FirmMegawatts = Field(
        0.0, description="Always available in this area. Negative for a firm export."
    )
    imports: SeriesOptions | None = Field(None, description="Hourly net MW from outside the study.")
    temperature: SeriesOptions | None = Field(
        None, description="For the temperature curves of its units. Default: `[temperature]`."
    )


class NetworkSection(Section):
    lines: TableFile | None = Field(None, description="The lines between the areas.")
    interfaces: TableFile | None = Field(
        None, description="Limits on all the lines between two areas together."
    )
    scale: Annotated[Number, Field(ge=0, le=1e6)] = Field(
        1.0, description="Multiplies every limit. 0 isolates the areas."
    )


class LoadSection(PeakSection):
    uncertainty: Annotated[Fraction, Field(lt=1 / 3)] = Field(
        0.0, description="Standard deviation of load forecast error, as a fraction."
    )
    weights: dict[str, Annotated[Number, Field(ge=0, le=1e100)]] = Field(
        default_factory=dict,
        description="Relative weights by scenario, or by weather year. One not named weighs 1.",
    )


def _all_or_years(value: Any) -> Any:
    years = [value] if type(value) is int else lowered(value)
    listed = (
        isinstance(years, list)
        and years
        and all(type(year) is int and 1800 <= year <= 2200 for year in years)
    )
    if years != "all" and not listed:
        raise ValueError('must be "all", or years such as [2021, 2022]')
    return years


class WeatherSection(Section):
    """Makes the series long histories, which are cut into years and laid on the study's."""

    years: Annotated[list[int] | Literal["all"], BeforeValidator(_all_or_years)] = Field(
        "all", description="The years to use, each by the year in which it begins."
    )
    rotations: Whole = Field(
        6, ge=0, le=182, description="Each year is shifted by up to this many days each way."
    )
    detrend: bool = Field(True, strict=True, description="Bring each year's load to the level of the latest.")
    exclude: list[tuple[Day, Day]] | None = Field(
        None,
        description='Dates that say nothing of base load, as `[["2020-03-15", "2020-06-30"]]`, ends included.',
    )
    factors: dict[str, Annotated[Number, Field(ge=0.1, le=10)]] | None = Field(
        None,
        description="Factors on the load of some years or all, as `{ 2019 = 1.02 }`, in place of detrending's.",
    )

    @field_validator("exclude")
    @classmethod
    def _first_day_first(cls, value: list[tuple[date, date]] | None) -> list[tuple[date, date]] | None:
        if any(last < first for first, last in value or ()):
            raise ValueError("must give each span as [first day, last day]")
        return value


class HistorySeries(SeriesOptions):
    """A further history, beside the section's own file or in its place. It takes the series keys."""

    classes: list[str] | None = Field(
        None,
        min_length=1,
        description="The classes that all take its one column. Default: a column for each class.",
    )
    values: Annotated[Literal["availability", "outage"], AnyCase] = Field(
        "availability",
        description="Whether the values are the share that is available, or the share that is out.",
    )


class BinEdges(Section):
    """The inner edges of the bins of historical days, in degrees C. A season that is left out gets its own bins."""

    summer: list[Annotated[Number, Field(ge=-90, le=60)]] | None = Field(None, description="Of daily maxima.")
    winter: list[Annotated[Number, Field(ge=-90, le=60)]] | None = Field(None, description="Of daily minima.")

    @field_validator("summer", "winter")
    @classmethod
    def _each_once(cls, value: list[float] | None) -> list[float] | None:
        if value and len(set(value)) < len(value):
            raise ValueError("has an edge twice; give each once")
        return value and sorted(value)


class HistorySection(SeriesOptions):
    index: str | SeriesOptions | None = Field(
        None,
        description="The history's own weather index, a temperature as `[temperature]` is: the name of one of its "
        "columns (default: `index`, `temperature` or the like), or a series.",
    )
    least_days: Whole = Field(10, ge=1, description="A bin with fewer historical days joins a neighbour.")
    bin_edges: BinEdges | None = Field(
        None, description="Given bins, as `{ winter = [-15, -12, -9] }` in degrees C. They are never merged."
    )
    series: list[HistorySeries] | None = Field(
        None, description="A further history, beside the section's own file or in its place."
    )

    @field_validator("index", mode="before")
    @classmethod
    def _name_or_series(cls, value: Any) -> Any:
        return SeriesOptions.model_validate(value) if isinstance(value, dict) else value


class OutagesSection(Section):
    temperature_curves: TableFile | None = Field(
        None, description="Outage rates by class and temperature, or a column of them for each class."
    )
    history: HistorySection | None = Field(
        None,
        description="Hourly availability per MW, a column for each class of units or variable resources.",
    )
    sampled: list[Annotated[Literal["storage", "combination", "demand"], AnyCase]] | None = Field(
        None,
        description="The tables whose rows fail and are repaired as units do, in place of a constant derate: any of "
        '`"storage"`, `"combination"` and `"demand"`.',
    )


class MaintenanceSection(Section):
    schedule: TableFile | None = Field(None, description="Planned outages, by unit or by class and week.")
    date_order: Annotated[Literal["mdy", "dmy"], AnyCase] | None = Field(
        None, description="How to read a date like 01/02/2028, where no row settles it."
    )


class ResourcesSection(Section):
    units: TableFile | None = Field(None, description="Generating units, with forced outages.")
    variable: TableFile | None = Field(
        None, description="Wind, solar and other output that follows a profile."
    )
    storage: TableFile | None = Field(None, description="Limited-duration resources.")
    combination: TableFile | None = Field(None, description="A generator and storage behind one limit.")
    demand: TableFile | None = Field(None, description="Demand resources.")
    firm_mw: FirmMegawatts = Field(
        0.0, description="Always available: imports, or an LDA's CETL. Negative for a firm export."
    )

    @property
    def files(self) -> dict[str, TableFile | None]:
        return {kind: getattr(self, kind) for kind in RESOURCE_TABLES}


class DemandResponseSection(Section):
    winter_factors: list[Annotated[Number, Field(ge=0, le=MAX_WINTER_FACTOR)]] | None = Field(
        None,
        min_length=24,
        max_length=24,
        description="F in each clock hour of winter, from the hour beginning at midnight.",
    )
    registrations: TableFile | None = Field(
        None, description="With `metered`, gives the winter factors in place of `winter_factors`."
    )
    metered: SeriesOptions | None = Field(None, description="Metered MW, a column for each registration.")


class WindowSection(Section):
    months: list[Month] = Field(list(range(1, 13)), min_length=1, description="Months, 1 to 12.")
    hours: tuple[Whole, Whole] = Field((0, 24), description="`[10, 22]` is the hours beginning 10 to 21.")

    @field_validator("hours")
    @classmethod
    def _within_a_day(cls, value: tuple[int, int]) -> tuple[int, int]:
        if not 0 <= value[0] < value[1] <= 24:
            raise ValueError("must be [opens, closes] within 0 to 24; over midnight, give two windows")
        return value


class ProductSection(Section):
    """A key left out keeps the built-in product's value. A new product starts with no window and no limit."""

    windows: list[WindowSection] | None = Field(
        None, description="Such as `[{ months = [6, 7, 8, 9], hours = [12, 20] }]`."
    )
    days: Annotated[CallDays, AnyCase] | None = Field(
        None, description="`working-days` are weekdays but NERC holidays."
    )
    calls: Annotated[int | Literal["any"], _count_or("any", least=0)] | None = Field(
        None,
        description="Calls a year. In a calendar longer than a year, they renew on 1 June, or with "
        "`study.first_month`.",
    )
    call_hours: Annotated[int | Literal["any"], _count_or("any", least=1)] | None = Field(
        None, description="Hours that a call lasts."
    )
    factor: Annotated[Factor, AnyCase] | None = Field(
        None, description="F: load over the 50/50 peak; that in summer and `winter_factors` in winter; or 1."
    )


class DispatchSection(Section):
    order: list[Annotated[Literal["demand", "storage"], AnyCase]] = Field(
        ["demand", "storage"], description="Which meets a shortfall first."
    )
    storage_policy: Annotated[StoragePolicy, AnyCase] = Field(
        "duration",
        description="Longest duration first, or level the hours of output that each resource has left.",
    )

    @field_validator("order")
    @classmethod
    def _each_once(cls, value: list[str]) -> list[str]:
        if sorted(value) != ["demand", "storage"]:
            raise ValueError('must be ["demand", "storage"] or ["storage", "demand"]')
        return value


class OutputSection(Section):
    hourly: Annotated[int | Literal["all", "none"], _count_or("all", "none", least=0)] = Field(
        20, description="Keep every hourly state of this many of the worst years."
    )
    window_threshold: Annotated[Fraction, Field(gt=0)] = Field(
        0.01, description="The LOLP from which an hour counts toward performance windows."
    )


class Settings(Section):
    """A whole study file."""

    format: Whole = Field(STUDY_FORMAT, description="The version of the file's format.")
    study: StudySection = StudySection()
    load: LoadSection = Field(LoadSection(), description="A time column, then MW for each load scenario.")
    profiles: dict[str, SeriesOptions] = Field(
        default_factory=dict,
        description="Output per MW: one column for all scenarios, or one named for each.",
    )
    temperature: SeriesOptions | None = Field(None, description="Air temperature, for the outage models.")
    imports: SeriesOptions | None = Field(
        None,
        description="Hourly net MW, negative for exports. It adds to `firm_mw`, and is not installed capacity.",
    )
    weather: WeatherSection | None = None
    areas: dict[str, AreaSection] | None = None
    network: NetworkSection | None = None
    resources: ResourcesSection = ResourcesSection()
    outages: OutagesSection = OutagesSection()
    maintenance: MaintenanceSection = MaintenanceSection()
    scale: dict[str, Annotated[Number, Field(ge=0, le=1e6)]] = Field(
        default_factory=dict, description="Multiplies the MW and MWh of a class."
    )
    demand_response: DemandResponseSection = DemandResponseSection()
    products: dict[str, ProductSection] = Field(
        default_factory=dict, description="Changes a demand product, or adds one."
    )
    dispatch: DispatchSection = DispatchSection()
    output: OutputSection = OutputSection()
    accreditation: AccreditationSection = AccreditationSection()
    limits: LimitsSection = LimitsSection()

    @field_validator("format")
    @classmethod
    def _known_format(cls, value: int) -> int:
        if value != STUDY_FORMAT:
            raise ValueError(
                f"is not a format that this version reads; write {STUDY_FORMAT}, or upgrade rasim"
            )
        return value

    def scale_of(self, resource_class: str) -> float:
        name = find(resource_class, self.scale)
        return 1.0 if name is None else self.scale[name]
