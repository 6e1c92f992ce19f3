"""The keys of forced outages and maintenance."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from simulator.loading.settings.keys import (
    AnyCase,
    Number,
    Section,
    TableFile,
    Whole,
)
from simulator.readers.series import SeriesOptions


class HistorySeries(SeriesOptions):
    """Each entry adds a history, beside the section's own file or in its place. It accepts the series keys."""

    classes: list[str] | None = Field(
        None,
        min_length=1,
        description="The classes that share the single column of this series. By default, each class has its "
        "own column.",
    )
    values: Annotated[Literal["availability", "outage"], AnyCase] = Field(
        "availability",
        description="This key says whether the values are the share of capacity that is available or the share "
        "that is on outage.",
    )


class BinEdges(Section):
    """These are the inner edges of the bins, in degrees C. A season that is left out is binned automatically."""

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
            raise ValueError("has the same edge twice. List each edge only once")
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
