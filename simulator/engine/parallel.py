"""Cutting a run into chunks, and spreading them over cores."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import joblib

from simulator.system.faults import InputError
from simulator.system.sizes import MAX_JOBS
from simulator.system.study import System
from simulator.system.units import chain

Answer = TypeVar("Answer")

_CHUNK_STEPS = 20_000_000
"""State changes and hours in a chunk: some tens of milliseconds, so that Ctrl-C is prompt."""


class Chunk(NamedTuple):
    scenario: int
    first_draw: int
    draws: int


def job_count(jobs: int | None) -> int:
    """The number of workers: all cores, unless `jobs` says otherwise."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs is {jobs}. Give 1 to {MAX_JOBS}, or leave it out to use all cores.")
    return jobs


def steps_a_year(system: System) -> float:
    """A rough measure of a year's cost: its state changes, and something for each hour."""
    rates, resources = chain(system.resources.units), system.resources
    changes_an_hour = 2 * float(rates.out @ rates.repair) * (2 if system.curves else 1)
    stores = len(resources.storage) + len(resources.combination)
    return 100 + system.calendar.hours * (
        0.3 + changes_an_hour + 0.01 * stores + len(system.historical_classes)
    )


def chunks(system: System, draws: range, jobs: int, times_usual: int = 1) -> Iterator[Chunk]:
    """Cover `draws` of every scenario, in order. No result depends on where the cuts fall."""
    scenarios = len(system.load.names)
    even_share = -(-len(draws) * scenarios // jobs)
    size = max(1, min(int(times_usual * _CHUNK_STEPS / steps_a_year(system)), even_share))
    for scenario in range(scenarios):
        for first in draws[::size]:
            yield Chunk(scenario, first, min(size, draws.stop - first))


def in_order(work: Callable[[Chunk], Answer], pieces: Iterable[Chunk], jobs: int) -> Iterator[Answer]:
    """`work` of each chunk, in the chunks' order. Kernels release the GIL, so threads fill the cores.

    The first year is done here, so that compiling happens once and where Ctrl-C can reach it.
    """
    pieces = iter(pieces)
    scenario, first_draw, draws = next(pieces)
    yield work(Chunk(scenario, first_draw, 1))
    rest = itertools.chain([Chunk(scenario, first_draw + 1, draws - 1)] if draws > 1 else [], pieces)
    parallel = joblib.Parallel(jobs, backend="threading", return_as="generator", batch_size=1)
    answers = parallel(joblib.delayed(work)(piece) for piece in rest)
    try:
        for answer in answers:  # noqa: UP028 (`yield from` would close it before its warning is silenced)
            yield answer
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib's advice on tasks cut short by Ctrl-C
            answers.close()
