"""All cores against one, for one large run and for many small cases, and a batch's memory as it grows."""

import json
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import simulator
from benchmarks.measurements import BenchmarkError, Finding, Options, Row
from benchmarks.processes import Cost
from benchmarks.studies import RTS79, STUDY_FILE, SYNTHETIC, WHICH
from benchmarks.turns import Work, costs_in_turns

_SHARE_OF_IDEAL = 0.9
_TURN_SECONDS = 0.4
"""On all cores. One core gets as many times that as there are cores, so both end at about the same time."""


def measure(options: Options) -> Iterator[Finding]:
    draws, years, few, many = (5, 100, 1, 2) if options.quick else (12_000, 4000, 20, 200)
    with TemporaryDirectory() as name:
        group = f"one run of the synthetic PJM-size study, {draws:,} draws"
        one, every = _race(partial(_run, draws), Path(name), options)
        yield from _speed_up(group, one, every, options)

    for label, study in [("RTS-79", RTS79), ("the PJM study", STUDY_FILE)][: 1 if options.quick else 2]:
        group = f"a batch of {many} cases of {label}, {years:,} years each"
        row = partial(Row, group=group)
        with TemporaryDirectory() as name:
            one, every = _race(partial(_batch, study, years, many), Path(name), options)
            if len({path.read_bytes() for path in Path(name).glob("*/batch.csv")}) != 1:
                raise BenchmarkError("A batch's table differs between one core and all.")
            yield row("a case, on one core", one.seconds / many, "s")
            yield from _speed_up(group, one, every, options)
            if options.quick:
                continue
            smaller = partial(_batch, study, years, few, Path(name) / "few", options.cores)
            [small] = costs_in_turns([(smaller, _TURN_SECONDS / 4)])
        yield row(f"memory of all processes, {few} cases", small.peak_mb, "MB")
        yield row(f"memory of all processes, {many} cases", every.peak_mb, "MB")
        yield row("growth of memory", every.peak_mb / small.peak_mb, "times", options.target("at most", 1.1))
    yield (
        "Times are of the Python call, with no hourly states. They include writing the results and, for a batch, "
        "checking its cases and starting its workers, but not the caller's own imports."
    )
    yield "The two sides take short turns, each suspended during the other's."
    yield WHICH


def _race(set_up: Callable[[Path, int], Work], folder: Path, options: Options) -> list[Cost]:
    """On one core, and on all."""
    return costs_in_turns(
        [
            (partial(set_up, folder / "one", 1), _TURN_SECONDS * options.cores),
            (partial(set_up, folder / "all", options.cores), _TURN_SECONDS),
        ]
    )


def _speed_up(group: str, one: Cost, every: Cost, options: Options) -> Iterator[Row]:
    target = options.target("at least", _SHARE_OF_IDEAL * options.cores) if options.cores > 1 else None
    yield Row("one core", one.seconds, "s", group=group)
    yield Row("all cores", every.seconds, "s", group=group)
    yield Row("speed-up", one.seconds / every.seconds, "times", target, group)


def _run(draws: int, out: Path, jobs: int) -> Work:
    warnings.simplefilter("ignore", simulator.StudyWarning)
    study = simulator.load_study(SYNTHETIC, {"study.draws": draws, "output.hourly": "none"})
    simulator.run(replace(study, draws=2))  # Compiling happens once after installing.
    return partial(simulator.run, study, jobs=jobs, out=out)


def _batch(study: Path, years: int, cases: int, out: Path, jobs: int) -> Work:
    """Peaks from 7% below the study's own up to it."""
    warnings.simplefilter("ignore", simulator.StudyWarning)
    run_batch = simulator.run_batch  # Its first use imports it, which is not to be timed.
    file, load = out.with_suffix(".toml"), simulator.load_study(study).system.load
    peaks_mw = [round(load.peak_mw * (0.93 + 0.07 * case / cases), 1) for case in range(cases)]
    file.write_text(
        f'study = {json.dumps(str(study))}\n[grid]\n"load.peak_mw" = {peaks_mw}\n', encoding="utf-8"
    )
    keys = {"study.draws": years // len(load.names), "output.hourly": "none"}

    def work() -> None:
        if failed := run_batch(file, out, keys, jobs=jobs).summary["failed"]:
            raise BenchmarkError(f"{failed} cases failed.")

    return work
