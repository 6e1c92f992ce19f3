"""The keys of `[accreditation]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator.loading.settings.keys import Fraction, Number, Section, Whole, Year, from_percent, lowered
from simulator.readers.series import SeriesOptions


class WindowRuleSection(Section):
    count: Whole = Field(ge=1, le=365, description="The number of windows in each year.")
    hours: Whole = Field(ge=1, le=24, description="The length of each window, in hours.")
    winter_count: Whole | None = Field(
        None,
        ge=0,
        le=181,
        description="The number of windows that are in winter. By default, the windows fall wherever the load is "
        "highest, in either season.",
    )

    @model_validator(mode="after")
    def _fits_the_seasons(self) -> Self:
        if self.winter_count is not None and not 0 <= self.count - self.winter_count <= 184:
            raise ValueError(
                "count minus winter_count must be from 0 to 184, which is the number of days from May to October"
            )
        return self


def _name_or_rule(value: Any) -> Any:
    if isinstance(value, dict):
        return WindowRuleSection.model_validate(value)
    if lowered(value) not in ("model", "pjm-summer", "miso-peaks"):
        raise ValueError(
            'must be "model", "pjm-summer", "miso-peaks" or a table such as { count = 3, hours = 8 }'
        )
    return lowered(value)


class AccreditationSection(Section):
    """This section sets how resources are accredited and how the reserve margin is reported."""

    cbot: Fraction = Field(
        0.0,
        description="The capacity benefit of ties (CBOT), as a fraction. It is subtracted from the reserve "
        "margin.",
    )
    class_ratings: dict[str, Annotated[Number, Field(ge=0, le=2), BeforeValidator(from_percent)]] = Field(
        default_factory=dict,
        description="Class ratings for `rasim accredit` to use. A class that is not named here is rated as "
        "`rasim elcc` rates it.",
    )
    windows: Annotated[
        Literal["model", "pjm-summer", "miso-peaks"] | WindowRuleSection, BeforeValidator(_name_or_rule)
    ] = Field(
        "model",
        description="The windows in which the output of variable resources is measured. Give a name, or a table "
        "such as `{ count = 3, hours = 8 }` for three windows of eight hours a year.",
    )
    recency: Fraction = Field(
        0.02,
        description="The extra weight of recent years. Counting from 0 at the oldest, year `i` has the weight "
        "`1 + recency * i`.",
    )
    years: list[Year] | None = Field(
        None,
        description="The years in which output is measured. The default is the latest ten complete years, from "
        "2012 on.",
    )
    output: SeriesOptions | None = Field(
        None, description="This series gives metered output in MW, with a column for each variable resource."
    )
    backcast: SeriesOptions | None = Field(
        None,
        description="This series gives estimated output in MW, for the hours that have no metered output.",
    )
    load: SeriesOptions | None = Field(
        None, description="This series gives the load, or net load, whose peaks determine the windows."
    )
