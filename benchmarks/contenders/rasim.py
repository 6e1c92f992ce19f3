"""rasim, through its public interface."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import simulator
from benchmarks.agreement import METRICS
from benchmarks.cases import EFFICIENCY, Case, Floats
from benchmarks.contenders import Simulate


def study_of(case: Case, load: pd.DataFrame | None = None) -> simulator.Study:
    """`load` takes the place of the case's own."""
    units = pd.DataFrame({"mw": case.mw, "eford": case.eford, "mttr_hours": case.mttr_hours})
    storage = pd.DataFrame(case.storage, columns=["mw", "mwh"]).assign(efficiency=EFFICIENCY)
    storage["name"] = [f"storage {number}" for number in storage.index]
    return simulator.build_study(
        pd.Series(case.load_mw, case.time, name="load") if load is None else load,
        units=units.assign(name=[f"unit {number}" for number in units.index]),
        storage=storage if case.storage else None,
    )


def exact_metrics(case: Case) -> dict[str, float]:
    """None with storage, whose hours depend on earlier ones."""
    metrics = {} if case.storage else simulator.exact(study_of(case)).summary["metrics"]
    return {name: metric["value"] for name, metric in metrics.items()}


def prepare(case: Case) -> Simulate:
    study = study_of(case)

    def simulate(years: int, seed: int, jobs: int) -> Floats:
        # A short batch is warned that it has few draws.
        with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
            result = simulator.run(replace(study, draws=years, seed=seed), jobs=jobs)
        return np.column_stack([result.dataset[f"year_{metric}"].values.ravel() for metric in METRICS])

    return simulate
