"""The variable resources' adjustments under the study's windows, and under the fixed ones beside them."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, Problems, listing
from simulator.common.formatting import count
from simulator.studies.accredit.performance import (
    MISO_PEAKS,
    MOST_YEARS,
    WindowHours,
    choose_years,
    mean_output_mw,
    peak_windows,
    performance,
    pjm_summer_windows,
)
from simulator.system.accreditation import Accreditation, WindowRule
from simulator.system.calendar import Calendar
from simulator.system.study import Study
from simulator.system.table import Table


@dataclass(frozen=True, eq=False)
class Adjustments:
    values: Floats
    findings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def has_history(study: Study) -> bool:
    terms = study.accreditation
    return bool(len(study.system.offered.variable) and (terms.output or terms.backcast))


def check_history(study: Study) -> None:
    """Refuse, before anything is simulated, a history that cannot give the adjustments."""
    terms, variable = study.accreditation, study.system.resources.variable
    if has_history(study):
        if terms.load is None and terms.windows != "pjm-summer":
            raise InputError(
                "accreditation.load is needed to place the performance windows in past years, but the study "
                "does not have it. Add the series [accreditation.load], or set accreditation.windows = "
                '"pjm-summer".'
            )
        choose_years(terms, study.system.calendar)
        return
    classes, counts = np.unique(variable["class"], return_counts=True)
    shared = list(variable["name"][np.isin(variable["class"], classes[counts > 1])])
    if shared:
        raise InputError(
            f"{variable.place}: {listing(shared)} share a class, but have neither metered output nor a "
            "backcast from which to calculate their performance adjustments. Add the series "
            "[accreditation.load], and either [accreditation.output] or [accreditation.backcast]."
        )


def adjust_variable(study: Study, from_run: WindowRule | None) -> Adjustments:
    """`from_run` are the windows that the simulation found, if it found any."""
    terms, variable = study.accreditation, study.system.offered.variable
    if not has_history(study):
        note = (
            "The study has no [accreditation.output], so each variable resource that is alone in its class "
            "has a performance adjustment of 1."
        )
        values, warnings = _with_unmeasured(variable, np.where(variable["candidate"], np.nan, 1.0))
        return Adjustments(values, warnings=[note] * bool(len(variable)) + warnings)

    rules: dict[str, WindowRule | None] = {"pjm-summer": None}
    if terms.load:
        own = {"given": terms.windows} if isinstance(terms.windows, WindowRule) else {"model": from_run}
        rules = {name: rule for name, rule in own.items() if rule} | rules | {"miso-peaks": MISO_PEAKS}
    chosen = "given" if isinstance(terms.windows, WindowRule) else terms.windows
    years, warnings = choose_years(terms, study.system.calendar), []
    compared = pd.DataFrame({"class": variable["class"]}, pd.Index(variable["name"], name="name"))
    listed = []
    for name, rule in rules.items():
        problems = Problems()
        windows = {year: _windows(rule, terms, calendar) for year, calendar in years.items()}
        output_mw = [
            mean_output_mw(terms, variable, years[year], each, problems) for year, each in windows.items()
        ]
        if name == chosen:
            problems.stop_if_any()
            lengths = [window.end - window.first for each in windows.values() for window in each]
            measured = sum(lengths), len(lengths)
        elif problems.errors:
            warnings.append(f"The {name} windows are not shown for comparison. {problems.errors[0]}")
            continue
        found = performance(np.array(output_mw), variable, terms.recency)
        for estimate, values in found._asdict().items():
            compared[f"{name}_{estimate}"] = values
        listed += [_row(name, year, years[year], window) for year, each in windows.items() for window in each]

    values, more = _with_unmeasured(variable, compared[f"{chosen}_adjustment"].to_numpy())
    compared = compared.dropna(subset=f"{chosen}_adjustment")
    warnings += more + _idle_classes(compared["class"], compared[f"{chosen}_output_per_mw"])
    if len(years) < MOST_YEARS:
        warnings.append(
            f"The variable resources' adjustments are based on {count(len(years), 'year')} of history, but "
            f"PJM's proposal asks for {MOST_YEARS}. That history has {count(measured[0], 'hour')} in "
            f"{count(measured[1], 'window')}, so the adjustments may reflect chance conditions on those "
            "days. Extend the series under [accreditation] with a backcast."
        )
    rule = rules[chosen]
    findings = {"windows_used": {"name": chosen, **(asdict(rule) if rule else {}), "years": list(years)}}
    tables = {"adjustments": compared, "windows_used": pd.DataFrame(listed)} if len(compared) else {}
    return Adjustments(values, findings, tables, warnings)


def _windows(rule: WindowRule | None, terms: Accreditation, calendar: Calendar) -> list[WindowHours]:
    if rule is None or terms.load is None:
        return pjm_summer_windows(calendar)
    return peak_windows(rule, terms.load.frame.iloc[:, 0].reindex(calendar.time).to_numpy(), calendar)


def _row(name: str, year: int, calendar: Calendar, window: WindowHours) -> dict[str, Any]:
    return {
        "windows": name,
        "year": year,
        "date": f"{calendar.date[window.first]:%Y-%m-%d}",
        "first_hour_ending": int(calendar.hour_ending[window.first]),
        "last_hour_ending": int(calendar.hour_ending[window.end - 1]),
    }


def _with_unmeasured(variable: Table, adjustment: Floats) -> tuple[Floats, list[str]]:
    """A candidate with no backcast has an adjustment of 1 if it is alone in its class, and else none."""
    _, classes, counts = np.unique(variable["class"], return_inverse=True, return_counts=True)
    adjustment = np.where(np.isnan(adjustment) & (counts[classes] == 1), 1.0, adjustment)
    lacking = list(variable["name"][np.isnan(adjustment)])
    return adjustment, [
        f"{listing(lacking)} cannot be accredited. A candidate is measured by its backcast, and "
        "[accreditation.backcast] does not cover all of the performance windows. Add a column that covers "
        "them for each such candidate."
    ] * bool(lacking)


def _idle_classes(classes: pd.Series, output_per_mw: pd.Series) -> list[str]:
    idle = sorted(set(classes) - set(classes[output_per_mw > 0]))
    return [
        f"{listing(idle)} had no output in the performance windows, so each resource in such a class has an "
        "adjustment of 1."
    ] * bool(idle)
