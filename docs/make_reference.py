"""Writes docs/reference.md from the declarations of the study's keys and of the tables' columns.

Run `python docs/make_reference.py` after changing either. A test fails while the page is out of date.
"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from simulator.batch.settings import BatchSettings, CaseSection, OptionsSection
from simulator.common import size_limits
from simulator.demand.settlement.settings import DemandSideSettings
from simulator.loading.settings.keys import TableFile
from simulator.loading.settings.study import Settings, WindowSection
from simulator.readers.document import section_of
from simulator.readers.series import SeriesOptions
from simulator.system.columns import TABLES, Column

PAGE = Path(__file__).with_name("reference.md")

INTRODUCTION = """# Reference: the study file and its tables

<!-- Written by docs/make_reference.py. Edit the declarations in the source, not this page. -->

A study is a TOML file. Only `[load]` and one resource table are required. Paths are relative to the study
file. Any key can be set on the command line, as `--set load.peak_mw=165000`; put a part that holds a dot in
quotes. An unknown key is an error, and an unknown column a warning.

Names of keys, columns, classes, scenarios and resources match whatever their letter case. Rates are
fractions, or carry a percent sign.
"""

WORDS = {str: "text", int: "whole number", float: "number", bool: "true or false", dict: "table"}
WORDS |= {list: "list", tuple: "pair"}


def kind(annotation: Any) -> list[str]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return kind(arguments[0])
    if origin in (Union, UnionType):
        return [word for argument in arguments if argument is not type(None) for word in kind(argument)]
    if origin is Literal:
        return [f"`{json.dumps(choice)}`" for choice in arguments]
    if annotation is TableFile:
        return ["[table](#tables)"]
    return [WORDS.get(origin or annotation, "table" if section_of(annotation) else annotation.__name__)]


def key_rows(fields: dict[str, FieldInfo]) -> Iterator[str]:
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    for name, field in fields.items():
        unset = field.default is None or field.default_factory is not None
        default = "required" if field.is_required() else "" if unset else f"`{json.dumps(field.default)}`"
        yield f"| `{name}` | {', '.join(kind(field.annotation))} | {default} | {field.description} |"


def sections(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        section = section_of(field.annotation)
        if not is_section(field, top=not prefix):
            continue
        title = prefix + name + (".NAME" if section and get_origin(field.annotation) is dict else "")
        title = f"[{title}]" if "list" in kind(field.annotation) else title
        yield f"\n### `[{title}]`\n"
        is_series = section is not None and issubclass(section, SeriesOptions)
        about = [
            field.description or (section.__doc__ if section else None),
            "Takes the [series keys](#series-keys)." * is_series,
        ]
        if any(about):
            yield " ".join(filter(None, about)) + "\n"
        if section is not None:
            own = {
                key: declared
                for key, declared in section.model_fields.items()
                if not is_section(declared) and not (is_series and key in SeriesOptions.model_fields)
            }
            yield from key_rows(own) if own else ()
            yield from sections(section, f"{title}.")


def is_section(field: FieldInfo, top: bool = False) -> bool:
    section = section_of(field.annotation)
    return (top and get_origin(field.annotation) is dict) or (
        section is not None and (top or issubclass(section, SeriesOptions))
    )


def column_row(column: Column) -> str:
    if column.required:
        default = (
            "required, unless the class takes historical days" if column.unless_historical else "required"
        )
    elif isinstance(column.default, float):
        default = f"{column.default:g}" if math.isfinite(column.default) else "none"
    else:
        default = f"`{column.default_from or column.default}`" if column.default != "" else "none"
    unit = column.unit or " or ".join(f"`{choice}`" for choice in column.choices) or column.kind
    return f"| `{column.name}` | {unit} | {default} | {column.meaning}. |"


def lines() -> Iterator[str]:
    yield INTRODUCTION
    yield "## Study file\n"
    yield from key_rows({"format": Settings.model_fields["format"]})
    yield from sections(Settings)
    yield "\n### A product's windows\n"
    yield from key_rows(WindowSection.model_fields)
    yield "\n## Batch file\n\n[Batches](batches.md) says how it is run.\n"
    yield from key_rows({key: field for key, field in BatchSettings.model_fields.items() if key != "options"})
    for title, section in (("[[cases]]", CaseSection), ("[options]", OptionsSection)):
        yield f"\n### `{title}`\n"
        yield from key_rows(section.model_fields)
    yield "\n## Series keys\n\n[Input files](input-files.md) says which layouts are read, and how.\n"
    yield from key_rows(SeriesOptions.model_fields)
    yield f"\n## Tables\n\n{TableFile.__doc__}\n"
    yield from key_rows(TableFile.model_fields)
    for name, columns in TABLES.items():
        yield f"\n### {name}\n\n| Column | Unit | Default | Meaning |\n|---|---|---|---|"
        yield from map(column_row, columns)
    yield "\n## Demand-side file\n\nWhat [`rasim demand-side`](demand-resources.md#prd-beside-dr) reads.\n"
    fields = DemandSideSettings.model_fields
    yield from key_rows({key: field for key, field in fields.items() if not is_section(field, top=True)})
    yield from sections(DemandSideSettings)
    yield "\n## Limits on size\n\nInput past a limit is refused with exit status 2.\n\n| What | At most |\n|---|---|"
    for what, most in size_limits.STATED.items():
        yield f"| {what} | {most:,.0f} |"


def page() -> str:
    return "\n".join(lines()).replace("\n\n\n", "\n\n") + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
