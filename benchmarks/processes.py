"""Fresh processes, and the most memory that each has held.

A worker imports this module first, so it imports nothing that would count toward that memory.
"""

import contextlib
import io
import multiprocessing
import os
import runpy
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.measurements import BenchmarkError


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def fresh_process() -> ProcessPoolExecutor:
    """One worker that inherits no memory, and uses no more cores than it is told to."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _stop_hidden_threads)


def _stop_hidden_threads() -> None:
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"


def peak_memory_mb() -> float:
    """The highest resident memory of this process so far, by the system's own count."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    elif sys.platform == "linux":
        # Not getrusage, whose figure on Linux starts from the parent's.
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def rasim_command(*arguments: str | Path) -> Cost:
    """Run `rasim` in a fresh process. Its time includes starting Python."""
    began = time.perf_counter()
    with fresh_process() as process:
        peak_mb = process.submit(_command, list(map(str, arguments))).result()
        return Cost(time.perf_counter() - began, peak_mb)


def _command(arguments: list[str]) -> float:
    sys.argv, printed = ["rasim", *arguments], io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            runpy.run_module("simulator", run_name="__main__")
    except SystemExit as stop:
        if stop.code:
            raise BenchmarkError(f"`rasim {' '.join(arguments)}` failed:\n{printed.getvalue()}") from None
    return peak_memory_mb()
