"""A result folder appears whole or not at all."""

import json
from pathlib import Path

import pytest

from simulator import InputError, StudyWarning
from simulator.results.folder import atomic_folder, check_destination, read_summary


def write(folder, text, command="run"):
    with atomic_folder(folder, command) as partial:
        (partial / f"{text}.csv").write_text(text)
        summary = {"format": 1, "command": command, "files": ["summary.json", f"{text}.csv"]}
        (partial / "summary.json").write_text(json.dumps(summary))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_new_result_replaces_the_old_but_not_the_users_files(tmp_path):
    out = tmp_path / "out"
    write(out, "first")
    (out / "notes.txt").write_text("mine")
    (out / "second.csv").write_text("also mine")
    write(out, "second")
    assert names(out) == ["earlier-second.csv", "notes.txt", "second.csv", "summary.json"]
    assert (out / "earlier-second.csv").read_text() == "also mine"
    assert names(tmp_path) == ["out"]


@pytest.mark.parametrize("failure", [OSError("No space left on device"), KeyboardInterrupt()])
def test_a_failure_while_writing_leaves_the_earlier_result(tmp_path, failure):
    write(tmp_path / "out", "first")
    with pytest.raises(type(failure)), atomic_folder(tmp_path / "out", "run") as partial:
        (partial / "half.csv").write_text("half")
        raise failure
    assert names(tmp_path) == ["out"]
    assert names(tmp_path / "out") == ["first.csv", "summary.json"]


def test_a_failure_between_the_renames_puts_the_earlier_result_back(tmp_path, monkeypatch):
    write(tmp_path / "out", "first")
    rename = Path.rename

    def refuse_the_new_result(path, target):
        if "partial" in path.name:
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_the_new_result)
    with pytest.raises(PermissionError):
        write(tmp_path / "out", "second")
    assert names(tmp_path / "out") == ["first.csv", "summary.json"]


def test_a_crash_between_the_renames_is_undone_at_the_next_start(tmp_path):
    write(tmp_path / "out", "first")
    (tmp_path / "out").rename(tmp_path / ".out.replaced")
    check_destination(tmp_path / "out")
    assert names(tmp_path / "out") == ["first.csv", "summary.json"]


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"mine": 1}')
    with pytest.raises(InputError, match="holds other files"):
        write(tmp_path, "first")
    assert names(tmp_path) == ["summary.json"]


def test_another_commands_result_is_set_aside(tmp_path):
    for text in ("first", "second"):
        write(tmp_path / "out", text)
        with pytest.warns(StudyWarning, match=r"out\.earlier-run"):
            write(tmp_path / "out", "indices", "exact")
    assert names(tmp_path / "out") == ["indices.csv", "summary.json"]
    assert names(tmp_path / "out.earlier-run") == ["second.csv", "summary.json"]


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": 2, "command": "run", "files": []}')
    with pytest.raises(InputError, match="Upgrade"):
        read_summary(tmp_path)
