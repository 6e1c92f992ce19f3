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
        raise ValueError(f"{' and '.join(keys)} go together. Add {' and '.join(missing)}")


class MarketSection(Section):
    fpr: PoolRequirement = Field(description="The Forecast Pool Requirement.")
    price: Dollars = Field(description="The zone's capacity price, in $/MW-day.")
    net_cone: Dollars | None = Field(None, description="The LDA's Net CONE, in $/MW-day. Required for DR.")


class PrdSection(Section):
    """The site as Price Responsive Demand."""

    expected_peak_mw: Megawatts = Field(description="The Expected Peak Load Value.")
    mesl_mw: Megawatts = Field(description="The Maximum Emergency Service Level.")

    @model_validator(mode="after")
    def _reduces(self) -> Self:
        if self.mesl_mw > self.expected_peak_mw:
            raise ValueError(
                f"mesl_mw, {self.mesl_mw:g}, is no reduction. Give at most expected_peak_mw, {self.expected_peak_mw:g}"
            )
        return self


class DrSection(Section):
    """The site as a Demand Resource."""

    kind: Annotated[Literal["fsl", "gld"], AnyCase] = Field(
        "fsl", description="Firm Service Level, or Guaranteed Load Drop."
    )
    summer_plc_mw: Megawatts = Field(description="The summer Peak Load Contribution, before any add-back.")
    winter_plc_mw: Megawatts = Field(description="The winter one, likewise.")
    summer_add_back_mw: Megawatts = Field(0.0, description="Load that DR actions took off the summer peak.")
    winter_add_back_mw: Megawatts = Field(0.0, description="The same for winter.")
    fsl_mw: Megawatts | None = Field(None, description="The Firm Service Level, for the kind `fsl`.")
    drop_mw: Megawatts | None = Field(None, description="The Guaranteed Load Drop, for the kind `gld`.")

    @model_validator(mode="after")
    def _of_its_kind(self) -> Self:
        own = "fsl_mw" if self.kind == "fsl" else "drop_mw"
        if getattr(self, own) is None:
            raise ValueError(f"the kind {self.kind!r} needs {own}. Add it, or change the kind")
        return self

    @property
    def unused_key(self) -> str | None:
        other = "drop_mw" if self.kind == "fsl" else "fsl_mw"
        return None if getattr(self, other) is None else other


class ZoneSection(Section):
    """The zone's figures behind the two adjustments."""

    peak_forecast_mw: PeakMegawatts | None = Field(None, description="The final zonal peak forecast.")
    expected_peak_mw: Megawatts | None = Field(
        None, description="The Expected Peak Load Value of all its PRD."
    )
    winter_normalized_peak_mw: PeakMegawatts | None = Field(
        None, description="Its weather-normalized winter peak."
    )
    winter_coincident_peaks_mw: list[PeakMegawatts] | None = Field(
        None, min_length=5, max_length=5, description="Its five coincident peaks from December to February."
    )

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        _all_or_none(self, "peak_forecast_mw", "expected_peak_mw")
        _all_or_none(self, "winter_normalized_peak_mw", "winter_coincident_peaks_mw")
        if self.peak_forecast_mw and self.peak_forecast_mw <= (self.expected_peak_mw or 0):
            raise ValueError("expected_peak_mw is PRD's part of peak_forecast_mw. Give less than the whole")
        return self


class EventSection(Section):
    """One for each emergency event, with either `metered_mw` or `hours`."""

    date: Day = Field(description="November to April is winter.")
    metered_mw: Hourly | None = Field(
        None, description='By hour; for registrations, `{ "Mill" = [75, 80] }` for each that was called.'
    )
    comparison_mw: Hourly | None = Field(
        None,
        description="The comparison load of a Guaranteed Load Drop, likewise. Default: the season's peak.",
    )
    hours: tuple[Whole, Whole] | None = Field(
        None, description="`[14, 18]` takes the hours beginning 14 to 17 from `[metered]` and `[comparison]`."
    )
    zone_load_mw: PeakMegawatts | None = Field(
        None, description="The zone's actual load, for PRD's adjustment."
    )
    prd_load_mw: Megawatts | None = Field(None, description="The actual load of all its PRD.")
    add_backs_mw: Megawatts | None = Field(None, description="Its DR and PRD add-backs. Default: 0.")
    charges_collected: Dollars | None = Field(
        None,
        description="The market's penalties in the event, in $, for bonuses. Default: this file's, hour by hour.",
    )
    over_performance_mwh: Megawatts | None = Field(
        None, description="The market's over-performance that shares them. Default: this file's."
    )

    @field_validator("hours")
    @classmethod
    def _from_that_day(cls, value: tuple[int, int] | None) -> tuple[int, int] | None:
        if value and not (0 <= value[0] < 24 and value[0] < value[1] <= 168):
            raise ValueError(
                "must be [begins, ends] in hours from midnight; past the next midnight, count on from 24"
            )
        return value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.metered_mw is None) == (self.hours is None):
            raise ValueError("give either metered_mw, or hours to take from [metered]")
        _all_or_none(self, "zone_load_mw", "prd_load_mw", *["add_backs_mw"] * (self.add_backs_mw is not None))
        if self.zone_load_mw and self.zone_load_mw < (self.prd_load_mw or 0):
            raise ValueError("prd_load_mw is a part of zone_load_mw. Give no more than the whole")
        if self.over_performance_mwh is not None:
            _all_or_none(self, "over_performance_mwh", "charges_collected")
        return self


class DemandSideSettings(Section):
    """A whole demand-side file."""

    format: Literal[1] = Field(1, description="The version of the file's format.")
    name: str | None = Field(None, description="Shown with the results. Default: the file's name.")
    timezone: str = Field(PJM_TIMEZONE, description="Of the events' dates and hours.")
    market: MarketSection
    prd: PrdSection | None = None
    dr: DrSection | None = None
    registrations: TableFile | None = Field(
        None,
        description="Many sites, in place of `[prd]` and `[dr]`. A row has a `name`, and the keys of either or both.",
    )
    zone: ZoneSection = ZoneSection()
    metered: SeriesOptions | None = Field(None, description="Metered MW, a column for each site.")
    comparison: SeriesOptions | None = Field(
        None, description="Comparison MW, a column for each Guaranteed Load Drop."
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
