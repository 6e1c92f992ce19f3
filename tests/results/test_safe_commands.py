"""What the commands do with edited files, damaged files, full disks and the ways of Windows."""

import codecs
import errno
import json
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator.cli import main
from simulator.common import folder_lock
from tests.batch.batches import batch_file, named
from tests.results.folders import names, open_in_excel

pytestmark = pytest.mark.usefixtures("here", "study")

RUN = ("run", "study.toml", "--out", "out")
BATCH = ("batch", "batch.toml", "--out", "out", "--jobs", 1)
REPLAY = ("replay", "study.toml", "--scenario", "hot", "--draw", 0, "--out")


def seed_in(folder):
    return simulator.load_result(folder).summary["seed"]


def run(seed=1, **options):
    return simulator.run(simulator.load_study("study.toml", {"study.seed": seed}), out="out", **options)


@pytest.fixture
def quick_report(monkeypatch):
    monkeypatch.setattr("simulator.report.page._render", lambda stored: f"<p>{stored.summary['seed']}")


def test_an_edited_schedule_is_kept_and_stays_in_place_while_it_is_an_input(rasim):
    Path("schedule.csv").write_text("unit,start,end\nA,2027-07-01,2027-07-01\n")
    assert rasim(*RUN, "--set", "maintenance.schedule=schedule.csv").status == 0
    schedule = Path("out/maintenance.csv")
    edited = schedule.read_bytes().replace(b"A,", b"B,").replace(b"\n", b"\r\n")
    schedule.write_bytes(edited)
    first, second = (rasim(*RUN, "--set", "maintenance.schedule=out/maintenance.csv", "--json") for _ in "12")
    assert "is an input of the study, so it was left unchanged" in first.err
    assert (first.json, schedule.read_bytes()) == (second.json, edited)
    assert list(simulator.load_result("out").tables["maintenance"]["unit"]) == ["B"]
    assert "earlier-maintenance.csv" in rasim(*RUN, "--set", "maintenance.schedule=schedule.csv").err
    assert Path("out/earlier-maintenance.csv").read_bytes() == edited


@pytest.mark.usefixtures("quick_report")
@pytest.mark.parametrize("command", [RUN, ("report", "out")])
def test_only_an_unchanged_report_is_replaced(rasim, command):
    run()
    simulator.write_report("out")
    assert rasim(*command).status == 0
    assert not list(Path("out").glob("earlier-*"))
    page = simulator.write_report("out")
    page.write_bytes(edited := page.read_bytes().replace(b"<p>", b"<b>"))
    assert "earlier-report.html" in rasim(*command).err
    assert Path("out/earlier-report.html").read_bytes() == edited


def test_a_replay_replaces_only_a_replay(rasim):
    run()
    end = rasim(*REPLAY, "out/results.nc")
    assert (end.status, "is part of the result" in end.err, seed_in("out")) == (2, True, 1)
    Path("year.nc").write_text("mine")
    assert "earlier-year.nc" in rasim(*REPLAY, "year.nc").err
    assert "earlier" not in rasim(*REPLAY, "year.nc", "--seed", 2).err
    assert (Path("earlier-year.nc").read_text(), xr.load_dataset("year.nc").attrs["seed"]) == ("mine", 2)
    with netCDF4.Dataset("year.nc", "a") as file:
        file.note = "mine"
    assert "earlier-2-year.nc" in rasim(*REPLAY, "year.nc").err


def test_a_replay_does_not_take_the_place_of_an_input(rasim):
    load = pd.read_csv("load.csv", index_col=0, parse_dates=True).rename_axis("time")
    load.to_xarray().to_netcdf("load.nc")
    end = rasim(*REPLAY, "load.nc", "--set", "load.file=load.nc")
    assert (end.status, "is an input of the study" in end.err) == (2, True), end.err


def test_a_batch_takes_no_other_batch_json_for_its_own(rasim):
    batch_file()
    Path("out").mkdir()
    mine = ["batch.csv", "batch.json", "report.html"]
    for name in mine:
        Path("out", name).write_text('{"mine": 1}')
    assert (rasim(*BATCH).status, names("out")) == (2, mine)
    Path("out/.work").mkdir()  # As after a batch that was cut short.
    assert rasim(*BATCH).status == 0
    kept = [
        Path("out", name).read_text() for name in ("earlier-batch.csv", "earlier-batch.json", "report.html")
    ]
    assert kept == ['{"mine": 1}'] * 3


def test_a_batch_keeps_edits_to_its_table_and_its_cases(rasim):
    batch_file(named(("a", "")))
    rasim(*BATCH)
    for name in ("batch.csv", "a/events.csv"):
        Path("out", name).write_text("mine")
    end = rasim(*BATCH)
    for name in ("earlier-batch.csv", "a/earlier-events.csv"):
        assert (Path("out", name).read_text(), Path(name).name in end.err) == ("mine", True)


def test_a_case_that_cannot_take_its_place_is_kept(rasim):
    batch_file(named(("a", "")))
    rasim(*BATCH)
    with open_in_excel("out/a/events.csv"):
        end = rasim(*BATCH, "--seed", 2)
    assert (end.status, "a.new" in end.err, seed_in("out/a"), seed_in("out/a.new")) == (1, True, 1, 2)


def test_a_table_that_is_open_costs_no_case(rasim):
    batch_file(named(("a", "")))
    rasim(*BATCH)
    with open_in_excel("out/batch.csv"):
        end = rasim(*BATCH, "--seed", 2, "--json")
    assert (end.status, json.loads(end.out)["seed"], "Excel" in end.err) == (1, 2, True)
    assert rasim(*BATCH, "--seed", 2, "--json").json["skipped"] == 1


def test_a_file_that_is_held_for_a_moment_is_waited_for():
    run()
    with open_in_excel("out/events.csv", refusals=2):
        assert run(2).folder == Path("out")
    assert seed_in("out") == 2


@pytest.mark.usefixtures("quick_report")
def test_a_file_that_stays_open_sends_the_result_and_its_report_elsewhere(capsys, here):
    run()
    with open_in_excel("out/events.csv"), pytest.raises(SystemExit) as end:
        main([*RUN, "--seed", "2"])
    out, err = capsys.readouterr()
    assert (end.value.code, seed_in("out"), seed_in("out.new")) == (1, 1, 2)
    assert ("LOLE" in out, f"Results are in {here / 'out.new'} " in out, "Excel" in err) == (True,) * 3
    assert list(here.rglob("*.html")) == [here / "out.new/report.html"]


def test_two_runs_that_overlap_are_both_kept():
    seeds = [2]
    with pytest.warns(simulator.StudyWarning, match="another run saved its result there"):
        result = run(progress=lambda *_: seeds and run(seeds.pop()))
    assert (seed_in("out"), seed_in(result.folder)) == (2, 1)


def test_a_folder_that_stays_locked_sends_the_result_elsewhere(monkeypatch):
    run()
    monkeypatch.setattr(folder_lock, "WAIT_SECONDS", 0)
    with folder_lock.folder_lock(Path("out")), pytest.warns(simulator.StudyWarning, match="another rasim"):
        assert run(2).folder.name == "out.new"
    assert (seed_in("out"), seed_in("out.new")) == (1, 2)


def test_a_folder_that_is_protected_during_the_run_is_left_alone():
    run()
    result = run(2, progress=lambda *_: Path("out/events.csv").chmod(0o444))
    assert (seed_in("out"), seed_in(result.folder)) == (1, 2)


@pytest.fixture
def fill_disk(monkeypatch):
    """Make NetCDF fail as it does on a full disk, for the files that `is_full` picks."""

    def fill(is_full, error):
        opener = netCDF4.Dataset

        def refuse(path, *arguments, **options):
            if "memory" not in options and is_full(Path(path).absolute()):
                monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
                raise error
            return opener(path, *arguments, **options)

        monkeypatch.setattr("simulator.results.netcdf.netCDF4", SimpleNamespace(Dataset=refuse))

    return fill


HDF_ERROR = RuntimeError("NetCDF: HDF error")


@pytest.mark.parametrize("error", [HDF_ERROR, PermissionError(errno.EACCES, "Permission denied")])
def test_with_every_disk_full_the_disk_is_named_and_the_figures_are_printed(rasim, fill_disk, here, error):
    run()
    fill_disk(lambda path: True, error)
    end = rasim(*RUN, "--seed", 2)
    disk = next(path for path in (here, *here.parents) if os.path.ismount(path))
    assert f"The disk {disk}, which contains out, is full" in end.err
    assert (end.status, "LOLE" in end.out, "Results are in" in end.out) == (1, True, False)
    assert (seed_in("out"), list(here.glob("out*/")), names(tempfile.gettempdir())) == (1, [here / "out"], [])


def test_a_caller_gets_the_result_that_could_not_be_saved(fill_disk):
    fill_disk(lambda path: True, HDF_ERROR)
    with pytest.raises(simulator.SaveError) as caught:
        run()
    assert (caught.value.result.summary["draws"], caught.value.result.folder) == (200, None)
    assert not Path("out").exists()


def test_a_full_disk_sends_the_result_to_another(fill_disk, here, monkeypatch):
    fill_disk(lambda path: path.is_relative_to(here), HDF_ERROR)
    monkeypatch.setattr(
        "simulator.results.saving._disk_of", lambda path: path.absolute().is_relative_to(here)
    )
    with pytest.warns(simulator.StudyWarning, match="is full.* The result is in .*rasim-out instead"):
        result = run()
    assert (result.folder.parent, seed_in(result.folder)) == (Path(tempfile.gettempdir()), 1)


def test_the_rest_is_kept_where_the_hourly_states_do_not_fit(fill_disk):
    fill_disk(lambda path: path.name == "hourly.nc", HDF_ERROR)
    with pytest.warns(simulator.StudyWarning, match="Its hourly states were left out"):
        result = run()
    assert sorted(simulator.load_result(result.folder).summary["files"]) == names("out.new")


def test_a_replay_and_a_case_name_the_full_disk_too(rasim, fill_disk):
    batch_file()
    fill_disk(lambda path: True, HDF_ERROR)
    for end in (rasim(*BATCH), rasim(*REPLAY, "year.nc")):
        assert (end.status, "is full" in end.err) == (1, True)


def assert_refused(rasim, words):
    for command in ("windows", "report"):
        end = rasim(command, "out")
        assert (end.status, words in end.err, "run the study again" in end.err) == (2, True, True), end.err
    with pytest.raises(simulator.InputError, match=words):
        simulator.load_result("out")
    assert (rasim(*RUN).status, seed_in("out")) == (0, 1)


def test_one_changed_value_in_the_dataset_is_noticed(rasim):
    run()
    with netCDF4.Dataset("out/results.nc", "a") as file:
        file["lolp"][0, 0] = 1
    assert_refused(rasim, "results.nc: the file cannot be read")


@pytest.mark.parametrize("keys", ["windows", "metrics", "seed", "files", "metrics.event_hours.value"])
def test_a_summary_that_lacks_a_key_is_named(rasim, keys):
    run()
    part = summary = json.loads(Path("out/summary.json").read_text())
    *parents, key = keys.split(".")
    for parent in parents:
        part = part[parent]
    del part[key]
    Path("out/summary.json").write_text(json.dumps(summary))
    assert_refused(rasim, f"summary.json: the file lacks the key '{key}'")


def test_edited_tables_change_neither_windows_nor_report(rasim):
    run()
    before = rasim("windows", "out", "--json").json, simulator.write_report("out").read_bytes()
    for path in Path("out").glob("*.csv"):
        path.write_text("my;own\n1;2\n")
    assert (rasim("windows", "out", "--json").json, simulator.write_report("out").read_bytes()) == before


def test_netcdf_is_given_no_path_but_ascii(rasim, monkeypatch, here):
    opener = netCDF4.Dataset

    def as_on_windows(path, *arguments, **options):
        if not str(path).isascii():
            raise PermissionError(errno.EACCES, "Permission denied")
        return opener(path, *arguments, **options)

    monkeypatch.setattr("simulator.results.netcdf.netCDF4", SimpleNamespace(Dataset=as_on_windows))
    monkeypatch.setattr("xarray.backends.NetCDF4DataStore.open", None)
    for command in (
        ("run", "study.toml", "--out", "José/run"),
        ("windows", "José/run", "--out", "José/windows"),
        ("batch", batch_file(hourly=1), "--jobs", 1, "--out", "José/batch"),
        (*REPLAY, "José/année.nc"),
    ):
        end = rasim(*command)
        assert end.status == 0, end.err
    assert [seed_in(f"José/{name}") for name in ("run", "windows", "batch")] == [1] * 3
    assert Path.cwd() == here
    for name in ("run/hourly.nc", "année.nc"):
        with opener("copy.nc", memory=Path("José", name).read_bytes()) as file:
            assert file["load_mw"][:].min() >= 200


def test_a_csv_file_has_a_byte_order_mark_only_if_it_needs_one():
    Path("load.csv").write_text(Path("load.csv").read_text().replace("hot", "été"), encoding="utf-8")
    run()
    for path in Path("out").glob("*.csv"):
        content = path.read_bytes()
        assert content.startswith(codecs.BOM_UTF8) == ("été".encode() in content), path
    assert list(simulator.load_result("out").tables["by_scenario"].index) == ["mild", "été"]
