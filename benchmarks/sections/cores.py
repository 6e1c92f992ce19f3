"""All cores against one, for one large run and for many small cases, and a batch's memory as it grows."""

import contextlib
import importlib
import json
import os
import shutil
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import simulator
from benchmarks.measurements import BenchmarkError, Finding, Options, Row, Target
from benchmarks.processes import Cost, fresh_process
from benchmarks.studies import RTS79, STUDY_FILE, SYNTHETIC, WHICH
from benchmarks.timing import best_seconds

_SHARE_OF_IDEAL = 0.9


def measure(options: Options) -> Iterator[Finding]:
    speed_up = options.target("at least", _SHARE_OF_IDEAL * options.cores) if options.cores > 1 else None
    with TemporaryDirectory() as name:
        yield from _large_run(options, Path(name), speed_up)
        for label, study in [("RTS-79", RTS79), ("the PJM study", STUDY_FILE)][: 1 if options.quick else 2]:
            yield from _small_cases(options, Path(name), speed_up, label, study)
    yield (
        "Times are of the Python call, with no hourly states. They include writing the results and, for a batch, "
        "checking its cases and starting its workers, but not the caller's own imports."
    )
    yield WHICH


def _large_run(options: Options, folder: Path, speed_up: Target | None) -> Iterator[Row]:
    draws = 5 if options.quick else 4000
    study = simulator.load_study(SYNTHETIC, {"study.draws": draws, "output.hourly": "none"})
    simulator.run(replace(study, draws=2))  # Compiling happens once after installing.
    run = partial(simulator.run, study, out=folder / "run")
    runs = {turn: partial(run, jobs=jobs) for turn, jobs in enumerate((1, options.cores))}
    one, every = best_seconds(runs, options.repeats).values()
    row = partial(Row, group=f"one run of the synthetic PJM-size study, {draws:,} draws")
    yield row("one core", one, "s")
    yield row("all cores", every, "s")
    yield row("speed-up", one / every, "times", speed_up)


def _small_cases(
    options: Options, folder: Path, speed_up: Target | None, label: str, study: Path
) -> Iterator[Row]:
    years, few, many = (100, 1, 2) if options.quick else (4000, 20, 200)
    # Tiny batches are all start-up, so a quick run spares itself the fresh processes.
    cost = _here if options.quick else _in_fresh_process
    tables = set()

    def batch(cases: int, jobs: int) -> Cost:
        found = cost(partial(_batch, study, cases, years, folder / "batch", jobs))
        if cases == many:
            tables.add((folder / "batch" / "batch.csv").read_bytes())
        shutil.rmtree(folder / "batch")
        return found

    turns = [(batch(many, 1), batch(many, options.cores)) for _ in range(min(options.repeats, 2))]
    alone, large = (min(costs, key=lambda each: each.seconds) for costs in zip(*turns, strict=True))
    if len(tables) > 1:
        raise BenchmarkError("A batch's table differs between one core and all.")

    row = partial(Row, group=f"a batch of {many} cases of {label}, {years:,} years each")
    yield row("a case, on one core", alone.seconds / many, "s")
    yield row("one core", alone.seconds, "s")
    yield row("all cores", large.seconds, "s")
    yield row("speed-up", alone.seconds / large.seconds, "times", speed_up)
    if not options.quick:
        small = batch(few, options.cores)
        yield row(f"memory of all processes, {few} cases", small.peak_mb, "MB")
        yield row(f"memory of all processes, {many} cases", large.peak_mb, "MB")
        yield row("growth of memory", large.peak_mb / small.peak_mb, "times", options.target("at most", 1.1))


def _batch(study: Path, cases: int, years: int, out: Path, jobs: int) -> float:
    """Peaks from 7% below the study's own up to it."""
    file, run_batch = out.with_suffix(".toml"), simulator.run_batch
    with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
        load = simulator.load_study(study).system.load
        peaks_mw = [round(load.peak_mw * (0.93 + 0.07 * case / cases), 1) for case in range(cases)]
        text = f'study = {json.dumps(str(study))}\n[grid]\n"load.peak_mw" = {peaks_mw}\n'
        file.write_text(text, encoding="utf-8")
        keys = {"study.draws": years // len(load.names), "output.hourly": "none"}
        began = time.perf_counter()
        result = run_batch(file, out, keys, jobs=jobs)
    if result.summary["failed"]:
        raise BenchmarkError(f"{result.summary['failed']} cases failed.")
    return time.perf_counter() - began


def _here(work: Callable[[], float]) -> Cost:
    return Cost(work(), 0)


def _in_fresh_process(work: Callable[[], float]) -> Cost:
    """The memory is the highest sum over the process and its descendants, sampled twice a second."""
    try:
        psutil: Any = importlib.import_module("psutil")
    except ImportError:
        raise BenchmarkError("Measuring the memory of workers needs psutil. Install it.") from None
    with fresh_process() as process:
        root = psutil.Process(process.submit(os.getpid).result())
        seconds, peak_mb = process.submit(work), 0.0
        while not futures.wait([seconds], 0.5).done:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [root, *root.children(recursive=True)]
                peak_mb = max(peak_mb, sum(each.memory_info().rss for each in family) / 1e6)
        return Cost(seconds.result(), peak_mb)
