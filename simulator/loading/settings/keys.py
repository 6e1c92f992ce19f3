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

    file: str = Field(description="A CSV, TSV, workbook or Parquet file.")
    sheet: str | None = Field(None, description="The workbook's sheet. Default: the one with the columns.")
    decimal: Decimal | None = Field(None, description="The decimal mark, where no number settles it.")
    encoding: str | None = Field(None, description="The text encoding, such as `cp1250`.")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        return None if value is None else check_encoding(value)
