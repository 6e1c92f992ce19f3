"""A contender at work in fresh processes of its own."""

import importlib
from contextlib import ExitStack

import numpy as np

from benchmarks.cases import Case, Floats
from benchmarks.contenders import Contender, Simulate
from benchmarks.processes import fresh_process, peak_memory_mb

_simulate: Simulate
"""In a worker: the contender, set up for its case."""


def _set_up(module: str, case: Case) -> None:
    global _simulate
    _simulate = importlib.import_module(f"benchmarks.contenders.{module}").prepare(case)
    _simulate(2, 0, 1)


def _work(years: int, seed: int, jobs: int) -> Floats:
    return _simulate(years, seed, jobs)


class Team:
    """One process for a contender that has its own threads, else one for each core. `stack` ends them."""

    def __init__(self, contender: Contender, case: Case, cores: int, stack: ExitStack) -> None:
        self._threaded = contender.threaded
        self._processes = [
            stack.enter_context(fresh_process()) for _ in range(1 if self._threaded else cores)
        ]
        self._set_ups = [process.submit(_set_up, contender.module, case) for process in self._processes]

    def simulate(self, years_a_core: int, cores: int, seed: int) -> Floats:
        for set_up in self._set_ups:
            set_up.result()
        if self._threaded:
            return self._processes[0].submit(_work, years_a_core * cores, seed, cores).result()
        batches = [
            process.submit(_work, years_a_core, seed * cores + core, 1)
            for core, process in enumerate(self._processes[:cores])
        ]
        return np.concatenate([batch.result() for batch in batches])

    def peak_memory_mb(self) -> float:
        """Of one of its processes."""
        return self._processes[0].submit(peak_memory_mb).result()
