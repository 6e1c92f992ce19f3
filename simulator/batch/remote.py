"""A batch on a Dask cluster. Inputs and results travel over the connection, and only the client writes the folder."""

import hashlib
import pickle
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from simulator.batch.job import Ended, Job, in_this_process
from simulator.engine import cluster
from simulator.results.folder import flush_folder
from simulator.system.faults import InputError
from simulator.version import build

_MOST_BYTES_SENT = 1e9
_LEAST_SHARED_BYTES = 100_000


def check_sizes(jobs: Sequence[Job]) -> None:
    for job in jobs:
        if job.source.command != "run" and job.plan.most_hourly_bytes > _MOST_BYTES_SENT:
            raise InputError(
                f"The hourly states of case {job.name!r} could pass 1 GB, which is too much to send. "
                "Lower output.hourly."
            )


def on_cluster(jobs: Sequence[Job], client: cluster.Client, address: str) -> Ended:
    """A case to each thread, or, where that is quicker, each `run` in turn spread over them all."""
    threads = max(cluster.thread_count(client), 1)
    costs = [job.plan.cost for job in jobs]
    in_turn = sum(job.plan.steps / threads + job.plan.serial_steps for job in jobs)
    spread = jobs[0].source.command == "run" and in_turn < max(*costs, sum(costs) / threads)

    def is_sent(job: Job) -> bool:
        """Hourly states too large to send back are replayed here."""
        return not spread and job.plan.most_hourly_bytes <= _MOST_BYTES_SENT

    yield from _side_by_side([job for job in jobs if is_sent(job)], client)
    yield from in_this_process([job for job in jobs if not is_sent(job)], scheduler=address)


def _side_by_side(jobs: Sequence[Job], client: cluster.Client) -> Ended:
    """Dask gives the case of a worker that dies to another."""
    import distributed

    waiting = deque(sorted(jobs, key=lambda job: -job.plan.cost))
    busy: dict[Any, tuple[Job, dict[str, Any]]] = {}
    ended = distributed.as_completed(loop=client.loop)
    while waiting or busy:
        try:
            room = 2 * max(cluster.thread_count(client), 1) - len(busy)
        except ConnectionError as error:
            yield from ((job, error) for job in [*(job for job, _ in busy.values()), *waiting])
            return
        sent = {digest: array for _, arrays in busy.values() for digest, array in arrays.items()}
        for job in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
            try:
                future, arrays = _send(job, client, sent)
            except Exception as error:
                yield job, error
            else:
                busy[future] = job, arrays
                ended.add(future)
        if busy:
            future = next(ended)
            job, _ = busy.pop(future)
            yield job, _fetch(future, job.staging)


def _send(job: Job, client: cluster.Client, sent: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Large arrays go apart from the rest, and once for all the cases in flight that have them."""
    digests = []

    def keep_within(buffer: pickle.PickleBuffer) -> bool:
        content = buffer.raw()
        if content.nbytes < _LEAST_SHARED_BYTES:
            return True
        digests.append(hashlib.sha256(content).hexdigest())
        if digests[-1] not in sent:
            # As a task, and not as scattered data, it can be made again if the workers that hold it die.
            sent[digests[-1]] = client.submit(bytes, bytes(content), pure=False)
        return False

    task = pickle.dumps(job.task(), protocol=5, buffer_callback=keep_within)
    future = client.submit(_case, build(), task, *(sent[digest] for digest in digests), pure=False)
    return future, {digest: sent[digest] for digest in digests}


def _case(expected_build: str, task: bytes, *arrays: bytes) -> dict[str, bytes]:
    cluster.check_build(expected_build)
    # In one of Dask's own threads, xarray would take a lock from the scheduler for each write to a file, and
    # the work of a worker that died with one would wait for it to lapse.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(pickle.loads(task, buffers=map(bytearray, arrays)).files).result()


def _fetch(future: Any, folder: Path) -> Exception | None:
    try:
        files = cluster.answer(future)
        folder.mkdir()
        for name, content in files.items():
            (folder / Path(name).name).write_bytes(content)
        flush_folder(folder)
    except Exception as error:
        return error
    return None
