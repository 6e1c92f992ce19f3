"""A result folder changes whole or not at all, and never at the cost of a user's file."""

import hashlib
import itertools
import json
import os
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from simulator import InputError, SaveError, StudyWarning
from simulator.common import folder_lock
from simulator.results.folder import read_summary
from simulator.results.journal import WORK
from simulator.results.placing import check_destination
from tests.results.folders import FAILURES, failing, names, opened, small_result, visible

pytestmark = pytest.mark.usefixtures("here")

OUT = Path("out")
FILES = ["results.nc", "summary.json", "table.csv"]


def save(text, *arguments, **options):
    return small_result(text, *arguments, **options).save(OUT)


def without_hashes(folder):
    """As the first release wrote it."""
    summary = {key: value for key, value in read_summary(folder).items() if "sha256" not in key}
    (folder / "summary.json").write_text(json.dumps(summary))


@pytest.mark.filterwarnings("error")
def test_a_new_result_replaces_an_unchanged_one_in_silence():
    save("first", tables=["old"])
    assert save("second") == OUT
    assert (names("."), names(OUT), opened(OUT)) == (["out"], FILES, "second")
    hashes = {name: hashlib.sha256((OUT / name).read_bytes()).hexdigest() for name in FILES[::2]}
    assert read_summary(OUT)["sha256"] == hashes


def test_a_clashing_file_gets_a_name_that_nothing_has_and_a_warning():
    save("first", tables=[])
    for name in ("notes.txt", "table.csv", "earlier-table.csv"):
        (OUT / name).write_text(f"my {name}")
    with pytest.warns(
        StudyWarning, match=r"table\.csv was edited or was not written by rasim.*earlier-2-table\.csv"
    ):
        save("second")
    kept = [(OUT / name).read_text() for name in ("notes.txt", "earlier-2-table.csv", "earlier-table.csv")]
    assert kept == ["my notes.txt", "my table.csv", "my earlier-table.csv"]


@pytest.mark.parametrize("name", FILES)
def test_an_edited_file_is_kept_though_its_size_and_date_are_the_same(name):
    save("first")
    path = OUT / name
    before, edited = path.stat(), path.read_bytes().replace(b"first", b"frist")
    path.write_bytes(edited)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.warns(StudyWarning, match=f"earlier-{name}"):
        save("second")
    assert names(OUT) == [f"earlier-{name}", *FILES]
    assert (OUT / f"earlier-{name}").read_bytes() == edited


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
def test_a_link_in_place_of_a_file_is_the_users():
    save("first")
    (OUT / "table.csv").rename("mine.csv")
    (OUT / "table.csv").symlink_to("../mine.csv")
    save("second")
    assert (OUT / "earlier-table.csv").is_symlink()
    assert "first" in Path("mine.csv").read_text()


def test_another_commands_result_is_set_aside_but_never_over_an_edited_one():
    for text in ("first", "second"):
        save(text)
        with pytest.warns(StudyWarning, match=r"out\.earlier-other\."):
            save("indices", "another")
    assert (opened(OUT), opened("out.earlier-other")) == ("indices", "second")
    Path("out.earlier-other/table.csv").write_text("mine")
    save("third")
    with pytest.warns(StudyWarning, match=r"out\.earlier-other-2\."):
        save("indices", "another")
    assert Path("out.earlier-other/table.csv").read_text() == "mine"
    assert opened("out.earlier-other-2") == "third"


def test_a_result_with_no_hashes_is_never_replaced():
    for text in ("first", "second"):
        save(text)
        without_hashes(OUT)
    with pytest.warns(StudyWarning, match="cannot tell whether you changed them"):
        save("third")
    assert [opened(name) for name in names(".")] == ["third", "first", "second"]


def test_a_result_whose_summary_is_damaged_is_set_aside():
    save("first")
    (OUT / "summary.json").write_text("{")
    save("second")
    assert (opened(OUT), names("out.earlier-result")) == ("second", FILES)


@pytest.mark.parametrize("command", ["other", "another"])
@pytest.mark.parametrize("text", ["first", "second"])
def test_an_input_of_the_study_stays_as_it_is(command, text):
    save("first")
    content = (OUT / "table.csv").read_bytes()
    for _ in range(2):
        save(text, command, inputs={"out/table.csv": hashlib.sha256(content).hexdigest()})
        assert (opened(OUT), (OUT / "table.csv").read_bytes()) == (text, content)
    assert names(OUT) == sorted(FILES + ["result-table.csv"] * (text == "second"))
    if command == "another":
        assert opened("out.earlier-other") == "first"


def test_an_input_that_was_edited_during_the_run_stays_too():
    save("first")
    (OUT / "table.csv").write_text("mine")
    save("second", inputs={"../out/table.csv": "as it was read"})
    assert (opened(OUT), (OUT / "table.csv").read_text()) == ("second", "mine")


@pytest.mark.parametrize("command", ["other", "another"])
@pytest.mark.parametrize("kind", FAILURES)
def test_a_failure_at_any_step_leaves_a_whole_result_and_the_users_files_in_sight(kind, command, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    for text, earlier in (("aside", "other"), ("between", "another"), ("first", "other")):
        small_result(text, earlier).save("start/out")
    for name in ("notes.txt", "new.csv", "report.html"):
        Path("start/out", name).write_text(f"my {name}")
    outcomes = set()
    for step in itertools.count():
        root = Path(shutil.copytree("start", f"step-{step}"))
        with failing(kind, step) as happened, suppress(SaveError):
            small_result("second", command, ["table", "new"]).save(root / "out")
        assert {b"my notes.txt", b"my new.csv", b"my report.html"} <= set(visible(root))
        outcomes.add(opened(root / "out"))
        assert not list(root.rglob(".rasim*")) or kind in ("full disk", "i/o")
        assert opened(root / "out.earlier-other") in ("aside", "first")
        if not happened:
            break
    assert outcomes == {"first", "second"}


def killed_before_the_summary():
    """Leave a save whose every file but the summary is in place."""
    for step in itertools.count():
        for path in Path().iterdir():
            shutil.rmtree(path)
        save("first")
        with failing("kill", step):
            save("second")
        if (OUT / WORK / "old/table.csv").exists() and (OUT / "table.csv").exists():
            return


def test_an_edit_after_a_kill_survives_a_recovery_that_is_killed_too(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    killed_before_the_summary()
    (OUT / "table.csv").write_text("mine")
    for step in itertools.count():
        root = Path(f"step-{step}")
        shutil.copytree(OUT, root / "out")
        with failing("kill", step) as happened:
            check_destination(root / "out")
        assert opened(root / "out") == "first"
        assert b"mine" in visible(root)
        if not happened:
            break


def test_a_result_that_was_whole_when_its_save_was_killed_is_kept():
    killed_before_the_summary()
    with pytest.warns(StudyWarning, match=r"finished result of that run is in .*out\.new"):
        check_destination(OUT)
    assert (opened(OUT), opened("out.new"), names(OUT)) == ("first", "second", FILES)


def test_a_record_of_moves_cannot_reach_outside_its_folder():
    save("first")
    Path("mine.txt").write_text("mine")
    (OUT / WORK).mkdir()
    moves = [["taken.txt", "../mine.txt", None], ["a", "b", None]]
    (OUT / WORK / "moves.json").write_text(json.dumps({"moves": moves}))
    with pytest.raises(InputError, match=r"moves\.json is damaged"):
        opened(OUT)
    assert Path("mine.txt").read_text() == "mine"


def test_a_save_that_is_under_way_is_left_alone():
    save("first")
    (OUT / WORK / "new").mkdir(parents=True)
    with folder_lock.folder_lock(OUT):
        check_destination(OUT)
        assert (opened(OUT), names(OUT / WORK)) == ("first", ["new"])
    assert (opened(OUT), names(OUT)) == ("first", FILES)


def test_the_lock_has_one_holder_at_a_time(here):
    holders, seen = [], []

    def hold():
        for _ in range(20):
            with folder_lock.folder_lock(here):
                holders.append(1)
                time.sleep(0)  # Let another thread run.
                seen.append(len(holders))
                holders.pop()

    threads = [threading.Thread(target=hold) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (seen, names(here)) == ([1] * 80, [])


def test_the_lock_of_windows_excludes_and_leaves_no_file(here, monkeypatch):
    monkeypatch.setattr(folder_lock, "_take", folder_lock._take_on_windows)
    with (
        folder_lock.folder_lock(here),
        pytest.raises(folder_lock.FolderBusy),
        folder_lock.folder_lock(here, wait=False),
    ):
        pass
    assert names(here) == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")
def test_the_folder_keeps_its_mode_and_group():
    save("first")
    os.chown(OUT, -1, 1234 if os.geteuid() == 0 else os.getgroups()[-1])
    OUT.chmod(0o2770)
    before = OUT.stat()
    save("second")
    assert (OUT.stat().st_mode, OUT.stat().st_gid) == (before.st_mode, before.st_gid)
    assert {path.stat().st_gid for path in OUT.iterdir()} == {before.st_gid}


@pytest.mark.parametrize("name", ["table.csv", *[""] * (sys.platform != "win32")])
def test_a_write_protected_result_is_refused(name):
    save("first")
    (OUT / name).chmod(0o555)
    with pytest.raises(InputError, match="is write-protected"):
        save("second")
    assert (opened(OUT), names("."), names(OUT)) == ("first", ["out"], FILES)


def test_a_writable_folder_in_a_read_only_parent_is_used(here, monkeypatch):
    def guarded(change):
        def call(*arguments, **options):
            if any(isinstance(each, Path) and each.absolute().parent == here for each in arguments):
                raise PermissionError(13, "Permission denied")
            return change(*arguments, **options)

        return call

    OUT.mkdir()
    for name in ("mkdir", "rename", "rmdir"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.setattr(os, "access", lambda path, mode: path != here)
    assert [save("first"), save("second"), save("third", "another")] == [OUT] * 3
    assert (names("."), opened(OUT), opened(OUT / "earlier-other")) == (["out"], "third", "second")


@pytest.mark.parametrize("name", [".DS_Store", "Thumbs.db", "desktop.ini"])
def test_a_file_managers_file_is_no_reason_to_refuse(name):
    OUT.mkdir()
    (OUT / name).write_text("view")
    save("first")
    assert names(OUT) == sorted([name, *FILES])


def test_a_folder_of_other_files_is_refused():
    OUT.mkdir()
    (OUT / "summary.json").write_text('{"mine": 1}')
    with pytest.raises(InputError, match="contains other files"):
        save("first")
    assert names(OUT) == ["summary.json"]


def test_a_later_format_is_refused(here):
    Path("summary.json").write_text('{"format": 2, "command": "run", "files": []}')
    with pytest.raises(InputError, match="Upgrade"):
        read_summary(here)


def test_what_the_first_release_was_replacing_comes_back():
    save("first")
    (OUT / "notes.txt").write_text("mine")
    shutil.copytree(OUT, "copy")
    OUT.rename(".out.replaced")
    assert opened(OUT) == "first"
    Path("copy").rename(".out.replaced")
    with pytest.warns(StudyWarning, match="left the hidden folder"):
        check_destination(OUT)
    assert (names("."), Path("out.earlier-other/notes.txt").read_text()) == (
        ["out", "out.earlier-other"],
        "mine",
    )


def test_the_first_releases_partial_folders_go_once_they_are_abandoned():
    half, whole, live, mine = (Path(f".out.partial-{end}") for end in ("a" * 12, "b" * 12, "c" * 12, "mine"))
    small_result("whole").save(whole)
    for folder in (half, live, mine):
        folder.mkdir()
        (folder / "results.nc").write_text("half")
    for folder in (half, whole, mine):
        for path in (*folder.iterdir(), folder):
            os.utime(path, (0, 0))
    check_destination(OUT)
    assert names(".") == [live.name, mine.name, "out.earlier-other"]
    assert opened("out.earlier-other") == "whole"
