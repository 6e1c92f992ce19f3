"""What was read, in figures that a modeler can check against their own."""

from typing import Any

from simulator.system.calendar import SEASONS
from simulator.system.resources import fleet_by_class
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
        Figures to check against the source data, with the unit in each key's name. They include `hours`,
        `scenarios`, the 50/50 `peak_mw`, `energy_mwh`, `installed_mw` and the fleet by class in `classes`.
        `notes` says how the files were interpreted, and `warnings` what was doubtful in them.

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
        "season_peak_mw": {season: {"lowest": min(mw), "highest": max(mw)} for season, mw in peaks.items()},
        "energy_mwh": load.energy_mwh,
        "installed_mw": system.resources.installed_mw,
        "firm_mw": system.firm_mw,
        "classes": fleet_by_class(system.resources),
        "candidates": {part.name: mw for part, mw in system.offered.part_mw.items() if part.candidate},
        "profiles": {
            name: {"mean": float(load.weights @ [series[i].mean() for i in range(len(series))])}
            for name, series in system.profiles.items()
        },
        "notes": list(study.notes),
        "warnings": list(study.warnings),
    }
