"""Ctrl-C reaches the batch and no worker, and a batch leaves its caller's process as it was."""

import ctypes
import pickle
import signal
import warnings
from concurrent import futures
from types import SimpleNamespace

import pytest

import simulator
from simulator.common.errors import emit
from simulator.execution import cluster, interrupts, processes
from simulator.version import build
from tests.batch.batches import Started, batch_file, posix_only


@pytest.mark.usefixtures("study")
def test_a_batch_waits_only_briefly_at_a_time_and_leaves_no_filter(monkeypatch):
    timeouts, wait = [], futures.wait

    def timed(pending, timeout=None, *rest):
        timeouts.append(timeout)
        return wait(pending, timeout, *rest)

    monkeypatch.setattr(processes.futures, "wait", timed)
    run_batch, before = simulator.run_batch, list(warnings.filters)
    assert run_batch(batch_file(), "out", jobs=2).summary["failed"] == 0
    assert None not in timeouts
    assert 0 < max(timeouts) < 1
    assert warnings.filters == before


class Warns:
    def write(self, folder, jobs):
        folder.mkdir()
        emit(["This comes back in the summary."])


def test_a_clusters_worker_is_quiet_with_no_filter(monkeypatch):
    monkeypatch.setattr(pickle, "loads", lambda *_, **__: Warns())
    with warnings.catch_warnings(action="error"):
        before = list(warnings.filters)
        assert cluster._files(build(), b"") == {}
        assert warnings.filters == before


INTERRUPTS_A_STARTING_WORKER = """
import signal
import psutil
from simulator.execution.processes import Processes
from tests.batch.batches import workers_of

signal.signal(signal.SIGINT, signal.default_int_handler)
with Processes(1) as pool:
    pool.start(1)
    [started] = pool._started.values()
    while not started.done():
        for worker in workers_of(psutil.Process()):
            worker.send_signal(signal.SIGINT)
    print(started.exception())
"""


@posix_only
def test_a_worker_that_is_starting_does_not_hear_ctrl_c(tmp_path):
    script = Started(tmp_path / "log", "-c", INTERRUPTS_A_STARTING_WORKER)
    assert (script.wait(), script.output) == (0, "None\n")


@posix_only
def test_ctrl_c_while_a_worker_is_started_is_heard_afterwards():
    heard = []
    earlier = signal.signal(signal.SIGINT, lambda *_: heard.append("ctrl-c"))
    try:
        with interrupts.deaf_children():
            signal.getsignal(signal.SIGINT)(signal.SIGINT, None)  # As when another thread receives it.
            heard.append("started")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert heard == ["started", "ctrl-c"]


def test_on_windows_ctrl_c_is_off_only_while_a_worker_is_started(monkeypatch):
    ignored = []
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, ignore: ignored.append(ignore))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(interrupts, "sys", SimpleNamespace(platform="win32"))
    with interrupts.deaf_children():
        assert ignored == [True]
    assert ignored == [True, False]
