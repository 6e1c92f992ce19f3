"""What a second run skips and redoes, after changes and after disasters."""

import os
import shutil
import signal
from pathlib import Path

import pytest

import simulator
from simulator.batch import checkpoint
from tests.batch.batches import (
    FOUR,
    GRID,
    assert_same_tables,
    batch_file,
    finished,
    named,
    posix_only,
    wait_until,
    workers_of,
)

pytestmark = pytest.mark.usefixtures("study")

LOW, HIGH = "load.peak_mw=280", "load.peak_mw=300"


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def again(rasim):
    """Run `batch.toml`, and return the cases that were written and what was said."""

    def run(*options):
        before = finished("out")
        end = rasim("batch", "batch.toml", "--out", "out", "--jobs", 1, *options)
        assert end.status == 0, end.err
        return {name for name, time in finished("out").items() if before.get(name) != time}, end.err

    return run


def test_only_what_changed_is_redone_and_the_change_is_named(again):
    shutil.copy("units.csv", "other.csv")
    batch_file(named(("a", ""), ("b", '"resources.units" = "other.csv"')))
    assert again()[0] == {"a", "b"}
    edit("study.toml", "[load]", "# A comment.\n[load]")
    os.utime("load.csv", (0, 0))
    assert again()[0] == set()

    edit("other.csv", "0.08", "0.09")
    redone, said = again()
    assert redone == {"b"}
    assert "Case 'b' will be run again, because the input other.csv has changed." in said

    Path("out/a/notes.txt").write_text("mine")
    redone, said = again("--draws", 100)
    assert redone == {"a", "b"}
    assert "study.draws was 200 and is now 100" in said
    assert Path("out/a/notes.txt").read_text() == "mine"

    batch_file(named(("c", ""), ("a", "")))
    assert again("--draws", 100)[0] == {"c"}
    simulator.run_batch("batch.toml", "fresh", {"study.draws": 100}, jobs=1)
    assert_same_tables("out", "fresh")


def test_another_program_command_or_option_is_a_change(again):
    batch_file(named(("a", "")))
    again()
    edit("out/a/summary.json", f'"program": "{simulator.__version__}', '"program": "0.0.1')
    assert "the program was 0.0.1+" in again()[1]
    batch_file(named(("a", "")), command="solve")
    assert "the command was run and is now solve" in again()[1]
    assert Path("out/a.earlier-run/results.nc").exists()
    batch_file(named(("a", "")) + "[options]\ntarget = 0.1", command="solve")
    assert again()[0] == set()
    edit("batch.toml", "0.1", "0.2")
    assert "target was 0.1 and is now 0.2" in again()[1]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("results.nc", lambda content: bytes(len(content))),
        ("events.csv", lambda content: content[:100]),
        ("summary.json", lambda content: content[:100]),
    ],
)
def test_a_damaged_case_is_redone(again, name, damage):
    batch_file()
    again()
    table, path = Path("out/batch.csv").read_bytes(), Path("out", LOW, name)
    path.write_bytes(damage(path.read_bytes()))
    assert again()[0] & {LOW, HIGH} == {LOW}
    assert Path("out/batch.csv").read_bytes() == table


def test_a_typo_costs_neither_cases_nor_table(again, rasim):
    batch_file()
    again()
    shutil.copytree("out", "before")
    for typo in (["--set", "load.uncertanty=0.1"], ["--seed", 2, "--scheduler", " "]):
        assert rasim("batch", "batch.toml", "--out", "out", *typo).status == 2
    assert_same_tables("out", "before")
    assert again()[0] == set()


def test_a_second_batch_in_one_folder_is_refused(start):
    second = []

    def meanwhile(task, done, total):
        if (task, done) == ("Running cases", 1):
            second.append(start("-m", "simulator", "batch", "batch.toml", "--out", "out", "--seed", 2))
            assert second[0].wait() == 2

    simulator.run_batch(batch_file(), "out", jobs=1, progress=meanwhile)
    assert "Another batch is running" in second[0].output
    assert simulator.run_batch("batch.toml", "out", jobs=1).summary["skipped"] == 2


KILLED_AT_EACH_STEP = """
import itertools, os, shutil, signal, sys
import simulator

simulator.run_batch("batch.toml", "stale", {"study.seed": 2}, jobs=1)
shutil.rmtree("stale/load.peak_mw=300")  # So one case is replaced, and one is new.
for step in itertools.count():
    shutil.copytree("stale", f"killed-{step}")
    if os.fork() == 0:
        steps = itertools.count()

        def kill(event, arguments):
            # Before each rename, and amid the writing of a case and the removing of an old one.
            amid = event in ("open", "os.remove") and str(arguments[0]).endswith("windows.csv")
            if (event == "os.rename" or amid) and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(kill)
        simulator.run_batch("batch.toml", f"killed-{step}", jobs=1)
        os._exit(0)
    if os.waitstatus_to_exitcode(os.wait()[1]) != -signal.SIGKILL:
        os.rename(f"killed-{step}", "unbroken")
        break
"""


@posix_only
def test_killed_at_each_step_of_replacing_its_cases_a_batch_resumes_to_the_same_table(start):
    batch_file()
    killer = start("-c", KILLED_AT_EACH_STEP)
    assert killer.wait() == 0, killer.output
    kept = []
    for step in range(len(list(Path().glob("killed-*")))):
        folder = Path(f"killed-{step}")
        new = [
            name for name in finished(folder) if '"seed": 1' in (folder / name / "summary.json").read_text()
        ]
        if new and (folder / "batch.csv").exists():
            assert (folder / "batch.csv").read_bytes() == Path("unbroken/batch.csv").read_bytes()
        kept.append(simulator.run_batch("batch.toml", folder, jobs=1).summary["skipped"])
        assert kept[-1] == len(new)
        assert_same_tables(folder, "unbroken")
        left = [{path.relative_to(each) for path in each.rglob("*")} for each in (folder, Path("unbroken"))]
        assert left[0] == left[1]
    assert len(kept) >= 9
    assert kept == sorted(kept)
    assert set(kept) == {0, 1, 2}


STOPS_AT_TWO = """
import time
import simulator

def progress(task, done, total):
    if (task, done) == ("Running cases", 2):
        print("two are done", flush=True)
        time.sleep(300)

simulator.run_batch("batch.toml", "out", jobs=2, progress=progress)
"""


@posix_only
def test_a_killed_script_leaves_no_worker_and_loses_no_case(start):
    """The script has no `__main__` guard."""
    batch_file(FOUR)
    Path("script.py").write_text(STOPS_AT_TWO)
    script = start("script.py")
    wait_until(lambda: "two are done" in script.output or script.process.poll() is not None)
    assert len(workers_of(script.process)) == 2, script.output
    script.note_family()
    script.process.kill()
    script.wait()
    assert simulator.run_batch("batch.toml", "out", jobs=1).summary["skipped"] == 2
    simulator.run_batch("batch.toml", "unbroken", jobs=1)
    assert_same_tables("out", "unbroken")


@posix_only
def test_ctrl_c_stops_a_batch_and_its_workers(start):
    batch_file('[grid]\n"study.seed" = [' + ", ".join(map(str, range(99))) + "]\n")
    batch = start("-m", "simulator", "batch", "batch.toml", "--out", "out", "--jobs", 2)
    wait_until(lambda: finished("out") or batch.process.poll() is not None)
    batch.note_family()
    assert len(workers_of(batch.process)) == 2, batch.output
    os.killpg(batch.process.pid, signal.SIGINT)  # As a terminal does.
    assert batch.wait() == 130
    assert "Stopped." in batch.output
    assert "Traceback" not in batch.output
    assert 0 < len(finished("out")) < 99
    assert not list(Path("out", checkpoint.WORK).glob("case-*"))


FULL_DISK = """
import resource, sys
from simulator.cli import main

resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))
main(["batch", "batch.toml", "--out", "out", "--jobs", "1"])
"""


@posix_only
def test_a_case_that_the_disk_cannot_hold_fails_alone(start, again):
    """A limit on a file's size stands in for the disk: the system refuses the write in the same place."""
    batch_file(named(("large", '"output.hourly" = "all", "study.draws" = 50')) + GRID)
    simulator.run_batch("batch.toml", "unbroken", jobs=1)
    batch = start("-c", FULL_DISK)
    assert batch.wait() == 1, batch.output
    assert "Case 'large' failed: OSError" in batch.output
    assert "Traceback" not in batch.output
    assert again()[0] == {"large"}
    assert_same_tables("out", "unbroken")


def test_a_disk_too_full_for_the_table_keeps_the_cases(rasim, again, monkeypatch):
    def full(dataset, path):
        path.write_bytes(b"CDF")
        raise RuntimeError("NetCDF: HDF error")

    with monkeypatch.context() as patch:
        patch.setattr("simulator.batch.table.write_netcdf", full)
        end = rasim("batch", batch_file(), "--out", "out", "--jobs", 1)
    assert end.status == 1
    assert "The finished cases are kept" in end.err
    assert not Path("out/batch.nc").exists()
    assert again()[0] == set()
    assert Path("out/batch.nc").exists()
