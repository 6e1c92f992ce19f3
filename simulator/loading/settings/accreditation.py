"""The keys of `[accreditation]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator.loading.settings.keys import Fraction, Number, Section, Whole, from_percent, lowered
from simulator.readers.series import SeriesOptions


class WindowRuleSection(Section):
    count: Whole = Field(ge=1, le=365, description="Windows a year.")
    hours: Whole = Field(ge=1, le=24, description="The length of each.")
    winter_count: Whole | None = Field(
        None, ge=0, le=181, description="How many are in winter. Default: as load places them."
    )

    @model_validator(mode="after")
    def _fits_the_seasons(self) -> Self:
        if self.winter_count is not None and not 0 <= self.count - self.winter_count <= 184:
            raise ValueError("count less winter_count must be 0 to 184, the days from May to October")
        return self


def _name_or_rule(value: Any) -> Any:
    if isinstance(value, dict):
        return WindowRuleSection.model_validate(value)
    if lowered(value) not in ("model", "pjm-summer", "miso-peaks"):
        raise ValueError(
            'must be "model", "pjm-summer", "miso-peaks" or a table like { count = 3, hours = 8 }'
        )
    return lowered(value)


class AccreditationSection(Section):
    cbot: Fraction = Field(0.0, description="The capacity benefit of ties, taken off the reserve margin.")
    class_ratings: dict[str, Annotated[Number, Field(ge=0, le=2), BeforeValidator(from_percent)]] = Field(
        default_factory=dict,
        description="For `accredit`. A class not named here is rated as `elcc` rates it.",
    )
    windows: Annotated[
        Literal["model", "pjm-summer", "miso-peaks"] | WindowRuleSection, BeforeValidator(_name_or_rule)
    ] = Field(
        "model", description="Where variable output is measured. A table is like `{ count = 3, hours = 8 }`."
    )
    recency: Fraction = Field(0.02, description="The i-th oldest year, from 0, weighs `1 + recency * i`.")
    years: list[Annotated[Whole, Field(ge=1800, le=2200)]] | None = Field(
        None, description="The years to measure in. Default: the latest ten whole ones, none before 2012."
    )
    output: SeriesOptions | None = Field(None, description="Metered MW, a column for each variable resource.")
    backcast: SeriesOptions | None = Field(None, description="MW for the hours that have no metered output.")
    load: SeriesOptions | None = Field(None, description="The load, or net load, that places the windows.")
