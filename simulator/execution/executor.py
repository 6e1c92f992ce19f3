"""The one interface to threads, worker processes and a Dask cluster, and the kinds of work that it takes."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import joblib

from simulator.common.errors import InputError, StudyWarning
from simulator.common.size_limits import MAX_JOBS
from simulator.version import build

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Work = Callable[[Item], Answer]


class Cost(NamedTuple):
    """A guess at a job's work, in the engine's steps. It serves only to order and share out the jobs."""

    parallel: float
    """The part that many cores can share."""
    serial: float

    @property
    def total(self) -> float:
        return self.parallel + self.serial


class Task(Protocol):
    def write(self, folder: Path, **where: Any) -> None:
        """Do the work, on the `jobs` cores or the `scheduler` that `where` gives, and fill a new folder."""


class Job(Protocol):
    """Long work that fills a folder. Its task is made only when its turn comes, so a long queue takes no memory."""

    name: str
    folder: Path
    cost: Cost
    most_bytes: int
    """The most that its folder's largest file could take."""
    can_spread: bool
    """Whether its task can itself use a whole cluster."""
    item: Any
    inputs: Any
    """Equal for two jobs whose tasks the same `portable_factory` can make."""

    def task(self) -> Task: ...

    def portable_factory(self) -> Callable[[Any], Task]:
        """Makes the task from `item` in another process, and reads no file to do so."""


Outcomes = Iterator[tuple[Job, BaseException | None]]
"""Each job as it ends, with the error that stopped it. With no error, its folder is complete."""


class Executor(ABC):
    """No result depends on which executor did the work, or on its size."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many things it can do at once."""

    @abstractmethod
    def map(
        self,
        work: Work[Item, Answer],
        items: Sequence[Item],
        portable: Callable[[], Work[Item, Answer]] | None = None,
    ) -> Iterator[Answer]:
        """The answer for each item, in order, of brief work that changes nothing.

        Where `work` itself cannot be sent to another process, `portable` makes an equal that can.
        """

    @abstractmethod
    def run(self, jobs: Sequence[Job]) -> Outcomes:
        """Do the jobs in any order. One that fails does not stop the others."""

    def close(self) -> None:  # noqa: B027 (threads hold nothing to give up)
        """End the workers, or the connection to them."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def run_here(jobs: Sequence[Job], /, **where: Any) -> Outcomes:
    """One job after another, from this process."""
    for job in jobs:
        try:
            with warnings.catch_warnings(action="ignore", category=StudyWarning):
                job.task().write(job.folder, **where)
        except Exception as error:
            yield job, error
        else:
            yield job, None


def job_count(jobs: int | None) -> int:
    """The number of workers: all cores, unless `jobs` says otherwise."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(
            f"jobs is {jobs}, but it must be from 1 to {MAX_JOBS}. Leave it out to use all cores."
        )
    return jobs


def check_build(expected: str) -> None:
    """On a worker. Tasks call it too, for workers that join late."""
    if build() != expected:
        raise InputError(
            f"A worker has rasim {build()}, but the command was started with rasim {expected}. Install the "
            "same version on both machines."
        )
