"""A solve and every class's rating, against the cost of a plain run."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import simulator
from benchmarks.measurements import Finding, Options, Row
from benchmarks.processes import rasim_command
from benchmarks.studies import STUDY_FILE, WHICH, pjm_study
from benchmarks.timing import best_seconds


def measure(options: Options) -> Iterator[Finding]:
    draws = 100 if options.quick else 10_000
    study = pjm_study(draws)
    simulator.elcc(pjm_study(100), solve=True)
    simulator.run(pjm_study(2))
    works = {"run": partial(simulator.run, study), "elcc": partial(simulator.elcc, study, solve=True)}
    tasks = {
        (name, jobs): partial(work, jobs=jobs) for jobs in options.core_counts for name, work in works.items()
    }
    seconds = best_seconds(tasks, options.repeats)
    with TemporaryDirectory() as name:
        cost = rasim_command(
            "elcc",
            STUDY_FILE,
            "--solve",
            "--draws",
            str(draws),
            "--jobs",
            str(options.cores),
            "--out",
            Path(name) / "out",
        )

    row = partial(Row, group=f"elcc --solve, all classes, {draws:,} draws")
    for jobs, where in options.core_counts.items():
        run, elcc = seconds["run", jobs], seconds["elcc", jobs]
        yield row(f"a plain run, {where}", run, "s")
        yield row(f"elcc --solve, {where}", elcc, "s")
        yield row(f"its cost in plain runs, {where}", elcc / run, "times", options.target("at most", 2))
    yield row("peak memory of the command", cost.peak_mb, "MB", options.target("at most", 2000))
    yield WHICH
