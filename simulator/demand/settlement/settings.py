"""The keys of a demand-side file, from which the registration table's columns follow."""

from math import nan
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from simulator.loading.settings.keys import (
    PJM_TIMEZONE,
    AnyCase,
    Day,
    Megawatts,
    Number,
    PeakMegawatts,
    PoolRequirement,
    Section,
    TableFile,
    Whole,
)
from simulator.readers.series import SeriesOptions
from simulator.readers.series.zone_names import check_zone, find_zone
from simulator.system.columns import Column

Dollars = Annotated[Number, Field(ge=0, le=1e12)]
Hours = Annotated[list[Megawatts], Field(min_length=1)]

_OF_ONE_SITE, _BY_NAME = TypeAdapter(Hours), TypeAdapter(Annotated[dict[str, Hours], Field(min_length=1)])


def _hours_or_by_name(value: Any) -> Any:
    """Choosing the branch here gives one error for a mistake, where the union would give two."""
    if isinstance(value, dict):
        return _BY_NAME.validate_python(value)
    return _OF_ONE_SITE.validate_python(value if isinstance(value, list) else [value])


Hourly = Annotated[Hours | dict[str, Hours], BeforeValidator(_hours_or_by_name)]


def _all_or_none(section: Section, *keys: str) -> None:
    missing = [key for key in keys if getattr(section, key) is None]
    if 0 < len(missing) < len(keys):
        raise ValueError(f"{' and '.join(keys)} must be set together. Add {' and '.join(missing)}")


class MarketSection(Section):
    """This section gives the capacity market parameters that set payments and penalties."""

    fpr: PoolRequirement = Field(description="The Forecast Pool Requirement (FPR).")
    price: Dollars = Field(description="The zone's capacity price, in $/MW-day.")
    net_cone: Dollars | None = Field(
        None,
        description="The Net Cost of New Entry (Net CONE) of the site's area, in $/MW-day. It is required for a "
        "Demand Resource.",
    )


class PrdSection(Section):
    """This section describes a single site as Price Responsive Demand (PRD)."""

    expected_peak_mw: Megawatts = Field(description="The Expected Peak Load Value.")
    mesl_mw: Megawatts = Field(description="The Maximum Emergency Service Level.")

    @model_validator(mode="after")
    def _reduces(self) -> Self:
        if self.mesl_mw > self.expected_peak_mw:
            raise ValueError(
                f"mesl_mw is {self.mesl_mw:g}, which is above the expected peak and so is no reduction in "
                f"load. Set mesl_mw to at most expected_peak_mw, which is {self.expected_peak_mw:g}"
            )
        return self


class DrSection(Section):
    """This section describes a single site as a Demand Resource (DR)."""

    kind: Annotated[Literal["fsl", "gld"], AnyCase] = Field(
        "fsl",
        description="The kind of commitment: Firm Service Level (`fsl`) or Guaranteed Load Drop (`gld`).",
    )
    summer_plc_mw: Megawatts = Field(description="The summer Peak Load Contribution, before any add-back.")
    winter_plc_mw: Megawatts = Field(description="The winter Peak Load Contribution, before any add-back.")
    summer_add_back_mw: Megawatts = Field(
        0.0, description="The load that DR actions removed from the summer peak."
    )
    winter_add_back_mw: Megawatts = Field(
        0.0, description="The load that DR actions removed from the winter peak."
    )
    fsl_mw: Megawatts | None = Field(None, description="The Firm Service Level, for the kind `fsl`.")
    drop_mw: Megawatts | None = Field(None, description="The Guaranteed Load Drop, for the kind `gld`.")

    @model_validator(mode="after")
    def _of_its_kind(self) -> Self:
        own = "fsl_mw" if self.kind == "fsl" else "drop_mw"
        if getattr(self, own) is None:
            raise ValueError(f"the kind {self.kind!r} needs {own}. Add that key, or change the kind")
        return self

    @property
    def unused_key(self) -> str | None:
        other = "drop_mw" if self.kind == "fsl" else "fsl_mw"
        return None if getattr(self, other) is None else other


class ZoneSection(Section):
    """This section gives the zonal loads that adjust the expected performance of PRD, and of DR in winter."""

    peak_forecast_mw: PeakMegawatts | None = Field(None, description="The final zonal peak forecast.")
    expected_peak_mw: Megawatts | None = Field(
        None, description="The Expected Peak Load Value of all PRD in the zone."
    )
    winter_normalized_peak_mw: PeakMegawatts | None = Field(
        None, description="The zone's weather-normalized winter peak."
    )
    winter_coincident_peaks_mw: list[PeakMegawatts] | None = Field(
        None,
        min_length=5,
        max_length=5,
        description="The zone's five coincident peaks from December to February.",
    )

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        _all_or_none(self, "peak_forecast_mw", "expected_peak_mw")
        _all_or_none(self, "winter_normalized_peak_mw", "winter_coincident_peaks_mw")
        if self.peak_forecast_mw and self.peak_forecast_mw <= (self.expected_peak_mw or 0):
            raise ValueError(
                "expected_peak_mw is PRD's part of the zone's peak forecast, so it must be less than "
                "peak_forecast_mw"
            )
        return self


class EventSection(Section):
    """Each entry describes one emergency event. Give either `metered_mw` or `hours`."""

    date: Day = Field(description="The date of the event. Dates from November to April count as winter.")
    metered_mw: Hourly | None = Field(
        None,
        description="The metered load in each hour of the event. With `[registrations]`, give a list for each "
        'site that was called, as in `{ "Mill" = [75, 80] }`.',
    )
    comparison_mw: Hourly | None = Field(
        None,
        description="The comparison load of a Guaranteed Load Drop, in the same form as `metered_mw`. The "
        "default is the site's peak for the season.",
    )
    hours: tuple[Whole, Whole] | None = Field(
        None,
        description="The hours to read from `[metered]` and `[comparison]`. `[14, 18]` is from 14:00 to 18:00.",
    )
    zone_load_mw: PeakMegawatts | None = Field(
        None,
        description="The zone's actual load in the event, which is used to adjust the expected performance of "
        "PRD.",
    )
    prd_load_mw: Megawatts | None = Field(None, description="The actual load of all PRD in the zone.")
    add_backs_mw: Megawatts | None = Field(
        None, description="The zone's DR and PRD add-backs. The default is 0."
    )
    charges_collected: Dollars | None = Field(
        None,
        description="The penalties collected from the whole market in the event, in $, from which bonuses are "
        "paid. The default is the penalties of this file's sites, hour by hour.",
    )
    over_performance_mwh: Megawatts | None = Field(
        None,
        description="The over-performance of the whole market, among which the bonuses are shared. The default "
        "is that of this file's sites.",
    )

    @field_validator("hours")
    @classmethod
    def _from_that_day(cls, value: tuple[int, int] | None) -> tuple[int, int] | None:
        if value and not (0 <= value[0] < 24 and value[0] < value[1] <= 168):
            raise ValueError(
                "must be [begins, ends], in hours from midnight on the event's date. For an event that ends "
                "on a later day, keep counting past 24, as in [22, 26]"
            )
        return value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.metered_mw is None) == (self.hours is None):
            raise ValueError(
                "the event needs either metered_mw or hours, but not both. List its loads in metered_mw, or "
                "set hours to read them from [metered]"
            )
        _all_or_none(self, "zone_load_mw", "prd_load_mw", *["add_backs_mw"] * (self.add_backs_mw is not None))
        if self.zone_load_mw and self.zone_load_mw < (self.prd_load_mw or 0):
            raise ValueError("prd_load_mw is a part of the zone's load, so it must be at most zone_load_mw")
        if self.over_performance_mwh is not None:
            _all_or_none(self, "over_performance_mwh", "charges_collected")
        return self


class DemandSideSettings(Section):
    """A whole demand-side file."""

    format: Literal[1] = Field(1, description="The version of the file's format.")
    name: str | None = Field(
        None, description="The name that is shown with the results. The default is the name of the file."
    )
    timezone: str = Field(PJM_TIMEZONE, description="The time zone of the events' dates and hours.")
    market: MarketSection
    prd: PrdSection | None = None
    dr: DrSection | None = None
    registrations: TableFile | None = Field(
        None,
        description="This table describes many sites, and replaces `[prd]` and `[dr]`. Each row has a `name`, "
        "and the keys of either or both sections as columns.",
    )
    zone: ZoneSection = ZoneSection()
    metered: SeriesOptions | None = Field(
        None, description="This series gives metered load in MW, with a column for each site."
    )
    comparison: SeriesOptions | None = Field(
        None,
        description="This series gives comparison load in MW, with a column for each Guaranteed Load Drop site.",
    )
    events: list[EventSection] = Field(default_factory=list)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str) -> str:
        return str(find_zone(check_zone(value)))


def _column(name: str, meaning: str | None) -> Column:
    """Optional, since a row may be of one side alone. The side's section then says what it lacks."""
    meaning = (meaning or "").rstrip(".")
    return (
        Column(name, meaning, "text", default="")
        if name == "kind"
        else Column(name, meaning, unit="MW", default=nan)
    )


REGISTRATION_COLUMNS = (
    Column("name", "The site's name", "text"),
    *(
        _column(name, field.description)
        for name, field in (PrdSection.model_fields | DrSection.model_fields).items()
    ),
)
