"""Spreading chunks over a Dask cluster. Everything travels over the connection, so no disk is shared."""

import logging
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from simulator.engine.model import Model, Years
from simulator.engine.parallel import Chunk
from simulator.system.faults import InputError
from simulator.system.study import System
from simulator.version import build

Client = Any
"""A `distributed.Client`. That package is an extra."""

_CONNECT_SECONDS = 10
_AHEAD = 4
"""Tasks in flight for each of the cluster's threads: enough to keep it busy, and a bound on memory."""

log = logging.getLogger(__name__)


@contextmanager
def connect(address: str) -> Iterator[Client]:
    """A client of the scheduler at `address`, once it has a worker, and they all have this very program."""
    if not address.strip():  # As from a variable that is not set. Dask would choose an address itself.
        raise InputError("The scheduler's address is blank. Give the one that `dask scheduler` prints.")
    try:
        import distributed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the extra: pip install ".[cluster]".') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give the "
            "address that it prints."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not thread_count(client):
            log.info("Waiting for a worker to join %s.", address)
            client.wait_for_workers(1)
        try:
            client.run(check_build, build())
        except ImportError as error:
            raise InputError(
                f"A worker of {address} lacks this program ({error}). Install it there."
            ) from None
        yield client


def thread_count(client: Client) -> int:
    if client.status == "running":
        with suppress(OSError, RuntimeError, CancelledError):
            return int(sum(client.nthreads().values()))
    raise ConnectionError("the scheduler is gone")


def check_build(expected: str) -> None:
    """On a worker. Tasks call it too, for workers that join late."""
    if build() != expected:
        raise InputError(f"A worker has rasim {build()}, and this is {expected}. Install the same on both.")


def simulate_on(client: Client, system: System, seed: int, pieces: Iterable[Chunk]) -> Iterator[Years]:
    """The chunks' years, in order."""
    # As a task, and not as scattered data, the model can be made again if the workers that hold it die.
    model = client.submit(Model, system, pure=False)
    pending: deque[Any] = deque()
    ahead = 0
    for position, chunk in enumerate(pieces):
        if position % 100 == 0:
            ahead = _AHEAD * max(thread_count(client), 1)
        pending.append(client.submit(_simulate, build(), model, seed, *chunk, pure=False))
        while len(pending) > ahead:
            yield _years(pending.popleft())
    while pending:
        yield _years(pending.popleft())


def _simulate(
    expected_build: str, model: Model, seed: int, scenario: int, first_draw: int, draws: int
) -> Years:
    check_build(expected_build)
    return model.simulate(seed, scenario, first_draw, draws)


def answer(future: Any) -> Any:
    """A task's result, or its own error, or a `ConnectionError` if the cluster is to blame."""
    from distributed import KilledWorker

    try:
        return future.result()
    except (CancelledError, KilledWorker) as error:
        raise ConnectionError(f"the cluster did not finish the work ({error})") from None


def _years(future: Any) -> Years:
    years = answer(future)
    # What arrives may be read-only, and the kernels are compiled for arrays that are not.
    return years._replace(
        totals=years.totals.copy(), lost=type(years.lost)(*(each.copy() for each in years.lost))
    )
