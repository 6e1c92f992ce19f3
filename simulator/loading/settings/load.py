"""The keys of the load, the areas and the weather years."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from simulator.loading.settings.keys import (
    Day,
    FirmMegawatts,
    Fraction,
    Megawatts,
    Number,
    PeakMegawatts,
    Section,
    TableFile,
    Whole,
    lowered,
)
from simulator.readers.series import SeriesOptions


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
        description="The relative weight of each scenario or weather year. One that is not named here has a "
        "weight of 1.",
    )


def _all_or_years(value: Any) -> Any:
    years = [value] if type(value) is int else lowered(value)
    listed = (
        isinstance(years, list)
        and years
        and all(type(year) is int and 1800 <= year <= 2200 for year in years)
    )
    if years != "all" and not listed:
        raise ValueError('must be "all", or a list of years such as [2021, 2022]')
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
            raise ValueError(
                "has a period that ends before it begins. Write each period as [first day, last day]"
            )
        return value
