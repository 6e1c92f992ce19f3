"""Which weather years every series covers, and what to say of the others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.common.errors import InputError
from simulator.common.formatting import count, joined
from simulator.loading.inputs import Inputs
from simulator.readers.series import Series
from simulator.readers.series.gap_advice import MOST_FILLED_SHARE
from simulator.system.calendar import MONTHS, Calendar, year_label

_HOUR = pd.Timedelta(hours=1)
_EXTEND = (
    "To use such a year, extend the series. To avoid this warning, list the complete years in weather.years."
)


class _Lack(NamedTuple):
    """Why a year cannot be used. Years with the same `cause` and `fix` share a message."""

    cause: str
    detail: str
    """What follows `cause` for this year, with {} for the year's name."""
    fix: str
    is_outside: bool = False
    """Whether the year reaches beyond an end of the series."""


def complete_years(
    years: Sequence[int],
    series: Mapping[str, Series],
    calendar: Calendar,
    inputs: Inputs,
    *,
    are_listed: bool,
    by_pjm: bool,
) -> list[int]:
    """Those of `years` that can be used. Any other is a warning, or an error if the user has listed it."""
    month = calendar.first_month or 1
    found = {year: _lack(calendar.whole_year(year), series) for year in years}
    lacks = {year_label(year, month): lack for year, lack in found.items() if lack}
    if lacks and are_listed:
        raise InputError(
            f"{inputs.locate('weather.years')}: {_reason({name: lack})} "
            f"{'To use the year, extend the series.' if lack.is_outside else lack.fix} "
            "You can also remove the year from the list."
            for name, lack in lacks.items()
        )
    groups: dict[tuple[str, str], dict[str, _Lack]] = defaultdict(dict)
    for name, lack in lacks.items():
        groups[lack.cause, lack.fix][name] = lack
    if len(lacks) == len(years):
        spans = "; ".join(_span(key, one, calendar) for key, one in series.items())
        fix = "Extend the series so that they all cover one such year, with no gaps."
        if all(lack.is_outside for lack in lacks.values()):
            fix += " If they all cover a year that begins in another month, " + (
                "replace study.delivery_year with study.year, and set study.first_month unless it is January."
                if by_pjm
                else "set study.first_month to that month."
            )
        place = inputs.locate("weather")
        raise InputError(
            [
                f"{place}: no year from {MONTHS[month - 1]} to {MONTHS[month - 2]} is complete in every series: "
                f"{spans}. {fix}",
                *(f"{place}: {_reason(group)} {fix}" for (_, fix), group in groups.items() if fix != _EXTEND),
            ]
        )
    for (_, fix), group in groups.items():
        skipped = "A weather year is" if len(group) == 1 else f"{len(group)} weather years are"
        inputs.problems.warn(f"{skipped} skipped, because {_reason(group, 'they')} {fix}")
    return [year for year, lack in found.items() if not lack]


def _reason(lacks: Mapping[str, _Lack], several: str = "several years") -> str:
    """For years that share a cause, by name. `several` is the subject if there is more than one."""
    (name, first), *others = lacks.items()
    if not others:
        return f"{name} is incomplete: {first.cause} {first.detail.format('that year')}."
    details = joined([lack.detail.format(name) for name, lack in lacks.items()])
    return f"{several} are incomplete: {first.cause} {details}."


def _span(key: str, series: Series, calendar: Calendar) -> str:
    history = series.frame.iloc[:, 0]
    first, last = history.first_valid_index(), history.last_valid_index()
    return f"{key} ({series.place}) runs from {calendar.over(first, (last - first) // _HOUR + 1).span()}"


def _lack(year: Calendar, series: Mapping[str, Series]) -> _Lack | None:
    for key, one in series.items():
        history, name = one.frame.iloc[:, 0], f"{key} ({one.place})"
        missing = np.isnan(history.reindex(year.time).to_numpy())
        offset = (year.start - history.index[0]) // _HOUR
        filled = 0 if one.filled is None else one.filled[max(offset, 0) : max(offset + year.hours, 0)].sum()
        too_much = filled + missing.sum() > MOST_FILLED_SHARE * year.hours
        if not missing.any():
            if too_much:
                return _Lack(
                    f"{name} is filled, not measured, for over a tenth of the year, in",
                    f"{filled:,} hours of {{}}",
                    "To use such a year, add the measured values.",
                )
            continue
        first, last = history.first_valid_index(), history.last_valid_index()
        hours = f"{count(int(missing.sum()), 'hour')} of {{}}"
        if year.time[0] < first or year.time[-1] > last:
            return _Lack(f"{_span(key, one, year)}, and lacks", hours, _EXTEND, is_outside=True)
        if (first - year.start) % _HOUR:
            return _Lack(
                f"the hours of {name} do not begin on the hour in {year.timezone} during",
                "{}",
                f"Check {key}.timezone and study.timezone.",
            )
        fix = "That is too much to fill. To use such a year, add the missing values."
        return _Lack(
            f"{name} lacks",
            f"{hours} (the first at {year.label(int(missing.argmax()))})",
            fix if too_much else _gap_fix(one, offset, year.hours),
        )
    return None


def _gap_fix(series: Series, offset: int, hours: int) -> str:
    """The reader's advice for the gaps in one year. Filling is offered only if it would fix them all."""
    advice = [one for (first, length), one in series.gaps.items() if -length < first - offset < hours]
    if against := [one for one in advice if one.fill_hours is None]:
        return max(against, key=lambda one: one.is_clock_change).fix
    return " ".join(dict.fromkeys(one.fix for one in advice))
