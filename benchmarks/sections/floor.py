"""The engine's cost for each state change, against the least that any sampler could pay."""

from collections.abc import Iterator
from functools import partial

import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.cases import large_rts79
from benchmarks.contenders import rasim
from benchmarks.measurements import Finding, Options, Row
from benchmarks.timing import best_seconds
from simulator.engine.streams import number


@numba.njit(nogil=True)
def hash_and_add(changes: NDArray[np.int64], count: int) -> None:
    hours = np.uint64(len(changes))
    for counter in range(count):
        changes[((number(np.uint64(1), counter) >> np.uint64(32)) * hours) >> np.uint64(32)] += counter


def measure(options: Options) -> Iterator[Finding]:
    case, years = large_rts79(), 20 if options.quick else 5000
    count = round(years * len(case.load_mw) * float((2 * case.eford / case.mttr_hours).sum()))
    tasks = {
        "floor": partial(hash_and_add, np.zeros(len(case.load_mw), np.int64), count),
        "rasim": partial(rasim.prepare(case), years, 1, 1),
    }
    floor, whole = best_seconds(tasks, 1 + 2 * options.repeats).values()  # The first turn compiles.
    row = partial(Row, group=f"{case.name}, one core, for each state change")
    yield row("one hash and one scattered add", 1e9 * floor / count, "ns")
    yield row("the whole of simulator.run", 1e9 * whole / count, "ns")
    yield row("rasim over that floor", whole / floor, "times", options.target("at most", 4))
