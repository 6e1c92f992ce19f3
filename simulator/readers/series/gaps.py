"""Finds the gaps in a series, and fills, keeps or refuses each."""

from collections import defaultdict

import numpy as np

from simulator.common.arrays import runs
from simulator.common.errors import listing
from simulator.common.formatting import count
from simulator.readers.series.clock import looks_like_clock_change
from simulator.readers.series.context import Context, when
from simulator.readers.series.timeline import Timeline

LONGEST_STRAIGHT_FILL_HOURS = 3
_LISTED = 20

Gap = tuple[int, int]
"""The first hour's position, and the number of hours."""


def settle_gaps(timeline: Timeline, context: Context, *, keep_gaps: bool) -> None:
    """Fill in place the gaps that the options allow. The rest are errors, unless they are to be kept."""
    missing = np.isnan(timeline.values)
    limit = context.options.fill_gaps_hours
    gaps: dict[Gap, list[int]] = defaultdict(list)
    for column in np.flatnonzero(missing.any(axis=0)).tolist():
        if missing[:, column].all():
            outside = f" within {context.keys.name('valid_range')}" if context.options.valid_range else ""
            context.problems.add(
                f"{timeline.cell(0, column)} is no number{outside}, nor is any other in the column."
            )
            continue
        found = runs(missing[:, column])
        for gap in found:
            gaps[gap].append(column)
        _fill(timeline.values[:, column], [gap for gap in found if gap[1] <= limit])

    filled = {gap: gaps[gap] for gap in sorted(gaps) if gap[1] <= limit}
    left = {gap: gaps[gap] for gap in sorted(gaps) if gap[1] > limit}
    if filled:
        context.warn(f"{timeline.place}: filled {_listed(filled, timeline, context)}.")
        context.note(
            f"Gaps of up to {LONGEST_STRAIGHT_FILL_HOURS} hours are filled by a straight line, "
            "longer ones from "
            "the same hours of the days on either side."
        )
    if left and keep_gaps:
        context.warn(f"{timeline.place}: no values in {_listed(left, timeline, context)}.")
    elif left:
        longest = max(hours for _, hours in left)
        problems = (_problem(gap, columns, longest, timeline, context) for gap, columns in left.items())
        context.problems.add_many(problems, len(left), timeline.place)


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
    def one(gap: Gap) -> str:
        names = [timeline.names[column] for column in gaps[gap]]
        columns = "" if len(names) == len(timeline.names) else f" in {listing(names, 3)}"
        return f"{count(gap[1], 'hour')} from {when(timeline.second(gap[0]), context.zone_name)}{columns}"

    # Where not all can be listed, the longest matter most.
    shown = sorted(sorted(gaps, key=lambda gap: -gap[1])[:_LISTED])
    more = f"; and {len(gaps) - len(shown):,} more, none longer" if len(gaps) > len(shown) else ""
    return f"{count(len(gaps), 'gap')}: {'; '.join(map(one, shown))}{more}"


def _problem(gap: Gap, columns: list[int], longest: int, timeline: Timeline, context: Context) -> str:
    (start, hours), keys = gap, context.keys
    span = f"a gap of {count(hours, 'hour')} from {when(timeline.second(start), context.zone_name)}"
    fix = keys.set("fill_gaps_hours", longest)
    if timeline.files[start] >= 0:
        kind = f"number within {keys.name('valid_range')}" if context.options.valid_range else "number"
        also = f" (in {count(len(columns), 'column')})" if len(columns) > 1 else ""
        return (
            f"{timeline.cell(start, columns[0])} is no {kind}, which leaves {span}{also}. Correct it, "
            f"or set {fix}."
        )
    problem = f"{timeline.locate(start - 1)}: is followed by {span}. Add the missing rows, or set {fix}."
    if hours == 1 and looks_like_clock_change(timeline.second(start), context.zone_name):
        problem += f" It may be a clock change: check {keys.name('timezone')} and {keys.name('stamp')} first."
    return problem
