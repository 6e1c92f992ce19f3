"""The keys that say how an hourly series is read."""

import math
from datetime import date, datetime
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from simulator.readers.files.options import Decimal, check_encoding
from simulator.readers.series.zone_names import check_zone

Unit = Literal["kW", "MW", "GW", "kWh", "MWh", "GWh", "C", "F", "K"]

FIRST_YEAR, LAST_YEAR = 1800, 2250
_LEAST_INSTALLED_MW = 1e-9
_UNITS = {unit.lower(): unit for unit in get_args(Unit)} | {"celsius": "C", "fahrenheit": "F", "kelvin": "K"}


def _as_text(value: Any) -> Any:
    """TOML reads `column = 2021` as a number, though the header holds it as text."""
    if isinstance(value, list | tuple):
        return [_as_text(item) for item in value]
    return str(value) if isinstance(value, int | float) else value


class SourceOptions(BaseModel):
    """Where dated figures are, and how they are spelled."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    file: str | list[str] | None = Field(
        None,
        description="A path, a list of paths or a glob pattern. The files may be CSV, TSV, workbooks, Parquet "
        "or NetCDF.",
    )
    sheet: str | None = Field(
        None, description="The sheet to read from a workbook. The default is the sheet that has timestamps."
    )
    column: str | list[str] | None = Field(
        None,
        description="The column or columns to read. The default is every numeric column, if the file has only "
        "those and the time.",
    )
    where: dict[str, str | list[str]] = Field(
        default_factory=dict,
        description='The rows to keep from a long-format file, such as `{ zone = "RTO" }` or `{ zone = ["AE", '
        '"BC"] }`.',
    )
    sum: bool | None = Field(
        None,
        description="If true, the chosen columns are added into one series, as are the rows that `where` keeps "
        "in a long-format file. A gap in any of them is a gap in the sum.",
    )
    time_column: str | list[str] | None = Field(
        None,
        description="The column of timestamps, or the columns of date and hour. By default it is detected from "
        "the headers and values, and a UTC column is preferred.",
    )
    timezone: str | None = Field(
        None,
        description="The time zone of timestamps that do not state their own, such as `America/New_York` or "
        "`UTC-05:00`. The default is the study's time zone.",
    )
    date_order: Literal["mdy", "dmy", "ymd"] | None = Field(
        None,
        description="The order of the parts of a date such as 01/02/2024. It is needed only if every date is "
        "ambiguous.",
    )
    unit: Unit | None = Field(
        None,
        description="The unit of the values in the file, which are converted to MW or degrees C. The default is "
        "the unit in the header. If there is none, the values are not converted.",
    )
    decimal: Decimal | None = Field(
        None, description="The decimal mark. It is needed only if the numbers in the file are ambiguous."
    )
    encoding: str | None = Field(
        None,
        description="The text encoding, such as `cp1250`. By default, UTF-8, UTF-16 and UTF-32 are detected, "
        "and any other file is read as cp1252.",
    )

    @field_validator("file", mode="before")
    @classmethod
    def _paths_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [cls._paths_as_text(item) for item in value]
        return value.__fspath__() if hasattr(value, "__fspath__") else value

    @field_validator("sheet", "column", "time_column", mode="before")
    @classmethod
    def _names_as_text(cls, value: Any) -> Any:
        return _as_text(value)

    @field_validator("file", "column", "time_column")
    @classmethod
    def _not_empty(cls, value: str | list[str] | None) -> str | list[str] | None:
        if value is not None and not value:
            raise ValueError("is empty. Enter a name, or leave the key out")
        return value

    @field_validator("where", mode="before")
    @classmethod
    def _wanted_as_text(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        wanted = {str(name): _as_text(one) for name, one in value.items()}
        for name, one in wanted.items():
            if not (isinstance(one, str) or (isinstance(one, list) and one and set(map(type, one)) == {str})):
                raise ValueError(f"{name} must be a value in quotes, or a list of one or more such values")
        return wanted

    @field_validator("unit", mode="before")
    @classmethod
    def _unit_in_any_case(cls, value: Any) -> Any:
        return _UNITS.get(value.strip(" °").lower(), value) if isinstance(value, str) else value

    @field_validator("date_order", "stamp", "subhourly", mode="before", check_fields=False)
    @classmethod
    def _word_in_any_case(cls, value: Any) -> Any:
        return value.strip().lower() if isinstance(value, str) else value

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, value: str | None) -> str | None:
        return None if value is None else check_zone(value)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        return None if value is None else check_encoding(value)


class HourlyOptions(SourceOptions):
    """How the figures of one source become hours."""

    start: str | None = Field(
        None,
        description="The time of the first row, such as `2027-01-01` or `2027-01-01 06:00`. Use it for rows "
        "that have no year, are numbered 1 to 8760, or have no timestamp. The rows are then read as "
        "consecutive hours.",
    )
    daily: bool | None = Field(
        None, description="If true, the file has one value per day, which is used for every hour of that day."
    )
    subhourly: Literal["mean", "max"] | None = Field(
        None,
        description="The way in which sub-hourly readings are combined into an hour. The default is their "
        "time-weighted mean.",
    )
    stamp: Literal["beginning", "ending"] | None = Field(
        None,
        description="The timestamp convention, which is hour-beginning or hour-ending. By default this is detected "
        "from the header or the values, and is otherwise taken to be hour-beginning.",
    )
    fill_gaps_hours: int = Field(
        0,
        ge=0,
        description="Gaps of up to this many hours are filled, and a warning lists them. With 0, any gap is an "
        "error.",
    )
    valid_range: tuple[float, float] | None = Field(
        None,
        description="The lowest and highest valid values, in the file's unit. Values outside this range count "
        "as gaps.",
    )
    divide_by: float | SourceOptions | None = Field(
        None,
        description="The installed MW to divide by, to turn output into a profile. Give a number, or a table `{ "
        "file, column, where }` of MW by date, in which each value applies until the next date.",
    )

    @field_validator("start", mode="before")
    @classmethod
    def _first_hour(cls, value: Any) -> str | None:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else str(value).strip()
        try:
            first = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(
                'must be a date or an hour, such as "2027-01-01" or "2027-01-01 06:00"'
            ) from None
        if not FIRST_YEAR <= first.year <= LAST_YEAR or first.minute or first.second:
            raise ValueError(f"must be on the hour, in a year from {FIRST_YEAR} to {LAST_YEAR}")
        return text

    @field_validator("valid_range")
    @classmethod
    def _lowest_first(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value is not None and not value[0] <= value[1]:
            raise ValueError("must be [lowest, highest]")
        return value

    @field_validator("divide_by", mode="before")
    @classmethod
    def _number_or_table(cls, value: Any) -> float | SourceOptions | None:
        # Choosing the branch here gives one error for a mistake, where the union would give two.
        if value is None or isinstance(value, SourceOptions):
            return value
        if isinstance(value, dict):
            return SourceOptions.model_validate(value)
        try:
            installed_mw = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            installed_mw = math.nan
        if not _LEAST_INSTALLED_MW <= installed_mw < math.inf:
            raise ValueError(
                'must be a number of installed MW above 0, or a table such as { file = "capacity.csv" }'
            )
        return installed_mw

    @model_validator(mode="after")
    def _divides_power(self) -> Self:
        if self.divide_by is not None and self.unit in ("C", "F", "K"):
            raise ValueError("divide_by is installed MW, which cannot divide a temperature")
        return self


class PartOptions(HourlyOptions):
    """One term of a weighted sum of series."""

    weight: float = Field(1.0, allow_inf_nan=False, description="The factor by which the part is multiplied.")


class SeriesOptions(HourlyOptions):
    """How to read one hourly series."""

    parts: list[PartOptions] | None = Field(
        None,
        description="A list of series to add up, instead of `file`. Each part has its own series keys and a "
        "`weight`, which defaults to 1 and is not normalised. Keys set beside `parts` apply to each "
        "part that does not set them, except that `divide_by` divides the sum.",
    )

    @field_validator("parts", mode="before")
    @classmethod
    def _files_as_parts(cls, value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return value
        if not value:
            raise ValueError('is empty. List parts such as { file = "east.csv" }, or leave the key out')
        return [{"file": part} if isinstance(part, str) else part for part in value]

    @model_validator(mode="after")
    def _file_or_parts(self) -> Self:
        if self.parts and self.file is not None:
            raise ValueError(
                "the series has both file and parts. Make the file one of the parts, or leave it out"
            )
        return self
