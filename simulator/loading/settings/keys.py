"""The kinds of value and of section that the keys of every input file are declared with."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from simulator.common.size_limits import MAX_MW, MAX_YEARS
from simulator.readers.files import Decimal, check_encoding

PJM_TIMEZONE = "America/New_York"


def lowered(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def from_percent(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]*\.?[0-9]+\s*%\s*", value):
        return float(f"{value.strip(' %')}e-2")
    if isinstance(value, int | float) and 2 <= value <= 100:
        raise ValueError(f'is too high. Write a fraction, {value / 100:g}, or a percentage, "{value:g}%"')
    return value


def whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _day(value: Any) -> date:
    try:
        return value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("is not a date. Write the date in the form 2019-10-02") from None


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
    """Name a table by its path, such as `units = "units.csv"`, or use these keys to say how to read it."""

    file: str | None = Field(None, description="The path of a CSV, TSV, workbook or Parquet file.")
    sheet: str | None = Field(
        None,
        description="The sheet to read from a workbook. The default is the sheet that has the table's columns.",
    )
    decimal: Decimal | None = Field(
        None, description="The decimal mark. It is needed only if the numbers in the file are ambiguous."
    )
    encoding: str | None = Field(None, description="The text encoding, such as `cp1250`.")
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] | None = Field(
        None,
        description="The file's header for each of rasim's columns, as in "
        '`{ mw = "PMax MW" }`. A name or a date can be joined from a list of the '
        "file's columns.",
    )
    where: dict[str, Annotated[list[Cell], Field(min_length=1), BeforeValidator(_as_list)]] | None = Field(
        None,
        description='Only the rows that have these values are kept, as in `{ "Unit Type" = ["CT", "CC"] }`. Use '
        "the file's own headers.",
    )
    defaults: dict[str, Cell] | None = Field(
        None,
        description="The values to use where a column is absent or a cell is blank, as in `{ mttr_hours = 48 "
        "}`.",
    )
    defaults_by_class: dict[str, dict[str, Cell]] | None = Field(
        None,
        description="Default values for each class, as in `{ coal = { eford = 0.08 } }`. They take precedence "
        "over `defaults`.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        return None if value is None else check_encoding(value)


Year = Annotated[Whole, Field(ge=1800, le=2200)]
Month = Annotated[Whole, Field(ge=1, le=12)]
FirmMegawatts = Annotated[Number, Field(ge=-MAX_MW, le=MAX_MW)]


def count_or(*words: str, least: int) -> BeforeValidator:
    """For a key that takes a whole number or a word: one error for a mistake, where a union gives two."""

    choices = " or ".join(map(repr, words))

    def check(value: Any) -> Any:
        value = whole(lowered(value))
        if value in words or (type(value) is int and least <= value <= MAX_YEARS):
            return value
        raise ValueError(f"must be a whole number from {least} to {MAX_YEARS:,}, or {choices}")

    return BeforeValidator(check)
