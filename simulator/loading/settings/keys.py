"""The kinds of value and of section that the keys of every input file are declared with."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from simulator.common.size_limits import MAX_MW
from simulator.readers.files import Decimal, check_encoding

PJM_TIMEZONE = "America/New_York"


def lowered(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def from_percent(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]*\.?[0-9]+\s*%\s*", value):
        return float(f"{value.strip(' %')}e-2")
    if isinstance(value, int | float) and 2 <= value <= 100:
        raise ValueError(f'is too high; give a fraction, {value / 100:g}, or a percentage, "{value:g}%"')
    return value


def whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _day(value: Any) -> date:
    try:
        return value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("is no date; write it as 2019-10-02") from None


def _as_cell(value: Any) -> Any:
    return (
        str(value).lower()
        if isinstance(value, bool)
        else value.isoformat()
        if isinstance(value, date)
        else value
    )


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Cell = Annotated[str, BeforeValidator(_as_cell)]
AnyCase = BeforeValidator(lowered)
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(whole)]
Fraction = Annotated[Number, Field(ge=0, le=1), BeforeValidator(from_percent)]
Megawatts = Annotated[Number, Field(ge=0, le=MAX_MW)]
PeakMegawatts = Annotated[Number, Field(gt=0, le=MAX_MW)]
Day = Annotated[date, BeforeValidator(_day)]
PoolRequirement = Annotated[Number, Field(gt=0, lt=2), BeforeValidator(from_percent)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class TableFile(Section):
    """A table is named by its path, or by these keys where the path is not enough."""

    file: str | None = Field(None, description="A CSV, TSV, workbook or Parquet file.")
    sheet: str | None = Field(None, description="The workbook's sheet. Default: the one with the columns.")
    decimal: Decimal | None = Field(None, description="The decimal mark, where no number settles it.")
    encoding: str | None = Field(None, description="The text encoding, such as `cp1250`.")
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] | None = Field(
        None,
        description='Which of the file\'s columns holds each of ours, as `{ mw = "PMax MW" }`. A name or a date may be '
        "joined from a list of them.",
    )
    where: dict[str, Annotated[list[Cell], Field(min_length=1), BeforeValidator(_as_list)]] | None = Field(
        None, description='The rows to keep, by the file\'s own headers, as `{ "Unit Type" = ["CT", "CC"] }`.'
    )
    defaults: dict[str, Cell] | None = Field(
        None, description="Values for our columns where they are absent or blank, as `{ mttr_hours = 48 }`."
    )
    defaults_by_class: dict[str, dict[str, Cell]] | None = Field(
        None,
        description="The same for each class, as `{ coal = { eford = 0.08 } }`. These go before `defaults`.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        return None if value is None else check_encoding(value)
