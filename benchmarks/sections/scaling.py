"""How time and memory grow with the units, the storage resources, the scenarios and the draws."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

import simulator
from benchmarks.cases import STORAGE_HOURS, StorageResource, large_rts79
from benchmarks.contenders.rasim import study_of
from benchmarks.measurements import Finding, Options, Row
from benchmarks.timing import best_seconds


def _units(count: int, draws: int) -> simulator.Study:
    return replace(study_of(large_rts79(count // 32)), draws=draws)


def _storage(count: int, draws: int) -> simulator.Study:
    """The same storage in all, in more and smaller pieces."""
    storage = tuple(
        StorageResource(600 / count, 600 / count * STORAGE_HOURS[i % len(STORAGE_HOURS)])
        for i in range(count)
    )
    return replace(study_of(replace(large_rts79(), storage=storage)), draws=draws)


def _scenarios(count: int, draws: int) -> simulator.Study:
    case = large_rts79()
    load = pd.DataFrame({str(i): np.roll(case.load_mw, 24 * i) for i in range(count)}, case.time)
    return replace(study_of(case, load), draws=max(draws // 20, 2))


def _draws(count: int, _: int) -> simulator.Study:
    return replace(study_of(large_rts79()), draws=count)


SERIES: dict[str, tuple[Callable[[int, int], simulator.Study], tuple[int, ...]]] = {
    "units": (_units, (128, 1280, 12_800)),
    "storage resources": (_storage, (10, 100, 1000)),
    "scenarios": (_scenarios, (4, 40, 400)),
    "draws": (_draws, (200, 2000, 20_000)),
}


def measure(options: Options) -> Iterator[Finding]:
    simulator.run(_storage(2, 2))
    for what, (make, sizes) in SERIES.items():
        studies = {
            size: make(size, 10 if options.quick else 1000) for size in sizes[: 2 if options.quick else 3]
        }
        seconds = best_seconds(
            {size: partial(simulator.run, each, jobs=1) for size, each in studies.items()}, options.repeats
        )
        row = partial(Row, group=f"More {what}, one core")
        for size, taken in seconds.items():
            yield row(f"{size:,} {what}", taken, "s", size=size)
        worst = max(larger / smaller for smaller, larger in pairwise(seconds.values()))
        yield row(f"time for ten times the {what}", worst, "times", options.target("at most", 11))
        for size in list(studies)[-2:]:
            answer_mb, peak_mb = _memory_mb(studies[size])
            yield row(f"{size:,} {what}: the answer", answer_mb, "MB")
            yield row(f"{size:,} {what}: most memory in use besides", peak_mb - answer_mb, "MB")
    yield "The systems are RTS-79's units taken many times. A ratio is the worse of the two steps."


def _memory_mb(study: simulator.Study) -> tuple[float, float]:
    tracemalloc.start()
    result = simulator.run(study, jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result.dataset.nbytes / 1e6, peak / 1e6
