"""All cores against one, for one large run and for many small cases, and a batch's memory as it grows."""

import contextlib
import importlib
import json
import os
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import simulator
from benchmarks.measurements import BenchmarkError, Finding, Options, Row
from benchmarks.processes import Cost, fresh_process
from benchmarks.studies import ROOT, SYNTHETIC

_SHARE_OF_IDEAL = 0.9


def measure(options: Options) -> Iterator[Finding]:
    cores = options.cores
    run_draws, case_draws, few, many = (5, 100, 1, 2) if options.quick else (4000, 4000, 20, 200)
    speed_up = options.target("at least", _SHARE_OF_IDEAL * cores) if cores > 1 else None
    with TemporaryDirectory() as name:
        folder = Path(name)
        _run(2, folder / "warm-up", 1)  # Compiling happens once after installing.
        one, every = (_run(run_draws, folder / f"run-{i}", jobs) for i, jobs in enumerate((1, cores)))
        row = partial(Row, group=f"one run of the synthetic PJM-size study, {run_draws:,} draws")
        yield row("one core", one, "s")
        yield row("all cores", every, "s")
        yield row("speed-up", one / every, "times", speed_up)

        # Tiny batches are all start-up, so a quick run spares itself the fresh processes.
        cost = _here if options.quick else _in_fresh_process
        alone = cost(partial(_batch, many, case_draws, folder / "alone", 1))
        large = cost(partial(_batch, many, case_draws, folder / "large", cores))
        small = cost(partial(_batch, few, case_draws, folder / "small", cores))
        if (folder / "alone" / "batch.csv").read_bytes() != (folder / "large" / "batch.csv").read_bytes():
            raise BenchmarkError("A batch's table differs between one core and all.")

    row = partial(Row, group=f"a batch of {many} cases of RTS-79, {case_draws:,} years each")
    yield row("a case, on one core", alone.seconds / many, "s")
    yield row("one core", alone.seconds, "s")
    yield row("all cores", large.seconds, "s")
    yield row("speed-up", alone.seconds / large.seconds, "times", speed_up)
    if not options.quick:
        yield row(f"memory of all processes, {few} cases", small.peak_mb, "MB")
        yield row(f"memory of all processes, {many} cases", large.peak_mb, "MB")
        yield row("growth of memory", large.peak_mb / small.peak_mb, "times", options.target("at most", 1.1))
    yield (
        "Times are of the Python call, with no hourly states. They include writing the results and, for a batch, "
        "checking its cases and starting its workers, but not the caller's own imports."
    )


def _run(draws: int, out: Path, jobs: int) -> float:
    study = simulator.load_study(SYNTHETIC, {"study.draws": draws, "output.hourly": "none"})
    began = time.perf_counter()
    simulator.run(study, jobs=jobs, out=out)
    return time.perf_counter() - began


def _batch(cases: int, draws: int, out: Path, jobs: int) -> float:
    file, run_batch = out.with_suffix(".toml"), simulator.run_batch
    study = json.dumps(str(ROOT / "scenarios" / "rts79.toml"))
    peaks_mw = [2650 + 200 * case / cases for case in range(cases)]
    file.write_text(f'study = {study}\n[grid]\n"load.peak_mw" = {peaks_mw}\n', encoding="utf-8")
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
        result = run_batch(file, out, {"study.draws": draws, "output.hourly": "none"}, jobs=jobs)
    if result.summary["failed"]:
        raise BenchmarkError(f"{result.summary['failed']} cases failed.")
    return time.perf_counter() - began


def _here(work: Callable[[], float]) -> Cost:
    return Cost(work(), 0)


def _in_fresh_process(work: Callable[[], float]) -> Cost:
    """The memory is the highest sum over the process and its descendants, sampled five times a second."""
    try:
        psutil: Any = importlib.import_module("psutil")
    except ImportError:
        raise BenchmarkError("Measuring the memory of workers needs psutil. Install it.") from None
    with fresh_process() as process:
        root = psutil.Process(process.submit(os.getpid).result())
        seconds, peak_mb = process.submit(work), 0.0
        while not futures.wait([seconds], 0.2).done:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [root, *root.children(recursive=True)]
                peak_mb = max(peak_mb, sum(each.memory_info().rss for each in family) / 1e6)
        return Cost(seconds.result(), peak_mb)
