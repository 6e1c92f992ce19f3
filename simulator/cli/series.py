"""`rasim series`: how an hourly file is read."""

import re
import tomllib
from typing import Annotated, Any

import typer

import simulator
from simulator.cli.options import Json
from simulator.cli.terminal import print_json, print_table
from simulator.common.errors import InputError
from simulator.common.formatting import count, number

_SHOWN_COLUMNS = 40


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, show_default=False)


def series(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE...",
            help="The files or glob patterns to read. Several files are joined in time.",
            show_default=False,
        ),
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "Read this sheet of a workbook.")] = None,
    column: Annotated[
        list[str] | None, _option("NAME", "Read this column. Repeat the option for several columns.")
    ] = None,
    where: Annotated[
        list[str] | None,
        _option(
            "COLUMN=VALUE",
            "Keep only the rows of a long-format file that have this value in this column. The option "
            "can be repeated.",
        ),
    ] = None,
    add_up: Annotated[
        bool, typer.Option("--sum", help="Add up the columns, and the rows that --where keeps.")
    ] = False,
    part: Annotated[
        list[str] | None,
        _option(
            "FILE|TABLE",
            "Add up several series instead of reading FILE. Repeat the option for each one, giving a "
            "file name or a TOML table such as {file='a.csv', weight=0.7}.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        _option(
            "DATE", "The date and time of the first row, for a file whose rows have no year or no timestamp."
        ),
    ] = None,
    daily: Annotated[
        bool, typer.Option("--daily", help="Read one value per day, and use it for every hour of that day.")
    ] = False,
    subhourly: Annotated[
        str | None,
        _option(
            "mean|max",
            "Combine sub-hourly readings into an hour by their mean or their maximum. [default: mean]",
        ),
    ] = None,
    time_column: Annotated[
        list[str] | None,
        _option(
            "NAME",
            "The column that contains the timestamps. Give the option twice if the date and the hour are "
            "in separate columns.",
        ),
    ] = None,
    timezone: Annotated[
        str | None, _option("ZONE", "The time zone of timestamps that do not state their own. [default: UTC]")
    ] = None,
    stamp: Annotated[
        str | None, _option("beginning|ending", "Say whether timestamps are hour-beginning or hour-ending.")
    ] = None,
    date_order: Annotated[
        str | None,
        _option(
            "mdy|dmy", "Read a date such as 01/02/2024 with the month first (mdy) or the day first (dmy)."
        ),
    ] = None,
    fill_gaps_hours: Annotated[int | None, _option("N", "Fill gaps of up to N hours.")] = None,
    valid_range: Annotated[
        str | None, _option("LOW,HIGH", "Treat values outside this range as gaps.")
    ] = None,
    unit: Annotated[
        str | None, _option("UNIT", "The unit of the values in the file: kW, MW, GW, C or F.")
    ] = None,
    divide_by: Annotated[
        float | None,
        _option("MW", "Divide the values by this installed capacity, to turn output in MW into a profile."),
    ] = None,
    decimal: Annotated[
        str | None, _option("MARK", "The decimal mark, which is a point (.) or a comma (,).")
    ] = None,
    encoding: Annotated[str | None, _option("NAME", "The text encoding of the file, such as cp1250.")] = None,
    as_json: Json = False,
) -> None:
    """Show how a file of hourly data is read.

    Use this to check a file before adding it to a study. The options match the series keys of a study file.
    """
    if bool(files) == bool(part):
        raise InputError(
            "The command needs either FILE or --part, but not both. Name the files to read, or use --part once "
            "for each series that you want to add up."
        )
    keys = {
        "sum": add_up or None,
        "parts": part and [_part(text) for text in part],
        "start": start,
        "daily": daily or None,
        "subhourly": subhourly,
        "sheet": sheet,
        "column": column,
        "where": where and _wanted_rows(where, add_up),
        "time_column": time_column,
        "timezone": timezone,
        "stamp": stamp,
        "date_order": date_order,
        "fill_gaps_hours": fill_gaps_hours,
        "valid_range": None if valid_range is None else _range(valid_range),
        "unit": unit,
        "divide_by": divide_by,
        "decimal": decimal,
        "encoding": encoding,
    }
    given = {key: value for key, value in keys.items() if value not in (None, [])}
    try:
        read = simulator.read_series(files or None, **given)
    except InputError as error:
        raise InputError(map(_as_typed, error.errors)) from None
    (print_json if as_json else _print_series)(read.summary())


def _as_typed(problem: str) -> str:
    """With a key that is wrong spelled as its option."""
    return re.sub(r"^options, (?!file\b|parts\b)(\w+)", lambda key: "--" + key[1].replace("_", "-"), problem)


def _wanted_rows(conditions: list[str], add_up: bool) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(
                f"--where {condition!r} has no value after an equals sign. Write it as zone=RTO."
            )
        wanted.setdefault(column, []).append(value)
        if len(set(wanted[column])) > 1 and not add_up:
            raise InputError(
                f"--where names {column!r} twice. Keep one value, or add their rows up with --sum."
            )
    return wanted


def _part(text: str) -> Any:
    if not text.lstrip().startswith("{"):
        return text
    try:
        return tomllib.loads(f"part = {text}")["part"]
    except ValueError:
        raise InputError(
            f"--part {text!r} is not a TOML table. Write it as \"{{file='a.csv', weight=0.7}}\"."
        ) from None


def _range(text: str) -> list[float]:
    try:
        low, high = map(float, text.strip("[]() ").replace(",", " ").split())
    except ValueError:
        raise InputError(f"--valid-range {text!r} is not two numbers. Write it as 40000,170000.") from None
    return [low, high]


def _print_series(summary: dict[str, Any]) -> None:
    def shown(time: str | None) -> str:
        return time[:16].replace("T", " ") if time else "-"

    print(
        f"The series has {count(summary['hours'], 'hour')}, beginning {shown(summary['first'])} to "
        f"{shown(summary['last'])} UTC."
    )
    for note in summary["notes"]:
        print(note)
    rows = [
        [name, *(number(figures[key], 6) for key in ("min", "mean", "max")), shown(figures["max_at"])]
        for name, figures in summary["columns"].items()
    ]
    some = f"The first {_SHOWN_COLUMNS} of {len(rows):,} columns" if len(rows) > _SHOWN_COLUMNS else ""
    print_table(some, ["Column", "Min", "Mean", "Max", "Max at (UTC)"], rows[:_SHOWN_COLUMNS])
