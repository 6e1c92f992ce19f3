"""About how long a batch will take and how much it will write, from a short trial on this machine."""

import math
import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np
import pandas as pd

from simulator.batch.plan import PlannedCase
from simulator.batch.task import TaskFactory
from simulator.common.arrays import Floats
from simulator.common.errors import StudyWarning
from simulator.results import hourly

_TRIAL_STEPS = 100e6
_TRIAL_HOURLY_BYTES = 5e6
_RUNS_OF = {"run": 1.0, "solve": 2.3, "elcc": 2.0}
"""What each command costs in plain runs."""


def estimates(planned: Sequence[PlannedCase], factory: TaskFactory) -> pd.DataFrame:
    """Each case's seconds on one core and megabytes, scaled from trial runs of the first case."""
    first = planned[0]
    study = factory(first.case).study
    scenarios = len(study.system.load.names)
    plain = replace(factory, command="run", options={})

    def trial(draws: int, hourly_years: int | Literal["all"]) -> Floats:
        """Seconds and megabytes. Processor time, since whatever else runs now may not run tonight."""
        with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore", category=StudyWarning):
            folder, began = Path(name) / "case", time.process_time()
            task = plain(first.case)
            smaller = replace(task.study, draws=draws, hourly_years=hourly_years)
            replace(task, study=smaller).write(folder, jobs=1)
            megabytes = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
            return np.array([time.process_time() - began, megabytes])

    hourly_bytes = min(max(each.hourly_bytes for each in planned), _TRIAL_HOURLY_BYTES)
    kept_years = math.ceil(hourly_bytes / hourly.size_bytes(replace(study, hourly_years=1)))
    few = max(math.ceil(kept_years / scenarios), 2)
    most_years = min(_TRIAL_STEPS / first.year_steps, max(each.years for each in planned))
    more = max(round(most_years / scenarios), few)
    kept = replace(study, draws=few, hourly_years="all" if study.hourly_years == "all" else kept_years)

    trial(2, min(kept_years, 1))  # This one compiles, and loads libraries.
    small = trial(few, 0)
    a_year = np.maximum(trial(few + more, 0) - small, 0) / (more * scenarios)
    fixed = np.maximum(small - few * scenarios * a_year, 0)
    a_byte = (
        np.maximum(trial(few, kept.hourly_years) - small, 0) / hourly.size_bytes(kept) if kept_years else 0
    )
    return pd.DataFrame(
        [
            fixed * each.scenario_hours / first.scenario_hours
            + a_year * each.years * [_RUNS_OF[factory.command] * each.year_steps / first.year_steps, 1]
            + a_byte * each.hourly_bytes
            for each in planned
        ],
        columns=["seconds", "megabytes"],
    )
