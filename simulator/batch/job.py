"""A case that is to be run, and the plainest way to run some: one after another, in this process."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simulator.batch.plan import Planned
from simulator.batch.task import Source, Task
from simulator.system.faults import StudyWarning


@dataclass(frozen=True, eq=False)
class Job:
    """Its study is made only when its turn comes, so memory does not grow with the cases."""

    plan: Planned
    source: Source
    staging: Path

    @property
    def name(self) -> str:
        return self.plan.case.name

    @property
    def inputs(self) -> tuple[Any, ...]:
        """Equal for two jobs that the same portable source serves."""
        return self.source, self.plan.needs

    def task(self) -> Task:
        return self.source.task(self.plan.case)

    def portable_source(self) -> Source:
        if self.source.shelf.holds(self.plan.needs):
            return self.source.portable(self.plan.needs)
        self.task()  # The cases' inputs are too large to keep all at once, so these are read again.
        return self.source.portable(self.source.shelf.used)


Ended = Iterator[tuple[Job, BaseException | None]]
"""Each job as it ends, with the error that stopped it. With none, its staging folder is complete."""


def in_this_process(jobs: Sequence[Job], /, **where: Any) -> Ended:
    for job in jobs:
        try:
            with warnings.catch_warnings(action="ignore", category=StudyWarning):
                job.task().write(job.staging, **where)
        except Exception as error:
            yield job, error
        else:
            yield job, None
