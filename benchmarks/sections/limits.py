"""Each limit on demand resources, at PJM's size and with a different capacity table in every week."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import simulator
from benchmarks.measurements import BenchmarkError, Finding, Options, Row
from benchmarks.studies import ROOT, WHICH, pjm_study
from benchmarks.timing import best_seconds
from simulator.demand.limits.capacity_model import weekly_ratings_mw

HISTORY = ROOT / "inputs" / "synthetic-demand"
# With no irm the peak is searched for too, which is the slower way.
LIMITS: dict[str, Any] = {
    "operating_reserve_mw": 1300,
    "fpr": 1.08,
    "dr_factor": 0.95,
    "years": HISTORY / "peaks.csv",
    "history": {"file": HISTORY / "history.csv", "timezone": "UTC-05:00"},
}


def schedule(study: simulator.Study) -> pd.DataFrame:
    """Every unit is out for two weeks, in turn through the year, so that no unit's part can be shared."""
    names, calendar = study.system.resources.units["name"], study.system.calendar
    first_days = calendar.date[calendar.week_bounds[:-2]]
    start = first_days[np.arange(len(names)) % len(first_days)]
    return pd.DataFrame({"unit": names, "start": start.date, "end": (start + pd.Timedelta(days=13)).date})


def measure(options: Options) -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "maintenance.csv"
        schedule(pjm_study(1)).to_csv(path, index=False)
        study = pjm_study(1, overrides={"limits": LIMITS, "maintenance.schedule": path})
        ratings_mw = weekly_ratings_mw(study.system, "mw")
        units, weeks = ratings_mw.shape
        if np.unique(ratings_mw, axis=1).shape[1] < weeks:
            raise BenchmarkError("two weeks have the same maintenance, and would share a table.")
        works = {"limited-dr": simulator.limited_dr, "base-capacity": simulator.base_capacity}
        tasks = {name: partial(work, study, out=Path(folder) / name) for name, work in works.items()}
        tasks["limited-dr"]()  # Compiles the convolution.
        seconds = best_seconds(tasks, options.repeats)
    group = f"{units:,} units, {weeks} different weekly tables, one core"
    for name, taken in seconds.items():
        yield Row(f"limits {name}", taken, "s", options.target("at most", 5), group)
    yield "From a study that has been read to its written result folder."
    yield WHICH
