"""Finds the gaps in a series, and fills, keeps or refuses each."""

from collections import defaultdict

import numpy as np

from simulator.common.errors import listing
from simulator.common.formatting import count
from simulator.readers.series.context import Context, when
from simulator.readers.series.gap_advice import (
    LONGEST_ADVISED_FILL_HOURS,
    LONGEST_STRAIGHT_FILL_HOURS,
    Advice,
    Gap,
    advise,
    fix_for_refused,
)
from simulator.readers.series.timeline import Timeline

_LISTED = 5


def settle_gaps(timeline: Timeline, context: Context, *, keep_gaps: bool) -> dict[Gap, Advice]:
    """Fill in place the gaps that the options allow. The rest are errors, unless they are to be kept.

    Gives the advice for those that are left.
    """
    advice: dict[Gap, Advice] = {}
    missing = np.isnan(timeline.values)
    limit = context.options.fill_gaps_hours
    gaps: dict[Gap, list[int]] = defaultdict(list)
    for column in np.flatnonzero(missing.any(axis=0)).tolist():
        if missing[:, column].all():
            outside = f" within {context.keys.name('valid_range')}" if context.options.valid_range else ""
            context.problems.add(
                f"{timeline.cell(0, column)} is not a number{outside}, nor is any other value in the "
                "column. Add the values, or read another column."
            )
            continue
        found = advise(missing[:, column], timeline.start, context)
        for gap, one in found.items():
            advice.setdefault(gap, one)
            gaps[gap].append(column)
        _fill(timeline.values[:, column], [gap for gap in found if gap[1] <= limit])

    filled = {gap: gaps[gap] for gap in sorted(gaps) if gap[1] <= limit}
    left = {gap: gaps[gap] for gap in sorted(gaps) if gap[1] > limit}
    if filled:
        context.warn(f"{timeline.place}: rasim filled {_listed(filled, timeline, context)}.")
        context.note(
            f"Gaps of up to {LONGEST_STRAIGHT_FILL_HOURS} hours are filled by linear interpolation. Longer "
            "gaps are interpolated from the same hours of the days on either side."
        )
    _warn_of_doubtful_fills(filled, advice, timeline, context)
    # One setting must serve every column.
    fills = [advice[gap] for gap in left if advice[gap].fill_hours]
    widest = max(fills, key=lambda one: one.fill_hours or 0, default=None)
    advice = {gap: widest if widest and advice[gap].fill_hours else advice[gap] for gap in left}
    changes = [gap for gap in left if advice[gap].is_clock_change]
    if left and keep_gaps:
        fix = f" There is {_span(changes[0], timeline, context)}. {advice[changes[0]].fix}" if changes else ""
        context.warn(f"{timeline.place}: the series has {_listed(left, timeline, context)}.{fix}")
    elif left:
        first = sorted(
            left, key=lambda gap: (not advice[gap].is_clock_change, advice[gap].fill_hours is not None)
        )
        problems = (
            f"{_problem(gap, left[gap], timeline, context)} {fix_for_refused(advice[gap], context)}"
            for gap in first
        )
        context.problems.add_many(problems, len(left), timeline.place)
    return advice


def _warn_of_doubtful_fills(
    filled: dict[Gap, list[int]], advice: dict[Gap, Advice], timeline: Timeline, context: Context
) -> None:
    """The user's setting is followed, but not in silence where no message would have advised it."""
    key = context.keys.name("fill_gaps_hours")
    if long := {gap: columns for gap, columns in filled.items() if gap[1] > LONGEST_ADVISED_FILL_HOURS}:
        context.warn(
            f"{timeline.place}: {key} fills more than a week at a time in "
            f"{_listed(long, timeline, context)}. The filled values have none of that period's peaks or "
            "weather, so results that depend on them cannot be trusted."
        )
    if changes := [gap for gap in filled if advice[gap].is_clock_change]:
        context.warn(
            f"{timeline.place}: {_span(changes[0], timeline, context)} is filled. {advice[changes[0]].fix}"
        )


def _fill(values: np.ndarray, gaps: list[Gap]) -> None:
    if not gaps:
        return
    known = ~np.isnan(values)
    wanted, long = np.zeros((2, len(values)), dtype=bool)
    for start, hours in gaps:
        wanted[start : start + hours] = True
        long[start : start + hours] = hours > LONGEST_STRAIGHT_FILL_HOURS
    values[wanted] = np.interp(np.flatnonzero(wanted), np.flatnonzero(known), values[known])
    # A straight line across a day would lose the evening peak, and make the sun shine at night.
    for hour in range(24):
        days, days_known, days_long = values[hour::24], known[hour::24], long[hour::24]
        if days_long.any() and days_known.any():
            days[days_long] = np.interp(
                np.flatnonzero(days_long), np.flatnonzero(days_known), days[days_known]
            )


def _listed(gaps: dict[Gap, list[int]], timeline: Timeline, context: Context) -> str:
    def named(columns: list[int]) -> str:
        return f" in {listing([timeline.names[column] for column in columns], 3)}"

    def one(gap: Gap) -> str:
        columns = "" if gaps[gap] == affected else named(gaps[gap])
        return f"{count(gap[1], 'hour')} from {when(timeline.second(gap[0]), context.zone_name)}{columns}"

    affected = sorted({column for columns in gaps.values() for column in columns})
    # Where not all can be listed, the longest matter most.
    shown = sorted(sorted(gaps, key=lambda gap: -gap[1])[:_LISTED])
    more = f"; and {len(gaps) - len(shown):,} more, none longer" if len(gaps) > len(shown) else ""
    link = ", which lasts" if len(gaps) == 1 else ":"
    return f"{count(len(gaps), 'gap')}{named(affected)}{link} {'; '.join(map(one, shown))}{more}"


def _span(gap: Gap, timeline: Timeline, context: Context) -> str:
    return f"a gap of {count(gap[1], 'hour')} from {when(timeline.second(gap[0]), context.zone_name)}"


def _problem(gap: Gap, columns: list[int], timeline: Timeline, context: Context) -> str:
    start, span = gap[0], _span(gap, timeline, context)
    if timeline.files[start] < 0:
        return f"{timeline.locate(start - 1)}: this reading is followed by {span}."
    kind = f"number within {context.keys.name('valid_range')}" if context.options.valid_range else "number"
    also = f" (in {count(len(columns), 'column')})" if len(columns) > 1 else ""
    return f"{timeline.cell(start, columns[0])} is not a {kind}, which leaves {span}{also}."
