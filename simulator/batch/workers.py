"""Who does a batch's cases: this process, one process for each core, or a cluster.

Each way takes the cases in turn and yields, as each ends, the folder that holds it or the error that stopped it.
"""

import logging
import math
import multiprocessing
import os
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from joblib.externals import loky

from simulator.batch.task import Task
from simulator.engine import cluster
from simulator.results.folder import flush_folder
from simulator.system.faults import StudyWarning

log = logging.getLogger(__name__)

_ONE_THREAD = {
    f"{library}_THREADS": "1" for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}


@dataclass(frozen=True, eq=False)
class Job:
    """A case to do. Its task is made only when its turn comes, so memory does not grow with the cases."""

    name: str
    cost: float
    task: Callable[[], Task]
    staging: Callable[[], Path]


Ended = Iterator[tuple[Job, Path | BaseException]]


def in_this_process(jobs: Sequence[Job], /, **where: Any) -> Ended:
    for job in jobs:
        folder = job.staging()
        try:
            with warnings.catch_warnings(action="ignore", category=StudyWarning):
                job.task().write(folder, **where)
        except Exception as error:
            yield job, error
        else:
            yield job, folder


class Processes:
    """A pool of one process for each worker, so that a worker that is killed takes only its own case with it."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._idle: list[Any] = []
        self._busy: dict[futures.Future[None], tuple[Any, Job, Path, int]] = {}

    def start(self, count: int) -> None:
        """Workers take seconds to start, which can pass while the cases are being checked."""
        while len(self._idle) < min(count, self._cores):
            self._idle.append(self._new_worker(speaks=not self._idle))
            self._idle[-1].submit(os.getpid)

    def close(self) -> None:
        for worker in [*self._idle, *(worker for worker, *_ in self._busy.values())]:
            worker.shutdown(kill_workers=True)

    def work(self, jobs: Sequence[Job]) -> Ended:
        """Costliest first. A case gets the share of the cores that it has of the work left, so none stand idle."""
        waiting = deque(sorted(jobs, key=lambda job: -job.cost))
        cost_left, killed_once = sum(job.cost for job in jobs), set()
        while waiting or self._busy:
            free = self._cores - sum(threads for *_, threads in self._busy.values())
            share = waiting[0].cost / max(cost_left, waiting[0].cost) if waiting else math.inf
            threads = max(self._cores * share - 1e-6, 1)
            if threads <= free:
                job = waiting.popleft()
                cost_left -= job.cost
                try:
                    self._submit(job, math.ceil(threads))
                except Exception as error:
                    yield job, error
                continue
            for future in futures.wait(self._busy, return_when=futures.FIRST_COMPLETED).done:
                worker, job, folder, _ = self._busy.pop(future)
                failure = future.exception()
                if not isinstance(failure, futures.BrokenExecutor):
                    self._idle.append(worker)
                elif job in killed_once:
                    failure = RuntimeError(
                        "its worker was killed twice, perhaps for want of memory. Try fewer jobs"
                    )
                else:
                    log.info("The worker of %r was killed. The case is begun again.", job.name)
                    killed_once.add(job)
                    waiting.appendleft(job)
                    cost_left += job.cost
                    continue
                yield job, failure or folder

    def _submit(self, job: Job, threads: int) -> None:
        task, folder = job.task(), job.staging()
        while True:
            worker = self._idle.pop() if self._idle else self._new_worker(speaks=False)
            try:
                self._busy[worker.submit(task.write, folder, jobs=threads)] = worker, job, folder, threads
                return
            except futures.BrokenExecutor:
                continue  # It was killed while idle.

    @staticmethod
    def _new_worker(*, speaks: bool) -> Any:
        arguments = (os.getpid(), speaks and log.isEnabledFor(logging.INFO))
        return loky.ProcessPoolExecutor(1, initializer=_begin_worker, initargs=arguments, env=_ONE_THREAD)


def _begin_worker(parent: int, speaks: bool) -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The batch hears Ctrl-C, and ends its workers.
    warnings.simplefilter("ignore", StudyWarning)  # They come back in the summary.
    if speaks:
        logging.getLogger("simulator").addHandler(logging.StreamHandler())
        logging.getLogger("simulator").setLevel(logging.INFO)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    """A batch that is killed cannot end its workers, so they watch for that themselves."""
    watched = multiprocessing.parent_process()
    if sys.platform == "win32":
        if watched is None or watched.sentinel is None:
            return
        watched.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


def on_cluster(jobs: Sequence[Job], client: cluster.Client) -> Ended:
    """A case for each of the cluster's threads. Dask gives the case of a worker that dies to another."""
    import distributed

    waiting = deque(sorted(jobs, key=lambda job: -job.cost))
    busy: dict[Any, Job] = {}
    ended = distributed.as_completed(loop=client.loop)
    while waiting or busy:
        try:
            room = 2 * max(cluster.thread_count(client), 1) - len(busy)
        except (OSError, RuntimeError) as error:
            raise ConnectionError(f"the scheduler is gone ({error}). Run the batch again to go on") from None
        for job in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
            try:
                future = client.submit(Task.files, job.task(), pure=False)
            except Exception as error:
                yield job, error
            else:
                busy[future] = job
                ended.add(future)
        if busy:
            future = next(ended)
            yield _fetched(busy.pop(future), future)


def _fetched(job: Job, future: Any) -> tuple[Job, Path | BaseException]:
    folder = job.staging()
    try:
        files = future.result()
        folder.mkdir()
        for name, content in files.items():
            (folder / Path(name).name).write_bytes(content)
        flush_folder(folder)
    except Exception as error:
        return job, error
    return job, folder
