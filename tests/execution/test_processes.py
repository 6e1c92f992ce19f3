"""Worker processes, the inputs that they share, and who gets how many cores."""

import gc
import os
import shutil
from collections import Counter
from functools import partial
from pathlib import Path

import psutil
import pytest

import simulator
from simulator.batch.cases import read_batch
from simulator.batch.job import CaseJob
from simulator.batch.plan import Planner
from simulator.batch.table import batch_result
from simulator.common.progress import silent
from simulator.engine.model import Model
from simulator.engine.tally import Tally
from simulator.execution.executor import Cost
from simulator.execution.processes import Processes, allot
from simulator.execution.threads import Threads
from simulator.loading import input_cache, inputs
from simulator.studies.sampled_years import SampledYears
from tests.batch.batches import FOUR, assert_same_tables, batch_file, named, wait_until, workers_of

pytestmark = pytest.mark.usefixtures("study")


def plan(file, executor=None):
    planner = Planner(read_batch(file), None)
    return planner, planner.plan(Path("out"), executor or Threads(1), silent)


def test_a_killed_worker_and_inputs_that_vanish_change_nothing(caplog):
    file = batch_file(FOUR, hourly=2)
    simulator.run_batch(file, "unbroken", jobs=1)
    seen = []

    def progress(task, done, total):
        if task == "Running cases":
            seen.append((done, total))
            if done == 0:  # Workers get the inputs as they were checked.
                for name in ("study.toml", "load.csv", "units.csv"):
                    Path(name).unlink()
            if done == 1:
                for worker in workers_of(psutil.Process()):
                    worker.kill()

    with caplog.at_level("INFO", "simulator"):
        simulator.run_batch(file, "out", jobs=2, progress=progress)
    assert "was killed. The case is being restarted" in caplog.text
    assert seen == [(done, 4) for done in range(5)]
    assert_same_tables("out", "unbroken")
    assert workers_of(psutil.Process()) == []


def test_a_worker_is_sent_inputs_only_when_they_differ_from_its_last(monkeypatch):
    Path("other.csv").write_text("".join(Path("units.csv").read_text().splitlines(keepends=True)[:-1]))
    file = batch_file('[grid]\n"resources.units" = ["units.csv", "other.csv"]\n"study.seed" = [1, 2, 3, 4]')
    simulator.run_batch(file, "alone", jobs=1)
    sent, portable_factory = [], CaseJob.portable_factory
    monkeypatch.setattr(CaseJob, "portable_factory", lambda job: sent.append(job) or portable_factory(job))
    assert simulator.run_batch(file, "out", jobs=2).summary["failed"] == 0
    assert 2 <= len(sent) <= 4
    assert_same_tables("out", "alone")


def test_a_worker_whose_process_is_replaced_is_sent_its_inputs_again(monkeypatch):
    def write_and_forget(*arguments):
        from simulator.execution import processes

        processes._write(*arguments)
        processes._last_factory.clear()

    file = batch_file(FOUR)
    simulator.run_batch(file, "alone", jobs=1)
    monkeypatch.setattr("simulator.execution.processes._write", write_and_forget)
    assert simulator.run_batch(file, "out", jobs=2).summary["failed"] == 0
    assert_same_tables("out", "alone")


def test_a_case_that_kills_its_worker_twice_fails(monkeypatch):
    class Fatal:
        write = staticmethod(lambda *_, **__: os._exit(9))

    monkeypatch.setattr(CaseJob, "portable_factory", lambda job: lambda case: Fatal)
    planner, planned = plan(batch_file(named(("a", ""))))
    with Processes(2) as processes:
        [(_, error)] = processes.run([CaseJob(planned[0], planner.factory, Path("staging"))])
    assert "killed twice" in str(error)


def test_workers_check_and_compare_cases_as_this_process_does():
    shutil.copy("units.csv", "other.csv")
    file = batch_file(FOUR + named(("a file that no worker has", '"resources.units" = "other.csv"')))
    with Processes(2) as processes:
        processes.start(1)
        whose = partial(processes.map, lambda _: "ours", [0, 1], lambda: lambda _: "a worker's")
        wait_until(lambda: list(whose()) == ["ours", "a worker's"])

        assert plan(file, processes)[1] == plan(file)[1]
        assert plan(batch_file(FOUR), processes)[1] == plan(batch_file(FOUR))[1]
        with pytest.raises(simulator.InputError, match=r"case 'load\.peak_mw=-1'"):
            plan(batch_file(FOUR.replace("310", "-1"), name="bad.toml"), processes)
        summary = simulator.run_batch(file, "out", jobs=1).summary
        shared = batch_result(read_batch(file), Path("out"), {}, [], processes)
        assert shared.summary["cases"] == summary["cases"]


@pytest.mark.parametrize("is_bad", [False, True])
def test_a_shared_input_is_read_once(monkeypatch, is_bad):
    reads = Counter()

    def counted(read, first, *arguments, **options):
        reads[str(getattr(first, "file", first))] += 1
        return read(first, *arguments, **options)

    for name in ("read_series", "read_table"):
        monkeypatch.setattr(inputs, name, partial(counted, getattr(inputs, name)))
    if is_bad:
        Path("load.csv").write_text("no,load\n")
        with pytest.raises(simulator.InputError, match="every case"):
            simulator.run_batch(batch_file(), "out", jobs=1)
    else:
        simulator.run_batch(batch_file(), "out", jobs=1)
    assert len(reads) == 6
    assert set(reads.values()) == {1}


@pytest.mark.parametrize("command", ["run", "solve", "elcc"])
def test_a_cases_arrays_are_freed_with_no_wait_for_the_garbage_collector(command):
    def alive():
        return sum(type(each) in (Model, SampledYears, Tally) for each in gc.get_objects())

    file = batch_file(command=command)
    simulator.run_batch(file, "compiled", jobs=1)
    gc.collect()
    gc.disable()
    try:
        before = alive()
        assert simulator.run_batch(file, "out", jobs=1).summary["failed"] == 0
        assert alive() == before
    finally:
        gc.enable()


def test_inputs_too_large_to_keep_are_dropped_and_read_again(monkeypatch):
    monkeypatch.setattr(input_cache, "_MOST_BYTES", 0)
    for name in "abc":
        shutil.copy("load.csv", f"{name}.csv")
    planner, planned = plan(batch_file('[grid]\n"load.file" = ["a.csv", "b.csv", "c.csv"]'))
    assert not planner.factory.cache.holds(planned[0].needs)
    factory = CaseJob(planned[0], planner.factory, Path("staging")).portable_factory()
    assert "a.csv" in factory(planned[0].case).study.inputs


def test_cores_are_shared_by_the_work_that_is_left():
    small, large = Cost(1e7, 1e7), Cost(1e10, 1e7)
    assert allot(small, 100 * small.total, cores=8, free=8) == (1, 0)
    assert allot(small, 8 * small.total, cores=8, free=8) == (1, 0)
    assert allot(small, 2 * small.total, cores=8, free=8) == (4, 0)
    assert allot(large, 100 * large.total, cores=8, free=8) == (8, 0)
    assert allot(large, 100 * large.total, cores=8, free=3) == (3, 0)
    threads, patience = allot(large, large.total, cores=8, free=3)
    assert threads == 3
    assert 0 < allot(small, small.total, cores=8, free=3)[1] < patience
