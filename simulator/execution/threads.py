"""Work in this process. The kernels release the GIL, so threads fill the cores."""

import warnings
from collections.abc import Iterator, Sequence

import joblib

from simulator.common.progress import Progress, silent
from simulator.execution.executor import Answer, Executor, Item, Job, Outcomes, Work, run_here


class Threads(Executor):
    def __init__(self, count: int, progress: Progress = silent) -> None:
        """`progress` follows the work within each job."""
        self._count, self._progress = count, progress

    @property
    def size(self) -> int:
        return self._count

    def map(
        self, work: Work[Item, Answer], items: Sequence[Item], portable: object = None
    ) -> Iterator[Answer]:
        """The first item is done in this thread, so that compiling happens once and where Ctrl-C can reach it."""
        yield from map(work, items[:1])
        parallel = joblib.Parallel(self._count, backend="threading", return_as="generator", batch_size=1)
        answers = parallel(joblib.delayed(work)(item) for item in items[1:])
        try:
            for answer in answers:  # noqa: UP028 (`yield from` would close it before its warning is silenced)
                yield answer
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib's advice on tasks cut short by Ctrl-C
                answers.close()

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        return run_here(jobs, jobs=self._count, progress=self._progress)
