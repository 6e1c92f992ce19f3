"""What hourly ratings, sampled storage outages and payback cost, and that a study without them pays nothing."""

import io
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import simulator
from benchmarks.measurements import Finding, Options, Row
from benchmarks.studies import ROOT, STUDY_FILE, WHICH, pjm_study
from benchmarks.timing import best_seconds
from benchmarks.variations import with_real_fleet

RELEASE = "e68b594"
_TIMER = """
import sys, time, warnings, simulator
warnings.simplefilter("ignore")
study = simulator.load_study(sys.argv[1], {"study.draws": 1500})
for _ in sys.stdin:
    began = time.perf_counter()
    simulator.run(study, jobs=1)
    print(time.perf_counter() - began, flush=True)
"""


def measure(options: Options) -> Iterator[Finding]:
    plain = pjm_study(10 if options.quick else 1500)
    studies = {
        "plain": plain,
        "with hourly ratings, sampled storage outages and payback": with_real_fleet(plain),
    }
    row = partial(Row, group="The PJM study, one core")
    for name, study in studies.items():
        yield row(f"LOLE, {name}", simulator.run(study).summary["metrics"]["lole_days"]["value"], "days")
    runs = {name: partial(simulator.run, study, jobs=1) for name, study in studies.items()}
    before, after = best_seconds(runs, 2 * options.repeats).values()
    yield row("cost with all three over plain", after / before, "times", options.target("at most", 2))
    if not options.quick:
        yield from _against_release(options)
    yield WHICH


def _against_release(options: Options) -> Iterator[Finding]:
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "simulator"], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        yield f"Skipped the comparison with the first release: git does not have the commit {RELEASE} here."
        return
    with TemporaryDirectory() as name:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(name, filter="data")
        with _timer(Path(name)) as released, _timer(ROOT) as current:
            turns = [(_seconds(released), _seconds(current)) for _ in range(1 + 5 * options.repeats)]
    before, after = map(min, zip(*turns, strict=True))
    yield Row(
        "cost of the plain study over that in the first release",
        after / before,
        "times",
        options.target("at most", 1.05),
        "The PJM study, one core",
    )


def _timer(tree: Path) -> "subprocess.Popen[str]":
    command = [sys.executable, "-c", _TIMER, str(STUDY_FILE)]
    return subprocess.Popen(command, cwd=tree, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _seconds(timer: "subprocess.Popen[str]") -> float:
    assert timer.stdin and timer.stdout
    print(file=timer.stdin, flush=True)
    return float(timer.stdout.readline())
