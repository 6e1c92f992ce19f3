"""Work in worker processes on this machine."""

import itertools
import logging
import math
import os
import shutil
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from joblib.externals import loky

from simulator.execution import worker_init
from simulator.execution.executor import Answer, Cost, Executor, Item, Job, Outcomes, Task, Work
from simulator.execution.interrupts import deaf_children

log = logging.getLogger(__name__)

_ONE_THREAD = {
    f"{library}_THREADS": "1" for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
_KILLED_TWICE = "The case's worker process was killed twice, perhaps because memory ran out. Try fewer jobs."
_LONGEST_WAIT_SECONDS = 0.2
"""On Windows, Ctrl-C is heard only once a wait has ended."""
_STEP_SECONDS = 1e-8
_LEAST_PIECE, _MOST_PIECE = 6, 100
_STEPS_A_SERIAL_STEP = 25
"""A job can use a thread for each time that its parallel work is this many times its serial work."""

_last_factory: list[Callable[[Any], Task]] = []


class _InputsLost(Exception):
    """The pool has replaced a worker's process, as it does one that has grown by 300 MB."""


class Processes(Executor):
    """A pool of one process for each worker, so that a worker that is killed takes only its own job with it."""

    def __init__(self, cores: int, preload: object = None) -> None:
        """`preload` is a function or a class, whose module each worker imports as soon as it starts."""
        self._cores, self._preload = cores, preload
        self._started: dict[Any, futures.Future[None]] = {}
        """Every worker, and what tells that it has loaded the program."""
        self._idle: list[Any] = []
        self._inputs: dict[Any, tuple[Any, ...]] = {}
        """What a worker still holds from its last job, and so need not be sent again."""
        self._filters = ExitStack()

    def __enter__(self) -> Self:
        self._filters.enter_context(warnings.catch_warnings())
        # The pool's own thread says this when it replaces a process, which `_InputsLost` deals with.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        return self

    def __exit__(self, *error: object) -> None:
        with self._filters:
            self.close()

    @property
    def size(self) -> int:
        return self._cores

    def start(self, count: int) -> None:
        """Workers take seconds to start, which can pass while this process does other work."""
        while len(self._started) < min(count, self._cores):
            self._idle.append(self._new_worker())

    def close(self) -> None:
        for worker in list(self._started):
            self._drop(worker)
        self._idle.clear()

    def map(
        self,
        work: Work[Item, Answer],
        items: Sequence[Item],
        portable: Callable[[], Work[Item, Answer]] | None = None,
    ) -> Iterator[Answer]:
        """This process takes the first item, those that come while no worker is ready, and those that one fails at."""
        pending: deque[tuple[Sequence[Item], futures.Future[list[Answer]]]] = deque()
        turns, position = itertools.count(), 0
        while position < len(items) or pending:
            ready = [worker for worker in self._idle if position and self._started[worker].done()]
            if position < len(items) and len(pending) < 2 * len(ready):
                # Each piece costs as much as an item or two to send, so only the last ones are small.
                size = (len(items) - position) // (2 * len(self._idle))
                piece = items[position : position + min(max(size, _LEAST_PIECE), _MOST_PIECE)]
                position += len(piece)
                worker = ready[next(turns) % len(ready)]
                pending.append((piece, _submit(worker, _each, portable() if portable else work, piece)))
            elif pending:
                piece, future = pending.popleft()
                while not future.done():
                    _wait([future])
                yield from map(work, piece) if future.exception() else future.result()
            else:
                yield work(items[position])
                position += 1

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        """Costliest first, each on as many cores as keeps them all busy to the end."""
        waiting = deque(sorted(jobs, key=lambda job: -job.cost.total))
        busy: dict[futures.Future[None], tuple[Any, Job, int]] = {}
        cost_left, killed_once = sum(job.cost.total for job in jobs), set()
        idle_since, finished = None, list[Job]()
        while waiting or busy:
            free, seconds = self._cores - sum(threads for *_, threads in busy.values()), None
            if waiting and free:
                threads, patience = allot(waiting[0].cost, cost_left, self._cores, free)
                idle_since = idle_since or time.monotonic()
                seconds = idle_since + patience - time.monotonic()
                if seconds <= 0:
                    job, idle_since = waiting.popleft(), None
                    cost_left -= job.cost.total
                    try:
                        worker, future = self._begin(job, threads)
                    except Exception as error:
                        yield job, error
                    else:
                        busy[future] = worker, job, threads
                    continue
            # Only now, so that no worker is idle while its last job is put in place.
            yield from ((job, None) for job in finished)
            finished = []
            for future in _wait(busy, seconds):
                worker, job, _ = busy.pop(future)
                failure = future.exception()
                if isinstance(failure, futures.BrokenExecutor):
                    self._drop(worker)
                    if job in killed_once:
                        yield job, ChildProcessError(_KILLED_TWICE)
                    else:
                        log.info(
                            "The worker process of case %r was killed. The case is being restarted.", job.name
                        )
                        shutil.rmtree(job.folder, ignore_errors=True)
                        killed_once.add(job)
                        waiting.appendleft(job)
                        cost_left += job.cost.total
                    continue
                self._idle.append(worker)
                if failure is None:
                    self._inputs[worker] = job.inputs
                    finished.append(job)
                elif isinstance(failure, _InputsLost):
                    waiting.appendleft(job)
                    cost_left += job.cost.total
                else:
                    yield job, failure
        yield from ((job, None) for job in finished)

    def _begin(self, job: Job, threads: int) -> tuple[Any, futures.Future[None]]:
        while True:
            is_new = not self._idle
            is_held = not is_new and self._inputs.pop(self._idle[-1], None) == job.inputs
            factory = None if is_held else job.portable_factory()
            worker = self._new_worker() if is_new else self._idle.pop()
            try:
                return worker, worker.submit(_write, factory, job.item, job.folder, threads)
            except futures.BrokenExecutor:  # It was killed while idle.
                self._drop(worker)
                if is_new:
                    raise

    def _new_worker(self) -> Any:
        arguments = (os.getpid(), not self._started and log.isEnabledFor(logging.INFO))
        worker = loky.ProcessPoolExecutor(
            1, initializer=worker_init.begin, initargs=arguments, env=_ONE_THREAD
        )
        with deaf_children():
            self._started[worker] = worker.submit(worker_init.finish_loading, self._preload)
        return worker

    def _drop(self, worker: Any) -> None:
        worker.shutdown(kill_workers=True)
        del self._started[worker]
        self._inputs.pop(worker, None)


def allot(cost: Cost, cost_left: float, cores: int, free: int) -> tuple[int, float]:
    """How many of the free cores the next job takes, and how many seconds it may first wait for more.

    It is due the share of the cores that it has of the work left, so the last jobs get several each. It waits
    for them no longer than they would save it, since the jobs that hold them may take far longer than guessed.
    """
    due = max(math.ceil(cores * cost.total / max(cost_left, cost.total) - 1e-6), 1)
    if due > free:
        return free, cost.parallel * _STEP_SECONDS * (1 / free - 1 / due)
    return min(max(due, int(cost.parallel / (_STEPS_A_SERIAL_STEP * cost.serial))), free), 0.0


def _wait(pending: Iterable[futures.Future[Any]], seconds: float | None = None) -> set[futures.Future[Any]]:
    """Those that are done after a short wait, which may be none."""
    timeout = min(_LONGEST_WAIT_SECONDS, math.inf if seconds is None else seconds)
    return futures.wait(pending, timeout, futures.FIRST_COMPLETED).done


def _submit(worker: Any, *call: Any) -> futures.Future[Any]:
    try:
        return worker.submit(*call)
    except futures.BrokenExecutor as error:
        failed: futures.Future[Any] = futures.Future()
        failed.set_exception(error)
        return failed


def _each(function: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    worker_init.finish_loading()
    return list(map(function, items))


def _write(factory: Callable[[Any], Task] | None, item: Any, folder: Path, threads: int) -> None:
    """In a worker. With no `factory`, that of its last job serves."""
    worker_init.finish_loading()
    if factory is not None:
        _last_factory[:] = [factory]
    if not _last_factory:
        raise _InputsLost
    _last_factory[0](item).write(folder, jobs=threads)
