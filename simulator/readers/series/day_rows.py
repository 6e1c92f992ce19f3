"""Files with a day in each row: its hours side by side, its one value, or its lowest and highest temperature."""

import re
from dataclasses import dataclass, replace

import numpy as np

from simulator.readers.files.headed import HeadedTable
from simulator.readers.series.clock import both_instants
from simulator.readers.series.context import DAY, HOUR, Context, Origin, Placed, Readings, zone_called
from simulator.readers.series.stamps import parse_text

COLDEST_HOUR, WARMEST_HOUR = 6, 15
_HOTTEST_C = 60
_OTHER_SCALES = (("F", "Fahrenheit", -130, 140), ("K", "kelvin", 220, 333))
"""Each with the lowest and highest air temperature that is likely in it."""

_HOUR_LABEL = re.compile(r"\D*?(\d\d?)(?:[ _]?(x|dst|\*))?(?:[ _]?\(?[kmg]wh?\)?|h)?", re.IGNORECASE)
_BESIDE_EXTREMES = r"t|temp(?:erature)?|air|daily|2m|deg(?:rees)?|c|f|k|celsius|fahrenheit"
_EXTREME = re.compile(rf"(?:{_BESIDE_EXTREMES})*(min|max|low|high)(?:imum)?(?:{_BESIDE_EXTREMES})*")


@dataclass(frozen=True)
class HourColumns:
    columns: list[int]
    ends: np.ndarray
    """The second of the day at which each one's period ends."""
    repeat: np.ndarray
    step: int


def hour_columns(table: HeadedTable, free: list[int]) -> HourColumns | None:
    """The columns headed h1 to h24, 0 to 23, 00:30 to 24:00 or the like, if there is a day's worth."""
    labelled = {at: label for at in free if (label := _label(table.names[at])) is not None}
    plain = [at for at, (_, repeat) in labelled.items() if not repeat]
    labels = np.array([labelled[at][0] for at in plain])
    if len(plain) < 24:
        return None
    if labels[-1] == 0 and labels[0] < labels[1]:
        labels[-1] = DAY
    spacing = np.diff(np.sort(labels))
    step = DAY // 96 if len(plain) >= 96 else DAY // 48 if len(plain) >= 48 else HOUR
    if (spacing != spacing[0]).any() or not spacing[0] or len(plain) * step not in (DAY, DAY + HOUR):
        return None
    if labels.min() not in (0, spacing[0]):
        return None
    every = np.array([labelled[at][0] for at in labelled])
    every[[at in plain for at in labelled]] = labels
    ends = ((every - labels.min()) // spacing[0] + 1) * step
    repeat = np.array([repeat for _, repeat in labelled.values()])
    order = np.lexsort((repeat, ends))
    return HourColumns(np.array(list(labelled))[order].tolist(), ends[order], repeat[order], step)


def _label(header: str) -> tuple[int, bool] | None:
    """The header's number or clock time as seconds, and whether it marks the repeated hour."""
    if match := _HOUR_LABEL.fullmatch(header):
        return int(match[1]) * HOUR, bool(match[2])
    clock = parse_text(np.array([header], dtype=object))
    if clock.dated[0] or np.isnan(clock.seconds[0]):
        return None
    return int(clock.seconds[0]), bool(clock.repeat[0])


def extreme_columns(table: HeadedTable, free: list[int]) -> list[int] | None:
    """The columns of the day's lowest and highest temperature, in that order."""
    found = {at: _EXTREME.fullmatch(re.sub(r"[\W_º]+", "", table.names[at].lower())[:60]) for at in free}
    lowest = [at for at, match in found.items() if match and match[1] in ("min", "low")]
    highest = [at for at, match in found.items() if match and match[1] in ("max", "high")]
    return lowest + highest if len(lowest) == len(highest) == 1 else None


def _hours_of_days(midnights: np.ndarray, zone_name: str) -> tuple[np.ndarray, np.ndarray]:
    """For each hour of the days that begin at these clock times, the position of its day, and its instant."""
    start, end = (both_instants(midnights + shift, zone_called(zone_name))[0] for shift in (0, DAY))
    counts = (end - start) // HOUR
    day = np.repeat(np.arange(len(start)), counts)
    return day, start[day] + (np.arange(len(day)) - (np.cumsum(counts) - counts)[day]) * HOUR


def hold_for_the_day(daily: Readings, is_energy: list[bool], zone_name: str, context: Context) -> Placed:
    """Each value in all the hours of its day. `daily` is stamped with local midnights."""
    context.note("Each value is used for every hour of its day.")
    if any(is_energy):
        context.warn(
            f"{daily.origin.place}: the values are energy, and each is used as the energy of every hour of "
            "its day. If they are daily totals, divide them by 24."
        )
    day, seconds = _hours_of_days(daily.seconds, zone_name)
    return Placed(
        replace(daily.take(day), seconds=seconds), [False] * len(is_energy), phase=int(seconds[0] % HOUR)
    )


def spread_extremes(daily: Readings, zone_name: str, context: Context) -> Readings:
    """Hourly temperature from each day's minimum and maximum. `daily` is stamped with local midnights."""
    origin, (lowest, highest) = daily.origin, daily.values.T
    context.refuse_rows(
        np.flatnonzero(lowest > highest),
        lambda at: (
            f"{origin.cell(daily.ids[at], 0)} is above the day's maximum. Correct the value, or leave it "
            "blank."
        ),
        origin.place,
    )
    if len(hot := np.flatnonzero(highest > _HOTTEST_C)):
        fix = "Check the value and the file's unit."
        for unit, name, least, most in () if context.converted else _OTHER_SCALES:
            if not ((daily.values < least) | (daily.values > most)).any():
                fix = f"If the file is in {name}, set {context.keys.set('unit', unit)}."
        context.warn(f"{origin.cell(daily.ids[hot[0]], 1)} is too hot for degrees C. {fix}")
    zone = zone_called(zone_name)
    day, seconds = _hours_of_days(daily.seconds, zone_name)

    whole = ~np.isnan(daily.values).any(axis=1)
    values = np.full(len(day), np.nan)
    # An hour's id is that of a cell, counted along the rows. A day with a gap has the cell that is missing.
    ids = 2 * day + np.isnan(highest)[day]
    if whole.any():
        clock = daily.seconds[whole, None] + np.array([COLDEST_HOUR, WARMEST_HOUR]) * HOUR
        turns, known = both_instants(clock.ravel(), zone)[0], whole[day]
        values[known] = np.interp(seconds[known], turns, daily.values[whole].ravel())
        # Any other hour has the last extreme before it, or the next one if a gap lies between.
        last = np.searchsorted(turns, seconds[known], side="right") - 1
        last += (last < 0) | (seconds[known] - turns[last] > DAY)
        ids[known] = np.flatnonzero(np.repeat(whole, 2))[last]
    context.note(
        f"Each day's temperature follows straight lines from its minimum at {COLDEST_HOUR:02}:00 to its "
        f"maximum at {WARMEST_HOUR}:00 in {zone_name}, and on to the next day's minimum."
    )
    traced = Origin(
        origin.place,
        lambda at: origin.locate(daily.ids[at // 2]),
        lambda at, _: origin.cell(daily.ids[at // 2], at % 2),
    )
    return Readings(seconds, values[:, None], ids, ["temperature"], traced)
