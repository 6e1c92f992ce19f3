"""The keys of `[limits]`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator.loading.settings.keys import (
    Day,
    Fraction,
    Megawatts,
    Number,
    PeakMegawatts,
    PoolRequirement,
    Section,
    TableFile,
    Whole,
    from_percent,
)
from simulator.readers.series import SeriesOptions


class LimitsSection(Section):
    """These keys are for `rasim limits`. [Demand resources](demand-resources.md) says which keys each limit needs."""

    irm: Annotated[Number, Field(gt=-1, lt=2), BeforeValidator(from_percent)] | None = Field(
        None,
        description="The installed reserve margin (IRM) of the whole system (the RTO). The peak load is the "
        "installed capacity that the margin counts, divided by `1 + irm`. The default is the margin "
        "at which the loss-of-load expectation (LOLE) is 0.1 days a year.",
    )
    cetl_mw: Megawatts | None = Field(
        None,
        description="The Capacity Emergency Transfer Limit (CETL), which is the most that the area can import. "
        "Setting it makes the area a Locational Deliverability Area (LDA).",
    )
    noncoincident_peak_mw: PeakMegawatts | None = Field(
        None, description="The LDA's own peak load. Its load is scaled to this peak."
    )
    coincident_peak_mw: PeakMegawatts | None = Field(
        None,
        description="The LDA's load at the time of the RTO's peak. The LDA's limits are reported as fractions of "
        "this load.",
    )
    capacity_table: TableFile | None = Field(
        None,
        description="A table of probability distributions of available capacity, used instead of the resource "
        "tables.",
    )
    counted_mw: PeakMegawatts | None = Field(
        None,
        description="The installed capacity that `capacity_table` represents. It is needed to turn `irm` into a "
        "peak load.",
    )
    weekly_load_model: TableFile | None = Field(
        None, description="A weekly load model, used instead of the one that is fitted to the load scenarios."
    )
    operating_reserve_mw: Megawatts | None = Field(
        None, description="Limited demand response (DR) is called when reserves fall below this many MW."
    )
    peak_days: Whole | None = Field(
        None,
        ge=1,
        description="The number of highest-load days to test in each scenario. By default, every day in the "
        "window of the `limited` product is tested.",
    )
    fpr: PoolRequirement | None = Field(
        None,
        description="The Forecast Pool Requirement (FPR), which is used to convert the target to unforced "
        "capacity (UCAP).",
    )
    dr_factor: Annotated[Fraction, Field(gt=0)] | None = Field(
        None, description="The DR Factor, which is used to convert the target to UCAP."
    )
    forecast_peak_mw: PeakMegawatts | None = Field(
        None,
        description="The forecast peak load that is used to convert the target to UCAP. The default is the "
        "RTO's 50/50 peak, or an LDA's coincident peak.",
    )
    frr_load_mw: Megawatts = Field(
        0.0, description="The load served under the Fixed Resource Requirement (FRR) Alternative."
    )
    called_days: list[Day] = Field(
        default_factory=list,
        description="The days in `[limits.history]` on which load management was called.",
    )
    years: TableFile | None = Field(
        None, description="A table of the years in `[limits.history]` to test, with their peak loads."
    )
    history: SeriesOptions | None = Field(
        None,
        description="This series gives the unrestricted hourly load of recent years, for the six-hour test of "
        "Limited DR.",
    )

    @model_validator(mode="after")
    def _whole_lda(self) -> Self:
        keys = ("cetl_mw", "noncoincident_peak_mw", "coincident_peak_mw")
        missing = [key for key in keys if getattr(self, key) is None]
        if 0 < len(missing) < len(keys):
            raise ValueError(
                f"an LDA needs {' and '.join(missing)} too. For the whole system (the RTO), leave out all of "
                f"{', '.join(keys)}"
            )
        return self
