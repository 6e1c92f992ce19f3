"""How long a user waits before any work is done."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measurements import BenchmarkError, Finding, Options, Row
from benchmarks.studies import RTS79
from benchmarks.timing import best_seconds


def _rasim(*arguments: str | Path, cache: Path | None = None) -> None:
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "simulator", *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BenchmarkError(f"`rasim {' '.join(command[3:])}` failed:\n{done.stderr}")


def measure(options: Options) -> Iterator[Finding]:
    row = partial(Row, group="Whole commands, with starting Python")
    with TemporaryDirectory() as name:
        small = (
            "run",
            RTS79,
            "--draws",
            "1000",
            "--out",
            Path(name) / "out",
            "--no-report",
        )
        _rasim(*small)
        helps, runs = best_seconds(
            {0: partial(_rasim, "--help"), 1: partial(_rasim, *small)}, options.repeats
        ).values()
        yield row("rasim --help", helps, "s", options.target("at most", 0.5))
        yield row("RTS-79 at 1,000 draws, no report", runs, "s", options.target("at most", 2))
        if not options.quick:
            first = best_seconds({0: partial(_rasim, *small, cache=Path(name) / "cache")}, 1)[0]
            yield row("the same with its first compile", first, "s", options.target("at most", 30))
