"""From xarray objects and NetCDF files to a table of times and columns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, listing
from simulator.common.formatting import count
from simulator.common.size_limits import MAX_SERIES_VALUES
from simulator.readers.files.cells import as_text
from simulator.readers.series.columns import names_in
from simulator.readers.series.context import Context
from simulator.readers.series.headers import role
from simulator.readers.series.netcdf_file import open_netcdf
from simulator.readers.series.quantities import nearest, where_advice


@dataclass(frozen=True)
class Flattened:
    frame: pd.DataFrame
    units: dict[str, str]
    asked: list[str]
    """The columns that the option `column` means, where it names variables."""
    from_file: bool
    """Whether the times were decoded by the CF conventions, in which they are UTC."""
    selected: frozenset[str]
    """The names in `where` that have been applied along a dimension."""


def read_netcdf(path: Path, context: Context) -> Flattened:
    try:
        with open_netcdf(path) as dataset:
            return flatten(dataset, str(path), context)
    except InputError:
        raise
    except (OSError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(
            f"{path}: the file cannot be read as NetCDF ({error}). Download or write it again."
        ) from None


def flatten(data: Any, place: str, context: Context) -> Flattened:
    """A column for each variable, or for each label of its second dimension.

    `where` selects along dimensions, and `column` names variables or labels.
    """
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name="value" if data.name is None or data.name in data.coords else data.name)
    data = data.rename({name: str(name) for name in data.variables if not isinstance(name, str)})
    time = _time_coordinate(data, place, context)
    along = time.dims[0]
    selected = set()
    for name, given in context.options.where.items():
        if name in data.variables and data[name].ndim == 1 and data[name].dims != (along,):
            labels, wanted = _labels(data[name]), names_in(given)
            if absent := [one for one in wanted if one not in labels]:
                raise InputError(
                    f"{place}: {name!r} has no label {absent[0]!r}. {nearest(absent[0], labels, context)}"
                )
            kept = [labels.index(one) for one in wanted]
            data = data.isel({data[name].dims[0]: kept if len(kept) > 1 else kept[0]})
            selected.add(name)

    not_data = (time.name, time.attrs.get("bounds"), time.encoding.get("bounds"))
    variables = {
        str(name): variable
        for name, variable in data.data_vars.items()
        if along in variable.dims and name not in not_data
    }
    asked = names_in(context.options.column)
    if variables.keys() & set(asked):
        variables = {name: one for name, one in variables.items() if name in (*asked, *context.options.where)}
    _check_size(variables, along, place, context)
    # An index keeps its zone, and other calendars' dates are read from their spelling.
    times = data.indexes.get(time.name, time.to_numpy())
    columns = [(str(time.name), list(map(str, times)) if times.dtype == object else times)]
    if time.name not in data.variables:
        columns = []
    units: dict[str, str] = {}
    labelled = {}
    for name, variable in variables.items():
        labels = labelled[name] = _column_names(variable, along, len(variables) == 1)
        values = _valid_values(variable.transpose(along, ...), place, context).reshape(time.size, len(labels))
        columns += zip(labels, values.T, strict=True)
        units |= dict.fromkeys(labels, str(variable.attrs.get("units", "")))
    frame = pd.DataFrame({at: values for at, (_, values) in enumerate(columns)})
    return Flattened(
        frame.set_axis([name for name, _ in columns], axis=1),
        units,
        [label for name in asked for label in labelled.get(name, [name])],
        "since" in str(time.encoding.get("units", "")),
        frozenset(selected),
    )


def _check_size(variables: dict[str, Any], along: str, place: str, context: Context) -> None:
    """By shapes alone, since a small compressed file may declare more values than memory holds."""
    for name, variable in variables.items():
        across = _across(variable, along)
        if len(across) > 1 or (across and variable.size > MAX_SERIES_VALUES):
            labels = _labels(variable[across[0]][:1000])
            raise InputError(
                f"{place}: {name!r} has the dimensions {listing(variable.dims)}, which is too many "
                f"dimensions or values for one table. Keep one of {listing(labels)} with "
                f"{where_advice(across[0], labels, context)}."
            )
    if (size := sum(variable.size for variable in variables.values())) > MAX_SERIES_VALUES:
        raise InputError(
            f"{place}: {size:,} values in {count(len(variables), 'variable')} exceed the limit of "
            f"{MAX_SERIES_VALUES:,}. Name the variables to read with {context.keys.name('column')}."
        )


def _across(variable: Any, along: str) -> list[str]:
    across = [dim for dim in variable.dims if dim != along]
    return [dim for dim in across if variable.sizes[dim] != 1] if len(across) > 1 else across


def _column_names(variable: Any, along: str, alone: bool) -> list[str]:
    if not (across := _across(variable, along)):
        return [str(variable.name)]
    labels = _labels(variable[across[0]])
    return labels if alone else [f"{variable.name} {label}" for label in labels]


def _valid_values(variable: Any, place: str, context: Context) -> np.ndarray:
    """The values, with NaN for those that `valid_min`, `valid_max` or `valid_range` marks as missing."""
    values, attributes = variable.to_numpy(), variable.attrs
    limits = dict(zip(("valid_min", "valid_max"), np.ravel(attributes.get("valid_range", [])), strict=False))
    limits = {name: attributes[name] for name in ("valid_min", "valid_max") if name in attributes} | limits
    if not limits or values.dtype.kind not in "iuf":
        return values
    outside = np.zeros(values.shape, dtype=bool)
    for name, limit in limits.items():
        outside |= _beyond(values, np.ravel(limit)[0], 1 if name == "valid_max" else -1, variable.encoding)
    if not outside.any():
        return values
    some = count(int(outside.sum()), "value")
    problem = f"{place}: {variable.name!r} has {some} outside its own {listing(list(limits))}"
    if (outside | np.isnan(values)).all():
        raise InputError(
            f"{problem}, and no values within that range. If the values are right, remove that attribute."
        )
    context.warn(f"{problem}. Such values are read as missing.")
    return np.where(outside, np.nan, values)


def _beyond(values: np.ndarray, limit: Any, side: int, encoding: dict[str, Any]) -> np.ndarray:
    """Which unpacked values are above `limit`, or with a `side` of -1 below it."""
    stored, kind = np.dtype(encoding.get("dtype", values.dtype)), np.asarray(limit).dtype.kind
    scale, offset = (
        float(np.ravel(encoding.get(*key))[0]) for key in (("scale_factor", 1), ("add_offset", 0))
    )
    is_packed, bound = (scale, offset) != (1, 0), float(limit)
    if kind == "i" and bound < 0 and str(encoding.get("_Unsigned")).lower() == "true":
        bound += 256**stored.itemsize
    # By the CF conventions a limit is packed as the values are. A float beside packed integers cannot be.
    if is_packed and not (kind == "f" and stored.kind != "f"):
        bound, side = bound * scale + offset, side if scale > 0 else -side
    rounding = (
        abs(scale) / 2 if is_packed and stored.kind != "f" else 2e-7 * abs(bound) * (stored.kind == "f")
    )
    return side * (values.astype(float) - bound) > rounding


def _labels(coordinate: Any) -> list[str]:
    labels = coordinate.to_numpy()
    return [
        label.decode(errors="replace") if isinstance(label, bytes) else as_text(label) for label in labels
    ]


def _time_coordinate(data: Any, place: str, context: Context) -> Any:
    lines = [str(name) for name, variable in data.variables.items() if variable.ndim == 1]
    asked = [name for name in names_in(context.options.time_column) if name in lines]
    found = asked or [name for name in lines if data[name].dtype.kind == "M" or name == "time"]
    if not found and context.options.start and data.sizes:
        found = [str(dim) for dim in data.sizes if role(str(dim))] or list(data.sizes)
    if not found:
        raise InputError(
            f"{place}: there is no coordinate of times among {listing(lines)}. Name the time coordinate "
            f"with {context.keys.name('time_column')}. If the values are consecutive hours, set the first "
            f"hour instead with {context.keys.name('start')}."
        )
    return data[max(found, key=lambda name: data[name].size)]
