"""What was read, in figures that a modeler can check against their own."""

from typing import Any

import numpy as np

from simulator.results.areas import area_sizes
from simulator.system.calendar import SEASONS
from simulator.system.resources import fleet_by_class
from simulator.system.scenarios import peak_hours
from simulator.system.study import Study, require_study


def check(study: Study) -> dict[str, Any]:
    """Summarise a study's calendar, load and fleet without simulating it.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.

    Returns
    -------
    dict
        Values to compare with your source data. Where a value has a unit, its key ends with that unit. The
        keys include `hours`, `scenarios`, `peak_mw` (the 50/50 peak), `energy_mwh`, `installed_mw` and
        `classes` (the fleet by resource class). `notes` says how the files were interpreted, and `warnings`
        lists inputs that may be wrong.

    Examples
    --------
    >>> import simulator
    >>> found = simulator.check(simulator.load_study(simulator.init("rts", "rts79")))
    >>> found["hours"], found["peak_mw"], found["installed_mw"]
    (8736, 2850.0, 3405.0)
    """
    require_study(study)
    system = study.system
    calendar, load = system.calendar, system.load
    seasons = {season: calendar.winter == (season == "winter") for season in SEASONS}
    peaks = {
        season: [float(load.mw(scenario)[hours].max()) for scenario in range(len(load.names))]
        for season, hours in seasons.items()
        if hours.any()
    }
    return {
        "name": study.name,
        "hours": calendar.hours,
        "first": calendar.time[0].tz_convert(calendar.zone).isoformat(),
        "last": calendar.time[-1].tz_convert(calendar.zone).isoformat(),
        "timezone": calendar.timezone,
        "scenarios": len(load.names),
        "scenario_names": list(load.names),
        "draws": study.draws,
        "peak_mw": load.peak_mw,
        "source_peak_mw": load.source_peak_mw,
        **{f"{season}_peak_mw": _season_peak_mw(study, season) for season in SEASONS},
        "added_mw": load.added_mw,
        "weather_factors": dict(load.weather_factors),
        "season_peak_mw": {season: {"lowest": min(mw), "highest": max(mw)} for season, mw in peaks.items()},
        "energy_mwh": load.energy_mwh,
        "installed_mw": system.resources.installed_mw,
        "icap_mw": system.resources.icap_mw,
        "firm_mw": system.firm_mw,
        "classes": fleet_by_class(system.resources, system.history),
        "candidates": {part.name: mw for part, mw in system.offered.part_mw.items() if part.candidate},
        "profiles": {
            name: {"mean": float(load.weights @ [series[i].mean() for i in range(len(series))])}
            for name, series in system.profiles.items()
        },
        **({"areas": _areas(study)} if system.network else {}),
        "notes": list(study.notes),
        "warnings": list(study.warnings),
    }


def _areas(study: Study) -> dict[str, dict[str, Any]]:
    pairs = zip(area_sizes(study.system).items(), study.system.areas, strict=True)
    return {
        name: {**sizes, "weather_factors": dict(area.load.weather_factors)} for (name, sizes), area in pairs
    }


def _season_peak_mw(study: Study, season: str) -> float | None:
    """The season's 50/50 peak, as the load is run."""
    load = study.system.load
    hours = peak_hours(study.system.calendar, season, by_pjm="delivery_year" in study.settings["study"])
    if not hours.any():
        return None
    return float(
        np.median([load.mw(scenario)[hours].max() for scenario in np.flatnonzero(load.weights).tolist()])
    )
