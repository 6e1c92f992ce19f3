"""A weighted sum of series, each of which is read on its own."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, listing
from simulator.readers.files.headed import fold
from simulator.readers.series.context import Context
from simulator.readers.series.options import HourlyOptions, PartOptions, SeriesOptions
from simulator.readers.series.quantities import quantities_in, quantity_read
from simulator.readers.series.result import Series
from simulator.readers.series.sums import SUM

_HOUR = pd.Timedelta(hours=1)


def part_key(key: str | None, position: int) -> str:
    return f"{key}.parts[{position}]" if key else f"parts[{position}]"


def options_of(part: PartOptions, whole: SeriesOptions) -> HourlyOptions:
    """The part's own keys, and those of the whole series that it does not set."""
    inherited = {
        name: getattr(whole, name)
        for name, declared in HourlyOptions.model_fields.items()
        if name != "divide_by"
        and getattr(part, name) == declared.get_default(call_default_factory=True)
        and (name not in part.model_fields_set or getattr(part, name) is None)
    }
    return part.model_copy(update=inherited)


def add_parts(
    series: Sequence[Series], parts: Sequence[PartOptions], context: Context, *, keep_gaps: bool
) -> Series:
    """The sum over the hours that all the parts span. A gap in one is a gap in the sum."""
    place = ", ".join(dict.fromkeys(one.place for one in series))
    index = _common_hours(series, context, keep_gaps)
    offsets = [(index[0] - one.frame.index[0]) // _HOUR for one in series]
    names = _column_names(series, context)
    values, filled = np.zeros((len(index), len(names))), np.zeros(len(index), dtype=bool)
    for one, part, offset in zip(series, parts, offsets, strict=True):
        own = list(map(fold, one.frame.columns))
        order = [own.index(fold(name)) for name in names] if len(names) > 1 else [0]
        values += part.weight * one.frame.to_numpy()[offset : offset + len(index), order]
        if one.filled is not None:
            filled |= one.filled[offset : offset + len(index)]
    _check_weights(series, parts, place, context)

    zones = {one.zone for one in series} - {None}
    return Series(
        pd.DataFrame(values, index=index, columns=names),
        place,
        tuple(dict.fromkeys(path for one in series for path in one.files)),
        tuple(
            f"{one.place} has a weight of {part.weight:g}. {' '.join(one.notes)}"
            for one, part in zip(series, parts, strict=True)
        ),
        tuple(warning for one in series for warning in one.warnings),
        lambda position: " and ".join(
            one.locate(position % len(index) + at) for one, at in zip(series, offsets, strict=True)
        ),
        {
            name if len(series) == 1 else f"{name} of {one.place}": units
            for one in series
            for name, units in one.converted.items()
        },
        context.options.timezone or (min(map(str, zones)) if len(zones) == 1 else None),
        not context.options.timezone
        and (len(zones) > 1 or (not zones and any(one.has_unnamed_zone for one in series))),
        filled if filled.any() else None,
        {
            (first - at, hours): advice
            for one, at in zip(series, offsets, strict=True)
            for (first, hours), advice in one.gaps.items()
        },
    )


def _common_hours(series: Sequence[Series], context: Context, keep_gaps: bool) -> pd.DatetimeIndex:
    def span(one: Series) -> str:
        return f"{one.place} runs from {one.frame.index[0]:%Y-%m-%d %H:%M} to {one.frame.index[-1]:%Y-%m-%d %H:%M} UTC"

    late, early = (
        max(series, key=lambda one: one.frame.index[0]),
        min(series, key=lambda one: one.frame.index[-1]),
    )
    first, last = late.frame.index[0], early.frame.index[-1]
    if first > last:
        raise InputError(
            f"{span(early)}, and {span(late)}, so these parts have no hour in common. To join files that "
            "cover different periods, list them as the files of one series."
        )
    for one in series:
        if (one.frame.index[0] - first) % _HOUR:
            raise InputError(
                f"{span(one)}, and {span(late)}, so their hours do not begin together. Check their time zones."
            )
    index = late.frame.index[late.frame.index <= last]
    if len((longest := max(series, key=lambda one: len(one.frame))).frame) > len(index):
        spans = "; ".join(dict.fromkeys(map(span, (longest, late, early))))
        (context.note if keep_gaps else context.warn)(
            f"{spans}. Only the {len(index):,} hours that all the parts cover are added up."
        )
    return index


def _column_names(series: Sequence[Series], context: Context) -> list[str]:
    """One column from each part, or the same columns in all, such as scenarios."""
    first = list(series[0].frame.columns)
    if all(sorted(map(fold, one.frame.columns)) == sorted(map(fold, first)) for one in series):
        return first
    wide = [(at, one) for at, one in enumerate(series) if one.frame.shape[1] > 1]
    if not wide:
        return [SUM]
    raise InputError(
        f"{one.place}: this part has the columns {listing(list(one.frame.columns))}, but the other parts "
        f"have different ones. Name one column with {part_key(context.keys.table, at)}.column."
        for at, one in wide
    )


def _check_weights(
    series: Sequence[Series], parts: Sequence[PartOptions], place: str, context: Context
) -> None:
    is_temperature = quantity_read(context) == "temperature" or any(
        part.unit in ("C", "F", "K")
        or any(target == "C" for _, target in one.converted.values())
        or all("temperature" in quantities_in(name) for name in one.frame.columns)
        for one, part in zip(series, parts, strict=True)
    )
    if is_temperature and not math.isclose(
        total := math.fsum(part.weight for part in parts), 1, abs_tol=1.5e-3
    ):
        context.warn(
            f"{place}: the weights of the temperatures add up to {total:g}, and are not normalised. For a weighted "
            "mean, make them add up to 1."
        )
