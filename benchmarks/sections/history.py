"""Historical days, on hundreds of scenarios: a run, a solve with ratings, and the whole command."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import simulator
from benchmarks.history_study import SHAPE_403, write_study
from benchmarks.measurements import Finding, Options, Row, Target
from benchmarks.processes import rasim_command
from benchmarks.studies import REAL, pjm_study
from benchmarks.timing import best_seconds

_QUICK = {"weather.years": [2013, 2014], "weather.rotations": 1, "study.draws": 100}


def measure(options: Options) -> Iterator[Finding]:
    if not REAL.exists():
        yield "Skipped: this section needs the load and the fleet in ../shared/data."
        return
    with TemporaryDirectory() as name:
        path, out = write_study(Path(name)), Path(name) / "out"
        study = simulator.load_study(path, _QUICK if options.quick else None)
        wide = study if options.quick else study.with_settings(SHAPE_403)
        chains = pjm_study(10 if options.quick else 2500)
        lole_days = simulator.run(study).summary["metrics"]["lole_days"]["value"]
        simulator.elcc(wide, solve=True)
        tasks = {each: partial(simulator.run, each, jobs=1) for each in (study, chains)}
        speed = {each: _years(each) / taken for each, taken in best_seconds(tasks, options.repeats).items()}
        row = partial(Row, group=f"{len(study.system.load.names)} scenarios of {study.draws} draws, one core")
        yield row("LOLE", lole_days, "days")
        yield row("historical days, 16 classes", speed[study], "years/s")
        yield row("the PJM study's chains", speed[chains], "years/s")
        yield row(
            "historical days over chains",
            speed[study] / speed[chains],
            "times",
            options.target("at least", 3),
        )

        row = partial(Row, group=f"{len(wide.system.load.names)} scenarios of {wide.draws} draws")
        for jobs, where in options.core_counts.items():
            works = {
                "run": partial(simulator.run, wide, jobs=jobs),
                "elcc": partial(simulator.elcc, wide, solve=True, jobs=jobs),
            }
            seconds = best_seconds(works, options.repeats)
            yield row(f"a plain run, {where}", seconds["run"], "s")
            yield row(f"elcc --solve, {where}", seconds["elcc"], "s")
            ratio = seconds["elcc"] / seconds["run"]
            yield row(f"its cost in plain runs, {where}", ratio, "times", options.target("at most", 2))
        if options.quick:
            return
        commands = {"check": ("check", path), "elcc --solve": ("elcc", path, "--solve", "--out", out)}
        seconds = best_seconds(
            {key: partial(rasim_command, *each) for key, each in commands.items()}, options.repeats
        )
    row = partial(Row, group="Whole commands, on all cores")
    yield from (row(f"rasim {key}", taken, "s") for key, taken in seconds.items())
    yield row(
        "elcc --solve over check", seconds["elcc --solve"] / seconds["check"], "times", Target("at most", 3)
    )
    yield "The load and the fleet are PJM's, from ../shared/data. The outage history is made up."


def _years(study: simulator.Study) -> int:
    return study.draws * len(study.system.load.names)
