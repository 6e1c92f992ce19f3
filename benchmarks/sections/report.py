"""What the HTML report adds to a run, and how large it is."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_study import PJM_DRAWS, PJM_SCENARIOS, write_large_study
from benchmarks.measurements import BenchmarkError, Finding, Options, Row
from benchmarks.studies import SYNTHETIC

# The step that --no-report leaves out, timed alone: the difference of two whole runs would be mostly their noise.
_SCRIPT = """
import time
from simulator.cli import options, script

def timed(*arguments, make=options.try_report):
    began, used = time.perf_counter(), time.process_time()
    page = make(*arguments)
    print(time.perf_counter() - began, time.process_time() - used, page.stat().st_size)

options.try_report = timed
script()
"""


def measure(options: Options) -> Iterator[Finding]:
    scenarios, draws = (12, 5) if options.quick else (PJM_SCENARIOS, PJM_DRAWS)
    with TemporaryDirectory() as name:
        folder = Path(name)
        studies = {
            f"{scenarios} scenarios of {draws} draws": (write_large_study(folder / "study", scenarios), draws)
        }
        if not options.quick:
            studies["the synthetic example"] = SYNTHETIC, 1000
        for group, (study, draws) in studies.items():
            tries = [
                _report_of(study, draws, options.cores, folder / "result") for _ in range(options.repeats)
            ]
            seconds, processor_seconds, size = map(min, zip(*tries, strict=True))
            yield Row("added to a run, with imports", seconds, "s", options.target("at most", 2), group)
            yield Row("its processor time", processor_seconds, "s", group=group)
            yield Row("report.html", size / 1e6, "MB", options.target("at most", 5), group)


def _report_of(study: Path, draws: int, cores: int, out: Path) -> list[float]:
    command = [sys.executable, "-c", _SCRIPT, "run", str(study), "--json"]
    command += ["--draws", str(draws), "--jobs", str(cores), "--out", str(out)]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if ended.returncode:
        raise BenchmarkError(f"The report of {study} failed:\n{ended.stderr}")
    return [float(figure) for figure in ended.stdout.splitlines()[0].split()]
