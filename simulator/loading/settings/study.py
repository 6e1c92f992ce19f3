"""The sections of a study file, and the keys of [study] and [output]."""

import re
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from simulator.common.names import find
from simulator.common.size_limits import MAX_YEARS
from simulator.loading.settings.accreditation import AccreditationSection
from simulator.loading.settings.keys import (
    PJM_TIMEZONE,
    AnyCase,
    Fraction,
    Month,
    Number,
    Section,
    Whole,
    Year,
    count_or,
)
from simulator.loading.settings.limits import LimitsSection
from simulator.loading.settings.load import (
    AreaSection,
    LoadSection,
    NetworkSection,
    WeatherSection,
)
from simulator.loading.settings.outages import (
    MaintenanceSection,
    OutagesSection,
)
from simulator.loading.settings.resources import (
    DemandResponseSection,
    DispatchSection,
    ProductSection,
    ResourcesSection,
)
from simulator.readers.series import SeriesOptions
from simulator.readers.series.zone_names import check_zone, find_zone
from simulator.system.calendar import DELIVERY_YEAR_FIRST_MONTH, WINTER_MONTHS, Calendar, delivery_year_label
from simulator.system.study import Estimator

STUDY_FORMAT = 1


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
                "a delivery_year runs from June to May, so it cannot be combined with year or first_month. Keep "
                "either delivery_year or those keys"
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


class OutputSection(Section):
    """This section sets which hourly results are saved, and the threshold for performance windows."""

    hourly: Annotated[int | Literal["all", "none"], count_or("all", "none", least=0)] = Field(
        20, description="The number of worst simulated years whose hourly states are saved."
    )
    window_threshold: Annotated[Fraction, Field(gt=0)] = Field(
        0.01,
        description="An hour counts toward a performance window if its loss-of-load probability (LOLP) is at "
        "least this value.",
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
                "is not a format that this version of rasim reads. If a later version wrote the file, upgrade "
                f"rasim. Otherwise write format = {STUDY_FORMAT}"
            )
        return value

    def scale_of(self, resource_class: str) -> float:
        name = find(resource_class, self.scale)
        return 1.0 if name is None else self.scale[name]
