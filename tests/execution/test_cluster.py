"""A real scheduler and worker processes on the loopback address.

The workers run in a folder of their own, where the client's relative paths lead nowhere.
"""

import json
import random
import socket
import sys
from pathlib import Path

import pytest
import xarray as xr

import simulator
from simulator.engine import chunks
from simulator.execution import cluster
from tests.batch.batches import FOUR, ROOT, Started, assert_same_tables, batch_file, finished, wait_until
from tests.networks import random_network
from tests.studies.systems import week

distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.usefixtures("study")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
IMPATIENT = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}  # Else a dead worker is called for 30 s.


class Cluster:
    def __init__(self, folder):
        self._folder, self.workers = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, role, *arguments):
        log = self._folder / f"{role}-{len(self.workers)}.log"
        return Started(
            log, "-m", f"distributed.cli.dask_{role}", *arguments, *LOOPBACK, cwd=self._folder, **IMPATIENT
        )

    def with_workers(self, count):
        while len(self.workers) < count:
            options = ("--nthreads", 2, "--no-nanny", "--local-directory", self._folder)
            self.workers.append(self._start("worker", self.address, *options))
        with distributed.Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)
        return self.address

    def kill_a_worker(self):
        self.workers.pop(0).kill()

    def close(self):
        for each in [*self.workers, self.scheduler]:
            each.kill()


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    started.close()


def at(task, count, act):
    """A progress function that acts once, when so much of a task is done."""
    acts = [act]
    return lambda name, done, total: name == task and done >= count and acts and acts.pop()()


def assert_same_cases(one, other):
    assert_same_tables(one, other)
    for path in Path(other).glob("*/*.nc"):
        xr.testing.assert_identical(xr.load_dataset(one / path.relative_to(other)), xr.load_dataset(path))


def test_a_run_has_the_same_bits_though_a_worker_is_killed(dask, monkeypatch):
    study = simulator.load_study(ROOT / "scenarios" / "synthetic-pjm.toml", {"study.draws": 20})
    here = simulator.run(study, precision=0.01, max_draws=40)
    monkeypatch.setattr(chunks, "_CHUNK_STEPS", 200_000)
    progress = at("Simulating years", 40, dask.kill_a_worker)
    there = simulator.run(
        study, precision=0.01, max_draws=40, scheduler=dask.with_workers(2), progress=progress
    )
    assert len(dask.workers) == 1
    assert there.summary == here.summary
    xr.testing.assert_identical(there.dataset, here.dataset)


def test_several_areas_and_the_control_variate_have_the_same_bits(dask):
    for study in (
        random_network(random.Random(3), hours=100).study(draws=20),
        week(**{"study.estimator": "control-variate"}).study(),
    ):
        here, there = simulator.run(study, jobs=1), simulator.run(study, scheduler=dask.with_workers(2))
        xr.testing.assert_identical(here.dataset, there.dataset)


def test_a_batch_has_the_same_bits_though_a_worker_is_killed(dask, monkeypatch):
    monkeypatch.setattr("simulator.execution.cluster._LEAST_SHARED_BYTES", 300)
    file = batch_file(FOUR + '"scale.coal" = [1, 1.1]', hourly=2)
    simulator.run_batch(file, "here", jobs=1)
    progress = at("Running cases", 1, dask.kill_a_worker)
    simulator.run_batch(file, "there", scheduler=dask.with_workers(2), progress=progress)
    assert len(dask.workers) == 1
    assert_same_cases("there", "here")
    assert "Client-worker" not in dask.scheduler.output, "a worker asked the scheduler for xarray's locks"


@pytest.mark.parametrize(
    ("command", "grid", "status"),
    [("run", '"study.draws" = [500]', 0), ("solve", '"resources.firm_mw" = [0, -1e6]', 1)],
    ids=["one run over all workers", "a solve and one that fails"],
)
def test_the_command_takes_a_scheduler(dask, rasim, command, grid, status):
    file = batch_file(f"[grid]\n{grid}", command=command)
    assert rasim("batch", file, "--out", "here", "--jobs", 1).status == status
    assert rasim("batch", file, "--out", "there", "--scheduler", dask.with_workers(1)).status == status
    assert_same_cases("there", "here")


def test_workers_with_another_version_are_refused(dask, rasim, monkeypatch):
    monkeypatch.setattr(cluster, "build", lambda: "0.0.1")
    end = rasim("run", "study.toml", "--scheduler", dask.with_workers(1))
    assert end.status == 2
    assert "Install the same version on both" in end.err


def test_a_scheduler_that_dies_leaves_a_table_and_a_batch_to_resume(dask, monkeypatch):
    """It is the last to use the cluster."""
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    file = batch_file(FOUR + '"scale.coal" = [1, 1.1]')
    progress = at("Running cases", 1, dask.scheduler.kill)
    summary = simulator.run_batch(file, "out", scheduler=dask.with_workers(1), progress=progress).summary
    done = len(finished("out"))
    assert 0 < done == 8 - summary["failed"] < 8
    assert all("ConnectionError" in case["error"] for case in summary["cases"] if case["status"] == "failed")
    summary = simulator.run_batch(file, "out", jobs=1).summary
    assert (summary["skipped"], summary["failed"]) == (done, 0)


def test_no_scheduler_answers(rasim, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
    for command in (("run", "study.toml"), ("batch", batch_file())):
        end = rasim(*command, "--scheduler", address)
        assert end.status == 2
        assert f"No scheduler answers at {address}" in end.err


def test_without_dask_the_extra_is_named(rasim, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    end = rasim("run", "study.toml", "--scheduler", "never called")
    assert end.status == 2
    assert "[cluster]" in end.err
