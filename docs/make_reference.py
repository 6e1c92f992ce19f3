"""Writes docs/reference.md from the declarations of the study's keys and of the tables' columns.

Run `python docs/make_reference.py` after changing either. A test fails while the page is out of date.
"""

import json
import math
from collections.abc import Iterator
from inspect import cleandoc
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from simulator.batch.settings import BatchSettings, CaseSection, OptionsSection
from simulator.common import size_limits
from simulator.demand.settlement.settings import DemandSideSettings
from simulator.loading.settings.keys import TableFile
from simulator.loading.settings.resources import WindowSection
from simulator.loading.settings.study import Settings
from simulator.readers.document import has_named_entries, section_of
from simulator.readers.series import SeriesOptions
from simulator.system.columns import TABLES, Column

PAGE = Path(__file__).with_name("reference.md")

INTRODUCTION = """# Reference: the study file and its tables

<!-- Written by docs/make_reference.py. Edit the declarations in the source, not this page. -->

Use this page to look up any key of a study, batch or demand-side file, or any column of an input table. A
study is a TOML file that needs only `[load]` and one resource table:

```toml
[load]
file = "load.csv"  # a time column, and a column of MW for each load scenario

[resources]
units = "units.csv"  # the columns name, mw, eford and mttr_hours
```

Paths are relative to the study file. You can override any key on the command line, as in
`--set load.peak_mw=165000`. If one part of a key contains a dot, put that part in quotes. An unknown key is an
error, and an unknown column gives a warning.

Letter case does not matter in the names of keys, columns, classes, scenarios and resources. Write a rate as a
fraction or with a percent sign. The 50/50 peak is the median of the load scenarios' peaks. LOLE is the
loss-of-load expectation, and ELCC is the effective load-carrying capability.
"""

TABLE_PURPOSES = {
    "units": "Each row is a generating unit that fails and is repaired at random.",
    "variable": "Each row is a resource, such as wind or solar, whose output follows an hourly profile.",
    "storage": "Each row is a storage resource, such as a battery or pumped storage.",
    "combination": "Each row is a generator and storage that share one output limit, such as a solar-battery hybrid.",
    "demand": "Each row is a demand response resource.",
    "network.lines": "Each row is a tie line between two areas.",
    "network.interfaces": "Each row limits the total flow on all lines between two areas.",
    "temperature_curves": "Each row gives the forced outage rate of a class of units at one temperature.",
    "maintenance": "Each row is a planned outage, either of one unit or of part of a class for one week.",
    "demand_response.registrations": "Each row is a demand response registration, used to compute the winter factors.",
    "limits.years": "Each row is a year of load history for the six-hour test of Limited DR.",
    "limits.capacity_table": "Each row is a point on the cumulative distribution of a week's available capacity.",
    "limits.weekly_load_model": "Each row gives the distribution of the weekday peak load in one week.",
}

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
        title = prefix + name + (".NAME" if section and has_named_entries(field.annotation) else "")
        title = f"[{title}]" if "list" in kind(field.annotation) else title
        yield f"\n### `[{title}]`\n"
        is_series = section is not None and issubclass(section, SeriesOptions)
        about = [
            field.description or (cleandoc(section.__doc__ or "") if section else None),
            "It takes the [series keys](#series-keys)." * is_series,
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
    yield "## Study file\n\nA study file describes one system. It has one top-level key, and then the sections below.\n"
    yield from key_rows({"format": Settings.model_fields["format"]})
    yield from sections(Settings)
    yield f"\n### A product's windows\n\n{WindowSection.__doc__}\n"
    yield from key_rows(WindowSection.model_fields)
    yield "\n## Batch file\n"
    yield "A batch file lists cases that vary the keys of one study. [Batches](batches.md) explains how to run it.\n"
    yield from key_rows({key: field for key, field in BatchSettings.model_fields.items() if key != "options"})
    for title, section in (("[[cases]]", CaseSection), ("[options]", OptionsSection)):
        yield f"\n### `{title}`\n\n{section.__doc__}\n"
        yield from key_rows(section.model_fields)
    yield "\n## Series keys\n"
    yield "These keys say how to read an hourly series, such as the load or a profile."
    yield "[Input files](input-files.md) describes the file layouts that rasim can read.\n"
    yield from key_rows(SeriesOptions.model_fields)
    yield f"\n## Tables\n\n{TableFile.__doc__}\n"
    yield from key_rows(TableFile.model_fields)
    for name, columns in TABLES.items():
        yield f"\n### {name}\n\n{TABLE_PURPOSES[name]}\n"
        yield "| Column | Unit | Default | Meaning |\n|---|---|---|---|"
        yield from map(column_row, columns)
    yield "\n## Demand-side file\n"
    yield "[`rasim demand-side`](demand-resources.md#prd-beside-dr) reads this file to compare sites as"
    yield "Price Responsive Demand (PRD) and as Demand Resources (DR).\n"
    fields = DemandSideSettings.model_fields
    yield from key_rows({key: field for key, field in fields.items() if not is_section(field, top=True)})
    yield from sections(DemandSideSettings)
    yield "\n## Limits on size\n\nInput that exceeds one of these limits is refused with exit status 2.\n"
    yield "| Quantity | Maximum |\n|---|---|"
    for what, most in size_limits.STATED.items():
        yield f"| {what} | {most:,.0f} |"


def page() -> str:
    return "\n".join(lines()).replace("\n\n\n", "\n\n") + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
