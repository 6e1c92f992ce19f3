"""The keys of the resources, the demand products and dispatch."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from simulator.loading.settings.keys import (
    AnyCase,
    FirmMegawatts,
    Month,
    Number,
    Section,
    TableFile,
    Whole,
    count_or,
)
from simulator.readers.series import SeriesOptions
from simulator.system.columns import RESOURCE_TABLES
from simulator.system.power_system import StoragePolicy
from simulator.system.products import MAX_WINTER_FACTOR, CallDays, Factor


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
            raise ValueError(
                "must be [opens, closes], from 0 to 24 and with the earlier hour first. For a period that crosses "
                "midnight, use two windows"
            )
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
    calls: Annotated[int | Literal["any"], count_or("any", least=0)] | None = Field(
        None,
        description="The maximum number of calls in a year. In a calendar longer than a year, the count "
        "restarts on 1 June, or at the start of the year that `study.year` or `study.first_month` sets.",
    )
    call_hours: Annotated[int | Literal["any"], count_or("any", least=1)] | None = Field(
        None, description="The maximum length of a call, in hours."
    )
    factor: Annotated[Factor, AnyCase] | None = Field(
        None,
        description='The rule for the factor F that multiplies the nominated MW. With `"load"`, F is the load '
        'divided by the 50/50 peak. With `"winter-factors"`, F is that ratio in summer and comes from '
        '`winter_factors` in winter. With `"one"`, F is always 1.',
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
