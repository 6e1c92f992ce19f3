"""Whether a case that an earlier release finished still holds, or a correction has since changed its result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simulator.common.errors import InputError
from simulator.engine.model import Model
from simulator.engine.totals import ENERGY
from simulator.results.provenance import firm_mw
from simulator.results.reading import read_dataset, read_table
from simulator.studies.sampled_years import Variant
from simulator.system.study import Study

_YEARS_COMPARED = 50


def still_holds(folder: Path, summary: Mapping[str, Any], study: Study) -> bool:
    """The same hours, scenarios and maintenance, and the same unserved energy in the worst years of each scenario.

    A case with no loss of load has no year to compare, and so does not count as holding.
    """
    settings, system = summary["study"], study.system
    system = Variant(settings["load"]["peak_mw"], firm_mw(summary)).applied_to(system)
    try:
        dataset = read_dataset(folder, summary)
        schedule = read_table(folder, "maintenance", summary, dataset) if system.maintenance else None
    except InputError:
        return False
    if (
        tuple(dataset["scenario"].values) != system.load.names
        or not dataset.indexes["time"].tz_localize("UTC").as_unit("s").equals(system.calendar.time)
        or not np.isclose(summary["energy_mwh"], system.load.energy_mwh, rtol=1e-9)
    ):
        return False
    if system.maintenance and schedule is not None:
        dates = [
            each.reindex(columns=["unit", "start", "end"]).fillna("")
            for each in (schedule, system.maintenance.schedule)
        ]
        if dates[0].to_numpy().tolist() != dates[1].to_numpy().tolist():
            return False
    stored_mwh, model = dataset["year_eue_mwh"].values, Model(system)
    worst = np.argsort(-stored_mwh, axis=1)[:, : -(-_YEARS_COMPARED // len(stored_mwh))]
    return bool(stored_mwh.any()) and all(
        np.isclose(
            model.simulate(study.seed, scenario, draw, 1).totals[:, ENERGY].sum(),
            stored_mwh[scenario, draw],
            atol=1e-3,
        )
        for scenario, draws in enumerate(worst.tolist())
        for draw in draws
    )
