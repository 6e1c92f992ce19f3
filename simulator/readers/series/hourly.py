"""From readings at any interval to one value an hour."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.common.formatting import count
from simulator.readers.series.context import HOUR, Context, Placed, Readings, when

_DRIFT_SECONDS = 60


def to_hours(placed: Placed, context: Context) -> Readings:
    """The readings as hours stamped with their beginning."""
    readings, ending, phase, is_energy = placed.readings, placed.ending, placed.phase, placed.is_energy
    highest = context.options.subhourly == "max"
    seconds = readings.seconds
    past = (seconds - phase + _DRIFT_SECONDS) % HOUR - _DRIFT_SECONDS
    # A spreadsheet that adds 1/24 to each row drifts to 00:59:59.
    drifted = seconds - past
    if (past == 0).any() and (np.abs(past) <= _DRIFT_SECONDS).all() and (np.diff(drifted) > 0).all():
        seconds = drifted
    if ((seconds - seconds[0]) % HOUR == 0).all():
        if seconds[0] % HOUR in (0, phase):
            return replace(readings, seconds=seconds - HOUR * ending)
        past_hour = (seconds[0] - phase) % HOUR
        context.note(
            f"Each reading is at {past_hour // 60} minutes past the hour, and is used for the hour that it "
            "falls in."
        )
        return replace(readings, seconds=seconds - past_hour)

    # A reading stamped with its end holds backwards in time, which is the same sum in a mirror.
    if ending:
        mirrored = replace(readings, seconds=phase - seconds).take(np.arange(len(seconds))[::-1])
        hours, covered, step = _average(mirrored, is_energy, highest)
        order = np.arange(len(covered))[::-1]
        hours, covered = replace(hours, seconds=phase - hours.seconds - HOUR).take(order), covered[order]
    else:
        hours, covered, step = _average(replace(readings, seconds=seconds - phase), is_energy, highest)
        hours = replace(hours, seconds=hours.seconds + phase)
    how = (
        "Each hour takes the highest of its readings."
        if highest
        else "Each hour takes the time-weighted average of its readings."
    )
    if step > HOUR - _DRIFT_SECONDS:
        odd = readings.ids[np.argmax((seconds - phase) % HOUR != 0)]
        context.warn(f"{readings.origin.locate(odd)}: this reading is not on the hour. {how}")
    else:
        context.note(f"Readings are about {step / 60:g} minutes apart. {how}")
    if any(is_energy) and step < HOUR:
        stated = [unit for unit, _ in context.converted.values() if unit.endswith("Wh")]
        context.warn(
            f"{readings.origin.place}: the values are energy, so each hour's readings are "
            f"{'converted to power' if highest else 'added up'}. If they are power, set "
            f"{context.keys.set('unit', (stated or ['MWh'])[0].removesuffix('h'))}."
        )
    return _without_loose_ends(hours, covered, step, context)


def _average(readings: Readings, is_energy: list[bool], highest: bool) -> tuple[Readings, np.ndarray, float]:
    """Hourly means in which a reading holds until the next; the seconds read in each hour; the usual step.

    With `highest`, each hour has its highest reading instead.
    """
    seconds, values = readings.seconds, readings.values
    hour = seconds // HOUR * HOUR
    steps = np.diff(seconds).astype(float)
    # The interval may change within a file, as when a market moves from 30 minutes to 5.
    usual = np.minimum(pd.Series(steps).rolling(13, center=True, min_periods=1).median().to_numpy(), HOUR)
    steps, usual = np.r_[steps, np.inf], np.r_[usual, usual[-1]]
    hole = steps > 1.5 * usual
    lasts = np.where(hole, usual, steps)
    to_hour_end = hour + HOUR - seconds
    weight = np.minimum(steps, to_hour_end)
    spill = np.where(~hole & (np.r_[np.diff(hour), 0] == HOUR), steps - weight, 0)

    known = ~np.isnan(values)
    values = np.where(known, values, 0) * np.where(is_energy, HOUR / lasts[:, None], 1)
    firsts = np.flatnonzero(np.r_[True, np.diff(hour) > 0])

    def total(amounts: np.ndarray, weights: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(amounts * weights[:, None], firsts)
        sums[1:] += amounts[firsts[1:] - 1] * spill[firsts[1:] - 1, None]
        return sums

    held = total(known, weight)
    means = np.divide(total(values, weight), held, out=np.full(held.shape, np.nan), where=held > 0)
    if highest:
        means = np.fmax.reduceat(np.where(known, values, np.nan), firsts)
    covered = total(known, np.minimum(lasts, to_hour_end))
    hours = replace(readings, seconds=hour[firsts], values=means, ids=readings.ids[firsts])
    return hours, np.where(covered > 0, covered, HOUR).min(axis=1), float(np.median(usual))


def _without_loose_ends(hours: Readings, covered: np.ndarray, step: float, context: Context) -> Readings:
    """Leave out a lone reading beyond the first or last whole hour, and name the hours only partly read."""
    kept = np.ones(len(covered), dtype=bool)
    for end in (0, -1):
        if covered[end] <= min(step, HOUR / 2) and step <= HOUR / 2 and covered.max() > HOUR / 2:
            kept[end] = False
            context.warn(
                f"{hours.origin.locate(hours.ids[end])}: one reading does not cover a whole hour, so it is "
                "left out."
            )
    if len(thin := np.flatnonzero(kept & (covered < HOUR - _DRIFT_SECONDS))):
        context.warn(
            f"{hours.origin.locate(hours.ids[thin[0]])}: readings are missing within "
            f"{count(len(thin), 'hour')}, the first of which begins at "
            f"{when(hours.seconds[thin[0]], context.zone_name)}. The readings that are present are used."
        )
    return hours.take(kept)
