"""Registrations with their metered load, and the winter factors that follow from them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from simulator.common.errors import InputError, Problems, listing
from simulator.common.formatting import count
from simulator.common.names import fold
from simulator.loading.inputs import Inputs
from simulator.loading.sections.checks import check_load
from simulator.loading.settings.resources import DemandResponseSection
from simulator.readers.series import Series
from simulator.system.calendar import Calendar, season_words
from simulator.system.columns import TABLES
from simulator.system.products import MAX_WINTER_FACTOR
from simulator.system.resources import check_names
from simulator.system.table import Table
from simulator.system.winter_factors import winter_factors

_REGISTRATIONS, _METERED = "demand_response.registrations", "demand_response.metered"


def read_winter_factors(
    section: DemandResponseSection, calendar: Calendar, inputs: Inputs
) -> tuple[Sequence[float] | None, str]:
    """The factors, given or derived, and the place of the key that they come from."""
    has_table = inputs.has(_REGISTRATIONS, section.registrations)
    has_series = inputs.has(_METERED, section.metered) or section.metered is not None
    if not has_table and not has_series:
        return section.winter_factors, inputs.locate("demand_response.winter_factors")
    place = inputs.locate(_REGISTRATIONS if has_table else _METERED)
    if section.winter_factors is not None:
        raise InputError(
            f"{place}: winter_factors is given too, but the factors can come from only one source. Keep either "
            "winter_factors or the registrations."
        )
    if not (has_table and has_series):
        missing = (
            f'[{_METERED}] with file = "..."'
            if has_table
            else 'registrations = "..." under [demand_response]'
        )
        raise InputError(
            f"{place}: winter factors need both registrations and their metered load. Add {missing}."
        )

    table = inputs.table(_REGISTRATIONS, section.registrations, TABLES[_REGISTRATIONS])
    refuse_repeated_names(table, inputs.problems)
    # Profiles are often of a few peak days, or of several winters with no summer between.
    series = inputs.series(_METERED, section.metered, keep_gaps=True)
    check_load(series)
    if not table["nominated_mw"].any():
        raise InputError(
            f"{table.place}: no MW are nominated, and the winter factors are shares of the nominated MW. "
            "Fill in nominated_mw."
        )
    mean_mw = _mean_winter_load_mw(series, list(table["name"]), calendar, inputs.problems)
    factors = winter_factors(mean_mw, table["winter_fsl_mw"], table["nominated_mw"])
    if factors.max() > MAX_WINTER_FACTOR:
        raise InputError(
            f"{series.place}: the load above the Firm Service Levels of {table.place} reaches {factors.max():.3g} "
            f"times the nominated MW, and the limit is {MAX_WINTER_FACTOR}. If the load is in kW, set "
            f'{_METERED}.unit = "kW".'
        )
    if not factors.any():
        inputs.problems.warn(
            f"{series.place}: the load is never above the Firm Service Levels of {table.place}, so every winter "
            "factor is 0. Check that the load and the levels are both in MW."
        )
    inputs.notes.append(
        f"demand_response: the winter factors of {count(len(table), 'registration')}, from the hour beginning at "
        f"midnight, are {', '.join(f'{factor:.3f}' for factor in factors)}."
    )
    return factors.tolist(), place


def refuse_repeated_names(table: Table, problems: Problems) -> None:
    check_names([table], problems, "registration")


def columns_by_name(series: Series, names: Sequence[str], problems: Problems) -> pd.DataFrame:
    """A column for each of `names`, in their spelling."""
    frame = series.frame
    headers, wanted = {fold(header): header for header in frame.columns}, set(map(fold, names))
    if missing := [name for name in names if fold(name) not in headers]:
        raise InputError(
            f"{series.place}: no column is named for {listing(missing)}. The columns are {listing(list(frame))}. "
            "Add a column for each registration."
        )
    if spare := [header for header in frame.columns if fold(header) not in wanted]:
        problems.warn(
            f"{series.place}: the columns {listing(spare)} do not match any registration that needs them, "
            "and are not used."
        )
    return frame[[headers[fold(name)] for name in names]].set_axis(names, axis="columns")


def _mean_winter_load_mw(
    series: Series, names: list[str], calendar: Calendar, problems: Problems
) -> pd.DataFrame:
    """By (clock hour, registration), each over the hours in which it has a value."""
    frame = columns_by_name(series, names, problems)
    hours, winter = calendar.over(frame.index[0], len(frame)), season_words(calendar.winter_months)["winter"]
    if not hours.winter.any():
        raise InputError(
            f"{series.place}: the series ({hours.span()}) has no day from {winter}. Add metered load for winter "
            "days."
        )
    mean_mw = frame[hours.winter].groupby(hours.clock_hour[hours.winter]).mean().reindex(range(24))
    if len(unknown := np.argwhere(mean_mw.isna().to_numpy())):
        hour, column = unknown[0]
        raise InputError(
            f"{series.place}: {names[column]!r} has no load in the hour beginning {hour:02d}:00 of any day from "
            f"{winter}. Add at least one whole winter day of load for each registration."
        )
    return mean_mw
