"""A study of PJM's size through the real command, from its CSV files to its result folder."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_study import PJM_DRAWS, PJM_SCENARIOS, write_large_study
from benchmarks.measurements import Finding, Options, Row
from benchmarks.processes import rasim_command


def measure(options: Options) -> Iterator[Finding]:
    scenarios, draws = (12, 5) if options.quick else (PJM_SCENARIOS, PJM_DRAWS)
    with TemporaryDirectory() as name:
        out = Path(name) / "result"
        run = partial(rasim_command, "run", "--out", out, "--jobs", str(options.cores))
        if not options.quick:
            # Compiling happens once after installing, so it is no part of a run's cost.
            run(write_large_study(Path(name) / "warm-up", 2), "--draws", "2")
        cost = run(write_large_study(Path(name) / "study", scenarios), "--draws", str(draws))
        written_mb = sum(path.stat().st_size for path in out.iterdir()) / 1e6

    row = partial(Row, group=f"rasim run, {scenarios} scenarios of {draws} draws")
    yield row("peak memory", cost.peak_mb, "MB", options.target("at most", 1000))
    yield row("whole command, all cores", cost.seconds, "s")
    yield row("result folder", written_mb, "MB")
    yield "The study is the synthetic PJM-size example, with load, wind and solar for each scenario."
