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
    """For `rasim limits`. [Demand resources](demand-resources.md) says which limit needs which key."""

    irm: Annotated[Number, Field(gt=-1, lt=2), BeforeValidator(from_percent)] | None = Field(
        None, description="The RTO's reserve margin over the counted MW. Default: the one at an LOLE of 0.1."
    )
    cetl_mw: Megawatts | None = Field(None, description="Makes the area an LDA, which can import this much.")
    noncoincident_peak_mw: PeakMegawatts | None = Field(None, description="An LDA's load is scaled to this.")
    coincident_peak_mw: PeakMegawatts | None = Field(None, description="An LDA's fractions are of this.")
    capacity_table: TableFile | None = Field(
        None, description="Ready-made distributions of capacity, in place of the resource tables."
    )
    counted_mw: PeakMegawatts | None = Field(
        None, description="The installed MW behind `capacity_table`, which `irm` is a margin of."
    )
    weekly_load_model: TableFile | None = Field(
        None, description="A ready-made weekly load model, in place of the one from the scenarios."
    )
    operating_reserve_mw: Megawatts | None = Field(
        None, description="Limited DR is called when reserves fall below this."
    )
    peak_days: Whole | None = Field(
        None, ge=1, description="Test only this many of each scenario's highest days in the window."
    )
    fpr: PoolRequirement | None = Field(None, description="The Forecast Pool Requirement.")
    dr_factor: Annotated[Fraction, Field(gt=0)] | None = Field(None, description="The DR Factor.")
    forecast_peak_mw: PeakMegawatts | None = Field(
        None, description="Turns the target into UCAP. Default: the peak that fractions are of."
    )
    frr_load_mw: Megawatts = Field(0.0, description="Load served under the FRR Alternative.")
    called_days: list[Day] = Field(
        default_factory=list, description="Days of the history on which load management was called."
    )
    years: TableFile | None = Field(None, description="The years of the history to test, with their peaks.")
    history: SeriesOptions | None = Field(None, description="Unrestricted hourly load in recent years.")

    @model_validator(mode="after")
    def _whole_lda(self) -> Self:
        keys = ("cetl_mw", "noncoincident_peak_mw", "coincident_peak_mw")
        missing = [key for key in keys if getattr(self, key) is None]
        if 0 < len(missing) < len(keys):
            raise ValueError(
                f"an LDA needs {' and '.join(missing)} too. For the RTO, give none of {', '.join(keys)}"
            )
        return self
