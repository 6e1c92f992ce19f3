"""Batch files over the `study` fixture, and processes to run them in."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr

ROOT = Path(__file__).parents[2]
GRID = '[grid]\n"load.peak_mw" = [280, 300]\n'
FOUR = '[grid]\n"load.peak_mw" = [280, 290, 300, 310]\n'

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def batch_file(text=GRID, *, command="run", top="", hourly='"none"', name="batch.toml"):
    head = f'study = "study.toml"\ncommand = "{command}"\n{top}\n[set]\n"output.hourly" = {hourly}\n'
    Path(name).write_text(head + text, encoding="utf-8")
    return Path(name)


def named(*cases):
    """From pairs of a name and the inside of its `set`."""
    return "".join(f"[[cases]]\nname = '{name}'\nset = {{ {keys} }}\n" for name, keys in cases)


def assert_same_tables(one, other):
    for name in ("batch.csv", "batch.json"):
        assert Path(one, name).read_bytes() == Path(other, name).read_bytes()
    xr.testing.assert_identical(*(xr.load_dataset(Path(folder, "batch.nc")) for folder in (one, other)))


def finished(folder):
    """Each finished case's folder, and when its summary was written."""
    return {path.parent.name: path.stat().st_mtime_ns for path in Path(folder).glob("[!.]*/summary.json")}


def wait_until(condition):
    """The limit only keeps a broken test from hanging."""
    limit = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < limit
        time.sleep(0.02)
    return found


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def workers_of(process):
    found = []
    for child in process.children():
        with contextlib.suppress(psutil.NoSuchProcess):
            if "popen_loky" in " ".join(child.cmdline()):
                found.append(child)
    return found


def hear_interrupts():
    """A shell leaves them ignored in its background jobs, and in whatever those start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Started:
    """A Python process in a group of its own, with its output in a file."""

    def __init__(self, log, *arguments, cwd=None, **variables):
        self._log, self.family = log, []
        with log.open("w") as file:
            self.process = psutil.Popen(
                [sys.executable, *map(str, arguments)],
                stdout=file,
                stderr=subprocess.STDOUT,
                cwd=cwd,
                env=os.environ | {"PYTHONPATH": str(ROOT), **variables},
                start_new_session=True,
                preexec_fn=hear_interrupts if os.name == "posix" else None,
            )

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8")

    def note_family(self):
        self.family = self.process.children(recursive=True)

    def wait(self):
        """Its exit status, once all that `note_family` saw have ended too."""
        status = self.process.wait(300)
        wait_until(lambda: not any(map(is_alive, self.family)))
        return status

    def kill(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self.family += self.process.children(recursive=True)
        for process in [self.process, *self.family]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
