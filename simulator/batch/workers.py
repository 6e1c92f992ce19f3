"""A batch on this machine's cores, in worker processes."""

import itertools
import logging
import math
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from pathlib import Path
from typing import Any, TypeVar

from joblib.externals import loky

from simulator.batch import lifeline, store
from simulator.batch.job import Ended, Job
from simulator.batch.plan import STEP_SECONDS, Planned
from simulator.batch.task import Source
from simulator.readers.batch import Case

Item = TypeVar("Item")
Answer = TypeVar("Answer")

log = logging.getLogger(__name__)

_ONE_THREAD = {
    f"{library}_THREADS": "1" for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
_KILLED_TWICE = "its worker was killed twice, perhaps for want of memory. Try fewer jobs"
_LEAST_PIECE, _MOST_PIECE = 6, 100
_STEPS_A_SERIAL_STEP = 25
"""A case can use a thread for each time that its shared work is this many times its serial work."""

_last_source: list[Source] = []


class _InputsLost(Exception):
    """The pool has replaced a worker's process, as it does one that has grown by 300 MB."""


class Processes:
    """A pool of one process for each worker, so that a worker that is killed takes only its own case with it."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._started: dict[Any, futures.Future[int]] = {}
        """Every worker, and what tells that it has loaded the program."""
        self._idle: list[Any] = []
        self._inputs: dict[Any, tuple[Any, ...]] = {}
        """What a worker still holds from its last case, and so need not be sent again."""

    def start(self, count: int) -> None:
        """Workers take seconds to start, which can pass while the cases are being checked."""
        while len(self._started) < min(count, self._cores):
            self._idle.append(self._new_worker())

    def close(self) -> None:
        for worker in list(self._started):
            self._drop(worker)
        self._idle.clear()

    def share(
        self,
        items: Sequence[Item],
        here: Callable[[Item], Answer],
        there: Callable[[], Callable[[Item], Answer]],
    ) -> Iterator[Answer]:
        """The answer for each item, in order, of a brief piece of work that changes nothing.

        Workers that are ready call what `there` makes. This process calls `here` for the first item, while no
        worker is ready, and for what a worker could not do.
        """
        pending: deque[tuple[Sequence[Item], futures.Future[list[Answer]]]] = deque()
        turns, position = itertools.count(), 0
        while position < len(items) or pending:
            ready = [worker for worker in self._idle if position and self._started[worker].done()]
            if position < len(items) and len(pending) < 2 * len(ready):
                # Each piece costs as much as an item or two to send, so only the last ones are small.
                size = (len(items) - position) // (2 * len(self._idle))
                piece = items[position : position + min(max(size, _LEAST_PIECE), _MOST_PIECE)]
                position += len(piece)
                pending.append((piece, _submit(ready[next(turns) % len(ready)], _each, there(), piece)))
            elif pending:
                piece, future = pending.popleft()
                yield from map(here, piece) if future.exception() else future.result()
            else:
                yield here(items[position])
                position += 1

    def work(self, jobs: Sequence[Job]) -> Ended:
        """Costliest first, each on as many cores as keeps them all busy to the end."""
        waiting = deque(sorted(jobs, key=lambda job: -job.plan.cost))
        busy: dict[futures.Future[None], tuple[Any, Job, int]] = {}
        cost_left, killed_once = sum(job.plan.cost for job in jobs), set()
        idle_since, finished = None, list[Job]()
        while waiting or busy:
            free, seconds = self._cores - sum(threads for *_, threads in busy.values()), None
            if waiting and free:
                threads, patience = allot(waiting[0].plan, cost_left, self._cores, free)
                idle_since = idle_since or time.monotonic()
                seconds = idle_since + patience - time.monotonic()
                if seconds <= 0:
                    job, idle_since = waiting.popleft(), None
                    cost_left -= job.plan.cost
                    try:
                        worker, future = self._begin(job, threads)
                    except Exception as error:
                        yield job, error
                    else:
                        busy[future] = worker, job, threads
                    continue
            # Only now, so that no worker is idle while its last case is put in place.
            yield from ((job, None) for job in finished)
            finished = []
            for future in futures.wait(busy, seconds, futures.FIRST_COMPLETED).done:
                worker, job, _ = busy.pop(future)
                failure = future.exception()
                if isinstance(failure, futures.BrokenExecutor):
                    self._drop(worker)
                    if job in killed_once:
                        yield job, ChildProcessError(_KILLED_TWICE)
                    else:
                        log.info("The worker of %r was killed. The case is begun again.", job.name)
                        store.discard(job.staging)
                        killed_once.add(job)
                        waiting.appendleft(job)
                        cost_left += job.plan.cost
                    continue
                self._idle.append(worker)
                if failure is None:
                    self._inputs[worker] = job.inputs
                    finished.append(job)
                elif isinstance(failure, _InputsLost):
                    waiting.appendleft(job)
                    cost_left += job.plan.cost
                else:
                    yield job, failure
        yield from ((job, None) for job in finished)

    def _begin(self, job: Job, threads: int) -> tuple[Any, futures.Future[None]]:
        while True:
            is_new = not self._idle
            is_held = not is_new and self._inputs.pop(self._idle[-1], None) == job.inputs
            source = None if is_held else job.portable_source()
            worker = self._new_worker() if is_new else self._idle.pop()
            try:
                return worker, worker.submit(_write, source, job.plan.case, job.staging, threads)
            except futures.BrokenExecutor:  # It was killed while idle.
                self._drop(worker)
                if is_new:
                    raise

    def _new_worker(self) -> Any:
        # The pool's own thread says this when it replaces a process, which `_InputsLost` deals with.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        arguments = (os.getpid(), not self._started and log.isEnabledFor(logging.INFO))
        worker = loky.ProcessPoolExecutor(1, initializer=lifeline.begin, initargs=arguments, env=_ONE_THREAD)
        self._started[worker] = futures.Future()  # So that Ctrl-C during the next line still finds it.
        self._started[worker] = worker.submit(os.getpid)
        return worker

    def _drop(self, worker: Any) -> None:
        worker.shutdown(kill_workers=True)
        del self._started[worker]
        self._inputs.pop(worker, None)


def allot(case: Planned, cost_left: float, cores: int, free: int) -> tuple[int, float]:
    """How many of the free cores the next case takes, and how many seconds it may first wait for more.

    It is due the share of the cores that it has of the work left, so the last cases get several each. It waits
    for them no longer than they would save it, since the cases that hold them may take far longer than guessed.
    """
    due = max(math.ceil(cores * case.cost / max(cost_left, case.cost) - 1e-6), 1)
    if due > free:
        return free, case.steps * STEP_SECONDS * (1 / free - 1 / due)
    return min(max(due, int(case.steps / (_STEPS_A_SERIAL_STEP * case.serial_steps))), free), 0.0


def _submit(worker: Any, *call: Any) -> futures.Future[Any]:
    try:
        return worker.submit(*call)
    except futures.BrokenExecutor as error:
        failed: futures.Future[Any] = futures.Future()
        failed.set_exception(error)
        return failed


def _each(function: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    return list(map(function, items))


def _write(source: Source | None, case: Case, staging: Path, threads: int) -> None:
    """In a worker. With no `source`, that of its last case serves."""
    if source is not None:
        _last_source[:] = [source]
    if not _last_source:
        raise _InputsLost
    _last_source[0].write(case, staging, jobs=threads)
