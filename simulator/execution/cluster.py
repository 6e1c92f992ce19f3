"""Work on a Dask cluster. Inputs and results travel over the connection, so no disk is shared."""

import hashlib
import logging
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from simulator.common.errors import IS_MUTED, InputError
from simulator.common.safe_files import flush_folder, naming_full_disk
from simulator.execution.executor import Answer, Executor, Item, Job, Outcomes, Work, check_build, run_here
from simulator.version import build

MOST_BYTES_SENT = 1e9
_LEAST_SHARED_BYTES = 100_000
_CONNECT_SECONDS = 10
_AHEAD = 4
"""Tasks in flight for each of the cluster's threads: enough to keep it busy, and a bound on memory."""

log = logging.getLogger(__name__)


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        """Connect to the scheduler at `address`, wait for a worker, and check that all have this very program."""
        self._address, self._client = address, _connect(address)
        with ExitStack() as stack:
            stack.enter_context(self._client)
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "Sending large graph")
            if not self._threads():
                log.info("rasim is waiting for a worker to join the scheduler at %s.", address)
                self._client.wait_for_workers(1)
            try:
                self._client.run(check_build, build())
            except ImportError as error:
                raise InputError(
                    f"A worker of the scheduler at {address} cannot import rasim ({error}). Install the same "
                    "version of rasim on every worker."
                ) from None
            self._connection = stack.pop_all()

    def close(self) -> None:
        self._connection.close()

    @property
    def size(self) -> int:
        return max(self._threads(), 1)

    def _threads(self) -> int:
        if self._client.status == "running":
            with suppress(OSError, RuntimeError, CancelledError):
                return int(sum(self._client.nthreads().values()))
        raise ConnectionError(
            "The connection to the Dask scheduler was lost. Check that the scheduler is running, and run "
            "the command again"
        )

    def map(
        self,
        work: Work[Item, Answer],
        items: Sequence[Item],
        portable: Callable[[], Work[Item, Answer]] | None = None,
    ) -> Iterator[Answer]:
        # As a task, and not as scattered data, it can be made again if the workers that hold it die.
        shared = self._client.submit(pickle.loads, pickle.dumps(portable() if portable else work), pure=False)
        pending: deque[Any] = deque()
        ahead = 0
        for position, item in enumerate(items):
            if position % 100 == 0:
                ahead = _AHEAD * self.size
            pending.append(self._client.submit(_call, build(), shared, pickle.dumps(item), pure=False))
            while len(pending) > ahead:
                yield pickle.loads(_answer(pending.popleft()))
        while pending:
            yield pickle.loads(_answer(pending.popleft()))

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        """A job to each thread or, where that is quicker, each job in turn spread over all the threads."""
        threads, costs = self.size, [job.cost.total for job in jobs]
        in_turn = sum(job.cost.parallel / threads + job.cost.serial for job in jobs)
        spread = jobs[0].can_spread and in_turn < max(*costs, sum(costs) / threads)

        def is_sent(job: Job) -> bool:
            """Files that are too large to send back are written here."""
            return not spread and job.most_bytes <= MOST_BYTES_SENT

        yield from self._side_by_side([job for job in jobs if is_sent(job)])
        yield from run_here([job for job in jobs if not is_sent(job)], scheduler=self._address)

    def _side_by_side(self, jobs: Sequence[Job]) -> Outcomes:
        """Dask gives the job of a worker that dies to another."""
        import distributed

        waiting = deque(sorted(jobs, key=lambda job: -job.cost.total))
        busy: dict[Any, tuple[Job, dict[str, Any]]] = {}
        ended = distributed.as_completed(loop=self._client.loop)
        while waiting or busy:
            try:
                room = 2 * self.size - len(busy)
            except ConnectionError as error:
                yield from ((job, error) for job in [*(job for job, _ in busy.values()), *waiting])
                return
            sent = {digest: array for _, arrays in busy.values() for digest, array in arrays.items()}
            for job in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
                try:
                    future, arrays = self._send(job, sent)
                except Exception as error:
                    yield job, error
                else:
                    busy[future] = job, arrays
                    ended.add(future)
            if busy:
                future = next(ended)
                job, _ = busy.pop(future)
                yield job, _fetch(future, job.folder)

    def _send(self, job: Job, sent: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """Large arrays go apart from the rest, and once for all the jobs in flight that have them."""
        digests = []

        def keep_within(buffer: pickle.PickleBuffer) -> bool:
            content = buffer.raw()
            if content.nbytes < _LEAST_SHARED_BYTES:
                return True
            digests.append(hashlib.sha256(content).hexdigest())
            if digests[-1] not in sent:
                sent[digests[-1]] = self._client.submit(bytes, bytes(content), pure=False)
            return False

        task = pickle.dumps(job.task(), protocol=5, buffer_callback=keep_within)
        future = self._client.submit(_files, build(), task, *(sent[digest] for digest in digests), pure=False)
        return future, {digest: sent[digest] for digest in digests}


def _connect(address: str) -> Any:
    if not address.strip():  # As from a variable that is not set. Dask would choose an address itself.
        raise InputError("The scheduler's address is blank. Use the address that `dask scheduler` prints.")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "Running on a scheduler needs Dask, which is not installed. Install it with pip install "
            '".[cluster]".'
        ) from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No scheduler answers at {address} ({error}). Start one with `dask scheduler`, and use the "
            "address that it prints."
        ) from None


def _call(expected_build: str, work: Work[Any, Any], item: bytes) -> bytes:
    """On a worker. Arrays that Dask itself sent would be read-only, and the kernels are compiled for others."""
    check_build(expected_build)
    return pickle.dumps(work(pickle.loads(item)))


def _files(expected_build: str, task: bytes, *arrays: bytes) -> dict[str, bytes]:
    """On a worker, which sends the task's files back."""
    check_build(expected_build)
    # In one of Dask's own threads, xarray would take a lock from the scheduler for each write to a file, and
    # the work of a worker that died with one would wait for it to lapse. Warnings come back in the summary.
    with (
        TemporaryDirectory() as name,
        ThreadPoolExecutor(1, initializer=IS_MUTED.set, initargs=(True,)) as thread,
    ):
        folder = Path(name) / "job"
        thread.submit(pickle.loads(task, buffers=map(bytearray, arrays)).write, folder, jobs=1).result()
        return {path.name: path.read_bytes() for path in folder.iterdir()}


def _answer(future: Any) -> Any:
    """A task's result, or its own error, or a `ConnectionError` if the cluster is to blame."""
    from distributed import KilledWorker

    try:
        return future.result()
    except (CancelledError, KilledWorker) as error:
        raise ConnectionError(
            f"The cluster did not finish the work ({error}). Check its scheduler and workers, and run the "
            "command again"
        ) from None


def _fetch(future: Any, folder: Path) -> Exception | None:
    try:
        files = _answer(future)
        with naming_full_disk(folder.parent):
            folder.mkdir()
            for name, content in files.items():
                (folder / Path(name).name).write_bytes(content)
            flush_folder(folder)
    except Exception as error:
        return error
    return None
