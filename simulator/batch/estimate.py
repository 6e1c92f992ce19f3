"""About how long a batch will take and how much it will write, from a short trial on this machine."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pandas as pd

from simulator.batch.plan import Planned
from simulator.engine.parallel import steps_a_year
from simulator.results import hourly
from simulator.results.run import run
from simulator.system.faults import StudyWarning
from simulator.system.study import Study

_TRIAL_STEPS = 100e6
_TRIAL_HOURLY_YEARS = 5
_RUNS_OF = {"run": 1.0, "solve": 1.6, "elcc": 2.2}
"""What each command costs in plain runs."""


class _Trial(NamedTuple):
    years: int
    seconds: float
    bytes: int


def estimates(planned: Sequence[Planned], study: Study, command: str) -> pd.DataFrame:
    """Each case's seconds on one core and megabytes, scaled from trials of `study`."""
    scenarios, steps = len(study.system.load.names), steps_a_year(study.system)
    few = -(-_TRIAL_HOURLY_YEARS // scenarios)
    bare = replace(study, draws=few, hourly_years=0)
    with_hourly = replace(bare, hourly_years="all" if study.hourly_years == "all" else _TRIAL_HOURLY_YEARS)
    more = replace(bare, draws=few + max(round(_TRIAL_STEPS / steps / scenarios), 1))
    _trial(with_hourly)  # The first also compiles, and loads libraries.
    small, large, kept = map(_trial, (bare, more, with_hourly))

    def rate(figure: str, trial: _Trial, over: float) -> float:
        return max(getattr(trial, figure) - getattr(small, figure), 0) / over

    years, raw_bytes = large.years - small.years, hourly.size_bytes(with_hourly)
    return pd.DataFrame(
        {
            "seconds": small.seconds
            + each.steps * rate("seconds", large, years * steps) * _RUNS_OF[command]
            + each.hourly_bytes * rate("seconds", kept, raw_bytes),
            "megabytes": (
                small.bytes
                + each.years * rate("bytes", large, years)
                + each.hourly_bytes * rate("bytes", kept, raw_bytes)
            )
            / 1e6,
        }
        for each in planned
    )


def _trial(study: Study) -> _Trial:
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore", category=StudyWarning):
        began = time.perf_counter()
        run(study, jobs=1).write_data(Path(name))
        written = sum(path.stat().st_size for path in Path(name).iterdir())
        return _Trial(study.draws * len(study.system.load.names), time.perf_counter() - began, written)
