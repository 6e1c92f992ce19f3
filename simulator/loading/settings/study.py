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
    """This section names the study, and sets its calendar and how it is sampled."""

    name: str | None = Field(
        None, description="The name that is shown with the results. The default is the name of the file."
    )
    delivery_year: str | None = Field(
        None,
        description='The PJM delivery year (June to May), such as `"2027/28"`. It selects PJM\'s rules for that '
        "year.",
    )
    year: Year | None = Field(
        None,
        description="The study year of a system outside PJM. `[weather]` maps each weather year onto its twelve "
        "months.",
    )
    first_month: Month | None = Field(
        None, description="The month in which `year` begins. The default is 1 (January)."
    )
    winter_months: list[Month] | None = Field(
        None,
        description="The months that count as winter. All other months are summer. The default is November to "
        "April. This key does not change the windows of PJM's demand products.",
    )
    timezone: str | None = Field(
        None,
        description=f"The time zone that defines days and clock hours. The default is `{PJM_TIMEZONE}` with a "
        "delivery year. Otherwise it is the zone that the load file states, or else UTC.",
    )
    draws: Whole = Field(
        100, ge=1, le=MAX_YEARS, description="The number of years to simulate for each load scenario."
    )
    seed: Whole = Field(
        1, ge=0, lt=2**63, description="The random seed. The same seed gives the same outages."
    )
    estimator: Annotated[Estimator, AnyCase] | None = Field(
        None,
        description='The way that metrics are estimated. `"control-variate"` usually gives much smaller '
        'standard errors from the same draws. The default is `"plain"`.',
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
        description="The 50/50 peak of the load as it is in the file. The default is the median peak of the "
        "scenarios whose weight is above 0. With a delivery year, those peaks are taken from June "
        "to August.",
    )
    peak_mw: PeakMegawatts | None = Field(
        None,
        description="The load is scaled to have this 50/50 peak. If `winter_peak_mw` is set, this is the summer "
        "peak. The default is the file's own peak plus `added_mw`.",
    )
    winter_peak_mw: PeakMegawatts | None = Field(
        None, description="The winter hours are scaled separately to have this 50/50 peak."
    )
    added_mw: Megawatts | None = Field(
        None,
        description="Constant load, such as data centres, that does not follow the weather. It is included in "
        "both `peak_mw` and `winter_peak_mw`.",
    )


FirmMegawatts = Annotated[Number, Field(ge=-MAX_MW, le=MAX_MW)]


class AreaSection(PeakSection):
    """Each of these sections defines one area of a multi-area study, and its load.

    An area's series keys default to those of `[load]`. The peaks in `[load]` scale all areas by the same factor.
    """

    firm_mw: FirmMegawatts = Field(
        0.0,
        description="Firm capacity that is always available in this area. Use a negative value for a firm "
        "export.",
    )
    imports: SeriesOptions | None = Field(
        None, description="This series gives the area's hourly net imports from outside the study, in MW."
    )
    temperature: SeriesOptions | None = Field(
        None,
        description="This series gives the air temperature for the temperature curves of the area's units. The "
        "default is `[temperature]`.",
    )


class NetworkSection(Section):
    """This section gives the transfer limits between the areas of a multi-area study."""

    lines: TableFile | None = Field(None, description="The table of tie lines between the areas.")
    interfaces: TableFile | None = Field(
        None,
        description="The table of interfaces. Each limits the total flow on all lines between two areas.",
    )
    scale: Annotated[Number, Field(ge=0, le=1e6)] = Field(
        1.0, description="A factor that multiplies every transfer limit. Set it to 0 to isolate the areas."
    )


class LoadSection(PeakSection):
    uncertainty: Annotated[Fraction, Field(lt=1 / 3)] = Field(
        0.0, description="The standard deviation of the load forecast error, as a fraction of load."
    )
    weights: dict[str, Annotated[Number, Field(ge=0, le=1e100)]] = Field(
        default_factory=dict,
        description="The relative weight of each scenario or weather year. Any that is not named has a weight "
        "of 1.",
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
    """With this section, each series is a long history that is cut into weather years and mapped to the study year."""

    years: Annotated[list[int] | Literal["all"], BeforeValidator(_all_or_years)] = Field(
        "all", description="The weather years to use. Each is named by the calendar year in which it begins."
    )
    rotations: Whole = Field(
        6,
        ge=0,
        le=182,
        description="Each weather year is also shifted by up to this many days, earlier and later. Each shift "
        "is a scenario.",
    )
    detrend: bool = Field(
        True,
        strict=True,
        description="If true, the load of each weather year is scaled to the level of the latest year.",
    )
    exclude: list[tuple[Day, Day]] | None = Field(
        None,
        description='Periods of unusual load to ignore when detrending, such as `[["2020-03-15", '
        '"2020-06-30"]]`. Both end dates are included.',
    )
    factors: dict[str, Annotated[Number, Field(ge=0.1, le=10)]] | None = Field(
        None,
        description="Factors that multiply the load of some or all weather years, such as `{ 2019 = 1.02 }`. "
        "They replace the factors that detrending estimates.",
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
        description="The classes that share the single column of this series. By default, each class has its "
        "own column.",
    )
    values: Annotated[Literal["availability", "outage"], AnyCase] = Field(
        "availability",
        description="Says whether the values are the share of capacity that is available or the share that is "
        "on outage.",
    )


class BinEdges(Section):
    """The inner edges of the bins of historical days, in degrees C. A season that is left out gets its own bins."""

    summer: list[Annotated[Number, Field(ge=-90, le=60)]] | None = Field(
        None, description="The bin edges for summer, as daily maximum temperatures."
    )
    winter: list[Annotated[Number, Field(ge=-90, le=60)]] | None = Field(
        None, description="The bin edges for winter, as daily minimum temperatures."
    )

    @field_validator("summer", "winter")
    @classmethod
    def _each_once(cls, value: list[float] | None) -> list[float] | None:
        if value and len(set(value)) < len(value):
            raise ValueError("has an edge twice; give each once")
        return value and sorted(value)


class HistorySection(SeriesOptions):
    index: str | SeriesOptions | None = Field(
        None,
        description="The weather index of the historical days, which is a temperature comparable to "
        "`[temperature]`. Give the name of a column in the history, or a separate series. The "
        "default is a column with a name such as `index` or `temperature`.",
    )
    least_days: Whole = Field(
        10,
        ge=1,
        description="A temperature bin with fewer historical days than this is merged with a neighbouring bin.",
    )
    bin_edges: BinEdges | None = Field(
        None,
        description="Your own bin edges in degrees C, such as `{ winter = [-15, -12, -9] }`. These bins are "
        "never merged.",
    )
    series: list[HistorySeries] | None = Field(
        None,
        description="Each entry adds a history, in addition to the file of `[outages.history]` or instead of "
        "it.",
    )

    @field_validator("index", mode="before")
    @classmethod
    def _name_or_series(cls, value: Any) -> Any:
        return SeriesOptions.model_validate(value) if isinstance(value, dict) else value


class OutagesSection(Section):
    """This section makes forced outages depend on the weather, or samples them for resources other than units."""

    temperature_curves: TableFile | None = Field(
        None,
        description="A table of forced outage rates by class and temperature. It may instead have one column of "
        "rates for each class.",
    )
    history: HistorySection | None = Field(
        None,
        description="This series gives historical hourly availability per MW, with a column for each class of "
        "units or variable resources. Each simulated day draws a historical day of similar "
        "temperature.",
    )
    sampled: list[Annotated[Literal["storage", "combination", "demand"], AnyCase]] | None = Field(
        None,
        description="The resource tables whose forced outages are sampled, as those of units are, instead of "
        'applied as a constant derate. List any of `"storage"`, `"combination"` and `"demand"`.',
    )


class MaintenanceSection(Section):
    """This section schedules planned outages. Otherwise, `maintenance_weeks` are placed to level weekly reserves."""

    schedule: TableFile | None = Field(
        None, description="A table of planned outages, given by unit or by class and week."
    )
    date_order: Annotated[Literal["mdy", "dmy"], AnyCase] | None = Field(
        None,
        description="The order of month and day in a date such as 01/02/2028. It is needed only if every date "
        "is ambiguous.",
    )


class ResourcesSection(Section):
    """This section names the resource tables. At least one table is required."""

    units: TableFile | None = Field(
        None, description="The table of generating units, which have random forced outages."
    )
    variable: TableFile | None = Field(
        None, description="The table of wind, solar and other resources whose output follows a profile."
    )
    storage: TableFile | None = Field(
        None, description="The table of storage and other limited-duration resources."
    )
    combination: TableFile | None = Field(
        None,
        description="The table of combination (hybrid) resources, in which a generator and storage share one "
        "output limit.",
    )
    demand: TableFile | None = Field(None, description="The table of demand response resources.")
    firm_mw: FirmMegawatts = Field(
        0.0,
        description="Firm capacity that is always available, such as imports or the Capacity Emergency Transfer "
        "Limit (CETL) of a Locational Deliverability Area (LDA). Use a negative value for a firm "
        "export.",
    )

    @property
    def files(self) -> dict[str, TableFile | None]:
        return {kind: getattr(self, kind) for kind in RESOURCE_TABLES}


class DemandResponseSection(Section):
    """This section sets how much demand response is available in winter."""

    winter_factors: list[Annotated[Number, Field(ge=0, le=MAX_WINTER_FACTOR)]] | None = Field(
        None,
        min_length=24,
        max_length=24,
        description="The share of nominated MW that is available in each of the 24 clock hours of a winter day "
        "(PJM's factor F). The first value is for the hour beginning at midnight.",
    )
    registrations: TableFile | None = Field(
        None,
        description="A table of registrations. The winter factors are computed from it and `metered`, instead "
        "of being given in `winter_factors`.",
    )
    metered: SeriesOptions | None = Field(
        None, description="This series gives metered load in MW, with a column for each registration."
    )


class WindowSection(Section):
    """Each entry in a product's `windows` is a period in which the product can be called."""

    months: list[Month] = Field(
        list(range(1, 13)),
        min_length=1,
        description="The months in which the window is open, numbered 1 to 12.",
    )
    hours: tuple[Whole, Whole] = Field(
        (0, 24),
        description="The clock hours at which the window opens and closes. `[10, 22]` is from 10:00 to 22:00.",
    )

    @field_validator("hours")
    @classmethod
    def _within_a_day(cls, value: tuple[int, int]) -> tuple[int, int]:
        if not 0 <= value[0] < value[1] <= 24:
            raise ValueError("must be [opens, closes] within 0 to 24; over midnight, give two windows")
        return value


class ProductSection(Section):
    """A key left out keeps the built-in product's value. A new product starts with no window and no limit."""

    windows: list[WindowSection] | None = Field(
        None,
        description="The months and hours in which the product can be called, such as `[{ months = [6, 7, 8, "
        "9], hours = [12, 20] }]`.",
    )
    days: Annotated[CallDays, AnyCase] | None = Field(
        None,
        description="The days on which the product can be called. `working-days` are weekdays other than NERC "
        "holidays.",
    )
    calls: Annotated[int | Literal["any"], _count_or("any", least=0)] | None = Field(
        None,
        description="The maximum number of calls in a year. In a calendar longer than a year, the count "
        "restarts on 1 June, or at the start of `study.first_month`.",
    )
    call_hours: Annotated[int | Literal["any"], _count_or("any", least=1)] | None = Field(
        None, description="The maximum length of a call, in hours."
    )
    factor: Annotated[Factor, AnyCase] | None = Field(
        None,
        description="The rule for the factor F that multiplies the nominated MW. In the order of the choices, F "
        "is the load divided by the 50/50 peak; that ratio in summer and `winter_factors` in "
        "winter; or always 1.",
    )


class DispatchSection(Section):
    """This section sets how demand response and storage are dispatched."""

    order: list[Annotated[Literal["demand", "storage"], AnyCase]] = Field(
        ["demand", "storage"],
        description="The order in which demand response and storage are dispatched to meet a shortfall.",
    )
    storage_policy: Annotated[StoragePolicy, AnyCase] = Field(
        "duration",
        description='The order of discharge among storage resources. `"duration"` uses the longest duration '
        'first. `"time-to-go"` equalizes the hours of output that each resource has left.',
    )

    @field_validator("order")
    @classmethod
    def _each_once(cls, value: list[str]) -> list[str]:
        if sorted(value) != ["demand", "storage"]:
            raise ValueError('must be ["demand", "storage"] or ["storage", "demand"]')
        return value


class OutputSection(Section):
    """This section sets which hourly results are saved, and the threshold for performance windows."""

    hourly: Annotated[int | Literal["all", "none"], _count_or("all", "none", least=0)] = Field(
        20, description="The number of worst simulated years whose hourly states are saved."
    )
    window_threshold: Annotated[Fraction, Field(gt=0)] = Field(
        0.01,
        description="An hour counts toward a performance window if its loss-of-load probability (LOLP) is at "
        "least this.",
    )


class Settings(Section):
    """A whole study file."""

    format: Whole = Field(STUDY_FORMAT, description="The version of the file's format.")
    study: StudySection = StudySection()
    load: LoadSection = Field(
        LoadSection(),
        description="This section gives the hourly load. Its file has a time column and a column of MW for each "
        "load scenario.",
    )
    profiles: dict[str, SeriesOptions] = Field(
        default_factory=dict,
        description="A profile gives hourly output per installed MW. Its file has one column for all scenarios, "
        "or a column named for each scenario.",
    )
    temperature: SeriesOptions | None = Field(
        None,
        description="This series gives the air temperature, which temperature curves and historical days need.",
    )
    imports: SeriesOptions | None = Field(
        None,
        description="This series gives hourly net imports in MW, with exports negative. They are added to "
        "`firm_mw`, and do not count as installed capacity.",
    )
    weather: WeatherSection | None = None
    areas: dict[str, AreaSection] | None = None
    network: NetworkSection | None = None
    resources: ResourcesSection = ResourcesSection()
    outages: OutagesSection = OutagesSection()
    maintenance: MaintenanceSection = MaintenanceSection()
    scale: dict[str, Annotated[Number, Field(ge=0, le=1e6)]] = Field(
        default_factory=dict,
        description="Each key is the name of a class, and its value multiplies the MW and MWh of that class, as "
        "in `coal = 0.8`.",
    )
    demand_response: DemandResponseSection = DemandResponseSection()
    products: dict[str, ProductSection] = Field(
        default_factory=dict,
        description="This section changes a built-in demand response product, or adds a new one. A key that is "
        "left out keeps its built-in value. A new product starts with no window and no call limit.",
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
