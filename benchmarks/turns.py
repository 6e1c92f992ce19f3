"""Timing long pieces of work side by side, on a machine whose speed drifts by more than they differ.

Each runs in a fresh process. They take short turns, and all the others are suspended meanwhile, so a slow
minute falls on all alike.
"""

import importlib
import os
import time
from collections.abc import Callable, Sequence
from concurrent import futures
from contextlib import ExitStack, suppress
from typing import Any

from benchmarks.measurements import BenchmarkError
from benchmarks.processes import Cost, fresh_process

Work = Callable[[], object]
SetUp = Callable[[], Work]
"""Does what is not to be timed, and returns the work."""

_work: list[Work] = []


def costs_in_turns(contenders: Sequence[tuple[SetUp, float]]) -> list[Cost]:
    """Each contender comes with the seconds of its turn. Its memory is that of all its processes together,
    at the highest of its turns' ends."""
    with ExitStack() as stack:
        everyone = [_Contender(set_up, seconds, stack) for set_up, seconds in contenders]
        while waiting := [each for each in everyone if not each.is_done]:
            for each in waiting:
                each.take_turn()
        return [each.cost for each in everyone]


class _Contender:
    def __init__(self, set_up: SetUp, turn_seconds: float, stack: ExitStack) -> None:
        try:
            self._psutil: Any = importlib.import_module("psutil")
        except ImportError:
            raise BenchmarkError("Timing on several cores needs psutil. Install it.") from None
        self._pool, self._turn_seconds = stack.enter_context(fresh_process()), turn_seconds
        self._root = self._psutil.Process(self._pool.submit(_set_up, set_up).result())
        self._suspended: list[Any] = []
        self._future: futures.Future[None] | None = None
        self.cost, self.is_done = Cost(0.0, 0.0), False
        stack.callback(self._resume)  # Or an error would leave processes that can never end.

    def take_turn(self) -> None:
        began = time.perf_counter()
        self._resume()
        self._future = self._future or self._pool.submit(_do_work)
        self.is_done = bool(futures.wait([self._future], self._turn_seconds).done)
        if self.is_done:
            self._future.result()
        else:
            self._suspend()
        seconds, memory_mb = time.perf_counter() - began, 0.0
        for process in self._suspended:
            with suppress(self._psutil.NoSuchProcess):
                memory_mb += process.memory_info().rss / 1e6
        self.cost = Cost(self.cost.seconds + seconds, max(self.cost.peak_mb, memory_mb))

    def _suspend(self) -> None:
        self._suspended = [self._root, *self._root.children(recursive=True)]
        for process in self._suspended:
            with suppress(self._psutil.NoSuchProcess):
                process.suspend()

    def _resume(self) -> None:
        while self._suspended:
            with suppress(self._psutil.NoSuchProcess):
                self._suspended.pop().resume()


def _set_up(set_up: SetUp) -> int:
    _work.append(set_up())
    return os.getpid()


def _do_work() -> None:
    _work.pop()()
