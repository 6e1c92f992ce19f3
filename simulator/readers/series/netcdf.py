"""From xarray objects and NetCDF files to a table of times and columns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from simulator.common.errors import InputError, listing, suggest
from simulator.common.size_limits import MAX_SERIES_VALUES
from simulator.readers.files.cells import as_text
from simulator.readers.series.columns import names_in
from simulator.readers.series.context import Context


@dataclass(frozen=True)
class Flattened:
    frame: pd.DataFrame
    units: dict[str, str]
    asked: list[str]
    """The columns that the option `column` means, where it names variables."""
    from_file: bool
    """Whether the times were decoded by the CF conventions, in which they are UTC."""


def read_netcdf(path: Path, context: Context) -> Flattened:
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_timedelta=False) as dataset:
            return flatten(dataset, str(path), context)
    except InputError:
        raise
    except (OSError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as NetCDF ({error}). Write it again.") from None


def flatten(data: Any, place: str, context: Context) -> Flattened:
    """A column for each variable, or for each label of its second dimension.

    `where` selects along dimensions, and `column` names variables or labels.
    """
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name="value" if data.name is None or data.name in data.coords else data.name)
    data = data.rename({name: str(name) for name in data.variables if not isinstance(name, str)})
    time = _time_coordinate(data, place, context)
    along = time.dims[0]
    # An index keeps its zone, and other calendars' dates are read from their spelling.
    times = data.indexes.get(time.name, time.to_numpy())
    columns = [(str(time.name), list(map(str, times)) if times.dtype == object else times)]
    for name, wanted in context.options.where.items():
        if name in data.variables and data[name].ndim == 1 and data[name].dims != (along,):
            labels = _labels(data[name])
            if wanted not in labels:
                raise InputError(f"{place}: {name!r} has no label {wanted!r}. {suggest(wanted, labels)}")
            data = data.isel({data[name].dims[0]: labels.index(wanted)})
            columns.append((name, [wanted] * time.size))

    not_data = (time.name, time.attrs.get("bounds"), time.encoding.get("bounds"))
    variables = {
        str(name): variable
        for name, variable in data.data_vars.items()
        if along in variable.dims and name not in not_data
    }
    asked = names_in(context.options.column)
    if variables.keys() & set(asked):
        variables = {name: one for name, one in variables.items() if name in (*asked, *context.options.where)}
    units: dict[str, str] = {}
    labelled = {}
    for name, variable in variables.items():
        labels = labelled[name] = _column_names(variable, along, len(variables) == 1, place, context)
        values = variable.transpose(along, ...).to_numpy().reshape(time.size, len(labels))
        columns += zip(labels, values.T, strict=True)
        units |= dict.fromkeys(labels, str(variable.attrs.get("units", "")))
    frame = pd.DataFrame({at: values for at, (_, values) in enumerate(columns)})
    return Flattened(
        frame.set_axis([name for name, _ in columns], axis=1),
        units,
        [label for name in asked for label in labelled.get(name, [name])],
        "since" in str(time.encoding.get("units", "")),
    )


def _column_names(variable: Any, along: str, alone: bool, place: str, context: Context) -> list[str]:
    across = [dim for dim in variable.dims if dim != along]
    if len(across) > 1:
        across = [dim for dim in across if variable.sizes[dim] != 1]
    if not across:
        return [str(variable.name)]
    labels = _labels(variable[across[0]])
    if len(across) > 1 or variable.size > MAX_SERIES_VALUES:
        example = context.keys.set("where", {str(across[0]): next(iter(labels), "")})
        raise InputError(
            f"{place}: {variable.name!r} runs over {listing(variable.dims)}, which is more than a table "
            f"holds. Keep less of it, as in {example}."
        )
    return labels if alone else [f"{variable.name} {label}" for label in labels]


def _labels(coordinate: Any) -> list[str]:
    labels = coordinate.to_numpy()
    return [
        label.decode(errors="replace") if isinstance(label, bytes) else as_text(label) for label in labels
    ]


def _time_coordinate(data: Any, place: str, context: Context) -> Any:
    lines = [str(name) for name, variable in data.variables.items() if variable.ndim == 1]
    asked = [name for name in names_in(context.options.time_column) if name in lines]
    found = asked or [name for name in lines if data[name].dtype.kind == "M" or name == "time"]
    if not found:
        raise InputError(
            f"{place}: has no coordinate of times among {listing(lines)}. "
            f"Add one, or name it with {context.keys.name('time_column')}."
        )
    return data[max(found, key=lambda name: data[name].size)]
